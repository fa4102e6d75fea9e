"""The stable laws, and the normal law that is one of them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

import stablecore as sc
from stochalm._support import Array, special, warn
from stochalm.shocks._base import NormalMixture, ShockLaw, floats, takes_uniforms
from stochalm.shocks._likelihood import Shape, StandardFamily, observations
from stochalm.shocks._quantiles import Decays

Form = Literal["S1", "S0", "GK", "CMS"]

STABLE_SHAPES = Shape("alpha", 0.5, 2.0, (1.8, 1.5)), Shape("beta", -1.0, 1.0, (0.0,))
_STANDARD_SCALE = math.sqrt(0.5)
_STEEPEST = 1e100
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class StableParameters(ShockLaw):
    """The fields of a stable law, whether or not it is then cut."""

    _tabulated: ClassVar[bool] = True

    kind: str = Field(default="", description="The name in a study file.")
    alpha: float = Field(gt=0, le=2, description="Tail index: the smaller, the heavier the tails.")
    beta: float = Field(default=0.0, ge=-1, le=1, description="Skewness: negative leans left.")
    loc: float = Field(default=0.0, description="Location, in the shock's units.")
    scale: float = Field(default=1.0, gt=0, description="Scale, in the shock's units.")
    parameterization: Form = Field(default="S1", description="The form of beta, loc and scale.")

    @property
    def _whole(self) -> sc.Stable:
        return _stable_law(self.alpha, self.beta, self.loc, self.scale, self.parameterization)


class Stable(StableParameters):
    """A stable law, with the arguments of ``stablecore.Stable``.

    At ``alpha=2`` it is normal with standard deviation ``scale * sqrt(2)``.

    Examples
    --------
    >>> round(float(Stable(alpha=1, scale=0.1).isf(0.25)), 12)
    0.1
    """

    kind: Literal["stable"] = Field(default="stable", description="The name in a study file.")

    @model_validator(mode="before")
    @classmethod
    def _accept_law(cls, value: object) -> object:
        kind = {"kind": cls.model_fields["kind"].default}
        return kind | stable_fields(value) if isinstance(value, sc.Stable) else value

    @property
    def law(self) -> sc.Stable:
        """The same law as a ``stablecore.Stable``."""
        return self._whole

    def logpdf(self, x: ArrayLike) -> Array:
        return self.law.logpdf(x)

    def cdf(self, x: ArrayLike) -> Array:
        return self.law.cdf(x)

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        return self.law.sf(x)

    def ppf(self, p: ArrayLike) -> Array:
        return self.law.ppf(p)

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it, for each of ``p``."""
        return self.law.isf(p)

    @takes_uniforms(2)
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws of shape ``size``, by the Chambers-Mallows-Stuck method."""
        return self.law.rvs(size, rng)

    @classmethod
    def fit(
        cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None, method: Any = "ml"
    ) -> Self:
        """The stable law that fits independent observations, in the form S1.

        Parameters
        ----------
        values : array_like
            The observations.
        fixed : mapping, optional
            Any of alpha, beta, loc and scale to hold at given values.
        method : str
            An estimator of ``stablecore.fit``; the default is maximum likelihood.

        Returns
        -------
        Stable
            The fitted law. A ``ReliabilityWarning`` says if the search did not converge.
        """
        fitted = sc.fit(values, method, fixed=fixed)
        if not fitted.converged:
            warn(f"the {method} fit of the stable law did not converge")
        return cls.model_validate(fitted.law)

    def per_step(self, steps_per_year: int) -> Self:
        """The law whose sum over a year is this one: the scale falls by steps ** (1 / alpha)."""
        if steps_per_year == 1:
            return self
        year = self.law.to("S1")
        return self.replace(
            beta=year.beta,
            loc=year.loc / steps_per_year,
            scale=year.scale / steps_per_year ** (1 / self.alpha),
            parameterization="S1",
        )

    def _normal_mixture(self) -> NormalMixture:
        """The sub-Gaussian form: the variance is a positive stable draw."""
        if self.alpha == 2:
            return NormalMixture(self.loc, self.scale * math.sqrt(2))
        if self.beta != 0:
            raise ValueError(
                f"correlated stable shocks must be symmetric, but beta is {self.beta}; "
                "for skewed ones, make the dependence a gaussian-copula or student-copula"
            )
        scale = math.cos(math.pi * self.alpha / 4) ** (2 / self.alpha)
        positive = Stable(alpha=self.alpha / 2, beta=1, scale=scale)
        return NormalMixture(self.loc, self.scale * math.sqrt(2), positive)

    @property
    def _mean(self) -> float:
        return self.law.to("S1").loc if self.alpha > 1 else math.nan

    @property
    def _size(self) -> float:
        return self.scale

    @classmethod
    def _fit_residuals(cls, values: Array, method: str, fixed: Mapping[str, float] | None) -> Self:
        return cls.fit(values, method=method, fixed=fixed)

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        """In S0, which is smooth in alpha, and with the scale that makes alpha = 2 N(0, 1)."""

        def member(shapes: Array) -> Stable:
            alpha, beta = shapes
            return cls(alpha=alpha, beta=beta, scale=_STANDARD_SCALE, parameterization="S0")

        def logpdf(shapes: Array, x: Array) -> tuple[Array, Array, Array]:
            arguments = x, shapes[0], shapes[1], 0.0, _STANDARD_SCALE
            value, gradient = sc.logpdf_gradient(*arguments, parameterization="S0")
            # Far into a light tail a derivative overflows, and outside the support there is none.
            slopes = np.nan_to_num(gradient.T.clip(-_STEEPEST, _STEEPEST))
            return value, -slopes[2], slopes[:2]

        return StandardFamily(STABLE_SHAPES, member, logpdf)


class Normal(ShockLaw):
    """The normal law.

    Examples
    --------
    >>> round(float(Normal(sd=0.2).ppf(0.005)), 4)
    -0.5152
    """

    _scores_follow_ppf: ClassVar[bool] = False

    kind: Literal["normal"] = Field(default="normal", description="The name in a study file.")
    sd: float = Field(default=1.0, ge=0, description="Standard deviation, in the shock's units.")
    loc: float = Field(default=0.0, description="Mean, in the shock's units.")

    @property
    def law(self) -> sc.Stable:
        """The same law as a ``stablecore.Stable``."""
        return _stable_law(2.0, 0.0, self.loc, self.sd / math.sqrt(2), "S1")

    def logpdf(self, x: ArrayLike) -> Array:
        if self.sd == 0:
            raise ValueError("a normal shock with sd = 0 is a constant, and has no density")
        with np.errstate(over="ignore"):
            return -0.5 * self._scores(x) ** 2 - (math.log(self.sd) + _LOG_ROOT_TWO_PI)

    def cdf(self, x: ArrayLike) -> Array:
        return floats(special.ndtr(self._scores(x)))[()]

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        return floats(special.ndtr(-self._scores(x)))[()]

    def ppf(self, p: ArrayLike) -> Array:
        return self._at_scores(special.ndtri(floats(p)))

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it, for each of ``p``."""
        return self._at_scores(-special.ndtri(floats(p)))

    @takes_uniforms(2)
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws of shape ``size``, from the stable sampler at alpha = 2."""
        if self.sd == 0:
            return np.full(size, self.loc)
        return self.law.rvs(size, rng)

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        held = dict(fixed or {})
        data = observations(values, cls, held)
        loc = held.get("loc", float(data.mean()))
        return cls.model_validate({"loc": loc, "sd": math.sqrt(np.mean((data - loc) ** 2))} | held)

    def per_step(self, steps_per_year: int) -> Self:
        """The law whose sum over a year's steps is this one."""
        return self.replace(sd=self.sd / math.sqrt(steps_per_year), loc=self.loc / steps_per_year)

    def _scores(self, x: ArrayLike) -> Array:
        gaps = floats(x) - self.loc
        return gaps / self.sd if self.sd else np.where(gaps < 0, -np.inf, gaps + np.inf)

    def _at_scores(self, scores: Array) -> Array:
        return self.loc + self.sd * (scores if self.sd else np.sign(scores))

    def _normal_mixture(self) -> NormalMixture:
        return NormalMixture(self.loc, self.sd)

    @property
    def _has_density(self) -> bool:
        return self.sd > 0

    @property
    def _mean(self) -> float:
        return self.loc

    @property
    def _decays(self) -> Decays:
        return Decays()

    @property
    def _size(self) -> float:
        return self.sd

    @classmethod
    def _fit_residuals(cls, values: Array, method: str, fixed: Mapping[str, float] | None) -> Self:
        """Centred and with the sample's standard deviation, as the papers have it."""
        return cls.fit(values, fixed={"loc": 0.0, "sd": float(values.std(ddof=1)), **(fixed or {})})

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        def logpdf(shapes: Array, x: Array) -> tuple[Array, Array, Array]:
            return -0.5 * x * x - _LOG_ROOT_TWO_PI, -x, np.empty((0, len(x)))

        return StandardFamily((), lambda shapes: cls(loc=0.0), logpdf)


def stable_fields(law: sc.Stable) -> dict[str, object]:
    names = ("alpha", "beta", "loc", "scale", "parameterization")
    return {name: getattr(law, name) for name in names}


@lru_cache(maxsize=64)
def _stable_law(alpha: float, beta: float, loc: float, scale: float, form: Form) -> sc.Stable:
    """Kept, because a short block asks for its law at every step."""
    return sc.Stable(alpha, beta, loc, scale, parameterization=form)
