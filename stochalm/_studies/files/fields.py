"""Every field of a model or a product, at any depth, with stable laws in one form."""

from collections.abc import Mapping
from typing import TypeVar, cast

from stochalm._support import Parameters
from stochalm.processes import Independent, Process
from stochalm.shocks import ShockLaw, Stable
from stochalm.shocks._facts import in_form_of, law_facts
from stochalm.shocks._stable import StableParameters

_Value = TypeVar("_Value")

#: The parameterization in which reports show every stable law.
SHOWN_FORM = "S1"


def in_shown_form(value: _Value) -> _Value:
    """A stable law written in S1. Anything else is left as it is."""
    if isinstance(value, StableParameters) and value.parameterization != SHOWN_FORM:
        return cast(_Value, in_form_of(value, Stable(alpha=2, parameterization="S1")))
    return value


def fields_of(whole: object, *, as_written: bool = False) -> dict[str, object]:
    """Each field by dotted name, then those within it. Laws are in S1 unless ``as_written``."""
    found: dict[str, object] = {}
    if isinstance(whole, Parameters | Mapping):
        for name, part in whole.items() if isinstance(whole, Mapping) else whole:
            if isinstance(whole, Mapping) or name in type(whole).model_fields:
                value = found[str(name)] = part if as_written else in_shown_form(part)
                inner = fields_of(value, as_written=as_written)
                found |= {f"{name}.{key}": item for key, item in inner.items()}
    return found


def shock_laws(model: object) -> dict[str, ShockLaw]:
    """The model's laws as they are written, by dotted name."""
    found = fields_of(model, as_written=True)
    return {name: value for name, value in found.items() if isinstance(value, ShockLaw)}


def law_in_words(law: ShockLaw) -> str:
    """Its name within a sentence."""
    label = law_facts(law).label
    return label if label.startswith("Student") else label.lower()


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
        str(getattr(part, "kind", type(part).__name__))
        for part in fields_of(model, as_written=True).values()
        if isinstance(part, Process) and not isinstance(part, Independent)
    )
    words = f"{' and '.join(laws)} shocks" if laws else ""
    return f"{words} in a {' and a '.join(processes)} process" if words and processes else words
