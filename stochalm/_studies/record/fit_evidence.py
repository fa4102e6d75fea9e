"""How well a fitted model describes its history: tests of its shocks, and the models it rivals."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from stablecore.diagnostics import Statistic, ljung_box
from stochalm._fits.comparison import compare_series
from stochalm._fits.law_curves import law_in_words
from stochalm._fits.verdicts import Finding, describe, finding
from stochalm._studies.files.fields import fields_of, shock_laws
from stochalm._studies.files.loading import Study
from stochalm._support import Array
from stochalm._support.documentation import description
from stochalm._support.reliability import quietly
from stochalm._tables import Series
from stochalm.models import Model
from stochalm.models._process_model import ProcessModel
from stochalm.processes import Estimation
from stochalm.processes._facts import fit_facts
from stochalm.processes._fitting import FITTED_PROCESSES, fit_process
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import fit_residuals, law_facts

_FEWEST_TO_TEST = 20
# Each simulated sample costs a refit, so a long history has fewer.
_SAMPLES, _SAMPLES_IF_LONG, _LONG = 99, 39, 2000
_MOST_LAGS = 12
_HEAVY_LAWS = ("student-t", "stable")
_SAME_LIKELIHOOD = 0.02

_Refit = Callable[[Array], ShockLaw]


@dataclass(frozen=True)
class Contender:
    """A model of one series. It is ``own`` if it is the study's."""

    name: str
    log_likelihood: float
    parameters: int
    own: bool = False
    converged: bool = True

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


@dataclass(frozen=True)
class Evidence:
    """On one of a model's shocks. ``contenders`` are best first; ``rival`` is a law to draw."""

    field: str
    description: str
    residuals: Array
    law: ShockLaw
    tests: Sequence[Finding]
    contenders: Sequence[Contender]
    verdict: str
    rival: ShockLaw | None
    notes: Sequence[str]


@dataclass(frozen=True)
class FittedModel:
    """A model as it was fitted. It is ``changed`` if the study alters it afterwards."""

    name: str
    model: Model
    estimation: Estimation | None
    evidence: Sequence[Evidence]
    credit: str = ""
    changed: bool = False


def fitted_models(study: Study, seed: int) -> Iterator[FittedModel]:
    """Those that the study fits, and those given to it with the record of a fit by likelihood."""
    for label, whole in study.sources.items():
        parts = {name: part.fitting for name, part in whole.parts(label) if part.fitting}
        for name, fitting in parts.items():
            model = fitting.fitted
            evidence = _all_evidence(model, fitting.residuals(), _fit_options(fitting.fit), seed)
            estimation = model.estimation if isinstance(model, ProcessModel) else None
            yield FittedModel(
                name, model, estimation, evidence, fitting.credit, bool(fitting.changes)
            )
        for name, part in fields_of({label: whole.model}).items():
            if isinstance(part, ProcessModel) and not parts and (fit := part.estimation):
                yield FittedModel(
                    name,
                    part,
                    fit,
                    _all_evidence(part, {"shock": fit_facts(fit).residuals}, {}, seed),
                )


def _all_evidence(
    model: Model, residuals: Mapping[str, Array], options: Mapping[str, Any], seed: int
) -> list[Evidence]:
    laws = shock_laws(model)
    with quietly():
        return [
            _evidence(model, field, np.asarray(values, dtype=float), options, seed)
            for field, values in residuals.items()
            if field in laws
        ]


def _evidence(
    model: Model, field: str, residuals: Array, options: Mapping[str, Any], seed: int
) -> Evidence:
    law = shock_laws(model)[field]
    tests: list[Finding] = []
    notes, verdict = [], ""
    contenders: list[Contender] = []
    fixed = {name: x for name, x in (options.get("fixed") or {}).items() if hasattr(law, name)}
    try:
        if residuals.size < _FEWEST_TO_TEST:
            raise ValueError(f"they need at least {_FEWEST_TO_TEST} values")
        tests += _independence(residuals, seed)
        if not law_facts(law).has_density:
            raise ValueError("this law has no density to set beside the residuals")
        tests[:0] = _goodness_of_fit(residuals, _refit(model, law, options, fixed), seed)
    except ValueError as error:
        notes.append(f"Tests of the law were left out: {error}.")
    try:
        contenders, verdict = _contenders(model, law, residuals, fixed)
    except ValueError as error:
        notes.append(f"No rivals could be fitted: {error}.")
    rival = _best_other_law(residuals, law)
    words = description(model, field)
    return Evidence(field, words, residuals, law, tests, contenders, verdict, rival, notes)


def _fit_options(fit: Callable[..., object]) -> dict[str, Any]:
    """The keywords with which the model was fitted, defaults included."""
    options = inspect.signature(fit).parameters.items()
    return {name: each.default for name, each in options if each.default is not each.empty}


def _refit(
    model: Model, law: ShockLaw, options: Mapping[str, Any], fixed: Mapping[str, float]
) -> _Refit:
    """The way in which the model's own law was found."""
    if not (isinstance(model, ProcessModel) and (fit := model.estimation)):
        return partial(fit_residuals, type(law), method=options.get("method", "ml"), fixed=fixed)
    # Any other process estimates the location and scale for the law, which are then free here.
    free = {*fit.estimates, *(() if fit.process == "independent" else ("loc", "scale", "sd"))}
    held = {name: x for name, x in law if isinstance(x, float) and name not in free}
    return partial(type(law).fit, fixed=held)


def _independence(residuals: Array, seed: int) -> list[Finding]:
    test = partial(ljung_box, residuals, lags=min(_MOST_LAGS, residuals.size // 5), rng=seed)
    return [
        finding(
            "Ljung-Box", test(), "Not independent: shocks are correlated", "No sign of correlation"
        ),
        finding(
            "Ljung-Box on squares",
            test(squares=True),
            "Not independent: large shocks come together",
            "No sign that large shocks come together",
        ),
    ]


def _goodness_of_fit(residuals: Array, refit: _Refit, seed: int) -> list[Finding]:
    """A parametric bootstrap, since tables of these statistics assume that nothing was fitted."""
    law, rng = refit(residuals), np.random.default_rng(seed)
    wanted = _SAMPLES if residuals.size <= _LONG else _SAMPLES_IF_LONG
    simulated = []
    for _ in range(wanted):
        sample = law.rvs((residuals.size,), rng)
        with suppress(ValueError):
            simulated.append(_distances(sample, refit(sample)))
    if 2 * len(simulated) < wanted:
        raise ValueError("most samples from the fitted law could not be fitted in turn")
    observed, count = _distances(residuals, law), len(simulated) + 1
    p_values = (1 + (np.array(simulated) >= observed).sum(axis=0)) / count
    return [
        finding(
            name,
            Statistic(value, p, math.sqrt(p * max(1 - p, 1 / count) / count)),
            f"Against this law: {fault} not fit",
            "No sign of misfit",
        )
        for name, fault, value, p in zip(
            ("Kolmogorov-Smirnov", "Anderson-Darling"),
            ("the body does", "the body or tails do"),
            observed,
            p_values.tolist(),
            strict=True,
        )
    ]


def _distances(values: Array, law: ShockLaw) -> tuple[float, float]:
    """Kolmogorov and Smirnov's statistic, and Anderson and Darling's."""
    ordered, count = np.sort(values), values.size
    midpoints = (np.arange(count) + 0.5) / count
    # A truncated law's cutoffs are the extreme values themselves, whose chances are then 0.
    below, above = (
        np.maximum(x, np.finfo(float).tiny) for x in (law.cdf(ordered), law.sf(ordered))
    )
    return (
        float(np.abs(below - midpoints).max() + 0.5 / count),
        float(-count - 2 * midpoints @ (np.log(below) + np.log(above[::-1]))),
    )


def _contenders(
    model: Model, law: ShockLaw, residuals: Array, fixed: Mapping[str, float]
) -> tuple[list[Contender], str]:
    """Every process, for a model with a likelihood; else other laws for the residuals."""
    values, own = residuals, None
    processes: Sequence[str] = ["independent"]
    if isinstance(model, ProcessModel) and (fit := model.estimation):
        values, processes = fit_facts(fit).changes, FITTED_PROCESSES
        own = Contender(describe(fit), fit.log_likelihood, fit.parameters, True, fit.converged)
    elif law_facts(law).has_density:
        free = sum(isinstance(x, float) and key not in fixed for key, x in law)
        name = f"independent {law_in_words(law)} shocks"
        own = Contender(name, float(law.logpdf(values).sum()), free, True)
    series = Series("the history", "none", values, None, np.arange(values.size), [], [])
    comparison = compare_series(series, processes=processes, tails=False)
    found = [
        Contender(describe(fit), fit.log_likelihood, fit.parameters, converged=fit.converged)
        for fit in comparison.models
    ]
    if own:
        found = [own, *(each for each in found if not _is_same(each, own))]
    found.sort(key=lambda each: (not each.converged, each.aic))
    return found, comparison.verdict if len(processes) > 1 else ""


def _is_same(one: Contender, other: Contender) -> bool:
    alike = (one.name, one.parameters) == (other.name, other.parameters)
    return alike and abs(one.log_likelihood - other.log_likelihood) < _SAME_LIKELIHOOD


def _best_other_law(residuals: Array, law: ShockLaw) -> ShockLaw | None:
    """The normal law is not tried, since the charts always have it."""
    fits = {}
    for kind in _HEAVY_LAWS:
        if kind != getattr(law, "kind", None):
            with suppress(ValueError):
                fit = fit_process(residuals, "independent", kind)
                if fit.estimation and fit.estimation.converged:
                    fits[fit.estimation.aic] = fit.shock
    return fits[min(fits)] if fits else None
