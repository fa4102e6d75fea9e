"""Finding which of a model's random inputs can be drawn from another law."""

from collections import defaultdict
from dataclasses import dataclass, field

from stochalm._support import Array
from stochalm.models import Model
from stochalm.shocks import ShockLaw
from stochalm.shocks._streams import Streams

#: A stream: the names of the children that lead to it, and its number.
Key = tuple[tuple[str, ...], int]
_Request = tuple[ShockLaw | None, int]
# A seed and a block. A copy of the streams with any other is a different source, and is left alone.
_RECORDED = 1_000_003, 1_009


def find_sources(model: Model, years: int) -> dict[Key, slice]:
    """The rows that each stream has in an array of all the model's normal scores."""
    recorder = _Recorder(*_RECORDED, 2)
    model.draw(recorder, years)
    sources, first = {}, 0
    for key, requests in recorder.requests.items():
        law = requests[0][0]
        # Two laws on one stream depend on each other in a way that only the plain sampler keeps.
        if all(other == law for other, _ in requests) and _can_invert(law):
            parts = 1 if law is None else law._summands()[1]
            if rows := parts * max(steps for _, steps in requests):
                sources[key] = slice(first, first := first + rows)
    return sources


def _can_invert(law: ShockLaw | None) -> bool:
    """Not if a subclass changed the sampler and inherited quantiles, which are another law's."""
    if law is None or law._uniforms_per_draw is not None:
        return True
    sampler = next(cls for cls in type(law).__mro__ if "rvs" in vars(cls))
    return "ppf" in vars(sampler) and type(law)._at_scores is ShockLaw._at_scores


@dataclass(frozen=True)
class _Recorder(Streams):
    """Notes the law and length of each draw. Uniforms have the law None."""

    requests: dict[Key, list[_Request]] = field(default_factory=lambda: defaultdict(list))

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        self._note(stream, (shock, steps))
        return super().draw(shock, steps, stream=stream)

    def uniforms(self, steps: int, *, stream: int = 0) -> Array:
        self._note(stream, (None, steps))
        return super().uniforms(steps, stream=stream)

    def _note(self, stream: int, request: _Request) -> None:
        if (self.seed, self.block) == _RECORDED:
            self.requests[self._path, stream].append(request)
