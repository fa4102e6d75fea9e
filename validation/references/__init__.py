"""Reference values of the stable law from mpmath, by two routes that share no formula.

The modules named ``tempered`` do the same for the tempered stable law, along two contours.
``python -m validation.references`` makes the tables stored here.
"""

from collections.abc import Callable
from pathlib import Path

from mpmath import mp, mpf

from validation.references.fourier import fourier
from validation.references.standard import Values, standardise
from validation.references.zolotarev import zolotarev

TABLES = Path(__file__).parent
ROUTES: dict[str, Callable[[mpf, mpf, mpf], Values]] = {"zolotarev": zolotarev, "fourier": fourier}


def evaluate(
    x: float,
    alpha: float,
    beta: float = 0.0,
    loc: float = 0.0,
    scale: float = 1.0,
    *,
    parameterization: str = "S1",
    route: str = "fourier",
) -> Values:
    """logpdf, logcdf, logsf and the slope of logpdf at one point, to 18 digits or more."""
    y = standardise(x, alpha, beta, loc, scale, parameterization)
    with mp.workprec(128):
        logpdf, logcdf, logsf, slope = ROUTES[route](y, mpf(alpha), mpf(beta))
        return Values(logpdf - mp.log(scale), logcdf, logsf, slope / scale)
