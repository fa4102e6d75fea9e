"""Jetton's, Strommen's, Gurski's and the Academy's models."""

import numpy as np
import pytest
from scipy import stats

import stablecore as sc
import stochalm as alm
from stochalm.models import DMRP, Academy, Gurski, Jetton, Spread, Streams, Strommen
from stochalm.shocks import Stable
from tests.plain import rates as plain
from validation.check import Check
from validation.suites import rate_papers


def curve(maturities, rates):
    return alm.YieldCurve(maturities=maturities, rates=rates)


def calm_month(model):
    return model.paths(dict.fromkeys(("short_shock", "shock", "long_shock"), np.zeros((1, 12))))


def test_the_papers_figures():
    checks = [line for line in rate_papers.checks() if isinstance(line, Check)]
    assert len(checks) > 15
    assert [check for check in checks if not check.passed] == []


def test_jetton_follows_the_paper():
    shocks, long_shocks = np.random.default_rng(3).normal(0, 1.5, (2, 1, 200))
    found = Jetton(normal_rate=0.09).paths({"shock": shocks, "long_shock": long_shocks})
    short, long = plain.jetton(7, 9, shocks[0], long_shocks[0]) / 100
    assert short.min() < 0.05
    assert short.max() > 0.15
    for name, weight in (("1y", 0), ("2y", 0.36), ("7y", 0.76), ("20y", 1), ("30y", 1)):
        expected = (1 - weight) * short + weight * long
        np.testing.assert_allclose(found[f"rate_{name}"][0, 1:], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("years", "shares"),
    [(5, [0.8, 0.6, 0.4, 0.2, 0, 0]), (2.5, [0.6, 0.2, 0]), (10, [0.9, 0.8]), (1, [0, 0])],
)
def test_the_starting_misfit_fades_linearly(years, shares):
    # From a 1-year yield of 7.5%, Jetton's formulas give 8.11% at 5 years and 8.5% at 20.
    start = curve((0.25, 1, 5, 20, 30), (0.07, 0.075, 0.08, 0.095, 0.097))
    misfits = {"3m": -0.005, "1y": 0, "5y": -0.0011, "20y": 0.01, "30y": 0.012}
    model = Jetton(curve=start, spreads=[Spread(name="loan", maturity=20, multiple=2)])
    abrupt, graded = (
        alm.simulate(model.replace(grading_years=n), years=len(shares), scenarios=3, seed=1)
        for n in (0, years)
    )
    for name, misfit in ({f"rate_{m}": x for m, x in misfits.items()} | {"loan": 0.02}).items():
        expected = abrupt[name] + misfit * np.array([0, *shares])
        np.testing.assert_allclose(graded[name], expected, rtol=1e-12)


def test_strommens_grading_leaves_the_two_yields_that_already_fit():
    model = Strommen(curve=curve((1, 5, 20), (0.06, 0.06, 0.08)))
    calm = {"shock": np.zeros((1, 1))}
    abrupt, graded = model.paths(calm), model.replace(grading_years=5).paths(calm)
    gaps = [graded[f"rate_{m}y"][0, 1] - abrupt[f"rate_{m}y"][0, 1] for m in (1, 5, 20)]
    assert gaps == pytest.approx([0, -0.8 * 0.61 * 0.02, 0], abs=1e-15)


def test_grading_keeps_yields_positive():
    model = Jetton(curve=curve((0.25, 1), (0.01, 0.05)), grading_years=5)
    found = model.paths({"shock": np.array([[-6.0]]), "long_shock": np.zeros((1, 1))})
    assert found["rate_1y"][0, 1] < 0.8 * 0.04
    assert 0 < found["rate_3m"][0, 1] < 1e-9


def test_spreads_are_additive_or_proportional():
    spreads = (
        Spread(name="mortgage", maturity=10, add=0.0125),
        Spread(name="corporate", maturity=5, multiple=1.1),
    )
    found = alm.simulate(Jetton(spreads=spreads), years=3, scenarios=4)
    np.testing.assert_allclose(found["mortgage"], found["rate_10y"] + 0.0125)
    np.testing.assert_allclose(found["corporate"], found["rate_5y"] * 1.1)


@pytest.mark.parametrize(("start", "after"), [(0.06, 0.06), (0.14, 0.1304), (0.02, 0.0212)])
def test_strommen_pulls_only_from_outside_the_normal_range(start, after):
    found = Strommen(curve=alm.YieldCurve.flat(start)).paths({"shock": np.zeros((1, 1))})
    assert found["rate_1y"][0, 1] == pytest.approx(after)


def test_strommens_slope_is_held():
    found = Strommen().paths({"shock": np.array([[5.0], [-5.0]])})
    assert found["rate_20y"][:, 1] / found["rate_1y"][:, 1] == pytest.approx([0.75, 1.5])


def test_gurski_reverts_and_then_damps_the_spreads():
    start = curve((1, 10, 30), (0.05, 0.09, 0.11))
    found = calm_month(Gurski(curve=start, normal_rates=(0.05, 0.10, 0.11)))
    assert found["rate_10y"][0, 1] == pytest.approx(0.0901)
    assert found["rate_1y"][0, 1] == pytest.approx(0.05 + 0.6 * (0.0401 - 0.0225))
    assert found["rate_30y"][0, 1] == pytest.approx(0.11 - 0.6 * (0.0199 - 0.009))


@pytest.mark.parametrize(
    ("rates", "logarithmic"),
    [
        ((0.0789, 0.0907, 0.0917), True),
        ((0.14, 0.12, 0.115), True),
        ((0.03, 0.06, 0.09), False),  # the exponentials dip below zero between 1 and 10 years
    ],
)
def test_gurskis_spline_and_its_fallback(rates, logarithmic):
    found = calm_month(Gurski(curve=curve((1, 10, 30), rates), damping=0))
    for name, years, lowered in (("3m", 0.25, 0.0025), ("3y", 3, 0), ("20y", 20, 0)):
        expected = plain.gurski_spline(*rates, years, logarithmic=logarithmic) - lowered
        assert found[f"rate_{name}"][0, 1] == pytest.approx(expected)


def test_gurskis_stable_changes_keep_the_yearly_scale_and_jump_together():
    model = Gurski(shock=Stable(alpha=1.5), reversion=0, damping=0, maturities=(10, 30))
    found = alm.simulate(model, years=1, scenarios=3000)
    middle, long = (np.log(found[name][:, -1] / found[name][:, 0]) for name in found.names)
    assert stats.kstest(middle / 0.185, sc.Stable(1.5).cdf).pvalue > 0.001
    # In a sub-Gaussian pair, the difference has the scale that it would have for normals.
    difference = (middle / 0.185 - long / 0.15) / np.sqrt(2 - 2 * 0.95)
    assert stats.kstest(difference, sc.Stable(1.5).cdf).pvalue > 0.001


def test_the_academy_model_follows_its_equations_through_limits_and_floor():
    model = Academy()
    z1, z2, z3 = np.random.default_rng(1).normal(0, 3, (3, 1, 600))
    found = model.paths({"long_shock": z1, "spread_shock": z2, "volatility_shock": z3})
    start = dict(zip(model.curve.maturities, model.curve.rates, strict=True))
    expected = plain.academy(start, 0.0425, z1[0], z2[0], z3[0])
    assert expected[:, 8].min() < 0.0115
    assert expected[:, 8].max() > 0.18
    assert expected.min() == 0.0001
    np.testing.assert_allclose([found[name][0] for name in found.names], expected.T, rtol=1e-9)


def test_the_academy_shocks_are_standard_and_correlated():
    draws = np.array([z.ravel() for z in Academy().draw(Streams(1, 0, 4096), 2).values()])
    expected = [[1, -0.19197, 0], [-0.19197, 1, 0], [0, 0, 1]]
    np.testing.assert_allclose(np.cov(draws), expected, atol=0.02)


@pytest.mark.parametrize("model", [Academy(), Gurski(), DMRP(maturities=())], ids=lambda m: m.kind)
def test_annual_steps_are_the_year_ends_of_monthly_ones(model):
    monthly, annual = (
        alm.simulate(model.replace(steps_per_year=steps), years=3, scenarios=4) for steps in (12, 1)
    )
    for name in monthly.names:
        np.testing.assert_allclose(annual[name], monthly[name][:, ::12], rtol=1e-13)
