"""A model's shock laws: fitting them to its residuals, and warning of ones in the wrong units."""

from collections.abc import Mapping

import numpy as np

from stochalm._support import Array, warn
from stochalm._support.estimators import FitMethod as FitMethod
from stochalm.shocks import Shock
from stochalm.shocks._facts import fit_residuals, law_facts
from stochalm.shocks._registry import law_named

# A standard shock has a size near 1, and a year's change in a log rate or index one near 0.2.
_SMALLEST_STANDARD = 0.3
#: The ``kind`` of any shock law, such as "stable", "normal", "student-t" or "empirical".
ShockKind = str


def check_carries_scale(shock: Shock, name: str) -> None:
    """For a shock that is itself a proportional change."""
    if (size := law_facts(shock).size) >= 1:
        warn(
            f"{name} has a scale of {size:.3g}, so a typical change is {size:.0%}; "
            "scales are fractions, and one left out is 1"
        )


def check_is_standard(shock: Shock, volatility: float) -> None:
    """For a shock that the model multiplies by ``volatility``."""
    if 0 < (size := law_facts(shock).size) < _SMALLEST_STANDARD and 0 < volatility < 1:
        warn(
            f"shock has a scale of {size:.3g}, which this model multiplies by its own volatility "
            f"of {volatility:g}; for that volatility, give a law with a scale near 1"
        )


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
