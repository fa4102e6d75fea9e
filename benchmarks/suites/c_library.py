"""The C library's functions on arrays beside the package's own, each with its table built."""

import ctypes
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import stablecore as sc
from benchmarks.timing import Comparison, seconds
from stablecore._c_library import LIBRARY
from stablecore._types import FloatArray

_POINTS = 1_000_000
_LAW = (1.7, -0.3, 0.2, 1.5)
_S1 = 1


def comparisons() -> Iterator[Comparison]:
    x = sc.Stable(*_LAW).rvs(_POINTS, rng=1)
    p = np.random.default_rng(2).random(_POINTS)
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf", "logpdf_gradient"):
        points = p if name in ("ppf", "isf") else x
        calls = _c_call(name, points), partial(getattr(sc, name), points, *_LAW)
        # In turn, so that a change in the machine's load falls on both.
        ours, peer = np.median([[seconds(call, repeats=1) for call in calls] for _ in range(31)], 0)
        yield Comparison(f"stablecore_{name}_array, a million points", ours, name, peer, 1 / 1.2)


def _c_call(name: str, points: FloatArray) -> Callable[[], object]:
    """Each call makes its own outputs, as Python's does."""
    function = getattr(ctypes.CDLL(str(LIBRARY)), f"stablecore_{name}_array")
    law = [*map(ctypes.c_double, _LAW), _S1]

    def call() -> object:
        out = np.empty(_POINTS)
        gradient = [np.empty(4 * _POINTS).ctypes] if name == "logpdf_gradient" else []
        return function(ctypes.c_size_t(_POINTS), points.ctypes, out.ctypes, *law, *gradient)

    return call
