"""Stepping rates through time. Arrays are shaped (time, scenario)."""

import math

import numpy as np

from stochalm._support import LARGEST_SHOCK, Array, accumulate

# A heavy-tailed shock can overflow exp. These limits, far outside any market, keep a century of
# compound interest finite.
LOWEST_RATE = 1e-12
HIGHEST_RATE = 1e3


def started_at(start: float, shocks: Array) -> Array:
    """Room for a path with one more time than ``shocks`` has steps, the first filled in."""
    path = np.empty((len(shocks) + 1, shocks.shape[1]))
    path[0] = start
    return path


def autoregression(
    start: float,
    persistence: float,
    shocks: Array,
    *,
    scale: float = 1,
    drift: Array | float = 0,
    out: Array | None = None,
) -> Array:
    """The path of ``x[t + 1] = persistence * x[t] + drift[t] + scale * shocks[t]``."""
    path = started_at(start, shocks) if out is None else out
    path[0] = start
    for t, shock in enumerate(shocks):
        now = shock.clip(-LARGEST_SHOCK, LARGEST_SHOCK, out=path[t + 1])
        now *= scale
        now += drift[t] if isinstance(drift, np.ndarray) else drift
        now += persistence * path[t]
    return path


def grown(rates: Array, log_changes: Array) -> Array:
    """Positive rates times ``exp(log_changes)``, within the limits."""
    factors: Array = np.exp(log_changes.clip(-100, 100))
    return (rates * factors).clip(LOWEST_RATE, HIGHEST_RATE)


def running_total(steps: Array) -> Array:
    """Totals from 0 over time."""
    return accumulate(steps.T).T


def monthly_log_discounts(rates: Array) -> Array:
    """Minus the integral of a monthly short rate, by the trapezoid rule."""
    return running_total((rates[:-1] + rates[1:]) / -24)


def decay_integral(speed: float, time: Array | float) -> Array:
    """The integral of ``exp(-speed * s)`` for s from 0 to ``time``."""
    if speed < 1e-100:
        return np.array(time, dtype=np.float64)
    return np.asarray(-np.expm1(-speed * np.asarray(time)) / speed)


def end_weight(speed: float, step: float) -> float:
    """Given both ends of a step of a normal process that reverts to 0, the mean of its integral is
    this times their sum.
    """
    return float(decay_integral(speed, step)) / (1 + math.exp(-speed * step))
