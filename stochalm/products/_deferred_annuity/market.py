"""The three market rates that the annuity company needs, from whatever yields are supplied."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from stochalm._curves import Rate, interpolate
from stochalm._scenarios import Scenarios
from stochalm._scenarios.yields import yield_series
from stochalm._support import Array, Parameters

# Far beyond any market, and narrow enough that a century of compounding cannot overflow.
LOWEST_PROJECTED_RATE, HIGHEST_PROJECTED_RATE = -0.5, 10.0
_MATURITIES = (1.0, 5.0, 30.0)


class MarketRates(NamedTuple):
    """The market's yearly rates as fractions, each shaped (year, scenario).

    Attributes
    ----------
    one_year, five_year : ndarray
        Treasury yields.
    coupon : ndarray
        That of a new mortgage.
    """

    one_year: Array
    five_year: Array
    coupon: Array


class Market(Parameters):
    """Klein's curve of December 1990, which fixes the spreads between the rates.

    A yield that the scenarios lack moves in parallel with the 30-year yield, or the nearest to
    it, at this curve's spread. With ``missing="interpolate"``, one that lies between two supplied
    maturities is interpolated instead. New mortgages pay a fixed spread over the 30-year yield.

    References
    ----------
    Klein (1993), section III.B.
    """

    one_year: Rate = Field(default=0.07, description="The curve's 1-year yield, as a fraction.")
    five_year: Rate = Field(default=0.075, description="Its 5-year yield, as a fraction.")
    long: Rate = Field(default=0.0825, description="Its yield from 20 to 30 years, as a fraction.")
    mortgage_coupon: Rate = Field(
        default=0.095, description="The coupon of a new mortgage on that curve, as a fraction."
    )
    missing: Literal["shift", "interpolate"] = Field(
        default="shift", description="How to find a yield that the scenarios lack."
    )

    def rates(self, supplied: Mapping[float, Array]) -> tuple[MarketRates, NDArray[np.bool_]]:
        """The rates that the company needs.

        Parameters
        ----------
        supplied : mapping of float to ndarray
            Yields by maturity in years, each shaped (year, scenario).

        Returns
        -------
        rates : tuple of ndarray
            ``one_year``, ``five_year`` and the ``coupon`` of a new mortgage, in that shape.
        held : ndarray of bool
            The scenarios in which one was held within -50% and 1000%.
        """
        one_year, five_year, long = (self._yield(supplied, term) for term in _MATURITIES)
        rates = np.array([one_year, five_year, long + (self.mortgage_coupon - self.long)])
        lowest, highest = rates.min(axis=(0, 1)), rates.max(axis=(0, 1))
        if not np.isfinite([lowest, highest]).all():
            raise ValueError("the scenarios have rates that are NaN or infinite")
        held = (lowest < LOWEST_PROJECTED_RATE) | (highest > HIGHEST_PROJECTED_RATE)
        if held.any():
            rates.clip(LOWEST_PROJECTED_RATE, HIGHEST_PROJECTED_RATE, out=rates)
        return MarketRates(*rates), np.asarray(held)

    def _yield(self, supplied: Mapping[float, Array], maturity: float) -> Array:
        if maturity in supplied:
            return supplied[maturity]
        known = sorted(supplied)
        if self.missing == "interpolate" and known[0] < maturity < known[-1]:
            return interpolate(known, np.stack([supplied[m] for m in known], axis=-1), maturity)
        leader = min(known, key=lambda term: abs(term - _MATURITIES[-1]))
        wanted, followed = np.interp(
            [maturity, leader], [1, 5, 20], [self.one_year, self.five_year, self.long]
        )
        return supplied[leader] + float(wanted - followed)


def supplied_yields(scenarios: Scenarios) -> dict[float, Array]:
    """The scenarios' yields by maturity, shaped (time, scenario), or else their short rate."""
    maturities = yield_series(scenarios)
    if not maturities:
        raise ValueError(
            "the annuity needs interest rates, in a series such as rate_1y, rate_30y or "
            f"short_rate, but the scenarios have only {', '.join(scenarios.names)}"
        )
    return {maturity: scenarios[name].T for name, maturity in maturities.items()}
