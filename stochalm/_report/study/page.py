"""report.html: the answer first, then the evidence, then all that is needed to rerun it."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import suppress

from stochalm._report.calibration_tables import calibration_tables
from stochalm._report.document import Block, Code, Notice, Table, Text
from stochalm._report.numbers import estimate_writer, interval, listed, number_writer
from stochalm._report.page import render_page
from stochalm._report.study import (
    analysis_charts,
    analysis_tables,
    business,
    outcome_charts,
    scenario_charts,
    tables,
)
from stochalm._report.study.assumptions import assumptions
from stochalm._report.study.fitted_models import fit_blocks, fit_doubts
from stochalm._report.study.reconciliation import reconciliation
from stochalm._studies.record.evidence import FullRecord

_LIMITS = (
    "The intervals take each model and its parameters as given. Each is one model among several, "
    "and a history of a few decades says little about the rarest events."
)
_SIGNATURES = Table(
    "",
    ["Role", "Name", "Signature", "Date"],
    [[role, "", "", ""] for role in ("Prepared by", "Reviewed by")],
    text_columns=4,
)


def study_page(record: FullRecord) -> str:
    """The text of report.html."""
    evidence = record.evidence
    sections: dict[str, Iterable[Block]] = {
        "Summary": _summary(record),
        "Warnings": map(Notice, record.warnings),
        "Business in force": business.in_force(record),
        "Data reconciliation": reconciliation(record.inputs),
        "Results": _results(record),
        "The tail": _tails(record),
        "The worst scenario": scenario_charts.worst_scenarios(record),
        "Expected cash flows": business.cash_flows(record),
        "What drives the answer": _analyses(record),
        "The scenarios": scenario_charts.fan_charts(record),
        "Calibration points": calibration_tables(record.calibrations),
        "Fit to the history": fit_blocks(evidence.fits),
        "Year by year": tables.ledger_tables(record),
        "Assumptions": assumptions(evidence),
        "Rerunning this study": _provenance(record),
        "Sign-off": [Text(_signed_for(record)), _SIGNATURES],
    }
    return render_page(record.title, tables.scope(record), sections, record.version)


def _summary(record: FullRecord) -> Iterator[Block]:
    if record.description:
        yield Text(record.description)
    doubts = [*fit_doubts(record.evidence.fits), *_doubts(record)]
    yield Text("\n".join([_finding(record), *doubts]), "finding")
    yield tables.key_table(record)
    if (product := record.evidence.products.get("")) and product.in_force:
        yield Text(product.description)
    yield tables.models_table(record, _LIMITS)
    yield outcome_charts.comparison_chart(record)


def _results(record: FullRecord) -> Iterator[Block]:
    yield tables.measures_table("", record.results, record.quantities)
    yield from tables.money_tables(record)
    yield from tables.focus_tables(record.focusing)


def _tails(record: FullRecord) -> Iterator[Block]:
    runs = record.evidence.runs
    if tails := {name: run.tail for name, run in runs.items() if run.tail}:
        yield outcome_charts.tail_chart(tails)
    if all(run.ruin is not None for run in runs.values()):
        yield outcome_charts.ruin_chart(record)


def _signed_for(record: FullRecord) -> str:
    words = f"{record.title}. {tables.scope(record)}."
    if absent := [key for key in ("valuation_date", "currency") if not getattr(record, key)]:
        names = " or ".join(key.replace("_", " ") for key in absent)
        words += f" No {names} was given: set {listed(absent)} before signing."
    return words


def _finding(record: FullRecord) -> str:
    name, currency = record.key_measures[0], record.currency
    quantity = record.quantities[name]
    write = estimate_writer(quantity.unit, tables.across(record.results, name))
    figures = listed(f"{write(x[name].value)} under {model}" for model, x in record.results.items())
    unit = f", in {currency}" if currency and quantity.unit == "amount" else ""
    whole, *others = {model.money.get(name) for model in record.models.values()}
    if whole and not others:
        unit = f", as a share of {whole:,.0f} {currency or ''}".rstrip()
    return f"{quantity}{unit}: {figures}."


def _doubts(record: FullRecord) -> Iterator[str]:
    for ranges in record.uncertainties:
        error = ranges.parameter_error
        write = number_writer(ranges.quantity.unit, [error.low, error.high])
        yield (
            f"{ranges.quantity}, under {ranges.model}: anywhere from "
            f"{interval(error, write)}, given the uncertainty of the fitted parameters."
        )
    if tests := record.calibrations.items():
        counts = (f"{test.missed} of {len(test.points)} under {model}" for model, test in tests)
        yield f"Calibration points missed: {listed(counts)}."
    if record.warnings:
        yield "Read these figures with the warnings below."


def _analyses(record: FullRecord) -> Iterator[Block]:
    for ranges in record.uncertainties:
        yield analysis_charts.refit_histogram(ranges)
        yield from analysis_tables.why_figures_differ(record, ranges, ranges.model)
        yield from analysis_tables.uncertainty_blocks(ranges)
    for gap in record.attributions:
        yield analysis_charts.waterfall(gap)
        yield analysis_tables.attribution_table(gap)
        yield from analysis_tables.why_figures_differ(record, gap, gap.end)
    for sweep in record.sweeps:
        yield analysis_charts.heat_map(sweep)
        if not analysis_charts.holds_figures(sweep):
            yield analysis_tables.sweep_table(sweep)
        yield from analysis_tables.sweep_remarks(record, sweep)


def _provenance(record: FullRecord) -> Iterator[Block]:
    versions = record.environment
    means = (
        "the files below, this command gives"
        if record.command
        else "the Python program that made these runs, the parameters and seeds above give"
    )
    yield Text(
        f"With stablecore {record.version} and {means} the same figures on any number of workers. "
        f"This run used Python {versions['python']}, NumPy {versions['numpy']} and the "
        f"{versions['instruction_set']} kernels; another kind of processor agrees to rounding."
    )
    if record.command:
        yield Code(record.command)
    if rows := list({each.file: each.sha256 for each in record.inputs}.items()):
        yield Table("", ["Input", "SHA-256"], rows, text_columns=2)
    yield from map(Text, record.evidence.file_notes)
    if text := record.evidence.study_text:
        yield Text("The study file", "heading")
        yield Code(_without_comment_lines(text))


def _without_comment_lines(text: str) -> str:
    lines = (line for line in text.splitlines() if not line.lstrip().startswith("#"))
    shorter = re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(shorter) == tomllib.loads(text):  # Else a line was part of a string.
            return shorter
    return text
