"""The American Academy of Actuaries' monthly model, as in version 7.1 (2014) of its workbook."""

import math
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate, YieldCurve, rate_name
from stochalm._scenarios import InPlaceSeries, Scenarios
from stochalm._support import LARGEST_SHOCK, Array
from stochalm.dependence import Dependence, Elliptical
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import TREASURY_MATURITIES, RateModel, require_positive
from stochalm.models._rates.fields import Correlation, PositiveRate, StepsPerYear
from stochalm.models._rates.steps import HIGHEST_RATE, LOWEST_RATE, started_at
from stochalm.models._shocks import check_is_standard
from stochalm.shocks import Normal, Shock


def _december_2013() -> YieldCurve:
    """Treasury yields on 31 December 2013, from the Federal Reserve Board's release H.15."""
    rates = (0.0007, 0.001, 0.0013, 0.0038, 0.0078, 0.0175, 0.0245, 0.0304, 0.0372, 0.0396)
    return YieldCurve(maturities=TREASURY_MATURITIES, rates=rates)


class Academy(RateModel):
    """Yield curves with random volatility, after the American Academy of Actuaries.

    L is the 20-year yield, a its spread over the 1-year yield, and v the log volatility::

        c      = log L, held within the logs of long_range
        v'     = v + volatility_reversion (log mean_volatility - v) + volatility_of_volatility Z3
        log L' = c + long_reversion (log mean_long_rate - c) + steepness (mean_spread - a)
                   + exp(v') Z1
        a'     = a + spread_reversion (mean_spread - a) + tilt (c - log mean_long_rate)
                   + spread_volatility L Z2

    A step is a month, and Z3 is normal. This is no certified copy of a regulatory generator.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.Academy(mean_long_rate=0.035)
    >>> alm.simulate(model, years=2, scenarios=10)["rate_20y"].shape
    (10, 25)
    """

    kind: Literal["academy"] = Field(default="academy", description="The name in a study file.")
    steps_per_year: StepsPerYear = Field(default=12, description="Steps a year in the scenarios.")
    curve: YieldCurve = Field(
        default_factory=_december_2013, description="The yield curve at time 0."
    )
    mean_long_rate: PositiveRate = Field(
        default=0.0425, description="The level to which L reverts, as a fraction."
    )
    long_reversion: float = Field(
        default=0.00509, ge=0, le=1, description="Share of log L's gap closed in a month."
    )
    long_range: tuple[PositiveRate, PositiveRate] = Field(
        default=(0.0115, 0.18), description="Limits on L before each step, as fractions."
    )
    steepness: float = Field(
        default=0.25164,
        gt=-10,
        lt=10,
        description="Monthly rise in log L for a unit by which the spread is below its mean.",
    )
    mean_spread: Rate = Field(
        default=0.01, description="The level to which a reverts, as a fraction."
    )
    spread_reversion: float = Field(
        default=0.02685, ge=0, le=1, description="Share of a's gap closed in a month."
    )
    spread_volatility: float = Field(
        default=0.04148, ge=0, lt=1, description="Monthly standard deviation of a, over L."
    )
    tilt: float = Field(
        default=0.0002,
        gt=-1,
        lt=1,
        description="Monthly rise in a for a unit by which log L is above its mean.",
    )
    mean_volatility: float = Field(
        default=0.0287,
        gt=0,
        lt=1,
        description="The level to which log L's monthly volatility reverts.",
    )
    initial_volatility: float = Field(
        default=0.0287, gt=0, lt=1, description="Log L's monthly volatility at time 0."
    )
    volatility_reversion: float = Field(
        default=0.04001, ge=0, le=1, description="Share of v's gap closed in a month."
    )
    volatility_of_volatility: float = Field(
        default=0.11489, ge=0, lt=1, description="Monthly standard deviation of v."
    )
    correlation: Correlation = Field(default=-0.19197, description="Correlation of Z1 and Z2.")
    floor: Rate = Field(default=0.0001, description="The least yield, as a fraction.")
    shock: Shock = Field(
        default_factory=Normal,
        description="The law of Z1 and Z2, a month's shocks, with a scale near 1.",
    )
    dependence: Dependence = Field(
        default_factory=Elliptical, description="How the correlated shocks move together."
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        require_positive(self.curve, [20])
        check_is_standard(self.shock, self.mean_volatility)
        if self.long_range[0] > self.long_range[1]:
            raise ValueError(f"long_range must give its lower end first, not {self.long_range}")
        return self

    def draw(self, streams: Streams, years: int) -> Draws:
        """Monthly ``long_shock``, ``spread_shock`` and ``volatility_shock``: Z1, Z2 and Z3."""
        matrix = [[1, self.correlation], [self.correlation, 1]]
        long, spread = streams.correlated(
            self.shock, matrix, 12 * years, dependence=self.dependence
        )
        return {
            "long_shock": long,
            "spread_shock": spread,
            "volatility_shock": streams.draw(Normal(), 12 * years, stream=3),
        }

    def paths(self, draws: Draws) -> Scenarios:
        """Yields on a Nelson-Siegel curve, whose misfit to the start runs off over a year."""
        long, spread = (self._from_monthly(values) for values in self._long_and_spread(draws))
        run_off = 1 - np.arange(self.steps_per_year) / self.steps_per_year

        def fill(maturity: float, rates: Array) -> None:
            weight = (_loading(20) - _loading(maturity)) / (_loading(1) - _loading(20))
            misfit = self.curve.par(maturity) - (long[0, 0] + weight * spread[0, 0])
            # A year at a time, so that the passes stay in the processor's cache.
            for first in range(0, len(rates), 12):
                rows = slice(first, first + 12)
                part = np.multiply(spread[rows], weight, out=rates[rows])
                part += long[rows]
                if first == 0:
                    part[: run_off.size] += misfit * run_off[: len(part), None]
                part.clip(self.floor, HIGHEST_RATE, out=part)

        shape = len(long), long.shape[1]
        series = {rate_name(m): InPlaceSeries(shape, partial(fill, m)) for m in self.maturities}
        return self._scenarios(len(long), series)

    @np.errstate(over="ignore")
    def _long_and_spread(self, draws: Draws) -> tuple[Array, Array]:
        shocks = [draws[f"{name}_shock"].T for name in ("long", "spread", "volatility")]
        short_start, long_start = self.curve.par([1, 20])
        long = started_at(long_start, shocks[0])
        spread = started_at(long_start - short_start, shocks[0])
        lowest, highest, log_mean = np.log([*self.long_range, self.mean_long_rate])
        log_limits = np.log([LOWEST_RATE, HIGHEST_RATE])
        # The equations' constant terms, gathered.
        v_drift = self.volatility_reversion * math.log(self.mean_volatility)
        long_drift = self.long_reversion * log_mean + self.steepness * self.mean_spread
        spread_drift = self.spread_reversion * self.mean_spread - self.tilt * log_mean

        log_long = np.log(long[0])
        v = np.full_like(log_long, math.log(self.initial_volatility))
        for t, (z1, z2, z3) in enumerate(zip(*shocks, strict=True)):
            v *= 1 - self.volatility_reversion
            v += v_drift
            v += self.volatility_of_volatility * z3
            c = log_long.clip(lowest, highest)

            np.exp(v.clip(-100, 100, out=v), out=log_long)
            log_long *= z1
            log_long += (1 - self.long_reversion) * c
            log_long -= self.steepness * spread[t]
            log_long += long_drift
            np.exp(log_long.clip(*log_limits, out=log_long), out=long[t + 1])

            a = z2.clip(-LARGEST_SHOCK, LARGEST_SHOCK, out=spread[t + 1])
            a *= long[t]
            a *= self.spread_volatility
            a += (1 - self.spread_reversion) * spread[t]
            a += self.tilt * c
            a += spread_drift
        return long, spread


def _loading(maturity: float) -> float:
    return -math.expm1(-0.4 * maturity) / (0.4 * maturity)
