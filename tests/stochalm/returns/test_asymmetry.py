"""GARCH in which falls count for more than rises, and its cap."""

import math
import re
from functools import partial

import numpy as np
import pytest
from arch import arch_model

from stochalm.models import EquityIndex, LogWalk
from stochalm.processes import Garch
from stochalm.processes._garch import growth_rate
from stochalm.shocks import Normal, Stable
from tests.plain import processes as plain

GJR = Garch(intercept=0.004, omega=1e-4, arch=0.05, asymmetry=0.2, garch=0.75)
fit = partial(EquityIndex.fit, process="gjr-garch", shocks="normal")


def history(arch, asymmetry, seed=1, count=1500):
    shocks = np.random.default_rng(seed).standard_normal(count)
    return np.array(plain.garch_changes(shocks, 0.004, (), 1e-4, arch, 0.75, 1e-3, (), asymmetry))


@pytest.mark.parametrize(
    ("fields", "first", "cap"),
    [
        ({}, 1e-3, np.inf),
        ({"variance_cap": 0.002}, 1e-3, 0.002),
        ({"variance_cap": 0.002, "initial_variance": 0.01}, 0.002, 0.002),
    ],
)
def test_the_recursion(fields, first, cap):
    shocks = np.array([0.3, -2.0, 9.0, 0.1, -0.7, 1.5, -8.0, 0.0, 0.4, 1.1])
    found = GJR.replace(**fields).log_changes({"shock": shocks[None]}, Normal())[0]
    expected = plain.garch_changes(shocks, 0.004, (), 1e-4, 0.05, 0.75, first, (), 0.2, cap)
    assert found == pytest.approx(expected, rel=1e-12)


def test_the_growth_rate_averages_those_of_falls_and_rises():
    nelson = math.log(math.sqrt(0.8) + math.sqrt(0.1)) + math.log(math.sqrt(0.8) + math.sqrt(0.3))
    assert growth_rate(0.1, 0.8, Stable(alpha=1), 0.2) == pytest.approx(nelson, abs=1e-5)


@pytest.mark.parametrize(("arch", "asymmetry"), [(0.05, 0.2), (0.25, -0.15)])
def test_a_fit_has_the_estimates_and_errors_of_arch(arch, asymmetry):
    values = history(arch, asymmetry)
    found = fit(values).estimation
    peer = arch_model(100 * values, o=1).fit(disp="off", cov_type="classic")
    units = np.array([100, 1e4, 1, 1, 1])
    likelihood = peer.loglikelihood + values.size * math.log(100)
    assert found.log_likelihood == pytest.approx(likelihood, abs=1e-4)
    assert list(found.estimates.values()) == pytest.approx(list(peer.params / units), rel=2e-3)
    errors = list(peer.std_err / units)
    assert list(found.standard_errors.values()) == pytest.approx(errors, rel=5e-3)


def test_mirrored_returns_give_the_mirrored_fit_even_at_a_limit():
    values = history(0, 0.3, seed=3)
    falls, rises = fit(values).estimation, fit(-values).estimation
    assert falls.estimates["arch"] == pytest.approx(0, abs=1e-9)
    assert falls.converged
    assert rises.converged
    assert rises.log_likelihood == pytest.approx(falls.log_likelihood, abs=1e-5)
    weight = falls.estimates["asymmetry"]
    found = rises.estimates["arch"], rises.estimates["asymmetry"]
    assert found == pytest.approx((weight, -weight), rel=1e-3)
    assert re.match("The estimate of asymmetry is -0.*, at a limit", rises.notes[0])


@pytest.mark.parametrize("fixed", [{"asymmetry": -0.3}, {"asymmetry": 0.1}, {"arch": 0.1}])
@pytest.mark.filterwarnings("ignore:the scenarios' log returns will centre")
def test_either_weight_can_be_held(fixed):
    values = history(0.05, 0.2)
    model = fit(values, fixed=fixed)
    p = model.process
    assert {name: getattr(p, name) for name in fixed} == fixed
    point = np.array([p.intercept, p.omega, p.arch, p.garch, p.asymmetry])
    likelihood = partial(plain.garch_likelihood, values, Normal().logpdf)
    value, following = likelihood(*point)
    assert (model.estimation.log_likelihood, p.initial_variance) == pytest.approx(
        (value, following)
    )
    free = [0, 0, 0, 0, 1] if "arch" in fixed else [0, 0, 1, 0, 0]
    assert likelihood(*point + 0.003 * np.array(free))[0] < value


def test_the_cap_leaves_residuals_alone():
    values = history(0.05, 0.2)
    capped = EquityIndex(process=GJR.replace(variance_cap=0.001))
    np.testing.assert_array_equal(
        capped.residuals(values)["shock"], EquityIndex(process=GJR).residuals(values)["shock"]
    )


def test_a_yield_can_be_fitted_too():
    logs = history(0.25, -0.15, count=600) - 0.004
    rates = 2 * (np.sqrt(1 + 0.05 * np.exp(np.append(0, logs).cumsum())) - 1)
    table = {"date": np.arange(601).astype("M8[M]"), "rate": rates}
    found = LogWalk.fit(table, process="gjr-garch", shocks="normal").process
    assert found.asymmetry == pytest.approx(fit(logs).process.asymmetry, rel=1e-3)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"asymmetry": -0.06}, "arch \\+ asymmetry is -0.01"),
        ({"asymmetry": 0.5}, "arch \\+ asymmetry / 2 \\+ garch is 1.05"),
        ({"asymmetry": 2, "initial_variance": 1e-3}, "explosive.*lower arch, asymmetry or"),
        ({"variance_cap": 3e-4}, "would stay at it"),
        ({"variance_cap": 0}, "variance_cap"),
    ],
)
def test_bad_parameters_are_refused_with_the_cause(fields, cause):
    with pytest.raises(ValueError, match=cause):
        EquityIndex(process=GJR.replace(**fields))


def test_held_weights_must_keep_the_variance_positive():
    with pytest.raises(ValueError, match=r"asymmetry must be from -0\.1 to"):
        fit(history(0.05, 0.2), fixed={"arch": 0.1, "asymmetry": -0.2})
