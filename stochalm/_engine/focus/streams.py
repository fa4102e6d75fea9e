"""Which of a model's streams can be focused, and streams that serve them from normal scores."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from stochalm._support import Array
from stochalm._support.arrays import sums_of_steps
from stochalm.models import Model
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import law_facts
from stochalm.shocks._inputs import Place, inputs
from stochalm.shocks._streams import Streams

#: The rows that each stream has in an array of all the model's normal scores.
Sources = Mapping[Place, slice]


def find_sources(model: Model, years: int) -> Sources:
    """The streams whose values can be made from normal scores, in the order of drawing."""
    requests = defaultdict(list)
    for each in inputs(model, years):
        if each.stream.row is None and not each.reseeded:
            requests[each.stream].append(each)
    sources, first = {}, 0
    for place, asked in requests.items():
        facts = law_facts(asked[0].law)
        # Two laws on one stream depend on each other in a way that only the plain sampler keeps.
        usable = facts.invertible and all(each.law == asked[0].law for each in asked)
        if usable and (rows := facts.as_sum()[1] * max(each.steps for each in asked)):
            sources[place] = slice(first, first := first + rows)
    return sources


@dataclass(frozen=True, kw_only=True)
class FocusedStreams(Streams):
    """Serves the streams in ``sources`` from ``scores``, and any other in the usual way."""

    sources: Sources = field(repr=False)
    scores: Array = field(repr=False, compare=False)
    #: The seed and block of the scores. A copy with others must give independent numbers.
    origin: tuple[int, int] = field(repr=False)

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        rows = self.sources.get(Place(self._path, stream))
        if rows is None or (self.seed, self.block) != self.origin:
            return super().draw(shock, steps, stream=stream)
        term, parts = law_facts(shock).as_sum()
        if steps * parts > rows.stop - rows.start:
            raise ValueError(
                "the model draws more steps in some blocks than in others, so it cannot be focused"
            )
        return sums_of_steps(law_facts(term).at_scores(self.scores[rows][: steps * parts]).T, parts)


def focused_streams(plain: Streams, sources: Sources, scores: Array) -> FocusedStreams:
    origin = plain.seed, plain.block
    return FocusedStreams(*origin, plain.count, sources=sources, scores=scores, origin=origin)
