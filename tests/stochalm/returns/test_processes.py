import math

import numpy as np
import pytest
from scipy import stats

import stochalm as alm
from stochalm.models import EquityIndex, LogWalk, Streams, example
from stochalm.models._examples import academy_fund
from stochalm.processes import Fractional, Garch, LogVolatility, Process, Regimes
from stochalm.processes._garch import growth_rate
from stochalm.shocks import Normal, Stable
from tests.plain import processes as plain

INDEX = "total_return_index"
SHOCKS = np.array([0.3, -2.0, 9.0, 0.1, -0.7, 1.5, -8.0, 0.0, 0.4, 1.1, -0.2, 0.6])


def changes_of(model, **draws):
    return model.paths({name: np.array([x]) for name, x in draws.items()}).log_changes(INDEX)[0]


def simulated(model, years=1, scenarios=8192):
    return alm.simulate(model, years=years, scenarios=scenarios, seed=1).log_changes(INDEX)


@pytest.mark.parametrize("stated", [False, True])
def test_garch_follows_its_recursion_from_a_stated_or_long_run_state(stated):
    process = Garch(intercept=0.004, ar=(0.5, -0.3), omega=1e-4, arch=0.1, garch=0.8)
    variance, earlier = 1e-3, (0.005, 0.005)
    if stated:
        variance, earlier = 0.004, (0.02, -0.07)
        process = process.replace(initial_variance=variance, initial_changes=earlier)
    expected = plain.garch_changes(SHOCKS, 0.004, (0.5, -0.3), 1e-4, 0.1, 0.8, variance, earlier)
    assert changes_of(EquityIndex(process=process), shock=SHOCKS) == pytest.approx(expected, 1e-12)


def test_regimes_switch_when_the_uniform_is_below_the_chance_of_stress():
    process = Regimes(
        calm_mean=0.01,
        calm_volatility=0.03,
        calm_exit=0.1,
        stressed_mean=-0.02,
        stressed_volatility=0.08,
        stressed_exit=0.3,
    )
    uniforms = [0.24, 0.69, 0.71, 0.11, 0.09]
    found = changes_of(EquityIndex(process=process), shock=np.ones(5), regime=uniforms)
    assert found == pytest.approx([0.06, 0.06, 0.04, 0.04, 0.06])
    calm = EquityIndex(process=process.replace(initial_stress=0))
    assert changes_of(calm, shock=np.ones(5), regime=uniforms)[0] == pytest.approx(0.04)


def test_log_volatility_meets_its_floor_and_both_caps():
    found = changes_of(example("academy-equity"), shock=SHOCKS[::-1], volatility_shock=SHOCKS)
    assert found == pytest.approx(plain.academy_changes(SHOCKS[::-1], SHOCKS), rel=1e-12)


@pytest.mark.parametrize(
    ("fund", "mean", "sd"),
    [
        ("us", 0.0060, 0.0436),
        ("international", 0.0062, 0.0492),
        ("small", 0.0063, 0.0590),
        ("aggressive", 0.0065, 0.0724),
    ],
)
def test_the_academys_funds_have_its_published_moments(fund, mean, sd):
    changes = simulated(academy_fund(fund), years=10)
    assert changes.mean() == pytest.approx(mean, abs=2.5e-4)
    assert changes.std() == pytest.approx(sd, rel=0.01)


def test_log_volatility_joins_any_law_to_a_normal_one():
    law = Stable(alpha=1.6, beta=-0.5, scale=0.7)
    draws = LogVolatility(correlation=-0.6).draw(Streams(1, 0, 8192), law, 1)
    returns, volatility = draws["shock"][:, 0], draws["volatility_shock"][:, 0]
    assert stats.kstest(returns, law.cdf).pvalue > 0.001
    assert stats.kstest(volatility, "norm").pvalue > 0.001
    tau = stats.kendalltau(returns, volatility).statistic
    assert tau == pytest.approx(2 / math.pi * math.asin(-0.6), abs=0.02)


@pytest.mark.parametrize("hurst", [0.2, 0.68])
def test_the_fractional_process_is_its_weighted_sum(hurst):
    process = Fractional(hurst=hurst, memory=5, drift=0.01)
    model = EquityIndex(process=process, shock=Stable(alpha=1.7, scale=0.02))
    expected = plain.fractional_changes(SHOCKS, SHOCKS[3:8], hurst, 1.7)
    found = changes_of(model, shock=SHOCKS, earlier_shock=SHOCKS[3:8])
    assert found - 0.01 == pytest.approx(expected, abs=1e-13)


def test_fractional_paths_do_not_depend_on_the_count_and_stay_finite():
    model = EquityIndex(process=Fractional(hurst=0.68, memory=40), shock=Normal(sd=0.04))
    few, many = (simulated(model, scenarios=count) for count in (3, 300))
    np.testing.assert_array_equal(few, many[:3])
    assert many.std() == pytest.approx(0.04, rel=0.05)
    huge = np.copysign(np.inf, SHOCKS)
    assert np.isfinite(changes_of(model, shock=huge, earlier_shock=np.resize(huge, 40))).all()


def test_a_hurst_exponent_of_a_half_gives_the_independent_walk():
    walk = LogWalk(shock=Stable(alpha=1.9, scale=0.02), shock_period="month")
    both = (walk, walk.replace(process=Fractional(hurst=0.5)))
    np.testing.assert_array_equal(
        *(alm.simulate(m, years=2, scenarios=5)["rate_30y"] for m in both)
    )


def test_a_walk_and_an_index_share_a_processs_log_changes():
    index = example("us-regimes")
    walk = LogWalk(process=index.process, shock=index.shock, shock_period="month")
    effective = (1 + alm.simulate(walk, years=2, scenarios=4, seed=1)["rate_30y"] / 2) ** 2 - 1
    yearly = simulated(index, years=2, scenarios=4).reshape(4, 2, 12).sum(axis=2)
    np.testing.assert_allclose(np.diff(np.log(effective)), yearly, atol=1e-12)


@pytest.mark.parametrize("basis", ["effective", "continuous"])
def test_shius_walk_goes_below_zero_and_stays_finite(basis):
    model = LogWalk(shock=Normal(sd=0.01), displacement=1, basis=basis)
    found = model.paths({"shock": np.array([[0.01, -0.15, -np.inf, np.inf]])})["rate_30y"][0]
    rates = (1 + found / 2) ** 2 - 1 if basis == "effective" else 2 * np.log1p(found / 2)
    assert np.diff(np.log1p(rates[:3])) == pytest.approx([0.01, -0.15])
    assert rates[2] < 0
    assert rates[3] == pytest.approx(-0.5)
    assert np.isfinite(found).all()
    floored = model.replace(floor=0.0).paths({"shock": np.array([[-0.15]])})
    assert floored["rate_30y"][0, 1] == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(("periods", "steps"), [(12, 12), (12, 1), (52, 12), (252, 4), (1, 1)])
def test_a_year_of_periods_and_dividends_reaches_the_index(periods, steps):
    model = EquityIndex(
        shock=Normal(loc=0.06 / periods, sd=0),
        dividend_yield=0.02,
        periods_per_year=periods,
        steps_per_year=steps,
    )
    index = alm.simulate(model, years=3, scenarios=1)[INDEX][0]
    assert index[::steps] == pytest.approx((1.02 * math.exp(0.06)) ** np.arange(4))


def test_the_index_drives_the_maturity_guarantee():
    product = alm.MaturityGuarantee(points=[{"term": 1, "premium": 1}])
    found = alm.run(example("us-lognormal"), product, scenarios=20_000).measure("claim_frequency")
    assert found.value == pytest.approx(stats.norm.cdf(-(12**0.5) * 0.008061 / 0.04277), abs=0.01)


def test_the_growth_rate_of_garch_has_its_closed_forms():
    # E log(z^2) is -(Euler's constant + log 2) for a normal z. For a Cauchy z, Nelson's formula.
    assert growth_rate(1, 0, Normal()) == pytest.approx(-np.euler_gamma - math.log(2), abs=1e-3)
    cauchy = 2 * math.log(math.sqrt(0.8) + math.sqrt(0.1))
    assert growth_rate(0.1, 0.8, Stable(alpha=1)) == pytest.approx(cauchy, abs=1e-6)


def test_integrated_garch_is_stationary_once_it_has_a_start():
    process = Garch(omega=1e-5, arch=0.1, garch=0.9, initial_variance=0.002)
    assert simulated(EquityIndex(process=process))[:, 0].var() == pytest.approx(0.002, rel=0.05)


GARCH = {"kind": "garch", "omega": 1e-4, "arch": 0.1, "garch": 0.85}
FRACTIONAL = {"kind": "fractional", "hurst": 0.8}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"process": GARCH, "shock": Stable(alpha=1.3)}, "explosive, not stationary"),
        ({"process": GARCH | {"ar": (0.7, 0.3)}}, "not stationary: ar"),
        ({"process": GARCH | {"arch": 0.2}}, "arch \\+ garch is 1.05"),
        ({"process": GARCH | {"initial_changes": (0.1,)}}, "1 initial_changes for 0"),
        ({"process": FRACTIONAL, "shock": Stable(alpha=1.3, scale=0.1)}, "not stationary"),
        ({"process": FRACTIONAL, "shock": Stable(alpha=1.9, beta=1, scale=0.1)}, "beta and loc 0"),
        ({"process": "log-volatility", "periods_per_year": 52}, "is monthly"),
        ({"process": {"kind": "log-volatility", "cap": 0.01}}, "above the cap"),
        ({"process": GARCH, "periods_per_year": 1}, "lower steps_per_year"),
        ({"process": "arch"}, "'garch'"),
    ],
)
def test_bad_indices_are_refused_with_the_cause(fields, cause):
    with pytest.raises(ValueError, match=cause):
        EquityIndex(**fields)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"process": GARCH, "shock": Normal(), "steps_per_year": 12}, "only independent yearly"),
        ({"shock": Normal(sd=0.1), "floor": 0.0}, "floor must be greater than 0"),
        ({"shock": Normal(sd=0.1), "floor": -0.03, "displacement": 0.02}, "greater than -0.02"),
    ],
)
def test_bad_walks_are_refused_with_the_cause(fields, cause):
    with pytest.raises(ValueError, match=cause):
        LogWalk(**fields)


def test_a_process_of_your_own_needs_one_method():
    class Doubled(Process):
        def log_changes(self, draws, shock):
            return 2 * draws["shock"]

    model = EquityIndex(shock=Normal(sd=0.04))
    doubled = simulated(model.replace(process=Doubled()), scenarios=3)
    np.testing.assert_array_equal(doubled, 2 * simulated(model, scenarios=3))


@pytest.mark.parametrize(
    "process",
    [
        Garch(intercept=0.8, omega=0.6125, arch=0.1, garch=0.85),
        example("us-regimes").process.replace(calm_volatility=3.5, stressed_volatility=7.5),
    ],
)
def test_parameters_in_percent_are_doubted(process):
    with pytest.warns(UserWarning, match="volatility of 350%"):
        EquityIndex(process=process)
