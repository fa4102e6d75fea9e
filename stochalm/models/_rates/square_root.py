"""Exact steps of ``dx = speed (mean - x) dt + volatility sqrt(x) dz``.

A step is a multiple of a noncentral chi-square variable. With d degrees of freedom and
noncentrality n, that is a central one with d degrees plus, where n exceeds twice a standard
exponential E, (Z1 + sqrt(n - 2 E)) ** 2 + Z2 ** 2. This holds for every d > 0, so the Feller
condition plays no part, and none of the draws depends on x.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from stochalm._support import Array
from stochalm.models._base import Draws
from stochalm.models._rates.base import autoregression, shocks_by_step, started_at
from stochalm.shocks import Normal
from stochalm.shocks._streams import Streams

#: The upper limit catches a volatility typed in percent.
RootVolatility = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True)
class SquareRootProcess:
    """The process, with steps of ``step`` years."""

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
