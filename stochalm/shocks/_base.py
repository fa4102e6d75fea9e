"""The base of every shock law.

Its private members are what a bundled law may declare of itself. Their defaults need only the
public methods, and the rest of the package reads them through ``_facts``.
"""

from __future__ import annotations

import inspect
import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

import stablecore as sc
from stochalm._support import Array, Parameters
from stochalm._support.derived import derived
from stochalm._support.kinds import Kinds
from stochalm.shocks._likelihood import StandardFamily, family_by_differences, fit_fields
from stochalm.shocks._quantiles import (
    Decays,
    apparent_decays,
    at_scores,
    mean_by_quantiles,
    tabulated_at_scores,
    upper_quantiles,
)

STANDARD_NORMAL = sc.Stable(2.0, 0.0, 0.0, 1 / math.sqrt(2))
_NORMAL_QUARTILE_RANGE = 1.3489795003921634


_Sampler = TypeVar("_Sampler", bound=Callable[..., Array])


def takes_uniforms(count: int) -> Callable[[_Sampler], _Sampler]:
    """Declare that an ``rvs`` takes this many uniforms for a draw, and agrees with the quantiles.

    The fact is kept on the function, so for a subclass with another ``rvs`` it is unknown again.
    """

    def declare(rvs: _Sampler) -> _Sampler:
        vars(rvs)["uniforms"] = count
        return rvs

    return declare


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

    # The law's name in a chart. The default is that of the class that gave it its ``kind``.
    _label: ClassVar[str] = ""
    # Whether the quantile function is smooth, and slow enough to be worth a table.
    _tabulated: ClassVar[bool] = False
    # Whether ``_at_scores`` would follow a subclass's ``ppf``, and has no formula of its own.
    _scores_follow_ppf: ClassVar[bool] = True
    # The last ``rvs`` to be defined together with a ``ppf``, and so taken to draw from its law.
    _rvs_beside_ppf: ClassVar[object] = None

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if "kind" in inspect.get_annotations(cls):
            KINDS.define(cls)
            cls._label = vars(cls).get("_label", cls.__name__)
        for body in map(vars, (*reversed(cls.__bases__), cls)):  # A base may be a plain mixin.
            if "ppf" in body and body.get("rvs") is cls.rvs:
                cls._rvs_beside_ppf = cls.rvs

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

        The default is ``ppf(1 - p)``, which reaches no further than a chance of 1e-16. If ``sf``
        has more digits than ``1 - cdf``, far values are found by inverting that.

        Parameters
        ----------
        p : array_like
            Probabilities.

        Returns
        -------
        ndarray
            Shaped like ``p``.
        """
        return upper_quantiles(self, floats(p))

    @takes_uniforms(2)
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
        fields = dict(self)
        if "scale" not in fields:
            raise ValueError(
                f"{type(self).__name__} needs the fields loc and scale to be moved or rescaled"
            )
        # The law of a + b X, in the order of operations on which seeded figures rest.
        shrink, loc = math.sqrt(steps_per_year), fields.get("loc", 0.0)
        moved = {"loc": loc / steps_per_year - loc / shrink + 1 / shrink * loc} if loc else {}
        return self.replace(scale=1 / shrink * fields["scale"], **moved)

    # Drawing.

    def _at_scores(self, scores: Array) -> Array:
        """The values with the ranks of these standard normal ones."""
        return (tabulated_at_scores if self._tabulated else at_scores)(self, scores)

    def _as_sum(self) -> tuple[ShockLaw, int]:
        """A law, and how many independent draws from it add up to one from this."""
        return self, 1

    def _normal_mixture(self) -> NormalMixture | None:
        """This law as a normal one with a random variance, if it is known to be one."""
        return None

    # Describing.

    @property
    def _has_density(self) -> bool:
        return True

    @property
    def _size(self) -> float:
        """A typical distance from the centre, which is the standard deviation of a normal law."""
        lower, upper = self.ppf(floats([0.25, 0.75]))
        return float(upper - lower) / _NORMAL_QUARTILE_RANGE

    @derived
    def _mean(self) -> float:
        """NaN if there is none, or it cannot be found."""
        return mean_by_quantiles(self, self._size)

    @derived
    def _decays(self) -> Decays:
        """How fast the tails fall off, which says whether exp(X) has a mean."""
        with suppress(ValueError, ArithmeticError):  # A table of quantiles may not reach so far.
            if self._has_density:
                return apparent_decays(self, self._size)
        return Decays()

    # Fitting within a model. A new law needs neither: the defaults use ``fit`` and ``logpdf``.

    @classmethod
    def _fit_residuals(cls, values: Array, method: str, fixed: Mapping[str, float] | None) -> Self:
        """The law for a model's residuals. ``method`` is for laws with several estimators."""
        return cls.fit(values, fixed=fixed)

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        """The members that a process moves and rescales, to fit the two together."""
        return family_by_differences(cls)


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


KINDS = Kinds("stochalm.shocks", ShockLaw)  # type: ignore[type-abstract]
