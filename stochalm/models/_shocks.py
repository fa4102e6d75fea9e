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


def centre_beyond(shock: Shock, limit: float) -> float:
    """The law's median if it is this far from 0, and otherwise 0.

    A skewed stable law's ``loc`` can be far from its mass, and its median takes work to find.
    """
    if abs(getattr(shock, "loc", limit)) < limit:
        return 0.0
    median = float(shock.ppf(np.array([0.5]))[0])
    return median if abs(median) >= limit else 0.0


def highest_drift(periods_per_year: int) -> float:
    """A period's drift beyond this is more likely in percent: 0.5 a year, or 0.17 a month."""
    return min(0.5, 2 / periods_per_year)


def check_carries_scale(shock: Shock, name: str, periods_per_year: int = 1) -> bool:
    """Whether a shock that is itself a proportional change seems in fractions. If not, warn."""
    if (size := law_facts(shock).size) >= 1:
        warn(
            f"{name} has a scale of {size:.3g}, so a typical change is {size:.0%}; "
            "scales are fractions, and one left out is 1"
        )
    elif centre := centre_beyond(shock, highest_drift(periods_per_year)):
        warn(
            f"{name} is centred on {centre:.3g}, so a typical change is {centre:.0%}; its loc is a "
            f"fraction, so {centre:.3g}% is {centre / 100:.3g}"
        )
    else:
        return True
    return False


def check_is_standard(shock: Shock, volatility: float) -> None:
    """For a shock that the model multiplies by ``volatility``."""
    if 0 < (size := law_facts(shock).size) < _SMALLEST_STANDARD and 0 < volatility < 1:
        warn(
            f"shock has a scale of {size:.3g}, which this model multiplies by its own volatility "
            f"of {volatility:g}; for that volatility, give a law with a scale near 1"
        )
    elif volatility > 0 and (centre := centre_beyond(shock, max(size, 1) / 2)):
        warn(
            f"shock is centred on {centre:.3g}, which this model multiplies by its own volatility "
            "and adds to every step; give a law with a loc of 0, and the drift in the model's own "
            "parameters, as a fraction"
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
