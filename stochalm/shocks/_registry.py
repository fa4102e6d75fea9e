"""From a ``kind``, a table or a ``stablecore.Stable`` to a shock law."""

from typing import Annotated, Any

import stablecore as sc
from stochalm._support.kinds import ByKind
from stochalm.shocks._base import KINDS, ShockLaw
from stochalm.shocks._stable import Stable


def law_named(kind: str | type[ShockLaw]) -> type[ShockLaw]:
    """The class of law with this ``kind``. A class stands for itself."""
    if isinstance(kind, type) and issubclass(kind, ShockLaw):
        return kind
    if kind not in KINDS:
        raise ValueError(f"shocks must be one of {', '.join(KINDS)}, not {kind!r}")
    return KINDS[kind]


def as_law(value: Any) -> Any:
    """A ``stablecore.Stable`` as a shock law. Anything else is left as it is."""
    return Stable.model_validate(value) if isinstance(value, sc.Stable) else value


#: The type of a model's field that takes any shock law, or a ``stablecore.Stable``.
Shock = Annotated[ShockLaw, ByKind(KINDS, as_law)]
