"""A user's data file as the history to which a study's model is fitted."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from stochalm._studies.files.refusals import explain
from stochalm._studies.files.schema import FitTable
from stochalm._tables import CheckedHistory, InputTable, MissingColumnError, SpacingError
from stochalm.models import Model


def fit_to_file(
    fit: Callable[[CheckedHistory], Model], path: Path, wanted: FitTable
) -> tuple[Model, CheckedHistory]:
    """The fitted model and its history. A refusal names the keys that could mend the study."""
    table = _chosen_rows(InputTable.read(path, **wanted.read_options).in_date_order(), wanted)
    history = CheckedHistory(table, column=wanted.column, transform=wanted.transform)
    try:
        model = fit(history)
        history.settle()
    except ValueError as error:
        message = explain(error) + _advice(error, history)
        raise ValueError(
            message if wanted.data in message else f"{wanted.data}: {message}"
        ) from None
    for key in ("column", "transform"):
        if getattr(wanted, key) is not None and key not in history.used:
            raise ValueError(f"this kind of model does not use {key!r}; remove it")
    is_returns = "transform" in history.used and wanted.transform not in ("log-ratio", "diff")
    if wanted.month is not None and is_returns:
        raise ValueError("'month' would take one month's return for the year's; it is for levels")
    return model, history


def _advice(error: ValueError, history: CheckedHistory) -> str:
    if isinstance(error, MissingColumnError) and error.names:
        return ". Say which it is with " + " or ".join(f"fit.columns.{n}" for n in error.names)
    if isinstance(error, SpacingError) and history.dates is not None:
        months = history.dates.astype("datetime64[M]").astype(int) % 12 + 1
        if (error.periods_per_year or 1) > 1:
            return f"; fit.month = {months.max()} would take the rows of that month"
    return ""


def _chosen_rows(table: InputTable, wanted: FitTable) -> InputTable:
    if wanted.years is None and wanted.month is None:
        return table
    if table.dates is None:
        raise ValueError("'years' and 'month' choose rows by date, and the data have no dates")
    rows = np.ones(len(table), dtype=bool)
    years, months = np.divmod(table.dates.astype("datetime64[M]").astype(int) + 12 * 1970, 12)
    if wanted.years is not None:
        rows &= (wanted.years[0] <= years) & (years <= wanted.years[1])
    if wanted.month is not None:
        last_of_month = np.diff(12 * years + months, append=-1) != 0
        rows &= (months + 1 == wanted.month) & last_of_month
    if not rows.any():
        raise ValueError(f"'years' and 'month' leave none of the rows of {years[0]}-{years[-1]}")
    if left_out := int((~rows).sum()):
        table.skipped["outside years and month"] += left_out
    return table.take(np.flatnonzero(rows).tolist())
