"""Sheets of xlsx and xls workbooks as rows of text, with the cells whose value is unknown."""

import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from stochalm._support import require_extra
from stochalm._tables.cell_formats import formatted
from stochalm._tables.dates import is_date
from stochalm._tables.messages import quoted
from stochalm._tables.names import key
from stochalm._tables.numbers import Number1904, StoredNumber, is_number
from stochalm._tables.options import TooLargeError, check_size
from stochalm._tables.text import Row
from stochalm._tables.typed import FileFormat, cell_text

UNCALCULATED = "the formula has no stored value; open the workbook, recalculate and save it"
_MERGED = "the cell is merged with another, so it has no value of its own; unmerge and fill it"
_LAST_ROW = 1_048_576


@dataclass(frozen=True)
class UnknownCells:
    """Cells that look empty but are not. Rows count from 1 and columns from 0."""

    rows: range
    columns: range
    cause: str


@dataclass(frozen=True)
class Sheet:
    """A sheet's cells. Only a sheet that may be the one wanted has its ``rows`` read."""

    title: str
    hidden: bool
    rows: list[Row]
    unknown: list[UnknownCells]


def read_sheet(path: Path, kind: FileFormat, wanted: str | None, notes: list[str]) -> Sheet:
    """The sheet that was asked for, or the only visible one that holds a table."""
    require_extra("openpyxl" if kind == "xlsx" else "xlrd", "excel")
    try:
        # The libraries warn of styles and extensions that have no bearing on the values.
        with warnings.catch_warnings(action="ignore"):
            sheets = list((_xlsx_sheets if kind == "xlsx" else _xls_sheets)(path, wanted))
    except (TooLargeError, MemoryError):
        raise
    except Exception:  # On a damaged file the libraries raise errors of every type.
        raise ValueError(
            f"{path} is a damaged workbook, one with a password, or another kind of file; save "
            "it as xlsx or CSV"
        ) from None
    choices = [sheet for sheet in sheets if _is_wanted(sheet.title, sheet.hidden, wanted)]
    choices = [sheet for sheet in choices if sheet.title == wanted] or choices
    if not choices:
        lack = "visible sheet" if wanted is None else f"sheet {wanted!r}"
        raise ValueError(f"{path} has no {lack}; it has {_listed(sheets)}")
    tables = choices if wanted is not None else [s for s in choices if _holds_table(s.rows)]
    tables = tables or [s for s in choices if any(any(map(is_number, r)) for _, r in s.rows[:200])]
    if len(tables) > 1:
        raise ValueError(
            f"{path} has tables on several sheets: {_listed(tables)}; choose one with sheet "
            "(--sheet)"
        )
    hidden = [sheet for sheet in sheets if sheet.hidden and wanted is None]
    if hidden and not tables:
        raise ValueError(
            f"{path} has no table on a visible sheet; choose one of {_listed(hidden)} with sheet "
            "(--sheet)"
        )
    chosen = (tables or choices)[0]
    if len(choices) > 1:
        which = "visible one" if hidden else "one"
        notes.append(f"Read sheet {quoted(chosen.title)}, the only {which} that holds a table.")
    return chosen


def _is_wanted(title: str, hidden: bool, wanted: str | None) -> bool:
    return not hidden if wanted is None else key(title) == key(wanted)


def _listed(sheets: Iterable[Sheet]) -> str:
    return ", ".join(quoted(sheet.title) + " (hidden)" * sheet.hidden for sheet in sheets)


def _holds_table(rows: list[Row]) -> bool:
    """Five rows with numbers, or two labels side by side that each have a value beneath."""
    filled = [cells for _, cells in rows[:200] if any(cells)]
    values = [[is_number(cell) or is_date(cell) for cell in cells[:50]] for cells in filled]
    if sum(any(map(is_number, cells[:50])) for cells in filled) >= 5:
        return True
    return any(
        sum(bool(c) and not a and b for c, a, b in zip(cells, above, below, strict=False)) > 1
        for cells, (above, below) in zip(filled, pairwise(values), strict=False)
    )


def _shown(value: object, number_format: str, from_1904: bool) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    return formatted(value, number_format, Number1904 if from_1904 else StoredNumber)


def _merged(rows: range, columns: range) -> list[UnknownCells]:
    """All of a merged range but its first cell."""
    return [UnknownCells(rows[1:], columns, _MERGED), UnknownCells(rows[:1], columns[1:], _MERGED)]


def _xlsx_sheets(path: Path, wanted: str | None) -> Iterator[Sheet]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        check_size(f"{path}, unpacked,", size=sum(f.file_size for f in archive.infolist()))
        settings = (
            archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        )
    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    with (
        path.open("rb") as stream,
        closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book,
    ):
        for sheet in book.worksheets:
            hidden = sheet.sheet_state != "visible"
            if not _is_wanted(sheet.title, hidden, wanted):
                yield Sheet(sheet.title, hidden, [], [])
                continue
            # openpyxl's streaming reader shows neither merged ranges nor absent values.
            with sheet._get_source() as source:  # type: ignore[attr-defined]  # noqa: SLF001
                unknown = _xlsx_unknown(source.read(), awaits_calculation)
            yield Sheet(sheet.title, hidden, list(_xlsx_rows(path, sheet)), unknown)


def _xlsx_rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a size smaller than the table
    count, from_1904 = 0, sheet.parent.epoch.year == 1904
    for number, row in enumerate(sheet.rows, 1):
        check_size(path, cells=(count := count + len(row)))
        if number > _LAST_ROW:
            raise zipfile.BadZipFile
        yield (
            number,
            ["" if c.value is None else _shown(c.value, c.number_format, from_1904) for c in row],
        )


def _xlsx_unknown(xml: bytes, awaits_calculation: bool) -> list[UnknownCells]:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    if not re.search(rb"<(\w+:)?(f|mergeCell)[\s/>]", xml):
        return []
    unknown: list[UnknownCells] = []
    formulas: list[tuple[UnknownCells, str | None]] = []
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}mergeCell"):
            left, top, right, bottom = (
                int(e or 1) for e in range_boundaries(element.attrib["ref"])
            )
            unknown += _merged(range(top, bottom + 1), range(left - 1, right))
        elif element.tag.endswith("}row"):
            row, column = int(float(element.get("r", row + 1))), 0
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
                stored = cell.findtext("{*}v")
                is_empty_text = stored == "" and cell.get("t") == "str"
                if cell.find("{*}f") is not None and not is_empty_text:
                    place = range(row, row + 1), range(column - 1, column)
                    formulas.append((UnknownCells(*place, UNCALCULATED), stored))
            element.clear()
    # Some programs store 0 for every formula, and leave the spreadsheet to calculate on opening.
    # Where they were given values for a column, a few zeros among them are true ones.
    zeros = Counter(cells.columns for cells, stored in formulas if stored == "0")
    others = Counter(cells.columns for cells, stored in formulas if stored and stored != "0")
    unfilled = {x for x in zeros if awaits_calculation and others[x] <= max(1, zeros[x] / 10)}
    return unknown + [
        cells
        for cells, stored in formulas
        if not stored or (stored == "0" and cells.columns in unfilled)
    ]


def _xls_sheets(path: Path, wanted: str | None) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, logfile=io.StringIO()
    )
    formats = [getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list]

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return cell_text(moment if cell.value >= 1 else moment.time())
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return _shown(cell.value, formats[cell.xf_index], bool(book.datemode))

    for sheet in book.sheets():
        rows, unknown = [], []
        if _is_wanted(sheet.name, bool(sheet.visibility), wanted):
            check_size(path, cells=sheet.nrows * sheet.ncols)
            rows = [(i + 1, list(map(text, sheet.row(i)))) for i in range(sheet.nrows)]
            for top, bottom, left, right in sheet.merged_cells:
                unknown += _merged(range(top + 1, bottom + 1), range(left, right))
        yield Sheet(sheet.name, bool(sheet.visibility), rows, unknown)
