"""A study's results for other programs: results.json and outcomes.csv."""

import platform
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import repeat

import numpy as np

import stablecore as sc
from stochalm._engine import Result
from stochalm._engine.blocks import WEIGHT
from stochalm._engine.progress import progress_bar
from stochalm._report.ledgers import Ledger
from stochalm._report.parameters import plain, plain_value
from stochalm._studies import Attribution, StudyResult, Sweep, Uncertainty
from stochalm._studies.files.changes import flattened
from stochalm._studies.files.loading import Study
from stochalm._studies.record.stored import RESULTS_FORMAT
from stochalm._support import Parameters, number_rows
from stochalm._text import spreadsheet_text

_ROWS_AT_ONCE = 16_384


def environment(answer: StudyResult) -> dict[str, str]:
    """What else decides the last digits of a result. The kernels are those that did the work."""
    kernels = {name for result in answer.results.values() for name in result.instruction_sets}
    return {
        "python": platform.python_version(),
        "numpy": np.__version__,
        "instruction_set": ", ".join(sorted(kernels)) or sc.instruction_set(),
    }


def results_document(answer: StudyResult, ledgers: Sequence[Ledger] = ()) -> dict[str, object]:
    """The contents of results.json."""
    study, file = answer._study, answer._study.file
    document = {
        "format": RESULTS_FORMAT,
        "version": sc.__version__,
        "environment": environment(answer),
        "title": study.title,
        "valuation_date": file.valuation_date and file.valuation_date.isoformat(),
        "currency": file.currency,
        "command": answer.command,
        "seed": answer.seed,
        "focus": answer._focus,
        "scenarios": max(map(len, answer.results.values())),
        "results": {
            model: {name: asdict(estimate) for name, estimate in measures.items()}
            for model, measures in answer.measures.items()
        },
        "key_measures": answer._key_measures,
        "quantities": _quantities(answer),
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
        "calibrations": {model: asdict(test) for model, test in answer.calibrations.items()},
        "models": {name: _model(answer, name) for name in study.sources},
        "product": product_parameters(study),
        "inputs": [{"file": name, "sha256": digest} for name, digest in study.checksums.items()],
        "study": study.document,
    }
    return document | {"ledgers": [asdict(ledger) for ledger in ledgers]} if ledgers else document


def _quantities(answer: StudyResult) -> dict[str, dict[str, str]]:
    analyses: list[Sweep | Attribution | Uncertainty]
    analyses = [*answer.sweeps, *answer.attributions, *answer.uncertainties]
    found = answer._quantities | {each.measure: each._quantity for each in analyses}
    return {name: {"label": str(each), "unit": each.unit} for name, each in found.items()}


def _model(answer: StudyResult, name: str) -> dict[str, object]:
    source, result = answer._study.sources[name], answer.results[name]
    focusing = result.focusing()
    entry = {
        "origin": source.origin,
        "notes": [note for _, part in source.parts(name) for note in part.notes],
        "scenarios": len(result),
        "seed": result.seed,
        "focusing": focusing and asdict(focusing),
        "parameters": plain(source.model) if isinstance(source.model, Parameters) else None,
    }
    return entry if has_one_product(answer) else entry | {"product": plain(result.product)}


def has_one_product(answer: StudyResult) -> bool:
    """Whether the runs agree in their product's parameters, as those of a study file do."""
    first = answer._study.product
    products = (result.product for result in answer.results.values())
    return all(product is first or plain(product) == plain(first) for product in products)


def product_parameters(study: Study) -> dict[str, object]:
    """The product's parameters, with a file's name in place of what was read from it."""
    files = files_named(study)
    return plain(study.product, exclude=set(files)) | files


def files_named(study: Study) -> dict[str, object]:
    """The keys of the study's product that name a file, at any depth."""
    return {
        key: value
        for key, value in study.file.product.items()
        if any(
            isinstance(item, str) and item in study.checksums
            for item in flattened({key: value}).values()
        )
    }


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
                "before": plain_value(step.before),
                "after": plain_value(step.after),
                "s1": step._in_s1
                and dict(zip(("before", "after"), map(plain_value, step._in_s1), strict=True)),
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


def outcomes_csv(answer: StudyResult) -> Iterator[str]:
    """The text of outcomes.csv a piece at a time. Every number reads back exactly."""
    results = answer.results
    first = next(iter(results.values()))
    names = sorted(first.outcomes, key=lambda name: name != first.product.headline)
    weighted = answer._focus is not None or any(r.weights is not None for r in results.values())
    header = ["model", "scenario", *names, *([WEIGHT] if weighted else [])]
    yield ",".join(map(spreadsheet_text, header)) + "\n"
    done = 0
    with progress_bar("outcomes.csv", sum(map(len, results.values()))) as show:
        for model, result in results.items():
            columns = [result.outcomes[name] for name in names]
            if weighted:
                columns.append(np.ones(len(result)) if result.weights is None else result.weights)
            for start in range(0, len(result), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                labels = _labels(result, rows)
                values = np.column_stack([column[rows] for column in columns])
                lines = zip(repeat(spreadsheet_text(model)), labels, number_rows(values))
                yield "\n".join(map(",".join, lines)) + "\n"
                show(done := done + len(labels))


def _labels(result: Result, rows: slice) -> list[str]:
    if result.ids is None:
        return list(map(str, range(len(result))[rows]))
    ids = result.ids[rows].tolist()
    return [spreadsheet_text(label) if isinstance(label, str) else str(label) for label in ids]
