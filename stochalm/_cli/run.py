"""``stochalm run``."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli._output import note, show, show_json, show_raw
from stochalm._cli._reading import AcademyOption
from stochalm._engine import connect
from stochalm._engine.blocks import whole_number
from stochalm._report import study_tables
from stochalm._report.blocks import Text
from stochalm._report.folder import require_writable
from stochalm._report.ledgers import (
    WORST,
    Ledger,
    check_ledger_label,
    find_ledgers,
    ledger_csv,
    ledger_table,
)
from stochalm._report.page import require_page_extra
from stochalm._report.study_data import files_named, results_document
from stochalm._report.study_files import write_study_files
from stochalm._studies import StudyResult
from stochalm._studies.loading import load_study
from stochalm._studies.running import run_loaded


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
    academy: AcademyOption = None,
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
) -> None:
    """Run a study: project its product under each of its models."""
    if csv and (json or ledger is None):
        raise ValueError("--csv prints a ledger: give it with --ledger SCENARIO and without --json")
    if academy is not None and scenario_file is None:
        raise ValueError("--academy describes a scenario file: give it with --scenario-file FILE")
    count = None if scenarios is None else _whole(scenarios)
    if out is not None:
        require_writable(out)
        require_page_extra()
    loaded = load_study(study, scenario_file=scenario_file, academy=academy)
    for name, source in loaded.sources.items():
        if source.notes:
            note(f"Reading the file for {name}: {' '.join(source.notes)}")
    if ledger is not None:
        check_ledger_label(loaded, ledger, count)
    with nullcontext() if scheduler is None else connect(scheduler) as executor:
        outcome = run_loaded(loaded, count, seed, workers, executor)
    ledgers = [] if ledger is None else find_ledgers(outcome, ledger)
    try:
        if out is not None:
            write_study_files(outcome, out, ledgers)
    finally:  # A long run's figures are worth having even if the disk is full.
        if json:
            show_json(results_document(outcome, ledgers))
        elif csv:
            show_raw(ledger_csv(ledgers))
        else:
            _show_tables(outcome, ledgers)
    if out is not None:
        note(f"Wrote {out / 'report.html'}, with results.json and outcomes.csv beside it.")


def _whole(scenarios: float) -> int:
    """The option is a float so that 1e6 will do."""
    return whole_number("--scenarios", int(scenarios) if scenarios.is_integer() else scenarios, 1)


def _show_tables(outcome: StudyResult, ledgers: Sequence[Ledger]) -> None:
    study = outcome._study
    heading = [study.title, study_tables.scope(outcome), study.product.describe()]
    show(Text("\n".join(filter(None, heading))))
    if ledgers:
        show(*(ledger_table(ledger, study.product) for ledger in ledgers))
    else:
        figures, *money = study_tables.comparison_tables(outcome)
        # The units of a bundled book are arbitrary.
        show(
            figures, *(money if files_named(study) else []), *study_tables.analysis_blocks(outcome)
        )
