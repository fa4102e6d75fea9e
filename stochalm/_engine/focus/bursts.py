"""A component of the proposal for losses that come from one turbulent stretch of time.

Under changing volatility, a large loss needs several bad shocks close together, at any date. So
the horizon is cut into equal spans, and a burst covers a few of them from a random start. Within
it, each stream's scores have their own mean and a wider spread.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from stochalm._engine.focus.smoothing import moving_average
from stochalm._measures.ranking import effective_count
from stochalm._support import Array

_LENGTHS_IN_SPANS = (2, 8)
_FEWEST_SPANS, _MOST_SPANS, _FEWEST_STEPS_A_SPAN = 20, 60, 4
_WIDEST = 3.0
_STARTS_ANYWHERE = 0.1
# Effective scenarios at which a new mean and spread count for as much as the old.
_PRIOR_SCENARIOS = 3.0


class SpanSums(NamedTuple):
    """The sums of the scores and of their squares, shaped (stream, span, scenario)."""

    scores: Array
    squares: Array


@dataclass(frozen=True)
class Burst:
    """``edges`` holds the first row of each span, and the end, for each stream with enough steps.

    ``starts`` are the chances of the first span. ``means`` and ``spreads`` are by stream.
    """

    edges: NDArray[np.intp]
    length: int
    starts: Array
    means: Array
    spreads: Array

    @classmethod
    def untrained(cls, streams: Sequence[slice]) -> tuple[Self, ...]:
        """A short and a long burst, or none if the steps are too few. They share their spans."""
        longest = max(each.stop - each.start for each in streams)
        spans = min(_MOST_SPANS, longest // _FEWEST_STEPS_A_SPAN)
        if spans < _FEWEST_SPANS:
            return ()
        long = [each for each in streams if each.stop - each.start >= spans]
        edges = np.array([np.linspace(x.start, x.stop, spans + 1).round() for x in long], np.intp)
        a_span = np.diff(edges).sum() / spans
        return tuple(
            cls(
                edges,
                length,
                np.full(spans - length + 1, 1 / (spans - length + 1)),
                np.zeros(len(long)),
                np.full(len(long), 1 + 2 / np.sqrt(length * a_span)),
            )
            for length in _LENGTHS_IN_SPANS
        )

    def redraw(self, scores: Array, chosen: NDArray[np.intp], uniforms: Array) -> None:
        """Give the ``chosen`` scenarios a burst, in place."""
        first = self.starts.cumsum()[:-1].searchsorted(uniforms, "right")
        for edges, mean, spread in zip(self.edges, self.means, self.spreads, strict=True):
            start, stop = edges[first], edges[first + self.length]
            for step in range(np.max(stop - start, initial=0)):
                within = start + step < stop
                places = start[within] + step, chosen[within]
                scores[places] = mean + spread * scores[places]

    def sums(self, scores: Array) -> SpanSums:
        totals = np.zeros((2, len(self.edges), self.edges.shape[1] - 1, scores.shape[1]))
        for stream, span in np.ndindex(totals.shape[1:3]):
            rows = scores[self.edges[stream, span] : self.edges[stream, span + 1]]
            totals[:, stream, span] = rows.sum(axis=0), np.square(rows).sum(axis=0)
        return SpanSums(*totals)

    def density_by_start(self, sums: SpanSums) -> Array:
        """Shaped (start, scenario). Its sum over starts is the density over the plain one."""
        precision = self.spreads**-2
        logs = np.einsum("k,ksn->sn", (1 - precision) / 2, sums.squares)
        logs += np.einsum("k,ksn->sn", self.means * precision, sums.scores)
        constants = np.log(self.spreads) + self.means**2 * precision / 2
        logs -= np.einsum("k,ks->s", constants, np.diff(self.edges))[:, None]
        density: Array = self.starts[:, None] * np.exp(self._over_bursts(logs).clip(-500, 500))
        return density

    def improved(self, sums: SpanSums, membership: Array) -> Self:
        """One EM step, given how much each scenario counts for this component."""
        by_start = self.density_by_start(sums)
        by_start *= membership / membership.sum() / by_start.sum(axis=0)
        starts, count = by_start.sum(axis=1), effective_count(membership / membership.sum())
        steps = np.einsum("sk,s->k", self._over_bursts(np.diff(self.edges).T), starts)
        means, squares = (
            np.einsum("skn,sn->k", self._over_bursts(each.swapaxes(0, 1)), by_start) / steps
            for each in sums
        )
        spreads = np.sqrt(np.clip(squares - means**2, 1, _WIDEST**2))
        trust = count / (count + _PRIOR_SCENARIOS)
        anywhere = max(_STARTS_ANYWHERE, 1 - trust)
        starts = moving_average(moving_average(starts, 3), 3)
        return replace(
            self,
            starts=(1 - anywhere) * starts / starts.sum() + anywhere / starts.size,
            means=self.means + trust * (means - self.means),
            spreads=self.spreads + trust * (spreads - self.spreads),
        )

    def _over_bursts(self, by_span: Array | NDArray[np.intp]) -> Array:
        """Sums over the spans of each burst, along the first axis."""
        count = self.starts.size
        total = by_span[:count].astype(float)
        for later in range(1, self.length):
            total += by_span[later : later + count]
        return total
