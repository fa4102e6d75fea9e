"""Dates written as plain numbers: 1918, 192607, 19801, 20240131, 1871.1, 45322, 1706659200."""

import re
from collections.abc import Sequence

import numpy as np

from stochalm._tables.dates import Dates, not_a_date, parse_dates
from stochalm._tables.messages import CellError, quoted
from stochalm._tables.numbers import Number1904

_YEAR = r"(?:1[2-9]|2[0-2])\d\d"
_SHAPES = {
    "year": re.compile(rf"{_YEAR}(?:[.,]\d+)?"),
    "compact": re.compile(rf"({_YEAR})(0[1-9]|1[0-2])([0-3]\d)?(?:[.,]0+)?"),
    "month.year": re.compile(rf"(\d\d?)\.({_YEAR})"),
    "serial": re.compile(r"[1-7]\d{4}(?:[.,]\d+)?"),
    "unix": re.compile(r"\d{9,10}(?:000)?"),
}


def numbered_shape(cells: Sequence[str]) -> str | None:
    """The way of numbering dates that most of the cells follow."""
    if _count_quarters(cells):
        return "quarter"
    for shape, form in _SHAPES.items():
        if 2 * sum(bool(form.fullmatch(cell)) for cell in cells) > len(cells):
            return shape
    return None


def _count_quarters(cells: Sequence[str]) -> bool:
    """19804 may be a spreadsheet's day, but days do not keep to the last digits 1 to 4."""
    ends = {cell[-1] for cell in cells if re.fullmatch(rf"{_YEAR}[1-4]", cell)}
    return len(ends) == 4 < len(cells) and all(re.fullmatch(rf"{_YEAR}[1-4]", c) for c in cells)


def parse_numbered_dates(cells: Sequence[str], shape: str, notes: list[str]) -> Dates:
    """The dates in cells of the shape that ``numbered_shape`` found."""
    if shape == "quarter":
        notes.append(f"Read the dates as a year and a quarter, as in {cells[0]}.")
        return parse_dates([cell and f"{cell[:-1]}Q{cell[-1]}" for cell in cells], None, notes)
    parts = []
    for position, cell in enumerate(cells):
        # Spreadsheet days before 1927 have under five digits.
        match = _SHAPES[shape].fullmatch(cell.rjust(5, "1") if shape == "serial" and cell else cell)
        if not match:
            raise not_a_date(cells, position)
        parts.append([part for part in match.groups() if part])
    if shape in ("compact", "month.year"):
        step = 1 if shape == "compact" else -1
        return parse_dates(["-".join(part[::step]) for part in parts], None, notes)
    if shape == "unix":
        seconds = [int(cell[:-3] if len(cell) > 10 else cell) for cell in cells]
        return np.array(seconds, dtype="datetime64[s]")
    texts = [cell.replace(",", ".") for cell in cells]
    if shape == "year":
        return _years(texts, notes)
    elapsed = np.round(86400 * np.array(texts, dtype=float)).astype("timedelta64[s]")
    origin = "1904-01-01" if any(isinstance(cell, Number1904) for cell in cells) else "1899-12-30"
    dates: Dates = np.datetime64(origin, "s") + elapsed
    day = dates[0].astype("datetime64[D]")
    notes.append(f"Read the dates as a spreadsheet's day numbers: {cells[0]} is {day}.")
    return dates


def _years(cells: Sequence[str], notes: list[str]) -> Dates:
    """Whole years, or years with a month, a quarter or a fraction after the point."""
    years = np.array([int(cell[:4]) for cell in cells])
    digits = [cell[5:] for cell in cells]
    fractions = np.array([float(f"0.{text}") for text in digits])
    hundredths = np.round(100 * fractions, 6)
    as_written = np.array([int(text[:9] or 0) for text in digits])
    padded = np.isin(hundredths, range(1, 13))
    if not fractions.any():
        months, reading = np.zeros(len(cells)), None
    elif padded.mean() > 0.8:
        if not padded.all():
            position = int(np.argmin(padded))
            raise CellError(position, f"{quoted(cells[position])} is not a year and a month")
        months, reading = hundredths - 1, "year.month, in which .1 is October"
    elif set(as_written) <= {1, 2, 3, 4}:
        months, reading = 3.0 * (as_written - 1), "year.quarter"
    elif set(as_written) <= set(range(1, 13)):
        months, reading = as_written - 1.0, "year.month, in which .1 is January"
    else:
        notes.append("Read the dates as years with a decimal fraction.")
        start = (years - 1970).astype("datetime64[Y]").astype("datetime64[s]")
        return np.asarray(start + np.round(fractions * 365 * 86400).astype("timedelta64[s]"))
    if reading:
        notes.append(f"Read the dates as {reading}.")
    since_1970 = np.array(12 * (years - 1970) + months.astype(int), dtype="datetime64[M]")
    return since_1970.astype("datetime64[s]")
