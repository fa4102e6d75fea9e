"""What tests of fit and rankings by AIC say, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from stablecore.diagnostics import Diagnosis, Statistic
from stochalm._support import Array

if TYPE_CHECKING:
    from stochalm.processes._estimation import FitFigures

#: The usual reading of AIC: a law within 2 of the best is as good, and one 10 behind is ruled out.
NEGLIGIBLE_GAP, DECISIVE_GAP = 2, 10
# The gap in AIC that is taken as evidence when processes are ranked. It is above the customary 2
# because the best of several is chosen, and their extra parameters have no meaning for independent
# values.
_RANKING_GAP = 6
# Regimes whose exit chances add to 1 have no memory: they only mix two laws.
_MEMORYLESS_EXITS = 0.8
_LEVEL = 0.05
_TIED_SHARE = 0.03
FEWEST_TO_TEST = 20

#: Kinds as they are written within a sentence, where that differs.
PROCESS_NAMES = {"garch": "GARCH", "gjr-garch": "GJR-GARCH", "regimes": "two regimes"}
LAW_NAMES = {
    "student-t": "Student t",
    "skew-student-t": "skewed Student t",
    "tempered-stable": "tempered stable",
}

Decision = Literal["fails", "borderline", "passes"]


@dataclass(frozen=True)
class Finding:
    """``p_error`` is the standard error that simulation leaves in the p-value, or 0."""

    test: str
    statistic: float
    p_value: float
    p_error: float
    decision: Decision
    meaning: str


def finding(name: str, test: Statistic, if_small: str, otherwise: str) -> Finding:
    """A test in words: ``if_small`` says what a small p-value means.

    It is borderline if another seed could well put the p-value on the other side of the level.
    """
    figures = (name, test.value, test.p_value, test.p_error)
    # Half the level also counts, or no p-value from 39 samples could ever fail.
    if test.p_value <= max(_LEVEL - 2 * test.p_error, _LEVEL / 2):
        return Finding(*figures, "fails", if_small)
    if test.p_value > _LEVEL + 2 * test.p_error:
        return Finding(*figures, "passes", otherwise)
    return Finding(*figures, "borderline", "Too close to the 5% level to call")


def having(decision: Decision, tests: Iterable[Finding]) -> list[Finding]:
    return [each for each in tests if each.decision == decision]


def _on_stability(diagnosis: Diagnosis) -> list[Finding]:
    fit, addition = diagnosis.goodness_of_fit, diagnosis.addition
    findings = [
        finding(name, test, f"Against stable: {fault}", "No sign of misfit")
        for name, test, fault in (
            ("Kolmogorov-Smirnov", fit.kolmogorov_smirnov, "the body does not fit"),
            ("Anderson-Darling", fit.anderson_darling, "the body or tails do not fit"),
            ("Chi-square", fit.chi_square, "counts by size do not fit"),
        )
    ]
    if addition is not None:
        findings += [
            finding(
                f"Addition, {order}",
                test,
                "Against stable: sums drift to normal",
                "No clear rise of alpha in sums",
            )
            for order, test in (
                ("in order", addition.in_order_rise),
                ("shuffled", addition.shuffled_rise),
            )
        ]
    return findings


def _on_normality(diagnosis: Diagnosis) -> list[Finding]:
    skewness, kurtosis = diagnosis.moments.skewness, diagnosis.moments.excess_kurtosis
    lean = f"Against normal: a longer {'upper' if skewness.value > 0 else 'lower'} tail"
    weight = f"Against normal: {'heavier' if kurtosis.value > 0 else 'lighter'} tails"
    usual = "As a normal law might give"
    return [
        finding("Skewness", skewness, lean, usual),
        finding("Excess kurtosis", kurtosis, weight, usual),
    ]


def _on_independence(diagnosis: Diagnosis) -> list[Finding]:
    runs, hurst = diagnosis.runs, diagnosis.hurst
    habit = "highs and lows cluster" if runs.runs < runs.expected else "values alternate"
    memory = "trends persist" if hurst.exponent > hurst.expected else "moves tend to reverse"
    usual = "No sign of dependence"
    return [
        finding("Runs", Statistic(runs.runs, runs.p_value), f"Not independent: {habit}", usual),
        finding(
            "Hurst exponent",
            Statistic(hurst.exponent, hurst.p_value, hurst.p_error),
            f"Not independent: {memory}",
            usual,
        ),
    ]


def findings(diagnosis: Diagnosis) -> list[Finding]:
    return [*_on_stability(diagnosis), *_on_normality(diagnosis), *_on_independence(diagnosis)]


def conclusions(diagnosis: Diagnosis, values: Array) -> list[str]:
    """The verdict on the stable law first, then on its rivals and on independence."""
    aic = {candidate.name: candidate.aic for candidate in diagnosis.likelihoods}
    sentences = [_verdict(diagnosis, aic, values), _on_rivals(aic)]
    if having("fails", _on_independence(diagnosis)):
        sentences.append(
            "The values do not look independent. The intervals, the tests and the law for a year "
            "all assume that they are, so the intervals may be too narrow."
        )
    return sentences


def _verdict(diagnosis: Diagnosis, aic: dict[str, float], values: Array) -> str:
    tests = _on_stability(diagnosis)
    failed = having("fails", tests)
    borderline = having("borderline", tests)
    reasons = [f"it fails {len(failed)} of {len(tests)} tests at the 5% level"] * bool(failed)
    outdone = aic["stable"] - aic["student-t"] > DECISIVE_GAP
    reasons += ["Student's t fits clearly better"] * outdone
    # Among five tests, one failure at 5% is common for data that really are stable.
    if (
        outdone
        or len(failed) > 1
        or any(each.p_value + 2 * each.p_error <= _LEVEL / len(tests) for each in failed)
    ):
        tied = np.unique(values, return_counts=True)[1].max()
        rounding = " Tied values, which no continuous law gives, are part of the misfit."
        caveat = rounding if failed and tied > max(5, _TIED_SHARE * len(values)) else ""
        return f"The data speak against a stable law: {', and '.join(reasons)}.{caveat}"
    samples = diagnosis.goodness_of_fit.replications
    doubt = (
        f" With {samples:,} simulated samples, {len(borderline)} "
        f"{'test is' if len(borderline) == 1 else 'tests are'} too close to the 5% level to call; "
        "more --replications would narrow the doubt."
    ) * bool(borderline)
    if failed:
        return (
            f"The evidence is mixed: one of the {len(tests)} tests of a stable law fails at the 5% "
            f"level ({failed[0].test}), which can happen by chance.{doubt}"
        )
    if len(borderline) > 1:
        return f"The evidence on a stable law is mixed: no test clearly rejects it.{doubt}"
    power = f" With only {len(values)} values they could detect little." * (len(values) < 200)
    rejects = "clearly rejects" if borderline else "rejects"
    return f"The data are consistent with a stable law: no test {rejects} it.{power}{doubt}"


def _on_rivals(aic: dict[str, float]) -> str:
    def compared(rival: str, name: str) -> str:
        lead = aic[rival] - aic["stable"]
        if abs(lead) <= NEGLIGIBLE_GAP:
            return f"about as well as {name}"
        degree = "much" if abs(lead) > DECISIVE_GAP else "somewhat"
        return f"{degree} {'better' if lead > 0 else 'worse'} than {name}"

    normal, student = compared("normal", "the normal"), compared("student-t", "Student's t")
    return f"Allowing for its extra parameters, the stable law fits {normal} and {student}."


def describe(fit: FitFigures) -> str:
    """Such as "GARCH with Student t shocks"."""
    shocks = f"{LAW_NAMES.get(fit.shocks, fit.shocks)} shocks"
    if fit.process == "independent":
        return f"independent {shocks}"
    return f"{PROCESS_NAMES[fit.process]} with {shocks}"


def fit_summary(fit: FitFigures) -> dict[str, object]:
    """A fit as one row of a ranking."""
    keys = ("process", "shocks", "log_likelihood", "parameters", "aic", "converged")
    return {key: getattr(fit, key) for key in keys}


def ranking_verdict(fits: Sequence[FitFigures]) -> str:
    """Whether changing volatility explains the data better than a stable law does.

    It must also beat every other independent law, or the credit may belong to the shock's shape.
    """
    sound = [fit for fit in fits if fit.converged]
    best = _best(sound)
    if best is None:
        return "No fit converged, so the ranking says nothing."
    independent = _best(fit for fit in sound if fit.process == "independent")
    changing = _best(filter(_changes_volatility, sound))
    stable = _best(fit for fit in sound if (fit.process, fit.shocks) == ("independent", "stable"))
    if independent is None or all(fit.process == "independent" for fit in fits):
        return f"The best fit is {describe(best)}. Changing volatility was not tested."
    if changing is None or independent.aic - changing.aic < _RANKING_GAP:
        return (
            "These data show no clear sign that volatility changes over time. "
            f"Of the independent laws, {_independent_ranking(independent, sound)}."
        )
    rival = stable or independent
    words = (
        f"Changing volatility explains these data better than a {'stable' if stable else 'fixed'} "
        f"law: the AIC of {describe(changing)} is {rival.aic - changing.aic:,.0f} below that of "
        f"{describe(rival)}."
    )
    normal = _best(fit for fit in filter(_changes_volatility, sound) if fit.shocks == "normal")
    if normal is None:
        return words
    if normal.aic - changing.aic < _RANKING_GAP:
        return f"{words} Once volatility changes, normal shocks are enough."
    if rival.aic - normal.aic >= _RANKING_GAP:
        words += f" Even with normal shocks the gap is {rival.aic - normal.aic:,.0f}."
    return (
        f"{words} Heavy tails matter as well: they lower the AIC by "
        f"{normal.aic - changing.aic:,.0f} once volatility changes."
    )


def _best(fits: Iterable[FitFigures]) -> FitFigures | None:
    return min(fits, key=lambda fit: fit.aic, default=None)


def _changes_volatility(fit: FitFigures) -> bool:
    if fit.process == "regimes":
        return fit.estimates["calm_exit"] + fit.estimates["stressed_exit"] < _MEMORYLESS_EXITS
    return fit.process != "independent"


def _independent_ranking(best: FitFigures, fits: Sequence[FitFigures]) -> str:
    close = [
        LAW_NAMES.get(fit.shocks, fit.shocks)
        for fit in fits
        if fit.process == "independent" and fit is not best and fit.aic - best.aic < _RANKING_GAP
    ]
    words = f"the {LAW_NAMES.get(best.shocks, best.shocks)} law fits best"
    return words + (f", but not clearly better than the {' or the '.join(close)}" if close else "")
