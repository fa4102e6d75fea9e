"""A table's cells as text, and the means to take names, numbers and dates from them."""

import difflib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from pathlib import Path
from typing import TYPE_CHECKING, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from stochalm._support import warn
from stochalm._tables._calendar import (
    check_unread_dates,
    date_columns,
    oldest_first,
    periods_per_year,
    read_dates,
    sample,
)
from stochalm._tables._dates import Dates
from stochalm._tables._grid import Grid, read_grid, read_grid_pieces
from stochalm._tables._messages import CellError, quoted
from stochalm._tables._names import calendar_role, holds_words, key, says_percent
from stochalm._tables._numbers import (
    evident_mark,
    is_missing,
    is_number,
    parse_numbers,
    plain_numbers,
    two_way_position,
)
from stochalm._tables._options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    """Every refusal names the file, the row, the column and the cause."""

    grid: Grid
    options: ReadOptions
    notes: list[str]
    dates: Dates | None = None

    @classmethod
    def read(cls, path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Self:
        notes: list[str] = []
        return cls(read_grid(Path(path), options, notes), options, notes)

    @classmethod
    def read_pieces(cls, path: Path, notes: list[str], options: ReadOptions) -> Iterator[Self]:
        """A long table some rows at a time, with no limit on the size of a text file."""
        for grid in read_grid_pieces(path, options, notes):
            yield cls(grid, options, notes)

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> Self:
        return cls(Grid.from_frame(frame), {}, [])

    def __len__(self) -> int:
        return len(self.grid.rows)

    @property
    def names(self) -> list[str]:
        return list(self.grid.columns)

    def error(self, position: int, name: str, cause: str) -> ValueError:
        row = self.grid.rows[position]
        return ValueError(f"{self.grid.source}, row {row}, column {quoted(name)}: {cause}")

    def warn(self) -> None:
        if self.notes:
            warn(f"{self.grid.source}: {' '.join(self.notes)}")

    def find(self, *spellings: str) -> str | None:
        """The name of the column that has the first of these names that any has."""
        for labels in ({name: [name] for name in self.names}, self.grid.labels):
            for spelling in spellings:
                if found := self._only(spelling, labels, lambda a, b: key(a) == key(b)):
                    return found
        return None

    def require(self, *spellings: str) -> str:
        if found := self.find(*spellings):
            return found
        keys = {key(name): name for name in self.names}
        near = difflib.get_close_matches(key(spellings[0]), keys, n=1)
        hint = f" (the nearest is {quoted(keys[near[0]])})" if near else ""
        raise ValueError(
            f"{self.grid.source} has no column {quoted(spellings[0])}{hint}; its columns are "
            + ", ".join(map(quoted, self.names[:40]))
        )

    def choose(self, wanted: str | None) -> str:
        """The column with this name, number or run of words; else the only numeric one."""
        if wanted is None:
            return self._only_numeric()
        if wanted in self.names:
            return wanted
        if found := self.find(wanted):
            return found
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return self.names[int(wanted) - 1]
        return self._only(wanted, self.grid.labels, holds_words) or self.require(wanted)

    def _only(
        self, wanted: str, labels: Mapping[str, list[str]], matches: Callable[[str, str], bool]
    ) -> str | None:
        found = [name for name in labels if any(matches(text, wanted) for text in labels[name])]
        if len(found) > 1:
            raise ValueError(
                f"{self.grid.source}: {quoted(wanted)} could be any of these columns:"
                + self._menu(found)
            )
        return found[0] if found else None

    def _only_numeric(self) -> str:
        names = self.numeric_names()
        varying = [name for name in names if len(set(self.grid.columns[name]) - {""}) > 1]
        if len(choices := varying or names) == 1:
            return choices[0]
        if not names:
            raise ValueError(f"{self.grid.source} has no column of numbers")
        raise ValueError(
            f"{self.grid.source} has several numeric columns; choose one with column (--column), "
            "by name or number:" + self._menu(choices)
        )

    def _menu(self, names: list[str]) -> str:
        lines = [f"\n{self.names.index(name) + 1:4}  {quoted(name, 200)}" for name in names[:60]]
        return "".join(lines) + (f"\n      and {len(names) - 60} more" if len(names) > 60 else "")

    @cached_property
    def date_names(self) -> list[str]:
        return date_columns(self.grid.columns)

    def holds_numbers(self, name: str) -> bool:
        column = self.grid.columns[name]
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

    def text(self, name: str) -> list[str]:
        return list(self.grid.columns[name])

    def in_percent(self, name: str) -> bool:
        """Whether the column's name, or a unit in its header, says that it holds percentages."""
        units = [label for label in self.grid.labels.get(name, []) if len(label.split()) <= 3]
        return any(map(says_percent, [name, *units]))

    def numbers(self, name: str, *, complete: bool = False) -> NDArray[np.float64]:
        """The column as floats. A missing value is NaN, or refused if it must be ``complete``."""
        cells = self.grid.columns[name]
        with self._located(name):
            mark = self.options.get("decimal") or self._decimal_mark(name)
            values = plain_numbers(cells, mark)
            if values is None:
                values = parse_numbers(cells, mark, in_percent=self.in_percent(name))
                if not self.in_percent(name) and any("%" in cell for cell in cells):
                    self._note(f"Read the percentages in {quoted(name)} as fractions: 5% is 0.05.")
        if complete and np.isnan(values).any():
            raise self.error(int(np.argmax(np.isnan(values))), name, "the value is missing")
        return values

    def _decimal_mark(self, name: str) -> str:
        """Settled by the column, else by the other columns, else by the separator's custom."""
        cells, separator = self.grid.columns[name], self.grid.separator
        joined = "".join(cells)
        if "," not in joined and (separator in (",", None) or "." not in joined):
            return "."
        if evident := evident_mark(sample(cells)) or evident_mark(cells):
            return evident
        position = two_way_position(cells)
        if position is None:
            return "."
        others = {
            evident_mark(sample(column))
            for other, column in self.grid.columns.items()
            if other not in self.date_names
        }
        if len(marks := [mark for mark in others if mark]) == 1:
            return marks[0]
        cell = cells[position]
        seen = "," if "," in cell else "."
        fixed_places = all(seen in each for each in cells if is_number(each))
        if seen == "." and separator != ";":
            return "."
        if separator == "," or (separator == ";" and fixed_places):
            mark = "." if separator == "," else seen
            self._note(
                f"Took {mark!r} as the decimal mark in {quoted(name)}, as in {quoted(cell)}."
            )
            return mark
        raise CellError(
            position,
            f"{quoted(cell)} is ambiguous: {seen!r} could mark decimals or thousands; set "
            "decimal (--decimal) to '.' or ','",
        )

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
        columns = {name: self.grid.columns[name] for name in self.date_names}
        with self._located(self.date_names[0]):
            dates = read_dates(columns, self.options.get("date_order"), notes)
            cells = list(map(" ".join, zip(*columns.values(), strict=True)))
            order = oldest_first(dates, cells, self.grid.rows, notes)
        grid = self.grid if (np.diff(order) > 0).all() else self.grid.take(order.tolist())
        return replace(self, grid=grid, notes=notes, dates=dates[order])

    def periods_per_year(self) -> float | None:
        return None if self.dates is None else periods_per_year(self.dates)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    @contextmanager
    def _located(self, name: str) -> Iterator[None]:
        try:
            yield
        except CellError as fault:
            raise self.error(fault.position, name, fault.cause) from None
