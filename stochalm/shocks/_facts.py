"""What the rest of the package may know of a law, beyond its public methods.

This is the one module that reads the private hooks of ``ShockLaw``.
"""

from collections.abc import Collection, Mapping

from stochalm._support import Array
from stochalm.shocks._base import ShockLaw
from stochalm.shocks._likelihood import StandardFamily
from stochalm.shocks._quantiles import Decays as Decays
from stochalm.shocks._stable import Normal, Stable, StableParameters, stable_fields
from stochalm.shocks._truncated import TruncatedStable


class LawFacts:
    """The facts of one law. Those that take work, or can be refused, wait until they are read."""

    def __init__(self, law: ShockLaw) -> None:
        self._law = law
        #: The law's name in a chart.
        self.label: str = law._label or type(law).__name__
        self.has_density: bool = law._has_density
        #: Gives the law's values with the ranks of some standard normal ones.
        self.at_scores = law._at_scores
        #: Gives a law, and how many independent draws from it add up to one from this.
        self.as_sum = law._as_sum
        #: Gives the law as a normal one with a random variance, if it is known to be one.
        self.normal_mixture = law._normal_mixture

    @property
    def size(self) -> float:
        """A typical distance from the centre, which is the standard deviation of a normal law."""
        return self._law._size

    @property
    def mean(self) -> float:
        """NaN if there is none, or it cannot be found."""
        return self._law._mean

    @property
    def decays(self) -> Decays:
        """How fast the tails fall off, which says whether exp(X) has a mean."""
        return self._law._decays

    @property
    def uniforms_per_draw(self) -> int | None:
        """How many uniforms ``rvs`` takes for a draw, or None if that is not known."""
        declared: int | None = getattr(self._law.rvs, "uniforms", None)
        return declared and declared * self.as_sum()[1]

    @property
    def invertible(self) -> bool:
        """Whether ``at_scores`` can stand for ``rvs``.

        Not if a subclass changed the sampler and inherited quantiles, which are another law's.
        """
        family = type(self._law)
        beside_ppf = family.rvs is family._rvs_beside_ppf and family._scores_follow_ppf
        return beside_ppf or self.uniforms_per_draw is not None


def law_facts(law: ShockLaw) -> LawFacts:
    return LawFacts(law)


def with_parameters(law: ShockLaw, names: Collection[str]) -> ShockLaw:
    """The same law in a wider family, if only that has these parameters."""
    cutoffs = {"lower", "upper"}.intersection(names)
    wider = cutoffs or {"alpha", "beta"}.intersection(names)
    if isinstance(law, Normal) and wider and "sd" not in names:
        law = Stable.model_validate(law.law)
    if isinstance(law, Stable) and cutoffs:
        return TruncatedStable.model_validate(stable_fields(law.law))
    return law


def in_form_of(law: ShockLaw, other: ShockLaw) -> ShockLaw:
    """The same law in the family and form of ``other`` if it can be, to compare parameters."""
    if not (isinstance(law, Normal | StableParameters) and isinstance(other, StableParameters)):
        return law
    stable = Stable.model_validate(law.law) if isinstance(law, Normal) else law
    alike = stable.replace(**stable_fields(stable._whole.to(other.parameterization)))
    return with_parameters(alike, type(other).model_fields)


def fit_residuals(
    family: type[ShockLaw], values: Array, method: str, fixed: Mapping[str, float] | None
) -> ShockLaw:
    """The law for a model's residuals. ``method`` is for laws with several estimators."""
    return family._fit_residuals(values, method, fixed)


def standard_family(family: type[ShockLaw]) -> StandardFamily:
    """Raises ``ValueError`` if the law cannot be fitted along with a process."""
    return family._standard_family()
