"""Opening what a run stored."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stochalm._engine.result import flow_table
from stochalm._measures.run_outcomes import remember
from stochalm._studies.analyses.attributions import Attribution
from stochalm._studies.analyses.results import FiguresByModel, Measures
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.uncertainty import Uncertainty
from stochalm._studies.record.format import RESULTS_FILE, Record, blaming, read_results
from stochalm._studies.record.outcomes import OUTCOMES_FILE, read_outcomes
from stochalm._support.files import no_writers
from stochalm.checks import CalibrationTest

if TYPE_CHECKING:
    import pandas as pd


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
    document: Mapping[str, Any]
    valuation_date: date | None
    currency: str | None
    _record: Record

    def __repr__(self) -> str:
        return f"<StoredResults: {self.title}; {', '.join(self.measures)}>"

    @property
    def cash_flows(self) -> Mapping[str, "pd.DataFrame"]:
        """Each model's ``Result.cash_flows``, to the last digit.

        Reading it warns if a flow has no mean. It is empty if the release that wrote the folder
        stored no cash flows.
        """
        return {
            name: flow_table(flows.time, flows.means, flows.without_mean, f"the model {name}")
            for name, model in self._record.models.items()
            if (flows := model.cash_flows)
        }

    def _shown(self) -> Record:
        return self._record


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
        text, document = read_results(path)
        with blaming(path):
            record = Record.from_json(text)
            sweeps = [each.restored() for each in record.sweeps]
        counts = {name: model.scenarios for name, model in record.models.items()}
        has_outcomes = path.name == RESULTS_FILE and table.exists()
        outcomes = read_outcomes(table, counts) if has_outcomes else {}
    for name, frame in outcomes.items():
        remember(frame, focused=record.models[name].focusing is not None)
    return StoredResults(
        title=record.title,
        command=record.command,
        seed=record.seed,
        measures=record.results,
        sweeps=sweeps,
        attributions=[each.restored() for each in record.attributions],
        uncertainties=[each.restored() for each in record.uncertainties],
        calibrations=record.calibrations,
        warnings=record.warnings,
        outcomes=outcomes,
        document=document,
        valuation_date=record.valuation_date,
        currency=record.currency,
        _record=record,
    )
