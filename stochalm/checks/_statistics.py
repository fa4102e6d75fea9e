"""Statistics of single paths. Time is the last axis, and a path that has none gives NaN."""

import numpy as np

from stochalm._support import Array

# Changes that differ by less than this are the same but for rounding.
_STEADY = 1e-12


def volatility(levels: Array, steps: int, per_year: int) -> Array:
    """The yearly standard deviation implied by overlapping changes over ``steps`` steps.

    The divisor is Lo and MacKinlay's, which makes the variance unbiased for a random walk.
    """
    count = levels.shape[-1] - 1
    drift = (levels[:, -1:] - levels[:, :1]) / count
    deviations = levels[:, steps:] - levels[:, :-steps] - steps * drift
    divisor = steps * (count - steps + 1) * (1 - steps / count)
    deviation: Array = np.sqrt(per_year * (deviations**2).sum(axis=-1) / divisor)
    return deviation


def correlation(first: Array, second: Array) -> Array:
    """Pearson's correlation."""
    return _mean(standardised(first) * standardised(second))


def autocorrelation(values: Array, lag: int) -> Array:
    """The usual estimate, with the mean and variance of the whole path."""
    scores = standardised(values)
    count: int = values.shape[-1]
    return _mean(scores[:, lag:] * scores[:, :-lag]) * (1 - lag / count)


def skewness(values: Array) -> Array:
    """The third standardised moment."""
    scores = standardised(values)
    return _mean(scores * scores * scores)


def excess_kurtosis(values: Array) -> Array:
    """The fourth standardised moment, less the normal law's 3."""
    return _mean(np.square(standardised(values) ** 2)) - 3


def standardised(values: Array) -> Array:
    """Each path less its mean, over its standard deviation."""
    deviations = values - values.mean(axis=-1, keepdims=True)
    spread = np.sqrt(_mean(deviations**2))[:, None]
    scores: Array = deviations / np.where(spread > _STEADY, spread, np.nan)
    return scores


def _mean(values: Array) -> Array:
    mean: Array = values.mean(axis=-1)
    return mean
