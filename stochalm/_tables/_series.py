"""One column of a table in date order, as it is or as changes from row to row."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from stochalm._tables._calendar import days_between, long_gaps, periods_per_year
from stochalm._tables._dates import Dates
from stochalm._tables._messages import counted, quoted
from stochalm._tables._table import Table

Transform: TypeAlias = Literal["none", "diff", "log-ratio"]

_PLACEHOLDERS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


@dataclass(frozen=True)
class Series:
    """``values`` are finite. A change bears the date of its end."""

    name: str
    transform: Transform
    values: NDArray[np.float64]
    dates: Dates | None
    notes: list[str]

    @classmethod
    def from_table(cls, table: Table, column: str | None, transform: Transform) -> Self:
        if transform not in get_args(Transform):
            raise ValueError(f"transform must be none, diff or log-ratio, not {transform!r}")
        name = table.choose(column)
        table = table.in_date_order()
        cells = table.numbers(name)
        present = np.flatnonzero(~np.isnan(cells))
        if not present.size:
            raise ValueError(f"{table.grid.source}: column {quoted(name)} has no values")
        values, notes = cells[present], list(table.notes)
        dates = None if table.dates is None else table.dates[present]
        if missing := len(cells) - len(values):
            row = table.grid.rows[int(np.argmax(np.isnan(cells)))]
            notes.append(f"Skipped {counted(missing, 'missing value')} (the first in row {row}).")
        if (lowest := values.min()) in _PLACEHOLDERS:
            row = table.grid.rows[present[np.argmin(values)]]
            notes.append(f"Row {row} holds {lowest:g}; if that marks a missing value, clear it.")
        if transform == "none":
            return cls(name, transform, values, dates, notes)
        if transform == "log-ratio" and lowest <= 0:
            position = int(present[np.argmax(values <= 0)])
            raise table.error(
                position,
                name,
                f"{quoted(table.text(name)[position])} is not positive, so it has no log ratio; "
                "use the transform diff",
            )
        if dates is not None and len(dates) > 2 and (gaps := int(long_gaps(dates).sum())):
            longest = int(np.argmax(days_between(dates)))
            start, end = dates[longest : longest + 2].astype("datetime64[D]")
            notes.append(
                f"Kept {counted(gaps, 'change')} across a gap in the dates (the longest from "
                f"{start} to {end})."
            )
        with np.errstate(over="ignore"):
            changes = np.diff(np.log(values) if transform == "log-ratio" else values)
        if not np.isfinite(changes).all():
            position = int(present[np.argmin(np.isfinite(changes)) + 1])
            raise table.error(position, name, "the change from the row before is too large")
        return cls(name, transform, changes, None if dates is None else dates[1:], notes)

    def periods_per_year(self) -> float | None:
        return None if self.dates is None else periods_per_year(self.dates)
