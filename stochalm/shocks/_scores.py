"""A law's quantile as a function of the normal score, directly or from a table.

Copulas and importance sampling need a quantile for every shock. Student's is slow, and the stable
law's last bits depend on how many are asked for at once, which would make a scenario depend on the
count. The table is fast, and its values depend on the law and the score alone.

It interpolates asinh((x - median) / width) at Chebyshev nodes, so its error is relative in the
tails. Scores beyond it, or in a piece that is not accurate enough, get the law's own quantile.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from stochalm._support import Array

if TYPE_CHECKING:
    from stochalm.shocks._base import ShockLaw

# The least tail chance passed to a quantile function, so that no draw is infinite.
_SMALLEST_CHANCE = 1e-300
# Up to this normal score, a rank keeps 14 digits of the chance above it.
_UPPER_TAIL = 2.0
_LARGEST_SCORE = 8
_PIECES_PER_UNIT = 32
_DEGREE = 6
# On the last Chebyshev coefficient, which exceeds the error.
_TOLERANCE = 1e-11
# Scores at a time, so that the passes stay in the processor's cache.
_BATCH = 16384
# stablecore finds each of so few points by itself.
_FEW = 64


class _QuantileTable(NamedTuple):
    """``powers[k, i]`` multiplies t^k in piece i. Pieces not to be used, and both ends, are NaN."""

    median: float
    width: float
    powers: Array


def quantiles_at_scores(law: ShockLaw, scores: Array) -> Array:
    """The values of ``law`` with the ranks of these standard normal ones."""
    from scipy.special import ndtr

    ranks = ndtr(np.minimum(scores, _UPPER_TAIL))
    values = np.array(law.ppf(np.maximum(ranks, _SMALLEST_CHANCE)), dtype=float)
    if (far := scores > _UPPER_TAIL).any():
        values[far] = law.isf(np.maximum(ndtr(-scores[far]), _SMALLEST_CHANCE))
    if np.isnan(values).any():
        raise ValueError(f"the quantiles of {law!r} are NaN for some probabilities")
    return values


def tabulated_at_scores(law: ShockLaw, scores: Array) -> Array:
    """The same values, from a table. The quantile function must be smooth."""
    table = _table(law)
    values = np.empty_like(scores, dtype=float)
    flat_scores, flat_values = np.ravel(scores, "K"), values.ravel("K")
    for first in range(0, flat_scores.size, _BATCH):
        batch = slice(first, first + _BATCH)
        position = (flat_scores[batch] + _LARGEST_SCORE) * _PIECES_PER_UNIT + 1
        position.clip(0, table.powers.shape[1] - 1, out=position)
        piece = position.astype(np.intp)
        position -= piece
        total = table.powers[_DEGREE].take(piece, mode="clip")
        for coefficients in table.powers[-2::-1]:
            total *= position
            total += coefficients.take(piece, mode="clip")
        flat_values[batch] = table.median + table.width * np.sinh(total)
    missed = np.flatnonzero(np.isnan(flat_values))
    flat_values[missed] = point_by_point(partial(quantiles_at_scores, law), flat_scores[missed])
    return values


def point_by_point(function: Callable[[Array], Array], points: Array) -> Array:
    """A function of the stable law, with no value's last bits depending on the other points."""
    values = np.empty_like(points)
    for first in range(0, len(points), _FEW):
        values[first : first + _FEW] = function(points[first : first + _FEW])
    return values


@lru_cache(maxsize=64)
def _table(law: ShockLaw) -> _QuantileTable:
    below, median, above = law.ppf(np.array([0.25, 0.5, 0.75]))
    width = above - below
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    pieces = np.arange(2 * _LARGEST_SCORE * _PIECES_PER_UNIT)
    scores = (pieces + (nodes[:, None] + 1) / 2) / _PIECES_PER_UNIT - _LARGEST_SCORE
    with np.errstate(all="ignore"):
        heights = np.arcsinh((quantiles_at_scores(law, scores) - median) / width)
        level = heights[_DEGREE // 2].copy()
        heights -= level
        last = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))[-1] @ heights
        rounding = 1e-15 * abs(median) / width
    usable = np.abs(last) <= _TOLERANCE + rounding
    powers = np.full((_DEGREE + 1, len(pieces) + 2), np.nan)
    columns = pieces[usable] + 1
    basis = polynomial.polyvander((nodes + 1) / 2, _DEGREE)
    powers[:, columns] = np.linalg.solve(basis, heights[:, usable])
    powers[0, columns] += level[usable]
    return _QuantileTable(float(median), float(width), powers)
