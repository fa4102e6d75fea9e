"""Parameters as the lines of a study file that would set them."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from stochalm._studies.files.changes import flattened
from stochalm._support import Parameters


def plain(value: Parameters, *, exclude: set[str] | None = None) -> dict[str, object]:
    """The fields as JSON could hold them, even a user's arrays, functions and other objects."""
    with suppress(ValueError, TypeError):
        return value.model_dump(mode="json", exclude=exclude, warnings=False)
    return {name: plain_value(item) for name, item in value if name not in (exclude or ())}


def plain_value(value: object) -> object:
    """Any value as JSON could hold it, or else its name."""
    if isinstance(value, Parameters):
        return plain(value)
    if isinstance(value, Mapping):
        return {str(key): plain_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain_value, value))
    if isinstance(value, np.ndarray | np.generic):
        return plain_value(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    # An address in memory would make two reports of one run differ.
    return getattr(value, "__qualname__", None) or re.sub(" at 0x[0-9a-fA-F]+", "", repr(value))


def parameter_values(value: Parameters, *, exclude: set[str] | None = None) -> dict[str, object]:
    """Each parameter that has a value, by dotted name."""
    return flattened(_without_none(plain(value, exclude=exclude)))


def _without_none(table: Mapping[str, object]) -> dict[str, object]:
    def kept(value: object) -> object:
        if isinstance(value, list):
            return list(map(kept, value))
        return _without_none(value) if isinstance(value, Mapping) else value

    return {key: kept(value) for key, value in table.items() if value is not None}


def as_toml(value: object) -> str:
    """A value as a study file would spell it."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        separator = ",\n  " if value and isinstance(value[0], list | Mapping) else ", "
        return "[" + separator.join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def in_brief(value: object) -> str:
    """A value short enough for a table."""
    if isinstance(value, Parameters):
        return str(getattr(value, "kind", type(value).__name__))
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {in_brief(item)}" for key, item in value.items())
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.5g}"
    if isinstance(value, list | tuple):
        if len(value) > 5 or any(isinstance(item, list | tuple | Mapping) for item in value):
            return f"list of {len(value):,}"
        return ", ".join(map(in_brief, value)) or "none"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
