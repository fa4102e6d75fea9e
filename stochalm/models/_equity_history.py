"""A history of prices and dividends, checked and reduced to what the MGWP model describes."""

import math

import numpy as np

from stochalm._support import Array
from stochalm.models._base import History

_FEWEST_YEARS = 12


def log_series(history: History) -> tuple[Array, Array]:
    """Log dividends, and log prospective yields (next year's dividend over the price).

    The first dividend and the last price may be missing, since no yield needs them.
    """
    prices, dividends = _column(history, "price"), _column(history, "dividend")
    if prices.size != dividends.size:
        raise ValueError(f"there are {prices.size} prices but {dividends.size} dividends")
    if prices.size < _FEWEST_YEARS:
        raise ValueError(
            f"too few points: the history has {prices.size} years and needs {_FEWEST_YEARS}"
        )
    _check_annual(history)
    skipped = int(np.isnan(dividends[0]))
    log_prices = _logs(prices[:-1], "price", 0)
    log_dividends = _logs(dividends[skipped:], "dividend", skipped)
    return log_dividends, log_dividends[1 - skipped :] - log_prices


def least_squares(log_dividends: Array, log_yields: Array) -> dict[str, float]:
    """The mean dividend growth, and the regression of each log yield on the one before."""
    before, after = log_yields[:-1], log_yields[1:]
    if np.ptp(before) < 1e-12:
        raise ValueError("cannot fit the yields: dividend over price is constant")
    centred = before - before.mean()
    persistence = float(centred @ after / (centred @ centred))
    if not -1 < persistence < 1:
        raise ValueError(
            f"the yields do not revert to a mean: their fitted persistence is {persistence:.3f}"
        )
    log_mean = float(after.mean() - persistence * before.mean()) / (1 - persistence)
    if log_mean >= 0:
        raise ValueError(
            "the fitted mean yield is above 100%; are price and dividend in the same units?"
        )
    return {
        "dividend_growth": float(np.diff(log_dividends).mean()),
        "mean_yield": math.exp(log_mean),
        "yield_persistence": persistence,
    }


def _column(history: History, name: str) -> Array:
    if isinstance(history, str) or name not in history:
        raise ValueError(f"the history needs columns 'price' and 'dividend', and has no {name!r}")
    try:
        values = np.asarray(history[name], dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"column {name!r} must hold numbers: {error}") from None
    if values.ndim != 1:
        raise ValueError(f"column {name!r} must hold one number a year")
    return values


def _check_annual(history: History) -> None:
    index = getattr(history, "index", None)
    dates = np.asarray(history["date"]) if "date" in history else np.asarray(index)
    if "year" in history:
        years = _column(history, "year")
    elif dates.dtype.kind == "M":
        years = dates.astype("datetime64[D]").astype(float) / 365.25
    elif getattr(index, "name", None) == "year":
        years = np.asarray(index, dtype=float)
    else:
        return
    if (uneven := np.flatnonzero(~(np.abs(np.diff(years) - 1) < 0.05))).size:
        raise ValueError(
            "the history must have one row a year, oldest first, but row "
            f"{uneven[0] + 2} is {np.diff(years)[uneven[0]]:.2g} years after the one before"
        )


def _logs(values: Array, name: str, skipped: int) -> Array:
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        value = values[bad[0]]
        fault = "missing (NaN)" if np.isnan(value) else f"{value:g}, not positive and finite"
        raise ValueError(f"the {name} in row {bad[0] + skipped + 1} is {fault}")
    return np.log(values)
