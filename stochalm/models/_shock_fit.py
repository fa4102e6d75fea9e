"""Fitting a shock law to a model's residuals."""

from collections.abc import Mapping

import numpy as np

from stochalm._support import Array
from stochalm._support.estimators import FitMethod as FitMethod
from stochalm.shocks import Shock
from stochalm.shocks._facts import fit_residuals
from stochalm.shocks._registry import law_named

#: The ``kind`` of any shock law, such as "stable", "normal", "student-t" or "empirical".
ShockKind = str


def fit_shock(
    residuals: Array,
    name: str,
    *,
    shocks: ShockKind,
    method: FitMethod,
    fixed: Mapping[str, float] | None,
) -> Shock:
    """The law for the field ``name``. ``method`` is the estimator of a stable law."""
    if np.ptp(residuals) < 1e-12:
        raise ValueError(f"cannot fit the {name}: its residuals are constant")
    return fit_residuals(law_named(shocks), residuals, method, fixed)
