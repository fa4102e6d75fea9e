"""Quantiles of the standard law, by Newton's method on the logit inside a shrinking bracket.

Steps are taken in w = sign(v) log(1 + |v| / width), in which the logit of a heavy tail is a
straight line. In a light tail it is the log of the logit that is nearly straight, so that is used
while far from the root. The variable v is z for a centred law and x otherwise.

A step is taken only while it is under half the one before last, and otherwise the bracket is
halved, so the search always ends. That safeguard is from Brent, R. P. (1973). Algorithms for
Minimization without Derivatives. Prentice-Hall.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, copysign, exp, expm1, fabs, isinf, isnan, log, log1p, sqrt


cdef inline double to_w(double v, double width) noexcept nogil:
    return copysign(log(fabs(v) + width) - log(width), v)


cdef inline double finite(double v) noexcept nogil:
    return max(-DBL_MAX, min(v, DBL_MAX))


cdef inline double stepped(double v, double step, double width) noexcept nogil:
    """v after a step in w, without the rounding that a round trip through w would add."""
    cdef double w = to_w(v, width) + step, sign = copysign(1, w)
    if fabs(step) < 1 and v * sign >= 0:
        return finite(v + sign * (fabs(v) + width) * expm1(sign * step))
    return finite(sign * (width * expm1(fabs(w)) if fabs(w) < 1 else
                          exp(fabs(w) + log(width)) - width))


cdef inline double halfway(double lo, double hi, double width) noexcept nogil:
    cdef double span = to_w(hi, width) - to_w(lo, width)
    return stepped(lo, 0.5 * span, width) if span > 0.5 else 0.5 * lo + 0.5 * hi


cdef double first_guess(const Law* law, double logit) noexcept nogil:
    cdef double size = fabs(logit), x = size, z
    if size > 1.5:
        x = max(exp((log_tail_weight(law, logit) + size) / law.alpha), law.alpha * sqrt(size))
    x = finite(copysign(x, logit))
    if not law.centred:
        return x
    z = x + law.skew
    return 0.25 * law.skew if law.one_sided and z * law.beta <= 0 else z


cdef inline double newton_step(Value value, double target, double stretch) noexcept nogil:
    """The step in w, where ``stretch`` is dv/dw; NaN if the slope is lost to rounding."""
    cdef double size = fabs(value.logit), miss = value.logit - target, reference
    if not size < 1e11:
        return NAN
    cdef double slope = exp(value.log_density + size + 2 * log1p(exp(-size)) + log(stretch))
    # The slope outgrows the logit only in a light tail.
    if slope > 0.05 * size > 0.2 and value.logit * miss > 0:
        reference = max(copysign(1, value.logit) * target, 1.0)
        miss = value.logit * log(size / reference)
    return -miss / slope


cdef double solve(Law* law, double logit, double guess) noexcept nogil:
    """The v at which log(cdf / sf) equals a finite ``logit``. ``guess`` may be NaN."""
    if logit == 0 and law.skew == 0:
        return 0
    cdef double lo = -INFINITY, hi = INFINITY, width = core_width(law)
    cdef double v = first_guess(law, logit) if isnan(guess) or isinf(guess) else guess
    cdef double stride = 2, before = INFINITY, last = INFINITY, miss, step, proposed
    cdef Value value
    if law.centred and (law.one_sided or law.alpha < 0.02):  # powers of z all the way down
        width = 1e-300
    if law.centred and law.one_sided:
        lo, hi = (0.0, hi) if law.beta > 0 else (lo, 0.0)

    for _ in range(200):
        value = evaluate(law, locate(law, v, law.centred), True)
        miss = value.logit - logit
        if miss == 0:
            break
        if fabs(v) == DBL_MAX and miss * v < 0:
            return copysign(INFINITY, v)
        lo, hi = (v, hi) if miss < 0 else (lo, v)

        step = newton_step(value, logit, fabs(v) + width)
        if fabs(miss) < 1e-15 * (1 + fabs(logit)) and not fabs(step) < 1e-8:
            break  # the logit is flat to rounding here
        if fabs(step) < 1e-8 and fabs(miss) < 1e-8 * (1 + fabs(logit)):
            return stepped(v, step, width)  # what is left is of second order
        if isinf(lo) or isinf(hi):
            if not fabs(step) < stride:
                step = copysign(stride, -miss)
                stride *= 2
            proposed = stepped(v, step, width)
        else:
            proposed = stepped(v, step, width) if fabs(step) < 0.5 * before else v
        if not lo < proposed < hi:
            proposed = halfway(finite(lo), finite(hi), width)
            step = to_w(proposed, width) - to_w(v, width)
            if not lo < proposed < hi:
                break
        v, before, last = proposed, last, fabs(step)
    return v
