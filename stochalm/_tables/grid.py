"""From a file of any format to named columns of text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Self

from stochalm._tables.calendar import date_columns
from stochalm._tables.dates import Dates, is_date
from stochalm._tables.layout import Layout, is_total
from stochalm._tables.messages import counted, quoted
from stochalm._tables.names import calendar_role, key
from stochalm._tables.numbers import StoredColumn, is_number
from stochalm._tables.options import ReadOptions, check_options, check_size
from stochalm._tables.text import Row, TextFile, TextRows
from stochalm._tables.typed import TypedColumn, file_format, parquet_columns
from stochalm._tables.workbooks import UNCALCULATED, Sheet, read_sheet

_CELLS_A_PIECE = 100_000
_FEWEST_ACROSS = 10


@dataclass(frozen=True)
class Grid:
    """The cells of a table, by column."""

    source: str
    columns: Mapping[str, Sequence[str]]
    rows: Sequence[int]
    """Each row's number in the file."""
    labels: dict[str, list[str]]
    """All that is written above each column, by which it can also be asked for."""
    separator: str | None = None
    has_header: bool = True
    stored_dates: Mapping[str, Dates] = field(default_factory=dict)
    """The columns that came as dates, and need no parsing."""
    unusable: Mapping[str, str] = field(default_factory=dict)
    """The refusal for each column that has a cell of unknown value, or the wrong length."""
    dates_across: str = ""
    """If dates run across the top, the refusal for a caller that wants a series."""
    titles: Sequence[str] = ()
    """The lines above the header that label no column."""

    @classmethod
    def from_columns(cls, source: str, columns: Sequence[TypedColumn]) -> Self:
        """The grid of columns that have names of their own, as those of a DataFrame do."""
        lengths = Counter(len(cells) for _, cells, _ in columns)
        if not (length := max(lengths, key=lengths.__getitem__, default=0)):
            raise ValueError(f"{source} has no rows of numbers")
        named = dict(zip(_distinct([name for name, _, _ in columns]), columns, strict=True))
        return cls(
            source,
            {
                name: cells if len(cells) == length else [*cells, *[""] * length][:length]
                for name, (_, cells, _) in named.items()
            },
            range(1, length + 1),
            {name: [label] for name, (label, _, _) in named.items()},
            stored_dates={
                name: dates for name, (_, _, dates) in named.items() if dates is not None
            },
            unusable={
                name: f"{source}: column {quoted(name)} has {counted(len(cells), 'value')}, and "
                f"the others have {length:,}"
                for name, (_, cells, _) in named.items()
                if len(cells) != length
            },
        )

    @classmethod
    def from_rows(
        cls,
        source: str,
        layout: Layout,
        rows: Sequence[Row],
        separator: str | None,
        sheet: Sheet | None = None,
    ) -> Self:
        """The grid of a file's rows, under the header that ``layout`` found."""
        numbers, body = [number for number, _ in rows], [cells for _, cells in rows]
        header = list(layout.header)
        if header and len(header[0]) > 1:
            header[0] = header[0].removeprefix("#")
        if separator:
            _check_lengths(source, rows, len(header), separator)
        width = max(len(header), max(map(len, body)))
        check_size(source, cells=width * len(body))
        header += [""] * (width - len(header))
        columns = [[cells[i] if i < len(cells) else "" for cells in body] for i in range(width)]
        labelling = layout.label_rows()
        label_rows = [cells + [""] * (width - len(cells)) for cells in labelling]
        repeats = Counter(map(key, filter(None, header)))
        if max(repeats.values(), default=1) > 1:
            # A label over a group of columns is written above the first of them only.
            place = next((i for i, row in enumerate(label_rows) if row[1:] == header[1:]), 0)
            for row in label_rows[:place]:
                for i in range(1 if repeats[key(header[0])] > 1 else 2, width):
                    row[i] = row[i] or row[i - 1]
        above = [[cells[i] for cells in label_rows if cells[i]] for i in range(width)]
        # Some exports name the date column on a line of its own, under the other names.
        if above[0] and calendar_role(above[0][-1]) and not calendar_role(header[0]):
            header[0] = above[0][-1]
        numbered = _distinct(header)
        stacked = [" ".join(" ".join(dict.fromkeys(labels)).split()) for labels in above]
        counts = Counter(map(key, [*stacked, *numbered]))
        names = [
            stacked[i] if repeats[key(name)] > 1 and counts[key(stacked[i])] == 1 else numbered[i]
            for i, name in enumerate(header)
        ]
        unknown = _unknown_cells(sheet, layout, numbers, width) if sheet else {}
        kept = [i for i, cells in enumerate(columns) if header[i] or any(cells)]
        grid = cls(
            source,
            {names[i]: columns[i] for i in kept},
            numbers,
            {names[i]: above[i] + [numbered[i]] * (names[i] != numbered[i]) for i in kept},
            separator,
            bool(layout.header),
            unusable={
                names[i]: f"{source}, row {row}, column {quoted(names[i])}: {cause}"
                for i, (row, cause) in unknown.items()
            },
            titles=[" ".join(cells) for _, cells in layout.above if cells not in labelling],
        )
        if numbers[0] == layout.first_row:
            return replace(grid, dates_across=_dates_across(grid, layout.header, body))
        return grid

    def take(self, positions: list[int]) -> Self:
        """The rows at these positions."""
        return replace(
            self,
            columns={
                name: cells[positions]
                if isinstance(cells, StoredColumn)
                else [cells[i] for i in positions]
                for name, cells in self.columns.items()
            },
            rows=[self.rows[i] for i in positions],
            stored_dates={
                name: dates[positions]
                for name, dates in self.stored_dates.items()
                if name not in self.unusable
            },
        )


def _distinct(header: list[str]) -> list[str]:
    """Names on one line, with the column's number where a name is missing or repeated."""
    names = [" ".join(name.split()) for name in header]
    counts = Counter(map(key, names))
    names = [
        f"column {i}" if not name else f"{name} (column {i})" if counts[key(name)] > 1 else name
        for i, name in enumerate(names, 1)
    ]
    if len(set(names)) < len(names):
        return [f"{name} (column {i})" for i, name in enumerate(names, 1)]
    return names


def _unknown_cells(
    sheet: Sheet, layout: Layout, numbers: list[int], width: int
) -> dict[int, tuple[int, str]]:
    """For each column of the table with a cell of unknown value, the first such row and why."""
    # A row of nothing but formulas looks empty, so it is not among the rows of data.
    formulas = {cells.rows[0] for cells in sheet.unknown if cells.cause == UNCALCULATED}
    first, last = numbers[0], numbers[-1]
    while first - 1 in formulas and first - 1 > layout.header_row:
        first -= 1
    while last + 1 in formulas and last < len(sheet.rows) and not is_total(sheet.rows[last][1]):
        last += 1
    data = {*numbers, *(row for row in formulas if first <= row <= last)}
    found: dict[int, tuple[int, str]] = {}
    for cells in sheet.unknown:
        inside = range(max(cells.rows.start, first), min(cells.rows.stop, last + 1))
        if row := next((row for row in inside if row in data), None):
            for column in range(cells.columns.start, min(cells.columns.stop, width)):
                found[column] = min(found.get(column, (row, cells.cause)), (row, cells.cause))
    return found


def _dates_across(grid: Grid, header: list[str], body: list[list[str]]) -> str:
    """Dates across the top would be taken for values, and a column for a series."""
    if _are_dates(header):
        dates = header
    elif len(set(filter(None, header))) >= len(body[0]):
        return ""  # Every column has a name of its own, so the first row is data.
    elif _are_dates(body[0]) and len(body) > 1 and not any(map(_are_dates, body[1:5])):
        dates = body[0]
    else:
        return ""
    if date_columns({name: cells[dates is not header :] for name, cells in grid.columns.items()}):
        return ""
    *_, before, last = filter(None, dates)
    return (
        f"{grid.source} has dates across the top, such as {quoted(before)} and {quoted(last)}; "
        "transpose it, so that each series runs down a column"
    )


def _are_dates(row: list[str]) -> bool:
    """Whether most of a row is dates, or years that follow one another."""
    cells = [cell for cell in row[:200] if cell]
    years = [int(cell) for cell in cells if re.fullmatch(r"(1[89]|20)\d\d", cell)]
    if len(years) > 1 and {b - a for a, b in pairwise(years)} in ({1}, {-1}, {5}, {10}):
        return len(years) > 2 or not any(map(is_number, set(cells) - set(map(str, years))))
    dated = [is_date(c) or bool(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])", c)) for c in cells]
    return len(dated) > 2 and all(dated[-3:]) and 2 * sum(dated) > len(dated)


def read_grid(path: Path, options: ReadOptions, notes: list[str], skipped: Counter[str]) -> Grid:
    """The table in a file of any format."""
    check_options(options)
    kind = file_format(path)
    check_size(path, size=path.stat().st_size)
    if kind == "parquet":
        return Grid.from_columns(str(path), parquet_columns(path))
    if kind != "text":
        sheet = read_sheet(path, kind, options.get("sheet"), notes)
        return _sheet_grid(str(path), sheet, notes, skipped)
    file = TextFile.inspect(path, options, notes)
    check_size(path, cells=file.count_cells())
    with file.open() as stream:
        layout = Layout(str(path), TextRows(file, stream), notes, skipped)
        rows = list(layout.body())
    grid = Grid.from_rows(str(path), layout, rows, file.separator)
    if not grid.has_header:
        notes.append(f"Found no header; the data start in row {layout.first_row}.")
        if rows[0][1] == list(map(str, range(len(grid.columns)))):
            notes.append(
                "That row counts from 0, as the header that pandas writes does; if it "
                "is one, give the columns names."
            )
        if len(rows) == 1 and len(row := [cell for cell in rows[0][1] if cell]) >= _FEWEST_ACROSS:
            notes.append("Read the one row as a series.")
            return replace(grid, columns={"row": row}, rows=[rows[0][0]] * len(row), labels={})
    if len(grid.columns) == 1 and not options.get("decimal"):
        cells = next(iter(grid.columns.values()))
        if comma := next((cell for cell in cells if "," in cell and is_number(cell)), None):
            notes.append(f"Read each line, such as {quoted(comma)}, as one number.")
    return grid


def read_rows(path: Path, options: ReadOptions) -> Iterator[Row]:
    """Every row of a text file or a sheet, for a reader that knows the layout itself."""
    check_options(options)
    kind = file_format(path)
    check_size(path, size=path.stat().st_size)
    if kind == "text":
        file = TextFile.inspect(path, options, [])
        check_size(path, cells=file.count_cells())
        with file.open() as stream:
            yield from TextRows(file, stream)
    elif kind != "parquet":
        yield from read_sheet(path, kind, options.get("sheet"), []).rows


def _sheet_grid(source: str, sheet: Sheet, notes: list[str], skipped: Counter[str]) -> Grid:
    formulas = [cells for cells in sheet.unknown if cells.cause == UNCALCULATED]
    if formulas and not any(any(map(is_number, cells)) for _, cells in sheet.rows):
        row, column = formulas[0].rows[0], formulas[0].columns[0] + 1
        raise ValueError(f"{source}, row {row}, column {column}: {UNCALCULATED}")
    layout = Layout(source, sheet.rows, notes, skipped)
    return Grid.from_rows(source, layout, list(layout.body()), None, sheet)


def read_grid_pieces(
    path: Path, options: ReadOptions, notes: list[str], skipped: Counter[str]
) -> Iterator[Grid]:
    """The table some rows at a time if the file is text, and otherwise whole."""
    check_options(options)
    if file_format(path) != "text":
        yield read_grid(path, options, notes, skipped)
        return
    file = TextFile.inspect(path, options, notes)
    with file.open() as stream:
        text = TextRows(file, stream)
        layout = Layout(str(path), text, notes, skipped, totals=False)
        body = layout.body()
        for first in body:
            size = _CELLS_A_PIECE // len(first[1])
            rows = [first, *islice(body, size)]
            grid = Grid.from_rows(str(path), layout, rows, file.separator)
            yield grid
            # Rows that follow on, full of plain numbers, have no layout to be found.
            whole = len(grid.columns) == len(rows[-1][1]) and rows[-1][0] == text.lines_read
            while whole and (columns := text.plain_columns(size + 1, len(grid.columns))):
                numbers = range(grid.rows[-1] + 1, text.lines_read + 1)
                named = dict(zip(grid.columns, columns, strict=True))
                grid = replace(grid, columns=named, rows=numbers)
                layout.last_row = text.lines_read
                yield grid


def _check_lengths(source: str, rows: Sequence[Row], names: int, separator: str) -> None:
    """A row that has gained or lost a cell would put its values under the wrong names."""
    lengths = Counter(len(cells) for _, cells in rows)
    usual, count = lengths.most_common(1)[0]
    if len(lengths) == 1 and usual <= (names or usual):
        return
    # Some programs leave out empty cells at the end of a row, but then many rows are short.
    even = count >= 0.75 * len(rows) and all(row[-1] for _, row in rows if len(row) == usual)
    for number, cells in rows:
        if names and any(cells[names:]):
            raise ValueError(
                f"{source}, row {number}: {len(cells)} cells under {counted(names, 'column name')}"
                f"; a cell that holds {separator!r} needs quotation marks"
            )
        if even and (1 < len(cells) < usual or (not names and any(cells[usual:]))):
            raise ValueError(
                f"{source}, row {number} is ragged: {len(cells)} cells where the other rows have "
                f"{usual}"
            )
