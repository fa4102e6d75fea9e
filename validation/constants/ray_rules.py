"""The step and rate of each trapezoidal rule in ray.pxi, by search over a grid of round values.

A rule is judged by its worst error, against a far finer one, over rays of its range of alpha. The
rays end at the corners of the window in which the kernel accepts an end, and count only if the
kernel would accept their cancellation. Sums are in long double, to see below the kernel's rounding.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[Any]
_CANCELLATION = 12
_STEPS = np.arange(10, 26) / 100
_SPANS = np.arange(12, 21) / 2  # of the rate times the count, which decides where the nodes stop


class _Rays(NamedTuple):
    """Along s = end * v, K = linear * v + power * v^alpha. Each is a column."""

    alpha: _Array
    end: _Array
    linear: _Array
    power: _Array

    def terms(self, count: int, step: float, rate: float, lead: float) -> _Array:
        j = np.arange(count, dtype=np.longdouble)
        log_v = -(step * j + lead * np.expm1(rate * j))
        v, weight = np.exp(log_v), step + rate * lead * np.exp(rate * j)
        exponent = self.linear * v + self.power * np.exp(self.alpha * log_v)
        return np.asarray((self.end * np.exp(exponent) * v * weight).imag / np.pi)

    def where(self, chosen: _Array) -> "_Rays":
        return _Rays(*(column[chosen] for column in self))


def _rays(low: float, high: float, depth: float) -> _Rays:
    """Given the end's angle and K there, -z s + B s^alpha = K is linear in z |s| and |s|^alpha."""
    ends = [complex(-depth + real, imag) for real in (-6, 2) for imag in (-8, 8)]
    cases = product(
        np.linspace(low, high, 4), (-1, -0.7, 0, 0.6, 1), (0, 0.2, 0.5, 0.9, 1.3, 1.6), ends
    )
    alpha, beta, angle, value = (np.array(column)[:, None] for column in zip(*cases, strict=True))
    turn = np.exp(1j * angle)
    power = -(1 - 1j * beta * np.tan(np.pi * alpha / 2)) * np.exp(1j * alpha * (angle - np.pi / 2))
    with np.errstate(all="ignore"):
        size = (value / turn).imag / (power / turn).imag
        rays = _Rays(alpha, size ** (1 / alpha) * turn, value - size * power, size * power)
    return rays.where(((size > 0.1) & (size < 4 * depth))[:, 0])


def search(
    low: float, high: float, depth: float, count: int, lead: float
) -> tuple[float, float, float]:
    """The best step and rate for alpha in [low, high], and their worst scaled error."""
    rays = _rays(low, high, depth)
    fine = rays.terms(4 * count + 100, 0.05, 8 / (4 * count + 100), lead)
    density = fine.sum(axis=1)
    scale = density * np.maximum(1, np.abs(np.log(np.abs(density))))
    # The fine rule's first term stands for what lies beyond the end.
    accepted = np.abs(fine).sum(axis=1) + 1e17 * np.abs(fine[:, 0]) < _CANCELLATION * scale
    rays, density, scale = rays.where(accepted), density[accepted], scale[accepted]

    def worst(rule: tuple[float, float], every: int = 1) -> float:
        some = np.arange(0, len(scale), every)
        total = rays.where(some).terms(count, *rule, lead).sum(axis=1)
        return float(np.max(np.abs(total - density[some]) / scale[some]))

    grid = [(float(step), round(span / count, 3)) for step, span in product(_STEPS, _SPANS)]
    shortlist = sorted(grid, key=lambda rule: worst(rule, every=7))[:25]
    step, rate = min(shortlist, key=worst)
    return step, float(rate), worst((step, rate))
