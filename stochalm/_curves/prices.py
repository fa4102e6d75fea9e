"""Between bond-equivalent par yields and zero-coupon prices, for any number of curves at once.

Maturity is the last axis. A par bond pays half its yield each half-year, so with P the
zero-coupon prices, 1 = y / 2 * (P(1/2) + ... + P(m)) + P(m). Up to six months there is a single
payment, and P(m) = (1 + y / 2) ** (-2 m).
"""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array


def interpolate(maturities: ArrayLike, yields: ArrayLike, at: ArrayLike) -> Array:
    """Yields at the terms ``at``: linear between the maturities and level beyond them."""
    known = np.asarray(maturities, dtype=np.float64)
    position = np.interp(np.asarray(at, dtype=np.float64), known, np.arange(known.size))
    below, above = np.floor(position).astype(np.intp), np.ceil(position).astype(np.intp)
    values = np.asarray(yields, dtype=np.float64)
    shorter = values[..., below]
    result: Array = shorter + (position - below) * (values[..., above] - shorter)
    return result


def _coupon_dates(terms: Array) -> Array:
    """The half-years up to the first that no term exceeds."""
    return np.arange(1, np.ceil(2 * terms.max(initial=0.5)) + 1) / 2


def zero_prices(maturities: ArrayLike, yields: ArrayLike, at: ArrayLike) -> Array:
    """Zero-coupon prices at the terms ``at``, bootstrapped from par yields.

    The forward rate is level between coupon dates. Par yields that rise steeply from a very
    high level imply prices at or below zero, which are returned as they are.
    """
    terms = np.atleast_1d(np.asarray(at, dtype=np.float64))
    dates = _coupon_dates(terms)
    coupons = np.moveaxis(interpolate(maturities, yields, dates), -1, 0) / 2
    prices = np.ones((dates.size + 1, *coupons.shape[1:]))
    annuity, previous = np.zeros(coupons.shape[1:]), coupons[0]
    for k, coupon in enumerate(coupons):
        # The par equation less that of the bond before, which avoids cancelling against 1.
        prices[k + 1] = (prices[k] - (coupon - previous) * annuity) / (1 + coupon)
        annuity, previous = annuity + prices[k + 1], coupon
    prices = np.moveaxis(prices, 0, -1)

    before = prices[..., np.floor(2 * terms).astype(np.intp)]
    after = prices[..., np.ceil(2 * terms).astype(np.intp)]
    part = 2 * terms % 1
    between = np.where(
        (before > 0) & (after > 0),
        np.abs(before) ** (1 - part) * np.abs(after) ** part,
        before + part * (after - before),
    )
    bills = terms < 0.5
    between[..., bills] = (1 + interpolate(maturities, yields, terms[bills]) / 2) ** (
        -2 * terms[bills]
    )
    return between


def pricing_terms(maturities: ArrayLike) -> Array:
    """The terms whose prices settle these maturities' par yields: coupon dates, then bills."""
    years = np.asarray(maturities, dtype=np.float64)
    return np.concatenate([_coupon_dates(years), years[years < 0.5]])


def yields_from_prices(prices: Array, maturities: ArrayLike) -> Array:
    """Par yields from prices at ``pricing_terms(maturities)``, which are on the *first* axis.

    Yields for maturities between coupon dates are interpolated.
    """
    years = np.asarray(maturities, dtype=np.float64)
    dates = _coupon_dates(years)
    annuities = list(itertools.accumulate(prices[: dates.size]))
    bills = iter(prices[dates.size :])

    def on_date(count: int) -> Array:
        return np.asarray(2 * (1 - prices[count - 1]) / annuities[count - 1])

    yields = np.empty((years.size, *prices.shape[1:]))
    for i, maturity in enumerate(years):
        count, part = divmod(2 * maturity, 1)
        if count == 0:
            yields[i] = 2 * np.expm1(-np.log(next(bills)) / part)
            continue
        yields[i] = on_date(int(count))
        if part:
            yields[i] += part * (on_date(int(count) + 1) - yields[i])
    return yields


def par_yields(price: Callable[[Array], Array], maturities: ArrayLike) -> Array:
    """Par yields from a function that gives zero-coupon prices at an array of terms."""
    years = np.atleast_1d(np.asarray(maturities, dtype=np.float64))
    prices = np.moveaxis(price(pricing_terms(years)), -1, 0)
    return np.moveaxis(yields_from_prices(prices, years), 0, -1)
