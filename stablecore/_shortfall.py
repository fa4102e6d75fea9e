"""The mean of a tail, as the integral of the quantile function over that tail.

The variable is the logit h of the probability, in which the integrand is smooth and decays
exponentially. A heavy tail decays slowly near alpha = 1, so beyond h = 120, where it is a pure
power to rounding, it is summed in closed form.
"""

from math import exp, inf, log, log1p

from stablecore._kernels.bindings import Function, at_point

_PURE_POWER = 120.0
_LIGHT_TAIL_SPAN = 50.0  # of h: a light tail this much further out adds nothing


def upper_tail_mean(p: float, alpha: float, beta: float, scale: float, s1: bool) -> float:
    """E[X | X > isf(p)] for 0 < p < 1 and location 0."""
    from scipy.integrate import quad

    heavy = alpha < 2 and beta > -1
    if heavy and alpha <= 1:
        return inf

    def quantile(h: float) -> float:
        return at_point(Function.LOGIT_QUANTILE, h, alpha, beta, 0, scale, s1)

    def integrand(h: float) -> float:
        return quantile(h) * exp(-abs(h) - 2 * log1p(exp(-abs(h))) - log(p))

    start = log1p(-p) - log(p)
    end = max(start, _PURE_POWER) if heavy else max(start, 0) + _LIGHT_TAIL_SPAN
    total = quantile(end) * exp(-end - log(p)) * alpha / (alpha - 1) if heavy else 0.0
    if start < end:
        breaks = [start + step for step in (2, 6, 14, 30, 62) if start + step < end]
        # full_output keeps quad from warning that it has reached the rounding level.
        total += quad(
            integrand,
            start,
            end,
            points=breaks,
            epsabs=0,
            epsrel=1e-13,
            limit=200,
            full_output=True,
        )[0]
    return total
