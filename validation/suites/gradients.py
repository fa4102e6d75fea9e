"""``logpdf_gradient`` against the stored mpmath derivatives, and those against differences."""

from collections.abc import Iterator

import numpy as np
from mpmath import mp, mpf

import stablecore as sc
from stablecore._verify.gradients import TOLERANCE, GradientReference
from stablecore._verify.paths import worst_of
from validation.check import Check
from validation.references import TABLES
from validation.references.gradients import PARAMETERS, by_differences, gradient
from validation.references.modes import find_mode
from validation.references.regions import Point

# The promise covers the first band. The others are held to the same tolerance.
_BANDS = {"0.5 to 2": (0.5, 2.5), "0.1 to 0.5": (0.1, 0.5), "0.01 to 0.1": (0.01, 0.1)}
# Rows in S1 and S0, with beta = -1, with alpha = 1 and with alpha = 2.
_DIFFERENCED = (0, 1, 2, 28)
# The error at the mode is about 3e-15 over the width of the peak. This allows three times that.
_MODE_ROUNDING = 1e-14


def _second_route(references: list[GradientReference]) -> Check:
    gaps = []
    for index in _DIFFERENCED:
        stored = references[index]
        x, alpha, beta, loc, scale = stored.arguments
        point = Point(stored.parameterization, alpha, beta, x, loc, scale)
        for name, exact in zip(PARAMETERS[:2], stored.exact[1:], strict=False):
            gaps.append(abs(float(by_differences(point, name)) - exact) / max(1, abs(exact)))
    return Check(
        "the stored derivatives agree with differences of Zolotarev's integral",
        np.max(gaps) <= TOLERANCE,
        f"{len(gaps)} derivatives in alpha and beta, to {np.max(gaps):.0e}",
    )


def _at_the_mode(alpha: float) -> Check:
    """The derivative in loc is 0 there, so a narrow peak leaves its rounding uncovered."""
    point = Point("S1", alpha, 0.5, sc.Stable(alpha, 0.5).mode())
    arguments = (point.x, alpha, point.beta, point.loc, point.scale)
    exact = GradientReference("mode", "S1", arguments, tuple(map(float, gradient(point))))
    error = worst_of(exact.errors()).error
    with mp.workprec(200):
        width = float(find_mode(mpf(alpha), mpf(point.beta))[1])
    allowed = max(TOLERANCE, _MODE_ROUNDING / width)
    detail = f"error {error:.0e}, of {allowed:.0e} allowed for a peak {width:.0e} wide"
    return Check(f"at the mode, alpha {alpha}", error <= allowed, detail)


def checks() -> Iterator[Check]:
    references = GradientReference.read(TABLES / "gradients.csv")
    yield _second_route(references)
    for name, (low, high) in _BANDS.items():
        chosen = [point for point in references if low <= point.arguments[1] < high]
        worst = worst_of(case for point in chosen for case in point.errors())
        passed = worst.error <= TOLERANCE
        detail = f"{len(chosen)} points, worst error {worst.error:.1e}"
        detail += f" ({worst.path})" if passed else f" ({worst.call}, {worst.path})"
        yield Check(f"alpha from {name}", passed, detail)
    yield from map(_at_the_mode, (0.5, 0.2, 0.15, 0.1))
