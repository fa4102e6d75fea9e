"""The log-likelihood around one law, in coordinates that keep it close to quadratic."""

import math

import numpy as np

from stablecore._fit.constraints import LOWEST_ALPHA, NAMES, Constraints, loc_drift, peak_width
from stablecore._stable import Stable
from stablecore._types import FloatArray, Parameterization

ALPHA, BETA, LOC, SCALE = range(4)

_INCREMENT = 1e-4


class Likelihood:
    """A function of (alpha, beta, location, log scale), the last two relative to ``origin``.

    The location is that of S0, unless alpha is small: the narrow peak then sits at the S1
    location, and beta could not move in S0 without throwing the peak off the data.
    """

    def __init__(self, data: FloatArray, constraints: Constraints, origin: Stable) -> None:
        self._constraints = constraints
        self._form: Parameterization = "S1" if origin.alpha < 0.7 else "S0"
        if constraints.loc is not None:
            self._form = constraints.loc_form
        origin = origin.to(self._form)
        self.centre = origin.loc if constraints.loc is None else constraints.loc
        self._deviations = data - self.centre
        self._scale = origin.scale
        self._width = peak_width(origin.alpha)
        self.free = np.array([name not in constraints.fixed for name in NAMES])
        self.lower = np.array([LOWEST_ALPHA, -1.0, -np.inf, -np.inf])
        self.upper = np.array([2.0, 1.0, np.inf, np.inf])
        self.reach = np.array([origin.alpha / 4, 0.5, 1 / self._width, 1 / origin.alpha])
        self.origin = np.array([origin.alpha, origin.beta, 0.0, 0.0])
        # Near alpha = 1 a fixed S1 location confines beta to a thin valley. The S0 location
        # runs across that valley, and takes beta's place as the variable.
        self._beta_follows_loc = (
            self._form == "S1"
            and self.free[:3].tolist() == [True, True, False]
            and 0 < abs(origin.alpha - 1) < 0.15
            and abs(origin.beta) < 0.6
        )
        if self._beta_follows_loc:
            self.free[[BETA, LOC]] = False, True
            self.origin[LOC] = origin.beta * loc_drift(origin.alpha, 1.0) / self._width

    def __call__(self, point: FloatArray) -> float:
        try:
            law = self.centred_law(point)
        except ValueError:  # a step has taken a derived parameter out of its range
            return -math.inf
        return float(law.logpdf(self._deviations).sum())

    def law(self, point: FloatArray) -> Stable:
        return self.centred_law(point) + self.centre

    def moved_by(self, point: FloatArray, distance: float) -> FloatArray:
        """``point`` with its law shifted along the data's axis."""
        return point + np.eye(4)[LOC] * distance / (self._scale * self._width)

    def increments(self, point: FloatArray) -> FloatArray:
        increments = np.array([_INCREMENT, _INCREMENT, 10 * _INCREMENT, 10 * _INCREMENT])
        # A tail's weight vanishes at a bound, and the likelihood may bend as its logarithm.
        room = np.minimum(self.upper - point, point - self.lower)
        increments = np.clip(room / 20, _INCREMENT / 10, increments) * self.free
        if point[ALPHA] == 2:
            increments[BETA] = 0
        return increments

    def centred_law(self, point: FloatArray) -> Stable:
        alpha, beta, loc, log_scale = point.tolist()
        beta = self._constraints.beta_at(alpha, beta)
        scale = self._constraints.scale_at(alpha, beta, self._scale * math.exp(log_scale))
        loc *= self._scale * self._width
        if self._beta_follows_loc:
            return Stable(alpha, loc / loc_drift(alpha, scale), loc, scale, parameterization="S0")
        return Stable(alpha, beta, loc, scale, parameterization=self._form)
