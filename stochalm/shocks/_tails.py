"""A law's far tails, as its public methods show them."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochalm._support import Array

if TYPE_CHECKING:
    from stochalm.shocks._base import ShockLaw

# Below this, 1 - p has lost more than six of the digits of p.
_COMPLEMENT_LIMIT = 1e-6
# The quantiles of an exponential tail are evenly spaced at these chances.
_FAR_CHANCES = np.array([1e-5, 1e-10, 1e-15])


class Tails(NamedTuple):
    """Whether something holds of each of a law's tails."""

    lower: bool
    upper: bool


def power_tails(law: "ShockLaw", size: float) -> Tails:
    """Where the far quantiles spread out as a power's do. ``size`` is the law's typical width.

    A power above about 20 passes for an exponential tail, and would matter only at chances far
    beyond any use.
    """
    sides = (map(float, side) for side in (-law.ppf(_FAR_CHANCES), law.isf(_FAR_CHANCES)))
    return Tails(*(last - far > 2 * (far - near) + 1e-6 * size for near, far, last in sides))


def upper_quantiles(law: "ShockLaw", chances: Array) -> Array:
    """``ppf(1 - chances)``, or far out the inverse of ``sf`` if that has more digits."""
    within_reach = np.where(chances > 0, np.maximum(chances, 2.0**-53), chances)
    values = np.array(law.ppf(1 - within_reach), dtype=float)
    far = (chances > 0) & (chances < _COMPLEMENT_LIMIT)
    if far.any() and _sf_has_more_digits(law):
        # Bisection on the log of the distance above the median.
        median = float(law.ppf(np.array(0.5)))
        low, high = np.full(far.sum(), -700.0), np.full(far.sum(), 700.0)
        for _ in range(64):
            middle = (low + high) / 2
            with np.errstate(all="ignore"):
                short = law.sf(median + np.exp(middle)) > chances[far]
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        values[far] = median + np.exp(high)
    return values[()]


def _sf_has_more_digits(law: "ShockLaw") -> bool:
    """Whether it is other than ``1 - cdf`` between far quantiles, where that is rounded."""
    with np.errstate(all="ignore"):
        ends = np.asarray(law.ppf(1 - _FAR_CHANCES))
        between = (ends[:-1] + ends[1:]) / 2
        return not np.array_equal(law.sf(between), 1 - law.cdf(between), equal_nan=True)
