"""From a mapped table to rates by age, with the table's account."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from stochalm._support import Array
from stochalm._tables import InputTable, Source, account_of, name_key, quoted, settle
from stochalm._tables.messages import Aside, UnmappedError, some_of
from stochalm._tables.names import calendar_role
from stochalm._tables.rules import UNITS
from stochalm.products._mortality import doubts, headers
from stochalm.products._mortality.ages import Ages, age_columns, age_table, find_ages, is_attained
from stochalm.products._mortality.basis import Rates, SameRates, Sex
from stochalm.products._mortality.choice import RateColumn, rate_columns
from stochalm.products._mortality.purposes import AGE, IMPROVEMENT, SEX, YEAR, Purpose
from stochalm.products._mortality.rates import AgeTable, ImprovementScale

_ALL_LIVES = {"total", "t", "all", "both", "both sexes", "unisex", "u", "persons"}


def tabulated_rates(
    table: InputTable, purpose: Purpose, *, column: str | None, per: float | None, sex: Sex | None
) -> Rates:
    """The sexes, and a scale's years, may lie across the table or down it.

    ``sex`` is whom the table was given for.
    """
    age_name = find_ages(table, beside_select=any(map(headers.is_select, table.names)))
    sex_name, year_name = _sex_column(table), _year_column(table, purpose)
    taken = {age_name, sex_name, year_name, *age_columns(table), *table.decided}
    numeric = [name for name in table.names if name not in taken and table.holds_numbers(name)]
    columns = rate_columns(table, numeric, purpose, column)
    ages = _attained_ages(table, age_name, columns)
    keys: list[tuple[Source, Array | Sequence[object]]] = [
        (Source("age", AGE, age_name), ages.values)
    ]
    sexes: Sequence[Sex | None] = [None] * len(table)
    years: Sequence[int | None] = [None] * len(table)
    if sex_name and not columns[0].sex:
        keys.append((Source("sex", SEX, sex_name), sexes := _sexes(table, sex_name)))
    if year_name and not columns[0].year:
        keys.append((Source("year", YEAR, year_name), years := _years(table, year_name)))
    _check_repeats(table, age_name, list(zip(ages.values.tolist(), sexes, years, strict=True)))

    readings = [_fractions(table, each, purpose, per) for each in columns]
    tables: dict[Sex | None, dict[int | None, AgeTable]] = {}
    for each, (source, rates) in zip(columns, readings, strict=True):
        groups: dict[tuple[Sex | None, int | None], list[int]] = {}
        for row, (own_sex, year) in enumerate(zip(sexes, years, strict=True)):
            groups.setdefault((each.sex or own_sex, each.year or year), []).append(row)

        def error(row: int, of_age: bool, cause: str, name: str = each.name) -> ValueError:
            return table.error(row, age_name if of_age else name, cause)

        for (own_sex, year), rows in groups.items():
            found = tables.setdefault(own_sex, {})[year] = age_table(
                ages, rates, rows, purpose, error
            )
            if purpose is not IMPROVEMENT:
                doubts.doubt_deaths(table, source, rates, found, confirmed=per is not None)
    if purpose is IMPROVEMENT and per is None:
        doubts.doubt_scale(table, readings)
    if None in tables:
        doubts.doubt_sex(table, columns[0].name, purpose, sex)
    by_sex = {own: _by_year(table, by_year) for own, by_year in tables.items()}
    empty = int(np.isnan([rates for _, rates in readings]).all(axis=0).sum())
    settle(account_of(table, keys + readings, {"no rate": empty} if empty else {}), table.options)
    return by_sex[None] if None in by_sex else {own: x for own, x in by_sex.items() if own}


def _sex_column(table: InputTable) -> str | None:
    spellings = set(map(name_key, SEX.spellings))
    named = (name for name in table.names if name_key(headers.plain(name)) in spellings)
    name = table.find(*SEX.spellings) or next(named, None)
    return None if name and {x.casefold() for x in table.text(name)} <= _ALL_LIVES else name


def _year_column(table: InputTable, purpose: Purpose) -> str | None:
    """A scale may have a row for each age in each year."""
    if purpose is not IMPROVEMENT:
        if "year" in table.rules:
            raise ValueError(
                f"{table.grid.source}: columns: rates of death are for one year; choose it with "
                f"where = {{ {quoted(table.header('year'))} = ... }}"
            )
        return None
    named = (x for x in table.names if calendar_role(headers.plain(x)) == "year")
    name = "year" if "year" in table.rules else next(named, None)
    if name is None or name in table.rules:
        return name
    # A column of dates beside one rate for each age only labels the rows.
    return name if 1 < len(set(table.text(name))) <= len(table) / 2 else None


def _attained_ages(table: InputTable, name: str, columns: list[RateColumn]) -> Ages:
    ages, header = Ages.read(table, name), table.header(columns[0].name)
    if is_attained(table.header(name)) or not (later := headers.years_on(header)):
        return ages
    table.note(Aside(f"Took {quoted(header)} to be the rate {later} years past the row's age."))
    return Ages(ages.values + later, ages.younger, ages.older)


def _sexes(table: InputTable, name: str) -> list[Sex | None]:
    cells = table.text(name)
    for row, cell in enumerate(cells):
        if cell.casefold() not in headers.SEX_WORDS:
            raise table.error(
                row,
                name,
                f"{quoted(cell)} is neither male nor female; columns.sex.values can say what each "
                "code means, and where can leave rows out",
            )
    return [headers.SEX_WORDS[cell.casefold()] for cell in cells]


def _years(table: InputTable, name: str) -> list[int | None]:
    cells = table.text(name)
    years = {cell: headers.year_named(cell) for cell in set(cells)}
    for row, cell in enumerate(cells):
        if years[cell] is None:
            raise table.error(row, name, f"{quoted(cell)} is not a calendar year")
    return [years[cell] for cell in cells]


def _check_repeats(table: InputTable, age_name: str, keys: Sequence[tuple[object, ...]]) -> None:
    """Refuse an age that has several rows, and name the columns that tell them apart."""
    first: dict[object, int] = {}
    row = next((i for i, key in enumerate(keys) if first.setdefault(key, i) != i), None)
    if row is None:
        return
    choice: dict[str, str] = {}
    rows, distinct = list(keys), len(first)
    counts = {name: len(set(cells)) for name, cells in table.grid.columns.items()}
    for name in sorted(counts, key=counts.__getitem__):
        cells = table.grid.columns[name]
        finer = [(*key, cell) for key, cell in zip(rows, cells, strict=True)]
        if name != age_name and 2 * counts[name] <= len(table) and len(set(finer)) > distinct:
            rows, distinct, choice[table.header(name)] = finer, len(set(finer)), cells[-1]
    cause = f"age {keys[row][0]:g} appears again; there must be one rate for each age"
    if not choice or distinct < len(table):
        raise table.error(row, age_name, cause)
    setting = ", ".join(f"{quoted(name, 200)} = {quoted(x, 200)}" for name, x in choice.items())
    advice = f". The rows differ in {some_of(choice)}, so choose, as with where = {{ {setting} }}"
    raise UnmappedError(str(table.error(row, age_name, cause + advice)))


def _fractions(
    table: InputTable, column: RateColumn, purpose: Purpose, per: float | None
) -> tuple[Source, Array]:
    """A column's rates, by the unit in ``columns``, in ``per``, in its header or in its cells."""
    name, rule = column.name, table.rules.get(column.name)
    if rule and rule.unit and "rate" not in UNITS[rule.unit][0]:
        suited = ", ".join(unit for unit, (suits, _) in UNITS.items() if "rate" in suits)
        raise ValueError(
            f"{table.grid.source}: columns.{name}: the unit {rule.unit!r} does not suit this "
            f"field, which takes {suited}"
        )
    # The mapping has divided already, and so has the reader where only the cells have a '%'.
    done, stated = None, headers.stated_per(table, name)
    if rule and rule.unit:
        done, stated = float(1 / UNITS[rule.unit][1]), None
    elif table.has_percent_signs(name) and table.in_percent(name):
        stated = 100.0
    elif table.has_percent_signs(name) or (table.is_converted(name) and stated == 100):
        done = 100.0
    size = per and abs(per)
    if len({done, stated, size} - {None}) > 1:
        said = f"per is {per:g}" if per else "its cells are percentages"
        raise ValueError(
            f"{table.grid.source}: {said}, but {quoted(table.header(name))} is per "
            f"{stated or done:g}; a unit in columns.{column.key}, with no per, overrides a header"
        )
    divisor = 1.0 if done else stated or size or 1.0
    is_stated = bool(done or stated or size)
    source = Source(column.key, purpose.rate, name, 1 / Fraction(divisor), is_stated)
    return source, table.numbers(name) / divisor * np.sign(per or 1) + 0.0


def _by_year(table: InputTable, by_year: dict[int | None, AgeTable]) -> SameRates:
    if None in by_year:
        return by_year[None]
    years = sorted(year for year in by_year if year)
    first = by_year[years[0]]
    for before, year in pairwise(years):
        own = by_year[year]
        if year != before + 1:
            cause = f"has no rates for {before + 1}"
        elif (own.first_age, own.last_age) != (first.first_age, first.last_age):
            cause = (
                f"covers ages {first.first_age} to {first.last_age} in {years[0]}, but "
                f"{own.first_age} to {own.last_age} in {year}"
            )
        else:
            continue
        raise ValueError(
            f"{table.grid.source} {cause}, and a scale by calendar year needs a rate for every age "
            "in every year; column or where can choose one year's rates"
        )
    rates = tuple(zip(*(by_year[year].rates for year in years), strict=True))
    return ImprovementScale(first_age=first.first_age, first_year=years[0], rates=rates)
