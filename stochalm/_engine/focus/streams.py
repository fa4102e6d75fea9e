"""Streams whose shocks come from the proposal."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from stochalm._engine.focus.proposal import UNIFORMS_A_SCENARIO, Proposal
from stochalm._engine.focus.sources import Key
from stochalm._support import Array
from stochalm.shocks import Normal, ShockLaw
from stochalm.shocks._streams import Streams

_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True)
class TiltedStreams(Streams):
    """Serves the streams in ``sources`` from ``scores``, and any other in the usual way."""

    sources: Mapping[Key, slice] = field(kw_only=True, repr=False)
    scores: Array = field(kw_only=True, repr=False, compare=False)
    #: The seed and block of the scores. A copy with others must give independent numbers.
    origin: tuple[int, int] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "origin", self.origin or (self.seed, self.block))

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        summand, parts = shock._summands()
        if (scores := self._scores(stream, steps * parts)) is None:
            return super().draw(shock, steps, stream=stream)
        values = summand._at_scores(scores)
        return sum((values[i::parts] for i in range(1, parts)), values[::parts]).T

    def uniforms(self, steps: int, *, stream: int = 0) -> Array:
        from scipy.special import ndtr

        if (scores := self._scores(stream, steps)) is None:
            return super().uniforms(steps, stream=stream)
        return np.minimum(ndtr(scores), _BELOW_ONE).T

    def _scores(self, stream: int, steps: int) -> Array | None:
        if (self.seed, self.block) != self.origin:
            return None
        rows = self.sources.get((self._path, stream))
        if rows is not None and steps > rows.stop - rows.start:
            raise ValueError(
                "the model draws more steps in some blocks than in others, so it cannot be focused"
            )
        return None if rows is None else self.scores[rows][:steps]


@dataclass(frozen=True)
class Tilt:
    """What a pilot learned: all that a worker needs to draw and weigh a block."""

    sources: Mapping[Key, slice]
    proposal: Proposal

    def streams(self, plain: Streams) -> TiltedStreams:
        """The scenarios of ``plain``, each of which still depends on its own position alone."""
        scores = np.empty((self.proposal.shifts.shape[1], plain.count))
        for (path, stream), rows in self.sources.items():
            source = replace(plain, _path=path)
            scores[rows] = source.draw(Normal(), rows.stop - rows.start, stream=stream).T
        self.proposal.tilt(scores, plain.child("stochalm.focus").uniforms(UNIFORMS_A_SCENARIO).T)
        return TiltedStreams(
            plain.seed, plain.block, plain.count, sources=self.sources, scores=scores
        )

    def weights(self, streams: TiltedStreams) -> Array:
        """Each scenario's plain density over that under the proposal."""
        return self.proposal.densities(self.proposal.survey(streams.scores)).weights
