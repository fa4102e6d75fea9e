"""The series of a scenario set that make up its yield curve."""

import numpy as np

from stochalm._curves import rate_maturities
from stochalm._scenarios.scenarios import Scenarios


def yield_series(scenarios: Scenarios) -> dict[str, float]:
    """The yields with their maturities, shortest first, or else the short rate at maturity 0."""
    maturities = rate_maturities(scenarios.names)
    if not maturities and "short_rate" in scenarios:
        maturities = {"short_rate": 0.0}
    for name in maturities:
        if (start := np.abs(scenarios[name][:, 0]).max(initial=0)) >= 1:
            raise ValueError(
                f"{name} starts at {start:g}, which looks like a percentage; rates are fractions"
            )
    return maturities
