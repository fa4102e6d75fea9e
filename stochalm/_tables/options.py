"""What a caller may say about a file that does not say it itself, and the limits on size."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Literal, TypeAlias, TypedDict

DateOrder: TypeAlias = Literal["day-first", "month-first"]
DecimalMark: TypeAlias = Literal[".", ","]

MAX_BYTES = 100_000_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 100_000


class TooLargeError(ValueError):
    """A table is past a limit on size."""


class MappingOptions(TypedDict, total=False):
    """The keywords of every function that takes a table, in a file or in memory."""

    where: Mapping[str, object] | None
    columns: Mapping[str, object] | None
    ignore: Sequence[str] | None
    expect: Mapping[str, float] | None


class ReadOptions(MappingOptions, total=False):
    """The keywords of every function that reads a table. ``read_table`` describes them."""

    sheet: str | None
    date_order: DateOrder | None
    decimal: DecimalMark | None
    encoding: str | None
    missing: float | Sequence[float] | None


def check_options(options: ReadOptions) -> None:
    """Refuse an unknown option, or a value that it cannot have."""
    if unknown := options.keys() - ReadOptions.__optional_keys__:
        known = ", ".join(sorted(ReadOptions.__optional_keys__))
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {known}")
    if (order := options.get("date_order")) not in (None, "day-first", "month-first"):
        raise ValueError(f"date_order must be 'day-first' or 'month-first', not {order!r}")
    if (mark := options.get("decimal")) not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {mark!r}")
    for name in ("sheet", "encoding"):
        if not isinstance(text := options.get(name), str | None):
            raise ValueError(f"{name} must be a name, not {text!r}")
    if not isinstance(where := options.get("where"), Mapping | None):
        raise ValueError(f"where must map a column's name to a value, not {where!r}")
    if not isinstance(columns := options.get("columns"), Mapping | None):
        raise ValueError(f"columns must map a field to the column that gives it, not {columns!r}")
    ignore = options.get("ignore") or []
    if ignore != "rest" and not isinstance(ignore, list | tuple | set):
        raise ValueError(f"ignore must be a list of columns, or 'rest', not {ignore!r}")
    expect = options.get("expect") or {}
    if not isinstance(expect, Mapping) or not all(map(_is_figure, expect.values())):
        raise ValueError(f"expect must map 'rows' or a field to its total, not {expect!r}")
    missing_codes(options)


def _is_figure(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def missing_codes(options: ReadOptions) -> list[float] | None:
    """The numbers that stand for a missing value, or None if the caller has not said."""
    given = options.get("missing")
    if given is None:
        return None
    try:
        several = isinstance(given, Sequence) and not isinstance(given, str)
        codes = [float(code) for code in (given if several else [given])]  # type: ignore[arg-type, union-attr]
        if all(map(math.isfinite, codes)):
            return codes
    except (TypeError, ValueError):
        pass
    raise ValueError(f"missing must be a number or a list of numbers, not {given!r}")


def check_size(source: object, *, size: int = 0, cells: int = 0, columns: int = 0) -> None:
    """Refuse a table with too many bytes, cells or columns."""
    if columns > MAX_COLUMNS:
        raise TooLargeError(
            f"{source} has too many columns: {columns:,}, and the limit is {MAX_COLUMNS:,}; a "
            "series should run down a column"
        )
    if size > MAX_BYTES or cells > MAX_CELLS:
        found = f"{size / 1e6:,.0f} MB" if size > MAX_BYTES else f"about {cells:,} cells"
        raise TooLargeError(
            f"{source} is too large: it holds {found}, and the limit for a table is "
            f"{MAX_BYTES // 10**6} MB and {MAX_CELLS:,} cells"
        )
