"""What 1 paid at each time of a scenario is worth at time 0."""

import math

import numpy as np

from stochalm._curves import zero_prices
from stochalm._scenarios.scenarios import Scenarios
from stochalm._scenarios.yields import curve_series, curves_at
from stochalm._support import Array, accumulate, bounded_exp
from stochalm._support.arrays import SAFE_INDEX


def discount_factors(
    scenarios: Scenarios, *, rate: float | None = None, index: str | None = None
) -> Array:
    """Shaped (scenario, time), or as one row if they are the same in every scenario.

    They follow the growth of the series ``index`` if one is named, or else the effective yearly
    ``rate``. With neither they follow the path: its ``discount_factor`` series, or else a bond that
    lasts one step and is rolled over.
    """
    if index is not None:
        logs = accumulate(scenarios.log_changes(index))
        return bounded_exp(np.minimum(-logs, math.log(SAFE_INDEX)))
    if rate is not None:
        return (1 + rate) ** -scenarios.time[None, :]
    if "discount_factor" in scenarios:
        return scenarios["discount_factor"]
    if not (quotes := curve_series(scenarios)):
        raise ValueError(
            "discounting along the path needs interest rates, but the scenarios have only "
            + ", ".join(scenarios.names)
        )
    rolled = [np.ones(len(scenarios))]
    for step, term in enumerate(np.diff(scenarios.time)):
        bond = zero_prices(list(quotes.values()), curves_at(scenarios, quotes, step), term)
        rolled.append(rolled[-1] * bond[:, 0])
    return np.array(rolled).T
