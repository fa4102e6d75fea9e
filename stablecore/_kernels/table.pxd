cimport cython
from libc.stdint cimport int32_t, int64_t

from stablecore._kernels.law cimport Law
from stablecore._kernels.simd cimport Piece


cpdef enum Curve:
    LOG_DENSITY
    LOGIT
    QUANTILE


cdef enum:
    MOST_POINTS = 8192  # in one look-up
    SLOTS = 2048  # four to an octave, alternating between the two signs


@cython.final
cdef class Table:
    cdef Law law
    cdef Curve curve
    cdef double offset
    cdef int64_t first_slot
    cdef int32_t root[SLOTS + 1]
    cdef Piece* pieces
    cdef int32_t count, capacity

    cdef void look_up(self, double* values, int n, double weight) noexcept nogil
