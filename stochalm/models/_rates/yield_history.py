"""The history of one yield, checked and reduced to monthly or yearly observations."""

from typing import Literal

import numpy as np

from stochalm._support import Array
from stochalm._tables import CheckedHistory, SpacingError, quoted
from stochalm.models._base import History

_FEWEST_YIELDS = 12
# Yields that stay above this as fractions, or below it in percent, may be in the other unit.
_DOUBTFUL = 0.2


def observed_yields(
    history: History, *, above: float = 0.0
) -> tuple[Array, Literal["year", "month"]]:
    """Yields as fractions, oldest first, and the period between them.

    Of several observations in a month, the last that is not missing stands for it. Each yield
    must be more than ``above``.
    """
    checked = CheckedHistory.of(history)
    yields, dates = _yields(checked), checked.dates
    checked.settle()
    if dates is None:
        raise SpacingError("the history needs a column 'date', to tell months from years")
    known = ~np.isnan(yields)
    yields, months = yields[known], dates[known].astype("datetime64[M]")
    if yields.size:
        last = np.append(months[1:] != months[:-1], True)
        yields, months = yields[last], months[last]
    if yields.size < _FEWEST_YIELDS:
        raise ValueError(
            f"too few points: the history has {yields.size} monthly or yearly yields "
            f"and needs {_FEWEST_YIELDS}"
        )
    if (bad := ~(np.isfinite(yields) & (yields > above))).any():
        need = f"above {above:g}" if above else "positive"
        raise ValueError(
            f"the yield for {months[bad][0]} is {yields[bad][0]:g}; a log change needs it {need}"
        )
    gaps = np.diff(months).astype(int)
    usual = 12 if np.median(gaps) >= 12 else 1
    if (uneven := np.flatnonzero(gaps != usual)).size:
        before, after = months[uneven[0] : uneven[0] + 2]
        raise SpacingError(
            "the history must have a yield for every month or for every year, but after "
            f"{before} the next that is not missing (NaN) is for {after}",
            checked.table.periods_per_year() if np.median(gaps) > 1 else None,
        )
    return yields, "year" if usual == 12 else "month"


def _yields(history: CheckedHistory) -> Array:
    """The column ``yield_pct`` or ``rate``, a study's ``column``, or the values of a Series."""
    if history.column is None and "yield_pct" in history:
        percentages = history.numbers("yield_pct")
        if 0 < np.nanmax(percentages, initial=0) < _DOUBTFUL:
            history.warn("Read the yields as percentages, all below 0.2%; fractions go in 'rate'.")
        return percentages / 100
    if history.column is None and "rate" in history:
        name, rates = "rate", history.numbers("rate")
    elif history.column is not None or history.is_one_series:
        name, rates = history.only_column()
    else:
        cause = "the history needs a column 'rate' in fractions or 'yield_pct' in percent"
        raise history.lacks(cause, "rate", "yield_pct")
    advice = "give percentages as column 'yield_pct'"
    if (rates >= 1).any():
        raise ValueError(
            f"column {quoted(name)} reaches {np.nanmax(rates):g}, which looks like a percentage; "
            f"{advice} (fit.columns.yield_pct in a study)"
        )
    if (rates > _DOUBTFUL).mean() > 0.5:
        history.warn(f"Read {quoted(name)} as fractions, mostly above 20%; {advice}.")
    return rates
