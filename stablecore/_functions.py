"""The distribution functions, for numbers or arrays."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stablecore._arguments import check_form, check_parameter_array, real_array
from stablecore._broadcast import evaluate_arrays, gradient_arrays, one_law_gradient, one_law_values
from stablecore._characteristic import evaluate_characteristic
from stablecore._forms import kernel_beta_and_scale, to_own_gradient
from stablecore._kernels.bindings import Function, at_point
from stablecore._types import ComplexArray, FloatArray, Parameterization, Real

_DOCSTRING = """{summary}

Parameters
----------
x : array_like
    {argument}
alpha : array_like
    The tail index, in (0, 2].
beta : array_like
    The skewness, in [-1, 1].
loc : array_like
    The location, finite.
scale : array_like
    The scale, positive. At alpha = 2 the standard deviation is ``sqrt(2) * scale``.
parameterization : {{"S1", "S0", "GK", "CMS"}}
    The form of the parameters. S1 is scipy's default, and S0 is continuous in alpha.

Returns
-------
{kind} or ndarray
    In the shape to which the five numeric arguments broadcast.

Raises
------
ValueError
    If a parameter is out of its range.

Examples
--------
>>> import stablecore as sc
>>> print(f"{{sc.{name}({example}):.6g}}")
{result}
"""
_POINTS = "Points. NaN gives NaN."
_PROBABILITIES = "Probabilities. One outside [0, 1] gives NaN."
_NUMBER = (float, int)
_Kind = TypeVar("_Kind", bound=np.generic, covariant=True)


class _Elementwise(Protocol[_Kind]):
    """Tells a type checker that numbers give a number and arrays an array."""

    @overload
    def __call__(
        self,
        x: Real,
        alpha: Real,
        beta: Real = ...,
        loc: Real = ...,
        scale: Real = ...,
        *,
        parameterization: Parameterization = ...,
    ) -> _Kind: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike = ...,
        loc: ArrayLike = ...,
        scale: ArrayLike = ...,
        *,
        parameterization: Parameterization = ...,
    ) -> NDArray[_Kind]: ...


def _as_plain_law(
    alpha: ArrayLike, beta: ArrayLike, loc: ArrayLike, scale: ArrayLike, form: Parameterization
) -> tuple[float, float, float, float] | None:
    """The parameters, if they are valid numbers in S0 or S1. Such a call can skip much of NumPy."""
    if (
        isinstance(alpha, _NUMBER)
        and isinstance(beta, _NUMBER)
        and isinstance(loc, _NUMBER)
        and isinstance(scale, _NUMBER)
        and form in ("S1", "S0")
        and 0 < alpha <= 2
        and -1 <= beta <= 1
        and -inf < loc < inf
        and 0 < scale < inf
    ):
        return alpha, beta, loc, scale
    return None


def _kernel_parameters(
    alpha: ArrayLike, beta: ArrayLike, loc: ArrayLike, scale: ArrayLike, form: Parameterization
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    check_form(form)
    named = {"alpha": alpha, "beta": beta, "loc": loc, "scale": scale}
    arrays = {name: real_array(name, value) for name, value in named.items()}
    for name, values in arrays.items():
        check_parameter_array(name, values)
    alphas, betas, locs, scales = arrays.values()
    if form in ("GK", "CMS"):
        betas, scales = kernel_beta_and_scale(alphas, betas, scales, form)
    return alphas, betas, locs, scales


def evaluate(
    function: Function,
    x: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    loc: ArrayLike,
    scale: ArrayLike,
    form: Parameterization,
) -> np.float64 | FloatArray:
    if law := _as_plain_law(alpha, beta, loc, scale, form):
        if isinstance(x, _NUMBER):
            return np.float64(at_point(function, x, *law, form == "S1"))
        return one_law_values(function, real_array("x", x), *law, form == "S1")[()]
    parameters = _kernel_parameters(alpha, beta, loc, scale, form)
    return evaluate_arrays(function, (real_array("x", x), *parameters), form != "S0")[()]


@overload
def logpdf_gradient(
    x: Real,
    alpha: Real,
    beta: Real = ...,
    loc: Real = ...,
    scale: Real = ...,
    *,
    parameterization: Parameterization = ...,
) -> tuple[np.float64, FloatArray]: ...
@overload
def logpdf_gradient(
    x: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike = ...,
    loc: ArrayLike = ...,
    scale: ArrayLike = ...,
    *,
    parameterization: Parameterization = ...,
) -> tuple[FloatArray, FloatArray]: ...
def logpdf_gradient(
    x: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike = 0.0,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    parameterization: Parameterization = "S1",
) -> tuple[np.float64 | FloatArray, FloatArray]:
    """The log of the density, with its analytic derivatives in the four parameters.

    Parameters
    ----------
    x, alpha, beta, loc, scale : array_like
        As for `logpdf`. All five broadcast.
    parameterization : {"S1", "S0", "GK", "CMS"}
        The form of the parameters, and so of the derivatives. Only S0 is smooth through alpha = 1.

    Returns
    -------
    value : float or ndarray
        The log density, equal to `logpdf` to rounding.
    gradient : ndarray
        One more axis than ``value``, of length 4: the derivatives in alpha, beta, loc and scale.
        That in x is ``-gradient[..., 2]``.

    Notes
    -----
    At alpha = 2 and beta = +-1 the derivative is one-sided. In a light tail it grows as the
    reciprocal of the density, and overflows to an infinity of the right sign.

    A derivative that does not exist is NaN: all four where x is not finite; all but that in beta,
    which is infinite, outside a one-sided support; and that in alpha at alpha = 1 with beta other
    than 0, except in S0.

    The error is at most 1e-10 of ``max(1, |true value|)`` for alpha from 0.5. The exception is
    next to the mode, if the scale is tiny or, in S1, alpha is very near 1. Use S0 there.

    Examples
    --------
    >>> import stablecore as sc
    >>> value, gradient = sc.logpdf_gradient([-1.0, 0.5, 40.0], 1.7, -0.3, parameterization="S0")
    >>> gradient.shape
    (3, 4)
    >>> sc.logpdf_gradient(3.0, 2)[1][2:]  # the normal law: x / 2 and x**2 / 2 - 1
    array([1.5, 3.5])
    """
    if law := _as_plain_law(alpha, beta, loc, scale, parameterization):
        value, gradient = one_law_gradient(real_array("x", x), *law, parameterization == "S1")
        return value[()], gradient
    parameters = _kernel_parameters(alpha, beta, loc, scale, parameterization)
    value, gradient = gradient_arrays((real_array("x", x), *parameters), parameterization != "S0")
    if parameterization in ("GK", "CMS"):
        own = real_array("beta", beta), real_array("scale", scale)
        to_own_gradient(gradient, parameters[0], *own, parameterization)
    return value[()], gradient


logpdf_gradient.__module__ = "stablecore"  # so that pickles name the public home


def characteristic_function(
    t: ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    loc: ArrayLike,
    scale: ArrayLike,
    form: Parameterization,
) -> np.complex128 | ComplexArray:
    parameters = _kernel_parameters(alpha, beta, loc, scale, form)
    return evaluate_characteristic(real_array("x", t), *parameters, form != "S0")[()]


def _public(name: str, compute: Callable[..., object], doc: str) -> Callable[..., object]:
    def function(
        x: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike = 0.0,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        *,
        parameterization: Parameterization = "S1",
    ) -> object:
        return compute(x, alpha, beta, loc, scale, parameterization)

    function.__name__ = function.__qualname__ = name
    function.__module__ = "stablecore"
    function.__doc__ = doc
    return function


def _real(function: Function, summary: str, example: str, result: str) -> _Elementwise[np.float64]:
    name = function.name.lower()
    argument = _PROBABILITIES if function in (Function.PPF, Function.ISF) else _POINTS
    doc = _DOCSTRING.format(
        name=name, summary=summary, argument=argument, kind="float", example=example, result=result
    )
    return cast("_Elementwise[np.float64]", _public(name, partial(evaluate, function), doc))


pdf = _real(Function.PDF, "The density at x.", "0, alpha=1", "0.31831")
logpdf = _real(
    Function.LOGPDF,
    "The log of the density, right also where the density underflows.",
    "100, alpha=2",
    "-2501.27",
)
cdf = _real(
    Function.CDF, "P(X <= x), to full relative accuracy in the lower tail.", "1, alpha=1", "0.75"
)
logcdf = _real(
    Function.LOGCDF,
    "log P(X <= x), right also where the probability underflows.",
    "1e-4, alpha=0.5, beta=1",
    "-5004.83",
)
sf = _real(
    Function.SF,
    "P(X > x), to full relative accuracy in the upper tail.",
    "1e20, alpha=1",
    "3.1831e-21",
)
logsf = _real(
    Function.LOGSF,
    "log P(X > x), right also where the probability underflows.",
    "100, alpha=2",
    "-2505.18",
)
ppf = _real(
    Function.PPF,
    "The value with probability x below it: the inverse of cdf.",
    "0.75, alpha=1, loc=10, scale=2",
    "12",
)
isf = _real(
    Function.ISF,
    "The value with probability x above it: the inverse of sf.",
    "1e-20, alpha=1",
    "3.1831e+19",
)
_CF_DOCSTRING = _DOCSTRING.format(
    name="cf",
    summary="The characteristic function, E exp(i x X).",
    argument="Frequencies. NaN gives NaN, as does a phase that overflows.",
    kind="complex",
    example="1, alpha=1.5, beta=1",
    result="0.198766-0.30956j",
)
cf = cast("_Elementwise[np.complex128]", _public("cf", characteristic_function, _CF_DOCSTRING))
