"""Run a kernel over arrays that broadcast, in chunks, from tables where one law has many points.

Chunks keep the extra memory small whatever the inputs' types and strides, and let Ctrl-C through.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stablecore._kernels.functions import Function, at_points, curve_of, from_table
from stablecore._kernels.table import Curve, Table
from stablecore._types import FloatArray

_CHUNK = 8192  # the most that a table takes at once
_TABLE_FROM = 96  # points of one law; fewer cannot repay building pieces
_TABLES_KEPT = 32
_LARGEST_KEPT = 1 << 19  # bytes, so the cache holds at most 16 MB


def evaluate_arrays(
    function: Function,
    x: FloatArray,
    alpha: FloatArray,
    beta: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    s1: bool,
) -> FloatArray:
    out = np.empty(np.broadcast(x, alpha, beta, loc, scale).shape)
    if out.size >= _TABLE_FROM:
        laws = np.broadcast(squeezed(alpha, out.ndim), squeezed(beta, out.ndim))
        if out.size >= _TABLE_FROM * laws.size:
            _fill_by_law(function, laws, x, loc, scale, out, s1)
            return out
    for xs, alphas, betas, locs, scales, outs in chunks(x, alpha, beta, loc, scale, out):
        at_points(function, xs, alphas, betas, locs, scales, outs, s1)
    return out


def squeezed(values: FloatArray, ndim: int) -> FloatArray:
    """``values`` with ``ndim`` axes, each cut to length 1 if nothing changes along it."""
    values = values.reshape((1,) * (ndim - values.ndim) + values.shape)
    for axis in range(ndim):
        if values.shape[axis] > 1:
            first = values[(slice(None),) * axis + (slice(1),)]
            if (values == first).all():
                values = first
    return values


def _fill_by_law(
    function: Function,
    laws: np.broadcast,
    x: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    s1: bool,
) -> None:
    curve = curve_of(function)
    moving = () if loc.size == scale.size == 1 else (loc, scale)
    fixed = [np.array(values.flat[:1], np.float64) for values in (loc, scale)]
    inputs = [np.broadcast_to(values, out.shape) for values in (x, *moving)]
    for index, (alpha, beta) in zip(np.ndindex(laws.shape), laws, strict=True):
        where = tuple(i if n > 1 else slice(None) for i, n in zip(index, laws.shape, strict=True))
        part = out[where]
        shelf = _shelf(curve, float(alpha), float(beta))
        try:
            table = shelf.pop()
        except IndexError:
            table = Table(curve, alpha, beta)
        for xs, *frame, outs in chunks(*(values[where] for values in inputs), part):
            locs, scales = frame or fixed
            from_table(function, xs, locs, scales, outs, s1, table, part.size / outs.size)
        if table.nbytes <= _LARGEST_KEPT:
            shelf[:] = [table]


@lru_cache(maxsize=_TABLES_KEPT)
def _shelf(curve: Curve, alpha: float, beta: float) -> list[Table]:
    """Where a law's table rests between calls. A call takes it away, so no lock is needed."""
    return []


def chunks(*arrays: NDArray[Any]) -> Iterator[list[NDArray[Any]]]:
    """Matching contiguous pieces: of the inputs as doubles, then of the last array, to fill."""
    access: list[list[Literal["readonly", "writeonly", "aligned"]]]
    access = [["readonly", "aligned"] for _ in arrays[1:]]
    access.append(["writeonly"])
    with np.nditer(
        arrays,
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_flags=access,
        op_dtypes=[*(np.dtype(np.float64) for _ in arrays[1:]), arrays[-1].dtype],
        casting="same_kind",
        order="C",
        buffersize=_CHUNK,
    ) as iterator:
        # Not nditer's "contig" flag: in NumPy 1.26 it misreads a constant that needs casting.
        for pieces in iterator:
            contiguous = [np.ascontiguousarray(piece) for piece in pieces]
            yield contiguous
            if contiguous[-1] is not pieces[-1]:
                pieces[-1][...] = contiguous[-1]
