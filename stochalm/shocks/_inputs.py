"""A model's random inputs: recorded as it asks its streams for them, or supplied from elsewhere.

A model declares nothing of them. Focused runs and markets both start from this record.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array
from stochalm._support.correlation import combine, correlation_factor
from stochalm.shocks._base import ShockLaw
from stochalm.shocks._stable import Normal
from stochalm.shocks._streams import Streams, correlated_normals

# A seed and a block that no model would choose for a copy of its streams.
_RECORDED = 1_000_003, 1_009


class Drawing(Protocol):
    """A model, or anything else that draws as one does."""

    def draw(self, streams: Streams, years: int) -> Mapping[str, Array]: ...


class Place(NamedTuple):
    """Where numbers are asked for: the names of the child streams that lead there, and a number.

    ``row`` is the row of the matrix in a call of ``correlated``, and None for ``draw``.
    """

    children: tuple[str, ...]
    number: int
    row: int | None = None


class Input(NamedTuple):
    """One array that the streams gave: ``steps`` values of ``law`` for each scenario.

    A row of ``correlated`` is described by its underlying normals, and follows the draws that it
    was made from.
    """

    stream: Place
    law: ShockLaw
    steps: int
    #: Whether it came from a copy of the streams with another seed or block.
    reseeded: bool
    #: For a row of ``correlated``, that row of the matrix.
    correlations: tuple[float, ...] = ()
    #: The keys under which the model's ``draw`` returns this very array.
    names: tuple[str, ...] = ()


def inputs(model: Drawing, years: int) -> list[Input]:
    """What the model draws for this many years, in order. ``Streams.generator`` is not seen."""
    recorder = _Recorder(*_RECORDED, 2)
    draws = model.draw(recorder, years)
    return [
        each._replace(names=tuple(name for name in draws if draws[name] is values))
        for values, each in recorder.given
    ]


@dataclass(frozen=True)
class _Recorder(Streams):
    given: list[tuple[Array, Input]] = field(default_factory=list)

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        values = super().draw(shock, steps, stream=stream)
        reseeded = (self.seed, self.block) != _RECORDED
        self.given.append((values, Input(Place(self._path, stream), shock, steps, reseeded)))
        return values

    def correlated(
        self,
        shock: ShockLaw | Sequence[ShockLaw],
        correlation: ArrayLike,
        steps: int,
        **options: Any,
    ) -> list[Array]:
        first = len(self.given)
        arrays = super().correlated(shock, correlation, steps, **options)
        _, normal = self.given[first]
        for row, weights in enumerate(np.asarray(correlation, dtype=float)):
            place = normal.stream._replace(row=row)
            self.given.append(
                (arrays[row], normal._replace(stream=place, correlations=(*weights,)))
            )
        return arrays


@dataclass(frozen=True, kw_only=True)
class SuppliedStreams(Streams):
    """Gives the ``supplied`` shocks where they are asked for, and all others from ``source``."""

    source: Streams
    supplied: Mapping[Place, Array]

    @classmethod
    def over(cls, source: Streams, supplied: Mapping[Place, Array]) -> Self:
        return cls(source.seed, source.block, source.count, source=source, supplied=supplied)

    def child(self, name: str) -> Self:
        return replace(super().child(name), source=self.source.child(name))

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        values = self.supplied.get(Place(self._path, stream))
        return self.source.draw(shock, steps, stream=stream) if values is None else values

    def generator(self, stream: int, step: int) -> np.random.Generator:
        return self.source.generator(stream, step)

    def _correlated_normals(self, correlation: Array, steps: int, stream: int) -> list[Array]:
        """The rows that are not supplied come from their normal law given those that are."""
        places = [Place(self._path, stream, row) for row in range(len(correlation))]
        known = [row for row, place in enumerate(places) if place in self.supplied]
        if not known:
            return correlated_normals(self.source, correlation, steps, stream)
        normals = {row: self.supplied[places[row]] for row in known}
        order = known + [row for row in range(len(places)) if row not in known]
        factor = correlation_factor(correlation[np.ix_(order, order)])
        size = len(known)
        slopes = factor[size:, :size] @ np.linalg.pinv(factor[:size, :size])
        inputs = list(normals.values())
        inputs += [self.source.draw(Normal(), steps, stream=stream + row) for row in order[size:]]
        for row, weights in zip(
            order[size:], np.hstack([slopes, factor[size:, size:]]), strict=True
        ):
            normals[row] = combine(weights, inputs)
        return [normals[row] for row in range(len(places))]
