"""``stochalm run``: a study, to the terminal and to a report's folder."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli.options import (
    AcademyOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    whole_count,
)
from stochalm._cli.output import note, show, show_json, show_raw
from stochalm._engine import connect
from stochalm._report.document import Text
from stochalm._report.ledgers import (
    WORST,
    Ledger,
    check_ledger_label,
    find_ledgers,
    ledger_csv,
    ledger_table,
)
from stochalm._report.page import require_page_extra
from stochalm._report.study import analysis_tables, tables
from stochalm._report.study_data import files_named, results_document
from stochalm._report.study_files import write_study_files
from stochalm._studies import StudyResult
from stochalm._studies.analyses.running import run_loaded
from stochalm._studies.files.loading import load_study
from stochalm._studies.files.schema import ScenarioFileTable
from stochalm._support.files import require_writable


def command(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A TOML file, or a name from `stochalm list`.")
    ],
    scenarios: Annotated[
        float | None,
        typer.Option(metavar="N", help="Scenarios for each model, in place of the study's count."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="The seed, in place of the study's.")
    ] = None,
    focus: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="Aim the scenarios at this ruin probability, by importance sampling."
        ),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads. The default is one a processor.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    scenario_file: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Use these scenarios in place of the study's models."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write results.json, outcomes.csv and report.html here."),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    ledger: Annotated[
        str | None,
        typer.Option(
            metavar="SCENARIO",
            help=f"Show one scenario year by year: its number in outcomes.csv, or '{WORST}'.",
        ),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the ledger as CSV.")] = False,
    academy: AcademyOption = None,
    sheet: SheetOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Run a study: project its product under each of its models."""
    if csv and (json or ledger is None):
        raise ValueError("--csv prints a ledger: give it with --ledger SCENARIO and without --json")
    reading = {"academy": academy, "sheet": sheet, "decimal": decimal, "encoding": encoding}
    instead = None
    if scenario_file is not None:
        instead = ScenarioFileTable.model_validate({"scenario_file": scenario_file} | reading)
    elif given := [key for key, value in reading.items() if value is not None]:
        raise ValueError(
            f"--{given[0]} describes a scenario file: give it with --scenario-file FILE"
        )
    count = whole_count(scenarios)
    if out is not None:
        require_writable(out)
        require_page_extra()
    loaded = load_study(study, instead)
    if ledger is not None:
        check_ledger_label(loaded, ledger, count)
    try:
        with nullcontext() if scheduler is None else connect(scheduler) as executor:
            answer = run_loaded(loaded, count, seed, focus, workers, executor)
    finally:  # Only now has a scenario file been read to its end.
        for line in loaded.notes():
            note(line)
    ledgers = [] if ledger is None else find_ledgers(answer, ledger)
    try:
        if out is not None:
            write_study_files(answer, out, ledgers)
    finally:  # A long run's figures are worth having even if the disk is full.
        if json:
            show_json(results_document(answer, ledgers))
        elif csv:
            show_raw(ledger_csv(ledgers))
        else:
            _show_tables(answer, ledgers)
    if out is not None:
        note(f"Wrote {out / 'report.html'}, with results.json and outcomes.csv beside it.")


def _show_tables(answer: StudyResult, ledgers: Sequence[Ledger]) -> None:
    study = answer._study
    show(Text(f"{study.title}\n{tables.scope(answer)}"))
    if ledgers:
        show(*(ledger_table(ledger, study.product) for ledger in ledgers))
        return
    show(tables.key_table(answer), tables.models_table(answer))
    show(*map(Text, filter(None, [study.file.description, study.product.describe()])))
    if len(answer._key_measures) < len(answer._quantities):
        show(tables.measures_table("All measures", answer.measures, answer._quantities))
    # The units of a bundled book are arbitrary.
    if files_named(study) or study.file.currency:
        show(*tables.money_tables(answer))
    show(*tables.focus_tables(answer.results), *analysis_tables.analysis_blocks(answer))
