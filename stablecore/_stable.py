"""One stable law as an immutable value."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Real as AnyReal
from typing import Literal, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stablecore._arguments import check_form, check_parameter, real_array, real_number
from stablecore._forms import convert, drift
from stablecore._functions import characteristic_function, evaluate
from stablecore._kernels.bindings import Function
from stablecore._sampler import draw
from stablecore._shortfall import upper_tail_mean
from stablecore._types import ComplexArray, FloatArray, Parameterization, Real, Seed

_Kind = TypeVar("_Kind", bound=np.generic, covariant=True)


class _Method(Protocol[_Kind]):
    """Tells a type checker that a number gives a number and an array an array."""

    @overload
    def __call__(self, x: Real, /) -> _Kind: ...
    @overload
    def __call__(self, x: ArrayLike, /) -> NDArray[_Kind]: ...


def _elementwise(method: Callable[["Stable", ArrayLike], _Kind | NDArray[_Kind]]) -> _Method[_Kind]:
    return cast("_Method[_Kind]", method)


@dataclass(frozen=True)
class Stable:
    """One stable law, as an immutable value.

    ``a * law + b`` is the law of a X + b. Laws compare equal when their parameters and
    parameterization do.

    Parameters
    ----------
    alpha : float
        The tail index, in (0, 2]. At 2 the law is normal with variance ``2 * scale**2``.
    beta : float
        The skewness, in [-1, 1].
    loc : float
        The location. In S1 it is the mean if alpha > 1.
    scale : float
        The scale, positive.
    parameterization : {"S1", "S0", "GK", "CMS"}
        S1 is scipy's default, and S0 is continuous in alpha.

    Raises
    ------
    ValueError
        If a parameter is out of its range.

    References
    ----------
    Nolan, J. P. (1997). Numerical calculation of stable densities and distribution functions.
    Communications in Statistics: Stochastic Models 13(4), 759-774.

    Examples
    --------
    >>> import stablecore as sc
    >>> cauchy = sc.Stable(1, loc=10, scale=2)
    >>> cauchy.cdf([8, 10, 12])
    array([0.25, 0.5 , 0.75])
    >>> 3 * cauchy - 30
    Stable(alpha=1.0, beta=0.0, loc=0.0, scale=6.0, parameterization='S1')
    """

    alpha: float
    beta: float = 0.0
    loc: float = 0.0
    scale: float = 1.0
    _: KW_ONLY
    parameterization: Parameterization = "S1"

    __array_ufunc__ = None  # so that a NumPy number times a law comes to __rmul__

    def __post_init__(self) -> None:
        check_form(self.parameterization)
        for name in ("alpha", "beta", "loc", "scale"):
            value = real_number(name, getattr(self, name))
            check_parameter(name, value)
            object.__setattr__(self, name, value)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _kernel(self) -> tuple[float, float, float, float, bool]:
        """Alpha, beta, loc and scale in S0 or S1, and whether it is S1."""
        law = self if self.parameterization == "S0" else self.to("S1")
        return law.alpha, law.beta, law.loc, law.scale, law.parameterization == "S1"

    def _evaluate(self, function: Function, x: ArrayLike) -> np.float64 | FloatArray:
        alpha, beta, loc, scale, s1 = self._kernel
        return evaluate(function, x, alpha, beta, loc, scale, "S1" if s1 else "S0")

    @_elementwise
    def pdf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """The density.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.PDF, x)

    @_elementwise
    def logpdf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """The log of the density, right also where the density underflows.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.LOGPDF, x)

    @_elementwise
    def cdf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """P(X <= x), to full relative accuracy in the lower tail.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.CDF, x)

    @_elementwise
    def logcdf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """log P(X <= x), right also where the probability underflows.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.LOGCDF, x)

    @_elementwise
    def sf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """P(X > x), to full relative accuracy in the upper tail.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.SF, x)

    @_elementwise
    def logsf(self, x: ArrayLike) -> np.float64 | FloatArray:
        """log P(X > x), right also where the probability underflows.

        Parameters
        ----------
        x : array_like
            Points. NaN gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``x``.
        """
        return self._evaluate(Function.LOGSF, x)

    @_elementwise
    def ppf(self, p: ArrayLike, /) -> np.float64 | FloatArray:
        """The value with probability p below it.

        Parameters
        ----------
        p : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``p``.
        """
        return self._evaluate(Function.PPF, p)

    @_elementwise
    def isf(self, p: ArrayLike, /) -> np.float64 | FloatArray:
        """The value with probability p above it.

        Parameters
        ----------
        p : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray
            In the shape of ``p``.
        """
        return self._evaluate(Function.ISF, p)

    @_elementwise
    def cf(self, t: ArrayLike, /) -> np.complex128 | ComplexArray:
        """The characteristic function, E exp(i t X).

        Parameters
        ----------
        t : array_like
            Frequencies.

        Returns
        -------
        complex or ndarray
            In the shape of ``t``.
        """
        return characteristic_function(
            t, self.alpha, self.beta, self.loc, self.scale, self.parameterization
        )

    @overload
    def rvs(self, size: None = None, rng: Seed = None) -> float: ...
    @overload
    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> FloatArray: ...
    def rvs(
        self, size: int | tuple[int, ...] | None = None, rng: Seed = None
    ) -> float | FloatArray:
        """Random draws.

        Each draw uses the generator's next two uniforms, whatever the law. So a seed's first draws
        do not depend on ``size``, and laws given the same seed share their random numbers.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default, one number.
        rng : int or Generator, optional
            Whatever ``numpy.random.default_rng`` takes.

        Returns
        -------
        float or ndarray
            The draws.

        References
        ----------
        Chambers, J. M., Mallows, C. L. and Stuck, B. W. (1976). A method for simulating stable
        random variables. Journal of the American Statistical Association 71(354), 340-344.

        Examples
        --------
        >>> import stablecore as sc
        >>> sc.Stable(1.7).rvs((1000, 30), rng=1).shape
        (1000, 30)
        """
        return float(draw(self, (), rng)) if size is None else draw(self, size, rng)

    def to(self, parameterization: Parameterization) -> "Stable":
        """The same law in another parameterization.

        Parameters
        ----------
        parameterization : {"S1", "S0", "GK", "CMS"}
            The form wanted.

        Returns
        -------
        Stable
            With the same alpha.

        Examples
        --------
        >>> import stablecore as sc
        >>> sc.Stable(0.5, 1).to("S0").loc
        1.0
        """
        check_form(parameterization)
        if parameterization == self.parameterization:
            return self
        converted = convert(
            self.alpha, self.beta, self.loc, self.scale, self.parameterization, parameterization
        )
        return Stable(self.alpha, *converted, parameterization=parameterization)

    def mean(self) -> float:
        """The mean.

        Returns
        -------
        float
            For alpha <= 1 it is infinite if beta is +-1, and otherwise undefined: NaN.
        """
        if self.alpha > 1:
            return self.to("S1").loc
        beta = self._kernel[1]
        return beta * math.inf if abs(beta) == 1 else math.nan

    def var(self) -> float:
        """The variance.

        Returns
        -------
        float
            ``2 * scale**2`` if alpha is 2, and otherwise infinite.
        """
        return 2 * self.scale * self.scale if self.alpha == 2 else math.inf

    def std(self) -> float:
        """The standard deviation.

        Returns
        -------
        float
            ``sqrt(2) * scale`` if alpha is 2, and otherwise infinite.
        """
        return math.sqrt(2) * self.scale if self.alpha == 2 else math.inf

    def median(self) -> float:
        """The median.

        Returns
        -------
        float
            The value with half the probability on each side.
        """
        return float(self.ppf(0.5))

    def mode(self) -> float:
        """The mode.

        Returns
        -------
        float
            Where the density peaks; every stable law has one peak.
        """
        from stablecore._mode import standard_mode

        if self.beta == 0 or self.alpha == 2:
            return self.loc
        # A small alpha puts the peak so close to zeta that only S1 can tell them apart.
        law = self.to("S1" if self.alpha < 0.7 else "S0")
        return law.loc + law.scale * standard_mode(law.alpha, law.beta, self.alpha < 0.7)

    def support(self) -> tuple[float, float]:
        """The ends of the support.

        Returns
        -------
        tuple of float
            The lower and the upper. One is finite if alpha < 1 and beta is +-1.
        """
        return float(self.ppf(0.0)), float(self.ppf(1.0))

    @overload
    def expected_shortfall(
        self, p: Real, *, tail: Literal["lower", "upper"] = "lower"
    ) -> np.float64: ...
    @overload
    def expected_shortfall(
        self, p: ArrayLike, *, tail: Literal["lower", "upper"] = "lower"
    ) -> FloatArray: ...
    def expected_shortfall(
        self, p: ArrayLike, *, tail: Literal["lower", "upper"] = "lower"
    ) -> np.float64 | FloatArray:
        """The mean of X, given that it lies in the tail of probability p.

        Parameters
        ----------
        p : array_like
            The tail's probability; the worst 5% is 0.05.
        tail : {"lower", "upper"}
            E[X | X <= ppf(p)] or E[X | X >= isf(p)], with no change of sign.

        Returns
        -------
        float or ndarray
            In the shape of ``p``. It is infinite in a heavy tail when alpha <= 1.

        Examples
        --------
        >>> import stablecore as sc
        >>> print(f"{sc.Stable(2, scale=0.5**0.5).expected_shortfall(0.025):.4f}")
        -2.3378
        """
        if tail not in ("lower", "upper"):
            raise ValueError(f"tail must be 'lower' or 'upper', got {tail!r}")
        shares = real_array("p", p)
        means = [self._tail_mean(float(share), tail == "upper") for share in shares.flat]
        return np.array(means).reshape(shares.shape)[()]

    def _tail_mean(self, p: float, upper: bool) -> float:
        if not 0 < p < 1:
            return self.mean() if p == 1 else self.support()[upper] if p == 0 else math.nan
        alpha, beta, loc, scale, s1 = (self.to("S0") if self.alpha == 1 else self)._kernel
        sign = 1 if upper else -1
        unit = min(scale, 1)  # far quantiles at a large scale would overflow before the mean does
        return loc + sign * upper_tail_mean(p, alpha, sign * beta, unit, s1) * (scale / unit)

    def fisher_information(self) -> FloatArray:
        """The Fisher information in one observation: the covariance matrix of the score.

        Its inverse, over n, is the large-sample covariance of a maximum-likelihood fit to n values.

        Returns
        -------
        ndarray
            4 by 4, for alpha, beta, loc and scale in this law's parameterization.

        Raises
        ------
        ValueError
            If alpha is below 0.1.

        Notes
        -----
        On a bound, alpha = 2 or else beta = +-1, that parameter's information is infinite and the
        rest of its row and column NaN. Drop them to treat it as known. At alpha = 2 beta has no
        effect, and its row and column are 0. At alpha = 1 with beta other than 0, only S0 is
        continuous in alpha, and the other forms have NaN in its row and column.

        References
        ----------
        DuMouchel, W. H. (1973). On the asymptotic normality of the maximum-likelihood estimate
        when sampling from a stable distribution. Annals of Statistics 1(5), 948-957.

        Examples
        --------
        >>> import stablecore as sc
        >>> sc.Stable(1, parameterization="S0").fisher_information().diagonal().round(4)
        array([0.859 , 0.3481, 0.5   , 0.5   ])
        """
        from stablecore._information import fisher_information

        return fisher_information(self.alpha, self.beta, self.scale, self.parameterization)

    def sum(self, n: float) -> "Stable":
        """The law of the sum of n independent copies.

        Parameters
        ----------
        n : float
            Any positive number: ``sum(1 / 12)`` undoes ``sum(12)``.

        Returns
        -------
        Stable
            In the same parameterization, with the scale times ``n ** (1 / alpha)``.

        Examples
        --------
        >>> import stablecore as sc
        >>> sc.Stable(0.5, scale=2).sum(3).scale
        18.0
        """
        n = real_number("n", n)
        if not 0 < n < math.inf:
            raise ValueError(f"n must be positive and finite, got {n!r}")
        loc = n * self.loc
        if self.parameterization == "S0":
            loc += n * self.beta * self.scale * float(drift(self.alpha, -math.log(n) / self.alpha))
        with np.errstate(over="ignore"):  # an infinite scale is refused by name
            return replace(self, loc=loc, scale=self.scale * np.float64(n) ** (1 / self.alpha))

    def convolve(self, other: "Stable") -> "Stable":
        """The law of the sum of independent draws from this law and another.

        Parameters
        ----------
        other : Stable
            A law with the same alpha, in any parameterization.

        Returns
        -------
        Stable
            In this law's parameterization.
        """
        if not isinstance(other, Stable):
            raise TypeError(f"other must be a Stable, got {type(other).__name__}")
        alpha = self.alpha
        if other.alpha != alpha:
            raise ValueError(
                f"a sum is stable only if both laws have one alpha, got {alpha} and {other.alpha}"
            )
        form: Parameterization = "S0" if self.parameterization == "S0" else "S1"
        first, second = sorted((self.to(form), other.to(form)), key=lambda law: -law.scale)
        weight = (second.scale / first.scale) ** alpha
        growth = math.log1p(weight) / alpha
        loc = first.loc + second.loc
        if form == "S0":
            for law in (first, second):
                log_ratio = math.log(law.scale) - math.log(first.scale) - growth
                loc += law.beta * law.scale * float(drift(alpha, log_ratio))
        beta = (first.beta + weight * second.beta) / (1 + weight)
        total = Stable(alpha, beta, loc, first.scale * math.exp(growth), parameterization=form)
        return total.to(self.parameterization)

    def __add__(self, shift: Real) -> "Stable":
        if isinstance(shift, Stable):
            raise TypeError("use law.convolve(other) for the sum of two independent laws")
        if not isinstance(shift, AnyReal):
            return NotImplemented
        return replace(self, loc=self.loc + float(shift))

    def _stretched(self, times: Real, over: Real) -> "Stable":
        if not isinstance(times, AnyReal) or not isinstance(over, AnyReal):
            raise TypeError("a law can be multiplied or divided only by one real number")
        times, over = float(times), float(over)
        if not (0 < abs(times) < math.inf and 0 < abs(over) < math.inf):
            raise ValueError("a law's factor or divisor must be finite and not 0")
        factor, loc = times / over, times * self.loc / over
        if self.alpha == 1 and self.parameterization != "S0":
            loc += factor * self.beta * self.scale * float(drift(1.0, math.log(abs(factor))))
        beta = self.beta * math.copysign(1, factor) + 0.0
        return replace(self, beta=beta, loc=loc + 0.0, scale=abs(times * self.scale / over))

    def __mul__(self, factor: Real) -> "Stable":
        return self._stretched(factor, 1)

    def __truediv__(self, divisor: Real) -> "Stable":
        return self._stretched(1, divisor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Stable":
        return self * -1

    def __sub__(self, shift: Real) -> "Stable":
        return -(-self + shift)

    def __rsub__(self, shift: Real) -> "Stable":
        return -self + shift


Stable.__module__ = "stablecore"  # so that pickles name the public home
