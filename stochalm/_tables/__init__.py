"""The one reader of users' tables.

A file or a frame becomes rows of text (``text``, ``workbooks``, ``typed``), the table is found
among them (``layout``, ``grid``), and a column is parsed when it is asked for (``table``,
``numbers``, ``dates``), so that a fault in a column nobody needs stops nobody.

``mapping`` applies the user's ``where``, ``ignore`` and ``columns``. A reader declares its
``fields``; ``proposal`` finds those that are not mapped, ``plausibility`` doubts their values, and
``account`` reconciles the whole. What is fitted passes through ``history`` and ``series``, which
check its order, spacing and values.
"""

from stochalm._tables.account import account_of, settle
from stochalm._tables.fields import Source, TableField
from stochalm._tables.frames import read_series, read_table
from stochalm._tables.history import CheckedHistory
from stochalm._tables.messages import MissingColumnError, SpacingError, counted, quoted
from stochalm._tables.names import key as name_key, says_percent, says_return, words as name_words
from stochalm._tables.numbers import NOT_A_NUMBER, is_missing
from stochalm._tables.options import DateOrder, DecimalMark, MappingOptions, ReadOptions
from stochalm._tables.reading import read_fields
from stochalm._tables.series import (
    RETURN_TRANSFORMS,
    Series,
    Transform,
    doubt_percent,
    highest_usual_return,
)
from stochalm._tables.slips import are_levels, is_negative_code
from stochalm._tables.table import InputTable
from stochalm._tables.typed import file_format, open_parquet
