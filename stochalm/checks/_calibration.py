"""Whether the tails of an equity index are at least as wide as a table of points asks."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from stochalm._engine import simulate_blocks
from stochalm._engine.blocks import DEFAULT_SCENARIOS, generate
from stochalm._engine.memory import require_memory
from stochalm._measures import Sample
from stochalm._scenarios import Scenarios, ScenarioSource
from stochalm._support import Array, warn, whole_number
from stochalm._tables import ReadOptions
from stochalm.checks._calibration_points import Point, read_points
from stochalm.checks._history import INDEX
from stochalm.models import Model
from stochalm.shocks._streams import BLOCK_SIZE, Streams

# Files often round a month to 0.0833 years.
_HORIZON_TOLERANCE = 1e-3


@dataclass(frozen=True)
class CalibrationPoint:
    """A limit on a quantile of what 1 grows to, beside the scenarios' own quantile.

    Attributes
    ----------
    years, probability, limit : float
        The point. Below a probability of one half the quantile must be at most ``limit``, and
        above it at least ``limit``.
    value, low, high : float
        The scenarios' quantile, and its 95% interval for simulation error.
    met : bool
        Whether ``value`` is on the right side of the limit.
    too_close : bool
        Whether the interval reaches the other side, so that ``met`` is too close to call.
    """

    years: float
    probability: float
    limit: float
    value: float
    low: float
    high: float
    met: bool
    too_close: bool


@dataclass(frozen=True)
class CalibrationTest:
    """The scenarios' quantiles beside their limits, from ``calibration_test``.

    Attributes
    ----------
    source : str
        The name or file of the points.
    series : str
        The index that was tested.
    scenarios : int
        The number of scenarios behind each quantile.
    points : tuple of CalibrationPoint
        The points that were tested, in the order of their table.
    missed : int
        How many of them are not ``met``, including any that are too close to call.
    too_close : int
        How many are too close to call, on either side.
    untested : int
        How many further points lie at times for which the scenarios have no values.
    """

    source: str
    series: str
    scenarios: int
    points: tuple[CalibrationPoint, ...]
    missed: int
    too_close: int
    untested: int


class NoIndexError(ValueError):
    """Scenarios without the index that the points are for."""


def calibration_test(
    model: Model | ScenarioSource,
    points: str | os.PathLike[str] = "academy-2005",
    *,
    series: str = INDEX,
    scenarios: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    **options: Unpack[ReadOptions],
) -> CalibrationTest:
    """Set the quantiles of an equity index beside a table of calibration points.

    Meeting the points shows that the tails are wide enough by that table alone. It is no evidence
    of conformity with a regulation, nor that they are not too wide.

    Parameters
    ----------
    model : Model, Scenarios or ScenarioFile
        A model is simulated as far as the last point. Only the values at the points are kept.
    points : str or path
        "academy-2005", or a table with the columns ``years``, ``probability`` and ``limit``.
    series : str
        The index to test, such as one of a market's.
    scenarios : int, optional
        How many. The default is 100,000 from a model, and otherwise all that are given.
    seed : int
        The seed of a model's scenarios.
    workers : int, optional
        The number of threads. It changes no result.
    **options
        How to read the table of points, as for `stochalm.read_table`.

    Returns
    -------
    CalibrationTest

    Warns
    -----
    ReliabilityWarning
        If the scenarios are too few for a tail, or have no values at the times of some points.

    References
    ----------
    American Academy of Actuaries (2005). C-3 Phase II report, June 2005, Appendix 2.

    Examples
    --------
    >>> import stochalm as alm
    >>> test = alm.checks.calibration_test(alm.models.example("us-lognormal"), scenarios=5_000)
    >>> point = test.points[0]
    >>> point.years, point.probability, point.limit, point.met
    (1.0, 0.025, 0.78, False)
    """
    return judge_points(
        model,
        read_points(points, **options),
        os.fspath(points),
        series=series,
        scenarios=scenarios,
        seed=seed,
        workers=workers,
    )


def judge_points(
    model: Model | ScenarioSource,
    points: Sequence[Point],
    source: str,
    *,
    series: str,
    scenarios: int | None,
    seed: int,
    workers: int | None,
) -> CalibrationTest:
    """``calibration_test`` on points that have been read."""
    count = None if scenarios is None else whole_number("scenarios", scenarios, 1)
    horizons = sorted({point.years for point in points})
    if isinstance(model, Model):
        _require_index(generate(model, 1, Streams(0, 0, 1)), series)
        if model.scenario_count():
            raise ValueError("calibration points need a random model, not a fixed list of paths")
        count = count or DEFAULT_SCENARIOS
        require_memory(8 * count * (2 * len(horizons) + 2), f"the growth in {count:,} scenarios")
        years = math.ceil(horizons[-1] - _HORIZON_TOLERANCE) or 1
        blocks = simulate_blocks(
            model, years=years, scenarios=count, seed=seed, workers=workers, progress="Calibration"
        )
    elif isinstance(model, ScenarioSource):
        blocks = _first(model, count)
    else:
        raise TypeError(f"model must be a Model or scenarios, not {type(model).__name__}")
    growth = _growth(blocks, series, horizons)
    samples = {years: Sample(values, bounds=(0, math.inf)) for years, values in growth.items()}
    judged = tuple(_judge(point, samples[point.years]) for point in points if point.years in growth)
    if untested := len(points) - len(judged):
        lacking = ", ".join(f"{years:g}" for years in horizons if years not in growth)
        cause = f"the scenarios have no values at {lacking} years"
        if not judged:
            raise ValueError(f"no calibration point can be tested: {cause}")
        warn(f"{untested} of {len(points)} calibration points are not tested: {cause}")
    return CalibrationTest(
        source=source,
        series=series,
        scenarios=len(next(iter(growth.values()))),
        points=judged,
        missed=sum(not point.met for point in judged),
        too_close=sum(point.too_close for point in judged),
        untested=untested,
    )


def _judge(point: Point, growth: Sample) -> CalibrationPoint:
    def meets(value: float) -> bool:
        return value <= point.limit if point.probability < 0.5 else value >= point.limit

    found = growth.quantile(point.probability)
    too_close = meets(found.low) != meets(found.high)
    return CalibrationPoint(
        *point, found.value, found.low, found.high, meets(found.value), too_close
    )


def _require_index(scenarios: Scenarios, series: str) -> None:
    if series not in scenarios:
        raise NoIndexError(
            f"the calibration points need the equity index {series!r}, but the scenarios have "
            f"only {', '.join(scenarios.names)}; name another index with series (--series)"
        )


def _first(source: ScenarioSource, count: int | None) -> Iterator[Scenarios]:
    taken = 0
    for block in source.blocks(BLOCK_SIZE):
        yield (block := block.select(slice(None if count is None else count - taken)))
        if (taken := taken + len(block)) == count:
            return
    if count is not None:
        raise ValueError(f"{count:,} scenarios were asked for, but there are only {taken:,}")


def _growth(
    blocks: Iterable[Scenarios], series: str, horizons: Sequence[float]
) -> dict[float, Array]:
    """What 1 has grown to in each scenario, at those of ``horizons`` that are on the grid."""
    parts: dict[float, list[Array]] = {}
    for block in blocks:
        _require_index(block, series)
        index = block[series]
        for years in horizons:
            column = int(np.abs(block.time - years).argmin())
            if abs(block.time[column] - years) > _HORIZON_TOLERANCE:
                continue
            start, end = index[:, 0], index[:, column]
            if not (np.isfinite(start) & (start > 0) & (end >= 0)).all():
                raise ValueError(f"{series} must start above 0, and never be negative or NaN")
            with np.errstate(over="ignore"):
                parts.setdefault(years, []).append(end / start)
    return {years: np.concatenate(values) for years, values in parts.items()}
