"""Merrill's (1995) two extensions of a mean-reverting short rate: random variance, random mean.

In both the second factor is a square-root process, stepped exactly. Each month the short rate
takes a normal step given the factor's average over that month. A log bond price is
A - B r + C * factor, with B as in Vasicek's model and A and C from their Riccati equations.
"""

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._scenarios import Scenarios
from stochalm._support import Array, shocks_by_step
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.cir import SquareRootProcess
from stochalm.models._rates.fields import (
    Correlation,
    PositiveRate,
    RateVolatility,
    RootVolatility,
    Speed,
)
from stochalm.models._rates.short_rate import ShortRateModel
from stochalm.models._rates.steps import autoregression, decay_integral, monthly_log_discounts
from stochalm.shocks import Normal

_MONTH = 1 / 12
# Past this a Riccati solution is on its way to infinity.
_EXPLODED = 1e9


class _TwoFactor(ShortRateModel):
    initial_rate: Rate = Field(description="The short rate at time 0, as a fraction.")
    speed: Speed = Field(description="The short rate's speed of mean reversion, per year.")

    @model_validator(mode="after")
    def _has_bond_prices(self) -> Self:
        self._coefficients()
        return self

    @property
    @abstractmethod
    def _factor(self) -> SquareRootProcess: ...

    @abstractmethod
    def _changes(self, factor: Array, normals: Array) -> Array:
        """What each month adds to the decayed short rate."""

    @abstractmethod
    def _sources(self, b: float, c: float) -> tuple[float, float]:
        """The terms of dA/dT and dC/dT that come from the short rate's own equation."""

    @property
    def _step_deviation(self) -> float:
        """The standard deviation of a month's step at a volatility of 1."""
        return math.sqrt(decay_integral(2 * self.speed, _MONTH))

    def draw(self, streams: Streams, years: int) -> Draws:
        """Monthly standard normals ``shock``, and the second factor's draws."""
        shock = streams.draw(Normal(), 12 * years)
        return {"shock": shock, **self._factor.draw(streams, 12 * years, stream=1)}

    def paths(self, draws: Draws) -> Scenarios:
        """``short_rate``, the yields and ``discount_factor``."""
        factor = self._factor.path(draws)
        changes = self._changes(factor, shocks_by_step(draws, "shock"))
        monthly = autoregression(self.initial_rate, math.exp(-self.speed * _MONTH), changes)
        rates = self._from_monthly(monthly)

        def curves() -> Array:
            a, c = self._coefficients()
            b = decay_integral(self.speed, self._terms)
            return self._affine_curves(a, [(-b, rates), (c, self._from_monthly(factor))])

        return self._short_rate_scenarios(
            rates, curves, lambda: self._from_monthly(monthly_log_discounts(monthly))
        )

    def _coefficients(self) -> Array:
        """A and C at each term."""
        from scipy.integrate import solve_ivp

        factor = self._factor

        def slopes(term: float, values: Array) -> list[float]:
            c = min(values[1], _EXPLODED)
            for_a, for_c = self._sources(float(decay_integral(self.speed, term)), c)
            return [
                for_a + factor.speed * factor.mean * c,
                for_c - factor.speed * c + (factor.volatility * c) ** 2 / 2,
            ]

        terms, order = np.unique(self._terms, return_inverse=True)
        solved = solve_ivp(
            slopes, (0, terms[-1]), [0.0, 0.0], "DOP853", t_eval=terms, rtol=1e-10, atol=1e-12
        )
        if not solved.success or solved.y[1].max() >= _EXPLODED:
            raise ValueError(
                f"a {terms[-1]:g}-year bond has no finite price with these parameters; lower "
                "variance_volatility, raise the speeds or ask for shorter maturities"
            )
        return np.asarray(solved.y[:, order], dtype=np.float64)


class FongVasicek(_TwoFactor):
    """A short rate with random variance v::

        dr = speed (mean_rate - r) dt + sqrt(v) dz1
        dv = variance_speed (mean_variance - v) dt + variance_volatility sqrt(v) dz2

    A variance of 0.0001 is a volatility of one point a year.

    References
    ----------
    Merrill, Klein, Tenney and Becker (1995). Generating stochastic interest rate scenarios. Record
    of the Society of Actuaries 21 (4B).
    """

    kind: Literal["fong-vasicek"] = Field(
        default="fong-vasicek", description="The name in a study file."
    )
    mean_rate: Rate = Field(description="The level to which the short rate reverts, as a fraction.")
    initial_variance: float = Field(
        ge=0, le=0.04, description="The yearly variance v at time 0, in squared fractions."
    )
    mean_variance: float = Field(
        gt=0, le=0.04, description="The level to which v reverts, in squared fractions."
    )
    variance_speed: Speed = Field(description="The speed at which v reverts, per year.")
    variance_volatility: RootVolatility = Field(
        description="Yearly volatility of v, over its square root."
    )
    correlation: Correlation = Field(default=0.0, description="Correlation of dz1 and dz2.")

    @property
    def _factor(self) -> SquareRootProcess:
        return SquareRootProcess(
            self.initial_variance,
            self.mean_variance,
            self.variance_speed,
            self.variance_volatility,
            _MONTH,
        )

    def _changes(self, factor: Array, normals: Array) -> Array:
        process = self._factor
        noise: Array = np.sqrt((factor[:-1] + factor[1:]) / 2) * normals
        if not process.is_certain:
            # The variance's surprise reveals dz2; it is rescaled to match sqrt(v) times a normal.
            gaps = factor - process.mean
            deviation = process.volatility * math.sqrt(decay_integral(2 * process.speed, _MONTH))
            shared = (gaps[1:] - process.persistence * gaps[:-1]) / deviation
            noise = self.correlation * shared + math.sqrt(1 - self.correlation**2) * noise
        return self._step_deviation * noise - self.mean_rate * math.expm1(-self.speed * _MONTH)

    def _sources(self, b: float, c: float) -> tuple[float, float]:
        cross = self.correlation * self.variance_volatility * b * c
        return -self.speed * self.mean_rate * b, b**2 / 2 - cross


class StochasticMean(_TwoFactor):
    """A short rate that follows a moving mean m::

        dr = speed (m - r) dt + volatility dz1
        dm = mean_speed (mean_rate - m) dt + mean_volatility sqrt(m) dz2

    dz1 and dz2 are independent.

    References
    ----------
    Merrill, Klein, Tenney and Becker (1995). Generating stochastic interest rate scenarios. Record
    of the Society of Actuaries 21 (4B).
    """

    kind: Literal["stochastic-mean"] = Field(
        default="stochastic-mean", description="The name in a study file."
    )
    volatility: RateVolatility = Field(
        description="Yearly volatility of the short rate: 0.01 is one point."
    )
    initial_mean: Annotated[Rate, Field(ge=0)] = Field(
        description="The mean m at time 0, as a fraction."
    )
    mean_rate: PositiveRate = Field(description="The level to which m reverts, as a fraction.")
    mean_speed: Speed = Field(description="The speed at which m reverts, per year.")
    mean_volatility: RootVolatility = Field(
        description="Yearly volatility of m, over its square root."
    )

    @property
    def _factor(self) -> SquareRootProcess:
        return SquareRootProcess(
            self.initial_mean, self.mean_rate, self.mean_speed, self.mean_volatility, _MONTH
        )

    def _changes(self, factor: Array, normals: Array) -> Array:
        pull = -math.expm1(-self.speed * _MONTH) * (factor[:-1] + factor[1:]) / 2
        return pull + self.volatility * self._step_deviation * normals

    def _sources(self, b: float, c: float) -> tuple[float, float]:
        return (self.volatility * b) ** 2 / 2, -self.speed * b
