"""Running a whole study: every model, and then the analyses of what drives the answer."""

import os
import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stochalm._engine import Result, run
from stochalm._engine.checking import check_focus
from stochalm._engine.executors import AnyExecutor
from stochalm._measures import Estimate
from stochalm._studies.analyses.attributions import Attribution, attribution, attribution_moves
from stochalm._studies.analyses.results import StudyResult
from stochalm._studies.analyses.sweeps import Sweep, sweep, sweep_cases
from stochalm._studies.analyses.trials import Analysis, RunOptions, count_for, try_out
from stochalm._studies.analyses.uncertainty import Uncertainty, parameter_uncertainty
from stochalm._studies.files.loading import Study, load_study
from stochalm._studies.files.refusals import dotted, located, unknown
from stochalm._studies.files.schema import AttributionTable, SweepTable, UncertaintyTable
from stochalm._studies.files.sources import Source
from stochalm._support import whole_number
from stochalm._support.reliability import quietly
from stochalm.checks import CalibrationTest
from stochalm.checks._calibration import NoIndexError, judge_points
from stochalm.models import Model

_AnalysisTable = SweepTable | AttributionTable | UncertaintyTable


def run_study(
    study: str | os.PathLike[str],
    *,
    scenarios: int | None = None,
    seed: int | None = None,
    focus: float | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
) -> StudyResult:
    """Project a study's product under each of its models, and carry out its analyses.

    Parameters
    ----------
    study : str or path
        A TOML file, or the name of a bundled study.
    scenarios, seed : int, optional
        In place of the study's own.
    focus : float, optional
        In place of the study's own: a ruin probability at which to aim by importance sampling.
    workers : int, optional
        The number of threads, by default one for each processor. It changes no result.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Takes the runs in place of the threads. It changes no result.

    Returns
    -------
    StudyResult

    Examples
    --------
    >>> import stochalm as alm
    >>> found = alm.run_study("guarantees", scenarios=10_000)
    >>> list(found.measures)
    ['M', 'A', 'fitted']
    >>> print(f"{found.measures['M']['reserve_0.01'].value:.0%}")
    4%
    """
    return run_loaded(load_study(study), scenarios, seed, focus, workers, executor)


def run_loaded(
    study: Study,
    scenarios: int | None,
    seed: int | None,
    focus: float | None,
    workers: int | None,
    executor: AnyExecutor | None,
) -> StudyResult:
    """Check everything that can be checked on one scenario, and only then start."""
    file, product, cautions = study.file, study.product, study.cautions
    seed = whole_number("seed", file.seed if seed is None else seed, 0)
    scenarios = None if scenarios is None else whole_number("scenarios", scenarios, 1)
    overrides = {"--scenarios": scenarios, "--seed": seed, "--focus": focus}
    with located("" if focus is not None else study.name):
        focus = _checked_focus(study, file.focus if focus is None else focus)

    def options(source: Source, own: int | None = None) -> RunOptions:
        return RunOptions(
            scenarios=own or study.count(source, scenarios),
            seed=seed,
            focus=focus if _is_random(source) else None,
            workers=workers,
            executor=executor,
        )

    for name, source in study.sources.items():
        case = (source.model, product)
        in_study = isinstance(source.model, Model)
        with located(f"{study.name}: {dotted(['models', name])}" if in_study else source.origin):
            try_out(case, focus=None if file.measures else options(source)["focus"])
        count_for(case, options(source)["scenarios"], results=len(study.sources))
    with located(f"{study.name}: measures"):
        source = max(study.sources.values(), key=_is_random)
        try_out((source.model, product), file.measures or (), focus=focus)
    planned = {}
    for key in ("sweep", "attribution", "uncertainty"):
        for number, table in enumerate(getattr(file, key)):
            with located(f"{study.name}: {dotted([key, number])}"):
                planned[f"{key} {number + 1}"] = _plan(study, table, options)
    with located(f"{study.name}: calibration"):
        calibrating = _plan_calibrations(study, scenarios, seed, workers)

    results, measures, calibrations = {}, {}, {}
    for name, source in study.sources.items():
        with cautions.about(name):
            result = results[name] = run(source.model, product, progress=name, **options(source))
        measures[name] = _measures(study, name, result)
    for name, calibrate in calibrating.items():
        with cautions.about(name), located(name):
            calibrations[name] = calibrate()
    analyses = []
    for subject, analyse in planned.items():
        with cautions.about(subject), located(subject):
            analyses.append(analyse())
    given = [
        x for flag, value in overrides.items() if value is not None for x in (flag, str(value))
    ]
    return StudyResult(
        replace(study, file=file.replace(focus=focus)),
        shlex.join(["stochalm", "run", *study.arguments, *given]),
        seed,
        results,
        measures,
        [each for each in analyses if isinstance(each, Sweep)],
        [each for each in analyses if isinstance(each, Attribution)],
        [each for each in analyses if isinstance(each, Uncertainty)],
        cautions.issue(),
        calibrations,
    )


def _measures(study: Study, model: str, result: Result) -> dict[str, Estimate]:
    """A focus serves some figures and starves others, so its warnings name their measure."""
    names, cautions = study.file.measures, study.cautions
    if result.weights is None:
        with cautions.about(model):
            return {name: result.measure(name) for name in names} if names else result.measures()
    with quietly():
        names = names or tuple(result.measures())
    found = {}
    for name in names:
        with cautions.about(f"{model} ({name})"):
            found[name] = result.measure(name)
    return found


def _is_random(source: Source) -> bool:
    return isinstance(source.model, Model) and not source.model.scenario_count()


def _checked_focus(study: Study, focus: float | None) -> float | None:
    """Scenarios that cannot be focused may stand beside a model that can."""
    focus = check_focus(max(study.sources.values(), key=_is_random).model, focus)
    for name, source in study.sources.items():
        if focus is not None and not _is_random(source):
            study.cautions.add(name, "these scenarios are not drawn, so they are not focused")
    return focus


def _plan(
    study: Study, table: _AnalysisTable, options: Callable[[Source, int | None], RunOptions]
) -> Callable[[], Analysis]:
    """Check one analysis, and return the call that carries it out."""
    product, measure = study.product, table.measure
    source = _source(study, table.start if isinstance(table, AttributionTable) else table.model)
    chosen = options(source, table.scenarios)
    count_for((source.model, product), chosen["scenarios"], results=len(study.sources) + 2)
    if chosen["focus"] is not None:
        try_out((source.model, product), [measure], focus=chosen["focus"])
    if isinstance(table, SweepTable):
        sweep_cases(source.model, product, table.vary, measure)
        return partial(sweep, source.model, product, table.vary, measure=measure, **chosen)
    if isinstance(table, AttributionTable):
        start, end = source.model, _source(study, table.end).model
        if not (isinstance(start, Model) and isinstance(end, Model)):
            raise ValueError("a scenario file has no parameters to move")
        attribution_moves(start, end, product, measure, table.order)
        return partial(
            attribution, start, end, product, measure=measure, order=table.order, **chosen
        )
    if source.fitting is None:
        raise ValueError(f"model {table.model!r} has no 'fit' table, so there is nothing to refit")
    try_out((source.model, product), [measure])
    return partial(
        parameter_uncertainty,
        source.fitting.fit,
        source.fitting.history,
        product,
        measure=measure,
        refits=table.refits,
        changes=source.fitting.changes,
        **chosen,
    )


def _plan_calibrations(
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


def _source(study: Study, name: str) -> Source:
    if name not in study.sources:
        raise ValueError(unknown("model", name, study.sources))
    return study.sources[name]
