"""Between the caller's axis and the standard law's.

Next to alpha = 1 an S1 location can be huge and cancel against zeta. What is left would be mostly
rounding, so wherever that happens the lost digits are recovered with exact sums and products.
"""

from libc.math cimport INFINITY, fma, isfinite, log, nextafter

from stablecore._kernels.law cimport rest_of_skew, unit_alpha_shift


cdef void set_frame(Frame* frame, const Law* law, double loc, double scale, bint s1) noexcept nogil:
    frame.loc = loc
    frame.scale = scale
    frame.log_scale = log(scale)
    frame.shift = unit_alpha_shift(law.beta, scale) if s1 and law.alpha == 1 else 0
    frame.about_zeta = s1 and law.alpha != 1


cdef inline double lost_in_sum(double a, double b) noexcept nogil:
    """Knuth's two-sum: a + b less its rounded value."""
    cdef double total = a + b, from_b = total - a
    return (a - (total - from_b)) + (b - from_b)


cdef double rounding_of(const Frame* frame, double x, double standard) noexcept nogil:
    """(x - loc) / scale less ``standard``, its rounded value."""
    cdef double lost = fma(-standard, frame.scale, x - frame.loc) + lost_in_sum(x, -frame.loc)
    return lost / frame.scale if isfinite(lost) else 0


cdef double exactly_to_caller(
    Law* law, const Frame* frame, double v, bint from_zeta
) noexcept nogil:
    cdef double sign = frame.about_zeta - from_zeta
    cdef double rest = lost_in_sum(v, sign * law.skew) + sign * rest_of_skew(law)
    return fma(frame.scale, v + sign * law.skew, frame.loc) + frame.scale * rest


cdef inline bint in_support(Law* law, const Frame* frame, double x) noexcept nogil:
    return to_standard(law, frame, x, True) * law.beta > 0


cdef double support_edge(Law* law, const Frame* frame) noexcept nogil:
    """The finite end of a one-sided law, rounded so that no probability lies beyond it."""
    cdef double edge = exactly_to_caller(law, frame, 0, True)
    return nextafter(edge, -law.beta * INFINITY) if in_support(law, frame, edge) else edge


cdef double inside_support(Law* law, const Frame* frame, double x) noexcept nogil:
    """Step a quantile of a one-sided law back in, if rounding has put it on or past the edge."""
    cdef double step = 0
    for _ in range(64):
        if not isfinite(x) or in_support(law, frame, x):
            break
        step = 2 * step if step else nextafter(x, law.beta * INFINITY) - x
        x += step
    return x
