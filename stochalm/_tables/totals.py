"""Rows that sum up other rows. A label makes a row a suspect, and its arithmetic decides."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm._tables.messages import RowsNote, counted, listed_rows, quoted
from stochalm._tables.numbers import StoredColumn

if TYPE_CHECKING:
    from stochalm._tables.table import InputTable

_SUM = r"(grand ?|sub-?|zwischen|ins)?(totals?|totaal|totale|sum|summe|summa|gesamt(summe)?)"
_STATISTIC = (
    r"average|avg|mean|median|min(imum)?|max(imum)?|count|std\.? ?dev\.?|standard deviation"
)
_SUSPECT = re.compile(rf"\b{_SUM}\b|^({_STATISTIC}):?$", re.IGNORECASE)
_BARE = re.compile(rf"({_SUM}|{_STATISTIC}):?", re.IGNORECASE)
_ENDS_IN_SUM = re.compile(rf"\b{_SUM}\W*$", re.IGNORECASE)
_STEMS = ("tota", "sum", "gesamt", "av", "me", "min", "max", "count", "st")
_STATISTICS: dict[str, Callable[..., Array]] = {
    **dict.fromkeys(("ave", "avg", "mea"), np.mean),
    **dict.fromkeys(("std", "sta"), np.std),
    "med": np.median,
    "min": np.min,
    "max": np.max,
    "cou": np.count_nonzero,
}
# A label that so many rows bear without adding up is the name of a fund or a plan.
_TRIALS_A_LABEL = 3
# Each trial reads a block of rows, so a long table with many such names gets only so many.
_MOST_FAILURES = 200
_MOST_COLUMNS = 60
_ROUNDING = 1e-3


def without_totals(table: InputTable) -> InputTable:
    """The table less each row that is labelled as a total and adds up as one."""
    labels = _suspects(table)
    if not labels or (values := _numbers(table)) is None:
        return table
    is_total, failures = np.zeros(len(table), dtype=bool), Counter[str]()
    suspects = np.array(sorted(labels))
    for count, row in enumerate(suspects.tolist(), 1):
        label, is_late = labels[row], count > len(labels) - 20
        if failures[label] >= _TRIALS_A_LABEL or (len(failures) > _MOST_FAILURES and not is_late):
            continue
        strict = not _ENDS_IN_SUM.search(label)
        blocks = (values[rows] for rows in _blocks(row, suspects, is_total))
        is_total[row] = any(adds_up(values[row], block, strict=strict) for block in blocks)
        failures.update([] if is_total[row] else [label])
    bare = {row: x for row, x in labels.items() if _BARE.fullmatch(x) and failures[x] <= 1}
    if len(others := np.delete(values, [*bare, *np.flatnonzero(is_total)], axis=0)):
        for row in _at_either_end(bare, len(table)):
            is_total[row] = is_total[row] or _is_summary(table, row, bare, values[row], others)
    if not is_total.any():
        return table
    rows = [table.grid.rows[i] for i in np.flatnonzero(is_total).tolist()]
    table.skipped["a total"] += len(rows)
    first = quoted(labels[int(is_total.argmax())])
    table.note(
        RowsNote(f"Skipped {counted(len(rows), 'row')} of totals ({listed_rows(rows)}: {first}).")
    )
    return table.take(np.flatnonzero(~is_total).tolist())


def _suspects(table: InputTable) -> dict[int, str]:
    """By position, the label of each row that has one like a total's, and no date of its own."""
    found: dict[int, str] = {}
    for cells in table.grid.columns.values():
        if not isinstance(cells, StoredColumn) and _has_stem("\n".join(cells).lower()):
            labels = set(filter(_SUSPECT.search, set(cells)))
            found |= {i: cell for i, cell in enumerate(cells) if cell in labels} if labels else {}
    dates = table.grid.columns[table.date_names[0]] if found and table.date_names else None
    return {i: label for i, label in found.items() if not (dates and dates[i])}


def _has_stem(text: str) -> bool:
    return any(stem in text for stem in _STEMS)


def _numbers(table: InputTable) -> Array | None:
    """Shaped (row, column). A column that nobody may need is no cause for a note or a refusal."""
    quiet, columns = replace(table, notes=[]), []
    for name in [name for name in table.names if table.holds_numbers(name)][:_MOST_COLUMNS]:
        with suppress(ValueError):
            columns.append(quiet.numbers(name))
    return np.transpose(columns) if columns else None


def _blocks(
    row: int, suspects: NDArray[np.intp], is_total: NDArray[np.bool_]
) -> Iterator[NDArray[np.intp]]:
    """The rows that it may sum: its group above, a group of groups, its group below, or all."""
    totals = suspects[is_total[suspects]]
    of_groups = totals[1:][np.diff(totals) == 1]
    for start in dict.fromkeys([*totals[-1:], *of_groups[-1:], 0]):
        yield start + np.flatnonzero(~is_total[start:row])
    yield np.arange(row + 1, suspects[suspects > row].min(initial=len(is_total)))
    yield np.setdiff1d(np.arange(len(is_total)), suspects, assume_unique=True)
    yield np.arange(row + 1, len(is_total))


def adds_up(row: Array, block: Array, *, strict: bool = True) -> bool:
    """Whether a row has the block's sum in some column, and a sum or an average in every other.

    Either may be weighted by another column, as amounts for one policy are by the count. Unless
    ``strict``, two sums are enough.
    """
    filled = ~np.isnan(row)
    row, block = row[filled], np.nan_to_num(block[:, filled])
    with np.errstate(all="ignore"):
        sums = block.sum(axis=0)
        is_sum = (row != 0) & (np.abs(row - sums) <= _ROUNDING * np.abs(row))
        if not is_sum.any():
            return False
        if not strict and len(block) > 1 and is_sum.sum() > 1:
            return True
        weighted = block[:, is_sum].T @ block
        means = np.vstack([sums / len(block), weighted / sums[is_sum, None]])
        slack = np.where((row % 1 == 0) & (len(block) > 1), 0.5, 10 * _ROUNDING * np.abs(row))
        is_mean = (np.abs(row - means) <= slack).any(axis=0)
        is_weighted = (np.abs(row - weighted) <= _ROUNDING * np.abs(row)).any(axis=0)
    return bool((is_sum | is_mean | is_weighted).all())


def _at_either_end(labels: dict[int, str], count: int) -> Iterator[int]:
    for row, step in ((0, 1), (count - 1, -1)):
        while row in labels:
            yield row
            row += step


def _is_summary(
    table: InputTable, row: int, bare: dict[int, str], own: Array, others: Array
) -> bool:
    """For a row at the edge that is called just 'Total' or 'Max', and is no sum of the rest."""
    label, others = bare[row], np.nan_to_num(others)
    if statistic := _STATISTICS.get(label[:3].lower()):
        with np.errstate(all="ignore"):
            agrees = np.abs(own - statistic(others, axis=0)) <= 0.02 * np.abs(own)
        if agrees.sum() >= 0.7 * np.isfinite(own).sum():
            return True
    names = next(cells for cells in table.grid.columns.values() if cells[row] == label)
    is_like_a_sum = _ENDS_IN_SUM.search(label) and not (own <= others.max(axis=0)).all()
    place = f"Row {table.grid.rows[row]}, {quoted(label)},"
    # A name such as Max stands among other names.
    if is_like_a_sum or not any(x for i, x in enumerate(names) if i not in bare):
        table.note(RowsNote(f"{place} does not agree with the others; see that none is lost."))
        return True
    table.note(RowsNote(f"{place} does not sum up the other rows, so it was kept as one of them."))
    return False


def unlabelled_totals(amounts: Array, others: list[Array]) -> list[int]:
    """The first rows whose ``amounts`` sum the rows since the last such row, or all the rest."""
    values, start = np.column_stack([amounts, *others]), 0
    found: list[int] = []
    if len(values) > 3 and _sums(values[0], values[1:], amounts.shape[1]):
        return [0]
    while len(found) < 5:
        part = np.nan_to_num(amounts[start:])
        before = part.cumsum(axis=0) - part
        near = ((part > 0) & (np.abs(part - before) <= _ROUNDING * part)).any(axis=1)
        rows = (start + i for i in np.flatnonzero(near).tolist()[:10] if i > 1)
        total = next((i for i in rows if _sums(values[i], values[start:i], amounts.shape[1])), None)
        if total is None:
            break
        found.append(total)
        start = total + 1
    return found


def _sums(row: Array, block: Array, amounts: int) -> bool:
    """Two rows such as 100 and 200 are often followed by 300 in a small made-up book."""
    is_sum = np.isclose(row, block.sum(axis=0), rtol=_ROUNDING) & (row != 0)
    counts_on = (
        len(block) == 2 and (np.isin(block[1] / row.clip(1e-300), [1 / 2, 2 / 3]) | ~is_sum).all()
    )
    is_round = counts_on and (is_sum[amounts:].any() or len(row) == amounts)
    return adds_up(row, block) and not is_round
