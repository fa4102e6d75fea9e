"""How the annuity company's assets repay, are bought and are valued (Klein 1993, III.B).

To replace a rule, subclass it and override its methods.
"""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from stochalm._curves import Rate
from stochalm._support import Array, Parameters
from stochalm.products._deferred_annuity.policy_rules import (
    POINTS,
    CappedRate,
    Share,
    positive_part,
)

# A price is 0 / 0 at a coupon of zero. This one gives its limit to about eight digits.
_LEAST_COUPON = 1e-8


def annuity_certain(rate: Array, years: int | NDArray[np.intp]) -> Array:
    """a(years), the value of 1 a year in arrears: (1 - (1 + rate)^-years) / rate."""
    rate = rate + 1e-100  # At a rate of 0 this gives the limit, the number of years.
    value: Array = -np.expm1(-years * np.log1p(rate)) / rate
    return value


class Prepayment(CappedRate):
    """The share of a mortgage pool repaid early, after the year's instalment.

    References
    ----------
    Klein (1993), section III.B.
    """

    linear: float = Field(
        default=0.03, ge=0, description="Share a year added by each percentage point of gap."
    )
    quadratic: float = Field(
        default=0.02,
        ge=0,
        description="Share a year added by each squared percentage point of gap.",
    )
    cap: Share = Field(default=0.4, description="The greatest share that is prepaid in a year.")

    def rate(self, coupon: Array, current_coupon: Array) -> Array:
        """min(base + linear * gap + quadratic * gap^2, cap).

        The pool pays ``gap`` points more than a new mortgage at the end of the year.

        Parameters
        ----------
        coupon : ndarray
            The pool's coupon, by scenario.
        current_coupon : ndarray
            That of a new mortgage, shaped (year, scenario).

        Returns
        -------
        ndarray
            The share prepaid, shaped (year, scenario).
        """
        gap = np.asarray(coupon - current_coupon, dtype=float)
        gap.clip(0.0, np.inf, out=gap)  # In place, since this is the busiest of the rules.
        rate = self.quadratic * POINTS**2 * gap
        rate += self.linear * POINTS
        rate *= gap
        rate += self.base
        return np.clip(rate, self.base, self.cap, out=gap)


class Reinvestment(Parameters):
    """What is bought or borrowed at the end of each year. Treasuries and loans last a year.

    References
    ----------
    Klein (1993), section III.B.
    """

    treasury_share: Share = Field(
        default=0.2, description="Share of the book value to hold in 1-year Treasuries."
    )
    borrowing_spread: Rate = Field(
        default=0.0, description="What loans cost above the 1-year yield, as a rate a year."
    )

    def mortgages_bought(self, cash: Array, mortgages: Array) -> Array:
        """The cash left once Treasuries are ``treasury_share`` of the book value.

        Whatever is not spent here buys Treasuries, and a shortfall is borrowed. Mortgages are
        never sold.

        Parameters
        ----------
        cash : ndarray
            What remains after last year's loans are repaid, by scenario.
        mortgages : ndarray
            The book value of those already held.

        Returns
        -------
        ndarray
            The amount to spend on new mortgages.
        """
        return positive_part(cash - self.treasury_share * positive_part(cash + mortgages))

    def loan_rate(self, one_year: Array) -> Array:
        """The 1-year yield + borrowing_spread.

        Parameters
        ----------
        one_year : ndarray
            The yield at the start of one year, by scenario.

        Returns
        -------
        ndarray
            The rate paid on loans for that year.
        """
        return one_year + self.borrowing_spread


class MarketValue(Parameters):
    """The valuation at the end of the projection. Treasuries and loans are then at par.

    References
    ----------
    Klein (1993), section III.B.
    """

    flat_prepayment: Share | None = Field(
        default=None,
        description="A share prepaid a year at which to value every pool, in place of the rule's.",
    )

    def mortgage_price(
        self, coupon: Array, years_left: int, current_coupon: Array, prepayment: Array
    ) -> Array:
        """The value of a pool's cash flows at the current coupon, for each 1 of balance.

        That is par, plus the extra coupon on each future year's opening balance. With n years
        left, v = 1 / (1 + current), u = 1 / (1 + coupon) and q = 1 - prepayment:

            1 + (coupon - current) * sum over k = 1..n of v^k q^(k-1) (1 - u^(n+1-k)) / (1 - u^n)

        The sum is of two geometric series, each an annuity certain.

        Parameters
        ----------
        coupon : ndarray
            The pool's coupon, by scenario.
        years_left : int
            The instalments still to come.
        current_coupon, prepayment : ndarray
            A new mortgage's coupon, and the pool's share prepaid, in the last year.

        Returns
        -------
        ndarray
            The price, where 1 is par.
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
        """The account value.

        Parameters
        ----------
        fund : ndarray
            The policies' fund at the end, by scenario.

        Returns
        -------
        ndarray
            The liability for them.
        """
        return fund
