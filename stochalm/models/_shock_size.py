"""Warnings about a shock law in the wrong units, which would otherwise run without complaint."""

from stochalm._support import warn
from stochalm.shocks import Shock
from stochalm.shocks._facts import law_facts

# A standard shock has a size near 1, and a year's change in a log rate or index one near 0.2.
_SMALLEST_STANDARD = 0.3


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
