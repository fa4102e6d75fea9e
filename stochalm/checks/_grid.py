"""The even time grid on which scenarios are judged."""

import math
from contextlib import suppress

from stochalm._scenarios import Scenarios

#: The steps that the checks know, by their number in a year.
PERIODS = {12: "monthly", 4: "quarterly", 2: "half-yearly", 1: "yearly"}


def whole_years(scenarios: Scenarios) -> int:
    """The horizon, less any part of a year."""
    years = math.floor(float(scenarios.time[-1]) + 1e-3)
    if years < 1:
        raise ValueError(f"the scenarios last {scenarios.time[-1]:g} years; at least 1 is needed")
    return years


def on_finest_grid(scenarios: Scenarios) -> tuple[Scenarios, int]:
    """The whole years of the scenarios at the shortest step they have, and its number a year."""
    years = whole_years(scenarios)
    *finer, yearly = PERIODS
    for per_year in finer:
        with suppress(ValueError):
            return scenarios.on_grid(years, per_year), per_year
    return scenarios.on_grid(years), yearly
