"""The three laws with elementary densities. The logit is filled in only if ``tails`` is set.

Abramowitz, M. and Stegun, I. A. (1964). Handbook of Mathematical Functions. National Bureau of
Standards. Formula 7.1.23 is the asymptotic series of erfc.
"""

from libc.math cimport M_PI, atan2, copysign, erf, erfc, fabs, log, log1p, sqrt


cdef double log_erfc(double y) noexcept nogil:
    if y < 25:
        return log(erfc(y))
    # erfc is about to underflow; its asymptotic series is exact to rounding from here on.
    cdef double step = 0.5 / (y * y), series = 1
    cdef int odd
    for odd in range(13, 0, -2):
        series = 1 - odd * step * series
    return -y * y - log(y) + log(series / sqrt(M_PI))


cdef Value normal(double x, bint tails) noexcept nogil:
    """alpha = 2: the normal law with variance 2."""
    cdef double y = 0.5 * fabs(x)
    cdef Value value = Value(-y * y - 0.5 * log(4 * M_PI), 0)
    if tails:
        value.logit = copysign(log1p(erf(y)) - log_erfc(y), x)
    return value


cdef Value cauchy(double x, bint tails) noexcept nogil:
    """alpha = 1, beta = 0."""
    cdef double size = fabs(x)
    cdef Value value = Value(-log(M_PI) - (log1p(x * x) if size < 1e100 else 2 * log(size)), 0)
    if tails:
        value.logit = copysign(log(atan2(1, -size)) - log(atan2(1, size)), x)
    return value


cdef Value levy(double z, bint tails) noexcept nogil:
    """alpha = 1/2, beta = 1, at a distance z > 0 from the edge of the support."""
    cdef double y = sqrt(0.5) / sqrt(z)
    cdef Value value = Value(-0.5 / z - 1.5 * log(z) - 0.5 * log(2 * M_PI), 0)
    if tails:
        value.logit = log_erfc(y) - log(erf(y))
    return value
