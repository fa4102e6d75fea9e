"""The log-likelihood around one law, in coordinates that keep it close to quadratic."""

import math

import numpy as np

from stablecore._fit.constraints import (
    LOWEST_ALPHA,
    NAMES,
    Constraints,
    alpha_with_drift,
    loc_drift,
    peak_width,
)
from stablecore._stable import Stable
from stablecore._types import FloatArray, Parameterization

ALPHA, BETA, LOC, SCALE = range(4)

_INCREMENTS = np.array([1e-4, 1e-4, 1e-3, 1e-3])
_LEAST_INCREMENT = 1e-5


class Likelihood:
    """A function of (alpha, beta, location, log scale), the last two relative to ``origin``.

    The location is that of S0, unless alpha is small: the narrow peak then sits at the S1
    location, and beta could not move in S0 without throwing the peak off the data.
    """

    def __init__(self, data: FloatArray, constraints: Constraints, origin: Stable) -> None:
        self._constraints = constraints
        alpha = constraints.alpha or origin.alpha
        self._form: Parameterization = "S1" if max(alpha, origin.alpha) < 0.7 else "S0"
        origin = origin.to(self._form)
        beta = constraints.beta_at(alpha, origin.beta)
        scale = constraints.scale_at(alpha, beta, origin.scale)
        origin = Stable(alpha, beta, origin.loc, scale, parameterization=self._form)
        if constraints.loc is not None:
            self._form = constraints.loc_form
        self.centre = origin.loc if constraints.loc is None else constraints.loc
        self._deviations = data - self.centre
        self._scale = origin.scale
        self._width = peak_width(origin.alpha)
        self.free = np.array([name not in constraints.fixed for name in NAMES])
        self.lower = np.array([LOWEST_ALPHA, -1.0, -np.inf, -np.inf])
        self.upper = np.array([2.0, 1.0, np.inf, np.inf])
        self.reach = np.array([origin.alpha / 4, 0.5, 1 / self._width, 1 / origin.alpha])
        self.origin = np.array([origin.alpha, origin.beta, 0.0, 0.0])
        self._follower = _follower(constraints, origin)
        if self._follower is not None:
            self.free[[self._follower, LOC]] = False, True
            self.origin[LOC] = (origin.loc - self.centre) / (self._scale * self._width)

    def __call__(self, point: FloatArray) -> float:
        try:
            law = self.centred_law(point)
        except (ValueError, ArithmeticError):  # a derived parameter has left its range
            return -math.inf
        return float(law.logpdf(self._deviations).sum())

    def law(self, point: FloatArray) -> Stable:
        return self.centred_law(point) + self.centre

    def moved_by(self, point: FloatArray, distance: float) -> FloatArray:
        """``point`` with its law shifted along the data's axis."""
        moved = point.copy()
        moved[LOC] += distance / (self._scale * self._width)
        return moved

    def increments(self, point: FloatArray) -> FloatArray:
        # A tail's weight vanishes at a bound, and the likelihood may bend as its logarithm.
        room = np.minimum(self.upper - point, point - self.lower)
        increments: FloatArray = np.clip(room / 20, _LEAST_INCREMENT, _INCREMENTS) * self.free
        if point[ALPHA] == 2:
            increments[BETA] = 0
        return increments

    def centred_law(self, point: FloatArray) -> Stable:
        alpha, beta, loc, log_scale = point.tolist()
        beta = self._constraints.beta_at(alpha, beta)
        scale = self._constraints.scale_at(alpha, beta, self._scale * math.exp(log_scale))
        loc *= self._scale * self._width
        if self._follower is None:
            return Stable(alpha, beta, loc, scale, parameterization=self._form)
        if self._follower == BETA:
            beta = loc / loc_drift(alpha, scale)
        else:
            alpha = alpha_with_drift(loc, beta * scale)
        return Stable(alpha, beta, loc, scale, parameterization="S0")


def _follower(constraints: Constraints, law: Stable) -> int | None:
    """The parameter that gives its place as a variable to the S0 location, if any.

    Near alpha = 1 a fixed S1 location confines alpha and beta to a thin, curved valley. The S0
    location runs across that valley, and one of them can be recovered from it.
    """
    if constraints.loc is None or constraints.loc_form == "S0" or not 0 < abs(law.alpha - 1) < 0.15:
        return None
    if constraints.parameterization == "CMS" and constraints.fixed.keys() & {"beta", "scale"}:
        return None
    gap = (law.loc - constraints.loc) / law.scale
    if constraints.alpha is None and abs(gap) > 0.6 and 0 < 4 * abs(law.beta) < abs(gap):
        return ALPHA
    if constraints.beta is None and abs(gap) < 0.9 * abs(loc_drift(law.alpha, 1.0)):
        return BETA
    return None
