"""``stochalm inspect``: the account of a table, without running anything."""

from pathlib import Path
from typing import Annotated, cast

import typer

from stochalm._cli import options
from stochalm._cli.output import note, show, show_json
from stochalm._report.inspection import inspection_blocks, inspection_json
from stochalm._studies.files.inspection import inspect_study, inspect_table
from stochalm._tables import ReadOptions


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, or a study for all of its tables.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="What the table holds: a product's kind, mortality, improvement, history or "
            "scenarios.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    columns: options.Columns = None,
    where: options.Where = None,
    ignore: options.Ignore = None,
    expect: options.Expect = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    missing: options.Missing = None,
    academy: options.Academy = None,
    steps_per_year: options.StepsPerYear = None,
) -> None:
    """Show what becomes of each row and column of a table, and a mapping to paste into a study."""
    reading = ReadOptions(sheet=sheet, date_order=date_order, decimal=decimal, encoding=encoding)
    reading |= ReadOptions(missing=options.missing_codes(missing), where=options.row_filter(where))
    layout = options.scenario_settings(academy=academy, steps_per_year=steps_per_year)
    if layout and kind != "scenarios":
        raise ValueError(
            f"{options.first_flag(layout)} is for a scenario file: give --as scenarios"
        )
    reading |= cast(ReadOptions, layout | options.scenario_settings(columns, ignore, expect))
    is_study = file.suffix.lower() == ".toml"
    if is_study and (kind or any(value is not None for value in reading.values())):
        raise ValueError("a study says itself how its tables are read, so it takes only --json")
    found = inspect_study(file) if is_study else [inspect_table(file, kind, reading)]
    if as_json:
        documents = list(map(inspection_json, found))
        show_json({"inputs": documents} if is_study else documents[0])
    else:
        show(*(block for each in found for block in inspection_blocks(each)))
    for each in found:
        for doubt in each.warnings:
            note(f"Warning: {doubt}")
        if each.refusal and not each.needs_mapping:
            raise ValueError(each.refusal)
