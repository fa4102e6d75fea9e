"""A user's data file as the history to which a model is fitted."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stochalm._studies.schema import FitTable
from stochalm._tables import Table


class FileHistory(Mapping[str, NDArray[np.generic]]):
    """Columns in date order, under the names that the model asks for, read when it asks."""

    def __init__(self, path: Path, wanted: FitTable) -> None:
        self.table = Table.read(path, **wanted.read_options).in_date_order()
        self._renamed = {name: self.table.choose(own) for name, own in wanted.columns.items()}
        self._rows = _chosen_rows(self.table, wanted)
        #: The names that were read, and those asked for in vain, to explain a mistake.
        self.used: set[str] = set()
        self.absent: list[str] = []

    def _column(self, name: str) -> str | None:
        column = self._renamed.get(name) or self.table.find(name)
        return None if column in self.table.date_names else column

    def __contains__(self, name: object) -> bool:
        if name == "date":
            return self.table.dates is not None
        if self._column(str(name)) is None:
            self.absent.append(str(name))
            return False
        return True

    def __getitem__(self, name: str) -> NDArray[np.generic]:
        if name not in self:
            raise KeyError(name)
        if name == "date" and self.table.dates is not None:
            return self.table.dates[self._rows]
        self.used.add(name)
        column, table = self._column(name) or name, self.table
        values = table.numbers(column)[self._rows]
        if table.in_percent(column) and not table.in_percent(name):
            return values / 100
        if table.in_percent(name) and not table.in_percent(column):
            # Cells with a percent sign have been read as fractions.
            return 100 * values if any("%" in cell for cell in table.text(column)) else values
        return values

    def __iter__(self) -> Iterator[str]:
        if self.table.dates is not None:
            yield "date"
        own = {column: name for name, column in self._renamed.items()}
        yield from (own.get(column, column) for column in self.table.numeric_names())

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _chosen_rows(table: Table, wanted: FitTable) -> NDArray[np.bool_]:
    rows = np.ones(len(table), dtype=bool)
    if wanted.years is None and wanted.month is None:
        return rows
    if table.dates is None:
        raise ValueError("'years' and 'month' choose rows by date, and the data have no dates")
    years, months = np.divmod(table.dates.astype("datetime64[M]").astype(int) + 12 * 1970, 12)
    if wanted.years is not None:
        rows &= (wanted.years[0] <= years) & (years <= wanted.years[1])
    if wanted.month is not None:
        last_of_month = np.diff(12 * years + months, append=-1) != 0
        rows &= (months + 1 == wanted.month) & last_of_month
    if not rows.any():
        raise ValueError(f"'years' and 'month' leave none of the rows of {years[0]}-{years[-1]}")
    return rows
