"""Parquet files and data in memory, turned into the text that a CSV file would hold."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from stochalm._support import require_extra, warn
from stochalm._tables.calendar import counts_dates
from stochalm._tables.dates import Dates
from stochalm._tables.messages import quoted
from stochalm._tables.numbers import NOT_A_NUMBER, StoredColumn, StoredNumber, stored_text
from stochalm._tables.options import check_size

if TYPE_CHECKING:
    import pandas as pd
    from pyarrow.parquet import ParquetFile

FileFormat: TypeAlias = Literal["xlsx", "xls", "parquet", "text"]
TypedColumn: TypeAlias = tuple[str, Sequence[str], Dates | None]
"""A column's name, its cells, and its dates if it was stored as dates."""

_UNNAMED_INDEX = "__index_level_0__"
_SIGNATURES: dict[bytes, FileFormat] = {
    b"PK\3\4": "xlsx",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1": "parquet",
}
# What is asked of a history that cannot list its columns.
_USUAL_NAMES = ("date", "year", "price", "dividend", "rate", "yield_pct")


def file_format(path: Path) -> FileFormat:
    """Told by the first bytes, because downloads often have the wrong extension."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a file")
    with path.open("rb") as stream:
        return _SIGNATURES.get(stream.read(4), "text")


def cell_text(value: object) -> str:
    """A stored value as text. A time keeps its clock's reading and loses its zone."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return "" if value is None else NOT_A_NUMBER
    if isinstance(value, float | np.floating):
        return stored_text(float(value))
    if isinstance(value, Decimal):
        return StoredNumber(value) if value.is_finite() else stored_text(float(value))
    if type(value).__name__ == "Period":
        value = value.start_time  # type: ignore[attr-defined]
    if isinstance(value, datetime):
        return str(value.date()) if value.time() == time() else f"{value:%Y-%m-%d %H:%M:%S}"
    return str(value).strip()


@contextmanager
def open_parquet(path: Path) -> Iterator["ParquetFile"]:
    """The open file. Damage found while it is read raises ``ValueError``."""
    require_extra("pyarrow", "parquet")
    import pyarrow
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            yield file
    except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError) as error:
        raise ValueError(f"{path} is not a readable Parquet file: {error}") from None


def parquet_columns(path: Path) -> list[TypedColumn]:
    """Every column of a Parquet file."""
    with open_parquet(path) as file:
        check_size(path, cells=file.metadata.num_rows * file.metadata.num_columns)
        return _arrow_columns(file.read())


def _arrow_columns(table: Any) -> list[TypedColumn]:
    if any("pandas.period" in str(field.type) + str(field.metadata) for field in table.schema):
        return data_columns(table.to_pandas())
    columns: list[TypedColumn] = [
        (name, list(map(cell_text, column.to_pylist())), None)
        for name, column in zip(table.schema.names, table.columns, strict=True)
    ]
    if (index := _numbered_index(table)) is None:
        return columns
    import pandas as pd

    others = [column for column in columns if column[0] != _UNNAMED_INDEX]
    if index.name in table.schema.names:
        return others
    return others + _frame_columns(pd.DataFrame(index=index))


def _numbered_index(table: Any) -> "pd.Index[int] | None":
    """An index of whole numbers that pandas saved in the metadata, or as a column with no name."""
    try:
        (saved,) = table.schema.pandas_metadata["index_columns"]
        if isinstance(saved, dict):
            numbers, name = range(saved["start"], saved["stop"], saved["step"]), saved["name"]
            if len(numbers) != table.num_rows or (name is None and numbers.start == 0):
                return None
        elif saved == _UNNAMED_INDEX and "int" in str(table[saved].type):
            numbers, name = table[saved].to_pylist(), None
        else:
            return None
    except (KeyError, TypeError, ValueError):  # It is not from pandas, or has several levels.
        return None
    import pandas as pd

    return pd.Index(numbers, name=name)


def data_columns(data: Any) -> list[TypedColumn]:
    """The columns of a DataFrame or a dict, or the one column of a Series, an array or a list."""
    if hasattr(data, "iloc"):
        return _frame_columns(data if data.ndim == 2 else data.to_frame(data.name or "values"))
    if hasattr(data, "schema") and hasattr(data, "num_rows"):
        return _arrow_columns(data)
    if isinstance(data, str | bytes | Path):
        raise ValueError(
            f"expected columns of values, not the text {str(data)!r:.60}; read a file with "
            "read_table first"
        )
    if isinstance(data, Mapping):
        named = {name: data[name] for name in data}
        # Series side by side are matched by their index, as in a DataFrame.
        if any(hasattr(each, "iloc") and _has_dated_index(each) for each in named.values()):
            import pandas as pd

            return _frame_columns(pd.DataFrame(named))
        named = _aligned(named)
    elif hasattr(data, "columns") or not hasattr(data, "__iter__"):
        listed = getattr(data, "columns", _USUAL_NAMES if hasattr(data, "__contains__") else ())
        named = {name: data[name] for name in listed if name in data}
    else:
        named = {"values": data}
    if not named:
        raise ValueError(f"expected columns of values, not {data!r:.60}")
    return [
        _column(str(name), values)
        for name, values in named.items()
        if len(named) == 1
        or (
            np.iterable(values)
            and not isinstance(values, str | Mapping)
            and getattr(values, "ndim", 1) == 1
        )
    ]


def _aligned(named: dict[Any, Any]) -> dict[Any, Any]:
    """Each Series in the order of the labels of the first that is as long."""
    firsts: dict[int, Any] = {}
    for name, values in named.items():
        if not hasattr(values, "iloc"):
            continue
        first = firsts.setdefault(len(values), name)
        labels, own = named[first].index, values.index
        if own.equals(labels):
            continue
        if own.is_unique and own.isin(labels).all():
            named[name] = values.reindex(labels)
        else:
            warn(
                f"the Series {quoted(str(first))} and {quoted(str(name))} cannot be matched by "
                "their labels, so they were matched by position; give them one index, or give "
                "arrays (to_numpy) to confirm"
            )
    return named


def _has_dated_index(data: "pd.DataFrame | pd.Series[Any]") -> bool:
    """Whether the index says more than the rows' positions."""
    index = data.index
    if index.name is not None or index.dtype.kind not in "iu" or _holds_years(index):
        return True
    return (
        len(index) > 0
        and index.min() > 9999
        and not _is_slice(index)
        and counts_dates(list(map(str, index[:200])))
    )


def _is_slice(index: "pd.Index[Any]") -> bool:
    """Positions in a long frame count on past 202412, where months would not."""
    return len(index) > 12 and bool((np.abs(np.diff(index)) == 1).all()) and index.min() < 10**7


def _holds_years(index: "pd.Index[Any]") -> bool:
    if index.dtype.kind not in "iuf" or len(index) < 3:
        return False
    return bool(index.min() >= 1800 and index.max() <= date.today().year + 1)


def _frame_columns(frame: "pd.DataFrame") -> list[TypedColumn]:
    if _has_dated_index(frame):
        if frame.index.name is None and _holds_years(frame.index):
            frame = frame.rename_axis("year")
        repeats = frame.index.name is not None and frame.index.name in frame.columns
        frame = frame.reset_index(drop=repeats, allow_duplicates=True)
    return [
        _column(" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name), column)
        for name, column in frame.items()
    ]


def _column(name: str, values: Any) -> TypedColumn:
    if hasattr(values, "isna"):  # a pandas Series, index or array
        values = getattr(values, "array", values)
        if hasattr(values, "to_timestamp"):
            values = values.to_timestamp()
        if getattr(values, "tz", None):
            values = values.tz_localize(None)
        if values.dtype.kind == "f":
            values = values.to_numpy(dtype=float, na_value=np.nan)
        elif values.dtype.kind not in "Mm":
            values = np.asarray(values, dtype=object)
    elif hasattr(values, "to_pylist"):  # a pyarrow array
        values = values.to_pylist()
    elif np.ma.isMaskedArray(values):
        values = values.tolist()
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"column {name!r} must hold one value a row, not the shape {array.shape}")
    if array.dtype.kind == "f" and not np.isinf(array).any():
        return name, StoredColumn(array.astype(float)), None
    if array.dtype.kind == "m":  # Times from a start show the order and the spacing as dates do.
        array = np.datetime64("2000-01-01") + array.astype("timedelta64[s]")
    if array.dtype.kind != "M":
        return name, list(map(cell_text, array.tolist())), None
    dates = array.astype("datetime64[s]")
    cells = np.datetime_as_string(dates).tolist()
    return name, ["" if c == "NaT" else c.removesuffix("T00:00:00") for c in cells], dates
