"""The kinds of refusal that callers tell apart, and wording shared by refusals and notes."""

import difflib
from collections.abc import Iterable, Sequence
from typing import Any


class MissingColumnError(ValueError):
    """A history has a column under none of the ``names`` that a model asks for."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class SpacingError(ValueError):
    """A history's rows are not as far apart as a model needs. It has ``periods_per_year``."""

    def __init__(self, message: str, periods_per_year: float | None = None) -> None:
        super().__init__(message)
        self.periods_per_year = periods_per_year


class UnmappedError(ValueError):
    """The headers leave a field of the table open, and ``columns`` would settle it."""

    #: The ``Source`` of each field that was found, and the ``Account`` of those, if they are known.
    found: Sequence[Any] = ()
    account: Any = None


class Aside(str):
    """A note that leaves nothing in doubt, and so is in a table's account but is no warning."""


class RowsNote(str):
    """A note on rows that were left out or may be totals. A matching ``expect`` settles it."""


class CellError(ValueError):
    """A fault in one cell of a column, to which the table adds the file, row and name."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(position, cause)
        self.position = position
        self.cause = cause


def quoted(text: str, limit: int = 60) -> str:
    """A cell as a message shows it: short, with control characters escaped."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def listed_rows(rows: Sequence[int]) -> str:
    """'row 5', or 'rows 5, 6, 7', with at most ten numbers."""
    more = f" and {len(rows) - 10:,} more" if len(rows) > 10 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, sorted(rows)[:10]))}{more}"


def counted(count: int, noun: str) -> str:
    """'1 row' or '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(cells: Iterable[str]) -> str:
    """The first few distinct cells."""
    distinct = list(dict.fromkeys(cells))
    return ", ".join(map(quoted, distinct[:12])) + ", ..." * (len(distinct) > 12)


def not_among(what: str, given: object, choices: Iterable[str]) -> str:
    """Say that ``given`` is none of ``choices``, which is nearest, and what the rest are."""
    choices = list(choices)
    near = difflib.get_close_matches(str(given).casefold(), choices, n=1)
    hint = f"; did you mean {near[0]!r}?" if near else "."
    return f"unknown {what} {quoted(str(given))}{hint} Choose from: {', '.join(choices)}"
