"""What the rest of the package may know of a law, beyond its public methods.

This is the one module that reads the private hooks of ``ShockLaw``.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stochalm._support import Array
from stochalm.shocks._base import NormalMixture, ShockLaw, Tails
from stochalm.shocks._likelihood import Shape


@dataclass(frozen=True)
class LawFacts:
    """The facts of one law. Those that take work, or can be refused, wait until they are read."""

    #: The law's name in a chart.
    label: str
    has_density: bool
    #: How many uniforms ``rvs`` takes for a draw, or None if that is not known.
    uniforms_per_draw: int | None
    #: The law's values with the ranks of some standard normal ones.
    at_scores: Callable[[Array], Array]
    _law: ShockLaw = field(repr=False)

    @property
    def size(self) -> float:
        """A typical distance from the centre, which is the standard deviation of a normal law."""
        return self._law._size

    @property
    def power_tails(self) -> Tails:
        """Which tails fall off as a power, so that exp(|X|) has no mean."""
        return self._law._power_tails

    @property
    def as_sum(self) -> tuple[ShockLaw, int]:
        """A law, and how many independent draws from it add up to one from this."""
        return self._law._summands()

    @property
    def normal_mixture(self) -> NormalMixture | None:
        """The law as a normal one with a random variance, if it is known to be one."""
        return self._law._normal_mixture()


def law_facts(law: ShockLaw) -> LawFacts:
    return LawFacts(law._label, law._has_density, law._uniforms_per_draw, law._at_scores, law)


def with_parameters(law: ShockLaw, names: Collection[str]) -> ShockLaw:
    """The same law in a wider family, if only that has these parameters."""
    return law._with_parameters(names)


def in_form_of(law: ShockLaw, other: ShockLaw) -> ShockLaw:
    """The same law in the family and form of ``other`` if it can be, to compare parameters."""
    return law._written_like(other)


def fit_residuals(
    family: type[ShockLaw], values: Array, method: str, fixed: Mapping[str, float] | None
) -> ShockLaw:
    """The law for a model's residuals. ``method`` is for laws with several estimators."""
    return family._fit_residuals(values, method, fixed)


class StandardFamily(NamedTuple):
    """The members of a family that a process moves and rescales, by their shape parameters."""

    shapes: tuple[Shape, ...]
    member: Callable[[Sequence[float] | Array], ShockLaw]
    #: At some values and shapes: the log density, and its derivatives in x and in each shape.
    logpdf: Callable[[Array, Sequence[float] | Array], tuple[Array, Array, Array]]


def standard_family(family: type[ShockLaw]) -> StandardFamily:
    """Raises ``ValueError`` if the law cannot be fitted along with a process."""
    return StandardFamily(family._shapes(), family._standard, family._standard_logpdf)
