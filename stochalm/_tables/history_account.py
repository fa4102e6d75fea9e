"""The account of a history, whose fields are its dates and whichever columns were read."""

from collections.abc import Mapping, Sequence

import numpy as np

from stochalm._support import Array
from stochalm._tables.account import account_of, settle
from stochalm._tables.fields import Source, TableField
from stochalm._tables.messages import not_among
from stochalm._tables.names import calendar_role
from stochalm._tables.plausibility import doubts_of_history
from stochalm._tables.rules import UNITS
from stochalm._tables.series import Transform
from stochalm._tables.table import InputTable

#: The field of a table from which one series is read, unless ``columns`` calls it otherwise.
VALUE = "value"
_READ_AS: Mapping[Transform | None, str] = {
    "none": "values as they stand",
    "diff": "levels, for their changes",
    "log-ratio": "levels, for their log ratios",
    "returns": "simple returns",
    "percent-returns": "simple returns in percent",
    "gross-returns": "1 plus simple returns",
}


def settle_history(
    table: InputTable, read: Mapping[str, str], transform: Transform | None = None
) -> list[str]:
    """``read`` has the field that each column gave, or "" for a lone series. Returns any doubts."""
    known = [*table.date_names, *read]
    if unknown := [x for x in table.rules if x not in known or read.get(x) not in (None, "", x)]:
        fields = ["date", *(field or name for name, field in read.items())]
        raise ValueError(f"{table.grid.source}: columns: {not_among('key', unknown[0], fields)}")
    for name, rule in table.rules.items():
        if rule.unit and not {"rate", "money"} & set(UNITS[rule.unit][0]):
            raise ValueError(
                f"{table.grid.source}: columns.{name}: a history takes no unit {rule.unit!r}; "
                "transform says whether its values are levels or returns"
            )
    readings: list[tuple[Source, Array | Sequence[object]]] = []
    for name in table.date_names:
        role = (calendar_role(name) or name) if len(table.date_names) > 1 else "date"
        readings.append((Source(role, TableField(), name), table.text(name)))
    present = np.zeros(len(table), dtype=bool)
    for name, field in read.items():
        values, key = table.numbers(name), name if name in table.rules else field or VALUE
        read_as = "" if field else _READ_AS[transform or "none"]
        readings.append((Source(key, TableField(), name, read_as=read_as), values))
        present |= ~np.isnan(values)
    settle(account_of(table, readings, {"a missing value": int((~present).sum())}), table.options)
    return doubts_of_history(table, known)
