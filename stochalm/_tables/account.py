"""The account of a table: every row and column, the control totals, and the units assumed."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from stochalm._tables.fields import Readings, Source
from stochalm._tables.messages import not_among
from stochalm._tables.options import ReadOptions
from stochalm._tables.rules import UNITS, parse_choice
from stochalm._tables.table import InputTable
from stochalm._tables.typed import cell_text

UNUSED = "unused"
_TOLERANCE = 1e-6
_FIRST, _MOST_SHOWN = 3, 200


@dataclass(frozen=True)
class FieldAccount:
    """``rule`` is the entry of ``columns`` that would give the field just as it was read.

    Its unit is ``assumed`` if neither the table nor the user stated one. Words have no ``total``,
    ``low`` or ``high``.
    """

    rule: Mapping[str, object]
    assumed: bool
    is_amount: bool
    first: list[object]
    total: float | None = None
    low: float | None = None
    high: float | None = None
    read_as: str = ""

    @property
    def unit(self) -> str:
        """Such as "months" or "years (assumed)". It is empty for words."""
        unit = str(self.rule.get("unit", "")) + " (assumed)" * self.assumed
        return ", ".join(filter(None, [unit, self.read_as]))

    def __add__(self, later: Self) -> Self:
        if None in (self.total, later.total):
            return self if later.total is None else later
        ends = [x for each in (self, later) for x in (each.low, each.high) if x is not None]
        total = (self.total or 0) + (later.total or 0)
        return replace(self, total=total, low=min(ends), high=max(ends))


@dataclass(frozen=True)
class Account:
    """``columns`` has each header with the fields that it gave, or ``UNUSED``.

    The accounts of a long file's pieces add up, and each has the rows ``skipped`` so far.
    """

    source: str
    rows_used: int
    skipped: Mapping[str, int]
    columns: Mapping[str, str]
    fields: Mapping[str, FieldAccount]
    notes: list[str]
    absent: Sequence[str] = ()
    """The declared fields that no column gives."""
    expected: Mapping[str, float] = field(default_factory=dict)
    where: Mapping[str, object] = field(default_factory=dict)
    unused_values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The first cells of the columns that gave no field."""

    @property
    def rows_read(self) -> int:
        return self.rows_used + sum(self.skipped.values())

    @property
    def totals(self) -> dict[str, float]:
        """The plain sum of each amount and count."""
        return {name: x.total or 0.0 for name, x in self.fields.items() if x.is_amount}

    def __add__(self, later: Self) -> Self:
        fields = {name: each + later.fields[name] for name, each in self.fields.items()}
        return replace(later, rows_used=self.rows_used + later.rows_used, fields=fields)


def account_of(
    table: InputTable, readings: Readings, skipped: Mapping[str, int] | None = None
) -> Account:
    """``skipped`` has the rows of the table that the reader itself left out, by reason."""
    gives: dict[str, list[str]] = {}
    for source, _ in readings:
        rule = table.rules.get(source.name)
        for header in [*rule.headers, *filter(None, [rule.of])] if rule else [source.name]:
            gives.setdefault(header, []).append(source.key)
    return Account(
        table.grid.source,
        len(table) - sum((skipped or {}).values()),
        dict(table.skipped + Counter(skipped or {})),
        {header: ", ".join(gives.get(header, [UNUSED])) for header in table.headers},
        {source.key: _field(table, source, values) for source, values in readings},
        table.notes,
        expected=table.options.get("expect") or {},
        where={name: _plain(x) for name, x in (table.options.get("where") or {}).items()},
        unused_values={
            name: list(table.grid.columns[name][:_FIRST])
            for name in table.names[:_MOST_SHOWN]
            if name not in gives and name not in table.rules
        },
    )


def _plain(choice: object) -> object:
    """An entry of ``where`` as text, whatever types Python gave it."""
    values, left_out = parse_choice("", choice)
    texts = list(map(cell_text, values))
    return {"not": texts} if left_out else texts[0] if len(texts) == 1 else texts


def _field(table: InputTable, source: Source, values: object) -> FieldAccount:
    name, dimension = source.name, source.declared.unit
    rule: dict[str, object] = {"column": name}
    if given := table.rules.get(name):
        column = list(given.headers) if len(given.headers) > 1 else table.header(name)
        rule = {"column": column} if given.headers else {"value": given.value}
        rule |= {key: x for key in ("unit", "values", "of") if (x := getattr(given, key))}
    has_signs = dimension == "rate" and table.has_percent_signs(name)
    assumed = bool(dimension) and not (source.unit_is_stated or has_signs or "unit" in rule)
    sizes = (x for x, (suits, size) in UNITS.items() if dimension in suits and size == source.scale)
    if not table.is_converted(name) and (unit := "percent" if has_signs else next(sizes, None)):
        rule["unit"] = unit
    is_amount = dimension in ("money", "count")
    assumed &= "value" not in rule and dimension != "count"
    if not isinstance(values, np.ndarray):
        return FieldAccount(rule, False, False, list(values[:_FIRST]))  # type: ignore[index]
    known = values[~gaps] if (gaps := np.isnan(values)).any() else values
    found = FieldAccount(rule, assumed, is_amount, values[:_FIRST].tolist(), read_as=source.read_as)
    if not known.size:
        return found
    with np.errstate(over="ignore"):
        return replace(
            found, total=float(known.sum()), low=float(known.min()), high=float(known.max())
        )


def settle(account: Account, options: ReadOptions) -> None:
    """Refuse a difference from ``expect``, and hand the account to whoever is collecting them."""
    if (collected := _collected.get()) is not None:
        collected.append(account)
    numeric = {name: x.total for name, x in account.fields.items() if x.total is not None}
    found, faults = {"rows": account.rows_used, **account.totals, **numeric}, []
    for name, expected in (options.get("expect") or {}).items():
        if name not in found:
            raise ValueError(f"{account.source}: expect: {not_among('field', name, found)}")
        tolerance = 0 if name == "rows" else _TOLERANCE
        if not math.isclose(found[name], expected, rel_tol=tolerance):
            faults.append(f"{name} is {found[name]:,.12g}, but expect gives {expected:,.12g}")
    if faults:
        left_out = ", ".join(f"{count:,} ({reason})" for reason, count in account.skipped.items())
        raise ValueError(
            f"{account.source} does not match its control totals: {'; '.join(faults)}. Of "
            f"{account.rows_read:,} rows, skipped: {left_out or 'none'}. See that where and the "
            "units in columns are right"
        )


_collected: ContextVar[list[Account] | None] = ContextVar("accounts", default=None)


@contextmanager
def collecting(accounts: list[Account]) -> Iterator[None]:
    """Add to ``accounts`` that of each table read within, however deep in a product's fields."""
    token = _collected.set(accounts)
    try:
        yield
    finally:
        _collected.reset(token)
