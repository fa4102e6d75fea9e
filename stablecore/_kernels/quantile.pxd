from stablecore._kernels.law cimport Law


cdef double solve(Law* law, double logit, double guess) noexcept nogil
