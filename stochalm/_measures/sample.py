"""One outcome over all scenarios."""

import math
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from stochalm._measures.estimate import LEVEL, Estimate, check_probability
from stochalm._measures.ranking import Ranking, WeightedRanking
from stochalm._measures.run_outcomes import Sides
from stochalm._measures.tail_power import tail_power
from stochalm._support import Array, warn
from stochalm._support.reliability import owns_warnings

# Below this many scenarios in a tail, its quantile or mean is mostly noise.
_FEWEST_IN_TAIL = 10
# A curve is drawn as far as the last few scenarios.
_FEWEST_ON_CURVE = 5
_ALL = slice(None)


class Sample:
    """Measures of one outcome, each with its interval. ``Product.sample`` makes it.

    Parameters
    ----------
    values : array_like
        One value a scenario. They are sorted once for all measures.
    weights : array_like, optional
        The scenarios' likelihood ratios, if they come from a focused run.
    bounds : tuple of float
        The least and greatest values that the outcome can take. They close an interval that the
        scenarios leave open, and a bounded tail is known to have every moment.
    level : float
        The confidence of the intervals.
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        level: float = LEVEL,
    ) -> None:
        check_probability("level", level)
        numbers = np.asarray(values, dtype=float).ravel()
        if numbers.size == 0:
            raise ValueError("there are no outcomes to measure")
        if weights is None:
            self._ranking = Ranking(numbers, level)
        else:
            ratios = np.asarray(weights, dtype=float).ravel()
            if ratios.size != numbers.size or not (ratios.min() >= 0 and 0 < ratios.sum() < np.inf):
                raise ValueError("each scenario needs a finite weight that is not negative")
            self._ranking = WeightedRanking(numbers, ratios, level)
        if np.isnan(self._ranking.values[-1]):
            raise ValueError("the outcomes include NaN")
        self._bounds = bounds
        # Whether the lower and upper tails are known to have no mean, whatever the values show.
        self._no_mean: Sides = False, False

    def __len__(self) -> int:
        return self._ranking.count

    def share_above(self, threshold: float) -> Estimate:
        """The probability of a value strictly above ``threshold``.

        Parameters
        ----------
        threshold : float
            In the outcome's unit.

        Returns
        -------
        Estimate
        """
        return self._ranking.share(slice(self._position(threshold, True), None))

    def share_below(self, threshold: float) -> Estimate:
        """The probability of a value strictly below ``threshold``.

        Parameters
        ----------
        threshold : float
            In the outcome's unit.

        Returns
        -------
        Estimate
        """
        return self._ranking.share(slice(self._position(threshold, False)))

    @owns_warnings
    def quantile(self, q: float) -> Estimate:
        """The least value with a share ``q`` at or below it.

        Parameters
        ----------
        q : float
            A fraction between 0 and 1.

        Returns
        -------
        Estimate
            Its ends are values of other scenarios, or else the bounds.
        """
        check_probability("the probability", q)
        self._warn_if_few(min(q, 1 - q), upper=q > 0.5)
        positions = (self._ranking.position(q), *self._ranking.enclosing_positions(q))
        return Estimate(*map(self._value_at, positions))

    @owns_warnings
    def exceeded(self, p: float) -> Estimate:
        """The value exceeded with probability ``p``.

        Parameters
        ----------
        p : float
            The share of scenarios that are higher: 0.005 for 99.5% confidence.

        Returns
        -------
        Estimate
        """
        check_tail_share(p)
        return self.quantile(1 - p)

    @owns_warnings
    def mean(self) -> Estimate:
        """The mean.

        Returns
        -------
        Estimate
            An end is infinite, with a warning, where a tail is too heavy to bound it.
        """
        values = self._ranking.values
        with np.errstate(invalid="ignore"):
            value = self._ranking.mean(values, _ALL)
        return self._average(value, self._ranking.margins(values, _ALL), "mean", len(self), True)

    @owns_warnings
    def mean_above(self, threshold: float) -> Estimate:
        """The mean, given that the value is strictly above ``threshold``.

        Parameters
        ----------
        threshold : float
            In the outcome's unit.

        Returns
        -------
        Estimate
            If no scenario is above it, the threshold with an open top.
        """
        ranking, part = self._ranking, slice(self._position(threshold, True), None)
        values = ranking.values[part]
        if values.size < _FEWEST_IN_TAIL:
            warn(f"{values.size} scenarios above {threshold:g} are too few for their mean")
        if values.size == 0:
            return Estimate(threshold, threshold, self._bounds[1])
        chance = ranking.mean(np.ones(values.size), part)
        value = ranking.mean(values, part) / chance
        margins = math.inf, math.inf
        if not isinstance(ranking, WeightedRanking):
            margins = Ranking(values, ranking.level).margins(values, _ALL)
        elif values.size > 1 and math.isfinite(value):
            margins = ranking.margins((values - value) / chance, part)
        found = self._average(value, margins, f"mean above {threshold:g}", values.size)
        return Estimate(found.value, max(found.low, threshold), found.high)

    @owns_warnings
    def tail_expectation(self, p: float, *, upper: bool = True) -> Estimate:
        """The mean of the highest share ``p`` of the values, or of the lowest.

        Parameters
        ----------
        p : float
            The share of scenarios in the tail.
        upper : bool
            Whether the tail is that of the high values.

        Returns
        -------
        Estimate
            The outer end is infinite, with a warning, where the tail is too heavy to bound it.
        """
        check_tail_share(p)
        return self._tail_mean(p, upper)

    def _tail_mean(self, p: float, upper: bool) -> Estimate:
        if not upper:
            return -Sample._tail_mean(self._mirrored(), p, True)
        self._warn_if_few(p, upper=True)
        ranking = self._ranking
        at = ranking.position(1 - p)
        threshold = self._value_at(at)
        least = self._value_at(ranking.enclosing_positions(1 - p)[0])
        if threshold == ranking.values[-1]:
            # The tail is flat. All that is known is how rare anything higher must be.
            unseen = min(1.0, self.share_above(threshold).high / p)
            room = self._bounds[1] - threshold if threshold < self._bounds[1] else 0.0
            return Estimate(threshold, least, threshold + unseen * room)
        # To first order the estimate is a plain mean of these terms, which are 0 outside the tail.
        part = slice(at + 1, None)
        terms = (ranking.values[part] - threshold) / p
        value, margins = threshold + ranking.mean(terms, part), ranking.margins(terms, part)
        found = self._average(value, margins, f"tail expectation at {p:g}", terms.size)
        # The mean of a tail is no less than the quantile at which the tail begins.
        return Estimate(found.value, max(found.low, least), found.high)

    def _mirrored(self) -> "Sample":
        mirror = copy(self)
        mirror._ranking = self._ranking.mirrored()
        mirror._bounds = -self._bounds[1], -self._bounds[0]
        mirror._no_mean = self._no_mean[1], self._no_mean[0]
        return mirror

    def _average(
        self,
        value: float,
        margins: tuple[float, float],
        name: str,
        scenarios: int,
        both_tails: bool = False,
    ) -> Estimate:
        """The interval of a mean of this many scenarios, left open toward a heavy tail."""
        low, high = self._bounds
        ends = {False: value - margins[0], True: value + margins[1]}
        for upper in (False, True) if both_tails else (True,):
            if math.isfinite(self._bounds[upper]):
                continue
            power, error = tail_power((self if upper else self._mirrored())._ranking, scenarios)
            if power - error >= 2 and not self._no_mean[upper]:
                if self._no_mean[upper] is None:
                    warn(
                        f"a file of scenarios cannot show that the {name} is finite: it grows with "
                        "an index, which has no mean under stable or Student t shocks. Use a "
                        "quantile, such as a reserve, or set finite_mean (--finite-mean) on the "
                        "file if its generator's indices have a mean"
                    )
                continue
            ends[upper] = self._bounds[upper]
            cause = f"its tail has a power of about {power:.2f}"
            if power + error < 1:
                warn(f"the {name} appears to be infinite: {cause}")
                value = ends[upper] if math.isfinite(value) or value == ends[upper] else math.nan
            elif self._no_mean[upper]:
                warn(
                    f"the {name} is infinite, since it grows with an index that has no mean under "
                    "this model. The figure describes these scenarios only: use a quantile, such "
                    "as a reserve, or truncate the shocks"
                )
            else:
                warn(f"the {name} has no reliable interval: {cause}, so variance may be infinite")
        return Estimate(value, max(low, ends[False]), min(high, ends[True]))

    def _position(self, threshold: float, inclusive: bool) -> int:
        if math.isnan(threshold):
            raise ValueError("the threshold is NaN")
        return int(self._ranking.values.searchsorted(threshold, "right" if inclusive else "left"))

    def _value_at(self, position: int) -> float:
        if 0 <= position < len(self):
            return float(self._ranking.values[position])
        return self._bounds[position >= 0]

    def _warn_if_few(self, tail: float, *, upper: bool) -> None:
        ranking = self._ranking
        if isinstance(ranking, WeightedRanking):
            start = self._value_at(ranking.position(1 - tail if upper else tail))
            edge = self._position(start, not upper)
            count = ranking.effective_count(slice(edge, None) if upper else slice(edge))
            if count < _FEWEST_IN_TAIL:
                warn(
                    f"the weighted scenarios are too few for a tail probability of {tail:g} on "
                    f"this side: they count for about {count:.0f}. Use more, or another focus"
                )
        elif len(self) < (needed := math.ceil(_FEWEST_IN_TAIL / tail * (1 - 1e-9))):
            warn(
                f"{len(self):,} scenarios are too few for a tail probability of {tail:g}; "
                f"use at least {needed:,}"
            )


def without_mean(sample: Sample, sides: Sides) -> Sample:
    """The same sample, with these tails known to have no mean."""
    sample._no_mean = sides
    return sample


@owns_warnings
def tail_mean(sample: Sample, p: float, *, upper: bool) -> Estimate:
    """``tail_expectation``, where a share above a half is surely meant."""
    return sample._tail_mean(p, upper)


def tail_curve(
    sample: Sample, points: int, *, rarest: float, upper: bool = True
) -> tuple[Array, Array]:
    """Probabilities from a half down, evenly spaced in their logarithm, and the values there."""
    ranking = sample._ranking if upper else sample._ranking.mirrored()
    last = float(ranking.weights(slice(-_FEWEST_ON_CURVE, None)).sum()) / len(sample)
    shares = np.geomspace(0.5, min(0.5, max(rarest, last, 1e-12)), points)
    values = ranking.values[[ranking.position(1 - p) for p in shares]]
    return shares, values if upper else -values


def check_tail_share(p: float) -> None:
    """Regulators say "99.5%" of what is here the tail with probability 0.005."""
    check_probability("the probability", p)
    if p > 0.5:
        warn(
            f"{p:g} is read as the share of scenarios that are worse; for {100 * p:g}% "
            f"confidence, ask for {1 - p:.10g}"
        )
