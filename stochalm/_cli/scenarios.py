"""``stochalm scenarios``: a model's scenarios, written to a file."""

from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli import options
from stochalm._cli.output import note
from stochalm._engine import simulate_blocks
from stochalm._scenarios import write_scenarios
from stochalm._studies.files.loading import load_model


def command(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A bundled model's name, or a TOML file.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The file to write: .csv, .tsv or .parquet.")
    ],
    scenarios: Annotated[
        float | None,
        typer.Option(metavar="N", help="How many: by default 1,000, or all of a fixed list."),
    ] = None,
    years: Annotated[int, typer.Option(metavar="T", help="The horizon.")] = 30,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed, as in a study.")] = 0,
    academy: options.Academy = None,
) -> None:
    """Write a model's scenarios to a file, without holding them all in memory."""
    blocks = simulate_blocks(
        load_model(model), years=years, scenarios=options.whole_count(scenarios), seed=seed
    )
    count = write_scenarios(blocks, out, academy=academy)
    note(f"Wrote {count:,} scenarios of {years} years to {out}.")
