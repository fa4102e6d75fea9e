"""report.html: the answer first, then the evidence, then all that is needed to rerun it."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress

from stablecore import __version__
from stochalm._report.calibration_tables import calibration_tables
from stochalm._report.document import Block, Code, Notice, Section, Table, Text
from stochalm._report.ledgers import Ledger, ledger_table
from stochalm._report.numbers import estimate_writer, interval, listed, number_writer
from stochalm._report.page import render_page
from stochalm._report.study import (
    analysis_charts,
    analysis_tables,
    business,
    fan_charts,
    outcome_charts,
    tables,
)
from stochalm._report.study.assumptions import assumptions
from stochalm._report.study.fitted_models import fit_blocks, fit_doubts
from stochalm._report.study.worst_scenarios import worst_scenarios
from stochalm._report.study_data import environment, has_one_product
from stochalm._studies import StudyResult
from stochalm._studies.record.fit_evidence import FittedModel, fitted_models
from stochalm._support.reliability import quietly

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


def study_page(answer: StudyResult, ledgers: Sequence[Ledger] = ()) -> str:
    """The text of report.html."""
    study, results = answer._study, answer.results
    product = study.product
    tails: list[Block] = []
    if all(product.headline in result.outcomes for result in results.values()):
        tails.append(outcome_charts.tail_chart(results, product))
    if all(product.capital in result.outcomes for result in results.values()):
        with quietly():
            tails.append(outcome_charts.ruin_chart(results, product))
    fans: list[Block] = [Text(fan_charts.EXPLANATION), *fan_charts.fan_charts(results)]
    fitted = list(fitted_models(study, answer.seed))
    sections = [
        Section("Summary", list(_summary(answer, fitted))),
        Section("Warnings", [Notice(warning) for warning in answer.warnings]),
        Section("Business in force", list(business.in_force(answer))),
        Section("Results", list(_results(answer))),
        Section("The tail", tails),
        Section("The worst scenario", list(worst_scenarios(answer))),
        Section("Expected cash flows", list(business.cash_flows(answer))),
        Section("What drives the answer", list(_analyses(answer))),
        Section("The scenarios", fans),
        Section("Calibration points", list(calibration_tables(answer.calibrations))),
        Section("Fit to the history", list(fit_blocks(fitted))),
        Section("Year by year", [ledger_table(ledger, product) for ledger in ledgers]),
        Section("Assumptions", list(assumptions(answer))),
        Section("Rerunning this study", list(_provenance(answer))),
        Section("Sign-off", [Text(_signed_for(answer)), _SIGNATURES]),
    ]
    return render_page(study.title, tables.scope(answer), sections)


def _summary(answer: StudyResult, fitted: Sequence[FittedModel]) -> Iterator[Block]:
    if description := answer._study.file.description:
        yield Text(description)
    yield Text("\n".join([_finding(answer), *fit_doubts(fitted), *_doubts(answer)]), "finding")
    yield tables.key_table(answer)
    product = answer._study.product
    if has_one_product(answer) and product._in_force():
        yield Text(product.describe())
    yield tables.models_table(answer, _LIMITS)
    yield outcome_charts.comparison_chart(answer)


def _results(answer: StudyResult) -> Iterator[Block]:
    yield tables.measures_table("", answer.measures, answer._quantities)
    yield from tables.money_tables(answer)
    yield from tables.focus_tables(answer.results)


def _signed_for(answer: StudyResult) -> str:
    file = answer._study.file
    words = f"{answer._study.title}. {tables.scope(answer)}."
    if absent := [key for key in ("valuation_date", "currency") if not getattr(file, key)]:
        names = " or ".join(key.replace("_", " ") for key in absent)
        words += f" No {names} was given: set {listed(absent)} before signing."
    return words


def _finding(answer: StudyResult) -> str:
    name = answer._key_measures[0]
    quantity, currency = answer._quantities[name], answer._study.file.currency
    estimates = {model: measures[name] for model, measures in answer.measures.items()}
    write = estimate_writer(quantity.unit, estimates.values())
    figures = listed(f"{write(each.value)} under {model}" for model, each in estimates.items())
    unit = f", in {currency}" if currency and quantity.unit == "amount" else ""
    wholes = {result.product.money(name) for result in answer.results.values()}
    if quantity.money and len(wholes) == 1:
        unit = f", as a share of {quantity.money:,.0f} {currency or ''}".rstrip()
    return f"{quantity}{unit}: {figures}."


def _doubts(answer: StudyResult) -> Iterator[str]:
    product = answer._study.product
    for asked, ranges in zip(answer._study.file.uncertainty, answer.uncertainties, strict=True):
        error = ranges.parameter_error
        write = number_writer(product.unit(ranges.measure), [error.low, error.high])
        yield (
            f"{product.label(ranges.measure)}, under {asked.model}: anywhere from "
            f"{interval(error, write)}, given the uncertainty of the fitted parameters."
        )
    if answer.calibrations:
        counts = (
            f"{test.missed} of {len(test.points)} under {model}"
            for model, test in answer.calibrations.items()
        )
        yield f"Calibration points missed: {listed(counts)}."
    if answer.warnings:
        yield "Read these figures with the warnings below."


def _analyses(answer: StudyResult) -> Iterator[Block]:
    file = answer._study.file
    for asked, ranges in zip(file.uncertainty, answer.uncertainties, strict=True):
        yield analysis_charts.refit_histogram(ranges, asked.model)
        yield from analysis_tables.why_figures_differ(answer, ranges, asked.model)
        yield from analysis_tables.uncertainty_blocks(ranges, asked.model)
    for ends, gap in zip(file.attribution, answer.attributions, strict=True):
        yield analysis_charts.waterfall(gap, ends.start, ends.end)
        yield analysis_tables.attribution_table(gap, ends.start, ends.end)
        yield from analysis_tables.why_figures_differ(answer, gap, ends.end)
    for wanted, sweep in zip(file.sweep, answer.sweeps, strict=True):
        yield analysis_charts.heat_map(sweep, wanted.model)
        if not analysis_charts.holds_figures(sweep):
            yield analysis_tables.sweep_table(sweep, wanted.model)
        yield from analysis_tables.sweep_remarks(answer, sweep, wanted.model)


def _provenance(answer: StudyResult) -> Iterator[Block]:
    study, versions = answer._study, environment(answer)
    means = (
        "the files below, this command gives"
        if answer.command
        else "the Python program that made these runs, the parameters and seeds above give"
    )
    yield Text(
        f"With stablecore {__version__} and {means} the same figures on any number of workers. "
        f"This run used Python {versions['python']}, NumPy {versions['numpy']} and the "
        f"{versions['instruction_set']} kernels; another kind of processor agrees to rounding."
    )
    if answer.command:
        yield Code(answer.command)
    if study.checksums:
        yield Table("", ["Input", "SHA-256"], list(study.checksums.items()), text_columns=2)
    yield from map(Text, study.notes())
    if study.text:
        yield Text("The study file", "heading")
        yield Code(_without_comment_lines(study.text))


def _without_comment_lines(text: str) -> str:
    lines = (line for line in text.splitlines() if not line.lstrip().startswith("#"))
    shorter = re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(shorter) == tomllib.loads(text):  # Else a line was part of a string.
            return shorter
    return text
