"""A study's models beside calibration points."""

from collections.abc import Callable
from functools import partial

from stochalm._studies.files.loading import Study
from stochalm._support.reliability import quietly
from stochalm.checks import CalibrationTest
from stochalm.checks._calibration import NoIndexError, judge_points
from stochalm.models import Model


def plan_calibrations(
    study: Study, scenarios: int | None, seed: int, workers: int | None
) -> dict[str, Callable[[], CalibrationTest]]:
    """Try each model on one scenario, and return the calls that test those with the index."""
    table = study.file.calibration
    if table is None:
        return {}
    planned, lacking = {}, {}
    for name, source in study.sources.items():
        test = partial(
            judge_points,
            source.model,
            study.calibration_points,
            table.points,
            series=table.series,
            seed=seed,
        )
        try:
            with quietly():
                test(scenarios=1, workers=1)
        except NoIndexError as error:
            lacking[name] = error
            continue
        count = study.count(source, scenarios)
        if isinstance(source.model, Model):
            count = table.scenarios or count
        planned[name] = partial(test, scenarios=count, workers=workers)
    for name, fault in lacking.items():
        if not planned:
            raise fault
        study.cautions.add(name, f"there is no {table.series} to set beside the calibration points")
    return dict(planned)
