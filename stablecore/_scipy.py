"""A stand-in for ``scipy.stats.levy_stable``.

scipy's methods take ``*args, **kwds`` and return a scalar or an array, hence ``Any`` here.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats
from scipy.stats._distn_infrastructure import _ShapeInfo, rv_continuous_frozen

import stablecore
from stablecore._expectation import expectation
from stablecore._forms import drift
from stablecore._kernels.generator import transform
from stablecore._types import FloatArray

_Form = Literal["S0", "S1"]

_FIXING_KEYWORDS = {
    "alpha": ("f0", "falpha", "fix_alpha"),
    "beta": ("f1", "fbeta", "fix_beta"),
    "loc": ("floc",),
    "scale": ("fscale",),
}
_QUAD_OPTIONS = ("points", "epsabs", "epsrel", "limit")


def _parameters(alpha: Any, beta: Any, loc: Any = 0, scale: Any = 1) -> tuple[Any, Any, Any, Any]:
    return alpha, beta, loc, scale


def _shapes(by_position: tuple[Any, ...], by_name: dict[str, Any]) -> tuple[Any, ...]:
    """Alpha and beta. ``make_distribution`` passes them by name, among keywords of its own."""
    return by_position or (by_name["alpha"], by_name["beta"])


def _valid(
    alpha: ArrayLike, beta: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1
) -> NDArray[np.bool_]:
    shapes = np.greater(alpha, 0) & np.less_equal(alpha, 2) & (np.abs(beta) <= 1)
    return np.asarray(shapes & np.isfinite(loc) & np.isfinite(scale) & np.greater(scale, 0))


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    """One of the library's functions as a method that gives NaN for bad parameters.

    It bypasses scipy's handling of loc and scale, which is wrong for S1 at alpha = 1.
    """

    def at_x(
        self: "LevyStable",
        x: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        loc: ArrayLike = 0,
        scale: ArrayLike = 1,
    ) -> Any:
        law = (alpha, beta, loc, scale)
        try:
            return function(x, *law, parameterization=self.parameterization)
        except ValueError:
            valid = _valid(*law)
        harmless = (np.where(valid, parameter, 1) for parameter in law)
        values = function(x, *harmless, parameterization=self.parameterization)
        return np.where(valid, values, np.nan)[()]

    def at_q(self: "LevyStable", q: ArrayLike, *args: ArrayLike, **kwds: ArrayLike) -> Any:
        return at_x(self, q, *args, **kwds)

    method: Callable[..., Any] = at_q if function.__name__ in ("ppf", "isf") else at_x
    method.__name__ = method.__qualname__ = function.__name__
    method.__doc__ = getattr(stats.rv_continuous, function.__name__).__doc__
    return method


def _fixed_parameters(keywords: dict[str, Any]) -> dict[str, float]:
    """Take scipy's spellings of fixed parameters out of ``keywords``."""
    fixed = {}
    for name, spellings in _FIXING_KEYWORDS.items():
        given = {key: value for key in spellings if (value := keywords.pop(key, None)) is not None}
        if len(given) > 1:
            raise ValueError(f"{name} is fixed twice, by {' and '.join(given)}")
        if given:
            (fixed[name],) = given.values()
    if len(fixed) == len(_FIXING_KEYWORDS):
        raise ValueError("all four parameters are fixed, so there is nothing to fit")
    return fixed


class LevyStable(stats.rv_continuous):
    """The stable law behind the interface of ``scipy.stats.levy_stable``.

    The shapes are ``alpha`` and ``beta``. Set ``parameterization`` to "S1", the default, or "S0".
    Bad parameters give NaN. scipy's attributes that choose and tune its methods have no effect.

    Examples
    --------
    >>> from stablecore import levy_stable
    >>> float(levy_stable.cdf(1.0, alpha=1, beta=0))
    0.75
    >>> float(levy_stable(1.7, 0.3).expect(lambda x: x**2))
    inf
    """

    _parameterization: _Form = "S1"
    pdf_default_method = cdf_default_method = "piecewise"

    @property
    def parameterization(self) -> _Form:
        return self._parameterization

    @parameterization.setter
    def parameterization(self, form: _Form) -> None:
        if form not in ("S0", "S1"):
            raise ValueError(f"parameterization must be 'S0' or 'S1', not {form!r}")
        self._parameterization = form

    pdf = _pdf = _method(stablecore.pdf)
    cdf = _cdf = _method(stablecore.cdf)
    sf = _sf = _method(stablecore.sf)
    logpdf = _logpdf = _method(stablecore.logpdf)
    logcdf = _logcdf = _method(stablecore.logcdf)
    logsf = _logsf = _method(stablecore.logsf)
    ppf = _ppf = _method(stablecore.ppf)
    isf = _isf = _method(stablecore.isf)

    def freeze(self, *args: Any, **kwds: Any) -> Any:
        """The law with its parameters fixed, and the parameterization now in force.

        Parameters
        ----------
        *args, **kwds
            ``alpha, beta, loc=0, scale=1``.

        Returns
        -------
        rv_continuous_frozen
            A law that later changes of ``levy_stable.parameterization`` leave alone.
        """
        frozen = FrozenLevyStable(self, *args, **kwds)
        frozen.parameterization = self.parameterization
        return frozen

    def rvs(self, *args: Any, **kwds: Any) -> Any:
        """Random draws. A seed gives those of ``scipy.stats.levy_stable``, to rounding.

        Parameters
        ----------
        *args, **kwds
            ``alpha, beta, loc=0, scale=1, size=None, random_state=None``.

        Returns
        -------
        float or ndarray
            Of shape ``size``, or else that of the parameters.
        """
        options = {key: kwds.pop(key) for key in ("random_state", "discrete") if key in kwds}

        def draw(alpha: Any, beta: Any, loc: Any = 0, scale: Any = 1, size: Any = None) -> Any:
            origin = self._origin(alpha, beta, loc, scale)
            return stats.rv_continuous.rvs(self, alpha, beta, origin, scale, size, **options)

        return draw(*args, **kwds)

    def moment(self, order: Any, *args: Any, **kwds: Any) -> Any:
        """The moment about zero, E[X^order].

        Parameters
        ----------
        order : int
            The power, from 0.
        *args, **kwds
            ``alpha, beta, loc=0, scale=1``.

        Returns
        -------
        float or ndarray
            Infinite if the integral diverges, and NaN if it does so with both signs.
        """
        if order < 2 or order != int(order):
            return super().moment(order, *args, **kwds)
        alpha, beta, loc, scale = _parameters(*args, **kwds)
        odd = np.where(np.abs(beta) == 1, np.copysign(np.inf, beta), np.nan)
        normal = stats.norm.moment(order, loc, np.multiply(scale, np.sqrt(2)))
        moments = np.where(np.equal(alpha, 2), normal, odd if order % 2 else np.inf)
        return np.where(_valid(alpha, beta, loc, scale), moments, np.nan)[()]

    def expect(
        self,
        func: Any = None,
        args: Any = (),
        loc: Any = 0,
        scale: Any = 1,
        lb: Any = None,
        ub: Any = None,
        conditional: Any = False,
        **kwds: Any,
    ) -> Any:
        """The expected value of a function, by numerical integration.

        Parameters
        ----------
        func : callable, optional
            A function of one number. By default the number itself.
        args : tuple
            ``(alpha, beta)``.
        loc, scale : float
            The law's location and scale.
        lb, ub : float, optional
            The bounds of integration. By default the whole line.
        conditional : bool
            Divide by the probability between the bounds.
        **kwds
            Options of ``scipy.integrate.quad``. With its ``weight``, scipy's own routine is used,
            which does not detect divergence.

        Returns
        -------
        float
            Infinite if ``func`` grows too fast in a heavy tail.

        Raises
        ------
        ValueError
            If the expectation is undefined, as the Cauchy mean is, or the integral does not settle.
        """
        if kwds.get("weight") is not None:
            return super().expect(func, args, loc, scale, lb, ub, conditional, **kwds)
        alpha, beta = args
        if not _valid(alpha, beta, loc, scale):
            return np.float64(np.nan)
        law = stablecore.Stable(alpha, beta, loc, scale, parameterization=self.parameterization)
        low, high = -np.inf if lb is None else lb, np.inf if ub is None else ub
        bounds, sign = ((high, low), 1 if conditional else -1) if low > high else ((low, high), 1)
        options = {key: kwds[key] for key in _QUAD_OPTIONS if kwds.get(key) is not None}
        if not kwds.get("complex_func"):
            return np.float64(
                sign * expectation(law, func or float, bounds, conditional, **options)
            )
        real = expectation(law, lambda x: np.real(func(x)), bounds, conditional, **options)
        imaginary = expectation(law, lambda x: np.imag(func(x)), bounds, conditional, **options)
        return np.complex128(complex(sign * real, sign * imaginary))

    def fit(self, data: Any, *args: Any, **kwds: Any) -> Any:
        """Maximum likelihood estimates of (alpha, beta, loc, scale), by ``stablecore.fit``.

        Parameters
        ----------
        data : array_like or scipy.stats.CensoredData
            The observations. Censored data use scipy's search.
        *args
            Starting values of alpha and beta, which only scipy's search needs.
        **kwds
            ``f0`` or ``falpha``, ``f1`` or ``fbeta``, ``floc`` and ``fscale`` fix parameters. An
            ``optimizer`` brings in scipy's search.

        Returns
        -------
        tuple of float
            Alpha, beta, loc and scale, in the parameterization now in force.
        """
        if kwds.get("method", "mle").lower() != "mle":
            raise ValueError("method must be 'MLE': a stable law has too few moments to match")
        if isinstance(data, stats.CensoredData) or "optimizer" in kwds:
            return super().fit(data, *args, **kwds)
        fixed = _fixed_parameters(kwds)
        if unknown := sorted(set(kwds) - {"loc", "scale", "method"}):
            raise TypeError(f"unknown arguments: {', '.join(unknown)}")
        if len(args) > 2:
            raise TypeError("at most two starting values are positional: alpha and beta")
        fit = stablecore.fit(np.ravel(data), fixed=fixed, parameterization=self.parameterization)
        return fit.law.alpha, fit.law.beta, fit.law.loc, fit.law.scale

    def _origin(self, alpha: Any, beta: Any, loc: Any, scale: Any) -> Any:
        """The loc that makes X = loc + scale Z, which differs for S1 at alpha = 1."""
        moved = np.equal(alpha, 1) & _valid(alpha, beta, loc, scale)
        if self.parameterization == "S0" or not moved.any():
            return loc
        scale = np.where(moved, scale, 1)
        return loc - scale * beta * drift(1.0, np.log(scale))

    # The rest are the hooks from which scipy derives its other methods.

    def _argcheck(self, *shapes: Any, **kwds: Any) -> Any:
        return _valid(*_shapes(shapes, kwds))[()]

    def _shape_info(self) -> list[_ShapeInfo]:
        return [
            _ShapeInfo("alpha", False, (0, 2), (False, True)),
            _ShapeInfo("beta", False, (-1, 1), (True, True)),
        ]

    def _get_support(self, *shapes: Any, **kwds: Any) -> Any:
        shapes = _shapes(shapes, kwds)
        return self.ppf(0.0, *shapes), self.ppf(1.0, *shapes)

    def _unpack_loc_scale(self, theta: Any) -> Any:
        loc, scale, shapes = super()._unpack_loc_scale(theta)
        return self._origin(shapes[0], shapes[1], loc, scale), scale, shapes

    def _stats(self, *shapes: Any, **kwds: Any) -> Any:
        def mean(alpha: float, beta: float) -> float:
            return stablecore.Stable(alpha, beta, parameterization=self.parameterization).mean()

        shapes = _shapes(shapes, kwds)
        normal = np.equal(shapes[0], 2)
        higher = np.where(normal, 0.0, np.nan)
        with np.errstate(all="ignore"):  # the kernels may leave stray exception flags
            means = np.vectorize(mean)(*shapes)
        return means, np.where(normal, 2.0, np.inf), higher, higher

    def _munp(self, n: Any, *shapes: Any, **kwds: Any) -> Any:
        # Without this, ``make_distribution`` integrates moments that do not exist.
        return self.moment(n, *_shapes(shapes, kwds))

    def _fitstart(self, data: Any, args: Any = None) -> Any:
        values = data._uncensor() if isinstance(data, stats.CensoredData) else np.ravel(data)
        law = stablecore.fit(values, "mcculloch", parameterization=self.parameterization).law
        return law.alpha, law.beta, law.loc, law.scale

    def _rvs(
        self, *shapes: Any, size: Any = None, random_state: Any = None, **kwds: Any
    ) -> FloatArray:
        alpha, beta = map(np.asarray, _shapes(shapes, kwds))
        u_angle = np.ravel(random_state.uniform(size=size))
        u_exponential = -np.expm1(-np.ravel(random_state.standard_exponential(size)))
        out, s1 = np.empty(u_angle.size), self.parameterization == "S1"
        laws = np.broadcast_to(alpha + 1j * beta, size)
        if np.size(alpha) == np.size(beta) == 1:
            transform(out, u_angle, u_exponential, alpha.item(), beta.item(), 0, 1, s1)
            return out.reshape(size)
        # The kernel takes one law at a time, so bring each law's draws together.
        order = laws.argsort(axis=None)
        distinct, counts = np.unique(laws, return_counts=True)
        u_angle, u_exponential = u_angle[order], u_exponential[order]
        for law, end, count in zip(distinct.tolist(), counts.cumsum(), counts, strict=True):
            run = slice(end - count, end)
            transform(out[run], u_angle[run], u_exponential[run], law.real, law.imag, 0, 1, s1)
        return out[order.argsort()].reshape(size)


class FrozenLevyStable(rv_continuous_frozen):
    """A law with its parameters fixed, which keeps a parameterization of its own."""

    dist: LevyStable

    @property
    def parameterization(self) -> _Form:
        return self.dist.parameterization

    @parameterization.setter
    def parameterization(self, form: _Form) -> None:
        self.dist.parameterization = form
        self.a, self.b = self.dist._get_support(*_parameters(*self.args, **self.kwds)[:2])


levy_stable = LevyStable(name="levy_stable", shapes="alpha, beta")
