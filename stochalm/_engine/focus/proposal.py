"""The law from which a focused run draws its shocks, and each scenario's likelihood ratio.

A shock x with distribution function F has the normal score z = Phi^-1(F(x)). In a plain run the
scores are independent standard normals, whatever the laws. The proposal is a mixture:

- a share ``PLAIN_SHARE`` is drawn as usual, which bounds the weights (Hesterberg 1995);
- in each other component the scores are shifted, as suits losses from many slightly bad shocks;
- in some of those, one or two scores then *jump*: they are redrawn from a band of the far tail,
  as suits losses from a few huge shocks;
- where the steps are many, further components have ``bursts``.

Scores are shaped (shock, scenario).
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from stochalm._engine.focus.bursts import Burst, SpanSums
from stochalm._engine.focus.streams import FocusedStreams, Sources, focused_streams
from stochalm._support import Array, special
from stochalm.shocks import Normal
from stochalm.shocks._streams import Streams

PLAIN_SHARE = 0.05
#: The number of jumps in each component. Two without any serve losses with two distinct causes.
JUMPS = (0, 0, 1, 2)
#: For each scenario: its component, and for each jump a cell and a place within the band.
_UNIFORMS_A_SCENARIO = 1 + 2 * max(JUMPS)

_FIRST_BAND = 1.5
_BAND_WIDTH = 0.5  # In powers of ten of the tail probability.


@dataclass(frozen=True)
class Bands:
    """Slices of one tail. Band k has tail probabilities from ``edges[k + 1]`` to ``edges[k]``."""

    edges: Array

    @classmethod
    def down_to(cls, rarest: float) -> Self:
        powers = np.arange(_FIRST_BAND, max(3, -np.log10(rarest)) + _BAND_WIDTH, _BAND_WIDTH)
        return cls(np.append(10.0**-powers, 0))

    @cached_property
    def probabilities(self) -> Array:
        return -np.diff(self.edges)

    @cached_property
    def least_scores(self) -> Array:
        scores: Array = -special.ndtri(self.edges[:-1])
        return scores


class Outliers(NamedTuple):
    """The scores that lie in a band. ``cell`` is a flat index into (shock, side, band)."""

    shock: NDArray[np.intp]
    scenario: NDArray[np.intp]
    cell: NDArray[np.intp]
    score: Array

    @classmethod
    def among(cls, scores: Array, bands: Bands) -> Self:
        least = bands.least_scores
        places = np.flatnonzero((scores >= least[0]) | (scores <= -least[0]))
        shock, scenario = np.divmod(places, scores.shape[1])
        score = scores.ravel()[places]
        band = least.searchsorted(np.abs(score), "right") - 1
        return cls(shock, scenario, (2 * shock + (score > 0)) * least.size + band, score)


class Survey(NamedTuple):
    """Scores, with what every proposal of a run needs to know of them."""

    scores: Array
    outliers: Outliers
    span_sums: SpanSums


class Densities(NamedTuple):
    """Each component's density over the plain one, by scenario, times the component's share.

    ``jumped`` is, for each component with jumps, the chance that each outlier was one of them.
    """

    components: Array
    jumped: dict[int, Array]

    @property
    def weights(self) -> Array:
        weights: Array = 1 / (PLAIN_SHARE + (1 - PLAIN_SHARE) * self.components.sum(axis=0))
        return weights


@dataclass(frozen=True)
class Proposal:
    """The components' ``shares``, their ``shifts`` by shock, and the ``jumps`` of those with any.

    An entry of ``jumps`` holds the chances of the cells (shock, side, band), lower side first.
    The ``bursts`` have the last of the shares, and no shifts.

    It is all that a worker needs to draw and weigh a block.
    """

    sources: Sources
    bands: Bands
    shares: Array
    shifts: Array
    jumps: dict[int, Array]
    bursts: tuple[Burst, ...] = ()

    def streams(self, plain: Streams) -> FocusedStreams:
        """The scenarios of ``plain``, each of which still depends on its own position alone."""
        scores = np.empty((self.shifts.shape[1], plain.count))
        for place, rows in self.sources.items():
            source = reduce(Streams.child, place.children, plain)
            scores[rows] = source.draw(Normal(), rows.stop - rows.start, stream=place.number).T
        self.redraw(scores, plain.child("stochalm.focus").uniforms(_UNIFORMS_A_SCENARIO).T)
        return focused_streams(plain, self.sources, scores)

    def weights(self, streams: FocusedStreams) -> Array:
        """Each scenario's plain density over that under the proposal."""
        return self.densities(self.survey(streams.scores)).weights

    def redraw(self, scores: Array, uniforms: Array) -> None:
        """Turn plain scores into draws from the proposal, in place."""
        starts = PLAIN_SHARE + (1 - PLAIN_SHARE) * (self.shares.cumsum() - self.shares)
        component = starts.searchsorted(uniforms[0], "right") - 1
        # The plain component is numbered -1, and so takes the last column of zeros.
        shifts = np.pad(self.shifts.T, [(0, 0), (0, len(self.bursts) + 1)])
        for row, shift in zip(scores, shifts, strict=True):
            row += shift[component]
        for number, chances in self.jumps.items():
            chosen = np.flatnonzero(component == number)
            cumulative = chances.cumsum()[:-1]
            for pick, place in uniforms[1:, chosen].reshape(max(JUMPS), 2, -1)[: JUMPS[number]]:
                cell = cumulative.searchsorted(pick, "right")
                shock, side, band = np.unravel_index(cell, chances.shape)
                tail = self.bands.edges[band] - place * self.bands.probabilities[band]
                scores[shock, chosen] = (1 - 2 * side) * special.ndtri(tail)
        for number, burst in enumerate(self.bursts, len(JUMPS)):
            chosen = np.flatnonzero(component == number)
            burst.redraw(scores, chosen, uniforms[1, chosen])

    def survey(self, scores: Array) -> Survey:
        sums = self.bursts[0].sums(scores) if self.bursts else SpanSums(*np.empty((2, 0)))
        return Survey(scores, Outliers.among(scores, self.bands), sums)

    def densities(self, survey: Survey) -> Densities:
        scores, outliers, sums = survey
        # No BLAS, whose rounding may differ from one worker to another.
        logs = np.einsum("cs,sn->cn", self.shifts, scores)
        logs -= 0.5 * np.square(self.shifts).sum(axis=1, keepdims=True)
        bursts = [burst.density_by_start(sums).sum(axis=0) for burst in self.bursts]
        components = self.shares[:, None] * np.vstack([np.exp(logs.clip(-500, 500)), *bursts])
        jumped = {}
        for number in self.jumps:
            factor, jumped[number] = self._jump_factor(number, outliers, scores.shape[1])
            components[number] *= factor
        return Densities(components, jumped)

    def _jump_factor(self, number: int, outliers: Outliers, count: int) -> tuple[Array, Array]:
        """What the jumps do to a component's density, and the chance that each outlier jumped."""

        def by_scenario(terms: Array) -> Array:
            return np.bincount(outliers.scenario, terms, count).astype(float)

        chances, shift = self.jumps[number], self.shifts[number, outliers.shock]
        # A score that jumps has its band's density in place of the shifted normal one.
        single = (chances / self.bands.probabilities).ravel()[outliers.cell]
        single *= np.exp(shift * (0.5 * shift - outliers.score))
        factor = by_scenario(single)
        if JUMPS[number] == 2:
            others = np.maximum(factor[outliers.scenario] - single, 0)
            # The second jump may fall on the same shock, and then replaces the first.
            repeat = chances.sum(axis=(1, 2))[outliers.shock]
            factor = by_scenario(single * (others + repeat))
            single *= 2 * others + repeat
        return factor, single / np.maximum(factor, np.finfo(float).tiny)[outliers.scenario]
