"""Histories of equities, checked and reduced to what the models describe."""

import numpy as np

from stochalm._support import Array
from stochalm._tables import (
    CheckedHistory,
    Series,
    SpacingError,
    are_levels,
    counted,
    doubt_percent,
    highest_usual_return,
    quoted,
)
from stochalm.models._base import History

_FEWEST_YEARS = 12
_MONTHS = 12
_LOWEST_USUAL_YIELD = 0.002
# No asset's typical log return is more than this in a year, let alone in a month.
_HIGHEST_RETURN = 0.5


def log_series(history: History) -> tuple[Array, Array]:
    """Log dividends, and log prospective yields (next year's dividend over the price).

    The first dividend and the last price may be missing, since no yield needs them.
    """
    checked = CheckedHistory.of(history)
    for name in ("price", "dividend"):
        if name not in checked:
            cause = f"the history needs columns 'price' and 'dividend', and has no {name!r}"
            raise checked.lacks(cause, name)
    if (rows := len(checked.table)) < _FEWEST_YEARS:
        raise ValueError(f"too few points: the history has {rows} years and needs {_FEWEST_YEARS}")
    _check_annual(checked)
    prices, dividends = checked.levels("price"), checked.levels("dividend")
    if checked.has_percent_signs("dividend"):
        raise ValueError("the dividends are percentages; give them in money, as the prices are")
    skipped = int(np.isnan(dividends[0]))
    log_prices = _logs(checked, prices[:-1], "price", 0)
    log_dividends = _logs(checked, dividends[skipped:], "dividend", skipped)
    log_yields = log_dividends[1 - skipped :] - log_prices
    if (usual := np.median(log_yields)) < np.log(_LOWEST_USUAL_YIELD):
        checked.warn(
            f"The typical dividend is {np.exp(usual):.3%} of the price; check that both are in the "
            "same units, and that the dividend is not a yield."
        )
    if checked.dates is None and _seems_reversed(prices, dividends):
        checked.warn(
            "Both the price and the dividend end lower than they start, and there are no dates, so "
            "the rows may be newest first. Give a column 'year' to settle their order."
        )
    return log_dividends, log_yields


def _seems_reversed(prices: Array, dividends: Array) -> bool:
    """Both fall, and nothing shows time running forward, as prices that lead dividends would."""
    if not (0 < prices[-1] < prices[0] and dividends[-1] < dividends[0]):
        return False
    price, dividend = np.diff(np.log([prices, dividends]))
    price, dividend = price - price.mean(), dividend - dividend.mean()
    lead = price[:-1] @ dividend[1:] - price[1:] @ dividend[:-1]
    return bool(lead <= 2 * price.std() * dividend.std() * np.sqrt(price.size))


def _check_annual(history: CheckedHistory) -> None:
    rule = "the history must have one row a year"
    if history.dates is None:
        periods = history.periods_per_year("price", "dividend")
        if periods is None:
            history.table.note("Found no dates, so the rows were taken as years, oldest first.")
        elif periods != 1:
            raise SpacingError(f"{rule}, but its columns count {periods:g} a year", periods)
        return
    steps = np.diff(history.dates) / np.timedelta64(1, "D") / 365.25
    if (uneven := np.flatnonzero(np.abs(steps - 1) >= 0.05)).size:
        raise SpacingError(
            f"{rule}, but row {history.row(uneven[0] + 1)} is {steps[uneven[0]]:.2g} years after "
            "the one before",
            history.table.periods_per_year(),
        )


def _logs(history: CheckedHistory, values: Array, name: str, skipped: int) -> Array:
    if (bad := np.flatnonzero(~(values > 0))).size:
        value = values[bad[0]]
        fault = "missing (NaN)" if np.isnan(value) else f"{value:g}, not positive and finite"
        raise ValueError(f"the {name} in row {history.row(bad[0] + skipped)} is {fault}")
    return np.log(values)


def observed_returns(history: object, periods_per_year: int | None = None) -> tuple[Array, int]:
    """Log returns as fractions, oldest first, and how many of them make a year.

    ``history`` is an array, a Series, a table with one column of numbers, or a study's history.
    Its dates give the period, and must agree with ``periods_per_year`` if that is given. Without
    either the returns are monthly. Daily and weekly returns are compounded to months, unless
    ``periods_per_year`` is their own.
    """
    checked = CheckedHistory.of(history)
    series = checked.series()
    found = checked.periods_per_year(series.name)
    periods = periods_per_year or int(min(found or _MONTHS, _MONTHS))
    values = _as_fractions(checked, series, periods)
    if found is None:
        checked.table.note(f"Found no dates, so took {periods} rows a year, oldest first.")
        if periods_per_year is None:
            checked.warn(*doubt_months(values))
    elif found > _MONTHS == periods:
        return _by_month(checked, series, values), periods
    elif abs(found / periods - 1) > 0.05:
        raise SpacingError(f"the history has {found:g} rows a year, not {periods}")
    return _without_gaps(checked, series, values, periods), periods


def doubt_months(returns: Array) -> list[str]:
    """A warning if undated log returns, taken as months, look like those of days or of years."""
    count = returns.size
    if count < _FEWEST_YEARS:
        return []
    lower, middle, upper = np.quantile(returns, [0.25, 0.5, 0.75])
    size = min(float(upper - lower) / 1.349, float(returns.std()))
    years, volatility = count / _MONTHS, size * _MONTHS**0.5
    # A bond's months are as calm as a share's days, but they grow.
    signs = (years > 100) + (volatility < 0.09) + (abs(_MONTHS * float(returns.mean())) < 0.02)
    if years >= 20 and signs >= 2 and volatility > 0.005:
        other = "252 for trading days, 52 for weeks"
    elif suits_a_year(max(0, abs(middle) - 2.5 * size / count**0.5), size * (1 - count**-0.5)):
        other = "1 for years, 4 for quarters"
    else:
        return []
    return [
        f"With no dates, the {count:,} returns were taken as {years:.0f} years of months, with a "
        f"yearly mean of {_MONTHS * returns.mean():.1%} and a volatility of about "
        f"{volatility:.0%}. Set periods_per_year: {other}, or 12 to confirm."
    ]


def suits_a_year(centre: float, size: float) -> bool:
    """Whether a log return is too large for a month: 30% a year, or a volatility of 35%."""
    return _MONTHS * abs(centre) > 0.3 or _MONTHS**0.5 * size > 0.35


def _as_fractions(history: CheckedHistory, series: Series, periods: int) -> Array:
    """Refuse values that cannot be log returns."""
    values, where = series.values, f"column {quoted(series.name)}"
    if not values.size:
        raise ValueError(f"too few points: {where} has no returns")
    if series.transform in ("none", "diff") and history.table.in_percent(series.name):
        history.warn(*doubt_percent(history.table, series.name, values))
        values = values / 100
    if (usual := float(np.quantile(np.abs(values), 0.5, method="lower"))) > _HIGHEST_RETURN:
        kind = "levels" if are_levels(values) or values.min() > 0 else "percentages"
        raise ValueError(
            f"the values in {where} are typically {usual:.3g}, so they look like {kind}, not log "
            "returns as fractions; use the transform log-ratio for prices, and percent-returns for "
            "simple returns in percent"
            + ", or gross-returns for 1 plus the return"
            * (usual < 1.25)
        )
    if usual > highest_usual_return(periods) and not series.warnings:
        history.warn(f"The typical log return in {where} is {usual:.2g}; it is read as a fraction.")
    elif history.transform is None and are_levels(values):
        history.warn(
            f"Each value in {where} is close to the last, as levels are, but they are read as log "
            "returns; give the transform log-ratio for prices, or none to confirm."
        )
    if history.transform is None:
        history.table.note(
            f"Took {where} as log returns; for simple returns set the transform to returns."
        )
    return values


def _without_gaps(history: CheckedHistory, series: Series, values: Array, periods: int) -> Array:
    """Refuse an absent value among the others, unless the user has named a code for it."""
    table = history.table
    cells = table.numbers(series.name)
    present = np.flatnonzero(~np.isnan(cells))
    absent = np.flatnonzero(np.isnan(cells))
    if len(table.names) > 1:  # A column of a table may start late or end early.
        absent = absent[(present[0] < absent) & (absent < present[-1])]
    if absent.size and periods <= _MONTHS and table.options.get("missing") is None:
        raise table.error(int(absent[0]), series.name, "the value is missing (NaN)")
    if skipped := len(cells) - len(present):
        table.note(f"Skipped {counted(skipped, 'missing value')}.")
    if history.dates is None:
        steps = np.diff(present).astype(float)
    else:
        steps = np.diff(history.dates[present]) / np.timedelta64(1, "D") * periods / 365.25
    if periods > _MONTHS * 5 or not steps.size:  # Days come unevenly in any case.
        return values
    if (early := np.flatnonzero(steps < 0.6)).size:
        row = history.row(present[early[0] + 1])
        raise SpacingError(f"row {row} comes too soon after the one before, for {periods} a year")
    gaps = steps > 1.5
    if gaps.any():
        spanning = len(values) == len(gaps)
        history.warn(
            f"The history has {counted(int(gaps.sum()), 'gap')}, the first before row "
            f"{history.row(present[np.argmax(gaps) + 1])}. "
            + ("The change across a gap is left out." if spanning else "The rest is joined up.")
        )
        return values[~gaps] if spanning else values
    return values


def _by_month(history: CheckedHistory, series: Series, values: Array) -> Array:
    """Each month's sum, but for a first or last month of which the history has only part."""
    if series.dates is None:
        raise SpacingError("the history needs dates")
    days = series.dates.astype("datetime64[D]")
    months, place, counts = np.unique(
        days.astype("datetime64[M]"), return_inverse=True, return_counts=True
    )
    if (gaps := np.flatnonzero(np.diff(months).astype(int) > 1)).size:
        raise SpacingError(f"the history has no return for {months[gaps[0]] + 1}")
    whole = np.ones(len(months), dtype=bool)
    whole[[0, -1]] = counts[[0, -1]] >= 0.8 * np.median(counts)
    history.table.note(f"Compounded the returns to {counted(int(whole.sum()), 'whole month')}.")
    return np.asarray(np.bincount(place, values)[whole], dtype=float)
