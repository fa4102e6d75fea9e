"""Gurski's monthly model of three correlated yields, from his discussion of Jetton (1988)."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate, YieldCurve
from stochalm._scenarios import Scenarios
from stochalm._support import Array, shocks_by_step
from stochalm.dependence import Dependence, Elliptical
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import RateModel, require_positive
from stochalm.models._rates.fields import Correlation, LogVolatility, PositiveRate, StepsPerYear
from stochalm.models._rates.steps import LOWEST_RATE, grown
from stochalm.models._shocks import check_is_standard
from stochalm.shocks import Normal, Shock

_PROJECTED = (1.0, 10.0, 30.0)
_SHOCKS = ("short_shock", "shock", "long_shock")
_SPLINE_CONSTANT = 70

_SpreadRange = tuple[Annotated[Rate, Field(le=0)], Annotated[Rate, Field(ge=0)]]


def _august_1988() -> YieldCurve:
    """Treasury yields on his starting day, from the Federal Reserve Board's release H.15."""
    return YieldCurve(maturities=_PROJECTED, rates=(0.0789, 0.0907, 0.0917))


class Gurski(RateModel):
    """Gurski's monthly curves, from three correlated yields.

    Each month the 1-, 10- and 30-year yields take three moves, in this order.

    1. Correlated log changes.
    2. The share ``reversion`` of the way to ``normal_rates``.
    3. The share ``damping`` of any excess comes off the 1-year and 30-year spreads over the
       10-year yield, where they leave ``short_spread_range`` and ``long_spread_range``.

    Other maturities lie on his spline, which ``bill_adjustment`` lowers at three months.

    References
    ----------
    Gurski's discussion of Jetton, M. F. (1988). Interest rate scenarios. Transactions of the
    Society of Actuaries 40.
    """

    kind: Literal["gurski"] = Field(default="gurski", description="The name in a study file.")
    steps_per_year: StepsPerYear = Field(default=12, description="Steps a year in the scenarios.")
    curve: YieldCurve = Field(
        default_factory=_august_1988, description="The yield curve at time 0."
    )
    volatilities: tuple[LogVolatility, LogVolatility, LogVolatility] = Field(
        default=(0.22, 0.185, 0.15),
        description="Yearly volatilities of the logs of the 1-, 10- and 30-year yields.",
    )
    correlations: tuple[Correlation, Correlation] = Field(
        default=(0.85, 0.95),
        description="Correlations of the 1-year and the 30-year shock with the 10-year one.",
    )
    reversion: float = Field(
        default=0.01, ge=0, le=1, description="Share of the gap to normal closed in a month."
    )
    normal_rates: tuple[PositiveRate, PositiveRate, PositiveRate] | None = Field(
        default=None,
        description="The normal 1-, 10- and 30-year yields, as fractions. The default is where "
        "they start.",
    )
    damping: float = Field(
        default=0.6, ge=0, le=1, description="Share of a spread's excess removed in a month."
    )
    short_spread_range: _SpreadRange = Field(
        default=(-0.0225, 0.0225),
        description="Undamped range of the 1-year less the 10-year yield, as fractions.",
    )
    long_spread_range: _SpreadRange = Field(
        default=(-0.007, 0.009),
        description="Undamped range of the 30-year less the 10-year yield, as fractions.",
    )
    bill_adjustment: Rate = Field(
        default=0.0025, description="Taken off the spline at three months, as a fraction."
    )
    shock: Shock = Field(
        default_factory=Normal, description="The law of a year's shock, with a scale near 1."
    )
    dependence: Dependence = Field(
        default_factory=Elliptical, description="How the correlated shocks move together."
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        require_positive(self.curve, _PROJECTED)
        check_is_standard(self.shock, max(self.volatilities))
        return self

    def draw(self, streams: Streams, years: int) -> Draws:
        """Monthly ``short_shock``, ``shock`` and ``long_shock``, already correlated."""
        a, b = self.correlations
        matrix = [[1, a, b], [a, 1, a * b], [b, a * b, 1]]
        middle, short, long = streams.correlated(
            self.shock.per_step(12), matrix, 12 * years, dependence=self.dependence
        )
        return dict(zip(_SHOCKS, (short, middle, long), strict=True))

    def paths(self, draws: Draws) -> Scenarios:
        """The yields, level beyond 30 years."""
        shocks = np.stack([shocks_by_step(draws, name) for name in _SHOCKS], axis=1)
        shocks *= np.array(self.volatilities)[:, None]
        rates = np.empty((len(shocks) + 1, *shocks.shape[1:]))
        rates[0] = self.curve.par(_PROJECTED)[:, None]
        normal = rates[0] if self.normal_rates is None else np.array(self.normal_rates)[:, None]
        for t, shock in enumerate(shocks):
            now = grown(rates[t], shock)
            now += self.reversion * (normal - now)
            for i, (low, high) in ((0, self.short_spread_range), (2, self.long_spread_range)):
                spread = now[i] - now[1]
                now[i] -= self.damping * (spread - np.clip(spread, low, high))
            rates[t + 1] = now
        projected = np.ascontiguousarray(self._from_monthly(rates).swapaxes(0, 1))
        return self._scenarios(
            projected.shape[1], self._all_yields(lambda: self._curves(projected))
        )

    def _curves(self, projected: Array) -> Array:
        # Dividing by the largest exponential leaves the spline as it is and cannot overflow.
        highest = projected.max(axis=0)
        powers = np.exp(_SPLINE_CONSTANT * (projected - highest))
        real = _least_on_spline(powers) > 1e-9
        curves = np.empty((len(self.maturities), *highest.shape))
        for curve, maturity in zip(curves, np.minimum(self.maturities, 30), strict=True):
            if maturity in _PROJECTED:
                curve[:] = projected[_PROJECTED.index(maturity)]
                continue
            logs = np.log(np.where(real, _spline(powers, maturity), 1))
            curve[:] = np.where(
                real, highest + logs / _SPLINE_CONSTANT, _spline(projected, maturity)
            )
            curve -= self.bill_adjustment * max(1 - maturity, 0) / 0.75
            np.maximum(curve, LOWEST_RATE, out=curve)
        for curve, maturity in zip(curves, self.maturities, strict=True):
            if maturity in self.curve.maturities:
                curve[0] = self.curve.par(maturity)
        return curves


def _slope_and_bend(values: Array) -> tuple[Array, Array]:
    slope = (values[2] - values[1]) / 20
    return slope, (values[0] - values[1] + 9 * slope) / 81


def _spline(values: Array, maturity: float | Array) -> Array:
    """Through values at 1, 10 and 30 years: a line from 10 on, met smoothly by a parabola."""
    slope, bend = _slope_and_bend(values)
    return np.asarray(
        values[1] + slope * (maturity - 10) + bend * np.minimum(maturity - 10, 0) ** 2
    )


def _least_on_spline(values: Array) -> Array:
    """The spline's minimum between 0 and 30 years."""
    slope, bend = _slope_and_bend(values)
    vertex = np.clip(10 - slope / (2 * np.maximum(bend, 1e-300)), 0, 10)
    ends = np.minimum(_spline(values, 0), values.min(axis=0))
    return np.asarray(np.minimum(ends, _spline(values, vertex)))
