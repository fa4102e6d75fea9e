"""Calibration points beside the quantiles of one or more models."""

from collections.abc import Iterator, Mapping

from stochalm._measures import Estimate
from stochalm._report.document import Cell, Table
from stochalm._report.numbers import estimate_cell, number_writer
from stochalm.checks import CalibrationPoint, CalibrationTest
from stochalm.checks._calibration_points import STANDARDS

_EXPLANATION = (
    "Each figure is a quantile of what 1 grows to, with its 95% interval for simulation error. A "
    "point is too close to call if that interval holds the limit; more scenarios would narrow it."
)
_write = number_writer("amount", [0.5])  # Three decimals.


def calibration_tables(tests: Mapping[str, CalibrationTest]) -> Iterator[Table]:
    """A table for each model by name. The last has the explanation."""
    for number, (model, test) in enumerate(tests.items(), 1):
        title = f"Calibration points ({test.source}), {model}: "
        title += f"{test.missed} of {len(test.points)} missed"
        if test.too_close:
            title += f"; {test.too_close} of the {len(test.points)} too close to call"
        if test.untested:
            title += f"; {test.untested} more not tested"
        notes = [f"From {test.scenarios:,} scenarios of {test.series}."]
        if number == len(tests):
            notes.append(_EXPLANATION)
            if test.source in STANDARDS:
                notes.append(STANDARDS[test.source][1])
        headers = ["Years", "Probability", "Limit", "Scenarios", "Verdict"]
        rows = [_row(point) for point in test.points]
        yield Table(title, headers, rows, " ".join(notes), text_columns=0)


def _row(point: CalibrationPoint) -> list[str | Cell]:
    verdict = "met" if point.met else "missed"
    return [
        f"{point.years:g}",
        f"{100 * point.probability:g}%",
        f"{'at most' if point.probability < 0.5 else 'at least'} {point.limit:g}",
        estimate_cell(Estimate(point.value, point.low, point.high), _write),
        f"too close to call ({verdict} in this sample)" if point.too_close else verdict,
    ]
