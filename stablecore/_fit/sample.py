"""Checks on the data to be fitted, and the order statistics that the estimators share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stablecore._types import FloatArray

FEWEST_VALUES = 10


def checked_sample(data: ArrayLike, fewest: int = FEWEST_VALUES) -> FloatArray:
    """A read-only copy of ``data``, or a ValueError that says why it cannot serve."""
    mask = getattr(data, "mask", None)  # importing numpy.ma would slow the start-up
    if isinstance(mask, np.ndarray) and mask.any():
        raise ValueError("the data hold masked values; remove them first")
    try:
        given = np.asarray(data)
        if given.dtype.kind in "cmM":
            raise TypeError(f"their type is {given.dtype}")
        values = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the data must be real numbers: {error}") from None
    if values.ndim != 1:
        raise ValueError(f"the data must be one-dimensional, but have shape {values.shape}")
    if values.size < fewest:
        raise ValueError(f"too few values: {values.size} given, at least {fewest} needed")
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        kind = "NaN" if np.isnan(values[bad[0]]) else "an infinite value"
        raise ValueError(
            f"the data hold {kind} at index {bad[0]} ({bad.size} of {values.size} are not finite)"
        )
    if values.min() == values.max():
        raise ValueError(f"the data are constant: every value is {values[0]:g}")
    values.flags.writeable = False
    return values


def order_statistic(ordered: FloatArray, rank: float) -> float:
    """The value at a rank from 1 to n, interpolated between its neighbours."""
    below = min(max(int(rank), 1), ordered.size - 1)
    low, high = ordered.item(below - 1), ordered.item(below)
    return low + (rank - below) * (high - low)


def quantile(ordered: FloatArray, p: float) -> float:
    """The sample quantile that places the i-th value at (i - 1/2) / n."""
    return order_statistic(ordered, p * ordered.size + 0.5)


class Tie(NamedTuple):
    """``repeats`` of ``n`` observations equal ``value``."""

    value: float
    repeats: int
    n: int

    @classmethod
    def largest(cls, ordered: FloatArray) -> "Tie":
        values, counts = np.unique(ordered, return_counts=True)
        return cls(float(values[counts.argmax()]), int(counts.max()), ordered.size)

    @property
    def critical_alpha(self) -> float:
        """Below this, the likelihood grows without bound as the law closes in on the tie.

        As the scale c shrinks, each tied value gains a factor 1 / c and each other loses c^alpha.
        """
        return self.repeats / (self.n - self.repeats)

    def __str__(self) -> str:
        share = self.repeats / self.n
        return f"{self.repeats:,} of the {self.n:,} values ({share:.0%}) equal {self.value:g}"


def require_spread(ordered: FloatArray, p: float = 0.25) -> float:
    """The distance between the quantiles at p and 1 - p, which must not vanish."""
    spread = quantile(ordered, 1 - p) - quantile(ordered, p)
    if spread == 0:
        raise ValueError(f"too many ties to fit a continuous law: {Tie.largest(ordered)}")
    if not 1e-290 < spread < 1e290:
        raise ValueError(f"the spread of the data, {spread:g}, is too extreme; rescale them")
    return spread
