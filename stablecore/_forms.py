"""Conversion between the four parameterizations. Parameters are taken to be valid.

The kernels take S0 or S1. GK and CMS have S1's location, and are S1 itself at alpha = 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from stablecore._kernels import bindings as kernel
from stablecore._types import FloatArray, Parameterization

_tan_half_pi = np.vectorize(kernel.tan_half_pi, otypes=[np.float64])


def tangent(alpha: ArrayLike) -> FloatArray:
    """tan(pi alpha / 2), with 0 standing in at the pole."""
    # Clang computes branches that are not taken, and NumPy would report their exception flags.
    with np.errstate(all="ignore"):
        return np.asarray(_tan_half_pi(np.where(np.equal(alpha, 1), 0.0, alpha)))


def drift(alpha: ArrayLike, log_ratio: ArrayLike) -> FloatArray:
    """tan(pi alpha / 2) (ratio^(alpha - 1) - 1), with its limit at alpha = 1.

    Times beta and a scale, this is how far the S0 location moves when laws are added.
    """
    return np.where(
        np.equal(alpha, 1),
        np.multiply(-2 / np.pi, log_ratio),
        tangent(alpha) * np.expm1(np.subtract(alpha, 1.0) * log_ratio),
    )


def kernel_beta_and_scale(
    alpha: ArrayLike, beta: ArrayLike, scale: ArrayLike, form: Parameterization
) -> tuple[FloatArray, FloatArray]:
    """The beta and scale that S0 and S1 share, from those of GK or CMS."""
    alpha, beta, scale = (np.asarray(value, np.float64) for value in (alpha, beta, scale))
    mirrored = np.where(alpha == 1, beta, -beta)
    if form == "GK":
        return mirrored, scale
    general = (alpha != 1) & (alpha != 2)
    skew = np.where(
        general, np.copysign(tangent(np.minimum(alpha, 2 - alpha) * abs(beta)), beta), 0
    )
    ratio = np.clip(skew / np.where(general, tangent(alpha), 1), -1, 1)
    return np.where(general, ratio, mirrored), scale * _cms_stretch(alpha, skew)


def _cms_stretch(alpha: float | FloatArray, skew: ArrayLike) -> FloatArray:
    return np.asarray(np.exp(-0.5 * np.log1p(np.square(skew)) / alpha))


@np.errstate(all="ignore")  # each np.where also forms the branch that it drops
def to_own_gradient(
    gradient: FloatArray,
    alpha: ArrayLike,
    beta: ArrayLike,
    scale: ArrayLike,
    form: Parameterization,
) -> None:
    """Turn derivatives in the S1 parameters into those in the given GK or CMS ones, in place."""
    alpha, beta, scale = (np.asarray(value, np.float64) for value in (alpha, beta, scale))
    by_alpha, by_beta, _, by_scale = (gradient[..., k] for k in range(4))
    if form == "GK":
        by_beta *= np.where(alpha == 1, 1, -1)
        return
    # With k = min(alpha, 2 - alpha), S1 has the beta tan(pi k beta / 2) / tan(pi alpha / 2) and
    # the scale times cos(pi k beta / 2)^(1 / alpha).
    folded, side = np.minimum(alpha, 2 - alpha), np.sign(1 - alpha)
    slope, skew = tangent(alpha), np.copysign(tangent(folded * abs(beta)), beta)
    stretch = np.where(alpha == 1, 1, _cms_stretch(alpha, skew))
    turn, general = np.pi / 2 * (1 + skew**2) / slope, (alpha != 1) & (alpha != 2)
    beta_by_beta = np.where(general, turn * folded, np.where(alpha == 1, 1, -1))
    beta_by_alpha = turn * side * beta - np.pi / 2 * skew * (1 + slope**-2)
    by_log_stretch = by_scale * scale * stretch / alpha
    # A beta of +-1 is +-1 in S1 whatever alpha is, and 0 times an infinite derivative is 0 here.
    by_alpha += np.where(general & (abs(beta) < 1), beta_by_alpha * by_beta, 0)
    by_alpha -= np.where(
        general & (beta != 0),
        by_log_stretch * (np.pi / 2 * side * beta * skew + np.log(stretch)),
        0,
    )
    by_beta *= beta_by_beta
    by_beta -= np.where(
        general & (beta != 0) & np.isfinite(by_beta), by_log_stretch * np.pi / 2 * folded * skew, 0
    )
    by_scale *= stretch


def _own_beta_and_scale(
    alpha: float, beta: float, scale: float, form: Parameterization
) -> tuple[float, float]:
    if form in ("S0", "S1") or alpha == 1:
        return beta, scale
    if form == "GK" or alpha == 2:
        return -beta, scale
    slope = kernel.tan_half_pi(alpha)
    own_beta = math.atan(beta * slope) / math.atan(abs(slope))
    return own_beta, scale / float(_cms_stretch(alpha, beta * slope))


def convert(
    alpha: float,
    beta: float,
    loc: float,
    scale: float,
    source: Parameterization,
    target: Parameterization,
) -> tuple[float, float, float]:
    """The beta, loc and scale in ``target`` of the law given in ``source``."""
    if source in ("GK", "CMS"):
        beta, scale = map(float, kernel_beta_and_scale(alpha, beta, scale, source))
    if (source == "S0") != (target == "S0"):
        gap = (
            kernel.unit_alpha_shift(beta, scale) if alpha == 1 else beta * kernel.tan_half_pi(alpha)
        )
        loc += scale * gap if target == "S0" else -scale * gap
    beta, scale = _own_beta_and_scale(alpha, beta, scale, target)
    return beta + 0.0, loc, scale  # adding 0.0 turns -0.0 into 0.0
