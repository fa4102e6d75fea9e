"""Shocks resampled from observations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from stochalm._support import Array, special
from stochalm.shocks._base import STANDARD_NORMAL, ShockLaw, floats, takes_uniforms
from stochalm.shocks._likelihood import StandardFamily, observations

_GRID_CELLS = 4096
_NO_DENSITY = "an empirical shock has no density, so it has no likelihood"


class Empirical(ShockLaw):
    """The sum of ``draws`` observations, resampled from ``values`` with replacement.

    It has no density. With more than one draw, the distribution function and quantiles are those
    of the values rounded to 1/4096 of their range, good to a chance of about 1e-14. Sampling is
    exact.

    Examples
    --------
    >>> float(Empirical(values=(-0.1, 0.0, 0.05, 0.2)).cdf(0.01))
    0.5
    """

    _scores_follow_ppf: ClassVar[bool] = False

    kind: Literal["empirical"] = Field(default="empirical", description="The name in a study file.")
    values: tuple[float, ...] = Field(
        min_length=2, repr=False, description="The observations, in the shock's units."
    )
    draws: int = Field(
        default=1,
        ge=1,
        le=366,
        description="Observations added for one shock: 12 makes a year's from monthly ones.",
    )

    def logpdf(self, x: ArrayLike) -> Array:
        """Raises ``ValueError``: the law is discrete."""
        raise ValueError(_NO_DENSITY)

    def cdf(self, x: ArrayLike) -> Array:
        points, below, _ = _distribution(self.values, self.draws)
        return np.where(np.isnan(x), np.nan, below[np.searchsorted(points, x, "right")])[()]

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        points, _, above = _distribution(self.values, self.draws)
        return np.where(np.isnan(x), np.nan, above[np.searchsorted(points, x, "right")])[()]

    def ppf(self, p: ArrayLike) -> Array:
        points, below, _ = _distribution(self.values, self.draws)
        return _pick(points, np.searchsorted(below[1:], p), floats(p))

    def isf(self, p: ArrayLike) -> Array:
        """The least value with no more than probability ``p`` above it, for each of ``p``."""
        points, _, above = _distribution(self.values, self.draws)
        return _pick(points, np.searchsorted(-above[1:], -floats(p)), floats(p))

    @takes_uniforms(2)  # For each of the observations that are added.
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws of shape ``size``."""
        picked = self._observations_at(STANDARD_NORMAL.rvs((*size, self.draws), rng))
        return np.asarray(picked.sum(axis=-1))

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        """The law that resamples ``values``. Only ``draws`` can be ``fixed``."""
        data = observations(values, cls, fixed or {})
        return cls.model_validate({**(fixed or {}), "values": tuple(data)})

    def per_step(self, steps_per_year: int) -> Self:
        """The law with one step's share of the ``draws``, which must divide evenly."""
        if self.draws % steps_per_year:
            raise ValueError(
                f"an empirical shock of {self.draws} draw(s) a year cannot be split into "
                f"{steps_per_year} steps; give observations of one step and draws={steps_per_year}"
            )
        return self.replace(draws=self.draws // steps_per_year)

    def _at_scores(self, scores: Array) -> Array:
        return self._observations_at(scores) if self.draws == 1 else super()._at_scores(scores)

    def _observations_at(self, scores: Array) -> Array:
        ordered = np.sort(self.values)
        ranks = (special.ndtr(scores) * ordered.size).astype(np.intp)
        return ordered[np.minimum(ranks, ordered.size - 1)]

    def _as_sum(self) -> tuple[ShockLaw, int]:
        return self.replace(draws=1), self.draws

    @property
    def _has_density(self) -> bool:
        return False

    @property
    def _mean(self) -> float:
        return float(np.mean(self.values)) * self.draws

    @property
    def _size(self) -> float:
        return float(np.std(self.values)) * math.sqrt(self.draws)

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        raise ValueError(_NO_DENSITY)


@lru_cache(maxsize=4)
def _distribution(values: tuple[float, ...], draws: int) -> tuple[Array, Array, Array]:
    """The possible sums in order, and the chances of the first k of them and of the rest."""
    points, counts = np.unique(values, return_counts=True)
    weights = counts.astype(float)
    if draws > 1:
        cell = np.ptp(points) / _GRID_CELLS or 1.0
        single = np.bincount(np.rint((points - points[0]) / cell).astype(np.intp), weights)
        size = draws * (len(single) - 1) + 1
        padded = 1 << size.bit_length()
        weights = np.fft.irfft(np.fft.rfft(single / len(values), padded) ** draws, padded)[:size]
        possible = np.flatnonzero(weights > 1e-14 * weights.max())  # The rest is rounding.
        points, weights = draws * points[0] + cell * possible, weights[possible]
    below, above = np.cumsum(np.r_[0, weights]), np.cumsum(np.r_[0, weights[::-1]])[::-1]
    return points, below / below[-1], above / above[0]


def _pick(points: Array, positions: ArrayLike, p: Array) -> Array:
    picked = points[np.minimum(positions, len(points) - 1)]
    return np.where((p >= 0) & (p <= 1), picked, np.nan)[()]
