"""Runs of rows from a long table, as arrays, whatever the file's format."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from stochalm._scenarios.files.growth import GROWTH_UNITS
from stochalm._scenarios.files.names import (
    SCENARIO_NAMES,
    TIME_NAMES,
    is_rate,
    standard_name,
    steps_named_in,
)
from stochalm._scenarios.files.tables import FilePass
from stochalm._scenarios.files.units import check_codes
from stochalm._support import Array, from_text_cell
from stochalm._tables import (
    InputTable,
    Source,
    TableField,
    account_of,
    name_key,
    open_parquet,
    quoted,
)
from stochalm._tables.grid import Grid
from stochalm._tables.messages import UnmappedError, some_of
from stochalm._tables.numbers import StoredColumn
from stochalm._tables.rules import UNITS
from stochalm._tables.typed import cell_text, file_format

_CELLS_A_BATCH = 2_000_000


@dataclass(frozen=True)
class Piece:
    """Some rows of a long table, with their numbers in the file."""

    rows: NDArray[np.intp]
    ids: NDArray[np.generic]
    time: Array
    series: dict[str, Array]

    def take(self, which: slice | NDArray[np.intp]) -> Self:
        """Some of the rows."""
        series = {name: values[which] for name, values in self.series.items()}
        return replace(
            self, rows=self.rows[which], ids=self.ids[which], time=self.time[which], series=series
        )

    @classmethod
    def join(cls, pieces: Sequence[Self]) -> Self:
        """The rows of several pieces, one after another."""
        return cls(
            np.concatenate([piece.rows for piece in pieces]),
            np.concatenate([piece.ids for piece in pieces]),
            np.concatenate([piece.time for piece in pieces]),
            {name: np.concatenate([p.series[name] for p in pieces]) for name in pieces[0].series},
        )

    def starts(self) -> NDArray[np.intp]:
        """The positions at which the scenario label changes, and 0."""
        return np.flatnonzero(np.append(True, self.ids[1:] != self.ids[:-1]))


def table_pieces(file: FilePass, grids: Iterator[Grid]) -> Iterator[Piece]:
    """The rows in years and fractions, each run of them added to the file's account."""
    sources: list[Source] = []
    for table in file.tables(grids, file.options):
        scenario, clock, *others = sources = sources or _find_sources(file, table)
        ids, time = scenario_labels(table, scenario.name), _numbers(table, clock, complete=True)
        numbers, series = table.grid.rows, {}
        rows = np.arange(numbers[0], numbers[-1] + 1)
        rows = rows if len(rows) == len(numbers) else np.array(numbers)
        for source in others:
            if source.name not in table.names:
                raise table.lacks(source.name)
            unit = _given_unit(table, source.name)
            is_standard, is_growth = bool(standard_name(source.field)), unit in GROWTH_UNITS
            values = _numbers(table, source, complete=is_standard and not is_growth)
            # No step ends at time 0, so a return there may be left out.
            if is_growth and (gaps := np.isnan(values) & (time != 0)).any():
                raise table.error(int(gaps.argmax()), source.name, "the value is missing")
            table.note_percent_signs(source.name)
            if is_standard or is_growth:
                scale = UNITS[unit][1] if unit else source.scale
                check_codes(file.path, rows, table.header(source.name), values, scale)
            series[source.field] = values
        readings = [(scenario, ids[:3].tolist()), (clock, time)]
        file.add(account_of(table, [*readings, *zip(others, series.values(), strict=True)]))
        yield Piece(rows, ids, time, series)


def scenario_labels(table: InputTable, column: str) -> NDArray[np.generic]:
    """Numbers if the file stores them so, and otherwise text."""
    cells = table.grid.columns[column]
    if isinstance(cells, StoredColumn):
        return table.numbers(column, complete=True, copy=False)
    if "" in (labels := table.text(column)):
        raise table.error(labels.index(""), column, "the value is missing")
    return np.array(labels)


def _numbers(table: InputTable, source: Source, *, complete: bool) -> Array:
    values = table.numbers(source.name, complete=complete, copy=False).astype(float, copy=False)
    return values if source.scale == 1 else values / source.scale.denominator


def _given_unit(table: InputTable, column: str) -> str | None:
    return table.rules[column].unit if column in table.rules else None


def _find_sources(file: FilePass, table: InputTable) -> list[Source]:
    """The columns of the scenario, the time and each series: as mapped, or else by their names."""
    keys = {name_key(name): name for name in table.names if name not in table.rules}

    def find(field: str, spellings: Sequence[str]) -> str:
        named = [keys[key] for key in map(name_key, spellings) if key in keys]
        if field not in table.rules and not named:
            raise UnmappedError(
                f"{file.path} has no column {field!r}; its columns are {some_of(table.headers)}. "
                f'Say which it is: columns = {{ {field} = "..." }}. A scenario file has the '
                "columns scenario, time and one for each series, or else one scenario a row"
            )
        return field if field in table.rules else named[0]

    scenario, time = find("scenario", SCENARIO_NAMES), find("time", TIME_NAMES)
    if {"year", "month"} <= keys.keys() and time == keys["year"]:
        raise UnmappedError(
            f"{file.path} has both a year and a month; say which is the time with columns.time"
        )
    clock = _time_source(file, table, time)
    if time not in table.rules and (clock.scale != 1 or {"year", "month"} <= keys.keys()):
        file.notes.append(f"Read the column {quoted(time)} as the time.")
    others = [name for name in table.names if name not in (scenario, time)]
    series = _series_sources(file, table, others)
    file.doubt_unused(table, [scenario, time, *(each.name for each in series)])
    return [Source("scenario", TableField(), scenario), clock, *series]


def _time_source(file: FilePass, table: InputTable, column: str) -> Source:
    unit = _given_unit(table, column)
    source = Source("time", TableField(unit=file.dimension("time", unit)), column)
    if unit:
        return replace(source, unit_is_stated=True)
    try:
        steps = 12 if table.counts_months(column) else steps_named_in(table.header(column))
    except ValueError as error:
        if not (steps := file.steps_per_year):
            raise UnmappedError(
                f"{error}, or set steps_per_year (--steps-per-year) or the unit of columns.time"
            ) from None
    steps = steps or steps_named_in(" ".join(table.grid.labels.get(column, [])[-1:]))
    if not steps and file.steps_per_year:
        steps = 1 if (table.numbers(column, complete=True) % 1).any() else file.steps_per_year
    return replace(source, scale=Fraction(1, steps or 1), unit_is_stated=bool(steps))


def _series_sources(file: FilePass, table: InputTable, columns: list[str]) -> list[Source]:
    is_typed = file_format(file.path) == "parquet"
    found: dict[str, Source] = {}
    mapped, wordy = {standard_name(name) or name for name in table.rules}, []
    for column in columns:
        name = standard_name(column) or from_text_cell(column)
        if column not in table.rules:
            is_rest = file.options.get("ignore") == "rest" and not standard_name(name)
            if name in mapped or is_rest or (column in table.decided and not standard_name(name)):
                continue
            cells = table.grid.columns[column]
            if not (isinstance(cells, StoredColumn) if is_typed else table.holds_numbers(column)):
                wordy.append(column)
                continue
        if name in found:
            raise UnmappedError(
                f"{file.path} has two columns for the series {name}: "
                f"{some_of([found[name].name, column])}. Say which with columns.{name}"
            )
        unit, in_percent = _given_unit(table, column), is_rate(name) and table.in_percent(column)
        declared, scale = TableField(unit=file.dimension(name, unit)), 100 if in_percent else 1
        found[name] = Source(name, declared, column, Fraction(1, scale), bool(unit or in_percent))
    if not found:
        raise UnmappedError(
            f"{file.path} has no series: no column of numbers beside scenario and time"
        )
    if wordy:
        file.notes.append(f"Left out the columns without numbers: {some_of(wordy)}.")
    if own := [quoted(name) for name in found if not standard_name(name)]:
        file.notes.append(f"No bundled product reads the series {', '.join(own[:12])} by default.")
    return list(found.values())


def parquet_grids(path: Path) -> Iterator[Grid]:
    """A Parquet file some rows at a time. Its numbers need no parsing."""
    with open_parquet(path) as file:
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level")]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(f"{path} has two columns named {quoted(repeated[0])}")
        rows = range(1, 1)
        for batch in file.iter_batches(batch_size=_CELLS_A_BATCH // max(1, len(names))):
            rows = range(rows.stop, rows.stop + batch.num_rows)
            columns = {name: _parquet_cells(batch.column(name)) for name in names}
            unusable = {
                name: f"{path}, row {rows[faulty.argmax()]}, column {quoted(name)}: the value is "
                "missing or infinite"
                for name, cells in columns.items()
                if isinstance(cells, StoredColumn) and (faulty := np.isinf(cells.values)).any()
            }
            yield Grid(
                str(path), columns, rows, {name: [name] for name in names}, unusable=unusable
            )


def _parquet_cells(column: Any) -> Sequence[str]:
    from pyarrow import types

    if types.is_floating(column.type) or types.is_decimal(column.type):
        return StoredColumn(column.to_numpy(zero_copy_only=False).astype(float, copy=False))
    if types.is_integer(column.type):  # A label may have more digits than a double holds.
        return StoredColumn(column.to_numpy(zero_copy_only=False))
    if types.is_nested(column.type) or hasattr(column, "storage"):
        return list(map(cell_text, column.to_pylist()))
    coded = column.dictionary_encode()
    texts = [x if isinstance(x, str) else cell_text(x) for x in coded.dictionary.to_pylist()]
    places = coded.indices.cast("int64").fill_null(len(texts)).to_numpy()
    return list(np.array([*texts, ""], dtype=object)[places].tolist())
