"""A stable law with its far tails cut off."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._support import Array, special
from stochalm._support.derived import derived
from stochalm.shocks._base import floats, takes_uniforms
from stochalm.shocks._likelihood import StandardFamily, fit_fields, observations
from stochalm.shocks._quantiles import point_by_point
from stochalm.shocks._stable import STABLE_SHAPES, Stable, StableParameters, stable_fields

# Cutoffs that keep less than this are more likely to be in the wrong units than meant.
_LEAST_KEPT = 1e-6


class TruncatedStable(StableParameters):
    """A stable law, given that it lies between two cutoffs.

    The other fields describe the law before it is cut, so cutting one tail more than the other
    moves the mean. With both cutoffs every moment exists, and sums are not stable.

    References
    ----------
    Mitchell's discussion of G. E. Klein (1993), The sensitivity of cash-flow analysis to the choice
    of statistical model for interest rate changes. Transactions of the Society of Actuaries 45.

    Examples
    --------
    >>> law = TruncatedStable(alpha=1.7, scale=0.03, lower=-0.25, upper=0.2)
    >>> law.cdf([-0.25, 0.2]).tolist()
    [0.0, 1.0]
    """

    _label: ClassVar[str] = "Truncated stable"
    _scores_follow_ppf: ClassVar[bool] = False

    kind: Literal["truncated-stable"] = Field(
        default="truncated-stable", description="The name in a study file."
    )
    lower: float | None = Field(default=None, description="The least shock, if there is one.")
    upper: float | None = Field(default=None, description="The greatest shock, if there is one.")

    @model_validator(mode="after")
    def _keeps_something(self) -> Self:
        lower, upper = self._ends
        if lower >= upper:
            raise ValueError(f"lower must be below upper, but they are {lower:g} and {upper:g}")
        if self._kept < _LEAST_KEPT:
            raise ValueError(
                f"only {self._kept:.2g} of the law lies between {lower:g} and {upper:g}; "
                "the cutoffs are in the shock's own units"
            )
        return self

    @property
    def _ends(self) -> tuple[float, float]:
        lower, upper = self.lower, self.upper
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    @derived
    def _cut(self) -> tuple[float, float]:
        """The whole law's chances below and above the cutoffs."""
        lower, upper = self._ends
        return float(self._whole.cdf(lower)), float(self._whole.sf(upper))

    @derived
    def _kept(self) -> float:
        return float(self._between(*self._ends))

    def _between(self, low: ArrayLike, high: ArrayLike) -> Array:
        """The whole law's chance of an interval, from whichever tail keeps its digits."""
        law = self._whole
        below = law.cdf(low)
        return np.where(below < 0.5, law.cdf(high) - below, law.sf(low) - law.sf(high))

    def logpdf(self, x: ArrayLike) -> Array:
        lower, upper = self._ends
        outside = (floats(x) < lower) | (floats(x) > upper)
        return np.where(outside, -np.inf, self._whole.logpdf(x) - math.log(self._kept))[()]

    def cdf(self, x: ArrayLike) -> Array:
        chances = self._between(self._ends[0], np.clip(x, *self._ends))
        return floats(np.clip(chances / self._kept, 0, 1))[()]

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        chances = self._between(np.clip(x, *self._ends), self._ends[1])
        return floats(np.clip(chances / self._kept, 0, 1))[()]

    def ppf(self, p: ArrayLike) -> Array:
        return self._quantile(floats(p), 1 - floats(p))

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it, for each of ``p``."""
        return self._quantile(1 - floats(p), floats(p))

    def _quantile(self, below: Array, above: Array) -> Array:
        left, right = self._cut[0] + below * self._kept, self._cut[1] + above * self._kept
        values = np.full(below.shape, np.nan)
        valid = (below >= 0) & (above >= 0)
        for side, chances, invert in (
            (valid & (left <= right), left, self._whole.ppf),
            (valid & (left > right), right, self._whole.isf),
        ):
            values[side] = invert(floats(chances)[side])
        return floats(np.clip(values, *self._ends))[()]

    @takes_uniforms(2)
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """The uncut law's draws of shape ``size``, with those beyond a cutoff replaced.

        The rank of such a draw within its tail is uniform, and gives the replacement by inversion.
        So the two laws' results differ only through the shocks that were cut.
        """
        draws = self._whole.rvs(size, rng)
        for beyond, chance, cut, sign in (
            (draws < self._ends[0], self._whole.cdf, self._cut[0], 1),
            (draws > self._ends[1], self._whole.sf, self._cut[1], -1),
        ):
            if beyond.any():
                ranks = np.minimum(point_by_point(chance, draws[beyond]) / cut, 1)
                draws[beyond] = self._at_scores(sign * special.ndtri(ranks))
        return draws

    def _at_scores(self, scores: Array) -> Array:
        return super()._at_scores(scores).clip(*self._ends)

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        """The truncated law with the greatest likelihood, in the form S0.

        Parameters
        ----------
        values : array_like
            Independent observations.
        fixed : mapping, optional
            Parameters to hold. Cutoffs that are not given are the least and greatest values.

        Returns
        -------
        TruncatedStable
        """
        data = observations(values, cls, fixed or {})
        held = {"lower": float(data.min()), "upper": float(data.max()), "parameterization": "S0"}
        return fit_fields(cls, data, held | dict(fixed or {}), STABLE_SHAPES)

    def per_step(self, steps_per_year: int) -> Self:
        """The uncut law's step with the same cutoffs, since an extreme year is one extreme step.

        No conversion is exact, and a year's sum can pass the cutoffs.
        """
        step = Stable.model_validate(self._whole).per_step(steps_per_year)
        return self.replace(**stable_fields(step.law))

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        raise ValueError(
            "cutoffs cannot be fitted along with a process; fit stable shocks, "
            "and then set shock.lower and shock.upper"
        )
