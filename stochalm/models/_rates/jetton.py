"""Jetton's (1988) third model and Strommen's variant: annual curves from two yields."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate, YieldCurve, rate_maturities
from stochalm._scenarios import Scenarios
from stochalm._scenarios.scenarios import with_context
from stochalm._support import Array, Parameters, shocks_by_step
from stochalm._support.quantity import Quantity, in_words
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import RateModel, klein_curve, require_positive
from stochalm.models._rates.fields import LogVolatility, PositiveRate
from stochalm.models._rates.steps import HIGHEST_RATE, LOWEST_RATE, grown, started_at
from stochalm.models._shocks import check_is_standard
from stochalm.shocks import Normal, Shock

# Appendix B: the weight of the 20-year yield at each maturity; the 1-year yield has the rest.
_LONG_WEIGHTS = {1: 0.0, 2: 0.36, 5: 0.61, 7: 0.76, 10: 0.84, 20: 1.0}


class Spread(Parameters):
    """Another series, ``name``: ``multiple`` times the yield at ``maturity``, plus ``add``."""

    name: str = Field(pattern=r"^[A-Za-z]\w*$", description="The name of the series.")
    maturity: float = Field(
        gt=0, le=100, description="Maturity of the yield that it follows, in years."
    )
    add: Rate = Field(default=0.0, description="The margin added, as a fraction.")
    multiple: float = Field(default=1.0, gt=0, lt=10, description="The factor on that yield.")


class _CubicReversion(RateModel):
    """The 1-year yield moves by ``T' = (T + f) exp(volatility * Z)``.

    With g the gap to the normal rate in percentage points, the pull f is whichever of
    ``cubic_pull * g ** 3`` and ``linear_pull * g`` is nearer zero.

    The model's formulas seldom give the starting curve. With ``grading_years``, each maturity's
    misfit at time 0 is added to its later yields, and fades linearly to nothing.
    """

    steps_per_year: Literal[1] = Field(default=1, description="Only annual steps are defined.")
    curve: YieldCurve = Field(default_factory=klein_curve, description="The yield curve at time 0.")
    volatility: LogVolatility = Field(
        default=0.23, description="Yearly volatility of the log of the 1-year yield."
    )
    cubic_pull: float = Field(
        default=0.015,
        ge=0,
        le=1,
        description="A year's pull in points, over the cube of the gap in points.",
    )
    linear_pull: float = Field(
        default=0.5, ge=0, le=1, description="The greatest share of the gap closed in a year."
    )
    shock: Shock = Field(
        default_factory=Normal, description="The law of a year's shock, with a scale near 1."
    )
    spreads: tuple[Spread, ...] = Field(
        default=(), description="Further series, each tied to one yield."
    )

    grading_years: float = Field(
        default=0.0,
        ge=0,
        le=100,
        description="Years over which the starting curve's shape fades into the model's. "
        "Jetton suggests 5; at 0 it is gone after the first step.",
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        require_positive(self.curve, [1])
        check_is_standard(self.shock, self.volatility)
        names = [spread.name for spread in self.spreads]
        for name in names:
            reserved = name in ("scenario", "time", "short_rate", "discount_factor")
            if reserved or rate_maturities([name]) or names.count(name) > 1:
                raise ValueError(f"a spread cannot be named {name!r}: the name is taken")
        return self

    @abstractmethod
    def _normal_range(self) -> tuple[float, float]: ...

    @abstractmethod
    def _twenty_year(self, one_year: Array, draws: Draws) -> Array: ...

    def draw(self, streams: Streams, years: int) -> Draws:
        """``shock``: Z for the 1-year yield."""
        return {"shock": streams.draw(self.shock, years)}

    def paths(self, draws: Draws) -> Scenarios:
        """The yields, level below 1 year and above 20, and one series for each spread."""
        short = self._one_year(shocks_by_step(draws, "shock"))
        long = np.clip(self._twenty_year(short, draws), LOWEST_RATE, HIGHEST_RATE)

        def treasury(maturity: float) -> Array:
            weight = np.interp(maturity, list(_LONG_WEIGHTS), list(_LONG_WEIGHTS.values()))
            yields: Array = (1 - weight) * short + weight * long
            start = self.curve.par(maturity)
            for t in range(1, min(math.ceil(self.grading_years), len(yields))):
                graded = yields[t] + (1 - t / self.grading_years) * (start - yields[0])
                yields[t] = graded.clip(LOWEST_RATE, HIGHEST_RATE)
            yields[0] = start
            return yields

        others = {s.name: s.multiple * treasury(s.maturity) + s.add for s in self.spreads}
        scenarios = self._scenarios(len(short), {**self._each_yield(treasury), **others})
        rates = {name: Quantity(in_words(name), unit="fraction") for name in others}
        return with_context(scenarios, quantities=rates)

    def _one_year(self, shocks: Array) -> Array:
        rates = started_at(float(self.curve.par(1)), shocks)
        low, high = self._normal_range()
        for t, shock in enumerate(shocks):
            gap = np.clip(rates[t], low, high) - rates[t]
            pull = gap * np.minimum(self.cubic_pull * (100 * gap) ** 2, self.linear_pull)
            rates[t + 1] = grown(rates[t] + pull, self.volatility * shock)
        return rates


class Jetton(_CubicReversion):
    """Jetton's mean-reverting curve model, with the constants of his Appendix B.

    The 1-year yield is pulled toward ``normal_rate``. The 20-year yield is a broken-line function
    of it plus a shock of its own. The curve takes the model's shape in the first year, unless
    ``grading_years`` spreads that change.

    References
    ----------
    Jetton, M. F. (1988). Interest rate scenarios. Transactions of the Society of Actuaries 40.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.Jetton(normal_rate=0.06)
    >>> alm.simulate(model, years=2, scenarios=10)["rate_1y"].shape
    (10, 3)
    """

    kind: Literal["jetton"] = Field(default="jetton", description="The name in a study file.")
    normal_rate: PositiveRate | None = Field(
        default=None,
        description="The normal 1-year yield, as a fraction. The default is where it starts.",
    )

    def draw(self, streams: Streams, years: int) -> Draws:
        """``shock`` and ``long_shock``: Z for the 1-year and the 20-year yield."""
        long_shock = streams.draw(self.shock, years, stream=1)
        return {**super().draw(streams, years), "long_shock": long_shock}

    def _normal_range(self) -> tuple[float, float]:
        normal = self.normal_rate or float(self.curve.par(1))
        return normal, normal

    def _twenty_year(self, one_year: Array, draws: Draws) -> Array:
        anticipated = np.where(one_year <= 0.10, 0.8 * one_year + 0.025, 0.6 * one_year + 0.045)
        scatter = np.minimum(0.002 + 0.1 * anticipated[1:], 0.012)
        anticipated[1:] += scatter * shocks_by_step(draws, "long_shock")
        return anticipated


class Strommen(_CubicReversion):
    """Strommen's variant of Jetton's model: no pull inside ``normal_range``.

    The slope S, the 20-year yield over the 1-year yield T less 1, stays within ``slope_range``::

        S' = slope_constant + slope_persistence * S + slope_response * (T' - T) / T

    References
    ----------
    Strommen's discussion of Jetton, M. F. (1988). Interest rate scenarios. Transactions of the
    Society of Actuaries 40.
    """

    kind: Literal["strommen"] = Field(default="strommen", description="The name in a study file.")
    normal_range: tuple[PositiveRate, PositiveRate] = Field(
        default=(0.04, 0.10),
        description="1-year yields between which there is no pull, as fractions.",
    )
    slope_constant: float = Field(
        default=0.064, gt=-1, lt=1, description="Added to the slope each year."
    )
    slope_persistence: float = Field(
        default=0.718, ge=-1, le=1, description="Share of the slope kept from year to year."
    )
    slope_response: float = Field(
        default=-0.587,
        gt=-10,
        lt=10,
        description="Change in the slope for a unit proportional change in the 1-year yield.",
    )
    slope_range: tuple[Annotated[float, Field(gt=-1)], float] = Field(
        default=(-0.25, 0.5), description="The least and greatest slope."
    )

    @model_validator(mode="after")
    def _ranges_in_order(self) -> Self:
        for name in ("normal_range", "slope_range"):
            low, high = getattr(self, name)
            if low > high:
                raise ValueError(f"{name} must give its lower end first, not {low:g}, {high:g}")
        return self

    def _normal_range(self) -> tuple[float, float]:
        return self.normal_range

    def _twenty_year(self, one_year: Array, draws: Draws) -> Array:
        changes = one_year[1:] / one_year[:-1] - 1
        slopes = started_at(float(self.curve.par(20) / self.curve.par(1) - 1), changes)
        for t, change in enumerate(changes):
            free = self.slope_persistence * slopes[t] + self.slope_response * change
            slopes[t + 1] = np.clip(self.slope_constant + free, *self.slope_range)
        return one_year * (1 + slopes)
