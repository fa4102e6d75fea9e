"""The stylised facts of each path. Scenarios and histories go through the same functions."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from stochalm._support import Array
from stochalm.checks import _statistics as statistics
from stochalm.checks._grid import PERIODS

Unit = Literal["share", "rate", "number"]

_FEWEST_CHANGES = 5
_FEWEST_FOR_HURST = 20
_LONG_HORIZON = 5


class PathFact(NamedTuple):
    """A statistic, with one value for each path."""

    series: str
    statistic: str
    unit: Unit
    values: Array


class Steps(NamedTuple):
    """The paths' own steps in a year, and those at which to measure changes."""

    per_year: int
    wanted: Sequence[int]

    def changes(self, levels: Array) -> Iterator[tuple[int, Array]]:
        """The changes at each wanted step that the paths have, if there are enough of them."""
        for per_year in self.wanted:
            if self.per_year % per_year == 0:
                changes = np.diff(levels[:, :: self.per_year // per_year])
                if changes.shape[1] >= _FEWEST_CHANGES:
                    yield per_year, changes


def rate_facts(
    rates: Mapping[str, Array],
    steps: Steps,
    *,
    ends: Sequence[str],
    bands: Sequence[float],
    relative: Container[str],
) -> Iterator[PathFact]:
    """Volatility at every maturity, and the other facts at the ``ends`` of the curve.

    Changes are in the logarithm of the ``relative`` rates, and otherwise in the rate itself.
    """
    for name, rate in rates.items():
        (levels,), kind = _measured([rate], name in relative)
        if name not in ends:
            yield from _volatilities(name, levels, steps._replace(wanted=[1]), kind)
            continue
        yield PathFact(name, "mean level", "rate", rate[:, 1:].mean(axis=1))
        yield from _time_in_bands(name, rate[:, 1:], bands)
        yield from change_facts(name, levels, steps, kind)
        for per_year, changes in Steps(steps.per_year, [1]).changes(rate):
            if name in relative:
                values = statistics.volatility(rate[:, :: steps.per_year], 1, per_year)
                yield PathFact(name, "volatility of yearly changes", "rate", values)
            values = statistics.correlation(rate[:, :: steps.per_year][:, :-1], np.abs(changes))
            yield PathFact(name, "correlation of level and size of yearly change", "number", values)

    if len(ends) == 2 and all(name in rates for name in ends):
        short, long = ends
        pair = f"{short} and {long}"
        slope = (rates[long] - rates[short])[:, 1:]
        yield PathFact(pair, "time inverted", "share", (slope < 0).mean(axis=1))
        yield PathFact(pair, "mean slope", "rate", slope.mean(axis=1))
        values = statistics.correlation(rates[short], rates[long])
        yield PathFact(pair, "correlation of levels", "number", values)
        measured, kind = _measured([rates[short], rates[long]], all(n in relative for n in ends))
        both = zip(*map(steps.changes, measured), strict=True)
        for (per_year, first), (_, second) in both:
            values = statistics.correlation(first, second)
            yield PathFact(pair, f"correlation of {PERIODS[per_year]} {kind}", "number", values)


def _measured(rates: list[Array], relative: bool) -> tuple[list[Array], str]:
    """The levels whose changes are measured, and the words for those changes."""
    return ([np.log(rate) for rate in rates], "log changes") if relative else (rates, "changes")


def index_facts(name: str, logs: Array, steps: Steps) -> Iterator[PathFact]:
    """The facts of an index, from its logarithm."""
    yearly = np.diff(logs[:, :: steps.per_year])
    yield PathFact(name, "mean yearly log return", "rate", yearly.mean(axis=1))
    yield PathFact(name, "years with a loss", "share", (yearly < 0).mean(axis=1))
    falls = (yearly < np.log(0.7)).mean(axis=1)
    yield PathFact(name, "years with a loss of over 30%", "share", falls)
    yield from change_facts(name, logs, steps, "log returns")


def change_facts(name: str, levels: Array, steps: Steps, kind: str) -> Iterator[PathFact]:
    """Volatility by horizon, and the shape and memory of the changes."""
    from stablecore.diagnostics import hurst_exponent

    yield from _volatilities(name, levels, steps, kind)
    yearly = levels[:, :: steps.per_year]
    if yearly.shape[1] > 2 * _LONG_HORIZON:
        values = statistics.volatility(yearly, _LONG_HORIZON, 1)
        yield PathFact(name, f"volatility of {_LONG_HORIZON}-year {kind}", "rate", values)
    for per_year, changes in steps.changes(levels):
        found = {
            "skewness": statistics.skewness(changes),
            "excess kurtosis": statistics.excess_kurtosis(changes),
            "autocorrelation": statistics.autocorrelation(changes, 1),
            "autocorrelation of the size": statistics.autocorrelation(np.abs(changes), 1),
        }
        if per_year == 12:  # Becker found rates to turn back after half a year.
            found["lag-6 autocorrelation"] = statistics.autocorrelation(changes, 6)
        if changes.shape[1] >= _FEWEST_FOR_HURST:
            found["Hurst exponent"] = hurst_exponent(statistics.standardised(changes))
        for statistic, values in found.items():
            yield PathFact(name, f"{statistic} of {PERIODS[per_year]} {kind}", "number", values)


def _volatilities(name: str, levels: Array, steps: Steps, kind: str) -> Iterator[PathFact]:
    for per_year, _ in steps.changes(levels):
        values = statistics.volatility(levels[:, :: steps.per_year // per_year], 1, per_year)
        yield PathFact(name, f"volatility of {PERIODS[per_year]} {kind}", "rate", values)


def _time_in_bands(name: str, rate: Array, bands: Sequence[float]) -> Iterator[PathFact]:
    edges = [f"{100 * edge:g}%" for edge in bands]
    labels = [f"below {edges[0]}", *(f"from {a} to {b}" for a, b in pairwise(edges))]
    below = [0.0, *((rate < edge).mean(axis=1) for edge in bands), 1.0]
    for label, (low, high) in zip([*labels, f"from {edges[-1]} up"], pairwise(below), strict=True):
        yield PathFact(name, f"time {label}", "share", np.subtract(high, low))
