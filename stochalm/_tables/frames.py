"""The reader's public face: a file in, a pandas object out."""

import os
from typing import TYPE_CHECKING, Unpack

from stochalm._support import Array, warn
from stochalm._tables.account import account_of, settle
from stochalm._tables.fields import Source, TableField
from stochalm._tables.history_account import settle_history
from stochalm._tables.options import ReadOptions
from stochalm._tables.series import Series, Transform
from stochalm._tables.table import InputTable

if TYPE_CHECKING:
    import pandas as pd


def read_series(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    transform: Transform = "none",
    **options: Unpack[ReadOptions],
) -> "pd.Series[float]":
    """One numeric column of a file, oldest first and without its missing values.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, xls or Parquet file.
    column
        A name, some words of one, or a number from 1. It may be left out if only one column is
        numeric.
    transform
        ``"none"``; ``"diff"`` or ``"log-ratio"`` for the changes from row to row; or ``"returns"``
        or ``"percent-returns"``, which turn simple returns into log returns as fractions, as
        ``"gross-returns"`` does for 1 plus the return.
    **options
        Those of :func:`read_table`.

    Returns
    -------
    pandas.Series
        Indexed by date if the file has dates. ``attrs["notes"]`` lists what was skipped or assumed.

    Raises
    ------
    ValueError
        For a mistyped or ambiguous cell, or a number such as -99.99 that stands apart from the
        rest and is not named by ``missing``. A value that looks like a slip gets a warning.

    Examples
    --------
    >>> import stochalm as alm
    >>> path = alm.datasets.catalogue()["treasury-30y"].path
    >>> alm.read_series(path, transform="diff").head(2).round(2).tolist()
    [0.16, 0.09]
    """
    import pandas as pd

    table = InputTable.read(path, **options).in_date_order()
    series = Series.from_table(table, column, transform)
    doubts = series.warnings + settle_history(table, {series.name: ""}, transform)
    index = None if series.dates is None else pd.DatetimeIndex(series.dates, name="date")
    result = pd.Series(series.values, index=index, name=series.name, dtype=float)
    result.attrs["notes"] = series.notes + doubts
    for doubt in doubts:
        warn(f"{path}: {doubt}")
    return result


def read_table(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> "pd.DataFrame":
    """The table in a file, found among any titles, totals and notes.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, xls or Parquet file.
    **options
        What the file leaves open: ``sheet``; ``date_order``, ``"day-first"`` or ``"month-first"``;
        ``decimal``, ``"."`` or ``","``; ``encoding``; ``missing``, a number or a list of numbers
        that stand for a missing value. And its mapping, as docs/data-files.md describes: ``where``,
        such as ``{"ticker": "AAA"}``, keeps the rows that hold a value; ``columns`` names columns
        and gives their units; ``ignore`` leaves columns out; and ``expect`` gives control totals.

    Returns
    -------
    pandas.DataFrame
        Numeric columns are floats, with NaN for missing values, and the rest stay text. Any dates
        are the index, oldest first. ``attrs["notes"]`` lists what was skipped or assumed.

    Raises
    ------
    ValueError
        For a mistyped or ambiguous cell, with its row and column.

    Examples
    --------
    >>> import stochalm as alm
    >>> alm.read_table(alm.datasets.catalogue()["uk-dezoete"].path).shape
    (61, 3)
    """
    import pandas as pd

    table = InputTable.read(path, **options).in_date_order()
    only_mapped = options.get("ignore") == "rest" and table.rules
    columns: dict[str, Array | list[str]] = {
        name: _numbers(table, name) if table.holds_numbers(name) else table.text(name)
        for name in (table.rules if only_mapped else table.names)
        if name not in table.date_names
    }
    dates = {name: table.text(name) for name in table.date_names}
    readings = [(Source(name, TableField(), name), x) for name, x in (dates | columns).items()]
    settle(account_of(table, readings), options)
    index = None if table.dates is None else pd.DatetimeIndex(table.dates, name="date")
    frame = pd.DataFrame(columns, index=index)
    if table.grid.dates_across:
        table.note("The header has dates, so each series may run along a row.")
    frame.attrs["notes"] = table.notes
    return frame


def _numbers(table: InputTable, name: str) -> Array:
    """It is not known which columns will be used, so a likely code is only noted."""
    values = table.numbers(name)
    table.note_percent_signs(name)
    try:
        table.check_codes(name, values)
    except ValueError as doubt:
        table.note(f"{doubt}.")
    return values
