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

    References
    ----------
    Klein (1993), section III.B.
    """

    margin: Rate = Field(
        default=0.005, description="What competitors keep of the market yield, as a rate a year."
    )
    average_years: int = Field(
        default=5, ge=1, description="Years in the moving average of the 5-year yield."
    )
    past_rates: tuple[Rate, ...] = Field(
        default=(0.0667, 0.0845, 0.0909, 0.0775),
        description="The 5-year yields of the years before the projection, oldest first.",
    )

    def rate(self, one_year: Array, five_year: Array) -> Array:
        """max(1-year yield, moving average of the 5-year yield) - margin.

        The average includes the current year, and is over fewer years while there are not
        ``average_years`` of them.

        Parameters
        ----------
        one_year, five_year : ndarray
            Yields, shaped (year, scenario).

        Returns
        -------
        ndarray
            The rate a year, in the same shape.
        """
        history: list[float | Array] = [*self.past_rates, *five_year]
        average = np.empty_like(five_year)
        for year in range(len(five_year)):
            window = history[: len(self.past_rates) + year + 1][-self.average_years :]
            average[year] = sum(window) / len(window)
        return np.maximum(one_year, average) - self.margin


class Crediting(Parameters):
    """The interest added to the policies.

    Klein's portfolio yield is book income over book value, with loans deducted from both. It
    explodes when loans bring the book value near zero.

    References
    ----------
    Klein (1993), section III.B.
    """

    margin: Rate = Field(
        default=0.015, description="What the company keeps of its yield, as a rate a year."
    )
    guarantee: Rate = Field(default=0.04, description="The least rate credited a year.")
    competitor_gap: Rate = Field(
        default=0.02, description="The most that the rate a year may fall below the competitors'."
    )
    net_of_loans: bool = Field(
        default=True,
        description="Whether the portfolio yield is net of loans, or on the invested assets alone.",
    )

    def rate(self, portfolio_yield: Array, competitor: Array) -> Array:
        """max(portfolio yield - margin, guarantee, competitor's rate - competitor_gap).

        Parameters
        ----------
        portfolio_yield, competitor : ndarray
            Rates a year at the start of one year, by scenario.

        Returns
        -------
        ndarray
            The rate credited for that year.
        """
        least = np.clip(competitor - self.competitor_gap, self.guarantee, np.inf)
        return np.maximum(portfolio_yield - self.margin, least)


class CappedRate(Parameters):
    """A yearly rate of leaving that rises from ``base`` to at most ``cap``."""

    base: Share = Field(default=0.05, description="The share a year when there is no gap.")
    cap: Share = Field(description="The greatest share a year.")

    @model_validator(mode="after")
    def _base_is_within_the_cap(self) -> Self:
        if self.base > self.cap:
            raise ValueError(f"base is {self.base:g}, which is above the cap of {self.cap:g}")
        return self


class Lapse(CappedRate):
    """The share of the fund withdrawn at the end of the year, deaths included.

    References
    ----------
    Klein (1993), section III.B.
    """

    quadratic: float = Field(
        default=0.05,
        ge=0,
        description="Share a year added by each squared percentage point of gap.",
    )
    cap: Share = Field(default=0.5, description="The greatest share that lapses in a year.")

    def rate(self, competitor: Array, credited: Array) -> Array:
        """min(base + quadratic * gap^2, cap), where the competitor pays ``gap`` points more.

        Parameters
        ----------
        competitor, credited : ndarray
            Rates a year at the start of one year, by scenario.

        Returns
        -------
        ndarray
            The share of the fund that lapses at its end.
        """
        gap = positive_part(competitor - credited)
        return np.clip(self.base + self.quadratic * POINTS**2 * gap * gap, self.base, self.cap)
