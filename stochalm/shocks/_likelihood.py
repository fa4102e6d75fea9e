"""Maximum likelihood for a law of which only the fields and the log density are known."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array, warn

if TYPE_CHECKING:
    from stochalm.shocks._base import ShockLaw

_Law = TypeVar("_Law", bound="ShockLaw")

# Near the cube root of the rounding error, which is best for a central difference.
_STEP = 1e-5
# How far a search stays from a limit that the parameter may not reach.
_GAP_TO_OPEN_LIMIT = 1e-6
# The mean negative log density given to parameters that are refused or make the data impossible.
_IMPOSSIBLE = 1e100


class Shape(NamedTuple):
    """A parameter other than location and scale: where to search for it, and where to start."""

    name: str
    low: float
    high: float
    starts: tuple[float, ...]


class StandardFamily(NamedTuple):
    """The members of a family that a process moves and rescales, by the values of their shapes."""

    shapes: tuple[Shape, ...]
    member: Callable[[Array], ShockLaw]
    #: At shapes and x: the log density, and its derivatives in x and in each shape (rows).
    logpdf: Callable[[Array, Array], tuple[Array, Array, Array]]


def shapes_of(law: type[ShockLaw]) -> tuple[Shape, ...]:
    """The numeric fields other than ``loc`` and ``scale``, within their declared limits."""
    shapes = []
    for name, field in law.model_fields.items():
        if field.annotation is not float or name in ("loc", "scale"):
            continue
        low, high = -math.inf, math.inf
        for limit in field.metadata:
            for key, margin in (("ge", 0), ("gt", _GAP_TO_OPEN_LIMIT)):
                if (value := getattr(limit, key, None)) is not None:
                    low = value + margin
            for key, margin in (("le", 0), ("lt", _GAP_TO_OPEN_LIMIT)):
                if (value := getattr(limit, key, None)) is not None:
                    high = value - margin
        given = isinstance(field.default, int | float)
        shapes.append(Shape(name, low, high, (field.default,) if given else _starts(low, high)))
    return tuple(shapes)


def _starts(low: float, high: float) -> tuple[float, ...]:
    if math.isfinite(high - low):
        return ((low + high) / 2,)
    if math.isfinite(low):
        return (low + 1, low + 5)
    return (high - 1, high - 5) if math.isfinite(high) else (0.0,)


def family_by_differences(law: type[ShockLaw]) -> StandardFamily:
    """The members with ``loc`` 0 and ``scale`` 1. At a shape's limit the step is one-sided."""
    shapes = shapes_of(law)
    position = {key: x for key, x in (("loc", 0.0), ("scale", 1.0)) if key in law.model_fields}

    def member(values: Array) -> ShockLaw:
        named = {shape.name: float(x) for shape, x in zip(shapes, values, strict=True)}
        return law.model_validate(position | named)

    def logpdf(values: Array, x: Array) -> tuple[Array, Array, Array]:
        standard, step = member(values), _STEP * np.maximum(1, np.abs(x))
        in_shapes = np.empty((len(shapes), len(x)))
        with np.errstate(invalid="ignore"):
            in_x = (standard.logpdf(x + step) - standard.logpdf(x - step)) / (2 * step)
            for i, shape in enumerate(shapes):
                width = _STEP * max(1, abs(values[i]))
                below, above = values.copy(), values.copy()
                below[i] = max(values[i] - width, shape.low)
                above[i] = min(values[i] + width, shape.high)
                rise = member(above).logpdf(x) - member(below).logpdf(x)
                in_shapes[i] = rise / (above[i] - below[i])
        # Beside the edge of the support a difference is infinite, and says nothing of the slope.
        in_x, in_shapes = (np.where(np.isfinite(each), each, 0.0) for each in (in_x, in_shapes))
        return standard.logpdf(x), in_x, in_shapes

    return StandardFamily(shapes, member, logpdf)


def observations(values: ArrayLike, law: type[ShockLaw], fixed: Mapping[str, object]) -> Array:
    """The values as a flat array, once they and the fixed names are found fit for use."""
    data = np.asarray(values, dtype=float)
    if data.ndim != 1 or data.size < 2:
        raise ValueError(f"a fit needs a list of at least two values, not shape {data.shape}")
    if not np.isfinite(data).all():
        raise ValueError("cannot fit values that are NaN or infinite")
    if np.ptp(data) == 0:
        raise ValueError("cannot fit values that are all the same")
    if unknown := fixed.keys() - law.model_fields.keys():
        names = ", ".join(name for name in law.model_fields if name != "kind")
        raise ValueError(f"fixed: {law.__name__} has no parameter {min(unknown)!r}, only {names}")
    return data


def fit_fields(
    law: type[_Law],
    values: ArrayLike,
    fixed: Mapping[str, object],
    shapes: Sequence[Shape] | None = None,
) -> _Law:
    """Search by Nelder and Mead's method, which copes with a density that has corners or ends."""
    from scipy.optimize import minimize

    data = observations(values, law, fixed)
    lower, centre, upper = np.quantile(data, [0.25, 0.5, 0.75])
    spread = (upper - lower) / 2 or data.std()
    # The search is over the shift of loc in units of the spread, and the log of scale over it.
    position = [Shape("loc", -math.inf, math.inf, (0.0,)), Shape("scale", -30, 30, (0.0, 4.0))]
    free = [
        shape
        for shape in (*position, *(shapes_of(law) if shapes is None else shapes))
        if shape.name in law.model_fields and shape.name not in fixed
    ]
    if len(data) <= len(free):
        raise ValueError(f"{len(data)} values are too few to fit {len(free)} parameters")

    def member(point: Sequence[float] | Array) -> _Law:
        fields = {shape.name: float(x) for shape, x in zip(free, point, strict=True)}
        if "loc" in fields:
            fields["loc"] = centre + spread * fields["loc"]
        if "scale" in fields:
            fields["scale"] = spread * math.exp(fields["scale"])
        return law.model_validate(fields | dict(fixed))

    def cost(point: Sequence[float] | Array) -> float:
        try:
            candidate = member(point)
        except ValueError:
            return _IMPOSSIBLE
        with np.errstate(all="ignore"):
            mean = -float(np.mean(candidate.logpdf(data)))
        return mean if math.isfinite(mean) else _IMPOSSIBLE

    best = np.array(min(itertools.product(*(shape.starts for shape in free)), key=cost))
    start = member(best)
    if not free:
        return start
    if cost(best) == _IMPOSSIBLE:
        raise ValueError(f"cannot start the fit: some values are impossible under {start!r}")
    low, high = np.array([(shape.low, shape.high) for shape in free]).T
    for _ in range(2):  # A simplex can collapse short of the peak; a fresh one goes on from there.
        steps = np.minimum(0.2 * np.maximum(1, np.abs(best)), (high - low) / 4)
        simplex = np.vstack([best, best + np.diag(np.where(best + steps > high, -steps, steps))])
        found = minimize(
            cost,
            best,
            method="Nelder-Mead",
            bounds=list(zip(low, high, strict=True)),
            options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-11, "maxfev": 4000},
        )
        best = found.x
    collapsed = any(s.name == "scale" and x < -20 for s, x in zip(free, best, strict=True))
    if collapsed or not found.success:
        warn(f"the fit of {law.__name__} did not converge")
    return member(best)
