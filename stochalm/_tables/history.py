"""The one path from a table, a DataFrame, a Series or a dict to the history that a model fits."""

from collections.abc import Iterator, Mapping
from typing import Self, Unpack

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array, warn
from stochalm._tables.calendar import implied_periods
from stochalm._tables.dates import Dates
from stochalm._tables.history_account import settle_history
from stochalm._tables.messages import MissingColumnError, SpacingError, quoted
from stochalm._tables.names import says_percent
from stochalm._tables.options import ReadOptions
from stochalm._tables.series import Series, Transform, doubt_breaks
from stochalm._tables.table import InputTable


class CheckedHistory(Mapping[str, NDArray[np.generic]]):
    """Columns oldest first, under the names that a model asks for, checked when it asks.

    Parameters
    ----------
    table
        The observations. Rows with dates are put in order.
    column, transform
        For a model of one series: which column it is, and what turns it into the model's values.
    """

    def __init__(
        self,
        table: InputTable,
        *,
        column: str | None = None,
        transform: Transform | None = None,
    ) -> None:
        self.table = table.in_date_order()
        self.column = None if column is None else self.table.choose(column)
        self.transform = transform
        #: What the model has read: names of columns, and the words 'column' and 'transform'.
        self.used: set[str] = set()
        #: Whether the history came as one series, whose name therefore does not matter.
        self.is_one_series = False
        self._values: dict[str, Array] = {}
        self._warned: set[str] = set()
        # Each column that has been read, and the model's name for it if it has one.
        self._read: dict[str, str] = {}
        self._is_settled = False

    @classmethod
    def of(
        cls,
        history: object,
        *,
        column: str | None = None,
        transform: Transform | None = None,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Its columns, checked. A study's history is so already, and has had these options."""
        if isinstance(history, cls):
            return history
        checked = cls(InputTable.from_data(history, **options), column=column, transform=transform)
        checked.is_one_series = getattr(history, "ndim", None) == 1
        return checked

    @property
    def dates(self) -> Dates | None:
        """The date of each row, if the table has dates."""
        return self.table.dates

    def _own_name(self, name: str) -> str | None:
        column = self.table.find(name)
        return None if column in self.table.date_names else column

    def __contains__(self, name: object) -> bool:
        return self.dates is not None if name == "date" else bool(self._own_name(str(name)))

    def __getitem__(self, name: str) -> NDArray[np.generic]:
        if name not in self:
            raise KeyError(name)
        return self.dates if name == "date" and self.dates is not None else self.numbers(name)

    def __iter__(self) -> Iterator[str]:
        if self.dates is not None:
            yield "date"
        yield from self.table.numeric_names()

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def numbers(self, name: str) -> Array:
        """A column, NaN where missing. Percentages are fractions unless ``name`` says percent."""
        column = self._own_name(name)
        if column is None:
            raise self.lacks(f"the history has no {name!r}", name)
        self.used.add(name)
        values, table = self._observations(column), self.table
        self._read[column] = name
        if table.in_percent(column) and not says_percent(name):
            return values / 100
        if says_percent(name) and not table.in_percent(column):
            # Cells with a percent sign or a stated unit have been read as fractions.
            return 100 * values if self.has_percent_signs(column) else values
        return values

    def levels(self, name: str) -> Array:
        """``numbers`` for a price or an index, with a warning of any break in it."""
        values, column = self.numbers(name), self._own_name(name) or name
        slips = [doubt for doubt in self._warned if f"column {quoted(column)}," in doubt]
        self.warn(*doubt_breaks(self.table, column, values, slips))
        return values

    def has_percent_signs(self, name: str) -> bool:
        """Whether the column is surely in fractions, by its percent signs or its stated unit."""
        column = self._own_name(name) or name
        return self.table.has_percent_signs(column) or self.table.is_converted(column)

    def only_column(self) -> tuple[str, Array]:
        """The name and values of the chosen or only column, with percentages as fractions."""
        self.used.add("column")
        name = self.table.choose(self.column)
        self._read[name] = ""
        return name, self._observations(name) / (100 if self.table.in_percent(name) else 1)

    def series(self) -> Series:
        """The chosen or only column after the transform, without its missing values."""
        self.used |= {"column", "transform"}
        series = Series.from_table(self.table, self.column, self.transform or "none")
        self._read[series.name] = ""
        self.warn(*series.warnings)
        return series

    def _observations(self, column: str) -> Array:
        if column not in self._values:
            self._values[column], warnings = self.table.observations(column)
            self.warn(*warnings)
        return self._values[column].copy()

    def periods_per_year(self, *read: str) -> float | None:
        """How many rows a year holds, or None if nothing beside the columns ``read`` says.

        Dates that are irregular, or that cannot be read, raise ``SpacingError``.
        """
        table = self.table
        if self.dates is None:
            own = {self._own_name(name) for name in read} | set(read)
            return implied_periods({n: c for n, c in table.grid.columns.items() if n not in own})
        periods = table.periods_per_year()
        if periods is None and len(self.dates) > 1:
            raise SpacingError("the dates are not evenly spaced, by a day or more", None)
        return periods

    def settle(self) -> None:
        """Once the model has read what it needs, account for the table and check ``expect``."""
        if self._read and not self._is_settled:
            self._is_settled = True
            self.warn(*settle_history(self.table, self._read, self.transform))

    def row(self, position: int) -> int:
        """The number by which the user knows this row."""
        return self.table.grid.rows[position]

    def lacks(self, cause: str, *names: str) -> MissingColumnError:
        """The refusal for a column that is absent under each of these names."""
        own = ", ".join(map(quoted, self.table.names[:40]))
        return MissingColumnError(f"{cause}; its columns are {own}", names)

    def warn(self, *doubts: str) -> None:
        """Warn of each doubt once, however often the history is fitted."""
        for doubt in doubts:
            if doubt not in self._warned:
                self._warned.add(doubt)
                warn(f"{self.table.grid.source}: {doubt}")
