"""The compiled kernels.

The mathematics is in the .pxi files, one for each method, which need no Python. In the order of
kernels.pxi they are ``law`` (constants of one law), ``closed_forms``, ``bergstrom``, ``zolotarev``,
``fourier`` with its contours ``ray`` and ``descent``, ``standard`` (the choice of method for a
value), ``score`` (that for derivatives), ``quantile``, ``table``, ``frame`` (location and scale),
``functions`` (pdf to isf), ``gradient`` and ``sampler``.

The modules are ``simd``, which chooses among the loops in vector/; ``bindings``, which gives the
kernels to Python; and ``generator``, which feeds the sampler from NumPy. library/ makes the C
library of the same kernels.
"""
