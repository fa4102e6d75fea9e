"""Opening results.json and outcomes.csv again."""

import csv
import json
import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from stochalm._measures import Estimate
from stochalm._studies.analyses.attributions import Attribution, AttributionStep
from stochalm._studies.analyses.results import FiguresByModel, Measures
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.uncertainty import Uncertainty
from stochalm._studies.files.inputs import require_file
from stochalm._support import Quantity, as_text_cell, from_text_cell
from stochalm._support.files import no_writers
from stochalm._support.quantity import in_words
from stochalm._support.reliability import quietly
from stochalm.checks import CalibrationPoint, CalibrationTest

if TYPE_CHECKING:
    import pandas as pd

RESULTS_FORMAT = 1
RESULTS_FILE, OUTCOMES_FILE = "results.json", "outcomes.csv"

_Json = Mapping[str, Any]


@dataclass(frozen=True, repr=False, eq=False)
class StoredResults(FiguresByModel):
    """What ``load_results`` returns. The figures are the stored ones, and nothing is run again.

    Attributes
    ----------
    title, command : str
        The command would repeat the run. It is empty for results of ``run``.
    seed : int
        The seed of the run.
    measures : mapping of str to mapping of str to Estimate
        The reported figures, by model and then by measure.
    sweeps, attributions, uncertainties : sequence of Sweep, Attribution and Uncertainty
        The analyses. An uncertainty's refitted ``models`` are not stored, so there are none.
    calibrations : mapping of str to checks.CalibrationTest
        By model, if the study had calibration points.
    warnings : sequence of str
        Each warning, after the names of the models that raised it.
    outcomes : mapping of str to pandas.DataFrame
        For each model a row a scenario. After a focused run, any figure made from them needs the
        column ``weight``. It is empty if there is no outcomes.csv.
    document : mapping
        The whole of results.json, with the parameters, versions and checksums.
    valuation_date : datetime.date or None
        The date of the book, if the study gave it.
    currency : str or None
        What the amounts are in, if the study gave it.
    """

    title: str
    command: str
    seed: int
    measures: Measures
    sweeps: Sequence[Sweep]
    attributions: Sequence[Attribution]
    uncertainties: Sequence[Uncertainty]
    calibrations: Mapping[str, CalibrationTest]
    warnings: Sequence[str]
    outcomes: Mapping[str, "pd.DataFrame"]
    document: _Json
    valuation_date: date | None
    currency: str | None

    def __repr__(self) -> str:
        return f"<StoredResults: {self.title}; {', '.join(self.measures)}>"

    @property
    def _quantities(self) -> dict[str, Quantity]:
        """How to show each measure."""
        return {name: _quantity(self.document, name) for name in next(iter(self.measures.values()))}

    @property
    def _key_measures(self) -> list[str]:
        return list(self.document.get("key_measures") or self._quantities)


def load_results(folder: str | os.PathLike[str]) -> StoredResults:
    """Open what ``stochalm run --out`` or ``write_report`` stored.

    Parameters
    ----------
    folder : str or path
        The folder with results.json and outcomes.csv, or a file that ``--json`` printed.

    Returns
    -------
    StoredResults

    Examples
    --------
    >>> import tempfile
    >>> import stochalm as alm
    >>> result = alm.run(alm.MGWP.preset("M"), alm.MaturityGuarantee(), scenarios=10_000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     alm.write_report({"M": result}, folder)
    ...     stored = alm.load_results(folder)
    >>> stored.measures["M"]["reserve_0.01"] == result.reserve(0.01)
    True
    """
    path = Path(folder)
    if not path.exists():
        raise ValueError(f"there is no folder {path}")
    if path.is_dir():
        path /= RESULTS_FILE
    table = path.with_name(OUTCOMES_FILE)
    with no_writers(path.parent):
        document = _document(path)
        has_outcomes = path.name == RESULTS_FILE and table.exists()
        try:
            counts = {name: model["scenarios"] for name, model in document["models"].items()}
            return _stored(document, _outcomes(table, counts) if has_outcomes else {})
        except KeyError as key:
            raise ValueError(f"{path} is incomplete: the key {key} is missing") from None
        except (TypeError, AttributeError, IndexError, OverflowError) as error:
            raise ValueError(f"{path} is not as a run wrote it: {error}") from None


def _document(path: Path) -> _Json:
    require_file(path)
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(document, dict) or "format" not in document:
        raise ValueError(f"{path} does not hold the results of a run")
    if (found := document["format"]) != RESULTS_FORMAT:
        raise ValueError(f"{path}: this version reads format {RESULTS_FORMAT}, not {found!r}")
    return document


def _stored(document: _Json, outcomes: Mapping[str, "pd.DataFrame"]) -> StoredResults:
    return StoredResults(
        title=document["title"],
        command=document["command"],
        seed=document["seed"],
        measures={model: _estimates(figures) for model, figures in document["results"].items()},
        sweeps=[_sweep(each, document) for each in document["sweeps"]],
        attributions=[_attribution(each, document) for each in document["attributions"]],
        uncertainties=[_uncertainty(each, document) for each in document["uncertainties"]],
        calibrations={
            model: _calibration(test) for model, test in document.get("calibrations", {}).items()
        },
        warnings=tuple(document["warnings"]),
        outcomes=outcomes,
        document=document,
        valuation_date=_date(document.get("valuation_date")),
        currency=document.get("currency"),
    )


def _date(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise TypeError(f"{text!r:.40} stands in place of a date") from None


def _quantity(document: _Json, measure: str) -> Quantity:
    """Files from before labels were stored have only the measure's name to show."""
    stored = document.get("quantities", {}).get(measure)
    if stored is None:
        return Quantity(in_words(measure))
    return Quantity(stored["label"], unit="fraction" if stored["unit"] == "fraction" else "amount")


def _estimate(stored: _Json) -> Estimate:
    """JSON has null for every infinity. A null value lies at the open end, if only one is open."""
    low, high, value = stored["low"], stored["high"], stored["value"]
    if value is None:
        open_ends = {(False, True): math.inf, (True, False): -math.inf}
        value = open_ends.get((low is None, high is None), math.nan)
    return Estimate(
        _number(value), _number(low, missing=-math.inf), _number(high, missing=math.inf)
    )


def _number(value: object, *, missing: float = math.nan) -> float:
    if value is None:
        return missing
    if not isinstance(value, int | float):
        raise TypeError(f"{value!r:.40} stands in place of a number")
    return float(value)


def _estimates(stored: _Json) -> dict[str, Estimate]:
    return {name: _estimate(each) for name, each in stored.items()}


def _sweep(stored: _Json, document: _Json) -> Sweep:
    points = stored["points"]
    axes = {name: tuple(dict.fromkeys(p["at"][name] for p in points)) for name in points[0]["at"]}
    estimates = {tuple(point["at"][name] for name in axes): _estimate(point) for point in points}
    return Sweep(
        stored["measure"],
        stored["scenarios"],
        axes,
        estimates,
        _quantity=_quantity(document, stored["measure"]),
    )


def _attribution(stored: _Json, document: _Json) -> Attribution:
    steps = tuple(
        AttributionStep(
            step["parameter"],
            step["before"],
            step["after"],
            _estimate(step["change"]),
            _estimate(step["estimate"]),
            (step["s1"]["before"], step["s1"]["after"]) if step.get("s1") else None,
        )
        for step in stored["steps"]
    )
    start = _estimate(stored["start_estimate"])
    return Attribution(
        stored["measure"],
        stored["scenarios"],
        start,
        steps,
        _quantity=_quantity(document, stored["measure"]),
    )


def _uncertainty(stored: _Json, document: _Json) -> Uncertainty:
    return Uncertainty(
        measure=stored["measure"],
        scenarios=stored["scenarios"],
        simulation_error=_estimate(stored["simulation_error"]),
        parameter_error=_estimate(stored["parameter_error"]),
        parameters=_estimates(stored["parameters"]),
        models=(),
        values=tuple(map(_number, stored["values"])),
        failures=stored["failures"],
        _quantity=_quantity(document, stored["measure"]),
    )


def _calibration(stored: _Json) -> CalibrationTest:
    def known(kind: type[CalibrationTest | CalibrationPoint], keys: _Json) -> dict[str, Any]:
        return {each.name: keys[each.name] for each in fields(kind)}

    points = tuple(
        CalibrationPoint(**known(CalibrationPoint, {**point, **vars(_estimate(point))}))
        for point in stored["points"]
    )
    return CalibrationTest(**known(CalibrationTest, {**stored, "points": points}))


def _outcomes(path: Path, counts: Mapping[str, int]) -> dict[str, "pd.DataFrame"]:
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
