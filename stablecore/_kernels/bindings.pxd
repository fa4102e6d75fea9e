from stablecore._kernels.loops cimport Sampler

include "enums.pxi"


cpdef double at_point(
    Function function, double x, double alpha, double beta, double loc, double scale, bint s1
) noexcept nogil
cdef double gradient_at_point(
    double x, double alpha, double beta, double loc, double scale, bint s1, double* gradient
) noexcept nogil
cdef Sampler sampler_for(
    double alpha, double beta, double loc, double scale, bint s1
) noexcept nogil
