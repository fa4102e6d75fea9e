"""Reading and changing parameters by dotted name, such as "dividend_shock.alpha"."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from stochalm._studies.checking import validate
from stochalm._support import Parameters
from stochalm.shocks import Normal, Stable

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
        if isinstance(change, Mapping) and "kind" not in change:
            if isinstance(part, Normal) and {"alpha", "beta"} & set(change) and "sd" not in change:
                part = as_stable(part)
            if isinstance(part, Parameters):
                change = changed(part, change, [*at, name], context)
            elif isinstance(part, Mapping):
                change = {**part, **change}
        fields[name] = change
    return validate(type(base), fields, at, context)


def as_stable(shock: Normal | Stable, like: Stable | None = None) -> Stable:
    """The same law, with the same draws, as a stable shock in the form of ``like``."""
    return Stable.model_validate(shock.law.to(like.parameterization if like else "S1"))


def _by_first_name(changes: Mapping[str, object]) -> dict[str, object]:
    grouped: dict[str, object] = {}
    for key, value in changes.items():
        name, dot, rest = key.partition(".")
        earlier = grouped.get(name)
        value = {rest: value} if dot else value
        if isinstance(earlier, Mapping) and isinstance(value, Mapping):
            value = {**earlier, **value}
        grouped[name] = value
    return grouped
