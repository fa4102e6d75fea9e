"""Doubts about a mapped table, from its fields' declarations. They alter and drop nothing."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from stochalm._support import Array
from stochalm._tables import rules
from stochalm._tables.calendar import sample
from stochalm._tables.dates import is_date
from stochalm._tables.fields import Readings, Source
from stochalm._tables.messages import RowsNote, listed_rows, quoted, some_of
from stochalm._tables.names import words
from stochalm._tables.numbers import is_missing
from stochalm._tables.table import InputTable
from stochalm._tables.totals import unlabelled_totals
from stochalm._tables.unit_words import currencies_in

_MOST_CODES = 12
# Guarantees that are quoted as percentages of a premium stay below this.
_LARGEST_PERCENTAGE = 300
_NAMES_ROWS = re.compile(
    r"\b(id|ids|no|nr|num|number|ref|reference|key|point|row|name|surname|holder|label|notes?|"
    r"comments?|description|unnamed|index)\b|^(pol|policy|contract|model point|column \d+)$"
    r"|[a-z]id$"
)
_NAMES_POLICIES = re.compile(r"(pol(icy)?|contract) ?(id|no|nr|num|number|ref)?|id")
_SCALED = re.compile(
    r"(?i)thousand|million|tausend|millier|\b(tsd|mio|teur)\b|['\u2019£$€( ]000s?\b(?!,)"
)
_NAMES_CODES = re.compile(r"\b(stat(us|e)?|cur(r|rency)?|ccy|prod(uct)?|plan|type|code|flag|ind)\b")
# Words in an unused column which say that a premium is not the yearly one it is taken for.
_PREMIUM_TERMS = re.compile(r"(single|sp|monthly|quarterly|half.?yearly|paid.?up)\b")
_NOT_IN_FORCE = re.compile(r"(lapsed?|surrendered|matured|terminated|cancelled|expired|dead)$")


def doubt_values(table: InputTable, readings: Readings) -> None:
    """Note each field whose values suit another unit, and rows that add up like totals."""
    numbers = {x.key: values for x, values in readings if isinstance(values, np.ndarray)}
    for source, _ in readings:
        values = numbers.get(source.key, np.zeros(0))
        if (values > 0).any() and not table.is_converted(source.name):
            for doubt in _doubts_of(table, source, values, numbers):
                table.note(doubt)
    _doubt_amounts(table, [x for x, _ in readings if x.declared.unit == "money"])
    units = {source.key: source.declared.unit for source, _ in readings}
    amounts = [x for name, x in numbers.items() if units[name] in ("money", "count")]
    terms = [x for name, x in numbers.items() if units[name] == "years"]
    if amounts and (found := unlabelled_totals(np.transpose(amounts), terms)):
        rows = listed_rows([table.grid.rows[i] for i in found])
        note = f"Kept {rows}, which may be totals of other rows; where can leave them out."
        table.note(RowsNote(note))


def _doubt_amounts(table: InputTable, amounts: list[Source]) -> None:
    """What the titles and the headers say of the amounts together."""
    unstated = [x for x in amounts if not (x.unit_is_stated or table.is_converted(x.name))]
    if unstated and (title := next(filter(_SCALED.search, table.grid.titles), None)):
        table.note(
            f"The title {quoted(title)} may give a unit, but {some_of(x.key for x in unstated)} "
            'were read in ones. In columns, give each its unit: "ones", "thousands" or "millions".'
        )
    named = [currencies_in(table.header(x.name)) for x in amounts if not table.is_converted(x.name)]
    if len(currencies := set().union(*named)) > 1:
        table.note(
            f"The amounts are in {' and '.join(sorted(map(str.upper, currencies)))}, and are not "
            'converted. In columns, the unit "ones" confirms them.'
        )


def _doubts_of(
    table: InputTable, source: Source, values: Array, others: Mapping[str, Array]
) -> Iterator[str]:
    declared, header, at = source.declared, table.header(source.name), int(np.nanargmax(values))
    (least, most), highest = declared.usual, float(values[at])
    cell = table.grid.columns[source.name][at]

    def setting(unit: str, **more: str) -> str:
        return rules.setting(source.key, column=header, unit=unit, **more)

    if declared.unit == "rate" and "%" not in cell:
        if highest >= most and not source.unit_is_stated:
            yield (
                f"Read {highest:g} in {header!r} as {highest:.0%} a year; write {highest:g}% if "
                f'that is meant, or set {setting("percent")}. The unit "fraction" confirms it.'
            )
        if highest < least and source.scale < 1:
            yield (
                f"Read {cell} in {header!r}, its highest, as only {100 * highest:.2g}% a year. If "
                f"the values are fractions, set {setting('fraction')}; their own unit confirms it."
            )
    elif declared.unit == "years" and not source.unit_is_stated and _are_months(values, most):
        yield (
            f"Read {header!r} as years, although it reaches {highest:g}. If it counts months, name "
            f'it {header + " (months)"!r} or set {setting("months")}; the unit "years" confirms it.'
        )
    elif declared.unit == "money":
        if re.fullmatch(r"9{6,}\.(00|99)", f"{highest / source.scale:.2f}"):
            yield (
                f"Row {table.grid.rows[at]} holds {cell} in {header!r}, which is read as an "
                f"amount; correct it if it marks a missing value, or set {setting('ones')}."
            )
        base = np.fmax.reduce([0 * values, *(others[x] for x in declared.beside if x in others)])
        if (both := (values > 0) & (base > 0)).any():
            ratios = values[both] / base[both]
            is_small = ratios.max() < least * (10 if highest <= _LARGEST_PERCENTAGE else 1)
            if is_small or ratios.min() > most:
                whole = next(x for x in declared.beside if x in others)
                share = setting("percent", of="...")
                yield (
                    f"{source.key} is at most {highest:g}, and is read as money, which makes it "
                    f"{np.median(ratios):.2g} times the {whole.replace('_', ' ')}. If it is a "
                    f"share of another column, set {share}. Otherwise give it the unit "
                    '"ones", "thousands" or "millions".'
                )


def _are_months(terms: Array, most: float) -> bool:
    """Terms in years are seldom so long, or all in dozens or half dozens."""
    terms = terms[terms > 0]
    distinct, longest = np.unique(terms).size, terms.max()
    in_dozens = not (terms % 12).any() and (longest > 24 or distinct > 1)
    in_halves = not (terms % 6).any() and longest > 30 and distinct > 1
    are_long = distinct > 1 and np.median(terms) > 0.7 * most
    return bool(most < np.inf and (longest > most or in_dozens or in_halves or are_long))


def doubt_unused(table: InputTable, used: Collection[str], lacking: Collection[str] = ()) -> None:
    """Note the unused columns that hold codes, repeat a policy, or may give a ``lacking`` field.

    Any column of figures may, unless a mapping shows that the user has looked at the columns.
    """
    if table.options.get("ignore") == "rest":
        return
    unused = [x for x in table.names if x not in used and x not in table.decided]
    coded = [name for name in unused if _holds_codes(table, name)]
    for name in coded[:_MOST_CODES]:
        table.note(f"Column {quoted(name)} holds {some_of(table.grid.columns[name])}.")
    for name in unused:
        if _NAMES_POLICIES.fullmatch(" ".join(words(name))) and name not in coded:
            counts = Counter(filter(None, table.grid.columns[name]))
            if repeated := [cell for cell, count in counts.items() if count > 1]:
                table.note(f"Column {quoted(name)} repeats {some_of(repeated[:3])}.")
                coded.append(name)
    figures = [
        name
        for name in (unused if lacking else ())
        if table.holds_numbers(name) and not _is_key(table, name)
        if not table.rules or any(_abbreviates(name, each) for each in lacking)
    ]
    if doubted := list(dict.fromkeys(coded + figures)):
        choice = "choose rows by them with where, " if coded else ""
        table.note(
            f"Did not use the columns {some_of(doubted)}: {choice}map them with columns, or "
            "list them in ignore."
        )


def _abbreviates(header: str, name: str) -> bool:
    """True of GTEE for guarantee, N_POLS for number of policies, and GMDB_AMT for gmdb."""
    short = ["".join(words(header)), *(word for word in words(header) if len(word) > 3)]
    return any(len(x) > 2 and re.match(".*".join(map(re.escape, x[:20])), name) for x in short)


def doubts_of_history(table: InputTable, used: Collection[str]) -> list[str]:
    """Dates tell a history's rows apart, so only a column that is named for a code is doubted."""
    others = [name for name in table.names if not _NAMES_CODES.search(" ".join(words(name)))]
    doubt_unused(silent := replace(table, notes=[]), [*used, *others])
    return [" ".join(silent.notes)] if silent.notes else []


def _is_key(table: InputTable, name: str) -> bool:
    """Whether a column of numbers only tells the rows apart, or dates them."""
    cells, title = table.grid.columns[name], " ".join(words(name))
    if name not in table.numeric_names():
        return True
    is_first = name == table.names[0] and len(cells) > 2 and len(set(map(len, cells))) == 1
    are_labels = all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    return are_labels and (is_first or bool(_NAMES_ROWS.search(title)))


def _holds_codes(table: InputTable, name: str) -> bool:
    """Whether the rows differ in a code, or all have one that the product would not assume."""
    cells, title = table.grid.columns[name], " ".join(words(name))
    if len(set(sample(cells))) > _MOST_CODES:
        return False
    codes = {cell.casefold() for cell in set(cells)}
    is_period = not {"mode", "frequency", "freq"}.isdisjoint(title.split())
    if is_period and not all(code.startswith(("a", "y")) for code in codes - {""}):
        return True
    if any(_PREMIUM_TERMS.match(x) or _NOT_IN_FORCE.match(x) or x == "#n/a" for x in codes):
        return True
    filled = list(filterfalse(is_missing, codes))
    if not (filled and 1 < len(codes) <= _MOST_CODES):
        return False
    if any(map(is_date, filled)):  # An extract has one date of valuation, and many of issue.
        return bool(re.search(r"^val|as ?(of|at)|report|extract|snapshot", title))
    repeats, is_named = len(codes) < len(cells), bool(_NAMES_CODES.search(title))
    if table.holds_numbers(name):
        return is_named and all(len(code) < 4 and code.isdecimal() for code in filled)
    are_labels = _NAMES_ROWS.search(title) or any(re.search(r"\d", code) for code in filled)
    return is_named or not are_labels or (len(filled) > 1 and repeats)
