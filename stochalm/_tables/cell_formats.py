"""What a spreadsheet's number format says of the unit of a cell."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from stochalm._tables.numbers import StoredColumn, StoredNumber
from stochalm._tables.rules import UNITS, Dimension
from stochalm._tables.typed import cell_text

# Quoted or escaped text is shown. Padding, fill, colours and conditions are not.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|(\N{PER MILLE SIGN})|[_*].|\[[^]]*]')
_UNIT_WORDS = {
    "percent": "%|pct|percent",
    "per-thousand": "\N{PER MILLE SIGN}|per ?mille",
    "bps": "bps?",
    "thousands": "k|'?000s?|thousands?",
    "millions": "m|mm|mn|mio|millions?",
    "months": "m|mo|mths?|months?",
}


class _Format(NamedTuple):
    code: str
    is_percent: bool
    #: Each comma after the last digit shows the value 1,000 times smaller.
    divisor: int
    #: The text beside the digits. A percent sign there does not scale the value.
    text: str


class _FormattedNumber(StoredNumber):
    number_format: _Format


@lru_cache(maxsize=256)
def _parsed(code: str) -> _Format:
    signs = _LITERAL.sub("", code)
    first = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    commas = re.search(r"[0#?](,+)(?![0#?,])", signs.partition(";")[0])
    text = "".join(map("".join, _LITERAL.findall(first))).strip(" ()-+$£€¥").lower()
    return _Format(code, "%" in signs, 1000 ** len(commas[1]) if commas else 1, text)


def formatted(value: float, code: str, plain: type[StoredNumber]) -> StoredNumber:
    """The stored number, of the type ``plain`` unless its format says something of its unit."""
    found = _parsed(code)
    if found.is_percent:
        return StoredNumber(f"{Decimal(str(float(value))).scaleb(2):f}%")
    if found.divisor == 1 and not found.text:
        return plain(cell_text(value))
    cell = _FormattedNumber(cell_text(value))
    cell.number_format = found
    return cell


def other_unit(
    cells: Sequence[str], dimension: Dimension | None, scale: Fraction
) -> tuple[str, str] | None:
    """A format by which cells are not stored in the unit ``scale``, and the unit that it implies.

    A header's unit describes what is shown, so 1,500 under "(000s)" may be stored as 1500000.
    """
    if isinstance(cells, StoredColumn) or _FormattedNumber not in set(map(type, cells)):
        return None
    sizes = {name: size for name, (suits, size) in UNITS.items() if dimension in suits}
    for found in dict.fromkeys(c.number_format for c in cells if isinstance(c, _FormattedNumber)):
        named = (x for x in sizes if x in _UNIT_WORDS and re.fullmatch(_UNIT_WORDS[x], found.text))
        stored = sizes.get(next(named, ""), scale) / found.divisor
        if stored != scale and (unit := next((x for x in sizes if sizes[x] == stored), None)):
            return found.code, unit
    return None
