"""Scenario generators, and the base class for your own."""

from collections.abc import Callable
from functools import partial

from stochalm.models._base import Model
from stochalm.models._mgwp import MGWP
from stochalm.models._streams import Streams

__all__ = ["MGWP", "Model", "Streams"]

#: Every model by the ``kind`` that names it in a study file.
KINDS: dict[str, type[Model]] = {
    "mgwp": MGWP,
}

#: Bundled examples: a description, and a function that builds the model.
EXAMPLES: dict[str, tuple[str, Callable[[], Model]]] = {
    "M": ("Equities, normal shocks (Maturity Guarantees Working Party)", partial(MGWP.preset, "M")),
    "A": ("Equities, stable shocks (Finkelstein's proposal)", partial(MGWP.preset, "A")),
    "Z": ("Equities, stable shocks from the de Zoete index", partial(MGWP.preset, "Z")),
    "F": ("Equities, stable shocks from the FT-Actuaries index", partial(MGWP.preset, "F")),
}
