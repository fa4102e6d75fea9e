from stablecore._kernels.law cimport Law, Value
from stablecore._kernels.simd cimport Side


cdef bint centre_series(
    Law* law, const Side* side, double log_z, bint tails, Value* value
) noexcept nogil
cdef bint tail_series(
    Law* law, const Side* side, double log_z, bint tails, Value* value
) noexcept nogil
