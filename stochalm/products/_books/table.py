"""Reading the model points of any product from a user's table."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar, cast, get_args

import numpy as np
from pydantic import BaseModel, ValidationError, ValidationInfo

from stochalm._support import Array
from stochalm._tables import InputTable, ReadOptions, Source, TableField, read_fields
from stochalm._tables.messages import UnmappedError, listed_rows, quoted
from stochalm._tables.options import check_options

Point = TypeVar("Point", bound=BaseModel)
#: The field at fault and the cause, if there is one.
Fault: TypeAlias = tuple[str, str] | None
PointCheck: TypeAlias = Callable[[Point], Fault]

_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "falsch", "faux"), False),
}
MONTHS_ADVICE = (
    "; if the column counts months, add '(months)' to its name, or give columns.term that unit"
)

# The fields that every book has. Each policy has a count, a charge and a lapse rate, so an empty
# cell among those is unknown.
TERM = TableField(
    ("remaining term", "term remaining", "outstanding term"), "years", (0, 50), required=True
)
COUNT = TableField(
    ("count", "policy count", "policies", "number of policies"), "count", may_be_empty=False
)
FUND = TableField(("fund", "current fund", "fund value", "account value"), "money")
CHARGE = TableField(
    ("charge", "fund charge", "annual charge"), "rate", (0.0005, 0.1), may_be_empty=False
)
LAPSE = TableField(("lapse", "lapse rate"), "rate", (0.002, 0.5), may_be_empty=False)


@dataclass(frozen=True)
class BookLayout(Generic[Point]):
    """How the points of one class are written in a table."""

    point: type[Point]
    columns: Mapping[str, TableField]
    advice: str = ""
    """A sentence on what the columns mean, for each refusal of a header."""
    any_of: tuple[str, ...] = ()
    """Fields of which the table needs at least one."""
    combine: Callable[[dict[str, Any]], Fault] = lambda fields: None
    """Turns a row's columns that are not fields of the point into those that are."""
    doubt: Callable[[Point], str | None] = lambda point: None
    """Words on a point whose fields do not mean together what they seem to."""

    def fields(self) -> dict[str, TableField]:
        """``columns``, with what the point's class says: which are required, and their words."""
        fields = dict(self.columns)
        for name in fields.keys() & self.point.model_fields.keys():
            own, kind = self.point.model_fields[name], self.point.model_fields[name].annotation
            words: Mapping[str, object] | None = None
            if not (_admits(kind, int) or _admits(kind, float)):
                words = _TRUTH if _admits(kind, bool) else {x: x for x in _choices(kind)}
                words = {**words, **(fields[name].words or {})}
            fields[name] = replace(fields[name], words=words, required=own.is_required())
        return fields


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
    check_options(options)
    options = options | {"columns": _with_term(options.get("columns") or {})}
    if isinstance(source, str | os.PathLike):
        table = InputTable.read(source, **options)
    else:
        table = InputTable.from_data(_spread(source), **options)
    try:
        readings = read_fields(table, layout.fields(), layout.any_of)
    except UnmappedError as error:
        error.args = (f"{error}. {layout.advice}".removesuffix(". "),)
        raise
    sources = [source for source, _ in readings]
    _doubt_flags(table, layout, sources)
    columns = [_none_if_empty(x) if isinstance(x, np.ndarray) else x for _, x in readings]
    points = []
    for row, cells in enumerate(zip(*columns, strict=True)):
        fields: dict[str, Any] = {}
        for each, value in zip(sources, cells, strict=True):
            if value is not None and each.member is not None:
                fields.setdefault(each.field, {})[each.member] = value
            elif value is not None:
                fields[each.field] = value
        if (fault := layout.combine(fields)) is None:
            try:
                points.append(layout.point.model_validate(fields))
                fault = check(points[-1]) if check else None
            except ValidationError as error:
                fault = _fault(error, sources)
        if fault is not None:
            raise _located(table, row, sources, *fault)
    doubted: dict[str, list[int]] = {}
    for row, doubt in zip(table.grid.rows, map(layout.doubt, points), strict=True):
        if doubt:
            doubted.setdefault(doubt, []).append(row)
    for doubt, rows in doubted.items():
        table.note(f"In {listed_rows(rows)}: {doubt}.")
    table.warn()
    return tuple(points)


def _with_term(columns: Mapping[str, object]) -> dict[str, object]:
    """A mapping may call the term ``term_months``, as a point does."""
    renamed = dict(columns)
    if "term" not in renamed and (given := renamed.pop("term_months", None)) is not None:
        keys = given if isinstance(given, Mapping) else {"column": given}
        renamed["term"] = {"unit": "months", **keys}
    return renamed


def _none_if_empty(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _doubt_flags(table: InputTable, layout: BookLayout[Point], sources: list[Source]) -> None:
    """A column of nothing but 'yes' may be a field of truth values under another name."""
    flags = {name for name, each in layout.fields().items() if each.words == _TRUTH}
    if (absent := flags - {x.field for x in sources}) and table.options.get("ignore") != "rest":
        for name in set(table.names) - table.decided - {each.name for each in sources}:
            if set(map(str.casefold, table.grid.columns[name][:100])) <= {"y", "yes", "true"}:
                table.note(
                    f"Did not use the column {quoted(name)}: if it gives {min(absent)}, map it "
                    "with columns, and otherwise list it in ignore."
                )


def _spread(source: object) -> object:
    """A lone value in a dict stands for every row, as it does in a DataFrame."""
    if not isinstance(source, Mapping):
        return source
    lone = {
        name for name, v in source.items() if isinstance(v, str | Mapping) or not np.iterable(v)
    }
    rows = max((len(v) for name, v in source.items() if name not in lone), default=1)
    return {name: [v] * rows if name in lone else v for name, v in source.items()}


def _admits(annotation: object, kind: type) -> bool:
    return annotation is kind or any(_admits(each, kind) for each in get_args(annotation))


def _choices(annotation: object) -> list[str]:
    """The words of any ``Literal`` in an annotation."""
    if isinstance(annotation, str):
        return [annotation]
    return [word for each in get_args(annotation) for word in _choices(each)]


def _fault(error: ValidationError, sources: list[Source]) -> tuple[str, str]:
    fault = error.errors()[0]
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    field = str(fault["loc"][0]) if fault["loc"] else ""
    if not field or isinstance(fault["input"], Mapping):
        return field, cause
    declared = next((each.declared for each in sources if each.field == field), TableField())
    if declared.words is not None:
        cause += f"; columns.{field}.values can say what each code means"
    elif declared.unit == "rate":
        cause += f"; write 1.5% or 0.015, or give columns.{field} its unit"
    elif declared.spellings == TERM.spellings:
        cause += MONTHS_ADVICE * fault["type"].startswith("less_than")
    in_unit = " years" * (declared.unit == "years")
    return field, f"the value is {fault['input']!r}{in_unit}, but {cause}"


def _located(
    table: InputTable, row: int, sources: list[Source], field: str, cause: str
) -> ValueError:
    for source in sources:
        if field == source.field:
            return table.error(row, source.name, cause)
    named = f"{field}: " if field else ""
    return ValueError(f"{table.grid.source}, row {table.grid.rows[row]}: {named}{cause}")
