"""Finkelstein's (1997) estimates for the UK residuals, by Koutrouvelis's regression."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import stablecore as sc
from stablecore import diagnostics
from stochalm import MGWP, datasets
from validation.check import Check, pinned, published

# The thesis's series, and its assumed growth of dividends for each.
_SERIES = {
    "DEZ": ("uk-dezoete", 0.04),
    "FTAJUN": ("uk-fta-june", 0.04),
    "HYBRID": ("uk-hybrid", 0.055),
}
_PERSISTENCE, _MEAN_YIELD = 0.6, 0.05

# Half a unit in the last place printed, and a little for the thesis's own stopping rule.
_TOLERANCES = (0.0075, 0.0075, 0.00075)


def residuals(series: str) -> NDArray[np.float64]:
    """The shocks to dividends (a label ending in D) or to yields (in Y)."""
    name, growth = _SERIES[series[:-1]]
    table = datasets.load(name)
    if series.endswith("D"):
        return np.asarray(np.diff(np.log(table["dividend"].dropna())) - growth, dtype=np.float64)
    excess = np.log(table["yield_pct"].dropna().to_numpy(float) / 100 / _MEAN_YIELD)
    return np.append(0.0, excess[1:] - _PERSISTENCE * excess[:-1])


def checks() -> Iterator[Check]:
    table = published("finkelstein_estimates").query("section == '3.5.1'")
    for series in ("DEZD", "FTAJUND", "HYBRIDD", "FTAJUNY", "DEZY", "HYBRIDY"):
        rows = table[table["series"] == series]
        row = rows.iloc[-1 if series.startswith("HYBRID") else 0]  # the whole period
        yield from _compare(series, row[["alpha", "beta", "gamma"]].to_numpy(float))
    yield from _moments()
    yield _least_power()


def _estimate(values: NDArray[np.float64], fixed: dict[str, float]) -> NDArray[np.float64]:
    law = sc.fit(values, "koutrouvelis", fixed=fixed, parameterization="GK", K=10, L=10).law
    return np.array([law.alpha, law.beta, law.scale])


def _compare(series: str, printed: NDArray[np.float64]) -> Iterator[Check]:
    values = residuals(series)
    ours = _estimate(values, {"loc": 0})
    detail = "ours {:.3f}, {:.3f}, {:.4f}; ".format(*ours) + "printed {:g}, {:g}, {:g}".format(
        *printed
    )
    if series not in ("DEZY", "HYBRIDY"):
        agree = (np.abs(ours - printed) <= _TOLERANCES).all()
        yield Check(f"{series} alpha, beta, scale", bool(agree), detail)
        return
    # The sign of beta does not reproduce for these two, nor the hybrid series' alpha.
    agree = np.abs(np.abs(ours) - np.abs(printed)) <= _TOLERANCES
    if series == "DEZY":
        yield Check(f"{series} alpha, size of beta, scale", bool(agree.all()), detail)
    else:
        yield Check(f"{series} size of beta, scale", bool(agree[1:].all()), detail)
        yield pinned(f"{series} alpha", ours[0], ["1.801"], paper=f"printed {printed[0]:g}")
    our_beta = "0.267" if series == "DEZY" else "0.715"
    yield pinned(f"{series} beta", ours[1], [our_beta], paper=f"printed {printed[1]:g}")
    centred, free = _estimate(values - values.mean(), {"loc": 0})[1], _estimate(values, {})[1]
    yield Check(
        f"{series} beta has the printed sign once the drift is removed",
        bool(np.sign(centred) == np.sign(free) == np.sign(printed[1])),
        f"the residuals' mean is {values.mean():+.3f}; beta is {centred:.2f} without it, "
        f"and {free:.2f} with a free location",
    )


def _least_power() -> Check:
    """He says in 3.2.5 that the estimates are the same to one significant figure."""
    history = datasets.load("uk-dezoete")
    squares, powers = (
        [model.dividend_growth, model.yield_persistence, model.mean_yield]
        for model in (MGWP.fit(history, shocks="normal", power=p) for p in (2, (1.5, 1.65)))
    )
    half_units = 0.5 * 10 ** np.floor(np.log10(squares))
    return Check(
        "de Zoete growth, persistence and mean yield by least p-th power and by least squares",
        bool((np.abs(np.subtract(powers, squares)) < half_units).all()),
        "{:.4f}, {:.3f}, {:.4f} against {:.4f}, {:.3f}, {:.4f}, ".format(*powers, *squares)
        + "within half a unit of the first figure",
    )


def _moments() -> Iterator[Check]:
    table = published("finkelstein_residual_moments")
    for series in ("DEZD", "FTAJUND", "HYBRIDD", "FTAJUNY", "DEZY", "HYBRIDY"):
        row = table[table["series"] == series].iloc[-1 if series.startswith("HYBRID") else 0]
        found = diagnostics.moments(residuals(series))
        ours = np.array([found.skewness.value, found.excess_kurtosis.value])
        printed = row[["skewness", "excess_kurtosis"]].to_numpy(float)
        yield Check(
            f"{series} skewness, excess kurtosis",
            bool(np.abs(ours - printed).max() <= 0.0015),
            "ours {:.3f}, {:.3f}; printed {:g}, {:g}".format(*ours, *printed),
        )
