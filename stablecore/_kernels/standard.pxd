from stablecore._kernels.law cimport Law, Point, Value


cdef Value evaluate(Law* law, Point point, bint tails) noexcept nogil
