from stablecore._kernels.loops cimport Loops


cdef const Loops* chosen_loops() noexcept nogil
