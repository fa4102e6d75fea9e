"""The compiled methods against each other, wherever two serve the same point."""

from collections.abc import Iterator

import numpy as np
from mpmath import mpf

from stablecore._kernels.bindings import by_both, by_integral, by_ray, by_series
from stablecore._types import FloatArray
from stablecore._verify import gradients
from stablecore._verify.measure import TOLERANCE, scaled_error
from validation.check import Check
from validation.references.regions import Draw
from validation.references.standard import skew

# Decades of |x - zeta|. Inverse powers converge for alpha < 1 and powers for alpha > 1.
_RANGES = {"near zeta": (-14, 0), "in the tails": (0, 4), "far out": (4, 100)}
_DRAWS = 20_000
_FEWEST_ACCEPTED = 1000
_Case = tuple[float, float, float]


def _logs(logpdf: float, logit: float) -> list[float]:
    """logpdf, logcdf and logsf."""
    return [logpdf, -np.logaddexp(0, -logit), -np.logaddexp(0, logit)]


def _points(name: str, decades: tuple[float, float], count: int) -> Iterator[_Case]:
    """Points of the support at which Zolotarev's integral is defined."""
    draw = Draw(name)
    for _ in range(count):
        alpha, beta = draw.hard_alpha(), draw.choice((draw.beta(), draw.hard_beta()))
        zeta = -float(skew(mpf(alpha), mpf(beta)))
        x = (0 if name == "in the body" else zeta) + draw.sign() * draw.decades(*decades)
        one_sided = alpha < 1 and abs(beta) == 1
        if not (alpha == 2 or x == zeta or (one_sided and beta * (x - zeta) < 0)):
            yield x, alpha, beta


def _check(name: str, cases: list[_Case], errors: FloatArray, tolerance: float) -> Check:
    return Check(
        name,
        bool(len(cases) >= _FEWEST_ACCEPTED and errors.max() <= tolerance),
        f"{len(cases)} points, worst scaled difference {errors.max():.1e} "
        f"at (x, alpha, beta) = {cases[errors.argmax()]}",
    )


def _series(name: str, points: list[_Case]) -> Check:
    sums = {case: summed for case in points if (summed := by_series(*case)) is not None}
    # Both start from the same rounded x - zeta, so nothing is forgiven for the slope.
    errors = scaled_error(
        [_logs(*summed) for summed in sums.values()], [_logs(*by_integral(*case)) for case in sums]
    )
    return _check(f"series and integral, {name}", list(sums), errors.max(axis=1), TOLERANCE)


def _ray(points: list[_Case]) -> Iterator[Check]:
    both = {case: by_ray(*case) for case in points}
    for k, name in enumerate(("log density", "logit")):
        sums = {case: value for case, pair in both.items() if (value := pair[k]) is not None}
        errors = scaled_error(list(sums.values()), [by_integral(*case)[k] for case in sums])
        yield _check(f"ray and integral, {name}", list(sums), errors, TOLERANCE)


def _derivatives(points: list[_Case]) -> Check:
    pairs = {case: pair for case in points if (pair := by_both(*case, False)) is not None}
    errors = gradients.gradient_error(*np.swapaxes(list(pairs.values()), 0, 1)).max(axis=1)
    return _check("derivatives by ray and by descent", list(pairs), errors, gradients.TOLERANCE)


def checks() -> Iterator[Check]:
    points = {name: list(_points(name, decades, _DRAWS)) for name, decades in _RANGES.items()}
    for name, cases in points.items():
        yield _series(name, cases)
    points["in the body"] = list(_points("in the body", (-1, 1.3), _DRAWS))
    everywhere = [case for cases in points.values() for case in cases]
    yield from _ray(everywhere)
    yield _derivatives([case for case in everywhere[::4] if case[1] >= 0.5])
