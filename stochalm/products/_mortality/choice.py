"""Which columns hold the rates: those that the user names, or else those that the headers do."""

import re
from dataclasses import dataclass

import numpy as np

from stochalm._tables import InputTable, name_key, quoted
from stochalm._tables.messages import UnmappedError, not_among, some_of
from stochalm._tables.names import holds_words
from stochalm._tables.plausibility import doubt_unused
from stochalm.products._mortality import headers
from stochalm.products._mortality.basis import Sex
from stochalm.products._mortality.purposes import IMPROVEMENT, Purpose

_SEXES: tuple[Sex, ...] = ("male", "female")
# Two bases for the same lives differ by less than this factor.
_ALIKE = 20
_RATE_FIELD = re.compile(r"(rate|male|female)(?:_(\d{4}))?")


@dataclass(frozen=True)
class RateColumn:
    """The column ``name`` has the rates of one ``sex`` or of all, in one ``year`` or in all."""

    name: str
    sex: Sex | None = None
    year: int | None = None

    @property
    def key(self) -> str:
        """Its field in ``columns`` and ``expect``."""
        return (self.sex or "rate") + (f"_{self.year}" if self.year else "")


def mapped_rates(table: InputTable, purpose: Purpose) -> list[RateColumn]:
    """The fields of rates in ``columns``. A scale has such as ``rate_2024`` too."""
    found = []
    for name in [name for name in table.rules if name not in ("age", "sex", "year")]:
        match = _RATE_FIELD.fullmatch(name)
        if not match or (match[2] and purpose is not IMPROVEMENT):
            known = [
                "age",
                "rate",
                *_SEXES,
                "sex",
                *["year", "rate_YEAR"] * (purpose is IMPROVEMENT),
            ]
            raise ValueError(f"{table.grid.source}: columns: {not_among('field', name, known)}")
        year = int(match[2]) if match[2] else None
        found.append(RateColumn(name, headers.SEX_WORDS.get(match[1]), year))
    if len({(each.sex is None, each.year is None) for each in found}) > 1:
        raise ValueError(
            f"{table.grid.source}: columns has {some_of(each.name for each in found)}; give rate "
            "for all lives or else male and female, and each with a year or none"
        )
    return found


def rate_columns(
    table: InputTable, names: list[str], purpose: Purpose, column: str | None
) -> list[RateColumn]:
    """The rates among the numeric columns ``names``. ``column`` narrows the choice."""
    if mapped := mapped_rates(table, purpose):
        if column is not None:
            raise ValueError(
                f"{table.grid.source}: name the rates in column or in columns, not both"
            )
        if len(mapped) == 1 and mapped[0].sex:
            other = next(sex for sex in _SEXES if sex != mapped[0].sex)
            mapped += [RateColumn(x, other) for x in names if headers.plain(x) == other][:1]
        return mapped
    if column is not None:
        return _described(table, names, purpose, column)
    if not names:
        raise ValueError(f"{table.grid.source} has no column of rates beside its ages")
    groups = _by_sex(names)
    # A side calculation is not the table that it was worked out from.
    if all(headers.FACTOR.search(x.casefold()) for own in groups.values() for x in own):
        others = [name for name in names if not headers.sex_named(name)]
        groups = {None: others} if _spelled(others, purpose) else groups
    found = [_proposed(table, own, sex, purpose) for sex, own in groups.items()]
    if not all(found):
        raise _unclear(table, groups, purpose)
    chosen = [each for own in found for each in own]
    _doubt_rivals(table, names, chosen, purpose)
    return chosen


def _by_sex(names: list[str]) -> dict[Sex | None, list[str]]:
    groups = {sex: [name for name in names if headers.sex_named(name) == sex] for sex in _SEXES}
    return {sex: own for sex, own in groups.items() if own} or {None: names}


def _described(
    table: InputTable, names: list[str], purpose: Purpose, column: str
) -> list[RateColumn]:
    """The one column so called, or one for each sex. 'ultimate' has many spellings."""
    try:
        return [RateColumn(table.choose(column))]
    except ValueError:
        fitting = [name for name in names if holds_words(name, column)]
        if not fitting and column.casefold() == "ultimate":
            fitting = _ultimate(names, purpose)
        if len(fitting) == 1:
            return [RateColumn(fitting[0])]
        if len(fitting) == 2 and set(map(headers.sex_named, fitting)) == set(_SEXES):
            return [RateColumn(name, headers.sex_named(name)) for name in fitting]
        raise


def _ultimate(names: list[str], purpose: Purpose) -> list[str]:
    plain = [name for name in names if not headers.is_select(name)]
    return list(filter(headers.is_ultimate, names)) or [
        name for own in _by_sex(plain).values() for name in _spelled(own, purpose)
    ]


def _spelled(names: list[str], purpose: Purpose) -> list[str]:
    """The column with the first usual name that just one has."""
    for spelling in purpose.rate.spellings:
        found = [name for name in names if headers.bare(name) == spelling.replace(" ", "")]
        if len(found) == 1:
            return found
    return []


def _proposed(
    table: InputTable, names: list[str], sex: Sex | None, purpose: Purpose
) -> list[RateColumn]:
    """The rates among ``names``, or none unless that is beyond doubt."""
    years = {name: year for name in names if (year := headers.year_named(name))}
    is_named = any(headers.bare(x) == "improvement" for x in names if x not in years)
    if purpose is IMPROVEMENT and len(set(years.values())) == len(years) > 1 and not is_named:
        return [RateColumn(name, sex, year) for name, year in years.items()]
    if len(names) > 1 and any(map(headers.is_select, names)):
        return []
    if len(names) > 1:
        return [RateColumn(name, sex) for name in _spelled(names, purpose)]
    is_per_lives = headers.bare(names[0]) == "deaths" and headers.stated_per(table, names[0])
    is_clear = is_per_lives or not headers.is_other(names[0], purpose)
    return [RateColumn(names[0], sex)] if is_clear else []


def _is_like(table: InputTable, name: str, chosen: str, purpose: Purpose) -> bool:
    """Whether a column is named for such rates as the chosen one, or has values of their size."""
    if any(holds_words(name, spelling) for spelling in ("qy", *purpose.rate.spellings)):
        return True
    try:
        own, other = (np.abs(table.numbers(x)) for x in (name, chosen))
    except ValueError:
        return False
    both = (own > 0) & (other > 0)
    if not (both.any() and (own[both] % 1).any()):
        return False
    per = [headers.stated_per(table, x) or 1 for x in (name, chosen)]
    ratio = np.median(own[both]) / np.median(other[both]) * per[1] / per[0]
    return bool(1 / _ALIKE < ratio < _ALIKE)


def _unclear(
    table: InputTable, groups: dict[Sex | None, list[str]], purpose: Purpose
) -> UnmappedError:
    names = [name for own in groups.values() for name in own]
    source, listed = table.grid.source, some_of(names)
    if sum(bool(headers.year_named(name)) for name in names) > 1:
        return UnmappedError(
            f"{source} has rates by calendar year ({listed}); choose a year, as with column = "
            + quoted(names[-1], 200)
        )
    if len(names) > 1 and any(map(headers.is_select, names)):
        advice = "it has no ultimate rates by that name; name such a column with column"
        if ultimate := _ultimate(names, purpose):
            advice = f'set column = "ultimate" to use its ultimate rates, in {some_of(ultimate)}'
        return UnmappedError(
            f"{source} has rates by duration or year ({listed}), as in a select table, and only "
            f"rates by attained age can be used; {advice}"
        )
    fields = ", ".join(f'{sex or "rate"} = "..."' for sex in groups)
    which = "a column for each sex" if len(groups) > 1 else "the column"
    return UnmappedError(
        f"{source}: it is not clear that any of {listed} holds the {purpose.name} rates; name "
        f"{which} with columns = {{ {fields} }}"
    )


def _doubt_rivals(
    table: InputTable, names: list[str], chosen: list[RateColumn], purpose: Purpose
) -> None:
    """Note the unused columns that may be the rates wanted. Those of a life table are not."""
    used = [each.name for each in chosen]
    rivals = [
        name
        for name in names
        if name not in used
        and not headers.is_other(name, purpose)
        and not (chosen[0].sex and re.search(r"unisex|total|both|all|persons", headers.bare(name)))
        and _is_like(table, name, used[0], purpose)
    ]
    if rivals and table.options.get("ignore") != "rest":
        women = [x for x in rivals if headers.bare(x) == "qy" and not chosen[0].sex]
        fields = {"male": used[0], "female": women[0]} if women else {x.key: x.name for x in chosen}
        setting = ", ".join(f"{key} = {quoted(name, 200)}" for key, name in fields.items())
        table.note(
            f"Took the rates from {some_of(used)}. "
            + (f"If {quoted(women[0])} is for women, set" if women else "To confirm that, set")
            + f" columns = {{ {setting} }}."
        )
        doubt_unused(table, set(table.names) - set(rivals), lacking=[name_key(x) for x in rivals])
