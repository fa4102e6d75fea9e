"""Bergstrom's (1952) two series, at a distance z >= 0 beyond zeta.

With c = cos(atan(skew)) and the angles of law.pxi, both are sums over k >= 1 of

    t[k] = Gamma(k power + 1) / k! * sin(k gap) * y^k

               power       gap         y                density            probability
    centre     1 / alpha   gap_left    z c^(1 / alpha)  sum t / (pi z)     (zeta, x): sum t / (pi k)
    tail       alpha       gap_right   z^-alpha / c     sum t / (pi z)     sf: sum t / (pi k alpha)

Each converges where its power is below 1 and is asymptotic elsewhere. Truncation is judged on
terms stripped of their sines. A sine can vanish by accident, and what the series cannot see at
all (a light tail, or the Gaussian part near alpha = 2) is smaller than the least stripped term.
Each function returns False, leaving the point to the integral, unless its sum is accepted.

Bergstrom, H. (1952). On some expansions of stable distribution functions. Arkiv for Matematik
2(4), 375-378.
"""

from libc.math cimport M_PI, exp, fabs, lgamma, log, sin

from stablecore._kernels.loops cimport Side

cdef const double TRUNCATION = 2e-17  # the last stripped term, relative to the sum
cdef const double CANCELLATION = 24  # the most that rounding may be magnified

cdef double LOG_TRUNCATION, LOG_PI
cdef double log_factorial[SERIES_TERMS + 1]


cdef void set_up_series() noexcept nogil:
    global LOG_TRUNCATION, LOG_PI
    cdef int k
    LOG_TRUNCATION, LOG_PI = log(TRUNCATION), log(M_PI)
    for k in range(SERIES_TERMS + 1):
        log_factorial[k] = lgamma(k + 1)


cdef struct Sums:  # of t[k] and of t[k] / k, over the first stripped term
    double density, probability, probability_size


cdef inline double log_coefficient(double power, int k) noexcept nogil:
    return lgamma(k * power + 1) - log_factorial[k]


cdef inline double next_ratio(Series* series, double power, int k) noexcept nogil:
    """Coefficient k + 1 over coefficient k."""
    cdef double following
    if k == series.known:
        following = log_coefficient(power, k + 1)
        series.ratio[k] = exp(following - series.log_last)
        series.log_last = following
        series.known = k + 1
    return series.ratio[k]


cdef bint sum_series(
    Series* series, double power, double gap, double supplement, double log_y, Sums* sums
) noexcept nogil:
    if gap == 0 or supplement == 0:
        return False
    if series.known == 0:
        series.log_first = series.log_last = log_coefficient(power, 1)
        series.log_final = log_coefficient(power, SERIES_TERMS)
        series.known = 1
    if not series.log_final - series.log_first + (SERIES_TERMS - 1) * log_y < LOG_TRUNCATION:
        return False

    # Rotation keeps the relative accuracy of sin(k gap) when gap is next to 0 or pi.
    cdef double first_sine = sin(min(gap, supplement))
    cdef double first_cosine = sin(0.5 * (supplement - gap))
    cdef double sine = first_sine, cosine = first_cosine
    cdef double y = exp(log_y), stripped = 1, size = sine, step, term
    cdef int k
    sums.density = sums.probability = sums.probability_size = sine
    if y == 0:
        return True
    for k in range(2, SERIES_TERMS + 1):
        step = next_ratio(series, power, k - 1) * y
        if power > 1 and not step < 1:
            return False
        stripped *= step
        sine, cosine = (
            sine * first_cosine + cosine * first_sine, cosine * first_cosine - sine * first_sine
        )
        term = stripped * sine
        sums.density += term
        size += fabs(term)
        sums.probability += term / k
        sums.probability_size += fabs(term) / k
        if stripped < TRUNCATION * sums.density:
            return size < CANCELLATION * sums.density and sums.probability > 0
    return False


cdef bint centre_series(
    Law* law, const Side* side, double log_z, bint tails, Value* value
) noexcept nogil:
    cdef Sums sums
    cdef double log_stretch = law.log_cosine / law.alpha, first, lower, upper
    if not sum_series(
        &law.centre, 1 / law.alpha, side.gap_left, side.length, log_z + log_stretch, &sums
    ):
        return False
    value.log_density = law.centre.log_first + log_stretch + log(sums.density / M_PI)
    if not tails:
        return True
    first = exp(law.centre.log_first + log_stretch + log_z)
    lower = side.gap_left + first * sums.probability
    upper = side.length - first * sums.probability
    value.logit = log(lower / upper)
    return first * sums.probability_size < CANCELLATION * min(lower, upper)


cdef bint tail_series(
    Law* law, const Side* side, double log_z, bint tails, Value* value
) noexcept nogil:
    cdef Sums sums
    cdef double log_y = -law.alpha * log_z - law.log_cosine, span = law.alpha * side.length
    cdef double log_first, upper, lower
    if not sum_series(&law.tail, law.alpha, side.gap_right, span, log_y, &sums):
        return False
    log_first = law.tail.log_first + log_y - LOG_PI
    value.log_density = log_first - log_z + log(sums.density)
    if not tails:
        return True
    upper = exp(log_first) * sums.probability / law.alpha
    lower = 1 - upper
    value.logit = log(lower * law.alpha / sums.probability) - log_first
    return sums.probability_size * max(1.0, upper / lower) < CANCELLATION * sums.probability and (
        lower > 0
    )
