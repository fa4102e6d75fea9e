"""Numbers as people type them: decimal commas, thousands, percent, currency and brackets."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import overload

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json

from stochalm._tables.messages import CellError, quoted
from stochalm._tables.options import DecimalMark

_MISSING_MARKS = frozenset(
    {"", ".", "..", "...", ":", "?", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"}
    | {"na", "n/a", "n.a.", "n.a", "#n/a", "#na", "#n/a n/a", "#nv", "<na>", "nan", "-nan", "nat"}
    | {"nd", "n.d.", "n/d", "nc", "null", "none", "missing", "\\n", "bank holiday"}
)
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}\xa0\u202f\u2009", "--'   "
)
_CURRENCY = r"(?:[A-Z]{0,2}\$|[£€¥₹]|USD|EUR|GBP|CHF|JPY|CAD|AUD|ZAR)"
_DECORATED = re.compile(
    rf"""(?:'|=")?(?P<open>\(?)(?P<sign>[+-]?)\ ?(?:{_CURRENCY}\ ?)?(?P<inner>[-(]?)
    (?P<digits>[\d.,](?:[\d.,'\ ]*[\d.,])?(?:[eE][+-]?\d+)?)
    (?P<trailing>-?)(?P<close>\)?)\ ?(?:(?P<percent>%)|{_CURRENCY})?(?P<last>\)?)"?""",
    re.VERBOSE,
)


def _spelling(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(
        rf"(?:(?:\d+|{grouped}|{indian})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_FLOAT = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


class StoredNumber(str):
    """The text of a number that its source held as a number, so its decimal mark is a point."""

    __slots__ = ()


class Number1904(StoredNumber):
    """A number from a workbook that counts its days from 1904."""

    __slots__ = ()


#: The cell for NaN or NA. It is empty, but ``is`` tells it from one that was left empty.
NOT_A_NUMBER = StoredNumber()


class StoredColumn(Sequence[str]):
    """A column that came as finite numbers or NaN. A cell becomes text only if it is looked at."""

    def __init__(self, values: NDArray[np.float64]) -> None:
        self.values = values

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[str]:
        return map(stored_text, self.values.tolist())

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice | list[int]) -> "StoredColumn": ...
    def __getitem__(self, at: int | slice | list[int]) -> "str | StoredColumn":
        if isinstance(at, slice | list):
            return StoredColumn(self.values[at])
        return stored_text(float(self.values[at]))


def stored_text(value: float) -> str:
    """The shortest text that gives the number back, or none for NaN."""
    return NOT_A_NUMBER if math.isnan(value) else StoredNumber(str(value).removesuffix(".0"))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or holds a word for a missing value."""
    return cell.lower() in _MISSING_MARKS


def _parts(cell: str) -> tuple[str, str, bool] | None:
    """The sign, the digits, and whether a percent sign follows."""
    match = _DECORATED.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN_FORMS))
    if not match:
        return None
    marks = "".join(match.group("open", "sign", "inner", "trailing", "close", "last"))
    if marks not in ("", "+", "-", "()"):
        return None
    return "-" if marks in ("-", "()") else "", match["digits"], bool(match["percent"])


def _marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    parts = _parts(cell)
    return [mark for mark, form in _SPELLINGS.items() if form.fullmatch(parts[1])] if parts else []


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(_marks(cell))


def resembles_number(cell: str) -> bool:
    """True of a mistyped number or date, such as '3.9x' or 'about 3.92'; false of a remark."""
    if cell.lower().lstrip("+-") in ("inf", "infinity") or re.fullmatch(r"#[A-Z/0]+[!?]", cell):
        return True
    if re.fullmatch(r"(?i)[a-z&^_ ]{2,}\d+|\d+ ?(y|yr|m|mo|d|w)", cell):
        return False  # a name, such as SP500 or 10Y
    words = cell.split()
    if 2 * sum(map(str.isdigit, cell)) >= sum(map(len, words)) > 0:
        return True
    return len(words) <= 2 and ":" not in cell and bool(re.search(r"\d[.,]\d", cell))


def evident_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of most of the cells that can be read in only one way."""
    votes = [marks[0] for marks in map(_marks, cells) if len(marks) == 1]
    if not votes:
        return None
    return "," if 2 * votes.count(",") > len(votes) else "."


def two_way_position(cells: Sequence[str]) -> int | None:
    """The first cell, like 1,234, whose value depends on the decimal mark."""
    for position, cell in enumerate(cells):
        written = not isinstance(cell, StoredNumber)
        if written and ("," in cell or "." in cell) and len(_marks(cell)) == 2:
            return position
    return None


def is_plain(text: str, marks: str) -> bool:
    """Whether the text has nothing but digits, signs, exponents and these marks."""
    return text.isascii() and not text.encode().translate(None, f"0123456789eE+-{marks}".encode())


def plain_numbers(cells: Sequence[str], mark: str) -> NDArray[np.float64] | None:
    """The quick way, for a column of finite numbers as programs write them, or empty cells."""
    if not is_plain("".join(cells), mark):
        return None
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    with suppress(ValueError):
        try:  # Faster, but JSON has no empty cell, ".5" or "+1".
            values = np.array(from_json(f"[{','.join(cells)}]"), dtype=float).reshape(len(cells))
        except (ValueError, OverflowError):
            values = np.array([cell or "nan" for cell in cells], dtype=float)
        if not np.isinf(values).any():
            return values
    return None


def parse_numbers(cells: Sequence[str], mark: str, *, in_percent: bool) -> NDArray[np.float64]:
    """Floats, NaN where missing. '5%' is 0.05, or 5 in a column that is ``in_percent``."""
    values = np.full(len(cells), np.nan)
    percent = np.zeros(len(cells), dtype=bool)
    for position, cell in enumerate(cells):
        if is_missing(cell):
            continue
        parts = _parts(cell)
        own = "." if isinstance(cell, StoredNumber) else mark
        if not parts or not _SPELLINGS[own].fullmatch(parts[1]):
            reason = f" with {mark!r} as the decimal mark" if is_number(cell) else ""
            raise CellError(position, f"{quoted(cell)} is not a number{reason}")
        sign, digits, percent[position] = parts
        mantissa, _, exponent = digits.translate(_TO_FLOAT[own]).lower().partition("e")
        # Moving the exponent gives the double nearest 0.0107 for 1.07%; dividing does not.
        shift = 2 if parts[2] and not in_percent else 0
        values[position] = float(f"{sign}{mantissa}e{int(exponent[:9] or 0) - shift}")
        if np.isinf(values[position]):
            raise CellError(position, f"{quoted(cell)} is too large a number")
    bare = ~percent & (np.abs(values) > 0)
    if percent.any() and bare.any() and _mix_units(cells, values, percent, bare, in_percent):
        odd = int(np.argmax(bare if bare.sum() <= percent.sum() else percent))
        raise CellError(
            odd,
            f"{quoted(cells[odd])} is in a column where some numbers have a percent sign and "
            "some do not; write them all one way",
        )
    return values


def _mix_units(
    cells: Sequence[str],
    values: NDArray[np.float64],
    percent: NDArray[np.bool_],
    bare: NDArray[np.bool_],
    in_percent: bool,
) -> bool:
    """Whether numbers with and without a percent sign may be in different units.

    In a workbook the sign is only a way to show a fraction, so there their sizes decide.
    """
    if not all(isinstance(cells[i], StoredNumber) for i in np.flatnonzero(percent | bare).tolist()):
        return not in_percent
    with_sign, without = (float(np.median(np.abs(values[which]))) for which in (percent, bare))
    return 10 * without < with_sign if in_percent else without > max(10 * with_sign, 0.5)
