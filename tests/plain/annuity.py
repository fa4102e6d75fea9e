"""Klein's annuity company in plain NumPy, written straight from his Section III.B.

It shares no code with the product. The tests and the benchmark compare the product with it.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

YEARS = 10
TERM = 30


def prepayment_rate(coupon: Array, current: Array) -> Array:
    gap = np.maximum(100 * (coupon - current), 0)
    rate: Array = np.minimum(0.05 + 0.03 * gap + 0.02 * gap**2, 0.40)
    return rate


def instalment(balance: Array, coupon: Array, years_left: Array) -> Array:
    return balance * coupon / (1 - (1 + coupon) ** -years_left)


def market_value(balance: Array, coupon: Array, years_left: int, current: Array) -> Array:
    """Discount one pool's cash flows a year at a time, with rates level from now on."""
    prepaid = prepayment_rate(coupon, current)
    value = np.zeros_like(balance)
    discount = np.ones_like(balance)
    paid = instalment(balance, coupon, np.array(float(years_left)))
    for _ in range(years_left):
        balance = balance * (1 + coupon) - paid
        discount = discount / (1 + current)
        value += discount * (paid + prepaid * balance)
        balance, paid = balance * (1 - prepaid), paid * (1 - prepaid)
    return value


def surplus(
    long: Array,
    *,
    assets: float = 10e6,
    one_year: Array | None = None,
    five_year: Array | None = None,
    net_of_loans: bool = True,
    default_rate: float = 0.0,
) -> Array:
    """Market surplus after ten years, from 30-year yields shaped (scenario, year 0..10)."""
    count = len(long)
    one_year = long - 0.0125 if one_year is None else one_year
    five_year = long - 0.0075 if five_year is None else five_year
    coupons = long + 0.0125
    past = np.tile([0.0667, 0.0845, 0.0909, 0.0775], (count, 1))
    five_year = np.hstack([past, five_year])

    fund = np.full(count, 10e6)
    cash = np.full(count, 0.2 * assets)  # Treasuries when positive, a loan when negative
    pools = np.zeros((count, YEARS + 1))
    pools[:, 0] = 0.8 * assets

    for t in range(YEARS):
        held, coupon = pools[:, : t + 1], coupons[:, : t + 1]
        counted = cash if net_of_loans else np.maximum(cash, 0)
        income = (held * coupon).sum(axis=1) + counted * one_year[:, t]
        portfolio_yield = income / (held.sum(axis=1) + counted)
        competitor = np.maximum(one_year[:, t], five_year[:, t : t + 5].mean(axis=1)) - 0.005
        credited = np.maximum(np.maximum(portfolio_yield - 0.015, 0.04), competitor - 0.02)
        lapse = np.minimum(0.05 + 0.05 * np.maximum(100 * (competitor - credited), 0) ** 2, 0.5)

        fund = fund * (1 + credited)
        lapses = fund * lapse
        fund = fund - lapses

        defaults = default_rate * held.sum(axis=1)
        paid = instalment(held, coupon, TERM - t + np.arange(t + 1.0))
        left = held * (1 + coupon) - paid
        prepaid = left * prepayment_rate(coupon, coupons[:, [t + 1]])
        pools[:, : t + 1] = left - prepaid

        cash = cash * (1 + one_year[:, t]) + (paid + prepaid).sum(axis=1) - lapses - defaults
        wanted = 0.2 * (cash + pools.sum(axis=1))
        pools[:, t + 1] = np.where(cash > 0, np.maximum(cash - wanted, 0), 0)
        cash = cash - pools[:, t + 1]

    mortgages = sum(
        market_value(pools[:, t], coupons[:, t], TERM - YEARS + t, coupons[:, YEARS])
        for t in range(YEARS + 1)
    )
    final: Array = cash + mortgages - fund
    return final


def long_yields(changes: Array) -> Array:
    """Klein's walk: log changes of the effective yield, held between 1.25% and 50%."""
    path = [np.full(len(changes), 0.0825)]
    for change in changes.T:
        effective = ((1 + path[-1] / 2) ** 2 - 1) * np.exp(np.minimum(change, 50))
        path.append(np.clip(2 * (np.sqrt(1 + effective) - 1), 0.0125, 0.5))
    return np.column_stack(path)
