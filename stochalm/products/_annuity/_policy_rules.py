"""How the annuity's policyholders are paid and when they leave (Klein 1993, III.B).

All three rates are set at the start of the year. To replace a rule, subclass it and override
its method. It may return anything that broadcasts against its arguments.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._support import Array, Parameters

Share = Annotated[float, Field(ge=0, le=1)]
POINTS = 100  # Klein's formulas take gaps between rates in percentage points.


def positive_part(values: Array) -> Array:
    """max(values, 0). NumPy clips twice as fast as it takes a maximum with a number."""
    return np.clip(values, 0.0, np.inf)


class CompetitorRate(Parameters):
    """What policyholders could earn elsewhere.

    ``past_rates`` are the five-year yields of the years before the projection, oldest first.
    """

    margin: Rate = 0.005
    average_years: Annotated[int, Field(ge=1)] = 5
    past_rates: tuple[Rate, ...] = (0.0667, 0.0845, 0.0909, 0.0775)

    def rate(self, one_year: Array, five_year: Array) -> Array:
        """max(1-year yield, moving average of the 5-year yield) - margin.

        The arrays are shaped (year, scenario). The average includes the current year, and is
        over fewer years while there are not ``average_years`` of them.
        """
        history: list[float | Array] = [*self.past_rates, *five_year]
        average = np.empty_like(five_year)
        for year in range(len(five_year)):
            window = history[: len(self.past_rates) + year + 1][-self.average_years :]
            average[year] = sum(window) / len(window)
        return np.maximum(one_year, average) - self.margin


class Crediting(Parameters):
    """The interest added to the policies.

    With ``net_of_loans``, Klein's rule, the portfolio yield is book income over book value with
    loans deducted from both. It explodes when loans bring the book value near zero. Without,
    it is the yield on the invested assets alone.
    """

    margin: Rate = 0.015
    guarantee: Rate = 0.04
    competitor_gap: Rate = 0.02
    net_of_loans: bool = True

    def rate(self, portfolio_yield: Array, competitor: Array) -> Array:
        """max(portfolio yield - margin, guarantee, competitor's rate - competitor_gap)."""
        least = np.clip(competitor - self.competitor_gap, self.guarantee, np.inf)
        return np.maximum(portfolio_yield - self.margin, least)


class CappedRate(Parameters):
    """A yearly rate of leaving that rises from ``base`` to at most ``cap``."""

    base: Share = 0.05
    cap: Share

    @model_validator(mode="after")
    def _base_is_within_the_cap(self) -> Self:
        if self.base > self.cap:
            raise ValueError(f"base is {self.base:g}, which is above the cap of {self.cap:g}")
        return self


class Lapse(CappedRate):
    """The share of the fund withdrawn at the end of the year, deaths included."""

    quadratic: Annotated[float, Field(ge=0)] = 0.05
    cap: Share = 0.5

    def rate(self, competitor: Array, credited: Array) -> Array:
        """min(base + quadratic * gap^2, cap), where the competitor pays ``gap`` points more."""
        gap = positive_part(competitor - credited)
        return np.clip(self.base + self.quadratic * POINTS**2 * gap * gap, self.base, self.cap)
