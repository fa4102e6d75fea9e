"""Every field of a model or a product, at any depth, as values, as JSON and in words."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from stochalm._fits.law_curves import law_in_words
from stochalm._studies.files.changes import flattened
from stochalm._support import Parameters
from stochalm.processes import Independent, Process
from stochalm.shocks import ShockLaw, Stable
from stochalm.shocks._facts import in_form_of
from stochalm.shocks._stable import StableParameters

#: The parameterization in which reports show every stable law.
SHOWN_FORM = "S1"


def _in_shown_form(value: object) -> object:
    if isinstance(value, StableParameters) and value.parameterization != SHOWN_FORM:
        return in_form_of(value, Stable(alpha=2, parameterization="S1"))
    return value


def fields_of(whole: object, *, as_written: bool = False) -> dict[str, object]:
    """Each field by dotted name, then those within it. Laws are in S1 unless ``as_written``."""
    found: dict[str, object] = {}
    if isinstance(whole, Parameters | Mapping):
        for name, part in whole.items() if isinstance(whole, Mapping) else whole:
            if isinstance(whole, Mapping) or name in type(whole).model_fields:
                value = found[str(name)] = part if as_written else _in_shown_form(part)
                inner = fields_of(value, as_written=as_written)
                found |= {f"{name}.{key}": item for key, item in inner.items()}
    return found


def shock_laws(model: object) -> dict[str, ShockLaw]:
    """The model's laws as they are written, by dotted name."""
    found = fields_of(model, as_written=True)
    return {name: value for name, value in found.items() if isinstance(value, ShockLaw)}


def other_forms(model: object) -> dict[str, str]:
    """The parameterization of each stable law that is not written in S1, by dotted name."""
    return {
        name: law.parameterization
        for name, law in shock_laws(model).items()
        if isinstance(law, StableParameters) and law.parameterization != SHOWN_FORM
    }


def shocks_in_words(model: object) -> str:
    """Such as "Student t shocks in a garch process". It is empty for a model with no law."""
    laws = dict.fromkeys(map(law_in_words, shock_laws(model).values()))
    processes = dict.fromkeys(
        kind_of(part)
        for part in fields_of(model, as_written=True).values()
        if isinstance(part, Process) and not isinstance(part, Independent)
    )
    words = f"{' and '.join(laws)} shocks" if laws else ""
    return f"{words} in a {' and a '.join(processes)} process" if words and processes else words


def kind_of(value: Parameters) -> str:
    """Its kind in a study file, or else the name of its class."""
    return str(getattr(value, "kind", type(value).__name__))


def json_fields(value: Parameters, *, exclude: set[str] | None = None) -> dict[str, object]:
    """The fields as JSON could hold them, even a user's arrays, functions and other objects."""
    with suppress(ValueError, TypeError):
        return value.model_dump(mode="json", exclude=exclude, warnings=False)
    return {name: json_value(item) for name, item in value if name not in (exclude or ())}


def json_value(value: object) -> object:
    """Any value as JSON could hold it, or else its name."""
    if isinstance(value, Parameters):
        return json_fields(value)
    if isinstance(value, Mapping):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(json_value, value))
    if isinstance(value, np.ndarray | np.generic):
        return json_value(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    # An address in memory would make two reports of one run differ.
    return getattr(value, "__qualname__", None) or re.sub(" at 0x[0-9a-fA-F]+", "", repr(value))


def parameter_values(value: Parameters, *, exclude: set[str] | None = None) -> dict[str, object]:
    """Each parameter that has a value, by dotted name."""
    return flattened(_without_none(json_fields(value, exclude=exclude)))


def _without_none(table: Mapping[str, object]) -> dict[str, object]:
    def kept(value: object) -> object:
        if isinstance(value, list):
            return list(map(kept, value))
        return _without_none(value) if isinstance(value, Mapping) else value

    return {key: kept(value) for key, value in table.items() if value is not None}


def in_brief(value: object) -> str:
    """A value short enough for a table."""
    if isinstance(value, Parameters):
        return kind_of(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {in_brief(item)}" for key, item in value.items())
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.5g}"
    if isinstance(value, list | tuple):
        if len(value) > 5 or any(isinstance(item, list | tuple | Mapping) for item in value):
            return f"list of {len(value):,}"
        return ", ".join(map(in_brief, value)) or "none"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
