"""Sweeps, attribution and parameter uncertainty, mostly on a model with closed-form answers."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import NormalDist

import numpy as np
import pytest

import stochalm as alm
from stochalm.shocks import Normal, Shock, Stable, StudentT

Z95 = NormalDist().inv_cdf(0.95)
M, A = alm.MGWP.preset("M"), alm.MGWP.preset("A")
GUARANTEE = alm.MaturityGuarantee.standard()


class Jump(alm.Model):
    """One shock, fitted by its mean alone."""

    shock: Shock = Normal()

    def draw(self, streams, years):
        return {"shock": streams.draw(self.shock, 1)}

    def paths(self, draws):
        return alm.Scenarios([0, 1], {"level": np.hstack([0 * draws["shock"], draws["shock"]])})

    @classmethod
    def fit(cls, history, *, limit=math.inf):
        if (mean := float(np.mean(history["x"]))) > limit:
            raise ValueError("the mean is too high")
        return cls(shock=Normal(loc=mean))

    def residuals(self, history):
        return {"shock": np.asarray(history["x"])}

    def resample(self, history, rng):
        return {"x": rng.choice(history["x"], len(history["x"]))}


class Exposure(alm.Product):
    size: float = 1.0

    def horizon(self):
        return 1

    def project(self, scenarios):
        return {"loss": self.size * scenarios["level"][:, 1]}


def test_sweep_finds_the_normal_quantile_and_shares_its_random_numbers():
    vary = {"shock.sd": [1, 3], "product.size": np.array([1.0, 2.0, 5.0])}
    found = alm.sweep(Jump(), Exposure(), vary, measure="reserve_0.05", scenarios=40_000, seed=1)
    base = found.estimates[1, 1]
    assert base.low < Z95 < base.high
    assert len(found.estimates) == 6
    for (sd, size), estimate in found.estimates.items():
        assert estimate.value == pytest.approx(sd * size * base.value, rel=1e-12)
    assert found.to_pandas().loc[(3, 5), "value"] == found.estimates[3, 5].value


def test_a_normal_shock_can_be_swept_over_alpha():
    found = alm.sweep(
        Jump(), Exposure(), {"shock.alpha": [1, 2]}, measure="reserve_0.05", scenarios=40_000
    )
    cauchy = math.tan(0.45 * math.pi) / math.sqrt(2)
    assert found.estimates[1,].value == pytest.approx(cauchy, rel=0.06)
    assert found.estimates[2,].value == pytest.approx(Z95, rel=0.02)


def test_given_scenarios_sweep_only_the_product():
    scenarios = alm.Scenarios([0, 1], {"level": [[0, k] for k in range(1, 101)]})
    found = alm.sweep(scenarios, Exposure(), {"product.size": [2]}, measure="reserve_0.1")
    assert found.estimates[2,].value == 180
    with pytest.raises(ValueError, match=r"no parameter 'shock\.sd'"):
        alm.sweep(scenarios, Exposure(), {"shock.sd": [2]})


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "one or two parameters, not 0"),
        ({"tax": [0], "mean_yield": [0.1], "dividend_growth": [0]}, "not 3"),
        ({"tax": []}, "tax: needs a list"),
        ({"tax": [0.1, 0.1]}, "each given once"),
        ({"yield_shock.alpha": [1.5, 2.5]}, r"yield_shock\.alpha: must be less than or equal to 2"),
        ({"yield_shock.alpah": [1.5]}, "did you mean 'alpha'"),
        ({"discount_rate": [0]}, r"did you mean 'product\.discount_rate'"),
        ({"tax": np.linspace(0, 0.5, 10_001)}, "at most 10,000"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(vary, message):
    with pytest.raises(ValueError, match=message):
        alm.sweep(A, GUARANTEE, vary, scenarios=10**7)


def test_attribution_follows_the_order_and_adds_up():
    start, end = Jump(), Jump(shock=Normal(sd=3, loc=2))
    options = {"measure": "reserve_0.05", "scenarios": 20_000, "seed": 4}
    gap = alm.attribution(start, end, Exposure(), order=["shock.loc"], **options)
    shift, stretch = gap.steps
    assert (shift.parameter, shift.before, shift.after) == ("shock.loc", 0, 2)
    # Common random numbers leave no noise at all in a shift.
    assert (shift.change.low, shift.change.high) == pytest.approx((2, 2), abs=1e-12)
    assert stretch.change.value == pytest.approx(2 * Z95, rel=0.03)
    assert gap.end == alm.run(end, Exposure(), scenarios=20_000, seed=4).reserve(0.05)
    assert gap.to_pandas()["change"].sum() == pytest.approx(gap.end.value - gap.start.value)


def test_the_interval_of_a_change_covers_the_truth():
    run = partial(alm.attribution, Jump(), Jump(shock=Normal(sd=2)), Exposure(), workers=1)
    changes = [
        run(measure="reserve_0.05", scenarios=2000, seed=seed).steps[0].change
        for seed in range(150)
    ]
    assert 0.9 <= np.mean([change.low < Z95 < change.high for change in changes]) <= 0.99


def test_attribution_from_normal_to_stable_agrees_with_the_thesis():
    gap = alm.attribution(M, A, GUARANTEE, measure="claim_frequency", scenarios=10_000)
    assert [step.parameter for step in gap.steps] == [
        f"{shock}_shock.{name}"
        for shock in ("dividend", "yield")
        for name in ("alpha", "beta", "scale")
    ]
    assert gap.steps[2].before == pytest.approx(0.13 / math.sqrt(2))
    printed = np.array([368, -43, -631, 466, 147, -427]) / 5000  # Finkelstein, Table IV.4(c).
    assert [step.change.value for step in gap.steps] == pytest.approx(printed, abs=0.02)


def test_a_change_of_form_is_no_step_and_a_change_of_law_is_one():
    law = Stable(alpha=1.5, beta=0.5)
    in_s0 = Stable.model_validate(law.law.to("S0"))
    options = {"measure": "reserve_0.1", "scenarios": 200}
    gap = alm.attribution(
        Jump(shock=law), Jump(shock=in_s0.replace(scale=2)), Exposure(), **options
    )
    assert [step.parameter for step in gap.steps] == ["shock.scale"]
    gap = alm.attribution(Jump(shock=law), Jump(shock=StudentT(df=3)), Exposure(), **options)
    assert [(step.parameter, step.after) for step in gap.steps] == [("shock", StudentT(df=3))]


@pytest.mark.parametrize(
    ("end", "order", "message"),
    [
        (M, [], "the same"),
        (Jump(), [], "one kind, not MGWP and Jump"),
        (A, ["yield_shock.alpa"], r"did you mean 'yield_shock\.alpha'"),
    ],
)
def test_a_bad_attribution_is_refused(end, order, message):
    with pytest.raises(ValueError, match=message):
        alm.attribution(M, end, GUARANTEE, order=order)


HISTORY = {"x": np.array([NormalDist().inv_cdf((k + 0.5) / 25) for k in range(25)])}
SMALL = {"measure": "reserve_0.05", "scenarios": 400, "workers": 1}


def test_parameter_range_is_that_of_a_sample_mean():
    found = alm.parameter_uncertainty(Jump.fit, HISTORY, Exposure(), refits=599, **SMALL)
    margin = 1.96 * HISTORY["x"].std() / 5
    error = found.parameter_error
    assert error.value == found.simulation_error.value
    assert (error.value - error.low, error.high - error.value) == pytest.approx(
        (margin, margin), rel=0.12
    )
    # Every refit meets the same scenarios, so the range holds no simulation noise.
    table = found.to_pandas()
    assert np.ptp(table["reserve_0.05"] - table["shock.loc"]) < 1e-12
    assert list(found.parameters) == ["shock.loc"]


def test_refits_follow_the_seed_alone_and_keep_the_changes():
    run = partial(alm.parameter_uncertainty, Jump.fit, HISTORY, Exposure(), refits=39, **SMALL)
    with ThreadPoolExecutor(2) as executor:
        assert run(seed=1).values == run(seed=1, executor=executor).values
    assert run(seed=1).models != run(seed=2).models
    assert {model.shock.sd for model in run(changes={"shock.sd": 7}).models} == {7}


def test_doubtful_refits_are_counted_in_one_warning():
    def fit(history):
        if history is not HISTORY:
            warnings.warn("did not converge", RuntimeWarning, stacklevel=1)
        return Jump.fit(history)

    with pytest.warns(alm.ReliabilityWarning, match="39 of 39 refits .* did not converge"):
        alm.parameter_uncertainty(fit, HISTORY, Exposure(), refits=39, **SMALL)


def test_failed_refits_are_counted_and_said():
    fit = partial(Jump.fit, limit=0.2)
    with pytest.warns(alm.ReliabilityWarning, match="could not be fitted .the mean is too high"):
        found = alm.parameter_uncertainty(fit, HISTORY, Exposure(), refits=60, **SMALL)
    assert 0 < found.failures == 60 - len(found.values)

    def fit_once(history):
        return Jump.fit(history, limit=math.inf if history is HISTORY else -9)

    with pytest.raises(ValueError, match="60 of 60"):
        alm.parameter_uncertainty(fit_once, HISTORY, Exposure(), refits=60, **SMALL)
    with pytest.raises(ValueError, match="refits must be a whole number from 39"):
        alm.parameter_uncertainty(fit, HISTORY, Exposure(), refits=10)
