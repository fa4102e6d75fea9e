"""The laws that a chart sets beside some values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

import stablecore as sc
from stochalm._support import Array
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import law_facts
from stochalm.shocks._registry import as_law

_TABLE_SIZE = 401


@dataclass(frozen=True)
class LawTable:
    """A law's density and distribution function, at enough points to draw it beside some values.

    A stored report can then show a law whose class is no longer at hand.
    """

    x: list[float]
    density: list[float]
    probability: list[float]

    @classmethod
    def of(cls, law: ShockLaw, values: Array) -> Self:
        """Evenly spaced in the body, then geometrically out to twice the range of the values."""
        lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75])
        width = (upper - lower or np.ptp(values) or 1) / 2
        reach = np.arcsinh(2 * np.ptp(values) / width)
        x = median + width * np.sinh(np.linspace(-reach, reach, _TABLE_SIZE))
        return cls(x.tolist(), law.pdf(x).tolist(), law.cdf(x).tolist())

    def pdf(self, x: Array) -> Array:
        return np.interp(x, self.x, self.density)

    def cdf(self, x: Array) -> Array:
        return np.interp(x, self.x, self.probability)

    def sf(self, x: Array) -> Array:
        return 1 - self.cdf(x)

    def ppf(self, p: Array) -> Array:
        return np.interp(p, self.probability, self.x)


Laws = Mapping[str, ShockLaw | LawTable | None]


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
    return label.lower().replace("student", "Student")
