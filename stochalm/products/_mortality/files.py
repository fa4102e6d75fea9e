"""Rates by age from a user's file: XTbML, or any table that the one reader opens."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from stochalm._support import Array, Parameters, warn
from stochalm._tables import InputTable, ReadOptions, quoted
from stochalm.products._mortality.basis import Rates, Sex
from stochalm.products._mortality.columns import MORTALITY, SEX_WORDS, Purpose, age_table
from stochalm.products._mortality.rates import AgeTable, Makeham, rates_at
from stochalm.products._mortality.xtbml import is_xml, read_xtbml

# What the Society of Actuaries' own CSV and Excel files write above the ages.
_CORNER = "Row\\Column"
_AGES = ("age", "attained age", "age x", "exact age", "age years", "x", _CORNER)
_PER = re.compile(r"(?<![\d.])1((?:[,. ]?0){3,6})(?!\d)|10 ?\^ ?(\d)|thousand|mille|‰")
# Names of what a life table lists beside q, and of things other than rates.
_NOT_RATES = re.compile(r"(l|d|p|e|m|mu|t|a) ?\(?x\)?|p|survivors|lives|deaths|year|duration|id")
_SELECT = re.compile(r"\d+\+?|.*\b(dur(ation)?|select|ult(imate)?)(\b|\d).*|.*\[.*x.*\].*")
_LAYOUT = "There must be one rate for each age; rates by duration or year cannot be used"
# No population has this many times the default law's rates at every age.
_DOUBTFUL_RATIO = 25
# Nor do its rates change so many times from one age to the next.
_LEAP = 7


class _Options(Parameters):
    """The keys that may stand beside ``file``, other than those of the reader."""

    column: str | None = None
    per: float | None = Field(default=None, ge=1)


def read_rates(
    keys: Mapping[str, Any], purpose: Purpose, resolve: Callable[[str], Path], sex: Sex | None
) -> Rates:
    """The rates in ``keys["file"]``, by sex if it has them so. ``sex`` is whom it was given for."""
    reading = {key: keys[key] for key in keys.keys() & ReadOptions.__optional_keys__}
    known = ["file", *_Options.model_fields, *sorted(ReadOptions.__optional_keys__)]
    if unknown := [key for key in keys if key not in known]:
        raise ValueError(f"unknown key {unknown[0]!r}; the keys are {', '.join(known)}")
    options = _Options(column=keys.get("column"), per=keys.get("per"))
    source = keys["file"]
    if isinstance(source, str | os.PathLike):
        source = resolve(os.fspath(source))
        if not source.is_file():
            raise ValueError(f"there is no file {source}")
        if is_xml(source):
            rates, name = read_xtbml(source, purpose, column=options.column, per=options.per)
            if sex and _sex_named(name) not in (None, sex):
                warn(f"{source} is given for {sex} lives, but calls itself {quoted(name, 100)}")
            _doubt(rates, source, purpose, options)
            return rates
        try:
            table = InputTable.read(source, **reading)
        except ValueError as error:
            raise ValueError(f"{error}. {_LAYOUT}") from None
    elif hasattr(source, "columns"):
        table = InputTable.from_data(source, **reading)
    else:
        raise ValueError(f"file must be the path of a table, not {source!r:.80}")
    found = _tabulated_rates(table, purpose, options)
    table.warn()
    return found


def _tabulated_rates(table: InputTable, purpose: Purpose, options: _Options) -> Rates:
    """One column for all, a column for each sex, or a column that gives each row's sex."""
    age_name = table.require(*_AGES)
    ages, everyone = table.numbers(age_name, complete=True), list(range(len(table)))

    def rates_in(name: str, rows: list[int]) -> AgeTable:
        def error(position: int, of_age: bool, cause: str) -> ValueError:
            return table.error(rows[position], age_name if of_age else name, cause)

        found = age_table(ages[rows], _fractions(table, name, options)[rows], purpose, error)
        _doubt(found, table.grid.source, purpose, options)
        return found

    sex_name = table.find("sex", "gender")
    candidates = [
        n for n in table.names if n not in (age_name, sex_name) and table.holds_numbers(n)
    ]
    if options.column is not None:
        candidates = [table.choose(options.column)]
    elif of_sex := {
        sex: names
        for sex in dict.fromkeys(SEX_WORDS.values())
        if (names := [name for name in candidates if _sex_named(name) == sex])
    }:
        return {
            sex: rates_in(_rate_column(table, names, purpose), everyone)
            for sex, names in of_sex.items()
        }
    name = candidates[0] if options.column else _rate_column(table, candidates, purpose)
    if sex_name is None:
        return rates_in(name, everyone)
    rows: dict[Sex, list[int]] = {}
    for position, cell in enumerate(table.text(sex_name)):
        if cell.casefold() not in SEX_WORDS:
            raise table.error(position, sex_name, f"{quoted(cell)} is neither male nor female")
        rows.setdefault(SEX_WORDS[cell.casefold()], []).append(position)
    return {sex: rates_in(name, own) for sex, own in rows.items()}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.casefold())


def _sex_named(name: str) -> Sex | None:
    """The sex that a column or a table is named for. In 'm(x)' the letter is a rate."""
    words = [] if _NOT_RATES.fullmatch(name.casefold()) else _words(name)
    named = {SEX_WORDS[word] for word in words if word in SEX_WORDS}
    return named.pop() if len(named) == 1 else None


def _rate_column(table: InputTable, names: list[str], purpose: Purpose) -> str:
    """The column of rates among ``names``, if that is beyond doubt."""
    source, listed = table.grid.source, ", ".join(map(quoted, names[:12]))
    if len(names) > 1 and any(_SELECT.fullmatch(name.casefold()) for name in names):
        raise ValueError(
            f"{source} has rates by duration or year ({listed}), as in a select table, and only "
            "rates by attained age can be used; name such a column with column"
        )
    unitless = {
        name: "".join(w for w in _words(_PER.sub("", name)) if w not in (*SEX_WORDS, "per"))
        for name in names
    }
    for spelling in purpose.spellings:
        found = [name for name in names if unitless[name] == spelling.replace(" ", "")]
        if len(found) == 1:
            return found[0]
    if len(names) == 1:
        bare = unitless[names[0]]
        is_other = _NOT_RATES.fullmatch(bare) or re.search(purpose.others, bare)
        if not is_other or (bare == "deaths" and _stated_per(table, names[0])):
            return names[0]
    if not names:
        raise ValueError(f"{source} has no column of rates beside its ages")
    raise ValueError(
        f"{source}: it is not clear that any of {listed} holds the {purpose.name} rates; "
        f"call that column {purpose.spellings[0]!r}, or name it with column"
    )


def _stated_per(table: InputTable, name: str) -> float | None:
    """The unit in a column's name or in a row of units. A number in a title is no unit."""
    if table.in_percent(name):
        return 100.0
    labels = [label.casefold() for label in table.grid.labels.get(name, [])]
    units = [label for label in labels if re.fullmatch(r"\W*(per .{3,15}|‰\W*)", label)]
    if unit := _PER.search(" ".join([name.casefold(), *units])):
        return 10.0 ** (unit[1].count("0") if unit[1] else int(unit[2] or 3))
    return None


def _fractions(table: InputTable, name: str, options: _Options) -> Array:
    """A column's rates, by the unit in ``per``, in its header or in its cells."""
    in_header = _stated_per(table, name)
    # The reader has already divided cells with a percent sign, unless the header has one too.
    in_cells = 100.0 if table.has_percent_signs(name) and not table.in_percent(name) else None
    units = {in_header, in_cells, options.per} - {None}
    if len(units) > 1:
        said = f"per is {options.per:g}" if options.per else "its cells are percentages"
        raise ValueError(
            f"{table.grid.source}: {said}, but {quoted(name)} is per {in_header or in_cells:g}"
        )
    return table.numbers(name) / (1 if in_cells else in_header or options.per or 1)


def _doubt(rates: AgeTable, source: object, purpose: Purpose, options: _Options) -> None:
    """Warn of rates of death that look like slips, or like percentages."""
    if purpose is not MORTALITY:
        return
    ages = np.arange(float(rates.first_age), rates.last_age + 1)
    q = rates_at(rates, ages)
    # Infants' rates fall steeply, and a table may close at 1.
    leaps = (q[1:] > _LEAP * q[:-1]) | (q[:-1] > _LEAP * q[1:])
    if (leaps := leaps & (ages[1:] > 1) & ((q[1:] < 1) | (ages[1:] < ages[-1]))).any():
        at = int(np.argmax(leaps)) + 1
        warn(
            f"{source}: the rate at age {ages[at]:g} is {q[at]:g}, after {q[at - 1]:g}; check for "
            "a slip, or a 0 that marks a missing value"
        )
    # Rates in percent stay below 1 until old age, so a short table may not give itself away.
    if not options.per and (ratio := np.min(q / rates_at(Makeham(), ages))) > _DOUBTFUL_RATIO:
        warn(
            f"{source}: every rate is at least {ratio:.0f} times what is usual at its age. If they "
            "are in percent or per thousand, set per = 100 or per = 1000; per = 1 confirms them"
        )
