"""Rows that sum up other rows. A label makes a row a suspect, and its arithmetic decides."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterator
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
    r"average|avg|mean|median|min(imum)?|max(imum)?|count|st(d\.? ?dev\.?|andard deviation)"
)
# A total return is a kind of fund, and a lump sum a kind of benefit.
_SUSPECT = re.compile(
    rf"(?<!lump.)\b{_SUM}\b(?!.?(return|assured|insured))|^({_STATISTIC}):?$", re.IGNORECASE
)
_BARE = re.compile(rf"({_SUM}|{_STATISTIC}):?", re.IGNORECASE)
_ENDS_IN_SUM = re.compile(rf"\b{_SUM}\W*$", re.IGNORECASE)
_STEMS = ("tota", "sum", "gesamt", "av", "me", "min", "max", "count", "st")
# A label that so many rows bear without adding up is the name of a fund or a plan.
_TRIALS_A_LABEL = 3
# Each trial reads a block of rows, so a long table with many such names gets only so many.
_MOST_FAILURES = 200
_MOST_COLUMNS = 60
_ROUNDING = 1e-3
# A total that was typed, or not brought up to date, may be this far out.
_STALE = 0.1


def without_totals(
    table: InputTable, asked_for: Container[str], *, final: bool = True
) -> InputTable:
    """The table less each row that is labelled as a total and adds up as one.

    A label that ``where`` has ``asked_for`` is none. In the ``final`` pass, a first or last row
    called just 'Total' or 'Mean' goes too, and any other that nearly adds up is noted.
    """
    labels = {i: x for i, x in _suspects(table).items() if x.casefold() not in asked_for}
    if not labels or (values := _numbers(table)) is None:
        return table
    is_total, doubted = _by_arithmetic(values, labels)
    for row in _at_either_end(labels, len(table)) if final else ():
        if not is_total[row] and _is_summary(table, row, labels, values):
            is_total[row] = True
            if _ENDS_IN_SUM.search(labels[row]):
                place = f"Row {table.grid.rows[row]}, {quoted(labels[row])},"
                table.note(
                    RowsNote(f"{place} is not the sum of the others; see that none is lost.")
                )

    def described(positions: list[int]) -> str:
        rows = listed_rows([table.grid.rows[i] for i in positions])
        return f"{rows}: {quoted(labels[positions[0]])}"

    if final and (kept := [row for row in doubted if not is_total[row]]):
        note = f"Kept what may be totals that do not add up ({described(kept)})"
        table.note(RowsNote(f"{note}; where can leave them out."))
    if not (totals := np.flatnonzero(is_total).tolist()):
        return table
    table.skipped["a total"] += len(totals)
    table.note(RowsNote(f"Skipped {counted(len(totals), 'row')} of totals ({described(totals)})."))
    return table.take(np.flatnonzero(~is_total).tolist())


def _by_arithmetic(values: Array, labels: dict[int, str]) -> tuple[NDArray[np.bool_], list[int]]:
    """Which rows are totals, and which others nearly are."""
    is_total, failures, doubted = np.zeros(len(values), dtype=bool), Counter[str](), []
    suspects = np.array(sorted(labels))
    for count, row in enumerate(suspects.tolist(), 1):
        label, is_late = labels[row], count > len(labels) - 20
        if failures[label] >= _TRIALS_A_LABEL or (len(failures) > _MOST_FAILURES and not is_late):
            continue
        is_near = False
        for rows in _blocks(row, suspects, is_total):
            # One row equals many another, so only 'North total' can be the total of just one.
            if len(rows) > 1 or (len(rows) and _ENDS_IN_SUM.search(label)):
                is_total[row] = adds_up(values[row], values[rows], strict=False)
                is_near |= len(rows) > 1 and bool(_sums(values[row], values[rows], _STALE).any())
            if is_total[row]:
                break
        else:
            failures[label] += 1
            doubted += [row] * bool(is_near and not _BARE.fullmatch(label))
    # Totals by region may stand together at the foot, and add up only between them.
    foot = [row for row in _at_either_end(labels, len(values)) if row and not is_total[row]]
    if len(foot) > 1 and len(rest := np.delete(values, suspects, axis=0)) > len(foot):
        is_total[foot] = _sums(np.nansum(values[foot], axis=0), rest, _ROUNDING).sum() > 1
    return is_total, doubted


def _sums(row: Array, block: Array, tolerance: float) -> NDArray[np.bool_]:
    """For each column, whether the row has the block's sum."""
    with np.errstate(all="ignore"):
        gaps: Array = np.abs(row - np.nansum(block, axis=0))
    return (gaps <= tolerance * np.abs(row)) & (gaps < np.abs(row))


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
    """The rows that it may sum: its group above or below, a group of groups, or all the rest."""
    totals = suspects[is_total[suspects]]
    start = totals[-1] + 1 if totals.size else 0
    yield np.arange(start, row)
    yield np.arange(row + 1, suspects[suspects > row].min(initial=len(is_total)))
    for start in [*totals[1:][np.diff(totals) == 1][-1:], 0]:
        yield start + np.flatnonzero(~is_total[start:row])
    yield np.setdiff1d(np.arange(len(is_total)), suspects, assume_unique=True)


def adds_up(row: Array, block: Array, *, strict: bool = True) -> bool:
    """Whether a row has the block's sum in some column, and a sum or an average in every other.

    Either may be weighted by another column, as amounts for one policy are by the count. Unless
    ``strict``, two sums are enough, or one sum of three or more unequal values.
    """
    filled = ~np.isnan(row)
    row, block = row[filled], np.nan_to_num(block[:, filled])
    with np.errstate(all="ignore"):
        sums = block.sum(axis=0)
        is_sum = _sums(row, block, _ROUNDING if strict or len(block) == 1 else 3 * _ROUNDING)
        if not is_sum.any():
            return False
        is_telling = len(block) > 2 and np.ptp(block[:, is_sum], axis=0).any()
        if not strict and len(block) > 1 and (is_sum.sum() > 1 or is_telling):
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


def _is_summary(table: InputTable, row: int, labels: dict[int, str], values: Array) -> bool:
    """Whether a row at the edge is called just 'Total', 'Mean' or the like, as no other is."""
    label = labels[row]
    if not _BARE.fullmatch(label) or [*labels.values()].count(label) > 1 or len(table) == 1:
        return False
    if label.casefold() not in ("max", "min"):
        return True
    # These are also people's names, so the figures must be the extremes of the other rows.
    others = np.nan_to_num(np.delete(values, list(labels), axis=0))
    extreme = np.max if label.casefold() == "max" else np.min
    return bool(len(others)) and not (np.abs(values[row] - extreme(others, axis=0)) > 0).any()


def unlabelled_totals(amounts: Array, others: list[Array]) -> list[int]:
    """The first rows whose ``amounts`` sum the rows since the last such row, or all the rest."""
    values, start = np.column_stack([amounts, *others]), 0
    found: list[int] = []
    if len(values) > 3 and _is_total(values[0], values[1:], amounts.shape[1]):
        return [0]
    while len(found) < 5:
        part = np.nan_to_num(amounts[start:])
        before = part.cumsum(axis=0) - part
        near = ((part > 0) & (np.abs(part - before) <= _ROUNDING * part)).any(axis=1)
        rows = (start + i for i in np.flatnonzero(near).tolist()[:10] if i > 1)
        total = next(
            (i for i in rows if _is_total(values[i], values[start:i], amounts.shape[1])), None
        )
        if total is None:
            break
        found.append(total)
        start = total + 1
    return found


def _is_total(row: Array, block: Array, amounts: int) -> bool:
    """Over three rows the amounts decide, since a trailer may have a count in another column."""
    if len(block) > 2:
        return adds_up(row[:amounts], block[:, :amounts])
    # In a small made-up book, 100 and 200 are often followed by 300.
    is_sum = _sums(row, block, _ROUNDING)
    counts_on = np.isin(block[1] / row.clip(1e-300), [1 / 2, 2 / 3])[is_sum].all()
    is_round = counts_on and (is_sum[amounts:].any() or len(row) == amounts)
    return adds_up(row, block) and not is_round
