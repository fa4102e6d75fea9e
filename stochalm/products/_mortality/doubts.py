"""Warnings of rates that are possible, but unlikely to be the ones meant."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import PurePath

import numpy as np

from stochalm._support import Array, warn
from stochalm._tables import InputTable, Source, quoted
from stochalm._tables.plausibility import doubt_values
from stochalm.products._mortality import headers
from stochalm.products._mortality.basis import Sex
from stochalm.products._mortality.purposes import MORTALITY, Purpose
from stochalm.products._mortality.rates import AgeTable, Makeham, rates_at

# No population has this many times the default law's rates at every age up to _OLD. Beyond that
# age a rate in the wrong unit is held down by the limit of 1.
_HIGHEST_RATIO, _OLD = 25, 75
# Nor has any so small a share of them at half its ages.
_LOWEST_RATIO = 1 / 20
# Nor do its rates change so many times from one age to the next.
_LEAP = 7

_for_one_sex: ContextVar[list[tuple[Sex, str]] | None] = ContextVar("one_sex", default=None)


def odd_size(rates: AgeTable | float) -> str | None:
    """Words on rates of death that are far from those of any population."""
    if not isinstance(rates, AgeTable):
        least, most = MORTALITY.rate.usual
        is_odd = rates > most or 0 < rates < least
        return f"{rates:g} means that {100 * rates:.3g}% of lives die each year" if is_odd else None
    ages, q = np.arange(rates.first_age, rates.last_age + 1.0), np.array(rates.rates)
    ages, ratios = ages[q > 0], (q / rates_at(Makeham(), ages))[q > 0]
    if not ages.size:
        return None
    last = min(ages[-1], max(_OLD, ages[0]))
    if (ratio := ratios[ages <= last].min()) > _HIGHEST_RATIO:
        return f"every rate up to age {last:g} is at least {ratio:.0f} times what is usual"
    # The rate of an open age, repeated to the end, counts once.
    distinct = len(np.trim_zeros(np.diff(q[q > 0]), "b")) + 1
    if (ratio := np.median(ratios[:distinct])) < _LOWEST_RATIO:
        return f"most rates are under 1/{1 / ratio:.0f} of what is usual at their age"
    return None


def doubt_deaths(
    table: InputTable, source: Source, cells: Array, rates: AgeTable, *, confirmed: bool
) -> None:
    """Note rates of death in a doubtful unit, and one that looks like a slip."""
    header = quoted(table.header(source.name), 200)
    if not (confirmed or table.is_converted(source.name)) and (cause := odd_size(rates)):
        advice = (
            "If they are in percent or per thousand, set per = 100 or per = 1000; per = 1 confirms "
            "them."
        )
        if source.unit_is_stated:
            advice = (
                "They were read in the unit that the table shows. Give the right one, as with "
                f'columns.{source.key} = {{ column = {header}, unit = "fraction" }}.'
            )
        table.note(f"In {header}, {cause}. {advice}")
    ages, q = np.arange(rates.first_age + 1, rates.last_age + 1), np.array(rates.rates)
    low, high = np.minimum(q[:-1], q[1:]), np.maximum(q[:-1], q[1:])
    # Infants' rates fall steeply, children's rest on few deaths, and a table may close at 1.
    is_young = (ages <= 1) | ((ages < 20) & (high < 0.003))
    is_closed = (np.maximum.accumulate(q[:-1]) > 0.999) & (ages > 100)
    leaps = (high > _LEAP * low) & ~is_young & ~is_closed & ((q[1:] < 1) | (ages < rates.last_age))
    if leaps.any() and source.key not in (table.options.get("expect") or {}):
        at = int(np.argmax(leaps))
        table.note(
            f"In {header}, the rate at age {ages[at]} is {q[at + 1]:g}, after {q[at]:g}; check for "
            "a slip, or a 0 that marks a missing value. The control total expect = "
            f"{{ {source.key} = {np.nansum(cells):.8g} }} confirms the rates."
        )


def doubt_scale(table: InputTable, readings: Sequence[tuple[Source, Array]]) -> None:
    """Note rates of improvement in a doubtful unit, or of the opposite sign."""
    doubt_values(table, [max(readings, key=lambda reading: np.nanmax(reading[1]))])
    rates = np.concatenate([values for _, values in readings])
    if (rates < 0).any() and not (rates > 0).any():
        table.note(
            "The scale has negative rates and no positive one, so mortality rises. If they mean "
            "that it falls, set per = -1, or per = -100 for percent; without the minus sign, per "
            "confirms them."
        )


def doubt_sex(table: InputTable, name: str, purpose: Purpose, given_for: Sex | None) -> None:
    """Warn if rates that are named for one sex are given for the other, or go on to serve it."""
    header, source = table.header(name), table.grid.source
    sex = "female" if headers.bare(header) == "qy" else headers.sex_named(header)
    titles = [*table.grid.labels.get(name, []), table.options.get("sheet") or ""]
    titles += [*table.grid.titles, PurePath(source).stem]
    is_blend = headers.BOTH_SEXES.search(header)
    named = (sex, header) if sex and not is_blend else headers.sole_sex([header, *titles])
    if named is None or named[0] == given_for:
        return
    sex, title, column = named[0], quoted(" ".join(named[1].split()), 100), quoted(header, 200)
    if given_for:
        table.note(
            f"It is given for {given_for} lives, but calls itself {title}; columns = "
            f"{{ {given_for} = {column} }} confirms that."
        )
    elif (found := _for_one_sex.get()) is not None:
        key = "mortality" if purpose is MORTALITY else "improvement"
        doubt = (
            f"{source}: the rates are for {sex} lives ({title}), but serve the other sex too. Give "
            f"{key} = {{ male = ..., female = ... }} with a file, sheet or column for each, or "
            f"confirm it with columns = {{ male = {column}, female = {column} }}."
        )
        found.append((sex, doubt))


@contextmanager
def serving() -> Iterator[set[Sex | None]]:
    """Warn if one sex's rates, read within, serve another of the sexes put in the set."""
    found: list[tuple[Sex, str]] = []
    sexes: set[Sex | None] = set()
    token = _for_one_sex.set(found)
    try:
        yield sexes
    finally:
        _for_one_sex.reset(token)
    for sex, doubt in found:
        if sexes - {sex, None}:
            warn(doubt)
