"""The compiled series against the compiled integral, wherever a series is accepted."""

from collections.abc import Iterator

import numpy as np
from mpmath import mpf

from stablecore._kernels.standard import by_integral, by_series
from stablecore._verify.measure import TOLERANCE, scaled_error
from validation.check import Check
from validation.references.regions import Draw
from validation.references.standard import skew

# Decades of |x - zeta|. Inverse powers converge for alpha < 1 and powers for alpha > 1.
_RANGES = {"near zeta": (-14, 0), "in the tails": (0, 4), "far out": (4, 100)}
_DRAWS = 20_000
_FEWEST_ACCEPTED = 1000


def _logs(logpdf: float, logit: float) -> list[float]:
    """logpdf, logcdf and logsf."""
    return [logpdf, -np.logaddexp(0, -logit), -np.logaddexp(0, logit)]


def checks() -> Iterator[Check]:
    for name, decades in _RANGES.items():
        draw, cases, series, integral = Draw(name), [], [], []
        for _ in range(_DRAWS):
            alpha, beta = draw.hard_alpha(), draw.choice((draw.beta(), draw.hard_beta()))
            zeta = -float(skew(mpf(alpha), mpf(beta)))
            x = zeta + draw.sign() * draw.decades(*decades)
            one_sided = alpha < 1 and abs(beta) == 1
            if alpha == 2 or x == zeta or (one_sided and beta * (x - zeta) < 0):
                continue
            if (summed := by_series(x, alpha, beta)) is not None:
                cases.append((x, alpha, beta))
                series.append(_logs(*summed))
                integral.append(_logs(*by_integral(x, alpha, beta)))
        # Both start from the same rounded x - zeta, so nothing is forgiven for the slope.
        errors = scaled_error(series, integral).max(axis=1)
        yield Check(
            name,
            bool(len(cases) >= _FEWEST_ACCEPTED and errors.max() <= TOLERANCE),
            f"{len(cases)} points, worst scaled difference {errors.max():.1e} "
            f"at (x, alpha, beta) = {cases[errors.argmax()]}",
        )
