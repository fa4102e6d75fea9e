"""Table 1 of Klein (1993): the distribution function of symmetric laws, to four decimals.

Source: G. E. Klein, The Sensitivity of Cash-Flow Analysis to the Choice of Statistical Model for
Interest Rate Changes, Transactions of the Society of Actuaries.
"""

from pathlib import Path

import numpy as np

import stablecore
from stablecore._types import FloatArray
from stablecore._verify.measure import Mask

# One unit in the last printed place: 17 cells are rounded the wrong way, by up to 0.000073.
TOLERANCE = 1e-4
# At alpha 1.75 and x 0.35 the table has 0.5881. Inverting the characteristic function gives this.
MISPRINT_CORRECTED = 0.5981


def read_table() -> tuple[FloatArray, FloatArray, FloatArray, Mask]:
    """alpha, x and the probability as printed, and which cell is the misprint."""
    path = Path(__file__).with_name("klein_cdf_table.csv")
    *numbers, note = np.loadtxt(path, dtype=str, delimiter=",", skiprows=1, unpack=True)
    alpha, x, printed = (column.astype(np.float64) for column in numbers)
    return alpha, x, printed, note != ""


def differences() -> FloatArray:
    """How far the computed value is from each cell, once the misprint is corrected."""
    alpha, x, printed, misprint = read_table()
    return np.abs(stablecore.cdf(x, alpha) - np.where(misprint, MISPRINT_CORRECTED, printed))
