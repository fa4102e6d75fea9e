"""Applying ``where``, ``ignore`` and ``columns``, after which a field is a column of its name."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stochalm._support import Array
from stochalm._tables.messages import RowsNote, quoted, some_of
from stochalm._tables.names import key
from stochalm._tables.numbers import StoredColumn, StoredNumber, is_missing, stored_text
from stochalm._tables.rules import UNITS, Rule, matching, parse_choice, parse_rule
from stochalm._tables.typed import cell_text
from stochalm._tables.unit_words import UNIT_WORDS, bracketed

if TYPE_CHECKING:
    from stochalm._tables.table import InputTable

_MOST_REASONS = 12


def chosen_rows(table: InputTable, *, whole: bool = True) -> InputTable:
    """The rows that ``where`` keeps. If the table is not the ``whole`` file, there may be none."""
    for wanted, given in (table.options.get("where") or {}).items():
        name, (values, left_out) = table.choose(wanted), parse_choice(wanted, given)
        cells = table.text(name)
        counts = Counter(cells)
        found = matching(counts, map(cell_text, values))
        named = set().union(*found)
        kept = counts.keys() - named if left_out else named
        if whole and not kept:
            raise ValueError(
                f"{table.grid.source} has no row with{'out' * left_out} "
                f"{some_of(map(str, values))} in column {quoted(name)}, which holds "
                + some_of(cells)
            )
        dropped = [cell for cell in counts if cell not in kept]
        for cell in dropped:
            reason = f"where: {name} is {quoted(cell)}"
            # Each piece of a long file may bring new values.
            is_full = not whole and len(table.skipped) >= _MOST_REASONS
            if len(dropped) > _MOST_REASONS or (is_full and reason not in table.skipped):
                reason = f"where: {name} is another value"
            table.skipped[reason] += counts[cell]
        others, keys = counts.keys() - named, set(map(key, named))
        alike = {cell for cell in others if key(cell) in keys}
        for value, cells_named in zip(values, found, strict=True):
            if not cells_named and len(counts) <= _MOST_REASONS:
                alike.update(difflib.get_close_matches(str(value), others, cutoff=0.75))
        if alike:
            note = f"{quoted(name)} also holds {some_of(sorted(alike))}, which where does not name."
            table.note(RowsNote(note))
        table = replace(table, decided=table.decided | {name})
        if dropped:
            table = table.take([i for i, cell in enumerate(cells) if cell in kept])
    return table


def values_asked_for(table: InputTable) -> set[str]:
    """The values whose rows ``where`` keeps by name."""
    choices = (parse_choice(*entry) for entry in (table.options.get("where") or {}).items())
    return {str(x).casefold() for values, left_out in choices if not left_out for x in values}


def with_fields(table: InputTable) -> InputTable:
    """The table with a column for each field of ``columns``, in place of those that gave it."""
    given, ignore = table.options.get("columns") or {}, table.options.get("ignore") or []
    ignored = set() if ignore == "rest" else {table.choose(str(name)) for name in ignore}
    if not (given or ignored):
        return table
    grid, rules = table.grid, {}
    for name, entry in given.items():
        rule = parse_rule(name, entry)
        try:
            headers, of = tuple(map(table.choose, rule.headers)), rule.of and table.choose(rule.of)
        except ValueError as error:
            raise ValueError(f"columns.{name}: {error}") from None
        rules[name] = replace(rule, headers=headers, of=of)
    sources = {header for rule in rules.values() for header in rule.headers}
    if both := sorted(sources & ignored):
        raise ValueError(f"{grid.source}: column {quoted(both[0])} is in both columns and ignore")
    kept = {name: name for name in table.names if name not in {*sources, *ignored, *rules}}
    kept |= {name: x.headers[0] for name, x in rules.items() if x.headers and not x.converts}
    columns = {name: grid.columns[header] for name, header in kept.items()}
    columns |= {name: _cells(table, rule) for name, rule in rules.items() if _is_made(rule)}
    mapped = replace(
        grid,
        columns=columns,
        labels={name: grid.labels.get(kept.get(name, ""), []) for name in columns},
        stored_dates={n: grid.stored_dates[h] for n, h in kept.items() if h in grid.stored_dates},
        unusable={n: grid.unusable[h] for n, h in kept.items() if h in grid.unusable},
    )
    shares = {rule.of for rule in rules.values() if rule.of}
    decided = table.decided | ignored | shares
    return replace(table, grid=mapped, rules=rules, decided=decided, unmapped=table)


def _is_made(rule: Rule) -> bool:
    return bool(rule.converts or rule.values or not rule.headers)


def _cells(table: InputTable, rule: Rule) -> Sequence[str]:
    columns = {header: _decoded(table.text(header), rule) for header in rule.headers}
    if not rule.headers:
        text = cell_text(rule.value)
        is_number = not isinstance(rule.value, str | bool)
        columns = {"value": [StoredNumber(text) if is_number else text] * len(table)}
    if not rule.converts:
        return next(iter(columns.values()))
    decoded = replace(table, grid=replace(table.grid, columns={**table.grid.columns, **columns}))
    with np.errstate(over="ignore"):
        values = np.sum([_in_unit(decoded, header, rule) for header in columns], axis=0)
        if rule.of:
            values *= _in_unit(table, rule.of, _rule_of(table, rule.of))
    if np.isinf(values).any():
        raise decoded.error(int(np.isinf(values).argmax()), next(iter(columns)), "it is too large")
    # A mark such as #N/A stays, since it is not the same as an empty cell.
    gaps = np.flatnonzero(np.isnan(values)).tolist()
    marks = {i: next((x[i] for x in columns.values() if is_missing(x[i])), "NA") for i in gaps}
    if not any(marks.values()):
        return StoredColumn(values)
    return [marks.get(i) or stored_text(x) for i, x in enumerate(values.tolist())]


def _rule_of(table: InputTable, header: str) -> Rule:
    """The unit that ``columns`` gives to a column holds too where another is a share of it."""
    rules = (parse_rule(*entry) for entry in (table.options.get("columns") or {}).items())
    own = (x for x in rules if not x.of and [*map(table.choose, x.headers)] == [header])
    return next(own, Rule((header,)))


def _in_unit(table: InputTable, header: str, rule: Rule) -> Array:
    values = table.numbers(header)
    unit = rule.unit or ("percent" if table.in_percent(header) else "ones")
    if table.has_percent_signs(header):
        if rule.unit not in (None, "percent", "fraction") and "index" not in UNITS[unit][0]:
            row = next(i for i, cell in enumerate(table.text(header)) if "%" in cell)
            raise table.error(row, header, f"the value is a percentage, but its unit is {unit}")
        # The sign has made a fraction already, unless the header has one too.
        unit = "percent" if table.in_percent(header) else "fraction"
    size = UNITS[unit][1]
    if unit == "ones" and not rule.unit:
        sizes = UNIT_WORDS["money"] | UNIT_WORDS["rate"]
        size = next((sizes[x] for x in bracketed(header) if sizes.get(x, 1) != 1), size)
    return values * size.numerator / size.denominator


def _decoded(cells: list[str], rule: Rule) -> list[str]:
    if not rule.values:
        return cells
    found = zip(matching(cells, rule.values), rule.values.values(), strict=True)
    meanings = {cell: StoredNumber(meaning) for named, meaning in found for cell in named}
    return [meanings.get(cell, cell) for cell in cells]
