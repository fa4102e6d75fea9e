"""The three files of a study's run."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from stochalm._engine import Result
from stochalm._report.ledgers import Ledger
from stochalm._report.study_data import outcomes_csv, results_document
from stochalm._studies.analyses.results import StudyResult, as_study_result
from stochalm._studies.record.stored import OUTCOMES_FILE, RESULTS_FILE
from stochalm._support.files import write_together
from stochalm._text import to_json


def write_report(
    result: StudyResult | Result | Mapping[str, Result],
    folder: str | os.PathLike[str],
    *,
    title: str | None = None,
    measures: Sequence[str] | None = None,
    valuation_date: date | str | None = None,
    currency: str | None = None,
) -> None:
    """Write report.html, results.json and outcomes.csv. If that fails, earlier ones stay whole.

    Parameters
    ----------
    result : StudyResult, Result or mapping of str to Result
        What ``run_study`` returned, or what ``run`` did: alone, or by name to be compared. Those
        by name may differ in their product's parameters, but not in its class or its outcomes.
    folder : str or path
        Made if need be.
    title : str, optional
        For results of ``run``. By default it is the name of the product's class.
    measures : sequence of str, optional
        For results of ``run``, the figures to report. By default they are the product's standard
        ones, or quantiles of each outcome if it has none.
    valuation_date : datetime.date or str, optional
        For results of ``run``, the date of the book, such as "2024-12-31". It changes no figure.
    currency : str, optional
        For results of ``run``, what the amounts are in, such as "GBP". Nothing is converted.

    Examples
    --------
    >>> import os, tempfile
    >>> import stochalm as alm
    >>> product = alm.MaturityGuarantee.standard()
    >>> runs = {name: alm.run(alm.MGWP.preset(name), product, scenarios=1000) for name in "MA"}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     alm.write_report(runs, folder, measures=["reserve_0.05"])
    ...     sorted(os.listdir(folder))
    ['outcomes.csv', 'report.html', 'results.json']
    """
    if not isinstance(result, StudyResult):
        if isinstance(measures, str) or (measures is not None and not len(measures)):
            raise ValueError("measures must be a list of one or more names")
        result = as_study_result(result, title, measures, valuation_date, currency)
    elif any(each is not None for each in (title, measures, valuation_date, currency)):
        raise ValueError(
            "a study's title and measures are those of its file, as are its date and currency"
        )
    write_study_files(result, Path(folder), ())


def write_study_files(answer: StudyResult, folder: Path, ledgers: Sequence[Ledger]) -> None:
    """The three files, with any ``ledgers`` in the page and the JSON."""
    from stochalm._report.study.page import study_page  # Most runs need none of its modules.

    write_together(
        folder,
        {
            "report.html": study_page(answer, ledgers),
            OUTCOMES_FILE: outcomes_csv(answer),
            RESULTS_FILE: to_json(results_document(answer, ledgers)),
        },
    )
