"""The figures that the papers print for their interest-rate generators."""

from collections.abc import Iterator
from itertools import product
from math import exp, log, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, stats

import stochalm as alm
from stochalm import models
from validation.check import Check, Figure, Miss, pinned, published


def _close(name: str, ours: ArrayLike, printed: ArrayLike, within: ArrayLike) -> Check:
    gaps = np.abs(np.asarray(ours) - np.asarray(printed))
    detail = f"{gaps.size} values, largest gap {gaps.max():.2g}"
    if gaps.size <= 4:
        shown = [", ".join(f"{x:.5g}" for x in np.ravel(row)) for row in (ours, printed)]
        detail = f"{shown[0]}; printed {shown[1]}"
    return Check(name, bool((gaps <= np.asarray(within) + 1e-12).all()), detail)


def _lord() -> Iterator[Check]:
    table = published("lord_mean_reversion")
    for side, sign in (("above", 1), ("below", -1)):
        gaps: list[float] = []
        for gap, rows in table.groupby("initial_gap_pct", sort=False):
            curve = alm.YieldCurve.flat(0.12 + sign * float(str(gap)) / 100)
            model = models.Jetton(curve=curve, normal_rate=0.12, volatility=0)
            rates = model.paths(dict.fromkeys(("shock", "long_shock"), np.zeros((1, 1000))))
            gaps.extend(100 * sign * (rates["rate_1y"][0, rows["t_years"].to_numpy()] - 0.12))
        yield _close(f"Lord's table, from {side} the normal rate", gaps, table["gap_pct"], 0.005)


def _merrill() -> Iterator[Check | Figure]:
    lattice = models.example("lattice")
    assert isinstance(lattice, models.Lattice)
    strips = [lattice.value([100]), lattice.value([0, 100])]
    yield _close("Merrill's strips by backward induction", strips, [95.24, 90.61], 0.005)
    paths = lattice.paths({"uniform": np.array([[0.25, 0.5], [0.75, 0.5]])})
    by_paths = 100 * paths["discount_factor"][:, 2].mean()
    yield _close("Merrill's two-year strip by paths", by_paths, 90.61, 0.005)
    rounded, exact = (100 * (sqrt(100 / price) - 1) for price in (round(strips[1], 2), strips[1]))
    yield _close("Merrill's spot rate, from the price in cents", rounded, 5.054, 0.0005)
    yield Figure("Merrill's spot rate, from the unrounded price", f"{exact:.4f}%")


def _transitions(name: str, size: int) -> ArrayLike:
    table, matrix = published(name), np.zeros((size, size))
    matrix[table["from_curve"] - 1, table["to_curve"] - 1] = table["probability"] / 100
    return matrix


def _jacobs() -> Iterator[Check]:
    five, twenty = models.example("jacobs-five"), models.example("jacobs-twenty")
    assert isinstance(five, models.MarkovCurves)
    assert isinstance(twenty, models.MarkovCurves)
    curves = published("jacobs_five_curves").filter(like="yield_")
    yield _close("Jacobs's five curves", [c.rates for c in five.curves], curves / 100, 0)
    for name, chain in (("five", five), ("twenty", twenty)):
        printed = _transitions(f"jacobs_{name}_transitions", len(chain.curves))
        yield _close(f"Jacobs's transitions among {name} curves", chain.transitions, printed, 0)

    every_throw = np.array(list(product((0.125, 0.375, 0.625, 0.875), repeat=2)))
    means = 100 * five.paths({"uniform": every_throw})["rate_5y"].mean(axis=0)[1:]
    yield _close("Jacobs's mean five-year rate after one step", means[0], 8.125, 0)
    detail = f"ours {means[1]:.4f}, and his matrix gives 8.1875; printed 8.1825"
    yield Miss("The same after two steps", abs(means[1] - 8.1875) <= 1e-12, detail)

    history = alm.datasets.load("treasury-curves")
    yields = history[history["date"] >= "1980"].filter(like="yield_") / 100
    rebuilt = models.MarkovCurves.from_history((0.25, 3, 10, 30), yields, basis="effective")
    ours, printed = ([curve.rates for curve in chain.curves] for chain in (rebuilt, twenty))
    yield _close("Jacobs's twenty curves, rebuilt from the 1980s' yields", ours, printed, 5e-5)


def _millers_returns_on_equity(grading_years: float) -> NDArray[np.float64]:
    """A year's return on 5% of surplus, with assets a year longer or shorter than liabilities."""
    long_weights = np.array([0, 0.36, 0.61, 0.76, 0.84, 1])
    curve = alm.YieldCurve(
        maturities=(1, 2, 5, 7, 10, 20), rates=tuple(0.075 + 0.02 * long_weights)
    )
    model = models.Jetton(curve=curve, maturities=(1, 2, 3, 18, 19), grading_years=grading_years)
    scenarios = alm.simulate(model, years=1, scenarios=100_000, seed=1)

    def bond_return(maturity: int) -> NDArray[np.float64]:
        """The coupons of a par bond, and its gain at the next year's yield for the term left."""
        coupon, left = curve.par(maturity), maturity - 1
        later = scenarios[f"rate_{max(left, 1)}y"][:, 1]
        return np.asarray(coupon + (coupon - later) * (1 - (1 + later / 2) ** (-2 * left)) / later)

    holdings = ((0.544, 20, 19), (0.296, 3, 4), (0.16, 2, 1))
    gap = sum(share * (bond_return(held) - bond_return(owed)) for share, held, owed in holdings)
    return np.asarray(100 * (0.075 + gap / 0.05))


def _miller() -> Iterator[Check]:
    """He drew 1,000 scenarios; we allow three of his standard errors and his rounding."""
    returns = _millers_returns_on_equity(0)
    within = 3 * returns.std() / sqrt(1000) + 0.05
    yield _close("Miller's mean return on equity", returns.mean(), 12.3, within)
    least = returns.reshape(-1, 1000).min(axis=1)
    yield Check(
        "Miller's least return of 1,000",
        bool(least.min() <= 10.1 <= least.max()),
        f"{least.min():.1f} to {least.max():.1f} in {least.size} trials, with a median of "
        f"{np.median(least):.1f}; printed 10.1, and matched assets earn 7.5",
    )
    graded = _millers_returns_on_equity(5)
    detail = f"mean {graded.mean():.1f}, least of {graded.size:,} {graded.min():.1f}"
    name = "Miller's mismatch still beats matched assets with the curve graded over five years"
    yield Check(name, graded.min() > 7.5, detail)


def _strommen() -> Iterator[Check]:
    """He prints no rate changes, so they are backed out of his fitted slopes."""
    table = alm.datasets.load("yield-curve-slope")
    actual, fitted = (table[f"slope_{x}_ratio"].to_numpy() for x in ("actual", "estimated"))
    changes = (fitted[1:] - 0.064 - 0.718 * fitted[:-1]) / -0.587
    curve = alm.YieldCurve(maturities=(1, 20), rates=(0.04, 0.04 * (1 + fitted[0])))
    model = models.Strommen(curve=curve, volatility=1, linear_pull=0)
    rates = model.paths({"shock": np.log1p(changes)[None]})
    slopes = rates["rate_20y"][0] / rates["rate_1y"][0] - 1
    yield _close("Strommen's fitted slopes, replayed", slopes, fitted, 1e-9)

    design = np.column_stack([np.ones(changes.size), actual[:-1], changes])
    regression = np.linalg.lstsq(design, actual[1:], rcond=None)[0]
    defaults = [model.slope_constant, model.slope_persistence, model.slope_response]
    yield _close("Strommen's regression on the observed slopes", regression, defaults, 0.002)
    calm = model.paths({"shock": np.zeros((1, 60))})
    normal = calm["rate_20y"][0, -1] / calm["rate_1y"][0, -1] - 1
    yield _close("Strommen's normal slope", normal, 0.227, 0.0005)


def _gurski() -> Iterator[Check]:
    """He drew 6,000 changes; we allow three of his standard errors and his rounding."""
    model = models.Gurski(maturities=(1, 10, 30))
    scenarios = alm.simulate(model, years=5, scenarios=10_000, seed=1)
    rates = np.array([scenarios[name] for name in scenarios.names])
    changes = np.diff(np.log(rates)).reshape(3, -1)
    printed = np.array([21.5, 18.2, 15.0])
    volatilities = 100 * sqrt(12) * changes.std(axis=1)
    yield _close("Gurski's volatilities", volatilities, printed, 3 * printed / sqrt(12_000) + 0.05)
    printed = np.array([0.85, 0.95])
    within = 3 * (1 - printed**2) / sqrt(6000) + 0.005
    yield _close("Gurski's correlations", np.corrcoef(changes)[1, ::2], printed, within)
    # Moves follow the level of rates, which persists, so the error is that of his 100 scenarios.
    moves = 1e4 * np.abs(np.diff(rates[[1, 2, 2]] - rates[[0, 1, 0]])).mean(axis=2)
    name = "Gurski's mean monthly change in each spread, basis points"
    within = 3 * moves.std(axis=1) / sqrt(100) + 0.05
    yield _close(name, moves.mean(axis=1), [22.9, 12.6, 24.5], within)


def _tenney() -> Iterator[Check]:
    table = published("tenney_dmrp")
    for (start, end), rows in table.groupby(["start_year", "end_year"]):
        fit = dict(zip(rows["parameter"], rows["value"], strict=True))
        model = models.DMRP(
            initial_rate=0.02,
            initial_target=0.02,
            long_run_target=fit["theta_bar_pct"] / 100,
            speed=fit["kappa_u"],
            target_speed=fit["kappa_theta"],
            volatility=fit["sigma_u"],
            target_volatility=fit["sigma_theta"],
            correlation=fit["rho"],
            premium=fit["lambda_u"],
            target_premium=fit["lambda_theta"],
            maturities=(),
        )
        calm = dict.fromkeys(("shock", "target_shock"), np.zeros((1, 12 * 400)))
        median = 100 * model.paths(calm)["short_rate"][0, -1]
        name = f"Tenney's long-run median short rate, {start}-{end}"
        if end == 1979:
            paper = f"printed {fit['theta_tilde_pct']}, which his own Table 1 does not give"
            yield pinned(name, median, ["6.243"], paper=paper)
        else:
            yield _close(name, median, fit["theta_tilde_pct"], 0.004)


def _tenneys_final_model() -> Iterator[Check]:
    model = models.example("dmrp-tenney")
    assert isinstance(model, models.DMRP)
    rate = alm.simulate(model, years=1, scenarios=1)["short_rate"][0, 0]
    medians = 100 * rate * np.exp([model.premium, 0])
    yield _close("Tenney's final median target and short rate, roughly", medians, [6.6, 5.5], 0.1)


def _high_rates(
    name: str, median: float, speeds: tuple[float, float], years: int
) -> Iterator[Check]:
    """Simulated paths beside the normal law of the log rate, from his printed parameters."""
    drift = np.array([[-speeds[0], speeds[0]], [0, -speeds[1]]])
    cross = 0.32 * 0.30 * 0.21
    noise = np.array([[0.30**2, cross], [cross, 0.21**2]])
    stationary = linalg.solve_continuous_lyapunov(drift, -noise)
    decay = linalg.expm(years * drift)
    levels = np.array([median, 0.15, 0.20])
    long_run, expected = (
        stats.norm.sf(np.log(levels), log(median), sqrt(covariance[0, 0]))
        for covariance in (stationary, stationary - decay @ stationary @ decay.T)
    )
    model = models.example(name).replace(maturities=(), steps_per_year=1, discount_factor=False)
    rates = alm.simulate(model, years=years, scenarios=50_000, seed=1)["short_rate"][:, -1]
    shares = (rates[:, None] > levels).mean(axis=0)
    yield Check(
        f"{name}: shares of 50,000 paths over {median:.3%}, 15% and 20% after {years} years",
        bool(
            (np.abs(shares - expected) < 4 * np.sqrt(expected * (1 - expected) / rates.size)).all()
        ),
        "{:.1%}, {:.1%}, {:.1%}; exactly {:.1%}, {:.1%}, {:.1%}; ".format(*shares, *expected)
        + "in the long run {:.1%}, {:.1%}, {:.1%}".format(*long_run),
    )


def checks() -> Iterator[Check | Figure]:
    for group in (_lord, _merrill, _jacobs, _miller, _strommen, _gurski, _tenney):
        yield from group()
    yield from _tenneys_final_model()
    yield from _high_rates("dmrp", 0.06602, (0.69, 0.037), years=50)
    yield from _high_rates("dmrp-tenney", 0.1068 * exp(-0.47 - 0.1982), (0.5, 0.15), years=15)
