"""All the mathematics, for bindings.pyx and the C library to include after enums.pxi.

Each file uses only those before it. None may touch a Python object or run a statement at module
level, because the C library never imports the module: a number is ``cdef const``, and an array is
filled by ``set_up``.
"""

from stablecore._kernels.loops cimport Loops

cdef const Loops* loops

include "law.pxi"
include "closed_forms.pxi"
include "bergstrom.pxi"
include "zolotarev.pxi"
include "fourier.pxi"
include "ray.pxi"
include "descent.pxi"
include "standard.pxi"
include "score.pxi"
include "quantile.pxi"
include "table.pxi"
include "frame.pxi"
include "functions.pxi"
include "gradient.pxi"
include "sampler.pxi"


cdef void set_up(const Loops* chosen) noexcept nogil:
    """Call this once, before anything else. Nothing shared is written after it."""
    global loops
    loops = chosen
    set_up_series()
    set_up_integral()
    set_up_ray()
    set_up_descent()
    set_up_tables()
