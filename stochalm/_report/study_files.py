"""The three files of a study's run."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from stochalm._engine import Result
from stochalm._report.study.page import study_page
from stochalm._studies.analyses.results import StudyResult, as_study_result
from stochalm._studies.record.evidence import FullRecord
from stochalm._studies.record.format import PAGE_FILE, RESULTS_FILE, blaming, read_results
from stochalm._studies.record.gathering import with_evidence
from stochalm._studies.record.making import record_of
from stochalm._studies.record.outcomes import OUTCOMES_FILE, outcomes_csv
from stochalm._support.files import atomic_write, no_writers, write_together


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
        by name may differ in their product's parameters, but not in its kind or its outcomes.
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
    write_study_files(result, with_evidence(record_of(result), result), Path(folder))


def write_study_files(found: StudyResult, record: FullRecord, folder: Path) -> None:
    """The page is drawn from the stored text, so that ``redraw_page`` gives the same one."""
    text = record.to_json()
    page = study_page(FullRecord.from_json(text))
    write_together(
        folder, {PAGE_FILE: page, OUTCOMES_FILE: outcomes_csv(found), RESULTS_FILE: text}
    )


def redraw_page(folder: Path) -> Path:
    """Write the page again from the folder's results.json, and return its path."""
    path, page = folder / RESULTS_FILE, folder / PAGE_FILE
    if not folder.is_dir():
        raise ValueError(
            f"{folder} is not a folder" if folder.exists() else f"there is no folder {folder}"
        )
    # The lock outlasts the draft, so that no run replaces the results before the page is in place.
    with ExitStack() as later, atomic_write(page) as draft:
        later.enter_context(no_writers(folder))
        text, document = read_results(path)
        if "results" in document and "evidence" not in document:
            raise ValueError(
                f"{path} does not hold what a page needs, because an earlier release wrote it, or "
                "--json without --out; to get the page, run the study again with --out"
            )
        if next(iter(document)) != "format":
            raise ValueError(f"{path} has had its keys reordered, and the page follows their order")
        with blaming(path):
            draft.write_bytes(study_page(FullRecord.from_json(text)).encode())
    return page
