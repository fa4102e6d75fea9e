"""What the models of a short rate share: curves from bond prices, and discounting along paths."""

from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from stochalm._curves import Maturities, convert, pricing_terms, yields_from_prices
from stochalm._scenarios import InPlaceSeries, Scenarios
from stochalm._support import Array, bounded_exp
from stochalm.models._rates.base import TREASURY_MATURITIES, RateModel, Series
from stochalm.models._rates.fields import StepsPerYear
from stochalm.models._rates.steps import HIGHEST_RATE

# Bonds are priced at continuous rates between these, which keeps every par yield finite.
_LOWEST_FORCE = -1.0
_HIGHEST_FORCE = float(convert(HIGHEST_RATE, "bond-equivalent", "continuous"))


class ShortRateModel(RateModel):
    """Gives ``short_rate``, the yields at ``maturities``, and ``discount_factor`` if wanted.

    ``discount_factor`` is the value at time 0 of 1 paid on that path at that time.
    """

    steps_per_year: StepsPerYear = Field(default=12, description="Steps a year in the scenarios.")
    maturities: Maturities = Field(
        default=TREASURY_MATURITIES, description="Maturities of the yields to give, in years."
    )
    discount_factor: bool = Field(default=True, description="Whether to give that series.")

    def _short_rate_scenarios(
        self,
        rates: Array | InPlaceSeries,
        curves: Callable[[], Array],
        log_discounts: Callable[[], Array],
    ) -> Scenarios:
        series: dict[str, Series] = {"short_rate": rates, **self._all_yields(curves)}
        if self.discount_factor:
            series["discount_factor"] = lambda: bounded_exp(log_discounts())
        return self._scenarios(rates.shape[0], series)

    @property
    def _terms(self) -> Array:
        """The terms of the zero-coupon bonds behind this model's yields."""
        return pricing_terms(self.maturities)

    def _yields(self, log_prices: Array) -> Array:
        """Par yields from log prices shaped (term, state), which are overwritten."""
        terms = self._terms[:, None]
        log_prices.clip(-_HIGHEST_FORCE * terms, -_LOWEST_FORCE * terms, out=log_prices)
        return yields_from_prices(np.exp(log_prices, out=log_prices), self.maturities)

    def _affine_curves(self, intercepts: Array, factors: Sequence[tuple[Array, Array]]) -> Array:
        """Yields where a log price is its intercept plus each factor's loading times its path.

        Loadings are by term, and intercepts by term or by (time, term).
        """
        (first_loading, first_path), *others = factors
        curves = np.empty((len(self.maturities), *first_path.shape))
        by_time = np.broadcast_to(intercepts, (len(first_path), first_loading.size))
        for t, intercept in enumerate(by_time):
            log_prices = np.multiply.outer(first_loading, first_path[t])
            log_prices += intercept[:, None]
            for loading, path in others:
                log_prices += np.multiply.outer(loading, path[t])
            curves[:, t] = self._yields(log_prices)
        return curves
