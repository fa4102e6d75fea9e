import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stochalm as alm
from stablecore.diagnostics import hurst_exponent
from stochalm import checks


def simulate(name, count, years=10, **changes):
    model = alm.models.example(name).replace(**changes)
    return alm.simulate(model, years=years, scenarios=count, seed=1, workers=1)


def yearly(**series):
    series = {name: np.atleast_2d(values) for name, values in series.items()}
    return alm.Scenarios(np.arange(next(iter(series.values())).shape[1]), series)


def facts(scenarios, **options):
    found = checks.stylised_facts(scenarios, **options)
    return {(fact.series, fact.statistic): fact for fact in found}


def test_tan_s_example():
    assert checks.adequate_share(54, 60, confidence=0.9).low == pytest.approx(0.831, abs=5e-4)
    normal = checks.adequate_share(54, 60, confidence=0.9, method="normal")
    assert (normal.value, round(normal.low, 2), normal.high) == (0.9, 0.85, 1)


@pytest.mark.parametrize(("adequate", "count"), [(0, 10), (1, 1), (37, 50), (1000, 1000)])
def test_exact_bounds_are_the_binomial_test_s(adequate, count):
    for two_sided, alternative in [(False, "greater"), (True, "two-sided")]:
        ours = checks.adequate_share(adequate, count, two_sided=two_sided)
        expected = stats.binomtest(adequate, count, alternative=alternative).proportion_ci()
        assert_allclose([ours.low, ours.high], expected, atol=1e-10)


def test_scenarios_needed():
    assert checks.scenarios_needed(1, margin=0.01) == math.ceil(math.log(0.05) / math.log(0.99))
    normal = checks.scenarios_needed(0.9, margin=0.02, two_sided=True, method="normal")
    assert normal == math.ceil(0.09 * (1.959964 / 0.02) ** 2)
    count = checks.scenarios_needed(0.9, margin=0.02)
    low = [stats.beta.ppf(0.05, 0.9 * n, 0.1 * n + 1) for n in (count - 1, count)]
    assert low[0] < 0.88 <= low[1]


def test_facts_of_the_treasury_history_match_pandas():
    table = alm.datasets.load("treasury-curves")
    short, long = (2 * (np.sqrt(1 + table[f"yield_{m}_pct"] / 100) - 1) for m in ("90d", "30y"))
    changes, long_changes = np.log(short).diff()[1:], np.log(long).diff()[1:]
    size = short[::12].diff().abs()[1:]
    expected = {
        ("rate_3m", "mean level"): short[1:277].mean(),
        ("rate_3m", "time from 4% to 6%"): short[1:277].between(0.04, 0.06, "left").mean(),
        ("rate_3m", "volatility of monthly log changes"): changes[:276].std() * 12**0.5,
        ("rate_3m", "volatility of yearly changes"): short[::12].diff().std(),
        ("rate_3m", "skewness of monthly log changes"): stats.skew(changes[:276]),
        ("rate_3m", "excess kurtosis of monthly log changes"): stats.kurtosis(changes[:276]),
        ("rate_3m", "Hurst exponent of monthly log changes"): hurst_exponent(changes[:276]),
        ("rate_3m", "correlation of level and size of yearly change"): (
            np.corrcoef(short[::12][:-1], size)[0, 1]
        ),
        ("rate_3m and rate_30y", "time inverted"): (short > long)[1:277].mean(),
        ("rate_3m and rate_30y", "correlation of monthly log changes"): (
            changes[:276].corr(long_changes[:276])
        ),
    }
    found = facts(checks.load_history("treasury-curves"))
    for key, value in expected.items():
        assert_allclose([found[key].value, found[key].history], value, err_msg=str(key))
        assert not found[key].unlike_history


def test_facts_of_an_autoregression():
    noise = np.random.default_rng(1).normal(0, 0.002, (60, 1200))
    for t in range(1, 1200):
        noise[:, t] += 0.5 * noise[:, t - 1]
    found = facts(yearly(rate_10y=0.05 * np.exp(noise.cumsum(axis=1))))
    deviation = 0.002 / 0.75**0.5
    five_years = deviation * (1 + 2 * sum((1 - k / 5) * 0.5**k for k in range(1, 5))) ** 0.5
    for statistic, expected in [
        ("autocorrelation of yearly log changes", 0.5),
        ("volatility of yearly log changes", deviation),
        ("volatility of 5-year log changes", five_years),
    ]:
        assert found["rate_10y", statistic].value == pytest.approx(expected, rel=0.03)
    assert found["rate_10y", "volatility of yearly log changes"].unlike_history


def test_a_rate_at_zero_leaves_the_others_in_logarithms():
    long = 0.03 * np.exp(np.random.default_rng(1).normal(0, 0.1, 21))
    short = np.maximum(long - 0.03, 0)
    found = facts(yearly(rate_1y=short, rate_30y=long))
    in_logs = found["rate_30y", "volatility of yearly log changes"]
    assert_allclose(in_logs.value, np.diff(np.log(long)).std(ddof=1))
    together = found["rate_1y and rate_30y", "correlation of yearly changes"]
    assert_allclose(together.value, np.corrcoef(np.diff(short), np.diff(long))[0, 1])

    past = yearly(rate_1y=short, rate_30y=long)
    found = facts(yearly(rate_1y=long, rate_30y=long), history=past)
    assert_allclose(found["rate_30y", "volatility of yearly log changes"].history, in_logs.value)
    in_points = found["rate_1y", "volatility of yearly changes"]
    assert_allclose(in_points.history, np.diff(short).std(ddof=1))


def test_the_short_rate_is_the_short_end_unless_a_bill_rate_is():
    short, long = [0.04, 0.04, 0.06, 0.04, 0.04], [0.05] * 5
    found = facts(yearly(short_rate=short, rate_10y=long))
    assert found["short_rate and rate_10y", "time inverted"].value == 0.25
    found = facts(yearly(short_rate=short, rate_3m=long, rate_10y=long))
    assert found["rate_3m and rate_10y", "time inverted"].value == 0


def test_paths_are_discounted_at_their_short_rate():
    """The short rate falls from 5% to 1% at once, and the yields stay where they were."""
    level = np.full((100, 13), 2 * math.expm1(0.025))
    short = np.tile([0.05] + [0.01] * 12, (100, 1))
    series = {"short_rate": short, "rate_1y": level, "rate_10y": level}
    bond = checks.arbitrage_test(alm.Scenarios(np.arange(13) / 12, series)).bonds[0]
    month = 11 / 12 * 2 * math.expm1(0.005) + level[0, 0] / 12
    assert_allclose(bond.mean, math.exp(-0.05 / 12) * (1 + month / 2) ** (-2 * 11 / 12))
    assert not bond.passed


def test_equity_is_set_beside_the_uk_history():
    table = alm.datasets.load("uk-hybrid")
    returns = np.log((table.price + table.dividend) / table.price.shift()).dropna()
    returns = returns[1:]  # The history starts with the first year that has a dividend.
    found = facts(yearly(total_return_index=np.cumprod([1, 1.1, 0.6, 1.2, 0.9, 1.3])))
    assert found["total_return_index", "years with a loss"].value == 0.4
    assert found["total_return_index", "years with a loss of over 30%"].value == 0.2
    history = found["total_return_index", "volatility of yearly log returns"].history
    assert history == pytest.approx(returns.std())


def test_awkward_scenarios_give_finite_facts():
    wild = alm.shocks.Stable(alpha=0.3, scale=0.1)
    for scenarios in [
        simulate("A", 200, years=30, dividend_shock=wild),
        simulate("new-york-7", 7, years=30),
        yearly(rate_1y=np.full(31, 0.05)),
        yearly(short_rate=np.linspace(-0.01, 0.01, 31)),
        yearly(inflation=[0.01, 1e300, 0.02, 0.03, 0.0, 0.01, 0.02]),
    ]:
        found = checks.stylised_facts(scenarios)
        assert found
        assert np.isfinite([(fact.low, fact.value, fact.high) for fact in found]).all()


def test_a_daily_history_in_percent_is_read_at_month_ends(tmp_path):
    days = pd.bdate_range("2020-01-01", "2022-12-31")
    level = (12 * (days.year - 2020) + days.month + days.day / 100) / 10
    table = pd.DataFrame({"Date": days, "3 Mo": level / 10, "10 Yr": level}).set_index("Date")
    table.loc[:"2020-02-29", "3 Mo"] = np.nan
    table[::-1].to_csv(tmp_path / "yields.csv")
    with pytest.warns(alm.ReliabilityWarning, match="percentages.*34 of 36 monthly"):
        history = checks.load_history(tmp_path / "yields.csv")
    ends = table.groupby(days.to_period("M")).last()[2:] / 100
    assert_allclose(history["rate_3m"][0], ends["3 Mo"])
    assert_allclose(history["rate_10y"][0], ends["10 Yr"])
    assert_allclose(history.time, np.arange(34) / 12)


def test_arbitrage_by_hand():
    """Flat curves that move from 5% to 3% or 7% for good."""
    scenarios = yearly(rate_1y=(rates := [[0.05, 0.03], [0.05, 0.07]] * 500), rate_10y=rates)
    test = checks.arbitrage_test(scenarios, tolerance=0)
    values = 1.025**-2 * np.array([1.015, 1.035]) ** -10
    bond = {(bond.year, bond.term): bond for bond in test.bonds}[1, 5]
    assert_allclose([bond.price, bond.mean], [1.025**-12, values.mean()])
    assert_allclose(bond.standard_error, values.std() / 999**0.5)
    assert_allclose(bond.yield_gap, math.log(values.mean() * 1.025**12) / 6)


@pytest.mark.parametrize("maturities", [(1, 5, 30), (0.5, 1, 2, 3, 5, 7, 10, 20, 30)])
def test_arbitrage_free_scenarios_pass_and_biased_ones_fail(maturities):
    fair = simulate("hull-white", 8000, steps_per_year=1, maturities=maturities)
    assert checks.arbitrage_test(fair).passed
    biased = {name: fair[name] for name in fair.names}
    biased["discount_factor"] = fair["discount_factor"] * np.exp(0.002 * fair.time)
    assert not checks.arbitrage_test(alm.Scenarios(fair.time, biased)).passed


@pytest.mark.parametrize("name", ["jetton", "log-stable", "academy", "jacobs-five"])
def test_the_correcting_scenario_removes_the_gap(name):
    scenarios = simulate(name, 120, years=12)
    correction = checks.correcting_scenario(scenarios)
    corrected = correction.corrected()
    assert len(corrected) == 120 + correction.copies
    assert_allclose(corrected["rate_1y"][:120], scenarios.on_grid(12)["rate_1y"])
    assert max(abs(bond.yield_gap) for bond in checks.arbitrage_test(scenarios).bonds) > 1e-3
    assert max(abs(bond.yield_gap) for bond in checks.arbitrage_test(corrected).bonds) < 1e-12


def test_miller_s_formula_for_one_scenario():
    rates = [0.05, 0.06, 0.06]
    correction = checks.correcting_scenario(yearly(rate_1y=rates, rate_5y=rates))
    price = (2 * 1.025**-3 - 1.025**-2 / 1.03) / 1.025**-2
    assert correction.copies == 1
    assert_allclose(correction.scenario["rate_6m"][0, :2], [0.05, 2 * (1 / price - 1)])


def test_stationary_law_of_two_curves():
    curves = [alm.YieldCurve.flat(rate) for rate in (0.04, 0.08)]
    chain = alm.models.MarkovCurves(curves=curves, transitions=[[0.9, 0.1], [0.3, 0.7]], start=1)
    law = checks.stationary_law(chain)
    assert_allclose(law.probabilities, [0.75, 0.25])
    assert_allclose(law.mean_curve, 0.05)
    assert_allclose(law.starting_curve, 0.08)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: checks.adequate_share(61, 60), "only 60"),
        (lambda: checks.adequate_share(0.9, 60), "whole number"),
        (lambda: checks.adequate_share(54, 60, confidence=90), "confidence"),
        (lambda: checks.adequate_share(60, 60, method="normal"), "no bound"),
        (lambda: checks.scenarios_needed(0.9, margin=1e-9), "needs over"),
        (lambda: checks.scenarios_needed(90, margin=0.1), "share"),
        (lambda: checks.arbitrage_test(simulate("M", 5)), "no starting curve"),
        (lambda: checks.arbitrage_test(yearly(rate_1y=[[0.1, 0.1], [0.2, 0.1]])), "differs at 0"),
        (lambda: checks.arbitrage_test(yearly(rate_1y=[5.0, 6.0])), "percentage"),
        (lambda: checks.correcting_scenario(simulate("jetton", 200), copies=1), "negative prices"),
        (lambda: checks.stationary_law(alm.models.example("jetton")), "only a Markov chain"),
        (lambda: facts(simulate("M", 5), history="treasury-30y"), "no figure to set beside"),
        (lambda: facts(simulate("M", 5), history=simulate("M", 2)), "single scenario"),
        (lambda: facts(simulate("jetton", 5), bands=(2, 4)), "bands"),
        (lambda: facts(yearly(rate_1y=[0.05, np.nan])), "NaN"),
        (lambda: facts(yearly(rate_1y=[5.0, 6.0])), "percentage"),
        (lambda: facts(yearly(short_rate=[5.0, 6.0], rate_5y=[0.05, 0.06])), "percentage"),
        (lambda: checks.load_history("treasury"), "neither a file nor one of"),
        (lambda: checks.load_history("yield-curve-slope"), "no column that names a maturity"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_weak_arbitrage_tests_say_so():
    with pytest.warns(alm.ReliabilityWarning, match="too few"):
        checks.arbitrage_test(simulate("jetton", 10))
    with pytest.warns(alm.ReliabilityWarning, match="below 30 years"):
        checks.arbitrage_test(yearly(rate_30y=np.full((100, 3), 0.05)))
