"""Scalar C functions, for Cython, Numba and ``scipy.LowLevelCallable``; see capi.pxd."""

from libc.math cimport NAN

from stablecore._kernels.bindings cimport (
    CDF, ISF, LOGCDF, LOGPDF, LOGSF, PDF, PPF, SF, Function, at_point, gradient_at_point
)

include "_kernels/parameters.pxi"


cdef inline double unpacked(Function function, double x, void* law) noexcept nogil:
    if law == NULL:
        return NAN
    cdef const double* given = <const double*>law
    return checked(function, x, given[0], given[1], given[2], given[3], given[4])


cdef double pdf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(PDF, x, alpha, beta, loc, scale, form)


cdef double pdf_callback(double x, void* law) noexcept nogil:
    return unpacked(PDF, x, law)


cdef double logpdf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGPDF, x, alpha, beta, loc, scale, form)


cdef double logpdf_callback(double x, void* law) noexcept nogil:
    return unpacked(LOGPDF, x, law)


cdef double logpdf_gradient(
    double x, double alpha, double beta, double loc, double scale, int form, double* gradient
) noexcept nogil:
    return checked_gradient(x, alpha, beta, loc, scale, form, gradient)


cdef double cdf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(CDF, x, alpha, beta, loc, scale, form)


cdef double cdf_callback(double x, void* law) noexcept nogil:
    return unpacked(CDF, x, law)


cdef double logcdf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGCDF, x, alpha, beta, loc, scale, form)


cdef double logcdf_callback(double x, void* law) noexcept nogil:
    return unpacked(LOGCDF, x, law)


cdef double sf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(SF, x, alpha, beta, loc, scale, form)


cdef double sf_callback(double x, void* law) noexcept nogil:
    return unpacked(SF, x, law)


cdef double logsf(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGSF, x, alpha, beta, loc, scale, form)


cdef double logsf_callback(double x, void* law) noexcept nogil:
    return unpacked(LOGSF, x, law)


cdef double ppf(
    double p, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(PPF, p, alpha, beta, loc, scale, form)


cdef double ppf_callback(double p, void* law) noexcept nogil:
    return unpacked(PPF, p, law)


cdef double isf(
    double p, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(ISF, p, alpha, beta, loc, scale, form)


cdef double isf_callback(double p, void* law) noexcept nogil:
    return unpacked(ISF, p, law)
