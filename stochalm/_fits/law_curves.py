"""The laws that a chart sets beside some values."""

from collections.abc import Mapping

import stablecore as sc
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import law_facts
from stochalm.shocks._registry import as_law

Laws = Mapping[str, ShockLaw | None]


def charted_laws(
    law: ShockLaw | sc.Stable, rival: ShockLaw | None = None
) -> dict[str, ShockLaw | None]:
    """A law and its rival by label. None stands for one that has no curve of its own.

    That is a law with no density, or the normal law, which every chart draws from the values.
    """
    laws: dict[str, ShockLaw | None] = {}
    for each in filter(None, [as_law(law), rival]):
        facts = law_facts(each)
        laws.setdefault(
            facts.label, each if facts.has_density and facts.label != "Normal" else None
        )
    return laws


def form_of(law: ShockLaw) -> str:
    """The parameterization in which a stable law is written, or else nothing."""
    return getattr(law, "parameterization", "")


def law_in_words(law: ShockLaw) -> str:
    """Its name within a sentence."""
    label = law_facts(law).label
    return label if label.startswith("Student") else label.lower()
