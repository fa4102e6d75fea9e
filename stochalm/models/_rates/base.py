"""What the rate models share. Inside them, arrays are shaped (time, scenario)."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Maturities, YieldCurve, rate_name
from stochalm._scenarios import InPlaceSeries, Scenarios
from stochalm._support import Array
from stochalm.models._base import Model, Streams
from stochalm.models._rates.fields import StepsPerYear

TREASURY_MATURITIES = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0)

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
    if isinstance(values, InPlaceSeries):
        return InPlaceSeries(values.shape[::-1], lambda out: values.fill(out.T))
    return (lambda: values().T) if callable(values) else values.T


def klein_curve() -> YieldCurve:
    """Klein's (1993) Treasury yields for the end of 1990, where the papers' models start."""
    return YieldCurve(maturities=(1, 5, 20, 30), rates=(0.07, 0.075, 0.0825, 0.0825))


def require_positive(curve: YieldCurve, maturities: Iterable[float]) -> None:
    """Refuse a starting curve whose logarithm a model needs and cannot take."""
    for years in maturities:
        if curve.par(years) <= 0:
            raise ValueError(
                f"this model moves the log of the {years:g}-year yield, so the curve's must be "
                f"positive; it is {curve.par(years):g}"
            )
