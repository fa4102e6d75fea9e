"""The case for each fitted model: its estimates, its tests of fit and its rivals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stochalm._fits.evidence import ShockEvidence
from stochalm._fits.verdicts import DECISIVE_GAP, describe, having
from stochalm._report.document import Block, Cell, Table, Text
from stochalm._report.fit_charts import fit_charts
from stochalm._report.fit_tables import estimation_table, findings_table
from stochalm._report.numbers import listed
from stochalm._studies.record.evidence import FittedModel
from stochalm._tables import counted


def fit_doubts(models: Sequence[FittedModel]) -> Iterator[str]:
    """For the summary, a sentence on each model that its history speaks against."""
    for fitted in models:
        tests = [test for each in fitted.shocks for test in each.tests]
        faults = []
        if failed := [test.test for test in having("fails", tests)]:
            names = ", ".join(dict.fromkeys(failed))
            faults.append(f"fails {len(failed)} of {len(tests)} tests of fit ({names})")
        gaps = (x.ranking[x.own].aic - x.ranking[0].aic for x in fitted.shocks if x.own)
        if any(gap > DECISIVE_GAP for gap in gaps):
            faults.append("has a rival that fits the history clearly better")
        if faults:
            yield f"The model {fitted.name} {listed(faults)}."


def fit_blocks(models: Sequence[FittedModel]) -> Iterator[Block]:
    """For every model that was fitted, in the study or in Python."""
    drawn = set()
    for fitted in models:
        if fitted.estimation:
            size = counted(fitted.estimation.observations, "observation")
            yield Text(f"{fitted.name}: the fit to {size}", "heading")
            table = estimation_table(
                fitted.estimation, "Estimates by maximum likelihood", fitted.form
            )
            rows = [
                [Cell(name.text, fitted.descriptions[name.text].replace("`", "")), *rest]
                for name, *rest in table.cells
            ]
            yield replace(table, rows=rows)
        for evidence in fitted.shocks:
            shock = evidence.field.replace("_", " ").replace(".", " ")
            if not fitted.estimation:
                size = counted(len(evidence.residuals), "observation")
                yield Text(f"{fitted.name}: the {shock}, from {size}", "heading")
                yield Text(evidence.description.replace("`", ""))
            yield from _tables(evidence)
            # Every chart has the normal law, so a like-for-like normal model needs no others.
            key = tuple(evidence.residuals)
            if not (key in drawn and next(iter(evidence.curves)) == "Normal"):
                yield from fit_charts(key, evidence.curves, shock.capitalize()).values()
            drawn.add(key)
        notes = [f"Source of the history: {fitted.credit}."] * bool(fitted.credit)
        if fitted.changed:
            notes.append("This is the model as fitted. The study changes it before it is run.")
        if notes:
            yield Text(" ".join(notes))


def _tables(evidence: ShockEvidence) -> Iterator[Block]:
    if evidence.tests:
        yield findings_table(
            "Tests of the residuals",
            evidence.tests,
            "The residuals are the shocks that would have produced the history. The p-values come "
            "from refitting the law to samples of it, or from shuffles; ± is one standard error of "
            "that simulation. A short history lets a test detect little.",
        )
    if ranking := evidence.ranking:
        rows = []
        for place, fit in enumerate(ranking):
            name = describe(fit) + " (this model)" * (place == evidence.own)
            name = name[0].upper() + name[1:] + " (in doubt)" * (not fit.converged)
            gap = f"{fit.aic - ranking[0].aic:z,.1f}"
            rows.append([name, f"{fit.log_likelihood:,.2f}", str(fit.parameters), gap])
        yield Table(
            "Rivals, best first",
            ["Model", "Log-likelihood", "Parameters", "AIC above the best"],
            rows,
            "The rivals are fitted by maximum likelihood, and this model by the study's method. "
            f"A gap in AIC under 2 says little, and one over {DECISIVE_GAP} a lot.",
        )
    if evidence.remarks:
        yield Text(" ".join(evidence.remarks))
