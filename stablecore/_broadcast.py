"""Run a kernel over arrays that broadcast, in chunks, from tables where one law has many points.

Chunks keep the extra memory small whatever the inputs' types and strides, and let Ctrl-C through.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stablecore._kernels import bindings
from stablecore._kernels.bindings import Curve, CurveTable, Function
from stablecore._types import FloatArray

_CHUNK = 8192  # the most that a table takes at once
_TABLE_FROM = 96  # points of one law; fewer cannot repay building pieces
_TABLES_KEPT = 32
_LARGEST_KEPT = 1 << 19  # bytes, so the cache holds at most 16 MB
_FOUR_DOUBLES = np.dtype("V32")  # a gradient as one element, so that it has the shape of its value


class _Kernel(NamedTuple):
    """A compiled function's curve, and its two ways to fill a chunk."""

    curve: Curve
    at_points: Callable[..., None]
    from_table: Callable[..., None]


_VALUES = {
    function: _Kernel(
        bindings.curve_of(function),
        partial(bindings.values_at_points, function),
        partial(bindings.values_from_table, function),
    )
    for function in Function
}
_GRADIENTS = {
    s1: _Kernel(curve, bindings.gradients_at_points, bindings.gradients_from_table)
    for s1, curve in ((False, Curve.SCORE_S0), (True, Curve.SCORE_S1))
}


def evaluate_arrays(function: Function, inputs: Sequence[FloatArray], s1: bool) -> FloatArray:
    """The function of ``inputs``, which are x, alpha, beta, loc and scale."""
    out = np.empty(np.broadcast(*inputs).shape)
    _fill(_VALUES[function], inputs, [out], s1)
    return out


def gradient_arrays(inputs: Sequence[FloatArray], s1: bool) -> tuple[FloatArray, FloatArray]:
    """The log density and its gradient, from the same ``inputs``."""
    out = np.empty(np.broadcast(*inputs).shape)
    derivatives = np.empty((*out.shape, 4))
    _fill(_GRADIENTS[s1], inputs, [out, derivatives.view(_FOUR_DOUBLES)[..., 0]], s1)
    return out, derivatives


def one_law_values(
    function: Function,
    x: FloatArray,
    alpha: float,
    beta: float,
    loc: float,
    scale: float,
    s1: bool,
) -> FloatArray:
    """``evaluate_arrays`` for valid numbers as parameters, with less overhead on a short x."""
    law = np.array([alpha, beta, loc, scale], np.float64)
    if not 0 < x.size <= _CHUNK:
        return evaluate_arrays(function, (x, *law.reshape(4, *[1] * x.ndim)), s1)
    out = np.empty(x.shape)
    _fill_one_chunk(_VALUES[function], x, law, [out.ravel()], s1)
    return out


def one_law_gradient(
    x: FloatArray, alpha: float, beta: float, loc: float, scale: float, s1: bool
) -> tuple[FloatArray, FloatArray]:
    """The same for ``gradient_arrays``."""
    law = np.array([alpha, beta, loc, scale], np.float64)
    if not 0 < x.size <= _CHUNK:
        return gradient_arrays((x, *law.reshape(4, *[1] * x.ndim)), s1)
    out, derivatives = np.empty(x.shape), np.empty((*x.shape, 4))
    _fill_one_chunk(_GRADIENTS[s1], x, law, [out.ravel(), derivatives.ravel()], s1)
    return out, derivatives


def _fill_one_chunk(
    kernel: _Kernel, x: FloatArray, law: FloatArray, outputs: Sequence[FloatArray], s1: bool
) -> None:
    x = x.astype(np.float64, order="C", casting="same_kind").ravel()
    if x.size < _TABLE_FROM:
        kernel.at_points(x, law[:1], law[1:2], law[2:3], law[3:], *outputs, s1)
        return
    table = _take_table(kernel.curve, law.item(0), law.item(1))
    kernel.from_table(x, law[2:3], law[3:], *outputs, s1, table, 1.0)
    _keep_table(table, kernel.curve, law.item(0), law.item(1))


def _fill(
    kernel: _Kernel, inputs: Sequence[FloatArray], outputs: Sequence[NDArray[Any]], s1: bool
) -> None:
    x, alpha, beta, loc, scale = inputs
    out = outputs[0]
    if out.size >= _TABLE_FROM:
        if alpha.size == beta.size == 1:
            _fill_one_law(kernel, alpha.item(), beta.item(), (x, loc, scale), outputs, s1)
            return
        laws = np.broadcast(squeezed(alpha, out.ndim), squeezed(beta, out.ndim))
        if out.size >= _TABLE_FROM * laws.size:
            others = [
                values if values.size == 1 else np.broadcast_to(values, out.shape)
                for values in (x, loc, scale)
            ]
            for index, (one_alpha, one_beta) in zip(np.ndindex(laws.shape), laws, strict=True):
                where = tuple(
                    i if n > 1 else slice(None) for i, n in zip(index, laws.shape, strict=True)
                )
                own = [values if values.size == 1 else values[where] for values in others]
                _fill_one_law(kernel, one_alpha, one_beta, own, [a[where] for a in outputs], s1)
            return
    for pieces in chunks(inputs, outputs):
        kernel.at_points(*pieces, s1)


def squeezed(values: FloatArray, ndim: int) -> FloatArray:
    """``values`` with ``ndim`` axes, each cut to length 1 if nothing changes along it."""
    values = values.reshape((1,) * (ndim - values.ndim) + values.shape)
    for axis in range(ndim):
        if values.shape[axis] > 1:
            first = values[(slice(None),) * axis + (slice(1),)]
            if (values == first).all():
                values = first
    return values


def _fill_one_law(
    kernel: _Kernel,
    alpha: float,
    beta: float,
    inputs: Sequence[FloatArray],
    outputs: Sequence[NDArray[Any]],
    s1: bool,
) -> None:
    table = _take_table(kernel.curve, float(alpha), float(beta))
    for pieces in chunks(inputs, outputs):
        kernel.from_table(*pieces, s1, table, outputs[0].size / pieces[len(inputs)].size)
    _keep_table(table, kernel.curve, float(alpha), float(beta))


def _take_table(curve: Curve, alpha: float, beta: float) -> CurveTable:
    try:
        return _cached_table(curve, alpha, beta).pop()
    except IndexError:
        return CurveTable(curve, alpha, beta)


def _keep_table(table: CurveTable, curve: Curve, alpha: float, beta: float) -> None:
    if table.nbytes <= _LARGEST_KEPT:
        _cached_table(curve, alpha, beta)[:] = [table]


@lru_cache(maxsize=_TABLES_KEPT)
def _cached_table(curve: Curve, alpha: float, beta: float) -> list[CurveTable]:
    """A list with the law's table, or none; the arguments are only the cache's key.

    A call takes the table out, so no lock is needed.
    """
    return []


def chunks(
    inputs: Sequence[FloatArray], outputs: Sequence[NDArray[Any]]
) -> Iterator[list[NDArray[Any]]]:
    """Matching contiguous pieces: of the inputs as doubles, then of the outputs, to fill.

    An input with one value keeps just that one, and a gradient comes as four doubles a point.
    """
    pieces = [a.astype(np.float64).reshape(1) if a.size == 1 else a for a in inputs] + [*outputs]
    long = [k for k, array in enumerate(pieces) if array.size != 1 or k >= len(inputs)]
    for parts in _matching_parts([pieces[k] for k in long], len(outputs)):
        for k, part in zip(long, parts, strict=True):
            pieces[k] = part.view(np.float64) if part.dtype.kind == "V" else part
        yield pieces


def _matching_parts(arrays: list[NDArray[Any]], outputs: int) -> Iterator[list[NDArray[Any]]]:
    """Contiguous parts of the arrays, the last ``outputs`` of which are to be written."""
    inputs, shape = len(arrays) - outputs, arrays[-1].shape
    dtypes = [np.dtype(np.float64)] * inputs + [array.dtype for array in arrays[inputs:]]
    if all(
        array.shape == shape and array.dtype == dtype and array.flags.c_contiguous
        for array, dtype in zip(arrays, dtypes, strict=True)
    ) and all(array.flags.aligned for array in arrays):
        flat = [array.reshape(-1) for array in arrays]
        for start in range(0, flat[0].size, _CHUNK):
            yield [array[start : start + _CHUNK] for array in flat]
        return
    access: list[Any] = [["readonly", "aligned"]] * inputs + [["writeonly"]] * outputs
    with np.nditer(
        arrays,
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_flags=access,
        op_dtypes=dtypes,
        casting="same_kind",
        order="C",
        buffersize=_CHUNK,
    ) as iterator:
        # Not nditer's "contig" flag: in NumPy 1.26 it misreads a constant that needs casting.
        for step in iterator:
            parts: Sequence[Any] = step if len(arrays) > 1 else [step]
            contiguous = [np.ascontiguousarray(part) for part in parts]
            yield contiguous
            for part, filled in zip(parts[inputs:], contiguous[inputs:], strict=True):
                if filled is not part:
                    part[...] = filled
