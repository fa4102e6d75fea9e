"""Cash flows summed over scenarios as a run goes, so that none is held by scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stochalm._measures.ranking import weight_factors
from stochalm._support import Array
from stochalm.products._projection import Projection


@dataclass(frozen=True)
class FlowTotals:
    """Each flow x at each ``time``, summed over scenarios in the rows of an array.

    A plain run has one row, the sum of x. The weights of a focused run depend on all its likelihood
    ratios r, but are quadratic in each, so it has two: the sums of r x and of r (r - 1) x.
    """

    time: Array
    sums: Mapping[str, Array]

    @classmethod
    def of(cls, projection: Projection, ratios: Array | None) -> Self | None:
        def summed(amounts: Array) -> Array:
            # Not by BLAS, whose rounding depends on the number of its threads.
            if ratios is not None:
                factors = ratios, ratios * (ratios - 1)
                return np.array([np.einsum("s,st", x, amounts) for x in factors])
            same_in_all = not amounts.strides[0]  # As premiums are, by broadcasting.
            total = amounts[0] * len(amounts) if same_in_all else np.einsum("st->t", amounts)
            return np.array([total])

        sums = {name: summed(flow.amounts) for name, flow in projection.flows.items()}
        return cls(projection.time, sums) if sums else None

    def __add__(self, other: Self) -> Self:
        return replace(self, sums={name: x + other.sums[name] for name, x in self.sums.items()})

    def means(self, count: int, ratios: Array | None) -> dict[str, Array]:
        """Over a whole run, weighted as the mean of an outcome is."""
        if ratios is None:
            return {name: x[0] / count for name, x in self.sums.items()}
        level, slope = weight_factors(ratios)
        level += slope * (1 - float(ratios.mean()))
        return {name: (level * x[0] + slope * x[1]) / count for name, x in self.sums.items()}
