"""Choose the vector loops for this processor, once, at import."""

import os

from stablecore._kernels.loops cimport sc_avx2_loops, sc_avx512_loops, sc_baseline_loops

cdef const Loops* built[3]
built[:] = [sc_baseline_loops(), sc_avx2_loops(), sc_avx512_loops()]


def available():
    """The instruction sets that this build and processor support, slowest first."""
    return [built[i].name.decode() for i in range(3) if built[i] != NULL]


cdef const Loops* choose() except NULL:
    wanted = os.environ.get("STABLECORE_ISA") or available().pop()
    for i in range(3):
        if built[i] != NULL and built[i].name.decode() == wanted:
            return built[i]
    raise ImportError(
        f"STABLECORE_ISA is {wanted!r}, but this machine supports {', '.join(available())}"
    )


cdef const Loops* loops = choose()


cdef const Loops* chosen_loops() noexcept nogil:
    return loops


def instruction_set():
    """The vector kernels in use.

    The fastest that the processor supports is chosen at import, unless the environment
    variable ``STABLECORE_ISA`` names another.

    Returns
    -------
    str
        ``"baseline"``, ``"avx2"`` or ``"avx512"``.
    """
    return loops.name.decode()
