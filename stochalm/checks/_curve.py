"""The series that the checks read as a yield curve."""

from stochalm._scenarios import Scenarios
from stochalm._scenarios.yields import yield_series

SHORT_RATE = "short_rate"
BILL = 0.25  # A bill rate of up to this term stands for any shorter one.


def curve_series(scenarios: Scenarios) -> dict[str, float]:
    """The yields with their maturities, after the short rate if no bill rate stands for it."""
    maturities = yield_series(scenarios)
    if SHORT_RATE not in scenarios or min(maturities.values()) <= BILL:
        return maturities
    return yield_series(Scenarios(scenarios.time, {SHORT_RATE: scenarios[SHORT_RATE]})) | maturities
