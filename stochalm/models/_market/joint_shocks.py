"""From a market's names and correlations to shocks that its members can use."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from stochalm._support import Array
from stochalm._support.correlation import correlation_factor
from stochalm.dependence import Dependence
from stochalm.shocks._streams import Streams
from stochalm.shocks._supplied_streams import NamedShock, Place

# Published matrices are rounded to three decimals.
_CORRELATION_ROUNDING = 1e-3


@dataclass(frozen=True)
class JointShocks:
    """The shocks that a market draws together: for each row of ``matrix``, a member and a shock."""

    rows: Sequence[tuple[str, NamedShock]]
    matrix: Array

    @classmethod
    def named(
        cls,
        names: Sequence[str],
        correlation: float | Sequence[Sequence[float]],
        members: Mapping[str, Mapping[str, NamedShock]],
    ) -> Self:
        """Look up ``names`` among the members' shocks, and check that they can be correlated so."""
        rows = [_look_up(name, members) for name in names]
        size = len(rows)
        if isinstance(correlation, Sequence):
            if len(correlation) != size or any(len(row) != size for row in correlation):
                raise ValueError(
                    f"correlation must have {size} rows of {size}, for {', '.join(names)}"
                )
            matrix = np.array(correlation, dtype=float).reshape(size, size)
        else:
            matrix = np.where(np.eye(size), 1.0, correlation)
        for i, j in combinations(range(size), 2):
            (member, shock), (other_member, other) = rows[i], rows[j]
            pair = f"{names[i]} and {names[j]}"
            if shock.per_year != other.per_year:
                raise ValueError(
                    f"{pair} cannot be correlated: they are drawn {shock.per_year} and "
                    f"{other.per_year} times a year"
                )
            if member != other_member:
                continue
            if shock.place == other.place:
                raise ValueError(f"correlated: {pair} are the same shock")
            own = shock.correlation_with(other)
            if not isinstance(correlation, Sequence):
                matrix[i, j] = matrix[j, i] = own
            elif abs(matrix[i, j] - own) > _CORRELATION_ROUNDING:
                raise ValueError(
                    f"the correlation of {pair} is {matrix[i, j]:g} in the matrix, but "
                    f"{own:.4g} in the model {member}; the two must agree"
                )
        if rows:
            correlation_factor(matrix)
        return cls(rows, matrix)

    def draw(
        self, streams: Streams, years: int, dependence: Dependence
    ) -> dict[str, dict[Place, Array]]:
        """Each member's shocks, by the place where it will ask for them."""
        supplied: dict[str, dict[Place, Array]] = defaultdict(dict)
        if self.rows:
            steps = [shock.per_year * years + shock.extra for _, shock in self.rows]
            laws = [shock.law for _, shock in self.rows]
            joint = streams.correlated(laws, self.matrix, max(steps), dependence=dependence)
            for (member, shock), values, wanted in zip(self.rows, joint, steps, strict=True):
                supplied[member][shock.place] = values[:, :wanted]
        return supplied


def _look_up(name: str, members: Mapping[str, Mapping[str, NamedShock]]) -> tuple[str, NamedShock]:
    member, _, key = name.partition(".")
    if member not in members:
        raise ValueError(f"correlated: no member named {member!r}; there are {', '.join(members)}")
    shocks = members[member]
    if not shocks:
        raise ValueError(
            f"{member} has no shock that can be correlated: its draw must return an array just "
            "as it came from streams.draw, streams.uniforms or streams.correlated"
        )
    key = key or (next(iter(shocks)) if len(shocks) == 1 else "shock")
    if key not in shocks:
        choices = ", ".join(f"{member}.{each}" for each in shocks)
        raise ValueError(f"correlated: {name!r} is not one shock; choose from {choices}")
    return member, shocks[key]
