"""A model's random inputs, found by recording what it asks of its streams.

A model declares nothing of them. Focused runs and markets both start from this record.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array
from stochalm.shocks._base import ShockLaw
from stochalm.shocks._streams import Streams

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
