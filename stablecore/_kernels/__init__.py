"""The compiled kernels. Each module uses only those listed before it.

``simd`` (vector loops), ``law`` (constants of one law), ``closed_forms``, ``bergstrom``,
``zolotarev``, ``standard`` (the choice between those three), ``quantile``, ``table``,
``frame`` (location and scale), ``functions`` (pdf to isf, on arrays). ``sampler`` needs ``simd``
and ``law`` alone.
"""
