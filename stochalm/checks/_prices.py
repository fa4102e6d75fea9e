"""What scenarios say that a future payment is worth today."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stochalm._curves import interpolate, zero_prices
from stochalm._scenarios import Scenarios
from stochalm._scenarios.discounting import discount_factors
from stochalm._scenarios.yields import curve_series, curves_at
from stochalm._support import Array
from stochalm.checks._grid import on_finest_grid

_SAME_START = 1e-9


def half_years(longest: float) -> Array:
    """0, 0.5, ..., ``longest``."""
    return np.arange(round(2 * longest) + 1) / 2


class Prices:
    """Zero-coupon prices at each year end, and discount factors along each path."""

    def __init__(self, scenarios: Scenarios) -> None:
        quotes = curve_series(scenarios)
        self.maturities = list(quotes.values())
        if not quotes or self.maturities[-1] < 1:
            raise ValueError(
                "there is no starting curve to test against: that takes a yield of a year or "
                f"longer, such as rate_10y, and the scenarios have {', '.join(scenarios.names)}"
            )
        grid, per_year = on_finest_grid(scenarios)
        for name in quotes:
            if not (np.isfinite(grid[name]).all() and grid[name].min() > -1):
                raise ValueError(f"{name} reaches -100%, infinity or NaN, so bonds have no price")
            if np.ptp(grid[name][:, 0]) > _SAME_START:
                raise ValueError(f"the scenarios have no one starting curve: {name} differs at 0")

        steps = grid.time.size - 1
        self.years = steps // per_year
        #: The longest term that the starting curve prices without extrapolation.
        self.longest_term = math.floor(2 * self.maturities[-1]) / 2
        year_ends = range(0, steps + 1, per_year)
        self.yields = np.array([curves_at(grid, quotes, step) for step in year_ends])
        self.discount = discount_factors(grid)[:, ::per_year].T

    def today(self, terms: ArrayLike) -> Array:
        """The starting curve's price of 1 paid after each of ``terms``."""
        prices = zero_prices(self.maturities, self.yields[0, 0], terms)
        if (prices <= 0).any():
            raise ValueError("the starting curve rises so steeply that a payment has no value")
        return prices

    def discounted(self, year: int, terms: ArrayLike) -> Array:
        """Bonds with ``terms`` to run at ``year``, discounted to today: (scenario, term)."""
        with np.errstate(over="ignore", invalid="ignore"):
            prices = zero_prices(self.maturities, self.yields[year], terms)
            values: Array = self.discount[year, :, None] * prices
        if not np.isfinite(values).all():
            raise ValueError(f"some discounted prices at year {year} are infinite or NaN")
        return values

    def interpolation_error(self, year: int, term: float) -> float:
        """How far, relatively, a price at ``year`` may be off because yields are interpolated.

        It is the effect on the median curve of putting every yield between two quotes at the
        higher of them, or at the lower.
        """
        quotes = np.median(self.yields[year], axis=0)
        dates = half_years(math.ceil(self.maturities[-1]))[1:]
        position = np.interp(dates, self.maturities, np.arange(len(quotes)))
        around = quotes[np.array([np.floor(position), np.ceil(position)], dtype=np.intp)]
        curves = [interpolate(self.maturities, quotes, dates), *np.sort(around, axis=0)]
        straight, *stepped = zero_prices(dates, curves, term)[:, 0]
        return float(np.abs(stepped / straight - 1).max()) if straight > 0 else 0.0
