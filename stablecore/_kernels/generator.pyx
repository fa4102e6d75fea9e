"""Draws from NumPy's generators, or from given uniforms. sampler.pxi has the formula."""

from numpy.random import PCG64, PCG64DXSM

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport uint64_t

from stablecore._kernels.bindings cimport sampler_for
from stablecore._kernels.loops cimport SC_DRAW_BATCH, Loops, Sampler
from stablecore._kernels.simd cimport chosen_loops


cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        double (*next_double)(void*) noexcept nogil


cdef extern from "pcg.h" nogil:
    bint SC_HAS_PCG

    ctypedef struct Pcg "sc_pcg":
        uint64_t state_hi, state_lo, increment_hi, increment_lo
        bint dxsm

    void sc_pcg_pairs(Pcg* pcg, int n, double* first, double* second)


cdef Py_ssize_t INLINE_FROM = 1024  # draws; fewer do not repay copying the generator's state
cdef object WORD = 0x10000000000000000
cdef const Loops* loops = chosen_loops()


cdef void draw_all(
    const Sampler* sampler, double[::1] out, bitgen_t* bits, Pcg* pcg
) noexcept nogil:
    """Take the uniforms from ``pcg``, or from ``bits`` if that is NULL."""
    cdef double[SC_DRAW_BATCH] u_angle, u_exponential
    cdef Py_ssize_t start = 0
    cdef int i, n
    while start < out.shape[0]:
        n = <int>min(out.shape[0] - start, SC_DRAW_BATCH)
        if pcg != NULL:
            sc_pcg_pairs(pcg, n, u_angle, u_exponential)
        else:
            for i in range(n):
                u_angle[i] = bits.next_double(bits.state)
                u_exponential[i] = bits.next_double(bits.state)
        loops.draw(sampler, n, u_angle, u_exponential, &out[start])
        start += n


def fill(
    double[::1] out, bit_generator, double alpha, double beta, double loc, double scale, bint s1
):
    """Fill ``out`` with draws, holding the generator's lock but not the GIL."""
    cdef Sampler sampler = sampler_for(alpha, beta, loc, scale, s1)
    cdef bitgen_t* bits = <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, "BitGenerator")
    cdef Pcg pcg
    kind = type(bit_generator)
    with bit_generator.lock:
        if not (SC_HAS_PCG and out.shape[0] >= INLINE_FROM and kind in (PCG64, PCG64DXSM)):
            with nogil:
                draw_all(&sampler, out, bits, NULL)
            return
        state = bit_generator.state
        pcg.dxsm = kind is PCG64DXSM
        pcg.state_hi, pcg.state_lo = divmod(state["state"]["state"], WORD)
        pcg.increment_hi, pcg.increment_lo = divmod(state["state"]["inc"], WORD)
        with nogil:
            draw_all(&sampler, out, NULL, &pcg)
        state["state"]["state"] = WORD * pcg.state_hi + pcg.state_lo
        bit_generator.state = state


def transform(
    double[::1] out, const double[::1] u_angle, const double[::1] u_exponential,
    double alpha, double beta, double loc, double scale, bint s1,
):
    """Fill ``out`` with the draws that the given uniforms in [0, 1) stand for."""
    cdef Sampler sampler = sampler_for(alpha, beta, loc, scale, s1)
    cdef Py_ssize_t start = 0
    cdef int n
    with nogil:
        while start < out.shape[0]:
            n = <int>min(out.shape[0] - start, SC_DRAW_BATCH)
            loops.draw(&sampler, n, &u_angle[start], &u_exponential[start], &out[start])
            start += n
