"""Laws for a model's random shocks.

Every law turns the same two uniforms into a draw, an angle and an exponential as in the
Chambers-Mallows-Stuck sampler. Two models that differ only in their laws therefore meet the same
good and bad years, and the gap between their results is not noise.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

import stablecore as sc
from stochalm._support import Array, Parameters, bounded_exp

if TYPE_CHECKING:
    from stochalm.models import Streams

__all__ = ["Empirical", "Normal", "Shock", "Stable", "StudentT"]

_Form = Literal["S1", "S0", "GK", "CMS"]


class _Law(Parameters):
    @abstractmethod
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws."""

    @abstractmethod
    def per_step(self, steps_per_year: int) -> Self:
        """The law of one step's shock, when this is the law of a year's."""

    @abstractmethod
    def _from_normals(self, normals: list[Array], streams: Streams, stream: int) -> list[Array]:
        """Give correlated standard normals this law, using ``stream`` for a common factor."""

    @property
    def _uniforms_per_draw(self) -> int:
        return 2


class Normal(_Law):
    """The normal law with standard deviation ``sd`` and mean ``loc``."""

    kind: Literal["normal"] = "normal"
    sd: float = Field(default=1.0, ge=0)
    loc: float = 0.0

    @property
    def law(self) -> sc.Stable:
        """The same law as a ``stablecore.Stable``."""
        return _stable_law(2.0, 0.0, self.loc, self.sd / math.sqrt(2), "S1")

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        if self.sd == 0:
            return np.full(size, self.loc)
        return self.law.rvs(size, rng)

    def per_step(self, steps_per_year: int) -> Self:
        return self.replace(sd=self.sd / math.sqrt(steps_per_year), loc=self.loc / steps_per_year)

    def _from_normals(self, normals: list[Array], streams: Streams, stream: int) -> list[Array]:
        return [self.loc + self.sd * normal for normal in normals]


class Stable(_Law):
    """A stable law, with the arguments of ``stablecore.Stable``.

    At ``alpha=2`` it is normal with standard deviation ``scale * sqrt(2)``.
    """

    kind: Literal["stable"] = "stable"
    alpha: float = Field(gt=0, le=2)
    beta: float = Field(default=0.0, ge=-1, le=1)
    loc: float = 0.0
    scale: float = Field(default=1.0, gt=0)
    parameterization: _Form = "S1"

    @model_validator(mode="before")
    @classmethod
    def _accept_law(cls, value: object) -> object:
        return _as_fields(value)

    @property
    def law(self) -> sc.Stable:
        """The same law as a ``stablecore.Stable``."""
        return _stable_law(self.alpha, self.beta, self.loc, self.scale, self.parameterization)

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        return self.law.rvs(size, rng)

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

    def _from_normals(self, normals: list[Array], streams: Streams, stream: int) -> list[Array]:
        """The sub-Gaussian construction: normals times the root of one positive stable draw."""
        spread: Array | float = self.scale * math.sqrt(2)
        if self.alpha < 2:
            if self.beta != 0:
                raise ValueError(
                    f"correlated stable shocks must be symmetric, but beta is {self.beta}"
                )
            positive = Stable(
                alpha=self.alpha / 2,
                beta=1,
                scale=math.cos(math.pi * self.alpha / 4) ** (2 / self.alpha),
            )
            variance = streams.draw(positive, normals[0].shape[1], stream=stream)
            spread = spread * np.sqrt(np.clip(variance, 0, np.finfo(float).max))
        return [self.loc + spread * normal for normal in normals]


class StudentT(_Law):
    """``loc + scale * T``, where T has Student's law with ``df`` degrees of freedom."""

    kind: Literal["student-t"] = "student-t"
    df: float = Field(gt=0)
    loc: float = 0.0
    scale: float = Field(default=1.0, gt=0)

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        # Bailey's polar formula; the radius is sqrt(df * expm1(2 w)), arranged not to overflow.
        uniforms = rng.random((*size, 2))
        angle, w = np.pi * (uniforms[..., 0] - 0.5), -np.log1p(-uniforms[..., 1]) / self.df
        radius = bounded_exp(w) * np.sqrt(-self.df * np.expm1(-2 * w))
        return self.loc + self.scale * radius * np.sin(angle)

    def per_step(self, steps_per_year: int) -> Self:
        """Keeps a year's variance, or below 2 degrees of freedom the weight of its tails.

        A sum of Student draws is not a Student draw, so no conversion is exact.
        """
        shrink = steps_per_year ** (1 / min(self.df, 2))
        return self.replace(scale=self.scale / shrink, loc=self.loc / steps_per_year)

    def _from_normals(self, normals: list[Array], streams: Streams, stream: int) -> list[Array]:
        """The multivariate t law: normals over the root of one chi-square draw."""
        count, steps = normals[0].shape
        squares = np.array(
            [streams.generator(stream, step).chisquare(self.df, count) for step in range(steps)]
        ).T
        spread = self.scale * np.sqrt(self.df / np.maximum(squares, 1e-300))
        return [self.loc + spread * normal for normal in normals]


class Empirical(_Law):
    """The sum of ``draws`` observations, resampled from ``values`` with replacement.

    Monthly observations make a year's shock with ``draws=12``.
    """

    kind: Literal["empirical"] = "empirical"
    values: tuple[float, ...] = Field(min_length=2, repr=False)
    draws: int = Field(default=1, ge=1, le=366)

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        picked = self._at_normal_rank(Normal().rvs((*size, self.draws), rng))
        return np.asarray(picked.sum(axis=-1))

    def per_step(self, steps_per_year: int) -> Self:
        if self.draws % steps_per_year:
            raise ValueError(
                f"an empirical shock of {self.draws} draw(s) a year cannot be split into "
                f"{steps_per_year} steps; give observations of one step and draws={steps_per_year}"
            )
        return self.replace(draws=self.draws // steps_per_year)

    def _from_normals(self, normals: list[Array], streams: Streams, stream: int) -> list[Array]:
        """A Gaussian copula."""
        return [self._at_normal_rank(normal) for normal in normals]

    @property
    def _uniforms_per_draw(self) -> int:
        return 2 * self.draws

    def _at_normal_rank(self, normals: Array) -> Array:
        from scipy.special import ndtr

        ordered = np.sort(self.values)
        ranks = (ndtr(normals) * ordered.size).astype(np.intp)
        return ordered[np.minimum(ranks, ordered.size - 1)]


@lru_cache(maxsize=64)
def _stable_law(alpha: float, beta: float, loc: float, scale: float, form: _Form) -> sc.Stable:
    """Kept, because a short block asks for its law at every step."""
    return sc.Stable(alpha, beta, loc, scale, parameterization=form)


def _as_fields(value: object) -> object:
    if isinstance(value, sc.Stable):
        names = ("alpha", "beta", "loc", "scale", "parameterization")
        return {"kind": "stable"} | {name: getattr(value, name) for name in names}
    return value


#: The type of a model's field that takes any shock law, or a ``stablecore.Stable``.
Shock = Annotated[
    Normal | Stable | StudentT | Empirical, Field(discriminator="kind"), BeforeValidator(_as_fields)
]
