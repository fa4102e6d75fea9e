"""The values of declared fields. Only an empty cell can take a default."""

import re
from collections.abc import Sequence

import numpy as np

from stochalm._support import Array
from stochalm._tables.cell_formats import other_unit
from stochalm._tables.fields import Readings, Source
from stochalm._tables.messages import counted, quoted
from stochalm._tables.names import key
from stochalm._tables.numbers import NOT_A_NUMBER, StoredColumn, is_missing
from stochalm._tables.rules import setting
from stochalm._tables.table import InputTable

_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}", "--", "---")


def read_values(table: InputTable, sources: Sequence[Source]) -> Readings:
    """Each field in its declared unit. An empty cell is NaN among numbers and None among words."""
    readings: list[tuple[Source, Array | Sequence[object]]] = []
    empty: dict[str, list[int]] = {}
    for source in sources:
        values: Array | Sequence[object]
        if source.declared.words is None:
            values = _numbers(table, source)
            empty[source.key] = np.flatnonzero(np.isnan(values)).tolist()
        else:
            values = _words(table, source)
            empty[source.key] = [i for i, value in enumerate(values) if value is None]
        _check_unknown(table, source, empty[source.key])
        readings.append((source, values))
    _note_defaults(table, readings, empty)
    return readings


def _words(table: InputTable, source: Source) -> Sequence[object]:
    meanings = {key(word): meaning for word, meaning in (source.declared.words or {}).items()}
    cells = table.text(source.name)
    read = {c: meanings.get(key(c), None if is_missing(c) else c) for c in set(cells)}
    return [read[cell] for cell in cells]


def _numbers(table: InputTable, source: Source) -> Array:
    name, unit = source.name, source.declared.unit
    values, cells = table.numbers(name), table.grid.columns[name]
    if unit in ("money", "years") and table.has_percent_signs(name):
        row = next(i for i, cell in enumerate(cells) if "%" in cell)
        advice = '; for a share of another column, map it with { column = "...", of = "..." }'
        cause = f"the value is a percentage, but must be in {unit}" + advice * (unit == "money")
        raise table.error(row, name, cause)
    if unit == "money" and not isinstance(cells, StoredColumn):
        currencies = list(dict.fromkeys(re.findall("[$£€¥₹]", "".join(cells))))
        if len(currencies) > 1:
            row = next(i for i, cell in enumerate(cells) if currencies[1] in cell)
            raise table.error(row, name, f"the column mixes {' and '.join(currencies)}; use one")
    if not table.is_converted(name) and (other := other_unit(cells, unit, source.scale)):
        table.note(
            f"Read {quoted(table.header(name))} as it is stored, but its number format "
            f"{quoted(other[0])} shows another unit. To read it as shown, set "
            f"{setting(source.key, column=table.header(name), unit=other[1])}; or give the unit "
            "in which it is stored."
        )
    # Accounts write a dash for nil.
    gaps = np.flatnonzero(np.isnan(values)).tolist() if unit in ("money", "count", "rate") else []
    if dashes := [i for i in gaps if cells[i] in _DASHES]:
        values[dashes], dash = 0, cells[dashes[0]]
        table.note(
            f"Read {quoted(dash)} in {quoted(table.header(name))} as 0; confirm that with "
            f"{setting(source.key, column=table.header(name), values={dash: 0})}."
        )
    with np.errstate(over="ignore"):
        return values * source.scale.numerator / source.scale.denominator


def _check_unknown(table: InputTable, source: Source, rows: list[int]) -> None:
    cells = table.grid.columns[source.name]
    may_be_empty = source.declared.may_be_empty and not source.declared.required
    for row in rows:
        if cells[row] or not may_be_empty:
            cause = f"{quoted(cells[row])} marks a missing value; give the value"
            cause += ", or leave the cell empty for the default" * may_be_empty
            raise table.error(
                row,
                source.name,
                (cause if cells[row] else "the value is missing")
                + f". where can leave out a row that is not data, and columns.{source.key}.values "
                "can say what such a cell means",
            )


def _note_defaults(table: InputTable, readings: Readings, empty: dict[str, list[int]]) -> None:
    """NaN is a DataFrame's empty cell, but pandas also makes it of #N/A, so the note says so."""
    by_field = {source.field: values for source, values in readings}
    counts, has_nan = [], False
    for source, values in readings:
        instead = by_field.get(source.declared.alternative or "", values)
        if rows := [i for i in empty[source.key] if not instead[i] or instead[i] != instead[i]]:
            has_nan |= any(table.grid.columns[source.name][i] is NOT_A_NUMBER for i in rows)
            place = f"{table.header(source.name)!r} (from row {table.grid.rows[rows[0]]})"
            counts.append(f"{counted(len(rows), 'empty cell')} in {place}")
    if counts:
        table.note(
            f"Took the default for {', '.join(counts)}. To say what an empty cell means, map the "
            'field in columns with values = { "" = 0 }.'
        )
    if has_nan:
        table.note(
            "NaN counts as empty, but pandas also makes it of #N/A; give the file itself to have "
            "unknown values refused."
        )
