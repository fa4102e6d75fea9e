"""The model of Cox, Ingersoll and Ross (1985)."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from stochalm._curves import Rate
from stochalm._scenarios import Scenarios
from stochalm._support import Array, special
from stochalm.models._base import Draws
from stochalm.models._rates.base import HIGHEST_RATE, Speed
from stochalm.models._rates.short_rate import (
    ShortRateModel,
    decay_integral,
    end_weight,
    running_total,
)
from stochalm.models._rates.square_root import RootVolatility, SquareRootProcess
from stochalm.shocks._streams import Streams

# Where Debye's expansion takes over, in the hypotenuse of a Bessel function's order and argument.
_DEBYE_FROM = 100.0
# Below this volatility the exact discount factor cancels, and its limit for small noise is closer.
_NORMAL_BELOW = 1e-4


class CIR(ShortRateModel):
    """The square-root short rate of Cox, Ingersoll and Ross.

    ``dr = speed (mean_rate - r) dt + volatility sqrt(r) dz``, from ``initial_rate``.

    Steps are exact and never negative, whether or not the rate can touch zero.

    References
    ----------
    Cox, Ingersoll and Ross (1985). A theory of the term structure of interest rates. Econometrica
    53.
    """

    kind: Literal["cir"] = Field(default="cir", description="The name in a study file.")
    initial_rate: Annotated[Rate, Field(ge=0)] = Field(
        description="The short rate at time 0, as a fraction."
    )
    mean_rate: Annotated[Rate, Field(ge=1e-6)] = Field(
        description="The level to which the short rate reverts, as a fraction."
    )
    speed: Speed = Field(description="The short rate's speed of mean reversion, per year.")
    volatility: RootVolatility = Field(
        description="Yearly volatility of the short rate, over its square root."
    )

    @property
    def _process(self) -> SquareRootProcess:
        return SquareRootProcess(
            self.initial_rate, self.mean_rate, self.speed, self.volatility, 1 / self.steps_per_year
        )

    @property
    def _gamma(self) -> float:
        return math.sqrt(self.speed**2 + 2 * self.volatility**2)

    def draw(self, streams: Streams, years: int) -> Draws:
        """The parts of a noncentral chi-square draw for each step."""
        return self._process.draw(streams, years * self.steps_per_year, stream=0)

    def paths(self, draws: Draws) -> Scenarios:
        """``short_rate``, the yields and ``discount_factor``."""
        rates = np.minimum(self._process.path(draws), HIGHEST_RATE)
        return self._short_rate_scenarios(
            rates, lambda: self._curves(rates), lambda: self._log_discounts(rates)
        )

    def _curves(self, rates: Array) -> Array:
        """Their equation 23, arranged so that a small volatility loses no digits."""
        half_gap = self.volatility**2 / (self._gamma + self.speed)
        decay = decay_integral(self._gamma, self._terms)
        shrink = -half_gap * decay
        stretch = np.divide(np.log1p(shrink), shrink, out=np.ones_like(shrink), where=shrink != 0)
        long_yield = 2 * self.speed * self.mean_rate / (self._gamma + self.speed)
        intercepts = long_yield * (stretch * decay - self._terms)
        return self._affine_curves(intercepts, [(-decay / (1 + shrink), rates)])

    def _log_discounts(self, rates: Array) -> Array:
        """The mean of exp(-integral of r) given each step's two ends (Broadie and Kaya 2006)."""
        half_step = 0.5 / self.steps_per_year
        if self.volatility < _NORMAL_BELOW:
            gaps = rates[:-1] + rates[1:] - 2 * self.mean_rate
            integrals = (
                2 * half_step * self.mean_rate + end_weight(self.speed, 2 * half_step) * gaps
            )
            return running_total(-integrals)
        speed, gamma, variance = self.speed, self._gamma, self.volatility**2
        plain, tilted = (rate / math.sinh(rate * half_step) for rate in (speed, gamma))
        weight = speed / math.tanh(speed * half_step) - gamma / math.tanh(gamma * half_step)
        order = self._process.degrees / 2 - 1
        argument = np.sqrt(rates[:-1] * rates[1:]) * (2 * plain / variance)
        steps = (rates[:-1] + rates[1:]) * (weight / variance)
        steps += (order + 1) * math.log(tilted / plain)
        steps += _log_bessel_ratio(order, argument, tilted / plain)
        return running_total(steps)


def _log_bessel_ratio(order: float, x: Array, shrink: float) -> Array:
    """``log(I(shrink * x) / I(x)) - order * log(shrink)`` for the modified Bessel function I."""
    result = np.empty_like(x)
    radius = np.sqrt(order**2 + x**2)
    near = radius < _DEBYE_FROM
    quarter = x[near] ** 2 / 4
    result[near] = np.log(
        special.hyp0f1(order + 1, shrink**2 * quarter) / special.hyp0f1(order + 1, quarter)
    )
    x, radius = x[~near], radius[~near]
    change = (shrink**2 - 1) * x**2 / (radius + np.sqrt(order**2 + (shrink * x) ** 2))
    result[~near] = (
        change - order * np.log1p(change / (order + radius)) - np.log1p(change / radius) / 2
    )
    return result
