"""The one reader of users' tables.

A file becomes rows of text (``_text``, ``_typed``), the table is found among them (``_layout``,
``_grid``), and a column is parsed when it is asked for (``_table``, ``_numbers``, ``_dates``), so
that a fault in a column nobody needs stops nobody.
"""

from stochalm._tables._frames import read_series, read_table
from stochalm._tables._messages import counted, quoted
from stochalm._tables._names import key as name_key
from stochalm._tables._names import says_percent
from stochalm._tables._options import DateOrder, DecimalMark, ReadOptions
from stochalm._tables._series import Series, Transform
from stochalm._tables._table import Table
from stochalm._tables._typed import file_format, open_parquet

__all__ = [
    "DateOrder",
    "DecimalMark",
    "ReadOptions",
    "Series",
    "Table",
    "Transform",
    "counted",
    "file_format",
    "name_key",
    "open_parquet",
    "quoted",
    "read_series",
    "read_table",
    "says_percent",
]
