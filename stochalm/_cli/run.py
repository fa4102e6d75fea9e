"""``stochalm run``: a study, to the terminal and to a report's folder."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli import options
from stochalm._cli.output import note, show, show_raw
from stochalm._engine import connect
from stochalm._report.document import Text
from stochalm._report.page import require_page_extra
from stochalm._report.study import analysis_tables, tables
from stochalm._studies.analyses.running import run_loaded
from stochalm._studies.files.loading import Study, load_study
from stochalm._studies.files.schema import ScenarioFileTable
from stochalm._studies.record.format import PAGE_FILE, RESULTS_FILE, Record
from stochalm._studies.record.ledgers import WORST, check_ledger_label, find_ledgers, ledger_csv
from stochalm._studies.record.making import record_of
from stochalm._studies.record.outcomes import OUTCOMES_FILE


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
    academy: options.Academy = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    steps_per_year: options.StepsPerYear = None,
    finite_mean: Annotated[
        bool,
        typer.Option("--finite-mean", help="The scenario file's indices are known to have a mean."),
    ] = False,
    where: options.Where = None,
    columns: options.Columns = None,
    ignore: options.Ignore = None,
    expect: options.Expect = None,
) -> None:
    """Run a study: project its product under each of its models."""
    if csv and (json or ledger is None):
        raise ValueError("--csv prints a ledger: give it with --ledger SCENARIO and without --json")
    given = options.scenario_settings(
        columns,
        ignore,
        expect,
        academy=academy,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        steps_per_year=steps_per_year,
        finite_mean=finite_mean or None,
        where=options.row_filter(where),
    )
    instead = None
    if scenario_file is not None:
        instead = ScenarioFileTable.model_validate({"scenario_file": scenario_file} | given)
    elif given:
        flag = options.first_flag(given)
        raise ValueError(f"{flag} describes a scenario file: give it with --scenario-file FILE")
    count = options.whole_count(scenarios)
    if out is not None:
        options.check_out(out, PAGE_FILE, OUTCOMES_FILE, RESULTS_FILE)
        require_page_extra()
    loaded = load_study(study, instead)
    if ledger is not None:
        check_ledger_label(loaded, ledger, count)
    try:
        with nullcontext() if scheduler is None else connect(scheduler) as executor:
            found = run_loaded(loaded, count, seed, focus, workers, executor)
    finally:  # Only now has a scenario file been read to its end.
        for line in loaded.notes():
            note(line)
    record = record_of(found, [] if ledger is None else find_ledgers(found, ledger))
    for table in record.inputs:
        if table.skipped:
            note(f"{table.file}: used {table.rows_used:,} of {table.rows_read:,} rows.")
    try:
        if out is not None:  # Most runs need none of these modules.
            from stochalm._report.study_files import write_study_files
            from stochalm._studies.record.gathering import with_evidence

            record = with_evidence(record, found)
            write_study_files(found, record, out)
    finally:  # A long run's figures are worth having even if the disk is full.
        if json:
            show_raw([record.to_json()])
        elif csv:
            show_raw(ledger_csv(record.ledgers))
        else:
            _show_tables(record, loaded)
    if out is not None:
        note(f"Wrote {out / PAGE_FILE}, with {RESULTS_FILE} and {OUTCOMES_FILE} beside it.")


def _show_tables(record: Record, study: Study) -> None:
    show(Text(f"{record.title}\n{tables.scope(record)}"))
    if record.ledgers:
        show(*tables.ledger_tables(record))
        return
    show(tables.key_table(record), tables.models_table(record))
    show(*map(Text, filter(None, [record.description, study.product.describe()])))
    if len(record.key_measures) < len(record.measures):
        show(tables.measures_table("All measures", record.results, record.quantities))
    # The units of a bundled book are arbitrary.
    if study.files_named() or record.currency:
        show(*tables.money_tables(record))
    show(*tables.focus_tables(record.focusing), *analysis_tables.analysis_blocks(record))
