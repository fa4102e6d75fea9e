"""A study's results for other programs: results.json and outcomes.csv."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import repeat

import numpy as np

import stablecore as sc
from stochalm._engine import Result
from stochalm._engine.progress import progress_bar
from stochalm._report.ledgers import Ledger
from stochalm._report.text import spreadsheet_text
from stochalm._studies import Attribution, StudyResult, Sweep, Uncertainty
from stochalm._studies.loading import Study
from stochalm._support import Parameters, number_rows

FORMAT = 1
_ROWS_AT_ONCE = 16_384


def environment() -> dict[str, str]:
    """What else decides the last digits of a result."""
    return {
        "python": platform.python_version(),
        "numpy": np.__version__,
        "instruction_set": sc.instruction_set(),
    }


def results_document(answer: StudyResult, ledgers: Sequence[Ledger] = ()) -> dict[str, object]:
    """The contents of results.json."""
    study, file = answer._study, answer._study.file
    document = {
        "format": FORMAT,
        "version": sc.__version__,
        "environment": environment(),
        "title": study.title,
        "command": answer.command,
        "seed": answer.seed,
        "scenarios": max(map(len, answer.results.values())),
        "results": {
            model: {name: asdict(estimate) for name, estimate in measures.items()}
            for model, measures in answer.measures.items()
        },
        "warnings": list(answer.warnings),
        "sweeps": [
            {"model": wanted.model} | _sweep(found)
            for wanted, found in zip(file.sweep, answer.sweeps, strict=True)
        ],
        "attributions": [
            {"start": wanted.start, "end": wanted.end} | _attribution(found)
            for wanted, found in zip(file.attribution, answer.attributions, strict=True)
        ],
        "uncertainties": [
            {"model": wanted.model} | _uncertainty(found)
            for wanted, found in zip(file.uncertainty, answer.uncertainties, strict=True)
        ],
        "models": {
            name: {
                "origin": source.origin,
                "notes": list(source.notes),
                "scenarios": len(answer.results[name]),
                "parameters": _plain(source.model)
                if isinstance(source.model, Parameters)
                else None,
            }
            for name, source in study.sources.items()
        },
        "product": product_parameters(study),
        "inputs": [{"file": name, "sha256": digest} for name, digest in study.checksums.items()],
        "study": study.document,
    }
    return document | {"ledgers": [asdict(ledger) for ledger in ledgers]} if ledgers else document


def product_parameters(study: Study) -> dict[str, object]:
    """The product's parameters, with a file's name in place of what was read from it."""
    files = files_named(study)
    return study.product.model_dump(mode="json", exclude=set(files)) | files


def files_named(study: Study) -> dict[str, object]:
    """The keys of the study's product that name a file."""
    return {
        key: value
        for key, value in study.file.product.items()
        if any(
            isinstance(item, str) and item in study.checksums
            for item in (value.values() if isinstance(value, Mapping) else [value])
        )
    }


def _plain(value: object) -> object:
    return value.model_dump(mode="json") if isinstance(value, Parameters) else value


def _sweep(sweep: Sweep) -> dict[str, object]:
    return {
        "measure": sweep.measure,
        "scenarios": sweep.scenarios,
        "points": [
            {"at": dict(zip(sweep.axes, point, strict=True))} | asdict(estimate)
            for point, estimate in sweep.estimates.items()
        ],
    }


def _attribution(gap: Attribution) -> dict[str, object]:
    return {
        "measure": gap.measure,
        "scenarios": gap.scenarios,
        "start_estimate": asdict(gap.start),
        "steps": [
            {
                "parameter": step.parameter,
                "before": _plain(step.before),
                "after": _plain(step.after),
                "change": asdict(step.change),
                "estimate": asdict(step.estimate),
            }
            for step in gap.steps
        ],
    }


def _uncertainty(ranges: Uncertainty) -> dict[str, object]:
    return {
        "measure": ranges.measure,
        "scenarios": ranges.scenarios,
        "simulation_error": asdict(ranges.simulation_error),
        "parameter_error": asdict(ranges.parameter_error),
        "parameters": {name: asdict(estimate) for name, estimate in ranges.parameters.items()},
        "failures": ranges.failures,
        "values": ranges.values,
    }


def outcomes_csv(results: Mapping[str, Result]) -> Iterator[str]:
    """The text of outcomes.csv a piece at a time. Every number reads back exactly."""
    first = next(iter(results.values()))
    names = sorted(first.outcomes, key=lambda name: name != first.product.headline)
    yield ",".join(map(spreadsheet_text, ["model", "scenario", *names])) + "\n"
    done = 0
    with progress_bar("outcomes.csv", sum(map(len, results.values()))) as show:
        for model, result in results.items():
            for start in range(0, len(result), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                labels = _labels(result, rows)
                values = np.column_stack([result.outcomes[name][rows] for name in names])
                lines = zip(repeat(spreadsheet_text(model)), labels, number_rows(values))
                yield "\n".join(map(",".join, lines)) + "\n"
                show(done := done + len(labels))


def _labels(result: Result, rows: slice) -> list[str]:
    if result.ids is None:
        return list(map(str, range(len(result))[rows]))
    ids = result.ids[rows].tolist()
    return [spreadsheet_text(label) if isinstance(label, str) else str(label) for label in ids]
