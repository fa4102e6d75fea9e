"""Fitting a shock law to a model's residuals."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

import stablecore as sc
from stochalm._support import Array, warn
from stochalm.shocks import Empirical, Normal, Shock, Stable, StudentT

ShockKind = Literal["stable", "normal", "student-t", "empirical"]
FitMethod = Literal["koutrouvelis", "ml", "mcculloch", "fama-roll"]


def fit_shock(
    residuals: Array,
    name: str,
    *,
    shocks: ShockKind,
    method: FitMethod,
    fixed: Mapping[str, float] | None,
) -> Shock:
    """The law for the field ``name``. ``method`` and ``fixed`` go to ``stablecore.fit``."""
    if np.ptp(residuals) < 1e-12:
        raise ValueError(f"cannot fit the {name}: its residuals are constant")
    if shocks == "stable":
        fitted = sc.fit(residuals, method, fixed=fixed)
        if not fitted.converged:
            warn(f"the {method} fit of the {name} did not converge")
        return Stable.model_validate(fitted.law)
    if fixed:
        raise ValueError(f"only stable shocks can have fixed parameters, not {shocks} ones")
    if shocks == "normal":
        return Normal(sd=float(residuals.std(ddof=1)))
    if shocks == "empirical":
        return Empirical(values=tuple(residuals))
    if shocks == "student-t":
        from scipy.stats import t

        df, loc, scale = t.fit(residuals)
        return StudentT(df=df, loc=loc, scale=scale)
    raise ValueError(f"shocks must be stable, normal, student-t or empirical, not {shocks!r}")
