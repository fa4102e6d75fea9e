"""Figures as text, with the digits that a reader needs."""

import math
from collections.abc import Callable, Iterable

from stochalm._measures import Estimate
from stochalm._report.document import Cell

Writer = Callable[[float], str]

_LARGEST_IN_FULL = 1e13
_MOST_DECIMALS = 6


def number_writer(
    unit: str, values: Iterable[float], *, digits: int = 3, spread: float = 10
) -> Writer:
    """A way to write ``values`` alike, in which the least of them keeps about ``digits`` digits.

    A value below the greatest over ``spread`` keeps fewer. Fractions become percentages,
    and whole numbers have no decimals.
    """
    factor, sign = (100, "%") if unit == "fraction" else (1, "")
    sizes = [abs(factor * x) for x in values if x and math.isfinite(x)]
    decimals = 0
    if sizes and (sign or any(size % 1 for size in sizes)):
        # A value that is tiny beside the others does not set the digits for them all.
        least = max(min(sizes), max(sizes) / spread)
        decimals = min(max(digits - 1 - math.floor(math.log10(least)), 0), _MOST_DECIMALS)

    def write(value: float) -> str:
        if math.isnan(value):
            return "undefined"
        if math.isinf(value):
            return "infinite" if value > 0 else "-infinite"
        value *= factor
        if abs(value) >= _LARGEST_IN_FULL:
            return f"{value:.3g}{sign}"
        return f"{value:z,.{decimals}f}{sign}"

    return write


def estimate_writer(unit: str, estimates: Iterable[Estimate]) -> Writer:
    """A writer for ``estimates`` that lets the interval about a value of zero be seen."""
    values = [each.value or each.high or each.low for each in estimates]
    # Simulation supports no fourth digit, so a small estimate adds none to the others.
    return number_writer(unit, values, spread=1)


def estimate_cell(estimate: Estimate, write: Writer) -> Cell:
    """The value, with its interval as the detail unless it is certain."""
    certain = estimate.low == estimate.high
    return Cell(write(estimate.value), "" if certain else interval(estimate, write))


def interval(estimate: Estimate, write: Writer) -> str:
    """The ends of an interval in words, which leave out an end that is open."""
    low, high = estimate.low, estimate.high
    if math.isinf(low) and math.isinf(high):
        return "unbounded"
    if math.isinf(low) or math.isinf(high):
        return f"{write(high)} or less" if math.isinf(low) else f"{write(low)} or more"
    return f"{write(low)} to {write(high)}"


def tick(unit: str, value: float) -> str:
    """A short label for an axis: 2.5%, or 12m for twelve million."""
    if unit == "fraction":
        return f"{100 * value:z,.6g}%"
    for size, suffix in ((1e9, "bn"), (1e6, "m")):
        if size <= abs(value) < 1e3 * 1e9:
            return f"{value / size:.4g}{suffix}"
    return f"{value:z,.6g}"


def listed(items: Iterable[str]) -> str:
    """The items as in a sentence: "a, b and c"."""
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last
