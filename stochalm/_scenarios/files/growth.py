"""An index that a file gives as each step's growth."""

from collections.abc import Callable

import numpy as np

from stochalm._support import Array

#: For each such unit, the growth factors of its values. Percentages are fractions by now.
GROWTH_UNITS: dict[str | None, Callable[[Array], Array]] = {
    "returns": lambda values: 1 + values,
    "percent-returns": lambda values: 1 + values,
    "log-returns": np.exp,
    "factors": lambda values: values,
}


def compounded(steps: Array, unit: str) -> Array:
    """The index from 1, given a row of steps for each scenario."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.insert(GROWTH_UNITS[unit](steps), 0, 1.0, axis=1).cumprod(axis=1)


def impossible_step(steps: Array, unit: str, name: str) -> tuple[int, int, str] | None:
    """The scenario and the step of the first loss of everything, or more, with the cause."""
    with np.errstate(over="ignore"):
        faulty = GROWTH_UNITS[unit](steps) <= 0
    if not faulty.any():
        return None
    scenario, step = np.argwhere(faulty)[0].tolist()
    other = "percent-returns" if unit == "returns" else "returns"
    cause = (
        f"{steps[scenario, step]:g} is not positive, as wealth and its factors are"
        if unit == "factors"
        else f"a return of {steps[scenario, step]:.0%} leaves nothing"
    )
    return scenario, step, f'{cause}; columns.{name} takes other units, such as "{other}"'
