"""Normal-theory errors and intervals from the observed information at a maximum."""

import math

import numpy as np

from stablecore._fit.constraints import NAMES, Constraints, parameters
from stablecore._fit.likelihood import Likelihood
from stablecore._fit.newton import derivatives
from stablecore._stable import Stable
from stablecore._types import FloatArray


class Information:
    """The covariance of the estimates. Parameters on a bound are treated as known."""

    def __init__(self, ordered: FloatArray, constraints: Constraints, law: Stable) -> None:
        self._form = law.parameterization
        self._surface = surface = Likelihood(ordered, constraints, law)
        point = surface.origin
        varied = surface.increments(point) > 0
        inside = varied & (surface.lower < point) & (point < surface.upper)
        curvature = derivatives(surface, point, surface(point))[1][np.ix_(inside, inside)]
        self._covariance = np.zeros((4, 4))
        self._covariance[np.ix_(inside, inside)] = _inverse(curvature)
        self._spread = np.sqrt(np.diag(self._covariance))
        self._interior = bool((inside == surface.free).all())

    def stderr(self) -> dict[str, float]:
        """By the delta method, in the form that the law was given in."""
        if np.isnan(self._spread).any():
            return dict.fromkeys(NAMES, math.nan)
        jacobian = self._jacobian(self._surface.origin)
        units = np.abs(jacobian).max(axis=1) + 1e-300  # squares of extreme scales would overflow
        jacobian /= units[:, None]
        errors = units * np.sqrt(np.diag(jacobian @ self._covariance @ jacobian.T))
        return dict(zip(NAMES, errors.tolist(), strict=True))

    def holds(self, z: float) -> bool:
        """Whether the region of ``z`` standard errors lies within the parameter space."""
        surface = self._surface
        room = np.minimum(surface.upper - surface.origin, surface.origin - surface.lower)
        return self._interior and bool((z * self._spread <= room).all())

    def interval(self, name: str, z: float) -> tuple[float, float]:
        """The range of a parameter over that region.

        For alpha, beta, the S0 location and the log of the scale this is the estimate give or take
        z errors. The S1 location is far from linear in those, and gets a lopsided interval.
        """
        row = NAMES.index(name)
        values = []
        for side in (-z, z):
            point = self._surface.origin
            for _ in range(5):
                gradient = self._jacobian(point)[row]
                gradient /= np.abs(gradient).max()
                direction = self._covariance @ gradient
                point = self._surface.origin + side * direction / math.sqrt(gradient @ direction)
                values.append(self._parameters(point).item(row))
        shift = self._surface.centre if name == "loc" else 0.0
        return min(values) + shift, max(values) + shift

    def _parameters(self, point: FloatArray) -> FloatArray:
        law = self._surface.centred_law(point).to(self._form)
        return np.array(list(parameters(law).values()))

    def _jacobian(self, point: FloatArray) -> FloatArray:
        here = self._parameters(point)
        jacobian = np.zeros((4, 4))
        for i in np.flatnonzero(self._spread):
            step = 1e-5 * self._spread[i]
            if point[i] + step > self._surface.upper[i]:
                step = -step
            jacobian[:, i] = (self._parameters(point + step * np.eye(4)[i]) - here) / step
        return jacobian


def _inverse(information: FloatArray) -> FloatArray:
    """NaN unless the matrix is positive definite, as it is at a proper maximum."""
    if np.isfinite(information).all():
        try:
            inverse_root = np.linalg.inv(np.linalg.cholesky(information))
        except np.linalg.LinAlgError:
            pass
        else:
            return np.asarray(inverse_root.T @ inverse_root, dtype=np.float64)
    return np.full_like(information, np.nan)
