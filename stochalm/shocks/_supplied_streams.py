"""Streams that hand a model shocks which were drawn elsewhere, such as jointly in a market."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stochalm._support import Array
from stochalm._support.correlation import combine, correlation_factor
from stochalm.shocks._base import ShockLaw
from stochalm.shocks._inputs import Place
from stochalm.shocks._stable import Normal
from stochalm.shocks._streams import Streams, correlated_normals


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
