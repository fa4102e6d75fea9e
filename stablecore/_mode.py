"""The mode, as the root of the derivative of a Chebyshev interpolant to the log density.

Comparing values could place a maximum to only half the digits. The interpolant is fitted on the
widest window that it resolves, where the curvature stands well above the kernel's rounding.
"""

import numpy as np
from numpy.polynomial import chebyshev

from stablecore._kernels.functions import Function, at_point

_NODES = chebyshev.chebpts1(33)
_RESOLVED = 4e-15  # the size of the last coefficients, relative to the values


def standard_mode(alpha: float, beta: float, s1: bool) -> float:
    """The mode of the law with location 0 and scale 1, which must lie within 3 of the origin."""
    centre, half_width = 0.0, 3.0
    while half_width > 1e-305:
        points = centre + half_width * _NODES
        values = np.array([at_point(Function.LOGPDF, x, alpha, beta, 0, 1, s1) for x in points])
        best = int(values.argmax())
        if np.isfinite(values).all():
            series = chebyshev.chebfit(_NODES, values - values[best], len(_NODES) - 1)
            noise = np.abs(series[-4:]).max()
            if noise < _RESOLVED * max(1.0, abs(values[best])):
                return centre + half_width * _peak(chebyshev.chebtrim(series, noise), _NODES[best])
        centre, half_width = float(points[best]), half_width / 2
    return centre


def _peak(series: np.ndarray, start: float) -> float:
    slope, curvature = chebyshev.chebder(series), chebyshev.chebder(series, 2)
    for _ in range(8):
        start -= chebyshev.chebval(start, slope) / chebyshev.chebval(start, curvature)
    return float(start)
