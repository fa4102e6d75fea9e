"""A law's quantiles, from its public methods: far in its tails, and by normal score.

Copulas and importance sampling need a quantile for every shock. Student's is slow, and the stable
law's last bits depend on how many are asked for at once, which would make a scenario depend on the
count. So these come from a table, whose values depend on the law and the score alone.

It interpolates asinh((x - median) / width) at Chebyshev nodes, so its error is relative in the
tails. Scores beyond it, or in a piece that is not accurate enough, get the law's own quantile.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from stochalm._support import Array, special

if TYPE_CHECKING:
    from stochalm.shocks._base import ShockLaw

# Below this, 1 - p has lost more than six of the digits of p.
_COMPLEMENT_LIMIT = 1e-6
# The quantiles of an exponential tail are evenly spaced at these chances.
_FAR_CHANCES = np.array([1e-5, 1e-10, 1e-15])
# The least tail chance passed to a quantile function, so that no draw is infinite.
_SMALLEST_CHANCE = 1e-300
# Up to this normal score, a rank keeps 14 digits of the chance above it.
_UPPER_TAIL = 2.0
_LARGEST_SCORE = 8
_PIECES_PER_UNIT = 32
_DEGREE = 6
# On the last Chebyshev coefficient, which exceeds the error.
_TOLERANCE = 1e-11
# Scores at a time, so that the passes stay in the processor's cache.
_BATCH = 16384
# stablecore finds each of so few points by itself.
_FEW = 64


class Decays(NamedTuple):
    """The exponential rates at which tails fall off: E exp(t X) is finite if -lower < t < upper.

    A rate is 0 for a power tail, and infinite for a normal or a bounded one.
    """

    lower: float = math.inf
    upper: float = math.inf

    def scaled(self, greatest: float, least: float = 0.0) -> Decays:
        """Those of a sum of multiples of draws, with factors from ``least`` to ``greatest``."""
        lower, upper = self.lower / greatest, self.upper / greatest
        if least < 0:
            return Decays(min(lower, self.upper / -least), min(upper, self.lower / -least))
        return Decays(lower, upper)

    @property
    def without_mean(self) -> tuple[bool, bool]:
        """Whether exp(-X) has no mean, and whether exp(X) has none."""
        return self.lower <= 1, self.upper <= 1


def apparent_decays(law: ShockLaw, size: float) -> Decays:
    """0 where the far quantiles spread out as a power's do. ``size`` is the law's typical width.

    Any other tail is taken to be light. So is a power above about 20, which would matter only at
    chances far beyond any use.
    """
    sides = (map(float, side) for side in (-law.ppf(_FAR_CHANCES), law.isf(_FAR_CHANCES)))
    powers = (last - far > 2 * (far - near) + 1e-6 * size for near, far, last in sides)
    return Decays(*(0.0 if is_power else math.inf for is_power in powers))


def normal_rule(reach: float, count: int, offset: float = 0.5) -> tuple[Array, Array]:
    """Evenly spaced normal scores and their chances, for a mean by the trapezoid rule."""
    scores = (np.arange(-count // 2, count // 2) + offset) * (2 * reach / count)
    weights = np.exp(-np.square(scores) / 2)
    return scores, weights / weights.sum()


def mean_by_quantiles(law: ShockLaw, size: float) -> float:
    """NaN if the tails are so heavy that the furthest quantiles still count."""
    scores, chances = normal_rule(_LARGEST_SCORE, 2048)
    terms = chances * at_scores(law, scores)
    furthest = np.abs(terms[[0, -1]]).max() / (scores[1] - scores[0])
    return float(terms.sum()) if furthest < 1e-4 * size else math.nan


def upper_quantiles(law: ShockLaw, chances: Array) -> Array:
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


def _sf_has_more_digits(law: ShockLaw) -> bool:
    """Whether it is other than ``1 - cdf`` between far quantiles, where that is rounded."""
    with np.errstate(all="ignore"):
        ends = np.asarray(law.ppf(1 - _FAR_CHANCES))
        between = (ends[:-1] + ends[1:]) / 2
        return not np.array_equal(law.sf(between), 1 - law.cdf(between), equal_nan=True)


class _QuantileTable(NamedTuple):
    """``powers[k, i]`` multiplies t^k in piece i. Pieces not to be used, and both ends, are NaN."""

    median: float
    width: float
    powers: Array


def at_scores(law: ShockLaw, scores: Array) -> Array:
    """The values of ``law`` with the ranks of these standard normal ones."""
    ranks = special.ndtr(np.minimum(scores, _UPPER_TAIL))
    values = np.array(law.ppf(np.maximum(ranks, _SMALLEST_CHANCE)), dtype=float)
    if (far := scores > _UPPER_TAIL).any():
        values[far] = law.isf(np.maximum(special.ndtr(-scores[far]), _SMALLEST_CHANCE))
    if np.isnan(values).any():
        raise ValueError(f"the quantiles of {law!r} are NaN for some probabilities")
    return values


def tabulated_at_scores(law: ShockLaw, scores: Array) -> Array:
    """The same values, from a table. The quantile function must be smooth."""
    table = _table(law)
    values = np.empty_like(scores, dtype=float)
    flat_scores, flat_values = np.ravel(scores, "K"), values.ravel("K")
    for first in range(0, flat_scores.size, _BATCH):
        batch = slice(first, first + _BATCH)
        position = (flat_scores[batch] + _LARGEST_SCORE) * _PIECES_PER_UNIT + 1
        position.clip(0, table.powers.shape[1] - 1, out=position)
        piece = position.astype(np.intp)
        position -= piece
        total = table.powers[_DEGREE].take(piece, mode="clip")
        for coefficients in table.powers[-2::-1]:
            total *= position
            total += coefficients.take(piece, mode="clip")
        flat_values[batch] = table.median + table.width * np.sinh(total)
    missed = np.flatnonzero(np.isnan(flat_values))
    flat_values[missed] = point_by_point(partial(at_scores, law), flat_scores[missed])
    return values


def point_by_point(function: Callable[[Array], Array], points: Array) -> Array:
    """A function of the stable law, with no value's last bits depending on the other points."""
    values = np.empty_like(points)
    for first in range(0, len(points), _FEW):
        values[first : first + _FEW] = function(points[first : first + _FEW])
    return values


@lru_cache(maxsize=64)
def _table(law: ShockLaw) -> _QuantileTable:
    below, median, above = law.ppf(np.array([0.25, 0.5, 0.75]))
    width = above - below
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    pieces = np.arange(2 * _LARGEST_SCORE * _PIECES_PER_UNIT)
    scores = (pieces + (nodes[:, None] + 1) / 2) / _PIECES_PER_UNIT - _LARGEST_SCORE
    with np.errstate(all="ignore"):
        heights = np.arcsinh((at_scores(law, scores) - median) / width)
        level = heights[_DEGREE // 2].copy()
        heights -= level
        last = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))[-1] @ heights
        rounding = 1e-15 * abs(median) / width
    usable = np.abs(last) <= _TOLERANCE + rounding
    powers = np.full((_DEGREE + 1, len(pieces) + 2), np.nan)
    columns = pieces[usable] + 1
    basis = polynomial.polyvander((nodes + 1) / 2, _DEGREE)
    powers[:, columns] = np.linalg.solve(basis, heights[:, usable])
    powers[0, columns] += level[usable]
    return _QuantileTable(float(median), float(width), powers)
