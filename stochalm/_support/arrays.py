"""Array operations shared by models and products."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_LOG_LIMIT = 700.0
# Within this factor of 1, no ratio of two index values times an amount of money can overflow.
SAFE_INDEX = 1e100
# The square of this, times a variance as large, is still finite.
LARGEST_SHOCK = 1e100


def bounded_exp(logs: Array) -> Array:
    """``exp(logs)``, held within about 1e-304 to 1e304 so that no ratio or product is NaN."""
    values = np.clip(logs, -_LOG_LIMIT, _LOG_LIMIT)
    return np.exp(values, out=values)


def extreme_scenarios(index: Array) -> NDArray[np.intp]:
    """The rows of a (scenario, time) array that leave the safe range, or are NaN."""
    if index.min() > 1 / SAFE_INDEX and index.max() < SAFE_INDEX:  # The usual case, and faster.
        return np.empty(0, dtype=np.intp)
    safe = (index.min(axis=1) > 1 / SAFE_INDEX) & (index.max(axis=1) < SAFE_INDEX)
    return np.flatnonzero(~safe)


def accumulate(changes: Array, start: float = 0.0) -> Array:
    """Running totals from ``start``: (scenario, step) in, (scenario, step + 1) out.

    Adding whole time steps is several times as fast as ``cumsum`` on time-major memory.
    """
    totals = np.empty((changes.shape[1] + 1, changes.shape[0]))
    totals[0] = start
    for before, change, after in zip(totals, changes.T, totals[1:], strict=False):
        np.add(before, change, out=after)
    return totals.T


def shocks_by_step(draws: Mapping[str, Array], name: str) -> Array:
    """A finite copy of one of a model's inputs, shaped (step, scenario)."""
    values = np.asarray(draws[name], dtype=np.float64).T
    return np.clip(values, -LARGEST_SHOCK, LARGEST_SHOCK, order="C")


def sums_of_steps(values: Array, size: int) -> Array:
    """The sum of each ``size`` consecutive steps, such as months into years: (scenario, step)."""
    return sum((values[:, i::size] for i in range(1, size)), values[:, ::size])


def sum_rows(values: Array) -> Array:
    """The rows added one after another, so that a column rounds alike however many there are."""
    # NumPy sums a column pairwise if it is alone, or contiguous.
    in_order = values.shape[1] > 1 and values.flags.c_contiguous
    total: Array = values.sum(axis=0) if in_order else values.cumsum(axis=0)[-1]
    return total
