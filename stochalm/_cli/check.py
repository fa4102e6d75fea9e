"""``stochalm check``: judge a model or a scenario file."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from stablecore import __version__
from stochalm._cli import options
from stochalm._cli.output import note, show, show_json
from stochalm._engine import simulate
from stochalm._engine.blocks import DEFAULT_SCENARIOS
from stochalm._engine.memory import require_memory
from stochalm._report.calibration_tables import calibration_tables
from stochalm._report.document import Text
from stochalm._report.review_tables import review_blocks
from stochalm._scenarios import ScenarioFile, Scenarios, gather, write_scenarios
from stochalm._studies.files.fields import json_fields
from stochalm._studies.files.loading import load_model
from stochalm._support import whole_number
from stochalm._tables import ReadOptions
from stochalm.checks import load_history
from stochalm.checks._calibration import judge_points
from stochalm.checks._calibration_points import read_points
from stochalm.checks._history import INDEX, usual_histories
from stochalm.checks._review import Review, review
from stochalm.models import EXAMPLES

_SCENARIOS, _YEARS, _SEED = 2_000, 30, 1
_BLOCK = 4096


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="MODEL_OR_SCENARIO_FILE",
            help="A bundled model, a model's TOML file, or a scenario file.",
        ),
    ],
    scenarios: Annotated[
        int | None,
        typer.Option(metavar="N", help=f"By default {_SCENARIOS:,}, or all those of a file."),
    ] = None,
    years: Annotated[
        int | None, typer.Option(metavar="T", help=f"A model's horizon; by default {_YEARS}.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help=f"A model's seed; by default {_SEED}.")
    ] = None,
    history: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_FILE", help="The data set or dated table to compare with."),
    ] = None,
    calibration: Annotated[
        str | None,
        typer.Option(
            metavar="NAME_OR_FILE",
            help="Calibration points for an equity index: academy-2005, or a CSV file of years, "
            f"probability and limit. A model gets {DEFAULT_SCENARIOS:,} scenarios for them by "
            "default.",
        ),
    ] = None,
    series: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"The index for those points; by default {INDEX}."),
    ] = None,
    adequate: Annotated[
        int | None,
        typer.Option(metavar="K", help="In how many of the scenarios your reserve was adequate."),
    ] = None,
    confidence: Annotated[float, typer.Option(help="Of the bound on the adequate share.")] = 0.95,
    margin: Annotated[float, typer.Option(help="The precision wanted of that share.")] = 0.01,
    corrected: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the scenarios with Miller's correction added."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    academy: options.Academy = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    missing: options.Missing = None,
    where: options.Where = None,
    steps_per_year: options.StepsPerYear = None,
    columns: options.Columns = None,
    ignore: options.Ignore = None,
    expect: options.Expect = None,
) -> None:
    """Judge scenarios: stylised facts, calibration points, arbitrage, and how many are enough."""
    reading = ReadOptions(sheet=sheet, date_order=date_order, decimal=decimal, encoding=encoding)
    given = options.scenario_settings(
        columns, ignore, expect, academy=academy, steps_per_year=steps_per_year
    )
    past = None
    if history is not None:
        rows = ReadOptions(missing=options.missing_codes(missing), where=options.row_filter(where))
        past = load_history(history, **(reading | rows))
    elif missing or (where and _names_a_model(source)):
        raise ValueError("--missing and --where describe a history: give it with --history FILE")
    else:
        reading["where"] = options.row_filter(where)
    if series is not None and calibration is None:
        raise ValueError("--series names the index for calibration points: give --calibration")
    points = [] if calibration is None else read_points(calibration, decimal=decimal)
    if _names_a_model(source):
        if given:
            raise ValueError(
                f"{options.first_flag(given)} is for a scenario file, and {source} is a model"
            )
        model, seed = load_model(source), _SEED if seed is None else seed
        count = _SCENARIOS if scenarios is None else scenarios
        paths = simulate(
            model, years=_YEARS if years is None else years, scenarios=count, seed=seed
        )
    else:
        if years is not None or seed is not None:
            raise ValueError(f"--years and --seed are for a model, and {source} is a scenario file")
        if corrected is not None and corrected.resolve() == Path(source).resolve():
            raise ValueError(f"--corrected would overwrite {source}; give another file")
        model, paths = None, _read(ScenarioFile(source, **given, **reading), scenarios)

    calibrations = {}
    if calibration is not None:
        calibrations[source] = judge_points(
            paths if model is None else model,
            points,
            calibration,
            series=series or INDEX,
            scenarios=scenarios,
            seed=seed or 0,
            workers=None,
        )
    found = review(
        paths, model=model, history=past, adequate=adequate, confidence=confidence, margin=margin
    )
    if corrected is not None:
        if found.correction is None:
            raise ValueError(
                f"there is no correcting scenario: {next(iter(found.skipped.values()))}"
            )
        written = write_scenarios(found.correction.corrected(), corrected)
        note(f"Wrote {written:,} scenarios to {corrected}")

    history = history or " and ".join(usual_histories(paths))
    if as_json:
        about = {"format": 1, "version": __version__, "source": source, "seed": seed}
        size = {"scenarios": len(paths), "years": float(paths.time[-1]), "series": paths.names}
        settings = {"history": history or None, "confidence": confidence, "margin": margin}
        parameters = {"model": None if model is None else json_fields(model)}
        calibrated = {"calibration": asdict(calibrations[source]) if calibrations else None}
        show_json(about | size | settings | _document(found) | calibrated | parameters)
        return
    heading = f"{source}: {len(paths):,} scenarios of {paths.time[-1]:g} years"
    show(
        Text(heading if seed is None else f"{heading}, seed {seed}"),
        *review_blocks(
            found, count=len(paths), history=history, confidence=confidence, margin=margin
        ),
        *calibration_tables(calibrations),
    )


def _names_a_model(source: str) -> bool:
    path = Path(source)
    return source in EXAMPLES or ".toml" in path.name.lower() or not (path.suffix or path.exists())


def _read(file: ScenarioFile, wanted: int | None) -> Scenarios:
    """The first ``wanted`` scenarios of a file, or all of them."""
    limit = None if wanted is None else whole_number("scenarios", wanted, 1)
    blocks, count = [], 0
    for block in file.blocks(_BLOCK):
        blocks.append(block.select(slice(None if limit is None else limit - count)))
        count += len(blocks[-1])
        size = 8 * count * file.time.size * len(file.names)
        require_memory(size, f"the first {count:,} scenarios (--scenarios takes fewer)")
        if count == limit:
            break
    if limit is not None and count < limit:
        raise ValueError(f"{limit:,} scenarios were asked for, but {file.path} has {count:,}")
    for remark in file.notes:
        note(f"{file.path}: {remark}")
    return gather(iter(blocks), count)


def _document(found: Review) -> dict[str, object]:
    correction = None
    if found.correction is not None:
        scenario = found.correction.scenario
        correction = {
            "copies": found.correction.copies,
            "time": scenario.time.tolist(),
            "series": {name: scenario[name][0].tolist() for name in scenario.names},
        }
    return {
        "stylised_facts": [asdict(fact) for fact in found.facts],
        "arbitrage": found.arbitrage and asdict(found.arbitrage),
        "stationary_law": found.stationary and asdict(found.stationary),
        "adequacy": [asdict(case) for case in found.adequacy],
        "skipped": found.skipped,
        "correction": correction,
    }
