"""An index whose long-run mean log return is set apart from its process."""

import math
import warnings

import numpy as np
import pytest

import stochalm as alm
from stochalm.models import EquityIndex, MarketModel, example
from stochalm.processes import Fractional, Garch, LogVolatility
from stochalm.shocks import Empirical, Normal, SkewStudentT, Stable, StudentT, TruncatedStable
from tests.own_classes import Echo, Sech

INDEX = "total_return_index"
GJR = Garch(intercept=0.004, omega=1e-4, arch=0.05, asymmetry=0.2, garch=0.75)
CAUCHY_MEAN = 0.01 * math.log(5 / 26) / (math.atan(2) + math.atan(5))


def changes(model, years=1, scenarios=2):
    return alm.simulate(model, years=years, scenarios=scenarios, seed=1).log_changes(INDEX)


def own_mean(model):
    """The yearly mean that the model takes its process to have."""
    return 12 * (changes(model) - changes(model.replace(mean_log_return=0.0))).mean()


@pytest.mark.parametrize(
    ("fields", "monthly"),
    [
        ({"shock": Normal(loc=0.01, sd=0.04)}, 0.01),
        ({"shock": StudentT(df=1.1, loc=0.01, scale=0.03)}, 0.01),
        ({"shock": SkewStudentT(df=3, skew=-0.5, loc=0.01, scale=0.03)}, 0.01),
        ({"shock": Stable(alpha=1.5, beta=-0.5, scale=0.02, parameterization="S0")}, -0.01),
        ({"shock": Empirical(values=(-0.01, 0.0, 0.016), draws=3)}, 0.006),
        ({"shock": TruncatedStable(alpha=1, scale=0.02, lower=-0.1, upper=0.04)}, CAUCHY_MEAN),
        ({"shock": Sech(loc=0.005, scale=0.03)}, 0.005),
        ({"process": GJR.replace(ar=(0.5, -0.3))}, 0.005),
        ({"process": Garch(omega=4e-4, arch=0, garch=0.75), "shock": Normal(loc=0.2)}, 0.008),
        ({"process": Fractional(hurst=0.6, drift=0.003), "shock": Normal(sd=0.04)}, 0.003),
    ],
)
def test_means_that_have_a_closed_form(fields, monthly):
    assert own_mean(EquityIndex(**fields)) == pytest.approx(12 * monthly, abs=1e-7)


@pytest.mark.parametrize(
    "fields",
    [
        {"process": GJR, "shock": Normal(loc=-0.4)},
        {"process": GJR.replace(variance_cap=0.002), "shock": StudentT(df=3, loc=0.4, scale=0.9)},
        {"process": example("us-regimes").process, "shock": Normal(loc=0.3)},
        {"process": LogVolatility()},
        {"process": LogVolatility(correlation=0.7), "shock": SkewStudentT(df=5, skew=-0.4)},
    ],
)
def test_long_simulations_have_the_mean(fields):
    model = EquityIndex(**fields, mean_log_return=0.075, dividend_yield=0.02)
    yearly = 12 * changes(model, years=50, scenarios=8192)[:, 60:].mean(axis=1)
    assert yearly.mean() == pytest.approx(0.075, abs=3.5 * yearly.std() / 8192**0.5)


@pytest.mark.parametrize(("periods", "steps"), [(12, 1), (52, 12), (1, 1)])
def test_the_mean_is_a_years_and_includes_dividends(periods, steps):
    model = EquityIndex(
        shock=Normal(loc=0.001, sd=0),
        dividend_yield=0.02,
        mean_log_return=0.075,
        periods_per_year=periods,
        steps_per_year=steps,
    )
    assert changes(model, years=2).sum(axis=1) == pytest.approx(0.15)


def test_a_member_of_a_market_keeps_its_mean():
    member = EquityIndex(shock=Normal(sd=0.04), mean_log_return=0.06)
    both = (MarketModel(equities={"a": x}) for x in (member, member.replace(mean_log_return=None)))
    assert np.subtract(*map(changes, both)) == pytest.approx(0.005)


def test_a_fit_keeps_its_estimates_and_no_longer_doubts_its_drift():
    returns = np.random.default_rng(1).normal(0.01, 0.03, 300)
    returns[::30] = -0.2
    with warnings.catch_warnings(action="ignore"):
        free = EquityIndex.fit(returns, shocks="student-t")
    model = EquityIndex.fit(returns, shocks="student-t", mean_log_return=0.05)
    assert model.estimation.estimates == free.estimation.estimates
    assert not model.estimation.notes
    assert changes(model) - changes(free) == pytest.approx(0.05 / 12 - free.shock.loc)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"shock": Stable(alpha=1, scale=0.02)}, "too heavy"),
        ({"shock": StudentT(df=0.9, scale=0.02)}, "too heavy"),
        ({"shock": TruncatedStable(alpha=0.9, scale=0.02, upper=0.2)}, "too heavy"),
        ({"process": Echo(), "shock": Normal(sd=0.04)}, "Echo process is not known"),
        (
            {"process": Garch(omega=1e-4, arch=2, initial_variance=1e-3), "shock": Normal(loc=0.1)},
            "give the process a variance_cap",
        ),
        ({"shock": Normal(sd=0.04), "mean_log_return": 7.5}, "less than 1"),
    ],
)
def test_a_mean_that_cannot_be_set_is_refused_with_the_cause(fields, cause):
    with pytest.raises(ValueError, match=f"(?s)mean_log_return.*{cause}"):
        EquityIndex(**{"mean_log_return": 0.07} | fields)
