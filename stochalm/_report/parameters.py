"""Parameters as the lines of a study file that would set them."""

import json
from collections.abc import Mapping

from stochalm._studies.changes import flattened
from stochalm._support import Parameters


def parameter_values(value: Parameters) -> dict[str, object]:
    """Each parameter that has a value, by dotted name."""
    return flattened(value.model_dump(mode="json", exclude_none=True))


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
