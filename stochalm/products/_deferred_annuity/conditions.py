"""All that the rates decide before the company spends anything.

A mortgage pool runs off in the same proportions whatever its size, so each year's pool is
projected once for a purchase of 1. The search for required assets then reuses it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm.products._deferred_annuity.asset_rules import annuity_certain
from stochalm.products._deferred_annuity.company import Company
from stochalm.products._deferred_annuity.market import MarketRates


@dataclass(frozen=True)
class Conditions:
    """Arrays shaped (year, scenario). A pool is numbered by the year in which it is bought."""

    one_year: Array
    competitor: Array
    default_loss: Array
    coupon: Array  # Of each pool.
    final_value: Array  # Of each pool, at market, for each 1 bought.
    balances: tuple[Array, ...]  # Of each pool in the years after it is bought, for each 1.

    @classmethod
    def of(cls, company: Company, rates: MarketRates, default_loss: Array) -> Self:
        coupon = rates.coupon.copy()
        if company.initial_coupon != "current":
            coupon[0] = company.initial_coupon
        pools = [_pool(company, c, rates.coupon[t + 1 :]) for t, c in enumerate(coupon[:-1])]
        balances, values = zip(*pools, strict=True)
        final_value = np.array([*values, np.ones_like(coupon[-1])])  # The last pool is new.
        competitor = company.competitor.rate(rates.one_year, rates.five_year)
        competitor = np.broadcast_to(competitor, coupon.shape)
        return cls(rates.one_year, competitor, default_loss, coupon, final_value, balances)

    def take(self, scenarios: NDArray[np.intp]) -> Self:
        """The same for some of the scenarios."""
        return type(self)(
            one_year=self.one_year.take(scenarios, axis=1),
            competitor=self.competitor.take(scenarios, axis=1),
            default_loss=self.default_loss.take(scenarios, axis=1),
            coupon=self.coupon.take(scenarios, axis=1),
            final_value=self.final_value.take(scenarios, axis=1),
            balances=tuple(pool.take(scenarios, axis=1) for pool in self.balances),
        )


def _pool(company: Company, coupon: Array, later_coupons: Array) -> tuple[Array, Array]:
    """The balance of 1 lent at ``coupon`` at each later year end, and its final market value.

    Level annual instalments leave a(term - k) / a(term) owing after k years, where a is the
    annuity certain. Prepayments scale that down, and the later instalments with it.
    """
    term = company.mortgage_term
    years_left = max(term - len(later_coupons), 0)
    discount = 1 / (1 + coupon)
    annuities = [annuity_certain(coupon, years_left)]  # Up to a(term), to be used from the end.
    for _ in range(years_left, term):
        annuities.append(discount * (1 + annuities[-1]))

    current = later_coupons[:term]
    prepayment = np.broadcast_to(company.prepayment.rate(coupon, current), current.shape)
    balances = np.empty_like(later_coupons)
    balances[term:] = 0
    instalment = 1 / annuities.pop()
    for balance, prepaid in zip(balances, prepayment, strict=False):
        instalment *= 1 - prepaid
        np.multiply(instalment, annuities.pop(), out=balance)

    if years_left == 0:
        return balances, np.zeros_like(coupon)
    price = company.market_value.mortgage_price(
        coupon, years_left, later_coupons[-1], prepayment[-1]
    )
    return balances, price * balances[-1]
