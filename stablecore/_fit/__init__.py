"""Fitting a stable law to data."""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from stablecore._fit import notes
from stablecore._fit.estimator import Estimator, Method
from stablecore._fit.result import Fit
from stablecore._fit.sample import checked_sample, require_spread
from stablecore._types import Parameterization

__all__ = ["Fit", "fit"]


def fit(
    data: ArrayLike,
    method: Method = "ml",
    *,
    fixed: Mapping[str, float] | None = None,
    parameterization: Parameterization = "S1",
    K: int | None = None,
    L: int | None = None,
) -> Fit:
    """Fit a stable law to independent observations.

    ``method`` is "ml" (maximum likelihood), "koutrouvelis" (regression on the characteristic
    function), "mcculloch" (five quantiles) or "fama-roll" (quantiles, symmetric laws only).
    ``fixed`` holds any of alpha, beta, loc and scale at values given in ``parameterization``,
    which is also the form of the result. ``K`` and ``L`` are the numbers of frequencies in
    Koutrouvelis's two regressions; by default they follow his tables.

    Data that cannot be fitted raise ValueError. A RuntimeWarning reports a search that did not
    converge, or ties that make the likelihood unbounded.
    """
    estimator = Estimator.parse(method, {} if fixed is None else fixed, parameterization, K, L)
    values = checked_sample(data, estimator.fewest_values)
    ordered = np.sort(values)
    require_spread(ordered)
    law, converged = estimator(ordered)
    if not converged:
        warnings.warn(notes.NOT_CONVERGED, RuntimeWarning, stacklevel=2)
    if method == "ml":
        for note in notes.on_ties(ordered, estimator):
            warnings.warn(note, RuntimeWarning, stacklevel=2)
    return Fit(law, converged, values, estimator)
