"""The constants of one standard law, each formed without cancellation.

With skew = beta tan(pi alpha / 2) and zeta = -skew, Zolotarev's angle for x > zeta runs over

    length    = pi / 2 + atan(skew) / alpha
    gap_left  = pi - length             0 at the edge of a one-sided support
    gap_right = pi - alpha * length     0 in a light tail and at alpha = 2

and the side x < zeta has the same with beta negated. Any of the three can be tiny, so each
comes from the arctangent sum formula in 1 + beta or 1 - beta, never from a difference.

The S0 law is analytic in alpha, and every formula here keeps its accuracy as alpha - 1 shrinks.
So alpha = 1 needs no formulas of its own: it is evaluated at alpha - 1 = 2^-100, which moves
no result by as much as 1e-24.

Nolan, J. P. (1997). Numerical calculation of stable densities and distribution functions.
Communications in Statistics: Stochastic Models 13(4), 759-774. The source of S0 and zeta.
Dekker, T. J. (1971). A floating-point technique for extending the available precision.
Numerische Mathematik 18(3), 224-242. The source of the arithmetic on pairs.
"""

from libc.math cimport (
    M_PI, M_PI_2, NAN, atan2, fabs, floor, fma, isnan, ldexp, lgamma, log, sin, sqrt, tan
)

from stablecore._kernels.loops cimport Side

cdef const double DELTA_AT_ONE = 2.0 ** -100
cdef const double HALF_PI_REST = 6.123233995736766e-17  # pi / 2 less its double


cdef enum:
    SERIES_TERMS = 32


# What one of Bergstrom's series needs of alpha; bergstrom.pxi fills it on demand.
cdef struct Series:
    int known
    double log_first, log_last, log_final
    double ratio[SERIES_TERMS]


# The standard law, with location 0 and scale 1. Kernels fill in its lazy parts, so a thread
# needs a Law of its own.
cdef struct Law:
    double alpha, beta
    double delta  # alpha - 1, but never 0
    double tangent  # of pi alpha / 2
    double skew, skew_rest  # -zeta as a sum of two doubles; the second is NaN until needed
    double cosine, log_cosine  # of atan(skew)
    Side above, below
    bint one_sided
    bint centred  # tables and quantiles measure from zeta, not from the S0 origin
    Series centre, tail
    # ray.pxi fills these on demand: R, which is 0 until then; the x at which the ray is upright;
    # and AXIS_PROBE^delta - 1, which is NaN until needed.
    double ray_radius, ray_middle, ray_bend


# One argument, both as x in S0 and as z = x - zeta, each to its own relative accuracy.
cdef struct Point:
    double x, z


# The logit is log(cdf / sf): it holds both tails, each to full relative accuracy.
cdef struct Value:
    double log_density, logit


# The log density with its derivatives, which hold either x or z fixed.
cdef struct Score:
    double by_alpha, by_beta, by_x, log_density


cdef inline bint cancels(double total, double term) noexcept nogil:
    return fabs(total) < fabs(term) / 32


cdef inline double move_origin(Law* law, double value, bint from_zeta, bint to_zeta) noexcept nogil:
    """Turn x into z or z into x, with the skew to 31 digits where the two nearly cancel."""
    cdef double sign = to_zeta - from_zeta
    cdef double moved = value + sign * law.skew
    if sign == 0 or not cancels(moved, law.skew):
        return moved
    return moved + sign * rest_of_skew(law)


cdef inline const Side* side_of(const Law* law, double z) noexcept nogil:
    return &law.above if z >= 0 else &law.below


cdef struct Pair:  # an unevaluated sum, good to about 31 digits
    double hi, lo


cdef inline Pair pair_sum(double large, double small) noexcept nogil:
    cdef double hi = large + small
    return Pair(hi, small - (hi - large))


cdef inline Pair pair_product(Pair a, Pair b) noexcept nogil:
    cdef double hi = a.hi * b.hi
    return pair_sum(hi, fma(a.hi, b.hi, -hi) + (a.hi * b.lo + a.lo * b.hi))


cdef inline Pair pair_quotient(Pair a, Pair b) noexcept nogil:
    cdef double hi = a.hi / b.hi
    return pair_sum(hi, (fma(-hi, b.hi, a.hi) + (a.lo - hi * b.lo)) / b.hi)


cdef inline Pair pair_less(double large, Pair small) noexcept nogil:
    cdef Pair head = pair_sum(large, -small.hi)
    return pair_sum(head.hi, head.lo - small.lo)


cdef inline double reduced_alpha(double alpha, double delta) noexcept nogil:
    """The exact distance from alpha to the nearest of 0, 1 and 2."""
    return alpha if alpha < 0.5 else (alpha - 2 if alpha > 1.5 else delta)


cdef inline double tangent_of(double alpha, double delta) noexcept nogil:
    if fabs(delta) == 0.5:  # exactly, so that the Levy law's edge is a round number
        return -2 * delta
    cdef double reduced = tan(M_PI_2 * reduced_alpha(alpha, delta))
    return -1 / reduced if 0.5 <= alpha <= 1.5 else reduced


cpdef double tan_half_pi(double alpha) noexcept nogil:
    """tan(pi alpha / 2) for alpha other than 1, accurate next to 1 and 2."""
    return tangent_of(alpha, alpha - 1)


cpdef double unit_alpha_shift(double beta, double scale) noexcept nogil:
    """At alpha = 1, the S0 location less the S1 location, in units of the scale."""
    return beta * log(scale) / M_PI_2


cdef double rest_of_skew(Law* law) noexcept nogil:
    """What rounding took from the skew, by Lambert's continued fraction for the tangent."""
    if not isnan(law.skew_rest):
        return law.skew_rest
    cdef Pair angle = pair_product(
        Pair(M_PI_2, HALF_PI_REST), Pair(reduced_alpha(law.alpha, law.delta), 0)
    )
    cdef Pair square = pair_product(angle, angle), fraction = Pair(27, 0), skew
    cdef int odd
    for odd in range(25, 0, -2):
        fraction = pair_less(odd, pair_quotient(square, fraction))
    if 0.5 <= law.alpha <= 1.5:
        skew = pair_product(Pair(-law.beta, 0), pair_quotient(fraction, angle))
    else:
        skew = pair_product(Pair(law.beta, 0), pair_quotient(angle, fraction))
    law.skew_rest = (skew.hi - law.skew) + skew.lo
    return law.skew_rest


cdef inline void split_pi(double y, double x, double* angle, double* rest) noexcept nogil:
    """atan2(y, x) for y >= 0, and pi less that."""
    cdef double acute = atan2(y, fabs(x))
    angle[0] = acute if x >= 0 else M_PI - acute
    rest[0] = M_PI - acute if x >= 0 else acute


cdef inline void fill_side(Side* side, const Law* law, double beta, double tangent) noexcept nogil:
    cdef double angle, rest
    split_pi((1 + beta) * tangent, 1 - beta * tangent * tangent, &angle, &rest)
    side.length = (angle if law.delta < 0 else rest) / law.alpha if beta != 0 else M_PI_2
    side.gap_right = rest if law.delta < 0 else angle


cdef void prepare(Law* law, double alpha, double beta) noexcept nogil:
    law.alpha = alpha
    law.beta = beta
    law.delta = alpha - 1 if alpha != 1 else DELTA_AT_ONE
    cdef double tangent = tangent_of(alpha, law.delta)
    law.tangent = tangent
    law.skew = beta * tangent
    law.skew_rest = 0 if fabs(law.delta) == 0.5 else NAN
    law.cosine = 1 / sqrt(1 + law.skew * law.skew)
    law.log_cosine = log(law.cosine)
    fill_side(&law.above, law, beta, fabs(tangent))
    fill_side(&law.below, law, -beta, fabs(tangent))
    law.above.gap_left = law.below.length
    law.below.gap_left = law.above.length
    law.one_sided = alpha < 1 and fabs(beta) == 1
    # Below alpha = 1 the density is not analytic at zeta, which matters while zeta is in the body.
    law.centred = alpha < 1 and fabs(law.skew) <= 2.5
    law.centre.known = law.tail.known = 0
    law.ray_radius = 0


cdef Point locate(Law* law, double value, bint about_zeta) noexcept nogil:
    if not about_zeta:
        return Point(value, move_origin(law, value, False, True))
    if law.centred:
        return Point(value - law.skew, value)
    return Point(move_origin(law, value, True, False), value)


cdef double core_width(const Law* law) noexcept nogil:
    """A power of two near the width of the finest feature of the density.

    For a small alpha that is the peak at zeta, sized by the 17th term of the power series.
    """
    if not law.centred:
        return 2
    cdef double alpha = max(law.alpha, 0.02)
    cdef double growth = (lgamma(17 / alpha + 1) - lgamma(18) - lgamma(1 / alpha + 1)) / 16
    return min(2.0, ldexp(2.0, <int>floor(-(growth + law.log_cosine / alpha) / log(2))))


cdef double log_tail_weight(const Law* law, double sign) noexcept nogil:
    """log C, where the tail on the side of ``sign`` tends to C |x|^-alpha."""
    cdef double sine = sin(M_PI_2 * min(law.alpha, 2 - law.alpha))
    return lgamma(law.alpha) + log((1 + (law.beta if sign > 0 else -law.beta)) * sine / M_PI)
