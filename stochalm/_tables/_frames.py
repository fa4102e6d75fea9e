"""The reader's public face: a file in, a pandas object out."""

import os
from typing import TYPE_CHECKING, Unpack

from stochalm._tables._options import ReadOptions
from stochalm._tables._series import Series, Transform
from stochalm._tables._table import Table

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

    ``column`` is a name, some words of one, or a number from 1; it may be left out if only one
    column is numeric. ``transform`` is ``"none"``, ``"diff"`` or ``"log-ratio"``. The options
    and ``attrs["notes"]`` are those of :func:`read_table`.
    """
    import pandas as pd

    series = Series.from_table(Table.read(path, **options), column, transform)
    index = None if series.dates is None else pd.DatetimeIndex(series.dates, name="date")
    result = pd.Series(series.values, index=index, name=series.name, dtype=float)
    result.attrs["notes"] = series.notes
    return result


def read_table(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> "pd.DataFrame":
    """The table in a CSV, TSV, xlsx or Parquet file.

    Numeric columns become floats, with NaN for missing values, and the rest stay text. If the
    rows have dates, these become the index, oldest first. ``attrs["notes"]`` lists what was
    skipped or assumed. A mistyped or ambiguous cell raises ``ValueError`` naming its row.

    The options settle what a file leaves open: ``sheet``, ``date_order`` (``"day-first"`` or
    ``"month-first"``), ``decimal`` (``"."`` or ``","``) and ``encoding``.
    """
    import pandas as pd

    table = Table.read(path, **options).in_date_order()
    frame = pd.DataFrame(
        {
            name: table.numbers(name) if table.holds_numbers(name) else table.text(name)
            for name in table.names
            if name not in table.date_names
        },
        index=None if table.dates is None else pd.DatetimeIndex(table.dates, name="date"),
    )
    frame.attrs["notes"] = table.notes
    return frame
