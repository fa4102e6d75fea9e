"""What a caller may say about a file that does not say it itself, and the limits on size."""

from typing import Literal, TypeAlias, TypedDict

DateOrder: TypeAlias = Literal["day-first", "month-first"]
DecimalMark: TypeAlias = Literal[".", ","]

MAX_BYTES = 100_000_000
MAX_CELLS = 10_000_000


class ReadOptions(TypedDict, total=False):
    sheet: str | None
    date_order: DateOrder | None
    decimal: DecimalMark | None
    encoding: str | None


def check_options(options: ReadOptions) -> None:
    if unknown := options.keys() - ReadOptions.__optional_keys__:
        known = ", ".join(sorted(ReadOptions.__optional_keys__))
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {known}")
    if (order := options.get("date_order")) not in (None, "day-first", "month-first"):
        raise ValueError(f"date_order must be 'day-first' or 'month-first', not {order!r}")
    if (mark := options.get("decimal")) not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {mark!r}")


def check_size(source: object, *, size: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES or cells > MAX_CELLS:
        found = f"{size / 1e6:,.0f} MB" if size > MAX_BYTES else f"about {cells:,} cells"
        raise ValueError(
            f"{source} is too large: it holds {found}, and the limit for a table is "
            f"{MAX_BYTES // 10**6} MB and {MAX_CELLS:,} cells"
        )
