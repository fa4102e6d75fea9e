"""E[f(X)] for any function f, where it exists, and the verdict where it does not.

The variable of integration is the logit h of the probability, as for the expected shortfall. The
integrand is then f(quantile(h)) times the logistic density, whatever the law's scale or tails. If
f grows as a power in a heavy tail, the integrand is a pure exponential in h far out. Its rate
there says whether the integral exists, and gives the part that lies beyond the doubles.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Iterable

import numpy as np
from scipy import integrate

from stablecore._kernels.bindings import Function, at_point
from stablecore._stable import Stable

_FARTHEST_VALUE = 1e100  # in scales
_FARTHEST_LOGIT = 600.0
_BREAKS = (0, 2, 6, 14, 30, 62, 126, 254)  # of h, either side of where the probability lies
_PROBES = 16  # in each quarter of a tail

# Estimated errors, as shares of the integral's size, that bring a warning and a refusal.
_DOUBTFUL, _USELESS = 1e-6, 0.03

_Integrand = Callable[[float], float]


def expectation(
    law: Stable,
    function: Callable[[float], float],
    bounds: tuple[float, float],
    conditional: bool,
    points: Iterable[float] = (),
    epsabs: float = 0.0,
    epsrel: float = 1e-10,
    limit: int = 200,
) -> float:
    """The integral of f dF between ordered bounds. The last four arguments are as for ``quad``."""
    low, high = (_logit(law, bound) for bound in bounds)
    if not low < high:
        return 0.0 if low == high and not conditional else math.nan
    log_mass = _log_logistic(high) + _log_logistic(-low) + math.log(-math.expm1(low - high))
    integrand = _integrand(law, function, log_mass)
    middle = min(max(0.0, low), high)

    ends, total, error = [], 0.0, 0.0
    for side, bound in ((-1, low), (1, high)):
        heavy = law.alpha < 2 and law.to("S1").beta != -side
        if math.isinf(bound) or (not heavy and abs(bound - middle) > _FARTHEST_LOGIT):
            end = _end_of_tail(law, integrand, middle, side)
            beyond, doubt = _beyond(integrand, middle, end, heavy)
            total, error = total + beyond, error + doubt
            ends.append(end)
        else:
            ends.append(bound)
    if math.isnan(total):
        raise ValueError("the expectation is undefined: both its signs have infinite parts")
    if math.isinf(total) and error < math.inf:
        return total

    # Moments of negative order are singular at 0.
    breaks = {_logit(law, point) for point in (0.0, *points)}
    breaks |= {middle + side * step for step in _BREAKS for side in (-1, 1)}
    edges = sorted({*ends, *(each for each in breaks if ends[0] < each < ends[1])})
    size = abs(total)
    for a, b in sorted(itertools.pairwise(edges), key=lambda piece: abs(sum(piece) / 2 - middle)):
        part, doubt, _, *complaint = integrate.quad(
            integrand,
            a,
            b,
            full_output=True,
            epsabs=max(epsabs, epsrel * size),
            epsrel=epsrel,
            limit=limit,
        )
        if complaint and "divergent" in complaint[0]:  # its own error estimate is then no guide
            doubt = max(doubt, abs(part))
        total, error, size = total + part, error + doubt, size + abs(part)
    _check_error(total, error - epsabs * len(edges), size, epsrel)
    return total if conditional else total * math.exp(log_mass)


def _logit(law: Stable, x: float) -> float:
    return float(law.logcdf(x) - law.logsf(x))


def _log_logistic(h: float) -> float:
    return min(h, 0.0) - math.log1p(math.exp(-abs(h)))


def _integrand(law: Stable, function: Callable[[float], float], log_mass: float) -> _Integrand:
    """For the law given that it lies between the bounds. NaN where the function overflows."""
    parameters = law._kernel

    def integrand(h: float) -> float:
        x = np.float64(at_point(Function.LOGIT_QUANTILE, h, *parameters))
        weight = math.exp(_log_logistic(h) + _log_logistic(-h) - log_mass)
        try:
            with np.errstate(all="ignore"):
                return float(function(x)) * weight
        except ArithmeticError:
            return math.nan

    return integrand


def _end_of_tail(law: Stable, integrand: _Integrand, start: float, side: int) -> float:
    """The farthest h at which the quantile and the function can both be computed."""
    farthest = _logit(law, law.to("S0").loc + side * _FARTHEST_VALUE * law.scale)
    good, bad = start, start + side * min(max(side * (farthest - start), 1.0), _FARTHEST_LOGIT)
    if math.isfinite(integrand(bad)):
        return bad
    for _ in range(20):
        trial = (good + bad) / 2
        good, bad = (trial, bad) if math.isfinite(integrand(trial)) else (good, trial)
    return good


def _beyond(integrand: _Integrand, start: float, end: float, heavy: bool) -> tuple[float, float]:
    """The integral from ``end`` outward, and its error, from the integrand's rate of growth.

    The rate is taken between the largest values in the last three quarters of the tail, since the
    function may oscillate. A change in the rate shows that the function is no pure power.
    """
    probes = np.linspace(start, end, 4 * _PROBES + 1)[_PROBES + 1 :]
    values = np.array([integrand(h) for h in probes.tolist()]).reshape(3, _PROBES)
    if start == end or not np.isfinite(values).all():
        return 0.0, math.inf
    if not values[-1].any():
        return 0.0, 0.0
    peaks = np.log(np.maximum(np.abs(values).max(axis=1), math.ulp(0.0)))
    earlier, rate = (np.diff(peaks) / (abs(end - start) / 4)).tolist()
    if heavy and rate - 8 * max(earlier - rate, 0.0) > -1e-12:
        signs = set(np.sign(values[-1]).tolist()) - {0.0}
        return math.inf * signs.pop() if len(signs) == 1 else math.nan, 0.0
    if rate >= 0:
        return 0.0, math.inf
    rest = values.item(-1) / -rate
    return rest, abs(rest) * 8 * abs(earlier - rate) / -rate


def _check_error(total: float, error: float, size: float, epsrel: float) -> None:
    if not (math.isfinite(total) and error <= max(_USELESS, 20 * epsrel) * size):
        raise ValueError(
            "the expectation may be infinite or undefined: its integral does not converge. The "
            "function has a pole, or it oscillates, overflows or grows too fast in a tail"
        )
    if error > max(_DOUBTFUL, 20 * epsrel) * size:
        warnings.warn(
            f"the expectation is only good to about {error / size:.0e} of its size",
            integrate.IntegrationWarning,
            stacklevel=4,
        )
