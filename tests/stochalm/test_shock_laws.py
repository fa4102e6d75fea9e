"""Densities, quantiles and fits of the shock laws, and laws that users write."""

import pickle
import tomllib
import warnings
from typing import Literal

import mpmath as mp
import numpy as np
import pytest
from pydantic import Field
from scipy import special, stats

import stochalm as alm
from stochalm._studies.files.changes import changed
from stochalm._studies.files.loading import bundled_studies
from stochalm.models import Streams
from stochalm.shocks import Empirical, Normal, ShockLaw, Stable, StudentT, TruncatedStable
from stochalm.shocks._facts import standard_family


class Laplace(ShockLaw):
    """The least that a user must write."""

    kind: Literal["test-laplace"] = "test-laplace"
    loc: float = 0.0
    scale: float = Field(default=1.0, gt=0)

    def logpdf(self, x):
        return -np.abs(x - self.loc) / self.scale - np.log(2 * self.scale)

    def cdf(self, x):
        return stats.laplace.cdf(x, self.loc, self.scale)

    def ppf(self, p):
        return stats.laplace.ppf(p, self.loc, self.scale)


class FullerLaplace(Laplace):
    """With an upper tail, and a sampler that takes an unknown number of uniforms."""

    def sf(self, x):
        return stats.laplace.sf(x, self.loc, self.scale)

    def rvs(self, size, rng):
        return self.loc + self.scale * (rng.exponential(size=size) - rng.exponential(size=size))


class GeneralNormal(Laplace):
    power: float = Field(gt=0.5, le=4)

    def logpdf(self, x):
        return stats.gennorm.logpdf(x, self.power, self.loc, self.scale)


CUT_CAUCHY = TruncatedStable(alpha=1, scale=2, lower=-10, upper=4)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Normal(sd=2, loc=1), stats.norm(1, 2)),
        (Stable(alpha=1, scale=3), stats.cauchy(0, 3)),
        (StudentT(df=3.5, loc=-1, scale=2), stats.t(3.5, -1, 2)),
        (FullerLaplace(loc=1, scale=2), stats.laplace(1, 2)),
    ],
)
def test_functions_agree_with_scipy_far_into_both_tails(law, peer):
    x, p = np.array([-30, -1, 0.3, 2, 30]), np.array([1e-100, 1e-12, 1e-6, 0.2, 0.7])
    for name in ("logpdf", "pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(law, name)(x), getattr(peer, name)(x), rtol=1e-11)
    np.testing.assert_allclose(peer.cdf(law.ppf(p)), p, rtol=1e-9)
    np.testing.assert_allclose(peer.sf(law.isf(p)), p, rtol=1e-9)
    assert np.ndim(law.isf(0.1)) == np.ndim(law.sf(0.1)) == 0


@pytest.mark.parametrize(("df", "p"), [(0.3, 1e-60), (1, 1e-300), (30, 1e-200), (4, 0.49999)])
def test_student_quantiles_against_mpmath(df, p):
    t = float(StudentT(df=df).isf(p))
    with mp.workdps(40):
        above = mp.betainc(df / 2, 0.5, 0, df / (df + mp.mpf(t) ** 2), regularized=True) / 2
    assert float(above) == pytest.approx(p, rel=1e-12, abs=0)
    assert StudentT(df=df).sf(t) == pytest.approx(p, rel=1e-12, abs=0)


def test_values_at_normal_scores_are_as_good_above_as_below():
    scores = np.random.default_rng(1).uniform(-10, 10, 2000)
    cauchy = np.sign(scores) / np.tan(np.pi * special.ndtr(-np.abs(scores)))
    for law in (Stable(alpha=1), StudentT(df=1)):
        np.testing.assert_allclose(law._at_scores(scores), cauchy, rtol=1e-11, atol=1e-11)
    laplace = -np.sign(scores) * np.log(2 * special.ndtr(-np.abs(scores)))
    np.testing.assert_allclose(FullerLaplace()._at_scores(scores), laplace, atol=1e-9)
    assert np.isfinite(Laplace()._at_scores(scores)).all()


def test_empirical_chances_and_quantiles():
    die = Empirical(values=(1, 2, 3, 4, 5, 6))
    assert die.cdf([0.9, 1, 3.5, 6]).tolist() == [0, 1 / 6, 0.5, 1]
    assert (
        die.ppf([0, 0.5, 0.51, 1]).tolist() == die.isf([1, 0.5, 0.49, 0]).tolist() == [1, 3, 4, 6]
    )
    dice = die.replace(draws=2)
    np.testing.assert_allclose(dice.sf([2.5, 7.5, 11.5]), np.array([35, 15, 1]) / 36)
    np.testing.assert_allclose(dice.ppf([0.01, 0.5, 0.99]), [2, 7, 12], atol=2e-3)
    with pytest.raises(ValueError, match="no density"):
        die.logpdf(1)


def test_truncated_cauchy_in_closed_form():
    x = np.array([-10, -3, 0, 3.9, 4])
    kept = np.arctan(2) + np.arctan(5)
    below = (np.arctan(x / 2) + np.arctan(5)) / kept
    np.testing.assert_allclose(CUT_CAUCHY.cdf(x), below, atol=1e-13)
    np.testing.assert_allclose(CUT_CAUCHY.sf(x), 1 - below, atol=1e-13)
    np.testing.assert_allclose(CUT_CAUCHY.pdf(x), 2 / (4 + x**2) / kept)
    np.testing.assert_allclose(CUT_CAUCHY.ppf(below.clip(0, 1)), x, atol=1e-11)
    assert CUT_CAUCHY.pdf([-10.1, 4.1]).tolist() == [0, 0]
    assert np.isnan(CUT_CAUCHY.ppf([-0.01, 1.01])).all()


def test_truncation_changes_only_the_draws_beyond_the_cutoffs():
    streams = Streams(1, 0, 8192)
    cut, whole = streams.draw(CUT_CAUCHY, 4), streams.draw(Stable(alpha=1, scale=2), 4)
    assert np.array_equal(cut == whole, (whole >= -10) & (whole <= 4))
    angles = stats.uniform(-np.arctan(5), np.arctan(2) + np.arctan(5))
    assert stats.kstest(np.arctan(cut.ravel() / 2), angles.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("cutoffs", "cause"), [({"lower": 1, "upper": -1}, "below upper"), ({"lower": 25}, "own units")]
)
def test_senseless_cutoffs_are_refused(cutoffs, cause):
    with pytest.raises(ValueError, match=cause):
        TruncatedStable(alpha=1.9, scale=0.03, **cutoffs)


@pytest.mark.parametrize("law", [Laplace(), FullerLaplace(), CUT_CAUCHY])
def test_draws_follow_the_law_whatever_the_count(law):
    whole = Streams(2, 0, 8192).draw(law, 3)
    assert stats.kstest(whole.ravel(), law.cdf).pvalue > 0.01
    assert np.array_equal(Streams(2, 0, 9).draw(law, 2), whole[:9, :2])


def test_fits_reach_the_known_maximum():
    x = stats.laplace.rvs(1000, 0.01, size=201, random_state=1)
    laplace = Laplace.fit(x)
    assert laplace.loc == pytest.approx(np.median(x), abs=1e-7)
    assert laplace.scale == pytest.approx(np.abs(x - np.median(x)).mean(), rel=1e-4)
    assert Normal.fit(x).sd == pytest.approx(x.std())
    assert Laplace.fit(x, fixed={"loc": 1000}).scale == pytest.approx(abs(x - 1000).mean(), 1e-4)
    y = 100 * (x - 1000)
    for law, peer in ((StudentT, stats.t), (GeneralNormal, stats.gennorm)):
        assert law.fit(y).logpdf(y).sum() >= peer.logpdf(y, *peer.fit(y)).sum() - 1e-6


def test_a_truncated_fit_recovers_the_uncut_scale():
    x = 2 * np.tan(np.linspace(-np.arctan(5), np.arctan(2), 400))
    fitted = TruncatedStable.fit(x, fixed={"alpha": 1, "beta": 0})
    assert (fitted.lower, fitted.upper) == pytest.approx((-10, 4))
    assert (fitted.loc, fitted.scale) == pytest.approx((0, 2), abs=0.03)


@pytest.mark.parametrize(
    ("values", "fixed", "cause"),
    [
        ([1, 1, 1, 1], None, "all the same"),
        ([1, 2, np.nan, 4], None, "NaN"),
        ([1, 2], None, "too few"),
        ([1, 2, 3, 4], {"alpha": 1}, "no parameter 'alpha'"),
        ([1, 2, 3, 4], {"scale": -1}, "scale"),
    ],
)
def test_what_cannot_be_fitted_is_refused(values, fixed, cause):
    with pytest.raises(ValueError, match=cause):
        StudentT.fit(values, fixed=fixed)


def _unit_variance_t(x, df):
    scale = mp.sqrt((df - 2) / df)
    peak = 1 / (mp.sqrt(df) * mp.beta(df / 2, 0.5) * scale)
    return mp.log(peak) - (df + 1) / 2 * mp.log1p((x / scale) ** 2 / df)


def _general_normal(x, power):
    return mp.log(power / (2 * mp.gamma(1 / power))) - abs(x) ** power


def _stable_s0(x, alpha, beta):
    def integrand(t):
        skew = beta * mp.tan(mp.pi * alpha / 2) * (t - t**alpha)
        return mp.exp(-(t**alpha)) * mp.cos(t * x * mp.sqrt(2) + skew)

    return mp.log(mp.quad(integrand, [0, 1, 3, 10]) * mp.sqrt(2) / mp.pi)


@pytest.mark.parametrize(
    ("law", "shapes", "exact"),
    [
        (Normal, [], lambda x: mp.log(mp.npdf(x))),
        (StudentT, [5.0], _unit_variance_t),
        (GeneralNormal, [1.5], _general_normal),
        (Stable, [1.7, -0.4], _stable_s0),
    ],
)
def test_the_standard_member_and_its_derivatives(law, shapes, exact):
    point = [-1.3, *shapes]
    family = standard_family(law)
    value, in_x, in_shapes = family.logpdf(np.array(shapes), np.array([-1.3]))
    assert value[0] == pytest.approx(float(exact(*point)))
    assert family.member(shapes).logpdf(-1.3) == pytest.approx(value[0])
    for found, step in zip([in_x, *in_shapes], 1e-5 * np.eye(len(point)), strict=True):
        slope = (exact(*(point + step)) - exact(*(point - step))) / 2e-5
        assert found[0] == pytest.approx(float(slope), rel=1e-6)


def test_a_users_law_works_in_models_dumps_and_fits():
    model = alm.MGWP(yield_shock={"kind": "test-laplace", "scale": 0.1})
    assert model.model_dump()["yield_shock"] == {"kind": "test-laplace", "loc": 0, "scale": 0.1}
    assert alm.MGWP.model_validate_json(model.model_dump_json()) == model
    assert pickle.loads(pickle.dumps(model)).yield_shock == Laplace(scale=0.1)
    history = alm.datasets.columns("uk-dezoete")
    assert type(alm.MGWP.fit(history, shocks="test-laplace").yield_shock) is Laplace
    month = Laplace(loc=1.2, scale=6).per_step(12)
    assert (month.loc, month.scale) == pytest.approx((0.1, 3**0.5))


def test_a_new_law_needs_only_one_fit():
    class ByMedian(Laplace):
        kind: Literal["test-by-median"] = "test-by-median"

        @classmethod
        def fit(cls, values, *, fixed=None):
            loc = np.median(values)
            return cls(loc=loc, scale=np.abs(values - loc).mean())

    returns = np.random.default_rng(1).laplace(0.005, 0.03, 301)
    for family, history, field in [
        (alm.models.EquityIndex, returns, "shock"),
        (alm.models.LogWalk, alm.datasets.columns("treasury-30y"), "shock"),
        (alm.MGWP, alm.datasets.columns("uk-dezoete"), "yield_shock"),
    ]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", alm.ReliabilityWarning)  # The likelihood has a corner.
            model = family.fit(history, shocks="test-by-median")
        law = getattr(model, field)
        assert (law.loc, law.scale) == pytest.approx(
            stats.laplace.fit(model.residuals(history)[field])
        )


def test_a_users_law_works_in_sweeps_and_attribution():
    calm, wild = (alm.MGWP(yield_shock=Laplace(scale=scale)) for scale in (0.1, 0.3))
    product, options = alm.MaturityGuarantee.standard(), {"scenarios": 2000, "seed": 1}
    swept = alm.sweep(calm, product, {"yield_shock.scale": [0.3]}, **options)
    (step,) = alm.attribution(calm, wild, product, **options).steps
    assert step.parameter == "yield_shock.scale"
    assert step.change.value > 0
    assert step.estimate == swept.estimates[0.3,]


def test_a_bundled_kind_cannot_be_taken():
    with pytest.raises(TypeError, match="belongs to Normal"):

        class Impostor(Laplace):
            kind: Literal["normal"] = "normal"


def test_the_bundled_study_cuts_the_fitted_laws_at_the_extremes_of_their_history():
    study = tomllib.loads(bundled_studies()["guarantee-tails"].read_text(encoding="utf-8"))
    table = study["models"]["within-history"]
    history = alm.datasets.columns(table["fit"]["data"])
    fitted = alm.MGWP.fit(history)
    for name, shocks in fitted.residuals(history).items():
        law = getattr(changed(fitted, {name: table[name]}), name)
        assert 0 <= shocks.min() - law.lower < 0.001
        assert 0 <= law.upper - shocks.max() < 0.001
        assert law.alpha == getattr(fitted, name).alpha
