"""Correlating the shocks of models that know nothing of each other.

A member is first watched as it draws, which shows where each of its named inputs comes from and
what law it has. Later the market draws those inputs jointly, and gives the member streams that
hand them over when asked. The member's own code is the same in a market as alone.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array
from stochalm._support.correlation import combine, correlation_factor
from stochalm.shocks import Normal, ShockLaw
from stochalm.shocks._base import floats
from stochalm.shocks._streams import Streams


class Place(NamedTuple):
    """Where a member asks for a shock. ``row`` is its row in a call of ``correlated``."""

    children: tuple[str, ...]
    stream: int
    row: int | None = None


@dataclass(frozen=True)
class NamedShock:
    """One of a member's inputs, of which ``per_year * years + extra`` values are drawn.

    For a shock that the member correlates itself, the market supplies the underlying normal, so
    ``law`` is normal. ``correlations`` is then its row of the member's matrix.
    """

    place: Place
    law: ShockLaw
    correlations: tuple[float, ...] = ()
    per_year: int = 0
    extra: int = 0

    def correlation_with(self, other: "NamedShock") -> float:
        """The correlation that their member gives the two."""
        if other.place == self.place:
            return 1.0
        together = self.place[:2] == other.place[:2] and self.correlations
        return self.correlations[other.place.row or 0] if together else 0.0


def named_shocks(draw: Callable[[Streams, int], Mapping[str, Array]]) -> dict[str, NamedShock]:
    """The inputs that ``draw`` returns just as it got them from its streams, year after year."""
    one_year, two_years = _watch(draw, 1), _watch(draw, 2)
    return {
        name: replace(shock, per_year=per_year, extra=steps - per_year)
        for name, (shock, steps) in one_year.items()
        if name in two_years and (per_year := two_years[name][1] - steps) > 0
    }


def _watch(
    draw: Callable[[Streams, int], Mapping[str, Array]], years: int
) -> dict[str, tuple[NamedShock, int]]:
    streams = _WatchedStreams(0, 0, 1)
    draws = draw(streams, years)
    return {
        name: (shock, steps)
        for name, values in draws.items()
        for given, shock, steps in streams.given
        if given is values
    }


@dataclass(frozen=True)
class _WatchedStreams(Streams):
    """Lists each array that it gives out, with its source and its number of underlying steps."""

    given: list[tuple[Array, NamedShock, int]] = field(default_factory=list)

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        values = super().draw(shock, steps, stream=stream)
        self.given.append((values, NamedShock(Place(self._path, stream), shock), steps))
        return values

    def uniforms(self, steps: int, *, stream: int = 0) -> Array:
        values = super().uniforms(steps, stream=stream)
        self.given.append((values, NamedShock(Place(self._path, stream), _Uniform()), steps))
        return values

    def correlated(
        self,
        shock: ShockLaw | Sequence[ShockLaw],
        correlation: ArrayLike,
        steps: int,
        *,
        stream: int = 0,
        **options: Any,
    ) -> list[Array]:
        first = len(self.given)
        arrays = super().correlated(shock, correlation, steps, stream=stream, **options)
        normal_steps = self.given[first][2]
        self.given[first:] = [
            (values, NamedShock(Place(self._path, stream, row), Normal(), tuple(own)), normal_steps)
            for row, (values, own) in enumerate(zip(arrays, floats(correlation), strict=True))
        ]
        return arrays


@dataclass(frozen=True, kw_only=True)
class MemberStreams(Streams):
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

    def uniforms(self, steps: int, *, stream: int = 0) -> Array:
        values = self.supplied.get(Place(self._path, stream))
        return self.source.uniforms(steps, stream=stream) if values is None else values

    def generator(self, stream: int, step: int) -> np.random.Generator:
        return self.source.generator(stream, step)

    def _correlated_normals(self, correlation: Array, steps: int, stream: int) -> list[Array]:
        """The rows that are not supplied come from their normal law given those that are."""
        places = [Place(self._path, stream, row) for row in range(len(correlation))]
        known = [row for row, place in enumerate(places) if place in self.supplied]
        if not known:
            return self.source._correlated_normals(correlation, steps, stream)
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


class _Uniform(ShockLaw):
    """The law of ``Streams.uniforms``, which never gives 1."""

    def logpdf(self, x: ArrayLike) -> Array:
        return np.where((floats(x) >= 0) & (floats(x) < 1), 0.0, -np.inf)

    def cdf(self, x: ArrayLike) -> Array:
        return np.clip(floats(x), 0, 1)

    def ppf(self, p: ArrayLike) -> Array:
        return np.minimum(floats(p), 1 - 2.0**-53)
