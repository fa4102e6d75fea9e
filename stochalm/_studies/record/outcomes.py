"""outcomes.csv, written and read."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stochalm._engine import Result
from stochalm._engine.progress import progress_bar
from stochalm._measures.run_outcomes import WEIGHT
from stochalm._studies.analyses.results import StudyResult, study_of
from stochalm._studies.files.inputs import require_file
from stochalm._studies.record.format import RESULTS_FILE
from stochalm._support import as_text_cell, from_text_cell, number_rows
from stochalm._support.reliability import quietly
from stochalm._text import printable

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES_FILE = "outcomes.csv"

_ROWS_AT_ONCE = 16_384


def spreadsheet_text(text: str) -> str:
    """``text`` as a CSV cell, quoted if need be, that a spreadsheet will not take for a formula."""
    text = as_text_cell(printable(text))
    if any(mark in text for mark in ',;"\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def outcomes_csv(found: StudyResult) -> Iterator[str]:
    """The text of outcomes.csv a piece at a time. Every number reads back exactly."""
    results, focused = found.results, study_of(found).file.focus is not None
    first = next(iter(results.values()))
    names = sorted(first.outcomes, key=lambda name: name != first.product.headline)
    weighted = focused or any(run.weights is not None for run in results.values())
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


def read_outcomes(path: Path, counts: Mapping[str, int]) -> dict[str, "pd.DataFrame"]:
    """The models follow each other in the order of results.json, which has their exact names."""
    import pandas as pd

    require_file(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        try:
            header = next(csv.reader(file), [])
            if header[:2] != ["model", "scenario"]:
                raise ValueError("its first columns must be model and scenario")
            layout = [
                ("model", object),
                ("scenario", object),
                ("values", float, (len(header) - 2,)),
            ]
            # Older versions of pandas do not read every digit.
            with quietly():
                table = np.loadtxt(
                    file, layout, comments=None, delimiter=",", quotechar='"', ndmin=1
                )
        except (ValueError, csv.Error) as error:
            cause = str(error).partition("; use `")[0]
            raise ValueError(f"{path} is not as a run wrote it: {cause}") from None
    if len(table) != (expected := sum(counts.values())):
        raise ValueError(
            f"{path} does not belong to {RESULTS_FILE}: it should have {expected:,} rows, and has "
            f"{len(table):,}"
        )
    names = list(map(from_text_cell, header[2:]))
    frames, first = {}, 0
    for model, count in counts.items():
        rows, first = table[first : first + count], first + count
        # A name with control characters is spelt out in the CSV file.
        label = as_text_cell(model) if model.isprintable() else rows["model"][0]
        if (rows["model"] != label).any():
            raise ValueError(f"{path} has been changed: the rows of {model!r} are not in place")
        index = pd.Index(_scenario_labels(rows["scenario"].tolist()), name="scenario")
        frames[model] = pd.DataFrame(rows["values"].copy(), index=index, columns=names)
    return frames


def _scenario_labels(cells: list[str]) -> list[int] | list[str]:
    """Numbers, unless that would change a label such as 007."""
    with suppress(ValueError):
        numbers = list(map(int, cells))
        if list(map(str, numbers)) == cells:
            return numbers
    return list(map(from_text_cell, cells))
