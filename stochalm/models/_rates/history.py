"""The history of one yield, checked and reduced to monthly or yearly observations."""

from typing import Literal

import numpy as np

from stochalm._support import Array
from stochalm.models._base import History

_FEWEST_YIELDS = 12


def observed_yields(history: History) -> tuple[Array, Literal["year", "month"]]:
    """Yields as fractions, oldest first, and the period between them.

    Of several observations in a month, the last that is not missing stands for it.
    """
    yields = _column(history)
    if "date" not in history:
        raise ValueError("the history needs a column 'date', to tell months from years")
    dates = np.asarray(history["date"], dtype="datetime64[s]")
    if dates.shape != yields.shape or not (dates[1:] > dates[:-1]).all():
        raise ValueError("the history needs one date for each yield, oldest first, none repeated")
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
    if (bad := ~(np.isfinite(yields) & (yields > 0))).any():
        raise ValueError(
            f"the yield for {months[bad][0]} is {yields[bad][0]:g}; a log change needs it positive"
        )
    gaps = np.diff(months).astype(int)
    usual = 12 if np.median(gaps) >= 12 else 1
    if (uneven := np.flatnonzero(gaps != usual)).size:
        raise ValueError(
            "the history must have a yield for every month or for every year, but after "
            f"{months[uneven[0]]} the next that is not missing (NaN) is for {months[uneven[0] + 1]}"
        )
    return yields, "year" if usual == 12 else "month"


def _column(history: History) -> Array:
    if "yield_pct" in history:
        return np.asarray(history["yield_pct"], dtype=np.float64) / 100
    if "rate" not in history:
        raise ValueError("the history needs a column 'rate' in fractions or 'yield_pct' in percent")
    rates = np.asarray(history["rate"], dtype=float)
    if (rates >= 1).any():
        raise ValueError(
            f"column 'rate' reaches {np.nanmax(rates):g}, which looks like a percentage; "
            "give percentages as column 'yield_pct'"
        )
    return rates
