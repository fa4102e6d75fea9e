"""Text for a terminal, and strict JSON. The command line needs these before NumPy has loaded."""

import json
import math
import re
from collections.abc import Mapping

#: The keys and positions that lead to a value in a document.
Place = tuple[str | int, ...]

# Control characters, the marks that reverse the direction of text, and halves of surrogate pairs.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """``text`` with what a terminal would obey spelt out, as in ``\\x1b``. Line breaks stay."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def to_json(document: object) -> str:
    """Strict JSON, which has no infinity or NaN: both become null."""
    return json.dumps(with_nulls(document, {}), indent=2, allow_nan=False, default=str) + "\n"


def with_nulls(value: object, replaced: dict[str, list[Place]], at: Place = ()) -> object:
    """``value`` with None for each "inf", "-inf" and "nan", whose places go into ``replaced``."""
    if hasattr(value, "tolist"):  # A user's measure may be a NumPy scalar.
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        replaced.setdefault(str(value), []).append(at)
        return None
    if isinstance(value, Mapping):
        return {key: with_nulls(item, replaced, (*at, str(key))) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_nulls(item, replaced, (*at, i)) for i, item in enumerate(value)]
    return value
