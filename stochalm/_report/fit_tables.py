"""Tables of tests of fit, of rival laws and models, and of a process's estimates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stablecore.diagnostics import Candidate, Diagnosis
from stochalm._fits.verdicts import LAW_NAMES, PROCESS_NAMES, Finding, findings
from stochalm._report.document import Cell, Table

if TYPE_CHECKING:
    from stochalm._fits.comparison import Comparison
    from stochalm._measures import Estimate
    from stochalm.processes._estimation import FitFigures

_LARGEST_RISE = 10_000


def as_change(change: float, decimals: int = 1) -> str:
    """A rise or fall, given as a fraction, as a signed percentage."""
    if change > _LARGEST_RISE:
        return f"over {_LARGEST_RISE:+,.0%}"
    # Rounding should not turn a deep fall into a total loss.
    return f"{change:+z,.{1 if change < -0.99 else decimals}%}"


def model_name(fit: FitFigures) -> str:
    """Such as "GARCH, Student t"."""
    process = PROCESS_NAMES.get(fit.process, fit.process)
    name = f"{process[0].upper()}{process[1:]}, {LAW_NAMES.get(fit.shocks, fit.shocks)}"
    return name if fit.converged else f"{name} (in doubt)"


def tests_table(diagnosis: Diagnosis) -> Table:
    """Each test, with what it says."""
    count = diagnosis.goodness_of_fit.replications
    return findings_table(
        "Stable, normal, independent?",
        findings(diagnosis),
        f"The tests of the stable law refit {count} simulated samples, so their least p is "
        f"{1 / (count + 1):.2g}. ± is one standard error of the simulation.",
    )


def findings_table(title: str, tests: Sequence[Finding], note: str) -> Table:
    """Any tests, each with what it says."""
    rows = [[each.test, each.meaning, _statistic(each.statistic), _p_value(each)] for each in tests]
    return Table(title, ["Test", "What it says", "Statistic", "p"], rows, note, text_columns=2)


def _statistic(value: float) -> str:
    return f"{value:.3g}" if 1e-4 < abs(value) < 1e3 else f"{value:.5g}"


def _p_value(finding: Finding) -> str:
    if finding.p_value < 0.001:
        return "<0.001"
    return f"{finding.p_value:.3f}" + (f" ± {finding.p_error:.3f}" if finding.p_error else "")


def likelihoods_table(candidates: Sequence[Candidate]) -> Table:
    """The stable, normal and Student laws, best first."""
    return Table(
        "Likelihood",
        ["Law", "Log-likelihood", "AIC above the best"],
        [
            [
                LAW_NAMES.get(law.name, law.name.capitalize()),
                f"{law.log_likelihood:,.1f}",
                f"{law.aic - candidates[0].aic:,.1f}",
            ]
            for law in candidates
        ],
    )


def comparison_tables(comparison: Comparison, *, intervals: bool = True) -> list[Table]:
    """The ranking, and the tails if there are any, with or without their simulation error."""
    rows = comparison.models
    ranking = Table(
        "Models, best first",
        ["Process and shocks", "Log-likelihood", "Parameters", "AIC", "Above the best"],
        [
            [
                model_name(row),
                f"{row.log_likelihood:,.2f}",
                str(row.parameters),
                f"{row.aic:,.1f}",
                f"{row.aic - rows[0].aic:z,.1f}",
            ]
            for row in rows
        ],
        "Each is fitted by maximum likelihood with every parameter free. A lower AIC is better.",
    )
    if not rows[0].tails:
        return [ranking]
    tails = Table(
        "Quantiles of the return over " + " and ".join(map(_horizon, _horizons(comparison))),
        ["Process and shocks", *(f"{years}y {100 * p:g}%" for years, p in rows[0].tails)],
        [
            [model_name(row), *(_tail_cell(tail, intervals) for tail in row.tails.values())]
            for row in rows
        ],
        "Simple returns, not logs, by simulation. "
        + (
            "The 95% intervals cover the simulation's error, and not that of the parameters."
            if intervals
            else "--json and --out give the simulation's error."
        ),
    )
    return [ranking, tails]


def _horizons(comparison: Comparison) -> list[int]:
    return sorted({years for years, _ in comparison.models[0].tails})


def _horizon(years: int) -> str:
    return "1 year" if years == 1 else f"{years} years"


def _tail_cell(tail: Estimate, with_interval: bool) -> Cell:
    interval = f"{as_change(tail.low, 0)} to {as_change(tail.high, 0)}"
    return Cell(as_change(tail.value, 0), interval if with_interval else "")


def estimation_table(fit: FitFigures, title: str, form: str) -> Table:
    """What maximum likelihood found for a process and its law, written in that ``form``."""
    rows = [
        [name, f"{value:.4g}", "none" if math.isnan(error) else f"{error:.2g}"]
        for name, value in fit.estimates.items()
        for error in [fit.standard_errors[name]]
    ]
    notes = [
        f"Log-likelihood {fit.log_likelihood:,.2f} and AIC {fit.aic:,.1f}.",
        "The parameters describe one period's log change.",
    ]
    if "beta" in fit.estimates and form in ("S0", "S1"):
        notes.append("A negative beta is a longer lower tail, as in the forms S0 and S1.")
    return Table(
        title, ["Parameter", "Estimate", "Standard error"], rows, " ".join([*notes, *fit.notes])
    )
