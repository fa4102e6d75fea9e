"""One outcome over all scenarios."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from stochalm._measures.estimate import LEVEL, Estimate, check_probability
from stochalm._measures.shares import quantile_ranks, share
from stochalm._support import Array, warn

# Below this many scenarios in a tail, its quantile or mean is mostly noise.
_FEWEST_IN_TAIL = 10


class Sample:
    """Measures of one outcome, which is sorted once for all of them.

    ``bounds`` are the least and greatest values that the outcome can take. They close an interval
    that the scenarios leave open, and a bounded tail is known to have every moment.
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        level: float = LEVEL,
    ) -> None:
        check_probability("level", level)
        self._sorted: Array = np.sort(np.asarray(values, dtype=float), axis=None)
        if self._sorted.size == 0:
            raise ValueError("there are no outcomes to measure")
        if np.isnan(self._sorted[-1]):
            raise ValueError("the outcomes include NaN")
        self._count = self._sorted.size
        self._bounds = bounds
        self._level = level

    def share_above(self, threshold: float) -> Estimate:
        """The probability of a value strictly above ``threshold``."""
        return share(self._count - self._position(threshold, True), self._count, level=self._level)

    def share_below(self, threshold: float) -> Estimate:
        """The probability of a value strictly below ``threshold``."""
        return share(self._position(threshold, False), self._count, level=self._level)

    def quantile(self, q: float) -> Estimate:
        """The least value with a share ``q`` at or below it, between two order statistics."""
        check_probability("the probability", q)
        self._warn_if_few(min(q, 1 - q))
        ranks = (self._rank(q), *quantile_ranks(self._count, q, self._level))
        return Estimate(*map(self._order_statistic, ranks))

    def exceeded(self, p: float) -> Estimate:
        """The value exceeded with probability ``p``."""
        _check_tail_share(p)
        return self.quantile(1 - p)

    def mean(self) -> Estimate:
        """The mean. An end of the interval is infinite where a tail is too heavy to bound it."""
        return self._average(self._sorted, float(self._sorted.mean()), "mean", (False, True))

    def tail_expectation(self, p: float, *, upper: bool = True) -> Estimate:
        """The mean of the highest share ``p`` of the values, or of the lowest."""
        if not upper:
            low, high = self._bounds
            mirror = Sample(-self._sorted, bounds=(-high, -low), level=self._level)
            return -mirror.tail_expectation(p)
        _check_tail_share(p)
        self._warn_if_few(p)
        rank = self._rank(1 - p)
        threshold = self._order_statistic(rank)
        if threshold == self._sorted[-1]:
            # The tail is flat. All that is known is how rare anything higher must be.
            unseen = min(1.0, self.share_above(threshold).high / p)
            return Estimate(
                threshold,
                self._order_statistic(quantile_ranks(self._count, 1 - p, self._level)[0]),
                threshold + unseen * (self._bounds[1] - threshold),
            )
        # To first order the estimate is a plain mean of these terms, which are 0 outside the tail.
        terms = (self._sorted[rank:] - threshold) / p
        value = threshold + float(terms.sum()) / self._count
        return self._average(terms, value, f"tail expectation at {p:g}", (True,))

    def _average(self, terms: Array, value: float, name: str, tails: tuple[bool, ...]) -> Estimate:
        below, above = _mean_margins(terms, self._count, self._level)
        ends = {False: value - below, True: value + above}
        for upper in tails:
            index, error = self._tail_index(upper, terms.size)
            if index - error >= 2:
                continue
            ends[upper] = self._bounds[upper]
            cause = f"its tail has a power of about {index:.2f}"
            if index + error < 1:
                warn(f"the {name} appears to be infinite: {cause}")
                value = ends[upper] if math.isfinite(value) else math.nan
            else:
                warn(f"the {name} has no reliable interval: {cause}, so variance may be infinite")
        low, high = self._bounds
        return Estimate(value, max(low, ends[False]), min(high, ends[True]))

    def _tail_index(self, upper: bool, available: int) -> tuple[float, float]:
        """Hill's estimate of the power of a tail, and two standard errors of it."""
        used = min(available, self._count // 10, 2 * math.isqrt(self._count))
        if math.isfinite(self._bounds[upper]) or used < _FEWEST_IN_TAIL:
            return math.inf, 0.0
        tail = self._sorted[-used - 1 :] if upper else self._sorted[used::-1]
        distances = np.abs(tail - self._sorted[self._count // 2])
        distances = distances[distances > 0]
        if distances.size <= _FEWEST_IN_TAIL or distances[0] == distances[-1]:
            return math.inf, 0.0
        index = 1 / float(np.mean(np.log(distances[1:] / distances[0])))
        return index, 2 * index / math.sqrt(distances.size - 1)

    def _position(self, threshold: float, inclusive: bool) -> int:
        if math.isnan(threshold):
            raise ValueError("the threshold is NaN")
        return int(np.searchsorted(self._sorted, threshold, "right" if inclusive else "left"))

    def _rank(self, q: float) -> int:
        # The allowance stops 0.07 * 100 = 7.000000000000001 from becoming rank 8.
        return max(1, math.ceil(q * self._count * (1 - 1e-14)))

    def _order_statistic(self, rank: int) -> float:
        if 1 <= rank <= self._count:
            return float(self._sorted[rank - 1])
        return self._bounds[rank > 0]

    def _warn_if_few(self, tail: float) -> None:
        needed = math.ceil(_FEWEST_IN_TAIL / tail * (1 - 1e-9))
        if self._count < needed:
            warn(
                f"{self._count:,} scenarios are too few for a tail probability of {tail:g}; "
                f"use at least {needed:,}"
            )


def _check_tail_share(p: float) -> None:
    """Regulators say "99.5%" of what is here the tail with probability 0.005."""
    check_probability("the probability", p)
    if p > 0.5:
        warn(
            f"{p:g} is read as the share of scenarios that are worse; for {100 * p:g}% "
            f"confidence, ask for {1 - p:.10g}"
        )


def _mean_margins(terms: Array, count: int, level: float) -> tuple[float, float]:
    """How far the interval of a mean reaches down and up. Terms not listed are zero.

    Hall's (1992) transformation corrects the normal interval for skewness, which is large in
    a tail.
    """
    if count < 2 or terms.size < 2 or not np.isfinite(terms[[0, -1]]).all():
        return math.inf, math.inf
    unit = float(np.abs(terms[[0, -1]]).max())
    if unit == 0:
        return 0.0, 0.0
    deviations = terms / unit
    mean = float(deviations.sum()) / count
    deviations -= mean
    zeros = count - terms.size
    squares = deviations * deviations
    variance = (float(squares.sum()) + zeros * mean**2) / (count - 1)
    if variance == 0:
        return 0.0, 0.0
    squares *= deviations
    skew = (float(squares.sum()) - zeros * mean**3) / math.sqrt(count * variance) ** 3
    z = NormalDist().inv_cdf((1 + level) / 2)

    def untransformed(normal: float) -> float:
        shifted = normal - skew / 6
        root = math.cbrt(1 + skew * shifted)
        return 3 * shifted / (root * root + root + 1)

    error = unit * math.sqrt(variance / count)
    return error * max(untransformed(z), 0), error * max(-untransformed(-z), 0)
