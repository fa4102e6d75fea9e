"""Random draws from a law."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stablecore._kernels import generator
from stablecore._types import FloatArray, Seed

if TYPE_CHECKING:
    from stablecore._stable import Stable

_DRAWS_AT_ONCE = 1 << 20  # between chances for Ctrl-C


def draw(law: "Stable", size: int | tuple[int, ...], rng: Seed) -> FloatArray:
    bit_generator = np.random.default_rng(rng).bit_generator
    out = np.empty(size)
    flat = out.reshape(-1)
    for start in range(0, flat.size, _DRAWS_AT_ONCE):
        generator.fill(flat[start : start + _DRAWS_AT_ONCE], bit_generator, *law._kernel)
    return out


def from_uniforms(law: "Stable", u_angle: ArrayLike, u_exponential: ArrayLike) -> FloatArray:
    """The draws that given uniforms stand for, to replay another generator's numbers."""
    first, second = np.broadcast_arrays(
        np.asarray(u_angle, float), np.asarray(u_exponential, float)
    )
    if not ((first >= 0) & (first < 1) & (second >= 0) & (second < 1)).all():
        raise ValueError("uniforms must lie in [0, 1)")
    out = np.empty(first.shape)
    generator.transform(out.reshape(-1), first.flatten(), second.flatten(), *law._kernel)
    return out
