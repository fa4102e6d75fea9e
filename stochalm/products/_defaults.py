"""Bond defaults at an annual rate that follows a beta law (Vanderhoof 1988)."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._measures.estimate import check_probability
from stochalm._support import Array, Parameters


class BondDefaults(Parameters):
    """The share of book value that defaults in a year has this ``mean`` and ``sd``.

    Years are independent. ``severity`` is the part of a defaulted amount that is lost.
    ``charge`` sets the rate that a projection charges: one drawn for each scenario and year from
    ``seed``, the mean, or the rate that is not exceeded with probability ``confidence``.
    """

    mean: Annotated[Rate, Field(gt=0)]
    sd: Annotated[Rate, Field(ge=1e-8)]
    severity: float = Field(default=1.0, ge=0, le=1)
    confidence: float = Field(default=0.99, gt=0, lt=1)
    charge: Literal["random", "mean", "confidence"] = "random"
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _is_a_beta_law(self) -> Self:
        if self.a <= 0:
            limit = (self.mean * (1 - self.mean)) ** 0.5
            raise ValueError(
                f"sd is {self.sd:g}, but a rate with mean {self.mean:g} has sd below {limit:.4g}"
            )
        return self

    @classmethod
    def fit(cls, rates: ArrayLike, *, severity: float = 1.0) -> Self:
        """The law with the mean and sample standard deviation of annual default ``rates``."""
        observed = np.asarray(rates, dtype=float)
        if observed.ndim != 1 or observed.size < 2:
            raise ValueError("a fit needs a list of at least two annual default rates")
        if (outside := ~((observed >= 0) & (observed <= 1))).any():
            raise ValueError(f"default rates are fractions from 0 to 1, not {observed[outside][0]}")
        if np.ptp(observed) == 0:
            raise ValueError("the default rates are all equal, so they have no beta law")
        return cls(mean=observed.mean(), sd=observed.std(ddof=1), severity=severity)

    @property
    def a(self) -> float:
        """The beta law's first shape, m (m (1 - m) / s^2 - 1)."""
        return self.mean * (self.mean * (1 - self.mean) / self.sd**2 - 1)

    @property
    def b(self) -> float:
        """Its second shape, a (1 - m) / m."""
        return self.a * (1 - self.mean) / self.mean

    def reserve(self, confidence: float | None = None) -> float:
        """The share of book value that covers a year's loss with probability ``confidence``."""
        confidence = self.confidence if confidence is None else confidence
        check_probability("confidence", confidence)
        return float(self._loss(np.array(confidence)))

    def losses(self, years: int, scenarios: int, *, first: int = 0) -> Array:
        """The share of book value charged, shaped (year, scenario), from scenario ``first`` on."""
        if self.charge != "random":
            level = self.mean * self.severity if self.charge == "mean" else self.reserve()
            return np.full((years, scenarios), level)
        rng = np.random.Generator(np.random.PCG64DXSM(self.seed).advance(first * years))
        return self._loss(np.ascontiguousarray(rng.random((scenarios, years)).T))

    def _loss(self, probability: Array) -> Array:
        from scipy.special import betaincinv

        rate: Array = betaincinv(self.a, self.b, probability)
        return self.severity * rate
