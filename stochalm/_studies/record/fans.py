"""The spread of a run's scenarios through time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stochalm._curves import rate_maturities
from stochalm._engine import Result
from stochalm._scenarios import Scenarios
from stochalm._studies.record.plain_scenarios import plain_scenarios
from stochalm._support import Array, Quantity
from stochalm.products import Product

LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)


@dataclass(frozen=True)
class Fan:
    """The ``quantiles`` of one series, shaped (level, time)."""

    quantity: Quantity
    time: Array
    quantiles: Array

    @classmethod
    def of(cls, scenarios: Scenarios, name: str, values: Array | None = None) -> "Fan":
        """The fan of a series, or of ``values`` on the same grid and in the same unit."""
        values = scenarios[name] if values is None else values
        quantiles = np.quantile(values.clip(-1e300, 1e300), LEVELS, axis=0)
        return cls(scenarios.quantity(name), scenarios.time, quantiles)


def main_series(scenarios: Scenarios) -> list[str]:
    """The longest yield, or else the first series."""
    return list(rate_maturities(scenarios.names))[-1:] or list(scenarios.names[:1])


def series_read(product: Product, scenarios: Scenarios) -> Sequence[str]:
    """The series that the product names, or else the main one."""
    return product.required_series() or main_series(scenarios)


def fans(result: Result) -> dict[str, Fan]:
    """A fan of each series that the product reads, from equally likely scenarios."""
    parts: dict[str, list[Array]] = {}
    for block in plain_scenarios(result):
        for name in series_read(result.product, block):
            parts.setdefault(name, []).append(block[name])
    return {name: Fan.of(block, name, np.vstack(rows)) for name, rows in parts.items()}
