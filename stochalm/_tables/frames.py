"""The reader's public face: a file in, a pandas object out."""

import os
from typing import TYPE_CHECKING, Unpack

from stochalm._support import Array, warn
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

    series = Series.from_table(InputTable.read(path, **options), column, transform)
    index = None if series.dates is None else pd.DatetimeIndex(series.dates, name="date")
    result = pd.Series(series.values, index=index, name=series.name, dtype=float)
    result.attrs["notes"] = series.notes + series.warnings
    for doubt in series.warnings:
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
        that stand for a missing value; and ``where``, such as ``{"ticker": "AAA"}``, which keeps
        the rows that hold that value.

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
    frame = pd.DataFrame(
        {
            name: _numbers(table, name) if table.holds_numbers(name) else table.text(name)
            for name in table.names
            if name not in table.date_names
        },
        index=None if table.dates is None else pd.DatetimeIndex(table.dates, name="date"),
    )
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
