"""Tables of calibration points: the bundled standards, and users' own."""

import os
from pathlib import Path
from typing import NamedTuple, Unpack

import numpy as np

from stochalm._tables import InputTable, ReadOptions, TableField, read_fields

#: The file of each bundled standard, and the caution that goes with any comparison to it.
STANDARDS = {
    "academy-2005": (
        Path(__file__).with_name("academy_2005.csv"),
        "The points are those for US equity in the American Academy of Actuaries' C-3 Phase II "
        "report of June 2005. Later rules prescribe other scenarios, and meeting these points "
        "shows no conformity with any regulation.",
    )
}
MOST_POINTS = 1_000
_FIELDS = {
    "years": TableField(("years", "year", "horizon"), "years", (0, 50), required=True),
    "probability": TableField(("probability", "quantile"), "rate", required=True),
    "limit": TableField(
        ("limit", "calibration point", "point", "wealth factor"), "rate", required=True
    ),
}
_HIGHEST_USUAL_GROWTH = 1.2


class Point(NamedTuple):
    """A limit on a quantile of what 1 grows to in so many years."""

    years: float
    probability: float
    limit: float


def read_points(source: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> list[Point]:
    """A bundled standard, or a table with the columns years, probability and limit."""
    if source in STANDARDS:
        source, options = STANDARDS[str(source)][0], options | {"decimal": None}
    elif not Path(source).exists():
        raise ValueError(
            f"the calibration points {source} are neither a file nor one of {', '.join(STANDARDS)}"
        )
    table = InputTable.read(source, **options)
    if not 1 <= len(table) <= MOST_POINTS:
        raise ValueError(f"{source} must have from 1 to {MOST_POINTS:,} points, not {len(table):,}")
    readings = read_fields(table, _FIELDS)
    names = [source.name for source, _ in readings]
    years, chances, limits = (np.asarray(values, dtype=float) for _, values in readings)
    for name, wrong, cause in (
        (names[0], ~(years > 0), "must be positive"),
        (names[1], ~((chances > 0) & (chances < 1)), "must be a fraction, as in 0.025 for 2.5%"),
        (names[1], chances == 0.5, "the median is in neither tail, so the limit has no side"),
        (names[2], ~(limits > 0), "must be what 1 grows to, as in 0.78 for a fall of 22%"),
    ):
        if wrong.any():
            raise table.error(int(wrong.argmax()), name, cause)
    # Almost any model meets such a point.
    is_high = np.log(limits) > years * np.log(_HIGHEST_USUAL_GROWTH)
    if (idle := np.where(chances < 0.5, is_high, limits < 1)).any():
        at = int(idle.argmax())
        table.note(
            f"Read the limit in row {table.grid.rows[at]} as 1 growing to {limits[at]:g}; it is "
            "not a return or a percentage, so 0.78 is a fall of 22% and 1.42 a rise of 42%."
        )
    table.warn()
    return list(map(Point, years.tolist(), chances.tolist(), limits.tolist()))
