"""Newton's method within bounds, by finite differences, for a few costly variables.

The general optimisers take several times as many steps, and each new (alpha, beta) that a step
visits costs more than all the rest of it.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from stablecore._types import FloatArray

_MOST_STEPS = 25
_MOST_CUTS = 14


class Surface(Protocol):
    """A function to maximise. It may be -inf."""

    lower: FloatArray
    upper: FloatArray
    reach: FloatArray  # the longest step to trust

    def __call__(self, point: FloatArray) -> float: ...

    def increments(self, point: FloatArray) -> FloatArray:
        """Finite-difference steps; zero for a variable that is held."""


class Summit(NamedTuple):
    point: FloatArray
    height: float
    converged: bool


def climb(surface: Surface, point: FloatArray, tolerance: float) -> Summit:
    """Ascend until less than about ``tolerance`` is left to gain."""
    height = surface(point)
    for _ in range(_MOST_STEPS):
        slope, curvature = derivatives(surface, point, height)
        if not np.isfinite(curvature).all():
            break
        # A variable that its slope presses against a bound stays there.
        pressed = ((point == surface.lower) & (slope < 0)) | (
            (point == surface.upper) & (slope > 0)
        )
        moving = (surface.increments(point) > 0) & ~pressed
        if not moving.any():
            return Summit(point, height, True)
        target, gain = _best_of_quadratic(surface, point, moving, slope, curvature)
        trial_height = surface(target)
        # A short step that gains just what it promised has all but reached the top.
        short = (np.abs(target - point) < surface.reach / 2).all()
        as_promised = short and abs(trial_height - height - gain) < gain / 10
        if gain < tolerance * (100 if as_promised else 1):
            top = (target, trial_height) if trial_height > height else (point, height)
            return Summit(*top, True)
        for _ in range(_MOST_CUTS):
            if trial_height > height:
                break
            target = point + (target - point) / 3
            trial_height = surface(target)
        else:
            break
        point, height = target, trial_height
    return Summit(point, height, False)


def derivatives(
    surface: Surface, point: FloatArray, height: float
) -> tuple[FloatArray, FloatArray]:
    """The gradient, and the Hessian with its sign changed."""
    increments = surface.increments(point)
    for _ in range(3):  # a difference may fall off the edge of the support
        slope, curvature = _differences(surface, point, height, increments)
        if np.isfinite(curvature).all():
            break
        increments = increments / 30
    return slope, curvature


def _differences(
    surface: Surface, point: FloatArray, height: float, increments: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each variable gets a parabola through three points, all within its bounds."""
    room_above, room_below = (
        point + increments <= surface.upper,
        point - increments >= surface.lower,
    )
    first = np.where(room_above, increments, -increments)
    second = np.where(room_above & room_below, -first, 2 * first)
    axes = np.eye(point.size)
    slope, curvature = np.zeros(point.size), np.zeros((point.size, point.size))
    rises: dict[int, float] = {}
    for i in np.flatnonzero(increments).tolist():
        a, b = first.item(i), second.item(i)
        rise = surface(point + a * axes[i]) - height
        bend = (rise / a - (surface(point + b * axes[i]) - height) / b) / (a - b)
        slope[i], curvature[i, i] = rise / a - bend * a, -2 * bend
        for j, other_rise in rises.items():
            corner = surface(point + a * axes[i] + first[j] * axes[j]) - height
            curvature[i, j] = curvature[j, i] = (rise + other_rise - corner) / (a * first.item(j))
        rises[i] = rise
    return slope, curvature


def _best_of_quadratic(
    surface: Surface,
    point: FloatArray,
    moving: NDArray[np.bool_],
    slope: FloatArray,
    curvature: FloatArray,
) -> tuple[FloatArray, float]:
    """The top of the local quadratic, made concave, within bounds and reach; and the gain."""
    from scipy.optimize import lsq_linear

    curvature = curvature[np.ix_(moving, moving)]
    units = np.minimum(surface.reach[moving], 1 / np.sqrt(np.abs(np.diag(curvature)) + 1e-300))
    values, vectors = np.linalg.eigh(curvature * np.outer(units, units))
    root = np.sqrt(np.maximum(np.abs(values), 1e-10))
    matrix, wanted = root[:, None] * vectors.T, vectors.T @ (slope[moving] * units) / root
    low = np.maximum(surface.lower, point - surface.reach)[moving]
    high = np.minimum(surface.upper, point + surface.reach)[moving]
    limits = (low - point[moving]) / units, (high - point[moving]) / units
    best = lsq_linear(matrix, wanted, limits, method="bvls")
    target = point.copy()
    inside = np.clip(point[moving] + best.x * units, low, high)
    target[moving] = np.select([best.active_mask < 0, best.active_mask > 0], [low, high], inside)
    reached = matrix @ best.x
    return target, float(reached @ (wanted - reached / 2))
