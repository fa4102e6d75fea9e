"""The case for each fitted model: its estimates, its tests of fit and its rivals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stochalm._fits.law_curves import charted_laws, form_of
from stochalm._fits.verdicts import DECISIVE_GAP, having
from stochalm._report.document import Block, Cell, Table, Text
from stochalm._report.fit_charts import fit_charts
from stochalm._report.fit_tables import estimation_table, findings_table
from stochalm._report.numbers import listed
from stochalm._studies.record.fit_evidence import Evidence, FittedModel
from stochalm._support.documentation import description
from stochalm._tables import counted
from stochalm.processes._facts import fit_facts
from stochalm.shocks import Normal


def fit_doubts(models: Sequence[FittedModel]) -> Iterator[str]:
    """For the summary, a sentence on each model that its history speaks against."""
    for fitted in models:
        tests = [test for each in fitted.evidence for test in each.tests]
        faults = []
        if failed := [test.test for test in having("fails", tests)]:
            names = ", ".join(dict.fromkeys(failed))
            faults.append(f"fails {len(failed)} of {len(tests)} tests of fit ({names})")
        if any(
            each.own and each.aic - evidence.contenders[0].aic > DECISIVE_GAP
            for evidence in fitted.evidence
            for each in evidence.contenders
        ):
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
                fitted.estimation,
                "Estimates by maximum likelihood",
                form_of(fit_facts(fitted.estimation).law),
            )
            rows = [[_described(fitted, name.text), *rest] for name, *rest in table.cells]
            yield replace(table, rows=rows)
        for evidence in fitted.evidence:
            shock = evidence.field.replace("_", " ").replace(".", " ")
            if not fitted.estimation:
                size = counted(evidence.residuals.size, "observation")
                yield Text(f"{fitted.name}: the {shock}, from {size}", "heading")
                yield Text(evidence.description.replace("`", ""))
            yield from _tables(evidence)
            # Every chart has the normal law, so a like-for-like normal model needs no others.
            key = evidence.residuals.tobytes()
            if not (key in drawn and isinstance(evidence.law, Normal)):
                name = shock.capitalize()
                yield from fit_charts(
                    evidence.residuals, charted_laws(evidence.law, evidence.rival), name
                ).values()
            drawn.add(key)
        notes = [f"Source of the history: {fitted.credit}."] * bool(fitted.credit)
        if fitted.changed:
            notes.append("This is the model as fitted. The study changes it before it is run.")
        if notes:
            yield Text(" ".join(notes))


def _described(fitted: FittedModel, name: str) -> Cell:
    texts = (description(fitted.model, f"{part}.{name}") for part in ("process", "shock"))
    return Cell(name, next(filter(None, texts), "").replace("`", ""))


def _tables(evidence: Evidence) -> Iterator[Block]:
    if evidence.tests:
        yield findings_table(
            "Tests of the residuals",
            evidence.tests,
            "The residuals are the shocks that would have produced the history. The p-values come "
            "from refitting the law to samples of it, or from shuffles; ± is one standard error of "
            "that simulation. A short history lets a test detect little.",
        )
    if contenders := evidence.contenders:
        rows = [
            [
                each.name[0].upper()
                + each.name[1:]
                + " (this model)" * each.own
                + " (in doubt)" * (not each.converged),
                f"{each.log_likelihood:,.2f}",
                str(each.parameters),
                f"{each.aic - contenders[0].aic:z,.1f}",
            ]
            for each in contenders
        ]
        yield Table(
            "Rivals, best first",
            ["Model", "Log-likelihood", "Parameters", "AIC above the best"],
            rows,
            "The rivals are fitted by maximum likelihood, and this model by the study's method. "
            f"A gap in AIC under 2 says little, and one over {DECISIVE_GAP} a lot.",
        )
    if remarks := " ".join(filter(None, [evidence.verdict, *evidence.notes])):
        yield Text(remarks)
