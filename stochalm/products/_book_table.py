"""Reading model points from a user's table."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
from pydantic import ValidationError

from stochalm._support import Array
from stochalm._tables import ReadOptions, Table
from stochalm.products._model_points import ModelPoint

if TYPE_CHECKING:
    import pandas as pd

# The names that a column may have. Case, spaces and punctuation do not matter.
_SPELLINGS = {
    "term": ("remaining term", "term remaining", "outstanding term", "term years", "term"),
    "count": ("count", "policy count", "policies", "number of policies"),
    "premium": ("premium", "regular premium", "annual premium"),
    "single_premium": ("single premium",),
    "premium_type": ("premium type", "type"),
    "fund": ("fund", "current fund", "fund value", "account value"),
    "guarantee": ("guarantee", "guaranteed amount", "guaranteed", "sum assured"),
    "charge": ("charge", "fund charge", "annual charge"),
    "mortality": ("mortality", "mortality rate"),
    "lapse": ("lapse", "lapse rate"),
}
_RATES = ("charge", "mortality", "lapse")
# From these up, a bare number is more likely in percent than a level yearly rate.
_DOUBTFUL = {"charge": 0.1, "mortality": 0.2, "lapse": 0.5}
# Text in an unused column which says that a premium is not the yearly one it is taken for.
_PREMIUM_TERMS = re.compile(r"(single|sp|monthly|quarterly|half.?yearly|paid.?up)\b", re.IGNORECASE)
# An empty cell in these takes the default; elsewhere it is more likely a mistake.
_MAY_BE_EMPTY = ("premium", "single_premium", "fund")


def read_named(
    keys: Mapping[str, object], resolve: Callable[[str], Path] | None
) -> tuple[ModelPoint, ...]:
    """The points in ``keys["file"]``, with the other keys as options for the reader."""
    options = dict(keys)
    file = options.pop("file", None)
    known = sorted(ReadOptions.__optional_keys__)
    if not isinstance(file, str | os.PathLike) or options.keys() - known:
        raise ValueError(
            "points must be a list of model points, the path of a table, or a 'file' key with "
            f"any of {', '.join(known)}"
        )
    return read_points((resolve or Path)(os.fspath(file)), cast(ReadOptions, options))


def read_points(
    source: str | os.PathLike[str] | pd.DataFrame, options: ReadOptions
) -> tuple[ModelPoint, ...]:
    if isinstance(source, str | os.PathLike):
        table = Table.read(source, **options)
    else:
        table = Table.from_frame(source)
    names = _find_columns(table)
    numbers = {
        field: _numbers(table, field, name)
        for field, name in names.items()
        if field != "premium_type"
    }
    kinds = table.text(names["premium_type"]) if "premium_type" in names else None
    points = []
    for row in range(len(table)):
        fields: dict[str, object] = {
            field: float(values[row])
            for field, values in numbers.items()
            if not np.isnan(values[row])
        }
        if kinds:
            fields["premium_type"] = kinds[row].casefold()
        if single := fields.pop("single_premium", 0):
            if fields.get("premium") or fields.get("premium_type") == "regular":
                cause = "a point has a regular or a single premium, not both; use two rows"
                raise table.error(row, names["single_premium"], cause)
            fields |= {"premium": single, "premium_type": "single"}
        try:
            points.append(ModelPoint.model_validate(fields))
        except ValidationError as error:
            raise _located(error, table, row, names) from None
    # A percent sign leaves no doubt, so that note is not worth a warning.
    table.notes[:] = [note for note in table.notes if "percentages" not in note]
    table.warn()
    return tuple(points)


def _find_columns(table: Table) -> dict[str, str]:
    """The table's name for each field that it has."""
    names = {}
    for field, spellings in _SPELLINGS.items():
        if field in _RATES:
            spellings = (*spellings, *(f"{spelling} pct" for spelling in spellings))
        if name := table.find(*spellings):
            names[field] = name
    unused = [name for name in table.names if name not in names.values()]
    # A misspelt column would otherwise be passed over, and its default used in silence.
    absent = {text: field for field in _SPELLINGS.keys() - names for text in _SPELLINGS[field]}
    for name in unused:
        near = difflib.get_close_matches(name.casefold(), absent, n=1, cutoff=0.8)
        if near and table.holds_numbers(name) != (absent[near[0]] == "premium_type"):
            raise ValueError(
                f"{table.grid.source}: column {name!r} is not recognised; "
                f"did you mean {absent[near[0]]!r}? If not, rename or remove it"
            )
    if "term" not in names:
        table.require("term")
    if not names.keys() & set(_MAY_BE_EMPTY):
        table.require("premium")
    if ignored := [name for name in unused if _could_matter(table, name)]:
        table.notes.append(f"Did not use the columns {', '.join(map(repr, ignored))}.")
    return names


def _could_matter(table: Table, name: str) -> bool:
    if name in table.numeric_names():
        return name != table.find("id", "point", "policy id")
    return any(map(_PREMIUM_TERMS.match, set(table.text(name))))


def _numbers(table: Table, field: str, name: str) -> Array:
    values = table.numbers(name, complete=field not in _MAY_BE_EMPTY)
    if field in _RATES and table.in_percent(name):
        return values / 100
    highest = values.max(initial=0)
    if highest >= _DOUBTFUL.get(field, np.inf) and "%" not in table.text(name)[values.argmax()]:
        table.notes.append(
            f"Read {highest:g} in {name!r} as {highest:.0%} a year; "
            f"write {highest:g}% if that is meant, or {highest:.0%} to confirm."
        )
    return values


def _located(error: ValidationError, table: Table, row: int, names: dict[str, str]) -> ValueError:
    fault = error.errors()[0]
    field = str(fault["loc"][0]) if fault["loc"] else "premium"
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if fault["loc"]:
        cause = f"the value is {fault['input']!r}, but {cause}"
    if field in _RATES:
        cause += "; write 1.5% or 0.015"
    return table.error(row, names.get(field, names.get("single_premium", names["term"])), cause)
