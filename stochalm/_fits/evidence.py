"""How well a fitted model describes its history: tests of its shocks, and the models it rivals."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer

from stablecore.diagnostics import Statistic, ljung_box
from stochalm._fits.comparison import BASIC_SHOCKS, compare_series
from stochalm._fits.law_curves import LawTable, charted_laws, law_in_words
from stochalm._fits.verdicts import FEWEST_TO_TEST, Finding, describe, finding
from stochalm._support import Array
from stochalm._tables import Series
from stochalm.processes import Estimation
from stochalm.processes._estimation import FitFigures
from stochalm.processes._facts import fit_facts
from stochalm.processes._fitting import fit_process
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import fit_residuals, law_facts

# Each simulated sample costs a refit, so a long history has fewer.
_SAMPLES, _SAMPLES_IF_LONG, _LONG = 99, 39, 2000
_MOST_LAGS = 12
_HEAVY_LAWS = ("student-t", "stable")
_SAME_LIKELIHOOD = 0.02

_Refit = Callable[[Array], ShockLaw]


def _with_aic(fit: FitFigures) -> dict[str, object]:
    return {each.name: getattr(fit, each.name) for each in fields(FitFigures)} | {"aic": fit.aic}


#: A fit as a study's record holds it.
StoredFit = Annotated[FitFigures, PlainSerializer(_with_aic)]


@dataclass(frozen=True)
class ShockEvidence:
    """On the law in one ``field`` of a model.

    The ``ranking`` is best first, and ``own`` is the model's place in it. ``curves`` are those of
    the law and then of its best rival, as ``charted_laws`` chooses them.
    """

    field: str
    description: str
    residuals: list[float]
    curves: dict[str, LawTable | None]
    tests: list[Finding]
    ranking: list[StoredFit]
    own: int | None
    remarks: list[str]


def shock_evidence(
    field: str,
    description: str,
    law: ShockLaw,
    residuals: Array,
    fit: Estimation | None,
    options: Mapping[str, Any],
    seed: int,
) -> ShockEvidence:
    """``fit`` is the model's, if it has a likelihood. ``options`` are the keywords of its fit."""
    residuals = np.asarray(residuals, dtype=float)
    tests: list[Finding] = []
    ranking: list[FitFigures] = []
    remarks, own = [], None
    fixed = {name: x for name, x in (options.get("fixed") or {}).items() if hasattr(law, name)}
    try:
        if residuals.size < FEWEST_TO_TEST:
            raise ValueError(f"they need at least {FEWEST_TO_TEST} values")
        tests += _independence(residuals, seed)
        if not law_facts(law).has_density:
            raise ValueError("this law has no density to set beside the residuals")
        refit = _refit(law, fit, options.get("method", "ml"), fixed)
        tests[:0] = _goodness_of_fit(residuals, refit, seed)
    except ValueError as error:
        remarks.append(f"Tests of the law were left out: {error}.")
    try:
        ranking, own, verdict = _ranking(law, fit, residuals, fixed)
        remarks[:0] = [verdict] if fit else []
    except ValueError as error:
        remarks.append(f"No rivals could be fitted: {error}.")
    laws = charted_laws(law, _best_other_law(residuals, law))
    curves = {label: LawTable.of(x, residuals) if x else None for label, x in laws.items()}
    return ShockEvidence(
        field, description, residuals.tolist(), curves, tests, ranking, own, remarks
    )


def _refit(
    law: ShockLaw, fit: Estimation | None, method: str, fixed: Mapping[str, float]
) -> _Refit:
    """The way in which the model's own law was found."""
    if fit is None:
        return partial(fit_residuals, type(law), method=method, fixed=fixed)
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


def _ranking(
    law: ShockLaw, fit: Estimation | None, residuals: Array, fixed: Mapping[str, float]
) -> tuple[list[FitFigures], int | None, str]:
    """Every process, for a model with a likelihood; else other laws for the residuals."""
    values = fit_facts(fit).changes if fit else residuals
    own: FitFigures | None = fit
    if not fit and law_facts(law).has_density:
        free = {key: x for key, x in law if isinstance(x, float) and key not in fixed}
        likelihood = float(law.logpdf(values).sum())
        own = FitFigures(
            "independent", law_in_words(law), likelihood, values.size, free, {}, True, ()
        )
    series = Series("the history", "none", values, None, np.arange(values.size), [], [])
    rivals: dict[str, Any] = {} if fit else {"processes": ["independent"], "shocks": BASIC_SHOCKS}
    comparison = compare_series(series, tails=False, **rivals)
    found: list[FitFigures] = list(comparison.models)
    if own:
        found = [own, *(each for each in found if not _is_same(each, own))]
    found.sort(key=lambda each: (not each.converged, each.aic))
    return found, found.index(own) if own else None, comparison.verdict


def _is_same(one: FitFigures, other: FitFigures) -> bool:
    alike = (describe(one), one.parameters) == (describe(other), other.parameters)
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
