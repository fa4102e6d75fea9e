"""What ``where`` and ``columns`` say: which rows to keep, and which column gives each field."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import Any, Literal, TypeAlias

from stochalm._tables.messages import not_among

#: What a field measures. Its values are held in years, in money or numbers, or as fractions.
#: An index may come as each step's growth, which its reader compounds.
Dimension: TypeAlias = Literal["years", "money", "count", "rate", "index"]

#: Each unit of ``columns``: the fields that it suits, and what it multiplies the values by.
UNITS: dict[str, tuple[tuple[Dimension, ...], Fraction]] = {
    "fraction": (("rate",), Fraction(1)),
    "percent": (("rate",), Fraction(1, 100)),
    "per-thousand": (("rate",), Fraction(1, 1000)),
    "bps": (("rate",), Fraction(1, 10_000)),
    "per-100000": (("rate",), Fraction(1, 100_000)),
    "per-million": (("rate",), Fraction(1, 10**6)),
    "ones": (("money", "count"), Fraction(1)),
    "thousands": (("money", "count"), Fraction(1000)),
    "millions": (("money", "count"), Fraction(10**6)),
    "per-month": (("money",), Fraction(12)),
    "years": (("years",), Fraction(1)),
    "quarters": (("years",), Fraction(1, 4)),
    "months": (("years",), Fraction(1, 12)),
    "levels": (("index",), Fraction(1)),
    "returns": (("index",), Fraction(1)),
    "percent-returns": (("index",), Fraction(1, 100)),
    "log-returns": (("index",), Fraction(1)),
    "factors": (("index",), Fraction(1)),
}
_KEYS = ("column", "unit", "values", "of", "value")


@dataclass(frozen=True)
class Rule:
    """One entry of ``columns``.

    The field is the sum of the ``headers`` in their ``unit``, times the column that it is a share
    ``of``. ``values`` first replaces codes. With no headers, it is ``value`` in every row.
    """

    headers: tuple[str, ...]
    unit: str | None = None
    values: Mapping[str, str] = field(default_factory=dict)
    of: str | None = None
    value: object = None

    @property
    def converts(self) -> bool:
        """Whether the field's numbers are worked out, and are not the cells as they stand."""
        return bool(self.unit or self.of or len(self.headers) > 1)


def parse_rule(name: str, given: object) -> Rule:
    """The rule for the field ``name``."""
    keys: Mapping[str, Any] = given if isinstance(given, Mapping) else {"column": given}
    column, unit, values, of, value = map(keys.get, _KEYS)
    headers = column if isinstance(column, list | tuple) else [] if column is None else [column]
    fault = None
    if unknown := [key for key in keys if key not in _KEYS]:
        fault = not_among("key", unknown[0], _KEYS)
    elif unit is not None and (not isinstance(unit, str) or unit not in UNITS):
        fault = not_among("unit", unit, UNITS)
    elif not all(isinstance(x, str | int) and not isinstance(x, bool) for x in [*headers, of or 0]):
        fault = "a column is given by its name or its number; one value for all is { value = 1 }"
    elif not isinstance(values, Mapping | None):
        fault = "values must map each code in the column to what it means"
    elif value is not None and (headers or values or not isinstance(value, str | Real)):
        fault = "value is one number or word for every row, in place of a column"
    if fault:
        raise ValueError(f"columns.{name}: {fault}")
    if not headers and value is None:
        headers = [name]
    codes = {str(code): str(meaning) for code, meaning in (values or {}).items()}
    return Rule(tuple(map(str, headers)), unit, codes, None if of is None else str(of), value)


def matching(cells: Iterable[str], values: Iterable[object]) -> list[set[str]]:
    """The cells that each value names: exactly, or else in any case, or else as the same number."""
    distinct, texts = set(cells), [str(value).strip() for value in values]
    alike: dict[str | float, set[str]] = {}
    for cell in distinct if not distinct.issuperset(texts) else ():
        for form in (cell.casefold(), _as_number(cell)):
            alike.setdefault(form, set()).add(cell)
    return [
        {x} if x in distinct else alike.get(x.casefold()) or alike.get(_as_number(x), set())
        for x in texts
    ]


def _as_number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text.casefold()


def parse_choice(name: str, given: Any) -> tuple[list[object], bool]:
    """The values in one entry of ``where``, and whether their rows are the ones to leave out."""
    left_out = isinstance(given, Mapping) and list(given) == ["not"]
    values = given["not"] if left_out else given
    is_several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    values = list(values) if is_several else [values]
    if not values or any(x is None or isinstance(x, Mapping | list | tuple) for x in values):
        raise ValueError(
            f"where.{name} takes a value, a list of values, or {{ not = [...] }}, not {given!r:.60}"
        )
    return values, left_out


def toml_key(name: str) -> str:
    """A name as a key in a study file."""
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else as_toml(name)


def as_toml(value: object) -> str:
    """A setting on one line, as a study file would spell it."""
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{toml_key(key)} = {as_toml(x)}" for key, x in value.items()) + " }"
        )
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def setting(field: str, **keys: object) -> str:
    """An entry of ``columns``, as a message spells it."""
    return f"columns.{toml_key(field)} = {as_toml(keys)}"
