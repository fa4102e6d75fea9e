"""Reading the model points of any product from a user's table."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast, get_args

import numpy as np
from pydantic import ValidationError, ValidationInfo

from stochalm._support import Array
from stochalm._tables import (
    NOT_A_NUMBER,
    InputTable,
    ReadOptions,
    counted,
    is_missing,
    name_key,
    quoted,
)
from stochalm.products._books.columns import BookLayout, Found, Point, find_columns

PointCheck: TypeAlias = Callable[[Point], tuple[str, str] | None]
"""Gives the field at fault and the cause, for a point that the product cannot take."""

_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "falsch", "faux"), False),
}
_LONGEST_USUAL_TERM = 50


def points_field(
    value: object,
    info: ValidationInfo,
    layout: BookLayout[Point],
    *,
    check: PointCheck[Point] | None = None,
) -> object:
    """A product's ``points`` may name a table: by a path, or by ``file`` and reading options."""
    if not isinstance(value, str | os.PathLike | dict):
        return value
    options = dict(value) if isinstance(value, dict) else {"file": value}
    file = options.pop("file", None)
    known = sorted(ReadOptions.__optional_keys__)
    if not isinstance(file, str | os.PathLike) or options.keys() - known:
        raise ValueError(
            "points must be a list of model points, the path of a table, or a 'file' key with "
            f"any of {', '.join(known)}"
        )
    path = ((info.context or {}).get("resolve") or Path)(os.fspath(file))
    return read_points(path, cast(ReadOptions, options), layout, check=check)


def read_points(
    source: object,
    options: ReadOptions,
    layout: BookLayout[Point],
    *,
    check: PointCheck[Point] | None = None,
) -> tuple[Point, ...]:
    """A point for each row of a file, a DataFrame or a dict. Any notes come as one warning."""
    if isinstance(source, str | os.PathLike):
        table = InputTable.read(source, **options)
    else:
        table = InputTable.from_data(_spread(source), **options)
    columns = find_columns(table, layout)
    values = [_values(table, layout, found) for found in columns]
    _check_empty_cells(table, columns, values)
    points = []
    for row, cells in enumerate(zip(*values, strict=True)):
        fields: dict[str, Any] = {}
        for found, value in zip(columns, cells, strict=True):
            if value is not None and found.member is not None:
                fields.setdefault(found.field, {})[found.member] = value
            elif value is not None:
                fields[found.field] = value
        fault = layout.combine(fields) if layout.combine else None
        if fault is None:
            try:
                points.append(layout.point.model_validate(fields))
                fault = check(points[-1]) if check else None
            except ValidationError as error:
                fault = _fault(error, layout)
        if fault is not None:
            raise _located(table, row, columns, *fault)
    table.warn()
    layout.doubt(points)
    return tuple(points)


def _spread(source: object) -> object:
    """A lone value in a dict stands for every row, as it does in a DataFrame."""
    if not isinstance(source, Mapping):
        return source
    lone = {
        name for name, v in source.items() if isinstance(v, str | Mapping) or not np.iterable(v)
    }
    rows = max((len(v) for name, v in source.items() if name not in lone), default=1)
    return {name: [v] * rows if name in lone else v for name, v in source.items()}


def _values(table: InputTable, layout: BookLayout[Point], found: Found) -> Sequence[object]:
    """A column's values in the field's unit. None is an empty cell, and nothing else is."""
    cells, field = table.text(found.name), layout.point.model_fields.get(found.field)
    may_be_empty = found.column.may_be_empty and not (field and field.is_required())
    annotation = field.annotation if field else float
    values: Sequence[object]
    if layout.is_text(found.field):
        words: Mapping[str, object] = _TRUTH if _admits(annotation, bool) else found.column.words
        meanings = {name_key(each): each for each in _choices(annotation)} | {
            name_key(word): meaning for word, meaning in words.items()
        }
        read = {c: meanings.get(name_key(c), None if is_missing(c) else c) for c in set(cells)}
        values = [read[cell] for cell in cells]
    else:
        values = _numbers(table, found)
    for row, value in enumerate(values):
        if value is None and cells[row]:
            remedy = ", or leave the cell empty for the default" if may_be_empty else ""
            cause = f"{quoted(cells[row])} marks a missing value; give the value{remedy}"
            raise table.error(row, found.name, cause)
        if value is None and not may_be_empty:
            raise table.error(row, found.name, "the value is missing")
    return values


def _admits(annotation: object, kind: type) -> bool:
    return annotation is kind or any(_admits(each, kind) for each in get_args(annotation))


def _choices(annotation: object) -> list[str]:
    """The words of any ``Literal`` in an annotation."""
    if isinstance(annotation, str):
        return [annotation]
    return [word for each in get_args(annotation) for word in _choices(each)]


def _numbers(table: InputTable, found: Found) -> list[float | None]:
    name, column = found.name, found.column
    written = table.numbers(name)
    known = written[~np.isnan(written)]
    if known.size and not found.unit_is_stated:
        highest = float(known.max())
        cell = table.text(name)[int(np.nanargmax(written))]
        if column.unit == "rate" and highest >= column.doubtful and "%" not in cell:
            table.note(
                f"Read {highest:g} in {name!r} as {highest:.0%} a year; "
                f"write {highest:g}% if that is meant, or {highest:.0%} to confirm."
            )
        if column.is_term and _look_like_months(known):
            table.note(
                f"Read {name!r} as years, although it reaches {highest:g}; name it "
                f"'{name} (months)' if it counts months, or '{name} (years)' to confirm."
            )
    if column.unit == "money" and known.size:
        _check_amounts(table, name, written)
    if column.unit in ("money", "years", "months") and table.has_percent_signs(name):
        row = next(i for i, cell in enumerate(table.text(name)) if "%" in cell)
        raise table.error(row, name, f"the value is a percentage, but must be in {column.unit}")
    with np.errstate(over="ignore"):
        values = written * found.scale.numerator / found.scale.denominator
    if column.rounded:
        values = np.floor(values + 0.5)
    return [None if math.isnan(value) else value for value in values.tolist()]


def _check_amounts(table: InputTable, name: str, amounts: Array) -> None:
    cells = table.text(name)
    if len(currencies := list(dict.fromkeys(re.findall("[$£€¥₹]", "".join(cells))))) > 1:
        row = next(i for i, cell in enumerate(cells) if currencies[1] in cell)
        raise table.error(row, name, f"the column mixes {' and '.join(currencies)}; use one")
    row = int(np.nanargmax(amounts))
    if re.fullmatch(r"9{6,}\.(00|99)", f"{amounts[row]:.2f}"):
        table.note(
            f"Row {table.grid.rows[row]} holds {cells[row]} in {name!r}, which is read as an "
            "amount; correct it if it marks a missing value."
        )


def _look_like_months(terms: Array) -> bool:
    in_dozens = not (terms % 12).any() and (terms.max() > 24 or len(set(terms)) > 1)
    return bool(terms.max() > _LONGEST_USUAL_TERM or in_dozens)


def _check_empty_cells(
    table: InputTable, columns: list[Found], values: list[Sequence[object]]
) -> None:
    """NaN is a DataFrame's empty cell, but pandas also makes it of #N/A, so the note says so."""
    by_field = {found.field: cells for found, cells in zip(columns, values, strict=True)}
    counts, has_nan = [], False
    for found, cells in zip(columns, values, strict=True):
        instead = by_field.get(found.column.alternative or "", cells)
        if rows := [i for i, cell in enumerate(cells) if cell is None and not instead[i]]:
            written = table.text(found.name)
            has_nan |= any(written[i] is NOT_A_NUMBER for i in rows)
            first = table.grid.rows[rows[0]]
            counts.append(
                f"{counted(len(rows), 'empty cell')} in {found.name!r} (from row {first})"
            )
    if counts:
        table.note(f"Took the default for {', '.join(counts)}.")
    if has_nan:
        table.note(
            "NaN counts as empty, but pandas also makes it of #N/A; give the file itself to have "
            "unknown values refused."
        )


def _fault(error: ValidationError, layout: BookLayout[Point]) -> tuple[str, str]:
    fault = error.errors()[0]
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not fault["loc"]:
        return "", cause
    field = str(fault["loc"][0])
    if isinstance(fault["input"], Mapping):
        return field, cause
    unit = layout.column(field).unit
    if unit == "rate":
        cause += "; write 1.5% or 0.015"
    elif layout.column(field).is_term and fault["type"].startswith("less_than"):
        cause += "; if the column counts months, add '(months)' to its name"
    in_unit = f" {unit}" if unit in ("years", "months") else ""
    return field, f"the value is {fault['input']!r}{in_unit}, but {cause}"


def _located(
    table: InputTable, row: int, columns: list[Found], field: str, cause: str
) -> ValueError:
    for found in columns:
        if field == found.field:
            return table.error(row, found.name, cause)
    named = f"{field}: " if field else ""
    return ValueError(f"{table.grid.source}, row {table.grid.rows[row]}: {named}{cause}")
