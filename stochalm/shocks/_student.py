"""Student's law, and the chi-square law that makes it from a normal one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from stochalm._support import Array, bounded_exp, special
from stochalm.shocks._base import NormalMixture, ShockLaw, floats, takes_uniforms
from stochalm.shocks._likelihood import Shape, StandardFamily, fit_fields

# Beyond this many scales the tail is a power law to rounding, and squares would soon overflow.
_POWER_TAIL = 1e100
#: The degrees of freedom that a fit may give to a law with a variance.
STANDARD_DF = Shape("df", 2.05, 500.0, (8.0, 4.0))


class StudentT(ShockLaw):
    """``loc + scale * T``, where T has Student's law.

    Examples
    --------
    >>> round(float(StudentT(df=9).isf(0.025)), 6)
    2.262157
    """

    _label: ClassVar[str] = "Student t"
    _tabulated: ClassVar[bool] = True

    kind: Literal["student-t"] = Field(default="student-t", description="The name in a study file.")
    df: float = Field(gt=0, description="Degrees of freedom; a variance needs more than 2.")
    loc: float = Field(default=0.0, description="Centre, in the shock's units.")
    scale: float = Field(
        default=1.0, gt=0, description="Scale, in the shock's units; not the standard deviation."
    )

    def logpdf(self, x: ArrayLike) -> Array:
        ratio = (floats(x) - self.loc) / (self.scale * math.sqrt(self.df))
        with np.errstate(divide="ignore", invalid="ignore"):
            log_base = np.logaddexp(0, 2 * np.log(np.abs(ratio)))
        return floats(self._log_peak - math.log(self.scale) - (self.df + 1) / 2 * log_base)[()]

    def cdf(self, x: ArrayLike) -> Array:
        return self._below((floats(x) - self.loc) / self.scale)

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) at each of ``x``."""
        return self._below((self.loc - floats(x)) / self.scale)

    def ppf(self, p: ArrayLike) -> Array:
        return self.loc + self.scale * self._quantile(floats(p))

    def isf(self, p: ArrayLike) -> Array:
        """The value with probability ``p`` above it, for each of ``p``."""
        return self.loc - self.scale * self._quantile(floats(p))

    @property
    def _log_peak(self) -> float:
        """The log density of T at 0."""
        return -float(special.betaln(self.df / 2, 0.5)) - math.log(self.df) / 2

    @property
    def _log_tail_weight(self) -> float:
        """The limit of log(P(T > t) t^df)."""
        return self._log_peak + (self.df - 1) / 2 * math.log(self.df)

    def _below(self, t: Array) -> Array:
        chances, far = np.array(special.stdtr(self.df, t), dtype=np.float64), t < -_POWER_TAIL
        chances[far] = np.exp(self._log_tail_weight - self.df * np.log(-t[far]))
        return chances[()]

    def _quantile(self, p: Array) -> Array:
        """From the incomplete beta function, since older SciPy's own quantile has eight digits."""
        both_tails = np.atleast_1d(2 * np.minimum(p, 1 - p))
        # Of df / (df + t^2) and its complement, the smaller is found, to keep its digits.
        outer = both_tails < 2 * self._below(floats(-math.sqrt(self.df)))
        ratio = np.empty_like(both_tails)
        with np.errstate(all="ignore"):
            ratio[outer] = 1 / special.betaincinv(self.df / 2, 0.5, both_tails[outer]) - 1
            share = _beta_isf(0.5, self.df / 2, both_tails[~outer])
            ratio[~outer] = share / (1 - share)
            size = np.sqrt(self.df * ratio)
            far = size > _POWER_TAIL
            size[far] = np.exp((self._log_tail_weight - np.log(both_tails[far] / 2)) / self.df)
        return floats(np.copysign(size.reshape(p.shape), p - 0.5))[()]

    @takes_uniforms(2)
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Independent draws of shape ``size``, by Bailey's polar formula."""
        # The radius is sqrt(df * expm1(2 w)), arranged not to overflow.
        uniforms = rng.random((*size, 2))
        angle, w = np.pi * (uniforms[..., 0] - 0.5), -np.log1p(-uniforms[..., 1]) / self.df
        radius = bounded_exp(w) * np.sqrt(-self.df * np.expm1(-2 * w))
        return self.loc + self.scale * radius * np.sin(angle)

    @classmethod
    def fit(cls, values: ArrayLike, *, fixed: Mapping[str, float] | None = None) -> Self:
        return fit_fields(cls, values, fixed or {}, [Shape("df", 0.1, 1e4, (2.0, 5.0, 20.0))])

    def per_step(self, steps_per_year: int) -> Self:
        """Keeps a year's variance, or below 2 degrees of freedom the weight of its tails.

        A sum of Student draws is not a Student draw, so no conversion is exact.
        """
        shrink = steps_per_year ** (1 / min(self.df, 2))
        return self.replace(scale=self.scale / shrink, loc=self.loc / steps_per_year)

    def _normal_mixture(self) -> NormalMixture:
        scale = self.scale * math.sqrt(self.df)
        return NormalMixture(self.loc, scale, ChiSquare(df=self.df), reciprocal=True)

    @property
    def _mean(self) -> float:
        return self.loc if self.df > 1 else math.nan

    @property
    def _size(self) -> float:
        return self.scale

    @classmethod
    def _fit_residuals(cls, values: Array, method: str, fixed: Mapping[str, float] | None) -> Self:
        """By SciPy's search, whose last digits are part of what a seeded study gives."""
        if fixed:
            return cls.fit(values, fixed=fixed)
        from scipy.stats import t

        df, loc, scale = t.fit(values)
        return cls(df=df, loc=loc, scale=scale)

    @classmethod
    def _standard_family(cls) -> StandardFamily:
        """With variance 1."""

        def member(shapes: Array) -> StudentT:
            return cls(df=shapes[0], scale=math.sqrt((shapes[0] - 2) / shapes[0]))

        return StandardFamily((STANDARD_DF,), member, standard_logpdf)


def standard_logpdf(shapes: Array, x: Array) -> tuple[Array, Array, Array]:
    """That of a ``StandardFamily``, for Student's law with variance 1."""
    df = float(shapes[0])
    power, excess = (df + 1) / 2, df - 2
    log_peak = math.lgamma(power) - math.lgamma(df / 2) - math.log(math.pi * excess) / 2
    peak_slope = (special.digamma(power) - special.digamma(df / 2) - 1 / excess) / 2
    squares = x * x
    log_base = np.log1p(squares / excess)
    in_x = -2 * power * x / (excess + squares)
    in_df = peak_slope - log_base / 2 - x * in_x / (2 * excess)
    return log_peak - power * log_base, in_x, in_df[None]


class ChiSquare(ShockLaw):
    """The mixing variable of Student's law. It has no ``kind``, since no study names it."""

    df: float = Field(gt=0, description="Degrees of freedom.")

    def logpdf(self, x: ArrayLike) -> Array:
        from scipy.stats import chi2

        return floats(chi2.logpdf(floats(x), self.df))

    def cdf(self, x: ArrayLike) -> Array:
        return floats(special.gammainc(self.df / 2, np.maximum(x, 0) / 2))

    def ppf(self, p: ArrayLike) -> Array:
        return floats(2 * special.gammaincinv(self.df / 2, floats(p)))

    def isf(self, p: ArrayLike) -> Array:
        return floats(2 * special.gammainccinv(self.df / 2, floats(p)))

    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.chisquare(self.df, size)


def _beta_isf(a: float, b: float, chances: Array) -> Array:
    """Before SciPy 1.12 only scipy.stats has it, which is slow to import."""
    if hasattr(special, "betainccinv"):
        return floats(special.betainccinv(a, b, chances))
    from scipy import stats

    return floats(stats.beta.isf(chances, a, b))
