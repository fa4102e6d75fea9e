"""A table's ages: the column that has them, labels such as '110+', and one rate for each."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm._tables import InputTable, name_key, name_words, quoted
from stochalm._tables.messages import UnmappedError, some_of
from stochalm.products._mortality.headers import plain
from stochalm.products._mortality.purposes import AGE, Purpose
from stochalm.products._mortality.rates import OLDEST_AGE, AgeTable

# Matched against a cell in lower case and without its spaces.
_LABEL = re.compile(
    r"""(age)?((?P<up_to>≤|<=|upto)|(?P<under><|under|unter|lessthan)|(?P<least>≥|>=))?
    (?P<age>\d{1,3})(([-\u2010-\u2015]|to|bis)\d{1,3})?
    (years?|yrs?|y|jahr(en?)?|ans?|años?|anni|jaar)?
    ((?P<over>\+|(and|or|&|und|oder|et|ou|y)(over|older|above|more|up|mehr|älter|plus|más))
    |(?P<below>(and|or|&)(under|younger|below|less)))?(years)?[.*†]*""",
    re.VERBOSE,
)
_AGE_WORDS = {"age", "ages", "alter", "altersjahr", "âge", "edad", "età", "leeftijd", "attage"}
_AT_ISSUE = re.compile(r"\b(iss(ue)?|entry|select(ion)?)\b|\[x\]")
_ATTAINED = re.compile(r"\batt(ained)?\b|^(age )?x ?\+ ?\d+$")
# A column that counts this many rows from 0 is one of ages, and not of positions.
_WHOLE_LIFE = 100


@dataclass(frozen=True)
class Ages:
    """Each row's age, and whether its rate also holds at all ``younger`` or ``older`` ones."""

    values: Array
    younger: NDArray[np.bool_]
    older: NDArray[np.bool_]

    @classmethod
    def read(cls, table: InputTable, name: str) -> Self:
        """'60-61' and '60 years' are 60; '110+' and '≤ 20' are open."""
        cells = table.text(name)
        labels = {cell: _label(cell) for cell in set(cells)}
        found = [labels[cell] for cell in cells]

        def has(*groups: str) -> NDArray[np.bool_]:
            return np.array([bool(x and any(map(x.group, groups))) for x in found])

        numbers = [x["age"] if x else cell for x, cell in zip(found, cells, strict=True)]
        grid = replace(table.grid, columns={**table.grid.columns, name: numbers})
        values = replace(table, grid=grid).numbers(name, complete=True) - has("under")
        return cls(values, has("up_to", "under", "below"), has("least", "over"))


def _label(cell: str) -> re.Match[str] | None:
    return _LABEL.fullmatch("".join(cell.casefold().split()))


def is_attained(name: str) -> bool:
    """Whether the name says that the ages are those reached, and not those at issue."""
    return bool(_ATTAINED.search(plain(name).replace("_", " ")))


def age_columns(table: InputTable) -> list[str]:
    """The columns that are named for an age of any kind, and hold ages."""

    def is_named(label: str) -> bool:
        words = name_words(plain(label))
        return words == ["x"] or is_attained(label) or not _AGE_WORDS.isdisjoint(words)

    return [
        name
        for name in table.names
        if any(map(is_named, [name, *table.grid.labels.get(name, [])])) and _holds_ages(table, name)
    ]


def _holds_ages(table: InputTable, name: str) -> bool:
    cells = set(table.grid.columns[name][:300])
    return 2 * sum(bool(_label(cell)) for cell in cells) > len(cells)


def find_ages(table: InputTable, *, beside_select: bool) -> str:
    """The column of attained ages. A select table may list them apart from the ages at issue."""
    if "age" in table.rules:
        return "age"
    named = [
        name for name in age_columns(table) if not _AT_ISSUE.search(" ".join(name_words(name)))
    ]
    if beside_select and (attained := list(filter(is_attained, named))):
        return attained[0]
    for spelling in map(name_key, AGE.spellings):
        if exact := [name for name in table.names if name_key(plain(name)) == spelling]:
            named = exact
            break
    if len({tuple(table.grid.columns[name]) for name in named}) > 1:
        raise UnmappedError(
            f"{table.grid.source}: the ages could be any of {some_of(named)}. Say which: "
            f"columns = {{ age = {quoted(named[0])} }}"
        )
    if found := next(iter(named), None) or table.find(*AGE.spellings) or _unnamed_ages(table):
        return found
    raise UnmappedError(
        f'{table.lacks("age")}. Say which holds the attained age: columns = {{ age = "..." }}'
    )


def _unnamed_ages(table: InputTable) -> str | None:
    name = table.names[0]
    is_unnamed = re.fullmatch(r"(?i)column \d+|unnamed: 0|index", name)
    if not (is_unnamed and len(table.names) > 1 and _holds_ages(table, name)):
        return None
    if table.grid.columns[name][0] in ("0", "1") and len(table) < _WHOLE_LIFE:
        table.note(
            "Took the first column for ages, though it has no name and may only count the rows; "
            f"columns = {{ age = {quoted(name)} }} confirms it."
        )
    return name


def age_table(
    ages: Ages,
    rates: Array,
    rows: list[int],
    purpose: Purpose,
    error: Callable[[int, bool, str], ValueError],
) -> AgeTable:
    """The table in these rows, whatever their order. Rates may be missing only at either end.

    ``error`` makes a refusal from a position, whether the age is at fault, and the cause.
    """
    age = ages.values.tolist()
    for row in rows:
        if not (0 <= age[row] <= OLDEST_AGE and age[row].is_integer()):
            cause = f"an age must be a whole number from 0 to {OLDEST_AGE}, not {age[row]:g}"
            raise error(row, True, cause)
        if not np.isnan(rates[row]) and (fault := purpose.fault(rates[row])):
            raise error(row, False, fault + _advice(rates[row], rates[rows], purpose))
    order = sorted(rows, key=age.__getitem__)
    known = np.flatnonzero(~np.isnan(rates[order]))
    if not known.size:
        raise error(rows[0], False, "there are no rates")
    order = order[known[0] : known[-1] + 1]
    for before, row in pairwise(order):
        if age[row] != age[before] + 1:
            raise error(row, True, _gap(age[before] + 1, np.diff(ages.values[order])))
        if np.isnan(rates[row]):
            raise error(row, False, f"the rate at age {age[row]:g} is missing")
    first, last = order[0], order[-1]
    younger = int(age[first]) * bool(ages.younger[first])
    older = (OLDEST_AGE - int(age[last])) * bool(ages.older[last] and rates[last] != 1)
    padded = np.pad(rates[order], (younger, older), mode="edge")
    return AgeTable(first_age=int(age[first]) - younger, rates=tuple(padded.tolist()))


def _advice(rate: float, rates: Array, purpose: Purpose) -> str:
    if rate < 0 == purpose.least:
        return ""
    if rate == rates[0] >= 1000 and not (np.diff(rates) > 0).any():
        return "; these look like numbers of survivors, and the column of q is needed"
    return "; if the rates are in percent or per thousand, set per = 100 or per = 1000"


def _gap(missing: float, steps: Array) -> str:
    wide = steps[steps > 1]
    if len(wide) < 3:
        return f"age {missing:g} is missing; a rate is needed for every age"
    step = int(np.bincount(wide.astype(int)).argmax())
    return (
        f"the ages go in {'five' if step == 5 else step}-year steps, as in an abridged table, and "
        "a rate is needed for every age; use the complete table, by single years of age"
    )
