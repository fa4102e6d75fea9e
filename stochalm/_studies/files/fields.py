"""Every field of a model or a product, at any depth, with stable laws in one form."""

from collections.abc import Mapping

from stochalm._fits.law_curves import law_in_words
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
