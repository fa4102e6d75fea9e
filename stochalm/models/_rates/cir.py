"""The model of Cox, Ingersoll and Ross (1985), and its square-root process."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from stochalm._curves import Rate
from stochalm._scenarios import Scenarios
from stochalm._support import Array, shocks_by_step, special
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.fields import RootVolatility, Speed
from stochalm.models._rates.short_rate import ShortRateModel
from stochalm.models._rates.steps import (
    HIGHEST_RATE,
    autoregression,
    decay_integral,
    end_weight,
    running_total,
    started_at,
)
from stochalm.shocks import Normal

# Where Debye's expansion takes over, in the hypotenuse of a Bessel function's order and argument.
_DEBYE_FROM = 100.0
# Below this volatility the exact discount factor cancels, and its limit for small noise is closer.
_NORMAL_BELOW = 1e-4


@dataclass(frozen=True)
class SquareRootProcess:
    """Exact steps of ``dx = speed (mean - x) dt + volatility sqrt(x) dz``.

    Each lasts ``step`` years, and is a multiple of a noncentral chi-square variable. With d degrees
    of freedom and noncentrality n, that is a central one with d degrees plus, where n exceeds twice
    a standard exponential E, (Z1 + sqrt(n - 2 E)) ** 2 + Z2 ** 2. This holds for every d > 0, so
    the Feller condition plays no part, and none of the draws depends on x.
    """

    start: float
    mean: float
    speed: float
    volatility: float
    step: float

    @property
    def is_certain(self) -> bool:
        """Whether the noise is too small to matter, or for a chi-square draw to resolve."""
        return self.volatility < 1e-9

    @property
    def degrees(self) -> float:
        return 4 * self.speed * self.mean / self.volatility**2

    @property
    def persistence(self) -> float:
        return math.exp(-self.speed * self.step)

    def draw(self, streams: Streams, steps: int, *, stream: int) -> Draws:
        """The draws of the formula above, from ``stream`` and the three after it."""
        degrees = 1.0 if self.is_certain else self.degrees
        central = [
            streams.generator(stream + 3, step).chisquare(degrees, streams.count)
            for step in range(steps)
        ]
        return {
            "first_normal": streams.draw(Normal(), steps, stream=stream),
            "second_normal": streams.draw(Normal(), steps, stream=stream + 1),
            "exponential": -np.log1p(-streams.uniforms(steps, stream=stream + 2)),
            "chi_square": np.array(central).T,
        }

    def path(self, draws: Draws) -> Array:
        first, second, exponential, central = (
            shocks_by_step(draws, name)
            for name in ("first_normal", "second_normal", "exponential", "chi_square")
        )
        if self.is_certain:
            drift = (1 - self.persistence) * self.mean
            return autoregression(self.start, self.persistence, first, scale=0, drift=drift)
        unit = -(self.volatility**2) * math.expm1(-self.speed * self.step) / (4 * self.speed)
        values = started_at(self.start, first)
        for t in range(len(first)):
            excess = values[t] * (self.persistence / unit) - 2 * exponential[t]
            noncentral = (first[t] + np.sqrt(np.abs(excess))) ** 2 + second[t] ** 2
            values[t + 1] = unit * (central[t] + noncentral * (excess > 0))
        return values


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
