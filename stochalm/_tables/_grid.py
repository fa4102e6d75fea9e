"""From a file of any format to named columns of text."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Self

from stochalm._tables._layout import Layout
from stochalm._tables._messages import counted, quoted
from stochalm._tables._names import calendar_role, key
from stochalm._tables._numbers import is_number
from stochalm._tables._options import ReadOptions, check_options, check_size
from stochalm._tables._text import Row, TextFile, TextRows
from stochalm._tables._typed import cell_text, file_format, parquet_columns, workbook_rows

if TYPE_CHECKING:
    import pandas as pd

_CELLS_A_PIECE = 100_000
_FEWEST_ACROSS = 10


@dataclass(frozen=True)
class Grid:
    source: str
    columns: Mapping[str, Sequence[str]]
    rows: Sequence[int]
    """Each row's number in the file."""
    labels: dict[str, list[str]]
    """All that is written above each column, by which it can also be asked for."""
    separator: str | None = None
    has_header: bool = True

    @classmethod
    def from_columns(cls, source: str, columns: Sequence[tuple[str, Sequence[str]]]) -> Self:
        if not columns or not columns[0][1]:
            raise ValueError(f"{source} has no rows of numbers")
        header = [name for name, _ in columns]
        names = _distinct(header)
        return cls(
            source,
            {name: cells for name, (_, cells) in zip(names, columns, strict=True)},
            range(1, len(columns[0][1]) + 1),
            {name: [label] for name, label in zip(names, header, strict=True)},
        )

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> Self:
        if frame.index.name is not None or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(allow_duplicates=True)
        cells = frame.astype(object).where(frame.notna(), None)
        columns = [(str(name), list(map(cell_text, column))) for name, column in cells.items()]
        return cls.from_columns("the table", columns)

    @classmethod
    def from_rows(
        cls, source: str, layout: Layout, rows: Sequence[Row], separator: str | None
    ) -> Self:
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
        titles_aside = [
            row
            for row in layout.above
            if sum(map(bool, row[1])) > 1 or row[0] + 1 == layout.first_row
        ]
        above = [
            [cells[i] for _, cells in titles_aside if cells[i:] and cells[i]]
            for i in range(len(columns))
        ]
        # Some exports name the date column on a line of its own, under the other names.
        if above[0] and calendar_role(above[0][-1]) and not calendar_role(header[0]):
            header[0] = above[0][-1]
        names = _distinct(header)
        kept = [i for i, cells in enumerate(columns) if header[i] or any(cells)]
        return cls(
            source,
            {names[i]: columns[i] for i in kept},
            numbers,
            {names[i]: above[i] for i in kept},
            separator,
            bool(layout.header),
        )

    def take(self, positions: list[int]) -> Self:
        columns = {name: [cells[i] for i in positions] for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=[self.rows[i] for i in positions])


def _distinct(header: list[str]) -> list[str]:
    """Names on one line, with the column's number where a name is missing or repeated."""
    names = [" ".join(name.split()) for name in header]
    counts = Counter(map(key, names))
    return [
        f"column {i}" if not name else f"{name} (column {i})" if counts[key(name)] > 1 else name
        for i, name in enumerate(names, 1)
    ]


def read_grid(path: Path, options: ReadOptions, notes: list[str]) -> Grid:
    check_options(options)
    kind = file_format(path)
    check_size(path, size=path.stat().st_size)
    if kind == "parquet":
        return Grid.from_columns(str(path), parquet_columns(path, options.get("decimal")))
    if kind == "xlsx":
        layout = Layout(str(path), workbook_rows(path, options, notes), notes)
        return Grid.from_rows(str(path), layout, list(layout.body()), None)
    file = TextFile.inspect(path, options, notes)
    check_size(path, cells=file.count_cells())
    with file.open() as stream:
        layout = Layout(str(path), TextRows(file, stream), notes)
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


def read_grid_pieces(path: Path, options: ReadOptions, notes: list[str]) -> Iterator[Grid]:
    check_options(options)
    if file_format(path) != "text":
        yield read_grid(path, options, notes)
        return
    file = TextFile.inspect(path, options, notes)
    with file.open() as stream:
        text = TextRows(file, stream)
        layout = Layout(str(path), text, notes, totals=False)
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
