"""Periods, units, breaks and order that a model or a fit would otherwise take on trust."""

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm.models import EquityIndex, LogWalk, ProportionalWalk
from stochalm.processes import Garch
from stochalm.shocks import Normal, Stable, StudentT


def flagged(words):
    return pytest.warns(alm.ReliabilityWarning, match=words)


def normal(mean, sd, count):
    return np.random.default_rng(5).normal(mean, sd, count)


@pytest.mark.parametrize(
    "parts",
    [
        {"shock": Normal(loc=0.07, sd=0.16)},
        {"shock": Normal(sd=0.2)},
        {"shock": StudentT(df=5, loc=0.04, scale=0.05)},
        {"shock": Stable(alpha=1.7, loc=0.08, scale=0.1)},
        {"process": Garch(intercept=0.07, omega=0.005, arch=0.1, garch=0.7)},
    ],
)
def test_a_years_figures_need_their_period(parts):
    with flagged("periods_per_year = 1 and steps_per_year = 1"):
        EquityIndex(**parts)
    EquityIndex(**parts, periods_per_year=1, steps_per_year=1)
    EquityIndex(**parts, periods_per_year=12)


@pytest.mark.parametrize(
    ("returns", "periods"),
    [(normal(0.0003, 0.012, 2500), 252), (normal(0, 0.01, 800), 252), (normal(0.06, 0.15, 60), 1)],
)
def test_undated_returns_that_are_not_months(returns, periods):
    with flagged(f"Set periods_per_year: {periods} for"):
        EquityIndex.fit(returns, shocks="normal")
    model = EquityIndex.fit(returns, shocks="normal", periods_per_year=periods)
    assert model.shock.sd == pytest.approx(returns.std(), rel=0.01)
    EquityIndex.fit(returns, shocks="normal", periods_per_year=12)


def test_undated_months_of_shares_and_of_bonds_are_taken():
    EquityIndex.fit(normal(0.008, 0.045, 1800), shocks="normal")
    EquityIndex.fit(normal(0.004, 0.015, 600), shocks="normal")


@pytest.mark.parametrize(
    "make",
    [
        lambda: EquityIndex(shock=Normal(loc=0.7, sd=0.04)),
        lambda: EquityIndex(shock=Normal(loc=7, sd=0.16), periods_per_year=1, steps_per_year=1),
        lambda: EquityIndex(shock=Normal(loc=0.03, sd=0.01), periods_per_year=252),
        lambda: EquityIndex(process=Garch(intercept=0.8, omega=0.0001, arch=0.1)),
        lambda: EquityIndex(process=Garch(omega=0.001, arch=0.1), shock=Normal(loc=0.8)),
        lambda: alm.MGWP(dividend_shock=Stable(alpha=1.7, loc=2, scale=0.05)),
        lambda: LogWalk(shock=Normal(loc=-1, sd=0.1)),
        lambda: ProportionalWalk(shock=Normal(loc=1.5, sd=0.1), floor=0.01),
    ],
)
def test_a_drift_in_percent(make):
    with flagged("fraction") as caught:
        make()
    assert len(caught) == 1


def test_a_skewed_law_is_judged_by_its_median():
    # In this form the mass lies beta * scale * tan(pi * alpha / 2) = -0.64 from loc.
    law = Stable(alpha=1.05, beta=1, scale=0.05, loc=0.64, parameterization="S1")
    alm.MGWP(dividend_shock=law)


@pytest.mark.parametrize("transform", ["log-ratio", "diff"])
def test_gross_returns_are_not_levels(transform):
    logs = normal(0.007, 0.04, 120)
    with flagged("use the transform gross-returns"):
        EquityIndex.fit(np.exp(logs), transform=transform, shocks="normal")
    model = EquityIndex.fit(np.exp(logs), transform="gross-returns", shocks="normal")
    assert model.shock.loc == pytest.approx(logs.mean())
    with pytest.raises(ValueError, match="gross-returns"):
        EquityIndex.fit(np.exp(logs))


@pytest.mark.parametrize(("name", "row"), [("rebased.csv", 32), ("split.csv", 42)])
def test_a_break_in_a_file_is_named_by_its_row(samples, name, row):
    with flagged(f"row {row} holds .* a split or a new base"):
        alm.read_series(samples / name, transform="log-ratio")
    alm.read_series(samples / name, transform="log-ratio", missing=[])


@pytest.mark.parametrize("factor", [1 / 7, 1 / 3, 0.6, 2, 4.4, 37, 2500])
def test_breaks_of_any_size(factor):
    index = 50 * np.exp(normal(0.005, 0.04, 120).cumsum())
    EquityIndex.fit(index, transform="log-ratio", shocks="normal")
    index[70:] *= factor
    with flagged("row 71 holds"):
        EquityIndex.fit(index, transform="log-ratio", shocks="normal")


def test_two_splits():
    index = 50 * np.exp(normal(0.005, 0.04, 120).cumsum())
    index[30:] /= 2
    index[90:] /= 2
    with flagged("row (31|91) holds") as caught:
        EquityIndex.fit(index, transform="log-ratio", shocks="normal")
    assert len(caught) == 2


def test_a_fit_that_loses_the_historys_drift(samples):
    history = pd.read_csv(samples / "skewed.csv")
    with flagged(r"13\.[89]% a year, but the history's mean is 5\.7%.*hold loc at 0\.0047"):
        EquityIndex.fit(history, shocks="student-t")
    EquityIndex.fit(history, shocks="student-t", fixed={"loc": history["return"].mean()})


def test_an_exact_name_wins_and_undated_rows_may_be_reversed(samples):
    history = pd.read_csv(samples / "price-twice.csv")
    model = alm.MGWP.fit(history, shocks="normal")
    assert model.mean_yield == pytest.approx(0.044885, abs=1e-6)
    with flagged("newest first. Give a column 'year'"):
        alm.MGWP.fit(history[::-1][["price", "dividend"]], shocks="normal")
    assert alm.MGWP.fit(history[::-1], shocks="normal") == model
