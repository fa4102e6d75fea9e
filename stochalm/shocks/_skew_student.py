"""Hansen's skewed Student law: two halves of Student's, each stretched by its own factor."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from stochalm._support import Array, special
from stochalm._support.derived import derived
from stochalm.shocks._base import ShockLaw, floats
from stochalm.shocks._likelihood import Shape, StandardFamily, fit_fields
from stochalm.shocks._student import STANDARD_DF, StudentT, standard_logpdf

_SHAPES = STANDARD_DF, Shape("skew", -0.99, 0.99, (0.0,))


class SkewStudentT(ShockLaw):
    """Student's law with skew, whose mean is ``loc`` and whose standard deviation is ``scale``.

    Below its mode it is Student's law stretched by ``1 - skew``, and above it by ``1 + skew``. Both
    tails fall off as the power ``df``, so an index that it drives has no mean.

    References
    ----------
    Hansen, B. E. (1994). Autoregressive conditional density estimation. International Economic
    Review 35, 705-730.

    Examples
    --------
    >>> SkewStudentT(df=6, skew=-0.3).ppf([0.01, 0.99]).round(2).tolist()
    [-3.01, 2.02]
    """

    _label: ClassVar[str] = "Skewed Student t"
    _tabulated: ClassVar[bool] = True

    kind: Literal["skew-student-t"] = Field(
        default="skew-student-t", description="The name in a study file."
    )
    df: float = Field(gt=2, description="Degrees of freedom: the fewer, the heavier the tails.")
    skew: float = Field(default=0.0, gt=-1, lt=1, description="Negative gives a longer lower tail.")
    loc: float = Field(default=0.0, description="Mean, in the shock's units.")
    scale: float = Field(default=1.0, gt=0, description="Standard deviation, in the shock's units.")

    @derived
    def _unskewed(self) -> StudentT:
        """The symmetric law whose halves are stretched, centred on 0."""
        _, deviation = _moments(self.df, self.skew)
        return StudentT(df=self.df, scale=self.scale / deviation * math.sqrt(1 - 2 / self.df))

    @derived
    def _mode(self) -> float:
        mean, deviation = _moments(self.df, self.skew)
        return self.loc - self.scale * mean / deviation

    def logpdf(self, x: ArrayLike) -> Array:
        gaps = floats(x) - self._mode
        return self._unskewed.logpdf(gaps / np.where(gaps < 0, 1 - self.skew, 1 + self.skew))

    def cdf(self, x: ArrayLike) -> Array:
        return self._below(floats(x) - self._mode, self.skew)

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        return self._below(self._mode - floats(x), -self.skew)

    def ppf(self, p: ArrayLike) -> Array:
        return self._mode + self._gaps_at(floats(p), self.skew)

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it, for each of ``p``."""
        return self._mode - self._gaps_at(floats(p), -self.skew)

    def _below(self, gaps: Array, skew: float) -> Array:
        """The chance below these distances from the mode. The mirror image has ``-skew``."""
        stretch = np.where(gaps < 0, 1 - skew, 1 + skew)
        beyond = stretch * self._unskewed.sf(np.abs(gaps) / stretch)
        return np.where(gaps < 0, beyond, 1 - beyond)[()]

    def _gaps_at(self, p: Array, skew: float) -> Array:
        """The inverse of ``_below``."""
        is_lower = p < (1 - skew) / 2
        stretch = np.where(is_lower, 1 - skew, 1 + skew)
        sizes = stretch * self._unskewed.isf(np.where(is_lower, p, 1 - p) / stretch)
        return np.where(is_lower, -sizes, sizes)[()]

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        return fit_fields(cls, values, fixed or {}, _SHAPES)

    @property
    def _mean(self) -> float:
        return self.loc

    @property
    def _size(self) -> float:
        return self.scale

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        def member(shapes: Array) -> SkewStudentT:
            return cls(df=shapes[0], skew=shapes[1])

        return StandardFamily(_SHAPES, member, _standard_logpdf)


def _mean_size(df: float) -> float:
    """E |T|, for a Student T with variance 1."""
    return 2 * math.sqrt(df - 2) / (df - 1) * math.exp(-special.betaln(df / 2, 0.5))


def _moments(df: float, skew: float) -> tuple[float, float]:
    """Hansen's a and b: the mean and standard deviation of such a T once it is stretched."""
    mean = 2 * skew * _mean_size(df)
    return mean, math.sqrt(1 + 3 * skew**2 - mean**2)


def _standard_logpdf(shapes: Array, x: Array) -> tuple[Array, Array, Array]:
    """The density is b times that of T at (a + b x) / stretch."""
    df, skew = map(float, shapes)
    a, b = _moments(df, skew)
    # The derivatives of a and b in df and in skew, as columns.
    digammas = special.digamma((df - 1) / 2) - special.digamma(df / 2)
    a_slopes = np.array([[a * (1 / (df - 2) + digammas) / 2], [2 * _mean_size(df)]])
    b_slopes = (np.array([[0], [3 * skew]]) - a * a_slopes) / b
    side = np.sign(a + b * x)
    stretch = 1 + skew * side
    t = (a + b * x) / stretch
    logs, in_t, in_df = standard_logpdf(shapes[:1], t)
    in_shapes = b_slopes / b + in_t * (a_slopes + b_slopes * x) / stretch
    in_shapes[0] += in_df[0]
    in_shapes[1] -= in_t * t * side / stretch
    return logs + math.log(b), in_t * b / stretch, in_shapes
