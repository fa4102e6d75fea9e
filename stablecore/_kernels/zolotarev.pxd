from stablecore._kernels.law cimport Law, Point, Value


cdef Value integral(const Law* law, Point point, bint tails) noexcept nogil
