"""Which columns of a table hold its dates, and how often its rows come."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from stochalm._tables._dates import Dates, is_date, parse_dates
from stochalm._tables._names import calendar_role, key
from stochalm._tables._numbered_dates import numbered_shape, parse_numbered_dates
from stochalm._tables._options import DateOrder

_DAYS_A_YEAR = 365.25


def sample(cells: Sequence[str], size: int = 200) -> list[str]:
    """The filled cells among some from the start and some from all along the column."""
    chosen = (
        cells if len(cells) <= 2 * size else [*cells[:size], *cells[size :: len(cells) // size]]
    )
    return [cell for cell in chosen if cell]


def date_columns(columns: Mapping[str, Sequence[str]]) -> list[str]:
    """The date column, or the year, month and day, or the date and the time of day."""
    samples = {name: sample(cells) for name, cells in columns.items()}
    spelled = [name for name, cells in samples.items() if 2 * sum(map(is_date, cells)) > len(cells)]
    if spelled:
        clocks = [
            name
            for name, cells in samples.items()
            if cells and all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell) for cell in cells)
        ]
        return [max(spelled, key=lambda name: len(set(samples[name]))), *clocks[:1]]
    named = [name for name in columns if calendar_role(name) and samples[name]]
    counters = [name for name in named if "1" in samples[name]]
    numbered = [name for name in named if name not in counters and numbered_shape(samples[name])]
    years = [name for name in numbered if calendar_role(name) == "year"]
    if full := [name for name in numbered if name not in years and len(columns) > 1]:
        return full[:1]
    if years:
        parts = [name for name in named if name not in numbered and key(name) != "day"]
        days = [name for name in named if key(name) == "day"]
        return [years[0], *parts[:1], *days[: len(parts[:1])]]
    first = next(iter(columns))
    return [first] if len(columns) > 1 and _counts_dates(samples[first][:200]) else []


def _counts_dates(cells: list[str]) -> bool:
    """Whether a first column with no telling name steps through years, months or days."""
    shape = numbered_shape(cells)
    if shape not in ("year", "compact") or len(cells) < 3 or not all(map(str.isdecimal, cells)):
        return False
    steps = np.diff(np.array(cells, dtype=float))
    return shape == "compact" or bool((steps == 1).all() or (steps == -1).all())


def read_dates(
    columns: Mapping[str, Sequence[str]], order: DateOrder | None, notes: list[str]
) -> Dates:
    """The dates in the columns that ``date_columns`` chose."""
    (_, first), *others = columns.items()
    shape = numbered_shape(sample(first))
    if not others and shape:
        return parse_numbered_dates(first, shape, notes)
    joint = " " if not shape else "-Q" if calendar_role(others[0][0]) == "quarter" else "-"
    cells = (
        [
            joint.join(part.removesuffix(".0").lstrip("Qq") for part in parts)
            for parts in zip(*columns.values(), strict=True)
        ]
        if others
        else first
    )
    return parse_dates(cells, order, notes)


def days_between(dates: Dates) -> NDArray[np.float64]:
    return np.asarray(np.diff(dates) / np.timedelta64(1, "D"))


def long_gaps(dates: Dates) -> NDArray[np.bool_]:
    """For each step between dates, whether it is longer than usual and than any holiday."""
    days = days_between(dates)
    return days > max(1.6 * float(np.median(days)), 7.0)


def periods_per_year(dates: Dates) -> float | None:
    """How many rows a year holds, or None if the dates are irregular or within a day."""
    if len(dates) < 2:
        return None
    days = days_between(dates)
    usual = float(np.median(days))
    if 0.9 < usual < 1.1:
        regular = days[~long_gaps(dates)]
        daily = len(regular) > 0.95 * len(days) and regular.min() > 0.9
        return float(round(_DAYS_A_YEAR / regular.mean())) if daily else None
    for periods in (52, 26, 12, 4, 2, 1):
        if np.mean(np.abs(days * periods / _DAYS_A_YEAR - 1) < 0.16) > 0.8:
            return float(periods)
    return None
