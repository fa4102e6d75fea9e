"""Workbooks, Parquet files and data frames, turned into the text that a CSV file would hold."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from stochalm._support import require_extra
from stochalm._tables._messages import quoted
from stochalm._tables._names import key
from stochalm._tables._numbers import is_number
from stochalm._tables._options import ReadOptions, check_size
from stochalm._tables._text import Row

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from pyarrow.parquet import ParquetFile


def file_format(path: Path) -> Literal["xlsx", "parquet", "text"]:
    """Told by the first bytes, because downloads often have the wrong extension."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a file")
    with path.open("rb") as stream:
        signature = stream.read(4)
    return "xlsx" if signature == b"PK\3\4" else "parquet" if signature == b"PAR1" else "text"


def cell_text(value: object, decimal: str | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return str(value).removesuffix(".0").replace(".", decimal or ".")
    if isinstance(value, datetime):
        return str(value.date()) if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    return str(value).strip()


@contextmanager
def open_parquet(path: Path) -> Iterator["ParquetFile"]:
    require_extra("pyarrow", "parquet")
    import pyarrow
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            yield file
    except pyarrow.ArrowException as error:
        raise ValueError(f"{path} is not a readable Parquet file: {error}") from None


def parquet_columns(path: Path, decimal: str | None) -> list[tuple[str, list[str]]]:
    with open_parquet(path) as file:
        check_size(path, cells=file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
    return [
        (name, [cell_text(value, decimal) for value in column.to_pylist()])
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]


def workbook_rows(path: Path, options: ReadOptions, notes: list[str]) -> list[Row]:
    """The rows of the sheet that was asked for, or of the only one with a table."""
    require_extra("openpyxl", "excel")
    import openpyxl

    wanted = options.get("sheet")
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(f"{path}, unpacked,", size=sum(f.file_size for f in archive.infolist()))
        # openpyxl warns of styles and extensions that have no bearing on the values.
        with (
            path.open("rb") as stream,
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
        ):
            titles = [sheet.title for sheet in book.worksheets]
            sheets = {
                sheet.title: list(_sheet_rows(path, sheet, options.get("decimal")))
                for sheet in book.worksheets
                if wanted is None or key(sheet.title) == key(wanted)
            }
    except (zipfile.BadZipFile, KeyError, SyntaxError, EOFError, OSError):
        raise ValueError(
            f"{path} is a damaged workbook or another kind of archive; save the table as xlsx "
            "or CSV"
        ) from None
    if not sheets:
        raise ValueError(f"{path} has no sheet {wanted!r}; it has {_listed(titles)}")
    sizes = {
        title: sum(any(map(is_number, row)) for _, row in rows[:200])
        for title, rows in sheets.items()
    }
    tables = [title for title, size in sizes.items() if size >= min(5, max(sizes.values()))]
    if len(tables) > 1 and sizes[tables[0]]:
        raise ValueError(
            f"{path} has tables on several sheets: {_listed(tables)}; choose one with sheet "
            "(--sheet)"
        )
    if len(sheets) > 1:
        notes.append(f"Read sheet {quoted(tables[0])}, the only one that holds a table.")
    return sheets[tables[0]]


def _listed(titles: Iterable[str]) -> str:
    return ", ".join(map(quoted, titles))


def _sheet_rows(path: Path, sheet: "ReadOnlyWorksheet", decimal: str | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a size smaller than the table
    count = 0
    for number, row in enumerate(sheet.rows, 1):
        check_size(path, cells=(count := count + len(row)))
        cells = []
        for cell in row:
            if isinstance(cell.value, int | float) and _shows_percent(cell.number_format):
                percent = f"{Decimal(str(float(cell.value))).scaleb(2):f}%"
                cells.append(percent.replace(".", decimal or "."))
            else:
                cells.append(cell_text(cell.value, decimal))
        yield number, cells


def _shows_percent(number_format: str) -> bool:
    """A percent sign that is quoted or escaped is decoration, and does not scale the value."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
