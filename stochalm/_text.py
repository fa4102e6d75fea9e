"""Keeping users' words inert in a terminal, a spreadsheet and JSON."""

import json
import math
import re
from collections.abc import Mapping

# Control characters, the marks that reverse the direction of text, and halves of surrogate pairs.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """``text`` with what a terminal would obey spelt out, as in ``\\x1b``. Line breaks stay."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def spreadsheet_text(text: str) -> str:
    """``text`` as a CSV cell, quoted if need be, that a spreadsheet will not take for a formula."""
    from stochalm._support import as_text_cell  # `stochalm --help` must not wait for NumPy.

    text = as_text_cell(printable(text))
    if any(mark in text for mark in ',;"\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def to_json(document: object) -> str:
    """Strict JSON, which has no infinity or NaN: both become null."""
    return json.dumps(_finite(document), indent=2, allow_nan=False, default=str) + "\n"


def _finite(value: object) -> object:
    if hasattr(value, "tolist"):  # A user's measure may be a NumPy scalar.
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value
