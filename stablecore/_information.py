"""The Fisher information, as the mean of the score's outer product.

The variable of integration is y, with x = width sinh(y), in which the peak and both power tails
are smooth. Gauss-Legendre panels are halved until they agree with their halves.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from stablecore._broadcast import evaluate_arrays, one_law_gradient
from stablecore._forms import kernel_beta_and_scale, tangent, to_own_gradient
from stablecore._kernels.bindings import Function
from stablecore._types import FloatArray, Parameterization

_ALPHA, _BETA, _LOC, _SCALE = range(4)
_LEAST_ALPHA = 0.1  # soon after this, part of the law lies beyond the largest double
_PEAK_AT_ZETA = 0.7  # below this alpha only S1 can resolve the peak
_NODES, _WEIGHTS = leggauss(12)
_TOLERANCE = 1e-10  # between a panel and its halves, which are far better than that
_NEGLIGIBLE_MASS = 1e-70  # even under the largest score next to a bound


def fisher_information(
    alpha: float, beta: float, scale: float, form: Parameterization
) -> FloatArray:
    """For one observation, in the parameters of ``form``."""
    if alpha < _LEAST_ALPHA:
        raise ValueError(
            f"the Fisher information needs alpha of at least {_LEAST_ALPHA}, got {alpha!r}"
        )
    skewness, spread = beta, scale
    if form in ("GK", "CMS"):
        skewness, spread = map(float, kernel_beta_and_scale(alpha, beta, scale, form))
    infinite = _ALPHA if alpha == 2 else _BETA if abs(skewness) == 1 else None
    s1 = alpha < _PEAK_AT_ZETA

    # Row k is what the standard law's score k adds to each of this law's.
    chain = np.eye(4)
    if s1 == (form == "S0"):
        chain[_LOC] += (-1 if s1 else 1) * _location_gap_gradient(alpha, skewness, spread)
    if form in ("GK", "CMS"):
        chain[:, _SCALE] /= spread / scale
        to_own_gradient(chain, alpha, beta, 1.0, form)
        chain[:, _LOC] /= spread / scale
    product = chain.T @ _standard_information(alpha, skewness, s1, infinite) @ chain
    information = (product + product.T) / 2
    with np.errstate(over="ignore", under="ignore"):
        information[_LOC:] /= scale
        information[:, _LOC:] /= scale

    if alpha == 1 and beta != 0 and form != "S0":
        information[_ALPHA] = information[:, _ALPHA] = np.nan
    if infinite is not None:
        information[infinite] = information[:, infinite] = np.nan
        information[infinite, infinite] = np.inf
    if alpha == 2:
        information[_BETA] = information[:, _BETA] = 0
    return np.asarray(information)


def _location_gap_gradient(alpha: float, beta: float, scale: float) -> FloatArray:
    """That of the S0 location less the S1 location, with both and the scale in units of scale."""
    if alpha == 1:
        shift = 2 / math.pi * math.log(scale)
        return np.array([0, shift, 0, beta * (2 / math.pi + shift)])
    slope = float(tangent(alpha))
    return np.array([beta * np.pi / 2 * (1 + slope**2), slope, 0, beta * slope])


def _standard_information(alpha: float, beta: float, s1: bool, left_out: int | None) -> FloatArray:
    width = (1 + 2 / alpha) ** (-2 / alpha) if s1 else 1.0  # less than that of the peak
    law = [np.array(value, np.float64) for value in (alpha, beta, 0, 1)]

    def integrals(starts: FloatArray, lengths: FloatArray) -> FloatArray:
        y = (starts[:, None] + lengths[:, None] * (_NODES + 1) / 2).ravel()
        x = width * np.sinh(y)
        mass = evaluate_arrays(Function.PDF, (x, *law), s1) * width * np.cosh(y)
        counted = mass > _NEGLIGIBLE_MASS
        scores = np.zeros((y.size, 4))
        scores[counted] = one_law_gradient(x[counted], alpha, beta, 0, 1, s1)[1]
        if left_out is not None:
            scores[:, left_out] = 0
        by_panel = scores.reshape(len(starts), -1, 4)
        weights = mass.reshape(len(starts), -1) * _WEIGHTS * lengths[:, None] / 2
        return np.asarray((by_panel * weights[..., None]).transpose(0, 2, 1) @ by_panel)

    # Panels of unit length cover the peak and the body, and growing ones the tails.
    body = math.ceil(3 - math.log(width))
    upper = np.concatenate([np.arange(body), body - 1 + np.geomspace(1, 45 / alpha, 8)])
    edges = np.concatenate([-upper[:0:-1], upper], dtype=np.float64)
    starts, lengths = edges[:-1], np.diff(edges)
    total = np.zeros((4, 4))
    with np.errstate(under="ignore"):
        wholes = integrals(starts, lengths)
        for _ in range(14):
            starts, lengths = np.append(starts, starts + lengths / 2), np.tile(lengths / 2, 2)
            halves = integrals(starts, lengths).reshape(2, -1, 4, 4)
            sums = halves.sum(axis=0)
            size = np.sqrt(np.diag(total + sums.sum(axis=0)))
            settled = (np.abs(sums - wholes) <= _TOLERANCE * np.outer(size, size)).all(axis=(1, 2))
            total += sums[settled].sum(axis=0)
            if settled.all():
                return total
            again = np.tile(~settled, 2)
            starts, lengths, wholes = starts[again], lengths[again], halves.reshape(-1, 4, 4)[again]
    raise ArithmeticError(f"the Fisher information did not converge at {alpha=}, {beta=}")
