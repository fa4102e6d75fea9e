"""Tests of independence that hold whatever the law of the values."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stablecore._fit.bootstrap import check_replications
from stablecore._fit.sample import checked_sample
from stablecore._types import FloatArray, Seed
from stablecore.diagnostics._statistic import FEWEST_VALUES, REPLICATIONS, ranked

_SHORTEST_WINDOW = 8
_WINDOW_COUNT = 10


@dataclass(frozen=True)
class Runs:
    """Runs above and below ``cutoff``. Fewer than ``expected`` means that moves persist."""

    runs: int
    expected: float
    cutoff: float
    p_value: float


@dataclass(frozen=True)
class Hurst:
    """``expected`` is the mean over shuffles of the data; in short series it exceeds 1/2."""

    exponent: float
    expected: float
    p_value: float


def runs_test(data: ArrayLike) -> Runs:
    """Wald and Wolfowitz's two-sided test, by its normal approximation.

    The cutoff is the mean, or the median where outliers have dragged the mean past a quartile.
    """
    values = checked_sample(data, FEWEST_VALUES)
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    mean = float(values.mean())
    cutoff = mean if lower < mean < upper else median
    above = values > cutoff if cutoff < values.max() else values == cutoff
    n, count = values.size, int(above.sum())
    runs = 1 + int((above[1:] != above[:-1]).sum())
    expected = 1 + 2 * count * (n - count) / n
    variance = (expected - 1) * (expected - 2) / (n - 1)
    return Runs(runs, expected, cutoff, math.erfc(abs(runs - expected) / math.sqrt(2 * variance)))


def hurst_exponent(changes: ArrayLike) -> FloatArray:
    """The slope of the log of the mean rescaled range on the log of the window's length.

    It is taken along the last axis, for up to ten lengths from 8 to half the series, and is NaN
    for a series that does not vary.
    """
    values = np.atleast_1d(np.asarray(changes, dtype=np.float64))
    n = values.shape[-1]
    if n < FEWEST_VALUES:
        raise ValueError(f"too few values: {n} given, at least {FEWEST_VALUES} needed")
    windows = np.unique(np.geomspace(_SHORTEST_WINDOW, n // 2, _WINDOW_COUNT).round().astype(int))
    with np.errstate(invalid="ignore"):
        values = values / np.abs(values).max(axis=-1, keepdims=True)
        ranges = np.stack([_rescaled_range(values, window) for window in windows], axis=-1)
    lengths = np.log(windows) - np.log(windows).mean()
    slope: FloatArray = np.log(ranges) @ lengths / (lengths @ lengths)
    return slope


def hurst_test(data: ArrayLike, *, replications: int = REPLICATIONS, rng: Seed = 0) -> Hurst:
    """The Hurst exponent against those of the same values shuffled, two-sided."""
    values = checked_sample(data, FEWEST_VALUES)
    check_replications(replications)
    generator = np.random.default_rng(rng)
    exponent = float(hurst_exponent(values))
    shuffled = np.array(
        [hurst_exponent(generator.permutation(values)) for _ in range(replications)]
    )
    if math.isnan(exponent) or np.isnan(shuffled).any():
        raise ValueError(
            "too many ties for a Hurst exponent: whole windows of the data are constant"
        )
    expected = float(shuffled.mean())
    return Hurst(
        exponent, expected, ranked(abs(exponent - expected), abs(shuffled - expected)).p_value
    )


def _rescaled_range(values: FloatArray, window: int) -> FloatArray:
    """The mean, over windows that vary, of the partial sums' range in standard deviations."""
    count = values.shape[-1] // window
    blocks = values[..., : count * window].reshape(*values.shape[:-1], count, window)
    blocks = blocks - blocks[..., :1]  # so that a constant window has exactly no spread
    deviations = blocks - blocks.mean(axis=-1, keepdims=True)
    spread = np.sqrt(np.einsum("...i,...i", deviations, deviations) / window)
    ratios = np.ptp(deviations.cumsum(axis=-1), axis=-1) / spread
    mean: FloatArray = np.nansum(ratios, axis=-1) / (spread > 0).sum(axis=-1)
    return mean
