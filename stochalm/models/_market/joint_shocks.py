"""Correlating the shocks of models that know nothing of each other.

A member's recorded inputs show where each comes from and what law it has. The market draws those
that it correlates jointly, and gives the member streams that hand them over when asked. The
member's own code is the same in a market as alone.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from stochalm._support import Array
from stochalm._support.correlation import correlation_factor
from stochalm.dependence import Dependence
from stochalm.models._base import Streams
from stochalm.shocks._inputs import Drawing, Input, Place, inputs

# Published matrices are rounded to three decimals.
_CORRELATION_ROUNDING = 1e-3


class MemberShock(NamedTuple):
    """An input of a member: as it is drawn for one year, and its steps for each further year."""

    member: str
    first_year: Input
    per_year: int


def member_shocks(member: str, model: Drawing) -> dict[str, MemberShock]:
    """The inputs that ``draw`` returns just as it got them from its streams, year after year."""
    one, two = ({name: x for x in inputs(model, years) for name in x.names} for years in (1, 2))
    return {
        name: MemberShock(member, first, per_year)
        for name, first in one.items()
        if name in two and (per_year := two[name].steps - first.steps) > 0
    }


@dataclass(frozen=True)
class JointShocks:
    """The shocks that a market draws together, one for each row of ``matrix``.

    For a shock that its member correlates itself, the market supplies the underlying normal.
    """

    rows: Sequence[MemberShock]
    matrix: Array

    @classmethod
    def named(
        cls,
        names: Sequence[str],
        correlation: float | Sequence[Sequence[float]],
        members: Mapping[str, Mapping[str, MemberShock]],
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
            (member, shock, per_year), (other_member, other, other_per_year) = rows[i], rows[j]
            pair = f"{names[i]} and {names[j]}"
            if per_year != other_per_year:
                raise ValueError(
                    f"{pair} cannot be correlated: they are drawn {per_year} and "
                    f"{other_per_year} times a year"
                )
            if member != other_member:
                continue
            if shock.stream == other.stream:
                raise ValueError(f"correlated: {pair} are the same shock")
            one_call = shock.correlations and shock.stream[:2] == other.stream[:2]
            own = shock.correlations[other.stream.row or 0] if one_call else 0.0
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

    @property
    def can_fall_together(self) -> bool:
        """Whether that is certain. Opposed shocks with a singular matrix may always offset."""
        return bool((self.matrix >= 0).all() or np.linalg.eigvalsh(self.matrix)[0] > 1e-12)

    def draw(
        self, streams: Streams, years: int, dependence: Dependence
    ) -> dict[str, dict[Place, Array]]:
        """Each member's shocks, by the place where it will ask for them."""
        supplied: dict[str, dict[Place, Array]] = defaultdict(dict)
        if self.rows:
            steps = [row.first_year.steps + row.per_year * (years - 1) for row in self.rows]
            laws = [row.first_year.law for row in self.rows]
            joint = streams.correlated(laws, self.matrix, max(steps), dependence=dependence)
            for row, values, wanted in zip(self.rows, joint, steps, strict=True):
                supplied[row.member][row.first_year.stream] = values[:, :wanted]
        return supplied


def _look_up(name: str, members: Mapping[str, Mapping[str, MemberShock]]) -> MemberShock:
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
    return shocks[key]
