"""How the annuity company's assets repay, are bought and are valued (Klein 1993, III.B).

To replace a rule, subclass it and override its methods.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from stochalm._curves import Rate
from stochalm._support import Array, Parameters
from stochalm.products._annuity._policy_rules import POINTS, CappedRate, Share, positive_part

# A price is 0 / 0 at a coupon of zero. This one gives its limit to about eight digits.
_LEAST_COUPON = 1e-8


def annuity_certain(rate: Array, years: int | NDArray[np.intp]) -> Array:
    """a(years), the value of 1 a year in arrears: (1 - (1 + rate)^-years) / rate."""
    rate = rate + 1e-100  # At a rate of 0 this gives the limit, the number of years.
    value: Array = -np.expm1(-years * np.log1p(rate)) / rate
    return value


class Prepayment(CappedRate):
    """The share of a mortgage pool repaid early, after the year's instalment."""

    linear: Annotated[float, Field(ge=0)] = 0.03
    quadratic: Annotated[float, Field(ge=0)] = 0.02
    cap: Share = 0.4

    def rate(self, coupon: Array, current_coupon: Array) -> Array:
        """min(base + linear * gap + quadratic * gap^2, cap).

        The pool pays ``gap`` points more than a new mortgage at the end of the year.
        ``current_coupon`` has a row for each year.
        """
        gap = positive_part(coupon - current_coupon)
        rate = self.quadratic * POINTS**2 * gap
        rate += self.linear * POINTS  # In place, since this is the busiest of the rules.
        rate *= gap
        rate += self.base
        return np.clip(rate, self.base, self.cap)


class Reinvestment(Parameters):
    """What is bought or borrowed at the end of each year. Treasuries and loans last a year."""

    treasury_share: Share = 0.2
    borrowing_spread: Rate = 0.0

    def mortgages_bought(self, cash: Array, mortgages: Array) -> Array:
        """The cash left once Treasuries are ``treasury_share`` of the book value.

        ``cash`` is what remains after last year's loans are repaid. Whatever is not spent here
        buys Treasuries, and a shortfall is borrowed. Mortgages are never sold.
        """
        return positive_part(cash - self.treasury_share * positive_part(cash + mortgages))

    def loan_rate(self, one_year: Array) -> Array:
        """The 1-year yield + borrowing_spread."""
        return one_year + self.borrowing_spread


class MarketValue(Parameters):
    """The valuation at the end of the projection. Treasuries and loans are then at par.

    ``flat_prepayment`` values every pool at that rate instead of the prepayment rule's.
    """

    flat_prepayment: Share | None = None

    def mortgage_price(
        self, coupon: Array, years_left: int, current_coupon: Array, prepayment: Array
    ) -> Array:
        """The value of a pool's cash flows at the current coupon, for each 1 of balance.

        That is par, plus the extra coupon on each future year's opening balance. With n years
        left, v = 1 / (1 + current), u = 1 / (1 + coupon) and q = 1 - prepayment:

            1 + (coupon - current) * sum over k = 1..n of v^k q^(k-1) (1 - u^(n+1-k)) / (1 - u^n)

        The sum is of two geometric series, each an annuity certain.
        """
        prepaid = prepayment if self.flat_prepayment is None else self.flat_prepayment
        staying = 1 - np.clip(prepaid, 0.0, 1 - 1e-12)
        growth = 1 + np.where(np.abs(coupon) < _LEAST_COUPON, _LEAST_COUPON, coupon)
        run_off = (1 + current_coupon) / staying
        first = annuity_certain(run_off - 1, years_left)
        second = annuity_certain(run_off / growth - 1, years_left)
        repaid = growth**-years_left
        balances = (first - second * repaid / growth) / (staying * (1 - repaid))
        price: Array = 1 + (coupon - current_coupon) * balances
        return price

    def annuity_value(self, fund: Array) -> Array:
        """The account value."""
        return fund
