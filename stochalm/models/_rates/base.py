"""What the rate models share. Inside them, arrays are shaped (time, scenario)."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Maturities, Rate, YieldCurve, rate_name
from stochalm._scenarios import Fillable, Scenarios
from stochalm._support import Array
from stochalm.models._base import Draws, Model
from stochalm.shocks._streams import Streams

TREASURY_MATURITIES = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0)

# A heavy-tailed shock can overflow exp. These limits, far outside any market, keep a century of
# compound interest finite.
LOWEST_RATE = 1e-12
HIGHEST_RATE = 1e3
LARGEST_SHOCK = 1e100

StepsPerYear = Literal[1, 2, 4, 12]
PositiveRate = Annotated[Rate, Field(gt=0)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
FASTEST_SPEED = 10
#: A yearly speed of mean reversion, for a process that needs some. Monthly steps are too coarse
#: above the limit.
Speed = Annotated[float, Field(ge=1e-4, le=FASTEST_SPEED)]
#: The yearly volatility of a log rate. The upper limit catches one typed in percent.
LogVolatility = Annotated[float, Field(ge=0, lt=3)]

#: Values shaped (time, scenario), or a function that computes them when they are first read.
Series = Array | Callable[[], Array]


class RateModel(Model):
    """Gives the par yield at each of ``maturities``, ``steps_per_year`` times a year."""

    steps_per_year: StepsPerYear = Field(default=1, description="Steps a year in the scenarios.")
    maturities: Annotated[Maturities, Field(min_length=1)] = Field(
        default=TREASURY_MATURITIES, description="Maturities of the yields to give, in years."
    )

    @model_validator(mode="after")
    def _can_draw(self) -> Self:
        """Refuses now a shock law that cannot be split into steps or correlated."""
        self.draw(Streams(0, 0, 1), 1)
        return self

    def _scenarios(self, times: int, series: Mapping[str, Series]) -> Scenarios:
        time = np.arange(times) / self.steps_per_year
        return Scenarios(time, {name: _transposed(values) for name, values in series.items()})

    def _each_yield(self, compute: Callable[[float], Array]) -> dict[str, Series]:
        """The yield series, from a function of the maturity."""
        return {rate_name(years): partial(compute, years) for years in self.maturities}

    def _all_yields(self, compute: Callable[[], Array]) -> dict[str, Series]:
        """The yield series, from a function that gives every maturity on a leading axis."""
        curves = cache(compute)
        return self._each_yield(lambda years: curves()[self.maturities.index(years)])

    def _from_monthly(self, values: Array) -> Array:
        """The months that fall on this model's steps."""
        return np.ascontiguousarray(values[:: 12 // self.steps_per_year])


def _transposed(values: Series) -> Series:
    if isinstance(values, Fillable):
        return Fillable(values.shape[::-1], lambda out: values.fill(out.T))
    return (lambda: values().T) if callable(values) else values.T


def klein_curve() -> YieldCurve:
    """Klein's (1993) Treasury yields for the end of 1990, where the papers' models start."""
    return YieldCurve(maturities=(1, 5, 20, 30), rates=(0.07, 0.075, 0.0825, 0.0825))


def shocks_by_step(draws: Draws, name: str) -> Array:
    """A finite copy of one shock, shaped (step, scenario)."""
    values = np.asarray(draws[name], dtype=np.float64).T
    return np.clip(values, -LARGEST_SHOCK, LARGEST_SHOCK, order="C")


def started_at(start: float, shocks: Array) -> Array:
    """Room for a path with one more time than ``shocks`` has steps, the first filled in."""
    path = np.empty((len(shocks) + 1, shocks.shape[1]))
    path[0] = start
    return path


def autoregression(
    start: float,
    persistence: float,
    shocks: Array,
    *,
    scale: float = 1,
    drift: Array | float = 0,
    out: Array | None = None,
) -> Array:
    """The path of ``x[t + 1] = persistence * x[t] + drift[t] + scale * shocks[t]``."""
    path = started_at(start, shocks) if out is None else out
    path[0] = start
    for t, shock in enumerate(shocks):
        now = shock.clip(-LARGEST_SHOCK, LARGEST_SHOCK, out=path[t + 1])
        now *= scale
        now += drift[t] if isinstance(drift, np.ndarray) else drift
        now += persistence * path[t]
    return path


def grown(rates: Array, log_changes: Array) -> Array:
    """Positive rates times ``exp(log_changes)``, within the limits."""
    factors: Array = np.exp(log_changes.clip(-100, 100))
    return (rates * factors).clip(LOWEST_RATE, HIGHEST_RATE)


def require_positive(curve: YieldCurve, maturities: Iterable[float]) -> None:
    """Refuse a starting curve whose logarithm a model needs and cannot take."""
    for years in maturities:
        if curve.par(years) <= 0:
            raise ValueError(
                f"this model moves the log of the {years:g}-year yield, so the curve's must be "
                f"positive; it is {curve.par(years):g}"
            )
