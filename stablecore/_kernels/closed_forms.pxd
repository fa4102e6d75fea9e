from stablecore._kernels.law cimport Value


cdef Value normal(double x, bint tails) noexcept nogil
cdef Value cauchy(double x, bint tails) noexcept nogil
cdef Value levy(double z, bint tails) noexcept nogil
