cimport cython
from libc.stdint cimport int32_t, int64_t

from stablecore._kernels.law cimport Law


cpdef enum Curve:
    LOG_DENSITY
    LOGIT
    QUANTILE


cdef enum:
    COEFFICIENTS = 16
    SLOTS = 2048  # four to an octave, alternating between the two signs


cdef struct Piece:
    double coefficient[COEFFICIENTS]
    double middle, inverse_half_width
    int32_t child[2]  # 0 until built
    bint accepted, hopeless


@cython.final
cdef class Table:
    cdef Law law
    cdef Curve curve
    cdef double offset
    cdef int64_t first_slot
    cdef int32_t root[SLOTS]
    cdef int32_t demand[SLOTS + 1]
    cdef Piece* pieces
    cdef int32_t count, capacity

    cdef void look_up(self, double* values, Py_ssize_t n, double weight) noexcept nogil
