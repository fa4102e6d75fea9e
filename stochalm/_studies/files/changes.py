"""Reading and changing parameters by dotted name, such as "dividend_shock.alpha"."""

from collections.abc import Container, Mapping, Sequence
from typing import TypeVar

from stochalm._studies.files.refusals import validate
from stochalm._support import Parameters
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import with_parameters

_Value = TypeVar("_Value", bound=Parameters)


def flattened(tables: Mapping[str, object]) -> dict[str, object]:
    """Nested tables as one table with dotted keys."""
    flat: dict[str, object] = {}
    for key, value in tables.items():
        if isinstance(value, Mapping) and value:
            flat |= {f"{key}.{inner}": item for inner, item in flattened(value).items()}
        else:
            flat[key] = value
    return flat


def changed(
    base: _Value,
    changes: Mapping[str, object],
    at: Sequence[str | int] = (),
    context: object = None,
) -> _Value:
    """``base`` with these parameters changed, and the rest of each part left as it is.

    A part that is given with its ``kind`` is replaced whole.
    """
    if not changes:
        return base
    fields = {name: getattr(base, name) for name in base.model_fields_set}
    for name, change in _by_first_name(changes).items():
        part = getattr(base, name) if name in type(base).model_fields else None
        fields[name] = _changed_part(part, change, [*at, name], context)
    return validate(type(base), fields, at, context)


def _changed_part(part: object, change: object, at: Sequence[str | int], context: object) -> object:
    if not isinstance(change, Mapping) or "kind" in change:
        return change
    if isinstance(part, ShockLaw):
        part = with_parameters(part, change)
    if isinstance(part, Parameters):
        return changed(part, change, at, context)
    if not isinstance(part, Mapping):
        return change
    if any(isinstance(item, Parameters) for item in part.values()):
        change = {
            key: _changed_part(part.get(key), item, [*at, key], context)
            for key, item in _by_first_name(change, whole=part).items()
        }
    return {**part, **change}


def _by_first_name(changes: Mapping[str, object], whole: Container[str] = ()) -> dict[str, object]:
    """Dotted keys split at their first dot, but for those in ``whole``."""
    grouped: dict[str, object] = {}
    for key, value in changes.items():
        name, dot, rest = (key, "", "") if key in whole else key.partition(".")
        earlier = grouped.get(name)
        value = {rest: value} if dot else value
        if isinstance(earlier, Mapping) and isinstance(value, Mapping):
            value = {**earlier, **value}
        grouped[name] = value
    return grouped
