"""The Vasicek and Hull-White models.

In both, the short rate is a known function of time plus x, where dx = -speed x dt + volatility dz
and x starts at 0. With B(t) = (1 - exp(-speed t)) / speed and V(t) the variance of the integral of
x up to t, a bond costs

    P(t, T) = P(0, T) / P(0, t) * exp(-B(T - t) x(t) + (V(T - t) - V(T) + V(t)) / 2).

Steps are exact. So is the discount factor: it is the mean of exp(-integral of r) given the rates
at the steps, which makes discounted bond prices martingales at any step length.
"""

import math
from abc import abstractmethod
from functools import cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate, YieldCurve
from stochalm._scenarios import InPlaceSeries, Scenarios
from stochalm._support import Array
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import klein_curve
from stochalm.models._rates.fields import FASTEST_SPEED, RateVolatility
from stochalm.models._rates.short_rate import ShortRateModel
from stochalm.models._rates.steps import autoregression, decay_integral, end_weight, running_total
from stochalm.shocks import Normal

# The forward rate over this many years stands for the instantaneous one.
_INSTANT = 1e-6
_SERIES_BELOW = 0.01


class _Gaussian(ShortRateModel):
    speed: float = Field(
        ge=0, le=FASTEST_SPEED, description="The short rate's speed of mean reversion, per year."
    )
    volatility: RateVolatility = Field(
        description="Yearly volatility of the short rate: 0.01 is one point."
    )

    @abstractmethod
    def _mean(self, time: Array) -> Array:
        """The mean short rate."""

    @abstractmethod
    def _log_initial_price(self, term: Array) -> Array: ...

    def _integral_variance(self, time: Array | float) -> Array:
        t = np.asarray(time)
        x = self.speed * t
        # The closed form cancels as the speed goes to 0, where its Taylor series takes over.
        series = np.polyval((31 / 2520, -1 / 24, 7 / 60, -1 / 4, 1 / 3), x)
        lost = np.expm1(-x)
        closed = (x + lost - lost**2 / 2) / np.maximum(x, _SERIES_BELOW) ** 3
        return np.asarray(self.volatility**2 * t**3 * np.where(x < _SERIES_BELOW, series, closed))

    @property
    def _step_variance(self) -> float:
        return float(self.volatility**2 * decay_integral(2 * self.speed, 1 / self.steps_per_year))

    def draw(self, streams: Streams, years: int) -> Draws:
        """``shock``: standard normals, since the bond prices hold for no other law."""
        return {"shock": streams.draw(Normal(), years * self.steps_per_year)}

    def paths(self, draws: Draws) -> Scenarios:
        """``short_rate``, the yields and ``discount_factor``."""
        shocks = draws["shock"].T
        time = np.arange(len(shocks) + 1) / self.steps_per_year
        mean = self._mean(time)
        persistence = math.exp(-self.speed / self.steps_per_year)
        drift = mean[1:] - persistence * mean[:-1]
        deviation = math.sqrt(self._step_variance)

        def rates(out: Array | None = None) -> Array:
            return autoregression(
                mean[0], persistence, shocks, scale=deviation, drift=drift, out=out
            )

        x = cache(lambda: rates() - mean[:, None])
        return self._short_rate_scenarios(
            InPlaceSeries((time.size, shocks.shape[1]), rates),
            lambda: self._curves(time[:, None], x()),
            lambda: self._log_discounts(time, x()),
        )

    def _curves(self, time: Array, x: Array) -> Array:
        terms, variance = self._terms, self._integral_variance
        intercepts = self._log_initial_price(time + terms) - self._log_initial_price(time)
        intercepts += (variance(terms) - variance(time + terms) + variance(time)) / 2
        return self._affine_curves(intercepts, [(-decay_integral(self.speed, terms), x)])

    def _log_discounts(self, time: Array, x: Array) -> Array:
        step = 1 / self.steps_per_year
        weight = end_weight(self.speed, step)
        unexplained = self._integral_variance(step) - weight**2 * self._step_variance
        certain = self._log_initial_price(time) - self._integral_variance(time) / 2
        return certain[:, None] + running_total(unexplained / 2 - weight * (x[:-1] + x[1:]))


class Vasicek(_Gaussian):
    """Vasicek's normal, mean-reverting short rate.

    ``dr = speed (mean_rate - r) dt + volatility dz``, from ``initial_rate``.

    References
    ----------
    Vasicek, O. (1977). An equilibrium characterization of the term structure. Journal of Financial
    Economics 5.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.Vasicek(initial_rate=0.03, mean_rate=0.05, speed=0.2, volatility=0.01)
    >>> alm.simulate(model, years=2, scenarios=10)["short_rate"].shape
    (10, 25)
    """

    kind: Literal["vasicek"] = Field(default="vasicek", description="The name in a study file.")
    initial_rate: Rate = Field(description="The short rate at time 0, as a fraction.")
    mean_rate: Rate = Field(description="The level to which the short rate reverts, as a fraction.")

    def _mean(self, time: Array) -> Array:
        return self.initial_rate + (self.initial_rate - self.mean_rate) * np.expm1(
            -self.speed * time
        )

    def _log_initial_price(self, term: Array) -> Array:
        gap = (self.initial_rate - self.mean_rate) * decay_integral(self.speed, term)
        return self._integral_variance(term) / 2 - self.mean_rate * term - gap


class HullWhite(_Gaussian):
    """Hull and White's normal short rate, which starts from a given curve.

    ``dr = (theta(t) - speed r) dt + volatility dz``, with theta set to reprice ``curve``.

    A speed of 0 gives the model of Ho and Lee.

    References
    ----------
    Hull and White (1990). Pricing interest-rate-derivative securities. Review of Financial Studies
    3.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.HullWhite(speed=0.1, volatility=0.01)
    >>> alm.simulate(model, years=2, scenarios=10)["discount_factor"].shape
    (10, 25)
    """

    kind: Literal["hull-white"] = Field(
        default="hull-white", description="The name in a study file."
    )
    curve: YieldCurve = Field(default_factory=klein_curve, description="The yield curve at time 0.")

    @model_validator(mode="after")
    def _has_prices(self) -> Self:
        self.curve.discount(self.curve.maturities)
        return self

    def _mean(self, time: Array) -> Array:
        forward = self.curve.forward(time, time + _INSTANT, basis="continuous")
        return forward + (self.volatility * decay_integral(self.speed, time)) ** 2 / 2

    def _log_initial_price(self, term: Array) -> Array:
        return np.log(self.curve.discount(term))
