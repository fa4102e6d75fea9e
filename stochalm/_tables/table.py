"""A table's cells as text, and the means to take names, numbers and dates from them."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse
from pathlib import Path
from typing import Self, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from stochalm._support import warn
from stochalm._tables.calendar import (
    RepeatedDateError,
    check_unread_dates,
    date_columns,
    oldest_first,
    periods_per_year,
    read_dates,
    sample,
)
from stochalm._tables.dates import Dates, not_a_date
from stochalm._tables.grid import Grid, read_grid
from stochalm._tables.lookup import by_description, by_name, menu, no_such_column
from stochalm._tables.mapping import chosen_rows, values_asked_for, with_fields
from stochalm._tables.marks import borrowed_mark, own_mark
from stochalm._tables.messages import (
    Aside,
    CellError,
    RowsNote,
    UnmappedError,
    counted,
    listed_rows,
    quoted,
    some_of,
)
from stochalm._tables.names import calendar_role, key, says_percent
from stochalm._tables.numbers import (
    StoredColumn,
    is_missing,
    is_number,
    parse_numbers,
    plain_numbers,
)
from stochalm._tables.options import ReadOptions, check_options, missing_codes
from stochalm._tables.rules import Rule
from stochalm._tables.slips import likely_code, slips, with_exact_codes
from stochalm._tables.totals import without_totals
from stochalm._tables.typed import data_columns


@dataclass(frozen=True)
class InputTable:
    """Every refusal names the file, the row, the column and the cause."""

    grid: Grid
    options: ReadOptions
    notes: list[str]
    dates: Dates | None = None
    marks: dict[str, str] = field(default_factory=dict)
    """The decimal mark that each column has shown, which the pieces of a long file share."""
    skipped: Counter[str] = field(default_factory=Counter)
    """The rows left out so far, by reason. The pieces of a long file share this too."""
    headers: Sequence[str] = ()
    """The file's own columns, before ``columns`` and ``ignore`` changed them."""
    rules: Mapping[str, Rule] = field(default_factory=dict)
    """What ``columns`` says of each field that it names, which is now the name of a column."""
    decided: frozenset[str] = frozenset()
    """The headers that the user has dealt with, in ``where`` or ``ignore``."""
    unmapped: "InputTable | None" = None
    """The table before ``columns`` and ``ignore``, all of whose columns may show a decimal mark."""

    @classmethod
    def read(cls, path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Self:
        """The table in a file."""
        notes: list[str] = []
        skipped = Counter[str]()
        grid = read_grid(Path(path), options, notes, skipped)
        return cls(grid, options, notes, skipped=skipped).mapped()

    @classmethod
    def from_data(cls, data: object, **options: Unpack[ReadOptions]) -> Self:
        """The table in a DataFrame, a Series, a dict of columns or an array."""
        check_options(options)
        return cls(Grid.from_columns("the table", data_columns(data)), options, []).mapped()

    def mapped(self, *, whole: bool = True) -> Self:
        """As the options say, and without its totals if it is the ``whole`` table."""
        table: InputTable = replace(self, headers=self.names)
        asked_for = values_asked_for(table)
        # A total may be of all the rows, or of those that where keeps.
        if whole and self.options.get("where"):
            table = without_totals(table, asked_for, final=False)
        table = chosen_rows(table, whole=whole)
        return cast(Self, with_fields(without_totals(table, asked_for) if whole else table))

    def header(self, name: str) -> str:
        """What the file calls a column, which ``columns`` may have given the name of a field."""
        rule = self.rules.get(name)
        return " + ".join(rule.headers) if rule and rule.headers else name

    def is_converted(self, name: str) -> bool:
        """Whether ``columns`` has put the column in years, in ones or in fractions."""
        return name in self.rules and self.rules[name].converts

    def take(self, positions: list[int]) -> Self:
        """The rows at these positions."""
        dates = None if self.dates is None else self.dates[positions]
        return replace(self, grid=self.grid.take(positions), dates=dates)

    def __len__(self) -> int:
        return len(self.grid.rows)

    @property
    def names(self) -> list[str]:
        """The columns' names, all different."""
        return list(self.grid.columns)

    def error(self, position: int, name: str, cause: str) -> ValueError:
        """The refusal of the cell at this position in a column."""
        row = self.grid.rows[position]
        return ValueError(
            f"{self.grid.source}, row {row}, column {quoted(self.header(name))}: {cause}"
        )

    def warn(self) -> None:
        """Give the notes that leave a doubt as one warning."""
        settled = (Aside, RowsNote) if "rows" in (self.options.get("expect") or {}) else Aside
        doubts = [note for note in self.notes if not isinstance(note, settled)]
        if any(isinstance(note, RowsNote) for note in doubts):
            doubts.append(f"If the rows are right, say so: expect = {{ rows = {len(self)} }}.")
        if doubts:
            warn(f"{self.grid.source}: {' '.join(doubts)}")

    def find(self, *spellings: str) -> str | None:
        """The name of the column that has the first of these names that any has."""
        mapped = (name for name in spellings if name in self.rules)
        return next(mapped, None) or by_name(self.grid, spellings)

    def require(self, *spellings: str) -> str:
        """As ``find``, but refuses a table without the column."""
        if found := self.find(*spellings):
            return found
        raise self.lacks(spellings[0])

    def lacks(self, wanted: str) -> ValueError:
        """The refusal for a column that the table does not have."""
        return no_such_column(self.grid, wanted)

    def choose(self, wanted: str | None) -> str:
        """The column with this name, number or run of words; else the only numeric one."""
        if wanted is None:
            return self._only_numeric()
        gives = (name for name, rule in self.rules.items() if rule.headers == (wanted,))
        if found := next(gives, None) if wanted not in self.names else None:
            return found
        if found := by_description(self.grid, str(wanted)):
            return found
        raise self.lacks(str(wanted))

    def _only_numeric(self) -> str:
        if self.grid.dates_across:
            raise ValueError(self.grid.dates_across)
        names = self.numeric_names()
        names = [name for name in names if name in self.rules] or names
        if len(names) == 1:
            return names[0]
        varying = [name for name in names if len(set(self.grid.columns[name]) - {""}) > 1]
        if len(choices := varying or names) == 1:
            return choices[0]
        if not names:
            raise ValueError(f"{self.grid.source} has no column of numbers")
        raise UnmappedError(
            f"{self.grid.source} has several numeric columns; choose one with column (--column), "
            "by name or number:" + menu(self.grid, choices)
        )

    @cached_property
    def date_names(self) -> list[str]:
        """The columns that together give each row's date."""
        if "date" in self.rules:
            return ["date"]
        stored = [name for name in self.grid.stored_dates if len(set(self.grid.columns[name])) > 1]
        if stored:
            return [max(stored, key=lambda name: len(set(self.grid.columns[name])))]
        columns = self.grid.columns
        is_bare = len(columns) == 1 and isinstance(columns[self.names[0]], StoredColumn)
        return [] if is_bare else date_columns(columns)

    def holds_numbers(self, name: str) -> bool:
        """Whether most filled cells are numbers, or all are formulas that may be."""
        column = self.grid.columns[name]
        if name in self.grid.unusable and not any(column):
            return True
        if isinstance(column, StoredColumn):
            return not np.isnan(column.values).all()
        cells = list(filterfalse(is_missing, sample(column)))
        cells = cells or sample(list(filterfalse(is_missing, column)))
        return 2 * sum(map(is_number, cells)) >= len(cells) > 0

    def numeric_names(self) -> list[str]:
        """The columns of numbers, other than dates and those that count the rows."""
        names = [n for n in self.names if n not in self.date_names and self.holds_numbers(n)]
        return [name for name in names if not self._counts_rows(name)] or names

    def _counts_rows(self, name: str) -> bool:
        cells = self.grid.columns[name]
        if calendar_role(name) or not all(map(str.isdecimal, cells)):
            return bool(calendar_role(name))
        return len(cells) > 2 and set(np.diff(np.sort(np.array(cells, dtype=float)))) == {1}

    def _cells(self, name: str) -> Sequence[str]:
        if name in self.grid.unusable:
            raise ValueError(self.grid.unusable[name])
        return self.grid.columns[name]

    def text(self, name: str) -> list[str]:
        """The column as it is written."""
        return list(self._cells(name))

    def has_percent_signs(self, name: str) -> bool:
        """Whether any cell of the column is written as a percentage."""
        cells = self.grid.columns[name]
        return not isinstance(cells, StoredColumn) and "%" in "".join(cells)

    def in_percent(self, name: str) -> bool:
        """Whether the column's name, or a unit in its header, says that it holds percentages."""
        units = [label for label in self.grid.labels.get(name, []) if len(label.split()) <= 3]
        return not self.is_converted(name) and any(map(says_percent, [self.header(name), *units]))

    def counts_months(self, name: str) -> bool:
        """Whether a row of units says that a column of years is in months. It may say no other."""
        for label in self.grid.labels.get(name, []):
            unit = key(label).removeprefix("in").removesuffix("s")
            if unit in ("month", "mth", "mo"):
                return True
            if unit in ("quarter", "qtr", "week", "day"):
                raise ValueError(
                    f"{self.grid.source}: column {quoted(name)} counts {quoted(label)}; give the "
                    "time in years or months"
                )
        return False

    def numbers(
        self, name: str, *, complete: bool = False, copy: bool = True
    ) -> NDArray[np.float64]:
        """The column as floats. A missing value is NaN, or refused if it must be ``complete``.

        Without a ``copy``, the caller must not change them.
        """
        cells = self._cells(name)
        if isinstance(cells, StoredColumn):
            values = cells.values.copy() if copy else cells.values
        else:
            values = self._parsed(name)
        if not self.is_converted(name) and (codes := missing_codes(self.options)):
            values = np.where(np.isin(self._as_written(name, values), codes), np.nan, values)
        if complete and np.isnan(values).any():
            raise self.error(int(np.argmax(np.isnan(values))), name, "the value is missing")
        return values

    def _parsed(self, name: str) -> NDArray[np.float64]:
        cells = self.grid.columns[name]
        with self._located(name):
            mark = self.options.get("decimal") or self._decimal_mark(name)
            if (values := plain_numbers(cells, mark)) is not None:
                return values
            return parse_numbers(cells, mark, in_percent=self.in_percent(name))

    def _as_written(self, name: str, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The numbers before any percent sign made fractions of them."""
        if self.in_percent(name) or not self.has_percent_signs(name):
            return with_exact_codes(values, missing_codes(self.options) or ())
        with np.errstate(over="ignore"):
            signed = ["%" in cell for cell in self.grid.columns[name]]
            return np.where(signed, (100 * values).round(9), values)

    def note_percent_signs(self, name: str) -> None:
        """Note that 5% was read as 0.05, for a caller that leaves the values in that unit."""
        if self.has_percent_signs(name) and not self.in_percent(name):
            self.note(f"Read the percentages in {quoted(name)} as fractions: 5% is 0.05.")

    def check_codes(self, name: str, values: NDArray[np.float64]) -> None:
        """Refuse a number that surely stands for a missing value, and note one that may."""
        written = self._as_written(name, values)
        known = written[~np.isnan(written)]
        if not known.size or missing_codes(self.options) == []:
            return
        if found := likely_code(known):
            code, sure = found
            places = np.flatnonzero(written == code)
            rows = listed_rows([self.grid.rows[i] for i in places.tolist()])
            advice = f"set missing (--missing) to {code:.10g}"
            if sure:
                raise ValueError(
                    f"{self.grid.source}, {rows}, column {quoted(name)}: {code:.10g} looks like a "
                    f"code for a missing value; {advice} to leave it out, or to [] (none) if it is "
                    "a true value"
                )
            holds = "holds" if places.size == 1 else "hold"
            self.note(
                f"{rows.capitalize()} {holds} {code:.10g}; if that marks a missing value, {advice}."
            )

    def observations(self, name: str) -> tuple[NDArray[np.float64], list[str]]:
        """``numbers`` for a column that runs through time, with a warning for each likely slip."""
        if self.grid.dates_across and (not name.replace(" ", "").isalpha() or "column" in name):
            raise ValueError(self.grid.dates_across)
        values = self.numbers(name)
        self.note_percent_signs(name)
        self.check_codes(name, values)
        known = np.flatnonzero(~np.isnan(values))
        return values, [
            f"In column {quoted(name)}, row {self.grid.rows[known[at]]} holds "
            f"{self.grid.columns[name][known[at]]}, {cause}."
            for at, cause in slips(values[known])
        ]

    @cached_property
    def _marks_shown(self) -> set[str]:
        numeric = [n for n in self.names if n not in self.date_names and self.holds_numbers(n)]
        return {mark for name in numeric if (mark := own_mark(self.grid, name))}

    def _decimal_mark(self, name: str) -> str:
        if mark := own_mark(self.grid, name) or self.marks.get(name):
            self.marks[name] = mark
            return mark
        mark, note = borrowed_mark(self.grid, name, lambda: (self.unmapped or self)._marks_shown)
        if note:
            self.note(note)
        return mark

    def in_date_order(self) -> Self:
        """The table oldest row first, with its ``dates``; unchanged if it has none."""
        if self.dates is not None:
            return self
        notes = list(self.notes)
        if not self.date_names:
            for name in dict.fromkeys([self.names[0], *filter(calendar_role, self.names)]):
                if not self.holds_numbers(name):
                    with self._located(name):
                        check_unread_dates(name, self.grid.columns[name], notes)
            return replace(self, notes=list(dict.fromkeys(notes)))
        columns = {name: self._cells(name) for name in self.date_names}
        with self._located(self.date_names[0]):
            cells = list(map(" ".join, zip(*columns.values(), strict=True)))
            dates = self.grid.stored_dates.get(self.date_names[0])
            if dates is None:
                dates = read_dates(columns, self.options.get("date_order"), notes)
            elif "" in cells:
                raise not_a_date(cells, cells.index(""))
            try:
                order = oldest_first(dates, cells, self.grid.rows, notes)
            except RepeatedDateError as fault:
                raise CellError(fault.position, fault.cause + self._series_advice(cells)) from None
        grid = self.grid if (np.diff(order) > 0).all() else self.grid.take(order.tolist())
        return replace(self, grid=grid, notes=notes, dates=dates[order])

    def _series_advice(self, dates: list[str]) -> str:
        """How to choose one series, if a column parts the rows into series with distinct dates."""
        if 1.3 * len(set(dates)) > len(dates):
            return ""
        for name in sorted(self.names[:100], key=self.holds_numbers):
            cells = self.grid.columns[name]
            repeats = 2 * len(set(cells)) <= len(cells)
            if repeats and len(set(zip(dates, cells, strict=True))) == len(dates):
                return (
                    f", because column {quoted(name)} holds several series "
                    f"({counted(len(set(cells)), 'value')}: {some_of(cells)}); choose one with "
                    f"where (--where {quoted(f'{name}={cells[0]}', 200)})"
                )
        return "; if the file holds several series, choose one with where (--where COLUMN=VALUE)"

    def periods_per_year(self) -> float | None:
        """How many rows a year holds, or None without regular dates."""
        return None if self.dates is None else periods_per_year(self.dates)

    def note(self, note: str) -> None:
        """Add to the notes, once."""
        if note not in self.notes:
            self.notes.append(note)

    @contextmanager
    def _located(self, name: str) -> Iterator[None]:
        try:
            yield
        except CellError as fault:
            raise self.error(fault.position, name, fault.cause) from None
