"""Signs that a well-formed scenario file is in other units than those it is read in."""

from pathlib import Path

import numpy as np

from stochalm._scenarios.files.names import WEALTH, is_rate
from stochalm._scenarios.scenarios import Scenarios
from stochalm._support import Array, warn

_LONGEST_USUAL_YEARS = 100
_HIGHEST_USUAL_RATE = 0.25


def check_units(path: Path, block: Scenarios) -> None:
    """Refuse rates that must be percentages, and warn of what is only unlikely."""
    for name in filter(is_rate, block.names):
        start, usual = np.median(block[name][:, 0]), np.median(block[name])
        if start >= 1:
            raise ValueError(
                f"{path}: {name} starts at {start:g}, which looks like a percentage; rates are "
                "fractions, such as 0.05"
            )
        if (level := max(start, usual)) > _HIGHEST_USUAL_RATE:
            warn(
                f"{path}: {name} is about {level:.3g}, which is read as {level:.0%}. If the file "
                "holds percentages, divide them by 100."
            )
    end = block.time[-1]
    if end > _LONGEST_USUAL_YEARS and end % 12 == 0 and not (block.time % 1).any():
        warn(
            f"{path}: time runs to {end:g}, which is read as years. If it counts months, name the "
            "column 'month'."
        )
    # Few or short paths can look like this by chance.
    if WEALTH in block and min(block[WEALTH].shape) > 9 and look_like_factors(block[WEALTH]):
        warn(
            f"{path}: {WEALTH} is read as cumulative wealth, but it jumps about 1 as each step's "
            "growth factor would."
        )


def step_and_level(values: Array) -> tuple[float, float]:
    """The typical move of the logarithm in a step, and its typical distance from 0."""
    logs = np.log(np.maximum(values[:, 1:], np.finfo(float).tiny))
    return float(np.median(np.abs(np.diff(logs)))), float(np.median(np.abs(logs)))


def look_like_factors(values: Array) -> bool:
    """Growth factors jump about 1 by as much as they differ from it."""
    step, level = step_and_level(values)
    return step > 0.9 * level and level < 0.2
