"""One column of a table in date order, as it is or as changes from row to row."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm._tables.calendar import days_between, long_gaps, periods_per_year
from stochalm._tables.dates import Dates
from stochalm._tables.messages import counted, quoted
from stochalm._tables.options import missing_codes
from stochalm._tables.slips import breaks, growth_base
from stochalm._tables.table import InputTable

Transform: TypeAlias = Literal[
    "none", "diff", "log-ratio", "returns", "percent-returns", "gross-returns"
]

#: The transforms that take simple returns to log returns.
RETURN_TRANSFORMS = ("returns", "percent-returns", "gross-returns")
# The codes -99 and -99.99 become returns such as this once they are divided by 100.
_NEARLY_ALL = -0.99
_CONFIRM = "set missing (--missing) to [] (none)"


def highest_usual_return(periods_per_year: float | None) -> float:
    """A typical return beyond this fraction is more likely in percent: 0.4 a year, 0.12 a month."""
    return float(0.4 / np.sqrt(min(periods_per_year or 1, 12)))


@dataclass(frozen=True)
class Series:
    """``values`` are finite. A change bears the date of its end.

    ``positions`` are the table's rows, from 0, to which the values belong. ``notes`` say what was
    skipped or assumed, and ``warnings`` name the values that look like slips.
    """

    name: str
    transform: Transform
    values: Array
    dates: Dates | None
    positions: NDArray[np.intp]
    notes: list[str]
    warnings: list[str]

    @classmethod
    def from_table(cls, table: InputTable, column: str | None, transform: Transform) -> Self:
        """The column that ``InputTable.choose`` takes, checked and transformed."""
        if transform not in get_args(Transform):
            known = ", ".join(get_args(Transform))
            raise ValueError(f"transform must be one of {known}, not {transform!r}")
        table = table.in_date_order()
        name = table.choose(column)
        cells, warnings = table.observations(name)
        present = np.flatnonzero(~np.isnan(cells))
        if not present.size:
            raise ValueError(f"{table.grid.source}: column {quoted(name)} has no values")
        values, notes = cells[present], list(table.notes)
        if missing := len(cells) - len(values):
            row = table.grid.rows[int(np.argmax(np.isnan(cells)))]
            notes.append(f"Skipped {counted(missing, 'missing value')} (the first in row {row}).")
        if transform in RETURN_TRANSFORMS:
            values = _log_returns(table, name, cells, transform, warnings)[present]
        elif transform != "none":
            values = _changes(table, name, cells, transform)
            warnings += _doubt_levels(table, name, cells[present])
            if transform == "log-ratio":
                warnings += doubt_breaks(table, name, cells, warnings)
            if table.dates is not None:
                notes += _gap_notes(table.dates[present])
            present = present[1:]
        dates = None if table.dates is None else table.dates[present]
        return cls(name, transform, values, dates, present, notes, warnings)

    def periods_per_year(self) -> float | None:
        """How many values a year holds, or None without regular dates."""
        return None if self.dates is None else periods_per_year(self.dates)


def _changes(table: InputTable, name: str, cells: Array, transform: Transform) -> Array:
    if transform == "log-ratio" and (cells <= 0).any():
        position = int(np.argmax(cells <= 0))
        raise table.error(
            position,
            name,
            f"{quoted(table.text(name)[position])} is not positive, so it has no log ratio; "
            "use the transform diff, or returns if the values are simple returns",
        )
    present = np.flatnonzero(~np.isnan(cells))
    with np.errstate(over="ignore"):
        changes = np.diff(np.log(cells[present]) if transform == "log-ratio" else cells[present])
    if not np.isfinite(changes).all():
        position = int(present[np.argmin(np.isfinite(changes)) + 1])
        raise table.error(position, name, "the change from the row before is too large")
    return changes


def _doubt_levels(table: InputTable, name: str, levels: Array) -> list[str]:
    if (base := growth_base(levels)) is None or missing_codes(table.options) == []:
        return []
    remedy = "use" if base == 1 or table.in_percent(name) else "divide them by 100 and use"
    return [
        f"The values in {quoted(name)} scatter about {base}, as gross returns do, but were read as "
        f"levels; {remedy} the transform gross-returns, or {_CONFIRM} if they are levels."
    ]


def doubt_breaks(table: InputTable, name: str, levels: Array, slips: list[str]) -> list[str]:
    """A warning for each step that looks like a split or a new base, unless a slip explains it."""
    if missing_codes(table.options) == []:
        return []
    present = np.flatnonzero(levels > 0)
    steps = np.diff(np.log(levels[present]))
    if table.dates is not None and steps.size:
        steps[long_gaps(table.dates[present])] = 0
    doubts = []
    for at in breaks(steps):
        rows = [table.grid.rows[i] for i in present[at : at + 2]]
        before, after = levels[present[at : at + 2]]
        if not any(f"row {row} holds" in slip for row in rows for slip in slips):
            doubts.append(
                f"In column {quoted(name)}, row {rows[1]} holds {after:g} after {before:g}, a step "
                "far beyond the others, as a split or a new base would give. If so, put the "
                f"earlier values on the new base (about {after / before:.3g} times); if the move "
                f"is real, {_CONFIRM}."
            )
    return doubts


def _gap_notes(dates: Dates) -> list[str]:
    if len(dates) < 3 or not (gaps := int(long_gaps(dates).sum())):
        return []
    longest = int(np.argmax(days_between(dates)))
    start, end = dates[longest : longest + 2].astype("datetime64[D]")
    changes = counted(gaps, "change")
    return [f"Kept {changes} across a gap in the dates (the longest from {start} to {end})."]


def _log_returns(
    table: InputTable, name: str, cells: Array, transform: Transform, warnings: list[str]
) -> Array:
    """Cells with a percent sign, or under a name that says percent, suit either transform."""
    in_percent = table.in_percent(name)
    marked = in_percent or table.has_percent_signs(name) or table.is_converted(name)
    divided = in_percent if marked else transform == "percent-returns"
    returns = cells / 100 if divided else cells
    advice = "" if marked or divided else "; for returns in percent use percent-returns"
    if transform == "gross-returns":
        returns, divided, advice = returns - 1, False, "; gross returns are near 1, as 1.02 is"
    elif 0.9 < np.nanmedian(returns) < 1.25 and np.nanmin(returns) > 0:
        advice += ", and for 1 plus the return gross-returns"
    if (returns <= -1).any():
        position = int(np.argmax(returns <= -1))
        cause = "is a loss of 100% or more, so it has no log return"
        raise table.error(position, name, f"{quoted(table.text(name)[position])} {cause}{advice}")
    usual = float(np.nanquantile(np.abs(returns), 0.5, method="lower"))
    if usual > highest_usual_return(table.periods_per_year()):
        warnings.append(
            f"The typical return in {quoted(name)} is {usual:.0%}; for levels use the transform "
            f"log-ratio{advice}."
        )
    elif divided:
        warnings += doubt_percent(table, name, cells)
    if (returns <= _NEARLY_ALL).any():
        position = int(np.argmax(returns <= _NEARLY_ALL))
        warnings.append(
            f"In column {quoted(name)}, row {table.grid.rows[position]} is a loss of "
            f"{-100 * returns[position]:g}%; if that marks a missing value, set missing "
            f"(--missing) to {cells[position]:g}."
        )
    return np.log1p(returns)


def doubt_percent(table: InputTable, name: str, percentages: Array) -> list[str]:
    """A warning if returns that are read as percentages look like fractions, as pct_change's do."""
    fractions = np.nanmax(np.abs(percentages)) < 1 and np.nanmin(percentages) < -0.02
    if not fractions or table.has_percent_signs(name):
        return []
    remedy = "rename the column" if table.in_percent(name) else "use the transform returns"
    return [f"No return in {quoted(name)} reaches 1% when read in percent; for fractions {remedy}."]
