"""Bond defaults at an annual rate that follows a beta law (Vanderhoof 1988)."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._measures.estimate import check_probability
from stochalm._support import Array, Parameters


class BondDefaults(Parameters):
    """Losses by default, at a rate that follows a beta law and is independent from year to year.

    References
    ----------
    Vanderhoof (1988), who prints no data: the mean and standard deviation are yours to supply.

    Examples
    --------
    With these moments the law is uniform, so 9 years in 10 lose at most 90% of the severity.

    >>> round(BondDefaults(mean=0.5, sd=12**-0.5, severity=0.6).reserve(0.9), 6)
    0.54
    """

    mean: Rate = Field(gt=0, description="Mean share of book value that defaults in a year.")
    sd: Rate = Field(ge=1e-8, description="Standard deviation of that share.")
    severity: float = Field(
        default=1.0, ge=0, le=1, description="Share of a defaulted amount that is lost."
    )
    confidence: float = Field(
        default=0.99, gt=0, lt=1, description="Probability that the reserve covers a year's loss."
    )
    charge: Literal["random", "mean", "confidence"] = Field(
        default="random",
        description="The rate that a projection charges: one drawn for each scenario and year, the "
        "mean, or the one that is not exceeded with probability `confidence`.",
    )
    seed: int = Field(default=0, ge=0, description="Seed of the drawn rates, apart from the run's.")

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
        """The law with the mean and sample standard deviation of annual default ``rates``.

        Parameters
        ----------
        rates : array_like
            At least two, as fractions.
        severity : float
            The field of that name.

        Returns
        -------
        BondDefaults
        """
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
        """The share of book value that covers a year's loss with probability ``confidence``.

        Parameters
        ----------
        confidence : float, optional
            By default, the field of that name.

        Returns
        -------
        float
        """
        confidence = self.confidence if confidence is None else confidence
        check_probability("confidence", confidence)
        return float(self._loss(np.array(confidence)))

    def losses(self, years: int, scenarios: int, *, first: int = 0) -> Array:
        """The share of book value that a projection charges.

        Parameters
        ----------
        years, scenarios : int
            How many of each.
        first : int
            The position in the run of the first of these scenarios.

        Returns
        -------
        ndarray
            Shaped (year, scenario).
        """
        if self.charge != "random":
            level = self.mean * self.severity if self.charge == "mean" else self.reserve()
            return np.full((years, scenarios), level)
        rng = np.random.Generator(np.random.PCG64DXSM(self.seed).advance(first * years))
        return self._loss(np.ascontiguousarray(rng.random((scenarios, years)).T))

    def _loss(self, probability: Array) -> Array:
        from scipy.special import betaincinv

        rate: Array = betaincinv(self.a, self.b, probability)
        return self.severity * rate
