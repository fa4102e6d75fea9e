"""The sorted values of one outcome, with the probability that each stands for.

``Ranking`` is for equally likely scenarios and ``WeightedRanking`` for importance sampling.
Positions count from 0, and a ``slice`` of them is a set of scenarios.
"""

import math

import numpy as np

from stochalm._measures.estimate import Estimate
from stochalm._measures.margins import mean_margins
from stochalm._measures.shares import quantile_ranks, share
from stochalm._support import Array


class Ranking:
    """Equally likely scenarios, whose shares and quantiles have exact binomial intervals."""

    def __init__(self, values: Array, level: float) -> None:
        self.values: Array = np.sort(values)
        self.count = values.size
        self.level = level

    def mirrored(self) -> "Ranking":
        return Ranking(-self.values, self.level)

    def weights(self, part: slice) -> Array:
        """The weight of each scenario in ``part``. Over all scenarios their mean is 1."""
        return np.broadcast_to(1.0, self.values[part].shape)

    def effective_count(self, part: slice) -> float:
        """How many equally likely scenarios would say as much as those in ``part``."""
        return self.values[part].size

    def share(self, part: slice) -> Estimate:
        return share(self.values[part].size, self.count, level=self.level)

    def position(self, q: float) -> int:
        """Where the least value is that has a share ``q`` at or below it."""
        # The allowance stops 0.07 * 100 = 7.000000000000001 from becoming rank 8.
        return max(1, math.ceil(q * self.count * (1 - 1e-14))) - 1

    def enclosing_positions(self, q: float) -> tuple[int, int]:
        """The interval of that quantile. An end outside the positions is open."""
        low, high = quantile_ranks(self.count, q, self.level)
        return low - 1, high - 1

    def mean(self, terms: Array, part: slice) -> float:
        """The mean of what is ``terms`` in ``part`` and 0 elsewhere."""
        return float(terms.sum()) / self.count

    def margins(self, terms: Array, part: slice) -> tuple[float, float]:
        """How far the interval of that mean reaches down and up."""
        if terms.size < 2:
            return math.inf, math.inf
        return mean_margins(terms, self.count, self.level)


class WeightedRanking(Ranking):
    """Scenarios with likelihood ratios as weights, by the regression estimator.

    The ratios have a known mean of 1, so they serve as their own control variate (Hesterberg 1995,
    "Weighted average importance sampling and defensive mixture distributions", Technometrics 37).
    That rescales them to add up exactly. Dividing by their sum would do so too, but would carry
    the noise of the body into the tail.
    """

    def __init__(self, values: Array, ratios: Array, level: float) -> None:
        order = np.argsort(values, kind="stable")
        self.values, self._ratios = values[order], ratios[order]
        self.count, self.level = values.size, level
        self._centred = self._ratios - self._ratios.mean()
        self._spread = float(np.square(self._centred).sum())
        level_factor, slope = weight_factors(self._ratios)
        self._weights: Array = self._ratios * (level_factor + slope * self._centred)
        # Each tail is summed from its own end, where the weights may be tiny.
        self._at_or_below = np.cumsum(self._weights) / self.count
        self._top_shares = np.cumsum(self._weights[::-1]) / self.count

    def mirrored(self) -> "WeightedRanking":
        return WeightedRanking(-self.values, self._ratios, self.level)

    def weights(self, part: slice) -> Array:
        return self._weights[part]

    def effective_count(self, part: slice) -> float:
        return effective_count(self._weights[part])

    def share(self, part: slice) -> Estimate:
        hits = self.values[part].size
        if hits in (0, self.count):
            # A scenario that was never drawn could have had the greatest weight.
            unseen = min(1.0, share(0, self.count, level=self.level).high * self._weights.max())
            return Estimate(1.0, 1 - unseen, 1.0) if hits else Estimate(0.0, 0.0, unseen)
        ones = np.ones(hits)
        value, (below, above) = self.mean(ones, part), self.margins(ones, part)
        return Estimate(min(value, 1.0), max(0.0, value - below), min(1.0, value + above))

    def position(self, q: float) -> int:
        if q > 0.5:
            return max(0, self.count - 1 - int(self._top_shares.searchsorted(1 - q, "right")))
        return min(self.count - 1, int(self._at_or_below.searchsorted(q)))

    def enclosing_positions(self, q: float) -> tuple[int, int]:
        """Woodruff's (1952) interval: that of the share beyond the estimate, mapped to values."""
        upper, at = q > 0.5, self.position(q)
        tail, part = (1 - q, slice(at, None)) if upper else (q, slice(at + 1))
        found = self.share(part)
        rarer = tail * found.value / found.high
        commoner = tail * found.value / found.low if found.low > 0 else 1.0
        first, second = (1 - commoner, 1 - rarer) if upper else (rarer, commoner)
        low = self.position(first) if first > self._at_or_below[0] else -1
        high = self.position(second) if 1 - second > self._top_shares[0] else self.count
        return min(low, at), max(high, at)

    def mean(self, terms: Array, part: slice) -> float:
        return float((terms * self._weights[part]).sum()) / self.count

    def margins(self, terms: Array, part: slice) -> tuple[float, float]:
        unit = float(np.abs(terms).max(initial=0))
        if not math.isfinite(unit):
            return math.inf, math.inf
        residuals = np.zeros(self.count)
        residuals[part] = terms / (unit or 1) * self._ratios[part]
        if self._spread > 0:
            residuals -= float((residuals * self._centred).sum()) / self._spread * self._centred
        below, above = mean_margins(residuals, self.count, self.level)
        return unit * below, unit * above


def weight_factors(ratios: Array) -> tuple[float, float]:
    """``a`` and ``b`` such that a likelihood ratio r has the weight ``r (a + b (r - mean r))``.

    Where the regression would make a weight negative, the ratios are divided by their mean.
    """
    centred = ratios - ratios.mean()
    if (spread := float(np.square(centred).sum())) > 0:
        slope = float(ratios.size - ratios.sum()) / spread
        if (1 + slope * centred).min() > 0:
            return 1.0, slope
    return 1 / float(ratios.mean()), 0.0


def effective_count(weights: Array) -> float:
    """Kish's effective sample size."""
    squares = float(np.square(weights).sum())
    return float(weights.sum()) ** 2 / squares if squares > 0 else 0.0
