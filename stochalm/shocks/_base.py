"""What every shock law provides, and what follows from its density and quantiles."""

from __future__ import annotations

import inspect
import math
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

import stablecore as sc
from stochalm._support import Array, Parameters
from stochalm._support.derived import derived
from stochalm._support.kinds import ByKind, Kinds
from stochalm.shocks._likelihood import Shape, by_differences, fit_fields, shapes_of
from stochalm.shocks._scores import tabulated_at_scores

STANDARD_NORMAL = sc.Stable(2.0, 0.0, 0.0, 1 / math.sqrt(2))
# The least tail chance passed to a quantile function, so that no draw is infinite.
_SMALLEST_CHANCE = 1e-300
# Below this, 1 - p has lost more than six of the digits of p.
_COMPLEMENT_LIMIT = 1e-6
# Up to this normal score, a rank keeps 14 digits of the chance above it.
_UPPER_TAIL = 2.0
_NORMAL_QUARTILE_RANGE = 1.3489795003921634


class Tails(NamedTuple):
    """Whether something holds of each of a law's tails."""

    lower: bool
    upper: bool


@dataclass(frozen=True)
class NormalMixture:
    """A law written as ``loc + scale * sqrt(V) * Z``, with Z standard normal.

    V has the law ``mixing``, or is the reciprocal of such a draw if ``reciprocal``. Without a
    mixing law V is 1.
    """

    loc: float
    scale: float
    mixing: ShockLaw | None = None
    reciprocal: bool = False


class ShockLaw(Parameters):
    """The base of every shock law. A subclass works in any model's shock field.

    Declare the parameters as fields, with their limits, and write ``logpdf``, ``cdf`` and ``ppf``
    for arrays. Name the location ``loc`` and the scale ``scale``: fitting and rescaling look for
    them, and take every other number for a shape. A field ``kind`` with a default gives the law a
    name in study files and in the ``shocks`` option of a model's ``fit``.

    Examples
    --------
    >>> from typing import Literal
    >>> from pydantic import Field
    >>> from scipy import special
    >>> class Logistic(ShockLaw):
    ...     kind: Literal["logistic"] = "logistic"
    ...     loc: float = 0.0
    ...     scale: float = Field(default=1.0, gt=0)
    ...
    ...     def logpdf(self, x):
    ...         z = (x - self.loc) / self.scale
    ...         return special.log_expit(z) + special.log_expit(-z) - np.log(self.scale)
    ...
    ...     def cdf(self, x):
    ...         return special.expit((x - self.loc) / self.scale)
    ...
    ...     def ppf(self, p):
    ...         return self.loc + self.scale * special.logit(p)
    >>> draws = Logistic(scale=0.1).rvs((5000,), np.random.default_rng(1))
    >>> round(Logistic.fit(draws).scale, 2)
    0.1
    """

    # Whether the quantile function is smooth, and slow enough to be worth a table.
    _tabulated: ClassVar[bool] = False

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if "kind" in inspect.get_annotations(cls):
            KINDS.define(cls)

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Array:
        """The log of the density.

        Parameters
        ----------
        x : array_like
            Values of the shock.

        Returns
        -------
        ndarray
            Shaped like ``x``.
        """

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Array:
        """The distribution function, P(X <= x).

        Parameters
        ----------
        x : array_like
            Values of the shock.

        Returns
        -------
        ndarray
            Shaped like ``x``.
        """

    @abstractmethod
    def ppf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` below it.

        Parameters
        ----------
        p : array_like
            Probabilities.

        Returns
        -------
        ndarray
            Shaped like ``p``.
        """

    def pdf(self, x: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        x : array_like
            Values of the shock.

        Returns
        -------
        ndarray
            Shaped like ``x``.
        """
        return np.exp(self.logpdf(floats(x)))

    def sf(self, x: ArrayLike) -> Array:
        """The survival function, P(X > x).

        The default is ``1 - cdf(x)``, which is good to about 1e-16 in absolute terms.

        Parameters
        ----------
        x : array_like
            Values of the shock.

        Returns
        -------
        ndarray
            Shaped like ``x``.
        """
        return 1 - self.cdf(floats(x))

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it.

        The default is ``ppf(1 - p)``, which reaches no further than a chance of 1e-16. If the class
        has its own ``sf``, far values are found by inverting that.

        Parameters
        ----------
        p : array_like
            Probabilities.

        Returns
        -------
        ndarray
            Shaped like ``p``.
        """
        chances = floats(p)
        within_reach = np.where(chances > 0, np.maximum(chances, 2.0**-53), chances)
        values = np.array(self.ppf(1 - within_reach), dtype=float)
        far = (chances > 0) & (chances < _COMPLEMENT_LIMIT)
        if type(self).sf is not ShockLaw.sf and far.any():
            values[far] = self._invert_sf(chances[far])
        return values[()]

    def _invert_sf(self, chances: Array) -> Array:
        """Bisection on the log of the distance above the median."""
        median = float(self.ppf(floats(0.5)))
        low, high = np.full(chances.shape, -700.0), np.full(chances.shape, 700.0)
        for _ in range(64):
            middle = (low + high) / 2
            with np.errstate(all="ignore"):
                short = self.sf(median + np.exp(middle)) > chances
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return floats(median + np.exp(high))

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws.

        The default takes the quantile at the rank of a normal draw, so that the law shares its
        random numbers with the bundled ones.

        Parameters
        ----------
        size : tuple of int
            The shape of the result.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        numpy.ndarray
        """
        return self._at_scores(STANDARD_NORMAL.rvs(size, rng))

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        """The law of this class with the greatest likelihood for independent observations.

        Parameters
        ----------
        values : array_like
            The observations.
        fixed : mapping, optional
            Parameters to hold at given values.

        Returns
        -------
        ShockLaw
            The fitted law. A ``ReliabilityWarning`` says if the search did not converge.
        """
        return fit_fields(cls, values, fixed or {})

    def per_step(self, steps_per_year: int) -> Self:
        """The law of one step's shock, when this is the law of a year's.

        The default divides ``loc`` by the number of steps and ``scale`` by its square root. That
        keeps the mean and variance of a year's sum if the law has a variance and its mean is
        ``loc``. Write your own for any other law.

        Parameters
        ----------
        steps_per_year : int
            The number of equal steps.

        Returns
        -------
        ShockLaw
        """
        if steps_per_year == 1:
            return self
        shrink = math.sqrt(steps_per_year)
        loc = getattr(self, "loc", 0.0)
        return self._affine(loc / steps_per_year - loc / shrink, 1 / shrink)

    # Drawing.

    @property
    def _uniforms_per_draw(self) -> int | None:
        """How many uniforms ``rvs`` takes for a draw, or None if that is not known."""
        known = type(self).rvs.__module__.startswith(f"{__package__}.")
        return 2 if known else None

    def _at_scores(self, scores: Array) -> Array:
        """The values with the ranks of these standard normal ones."""
        if self._tabulated:
            return tabulated_at_scores(self, scores)
        return self._quantiles_at_scores(scores)

    def _quantiles_at_scores(self, scores: Array) -> Array:
        from scipy.special import ndtr

        ranks = ndtr(np.minimum(scores, _UPPER_TAIL))
        values = np.array(self.ppf(np.maximum(ranks, _SMALLEST_CHANCE)), dtype=float)
        if (far := scores > _UPPER_TAIL).any():
            values[far] = self.isf(np.maximum(ndtr(-scores[far]), _SMALLEST_CHANCE))
        if np.isnan(values).any():
            raise ValueError(f"the quantiles of {self!r} are NaN for some probabilities")
        return values

    def _summands(self) -> tuple[ShockLaw, int]:
        """A law, and how many independent draws from it make one from this."""
        return self, 1

    def _normal_mixture(self) -> NormalMixture | None:
        """This law as a normal one with a random variance, if it is known to be one."""
        return None

    # Describing and changing.

    @property
    def _label(self) -> str:
        """The law's name in a chart."""
        return type(self).__name__

    @property
    def _has_density(self) -> bool:
        return True

    @property
    def _size(self) -> float:
        """A typical distance from the centre, which is the standard deviation of a normal law."""
        lower, upper = self.ppf(floats([0.25, 0.75]))
        return float(upper - lower) / _NORMAL_QUARTILE_RANGE

    @derived
    def _power_tails(self) -> Tails:
        return Tails(self._has_power_tail(upper=False), self._has_power_tail(upper=True))

    def _has_power_tail(self, *, upper: bool) -> bool:
        """Whether far quantiles spread out as a power's do, so that exp(|X|) has no mean.

        Those of an exponential tail are evenly spaced at these chances. A power above about 20
        passes for one, and would matter only at chances far beyond any use.
        """
        if not self._has_density:
            return False
        chances = floats([1e-5, 1e-10, 1e-15])
        near, far, farthest = map(float, self.isf(chances) if upper else -self.ppf(chances))
        return farthest - far > 2 * (far - near) + 1e-6 * self._size

    def _affine(self, loc: float, scale: float) -> Self:
        """The law of ``loc + scale * X``, for a positive ``scale``."""
        fields = dict(self)
        if "scale" not in fields or (loc and "loc" not in fields):
            raise ValueError(
                f"{type(self).__name__} needs the fields loc and scale to be moved or rescaled"
            )
        moved = {"loc": loc + scale * fields["loc"]} if "loc" in fields else {}
        return self.replace(scale=scale * fields["scale"], **moved)

    def _with_parameters(self, names: Collection[str]) -> ShockLaw:
        """The same law in a wider family, if only that has these parameters."""
        return self

    def _written_like(self, other: ShockLaw) -> ShockLaw:
        """The same law in the family and form of ``other`` if it can be, to compare parameters."""
        return self

    # Fitting within a model.

    @classmethod
    def _fit_residuals(cls, values: Array, method: str, fixed: Mapping[str, float] | None) -> Self:
        """The law for a model's residuals. ``method`` is for laws with several estimators."""
        return cls.fit(values, fixed=fixed)

    @classmethod
    def _shapes(cls) -> tuple[Shape, ...]:
        """The parameters of the standard member, which a process moves and rescales."""
        return shapes_of(cls)

    @classmethod
    def _standard(cls, shapes: Sequence[float] | Array) -> Self:
        """The standard member with these values of ``_shapes``."""
        fields = {key: x for key, x in (("loc", 0.0), ("scale", 1.0)) if key in cls.model_fields}
        names = (shape.name for shape in cls._shapes())
        return cls.model_validate(fields | dict(zip(names, map(float, shapes), strict=True)))

    @classmethod
    def _standard_logpdf(
        cls, x: Array, shapes: Sequence[float] | Array
    ) -> tuple[Array, Array, Array]:
        """The standard member's log density, and its derivatives in x and in each shape (rows)."""
        return by_differences(cls, x, floats(shapes))


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


KINDS = Kinds("stochalm.shocks", ShockLaw)  # type: ignore[type-abstract]


def law_named(kind: str | type[ShockLaw]) -> type[ShockLaw]:
    """The class of law with this ``kind``. A class stands for itself."""
    if isinstance(kind, type) and issubclass(kind, ShockLaw):
        return kind
    if kind not in KINDS:
        raise ValueError(f"shocks must be one of {', '.join(KINDS)}, not {kind!r}")
    return KINDS[kind]


def as_law(value: Any) -> Any:
    """A ``stablecore.Stable`` as a shock law. Anything else is left as it is."""
    return KINDS.bundled["stable"].model_validate(value) if isinstance(value, sc.Stable) else value


#: The type of a model's field that takes any shock law, or a ``stablecore.Stable``.
Shock = Annotated[ShockLaw, ByKind(KINDS, as_law)]
