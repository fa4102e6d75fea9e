"""One point on parameters that may be bad, for capi.pyx and the C library.

``form`` is 0 for S0 or 1 for S1. It is a double because scipy's callbacks pass it as one.
"""

from libc.math cimport INFINITY, NAN, isfinite


cdef inline bint is_valid(
    double alpha, double beta, double loc, double scale, double form
) noexcept nogil:
    return (
        0 < alpha <= 2 and -1 <= beta <= 1 and isfinite(loc) and 0 < scale < INFINITY
        and (form == 0 or form == 1)
    )


cdef inline double checked(
    Function function, double x, double alpha, double beta, double loc, double scale, double form
) noexcept nogil:
    if not is_valid(alpha, beta, loc, scale, form):
        return NAN
    return at_point(function, x, alpha, beta, loc, scale, form == 1)


cdef inline double checked_gradient(
    double x, double alpha, double beta, double loc, double scale, double form, double* gradient
) noexcept nogil:
    if gradient == NULL:
        return NAN
    if not is_valid(alpha, beta, loc, scale, form):
        gradient[0] = gradient[1] = gradient[2] = gradient[3] = NAN
        return NAN
    return gradient_at_point(x, alpha, beta, loc, scale, form == 1, gradient)
