"""A test statistic with its p-value."""

from dataclasses import dataclass

import numpy as np

from stablecore._types import FloatArray

REPLICATIONS = 199
FEWEST_VALUES = 20


@dataclass(frozen=True)
class Statistic:
    value: float
    p_value: float


def ranked(value: float, simulated: FloatArray) -> Statistic:
    """The chance of a value as large, counting the observed one among those simulated."""
    as_large = int(np.count_nonzero(simulated >= value))
    return Statistic(float(value), (as_large + 1) / (simulated.size + 1))
