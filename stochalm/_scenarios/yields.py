"""The series of a scenario set that make up its yield curve."""

from collections.abc import Collection

import numpy as np

from stochalm._curves import convert, rate_maturities
from stochalm._scenarios.scenarios import Scenarios
from stochalm._support import Array

SHORT_RATE = "short_rate"
BILL = 0.25  # A bill rate of up to this term stands for any shorter one.


def yield_series(scenarios: Scenarios) -> dict[str, float]:
    """The yields with their maturities, shortest first, or else the short rate at maturity 0."""
    maturities = rate_maturities(scenarios.names)
    if not maturities and SHORT_RATE in scenarios:
        maturities = {SHORT_RATE: 0.0}
    for name in maturities:
        if (start := np.abs(scenarios[name][:, 0]).max(initial=0)) >= 1:
            raise ValueError(
                f"{name} starts at {start:g}, which looks like a percentage; rates are fractions"
            )
    return maturities


def curve_series(scenarios: Scenarios) -> dict[str, float]:
    """The yields with their maturities, after the short rate if no bill rate stands for it."""
    maturities = yield_series(scenarios)
    if SHORT_RATE not in scenarios or min(maturities.values()) <= BILL:
        return maturities
    return yield_series(Scenarios(scenarios.time, {SHORT_RATE: scenarios[SHORT_RATE]})) | maturities


def curves_at(scenarios: Scenarios, names: Collection[str], step: int) -> Array:
    """The ``curve_series`` at one time as bond-equivalent yields, shaped (scenario, maturity)."""
    yields = np.stack([scenarios[name][:, step] for name in names], axis=-1)
    if SHORT_RATE in names:
        yields[:, 0] = convert(yields[:, 0], "continuous", "bond-equivalent")
    return yields
