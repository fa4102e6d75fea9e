"""The mapping that a table's headers propose, for the fields that ``columns`` does not name."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import filterfalse, product

from stochalm._tables.fields import Source, TableField
from stochalm._tables.messages import UnmappedError, not_among, quoted, some_of
from stochalm._tables.names import key as name_key, words as name_words
from stochalm._tables.numbers import is_missing
from stochalm._tables.rules import UNITS, as_toml, setting
from stochalm._tables.table import InputTable
from stochalm._tables.unit_words import (
    ALSO_WORDS,
    OTHER_CURRENCIES,
    OTHER_UNITS,
    UNIT_WORDS,
    bracketed,
    header_words,
)

_SHORT_PERIODS = {"mth", "mthly", "monthly", "qtr", "quarterly"}


def find_sources(
    table: InputTable, fields: Mapping[str, TableField], any_of: Sequence[str] = ()
) -> list[Source]:
    """The column that gives each field. One of ``any_of`` is needed, and each required field.

    A header that leaves a field in doubt raises ``UnmappedError``.
    """
    found: list[Source] = []
    try:
        _find(table, fields, any_of, found)
    except UnmappedError as error:
        error.found = found
        raise
    return found


def _find(
    table: InputTable, fields: Mapping[str, TableField], any_of: Sequence[str], found: list[Source]
) -> None:
    for name in sorted(fields, key=lambda name: fields[name].prefix is not None):
        unused = [n for n in table.names if all(n != each.name for each in found)]
        if fields[name].prefix:
            found += _members(table, unused, name, fields[name])
        elif name in table.rules:
            found.append(_given(table, name, fields[name], name))
        else:
            found += _named(table, [n for n in unused if n not in table.rules], name, fields[name])
    unused = [n for n in table.names if all(n != each.name for each in found)]
    if unknown := [name for name in unused if name in table.rules]:
        known = [f"{each.prefix}_NAME" if each.prefix else name for name, each in fields.items()]
        raise ValueError(f"{table.grid.source}: columns: {not_among('field', unknown[0], known)}")
    absent = {name: x for name, x in fields.items() if all(name != each.field for each in found)}
    if table.options.get("ignore") != "rest":
        _check_near_misses(table, absent, [name for name in unused if name not in table.decided])
    _note_taken(table, fields, absent)
    needed = [name for name in absent if absent[name].required]
    if needed := needed + list(any_of[:1] if absent.keys() >= set(any_of) else []):
        advice = ", ".join(f'{name} = "..."' for name in needed)
        raise UnmappedError(f"{table.lacks(needed[0])}. Say which it is: columns = {{ {advice} }}")


def _note_taken(
    table: InputTable, fields: Mapping[str, TableField], absent: Mapping[str, TableField]
) -> None:
    """A column that ``columns`` gives to one field no longer gives the field of its own name."""
    for name, rule in table.rules.items():
        for header, (other, declared) in product(rule.headers, absent.items()):
            is_either = name in fields and fields[name].alternative == other
            if name_key(header) in map(name_key, _spellings(other, declared)) and not is_either:
                table.note(
                    f"Column {quoted(header)} gives {name}, so no column gives {other}. To use it "
                    f"for both, set columns.{other} = {as_toml(header)}; or else "
                    "give that field a value."
                )


def _given(
    table: InputTable, name: str, declared: TableField, column: str, member: str | None = None
) -> Source:
    """Without a unit in ``columns``, only one that the header sets in brackets is obeyed."""
    rule, header = table.rules[column], table.header(column)
    if rule.unit and declared.unit not in ({"money"} if rule.of else UNITS[rule.unit][0]):
        suited = [unit for unit, (suits, _) in UNITS.items() if declared.unit in suits]
        raise ValueError(
            f"{table.grid.source}: columns.{column}: the unit {rule.unit!r} does not suit this "
            f"field, which takes {', '.join(suited) or 'none'}"
            + '; for a share of another column add of = "..."'
            * (declared.unit == "money")
        )
    if rule.converts:
        for each in [*([] if rule.unit else rule.headers), *filter(None, [rule.of])]:
            if not set(bracketed(each)) <= UNIT_WORDS[declared.unit].keys() | {"pct"}:
                table.note(f"Took no unit from the name {quoted(each)} in columns.{column}.")
        return Source(name, declared, column, unit_is_stated=bool(rule.unit), member=member)
    known, stated = UNIT_WORDS[declared.unit], bracketed(header)
    units = [x for x in stated if x in known or (known and OTHER_UNITS.match(x))]
    source = _with_unit(table, name, declared, column, units, member)
    stem = header_words(re.split(r"[(\[]", header)[0])
    hints = len(stem) > 1 and (known.get(stem[-1], 1) != 1 or _SHORT_PERIODS & set(stem))
    if known and source.scale == 1 and (len(units) < len(stated) or hints):
        table.note(f"Took no unit from the name {quoted(header)}; give columns.{column} its unit.")
    return source


def _spellings(name: str, declared: TableField) -> list[str]:
    return list(dict.fromkeys([*declared.spellings, name]))


def _bare(header: str) -> str:
    """Without the number that tells repeated names apart."""
    return re.sub(r" \(column \d+\)$", "", header)


def _after(header: str, spelling: str) -> list[str] | None:
    """The words of a header that follow this spelling, or None if it does not start so."""
    words = header_words(_bare(header))
    for count in range(1, len(words) + 1):
        if "".join(words[:count]) == name_key(spelling):
            return words[count:]
    return None


def _named(table: InputTable, unused: list[str], name: str, declared: TableField) -> list[Source]:
    every = UNIT_WORDS[declared.unit].keys()
    spellings = _spellings(name, declared)
    for known, spelling in product([every - OTHER_CURRENCIES, set(every)], spellings):
        joined = {name_key(spelling + word): [word] for word in known if len(word) > 2}
        matches = {}
        for header in unused:
            units = joined.get(name_key(header)) or _after(header, spelling)
            if units is not None and set(units) <= known and not ALSO_WORDS.search(header):
                matches[header] = units
        # An exact name wins over a longer one, and its very letters over another case.
        for same in (name_key, str):
            exact = {x: matches[x] for x in matches if same(_bare(x)) == same(spelling)}
            matches = exact or matches
        # Of one figure in two units, the years or the percentages are taken.
        usual = {x: units for x, units in matches.items() if units in (["years"], ["pct"])}
        if len(matches := usual or matches) > 1:
            raise UnmappedError(
                f"{table.grid.source}: {spelling!r} could be any of the columns "
                f"{some_of(matches)}; say which with columns.{name}"
            )
        if matches:
            return [_with_unit(table, name, declared, *matches.popitem())]
    # In a header of several rows, the name may be in another than the one taken.
    other = table.find(*spellings)
    return [_with_unit(table, name, declared, other, [])] if other and other in unused else []


def _members(table: InputTable, unused: list[str], name: str, declared: TableField) -> list[Source]:
    found: dict[str, Source] = {}
    pattern = rf"{re.escape(declared.prefix or '')}[_ .:-]+(.+?)(?: \(column \d+\))?"
    for header in unused:
        if match := re.fullmatch(pattern + r"( ?[(\[].*[)\]]| ?%|_pct)?", header, re.IGNORECASE):
            member, units = match[1], header_words(match[2] or "")
            if member in found:
                raise ValueError(f"{table.grid.source} has two columns for {quoted(header)}")
            found[member] = (
                _given(table, name, declared, header, member)
                if header in table.rules
                else _with_unit(table, name, declared, header, units, member)
            )
    return list(found.values())


def _with_unit(
    table: InputTable,
    name: str,
    declared: TableField,
    header: str,
    units: list[str],
    member: str | None = None,
) -> Source:
    """The unit is stated after the name, or in another row of the header."""
    known = UNIT_WORDS[declared.unit]
    for label in table.grid.labels.get(header, []):
        words = header_words(label)
        if set(words) <= known.keys():
            units = [*units, *words]
        elif known and len(words) <= 3 and not _is_name(label, name, declared):
            units = [*units, *OTHER_UNITS.findall(" ".join(words))]
    if declared.unit == "rate" and table.in_percent(header):
        units = [*units, "pct"]
    sizes = {known.get(word) for word in units}
    if declared.unit != "years":
        sizes = sizes - {Fraction(1)} or sizes
    source = Source(name, declared, header, member=member)
    if None in sizes or len(sizes) > 1:
        raise _unknown_unit(table, source)
    return (
        replace(source, scale=sizes.pop() or Fraction(1), unit_is_stated=True) if sizes else source
    )


def _is_name(label: str, name: str, declared: TableField) -> bool:
    spellings = [*_spellings(name, declared), *filter(None, [declared.prefix])]
    return name_key(label).startswith(tuple(map(name_key, spellings)))


def _unknown_unit(table: InputTable, source: Source) -> UnmappedError:
    header = table.header(source.name)
    suited = [unit for unit, (suits, _) in UNITS.items() if source.declared.unit in suits]
    return UnmappedError(
        f"{table.grid.source}: the unit of column {quoted(header)} is not known; set "
        f"{setting(source.key, column=header, unit='...')} with one of {', '.join(suited)}"
    )


def _check_near_misses(
    table: InputTable, absent: Mapping[str, TableField], unused: list[str]
) -> None:
    """A misspelt column would otherwise be passed over, and its default used in silence."""
    spellings = {text: name for name in absent for text in _spellings(name, absent[name])}
    for header in unused:
        stem = re.sub(r"[(\[].*", "", header).strip().casefold()
        is_numeric = table.holds_numbers(header)
        words = " ".join(name_words(header))
        without_period = OTHER_UNITS.sub("", words.replace(" per ", " ")).strip()
        if is_numeric and without_period != words and (name := spellings.get(without_period)):
            raise _unknown_unit(table, Source(name, absent[name], header))
        for near in difflib.get_close_matches(stem, spellings, n=1, cutoff=0.8):
            name, column = spellings[near], table.grid.columns[header]
            cells, is_text = set(filterfalse(is_missing, column)), absent[name].words is not None
            is_unknown = not cells and any(column)
            is_truth = is_text and cells and cells <= {"0", "1"}
            if is_numeric == is_text and not (is_unknown or is_truth):
                continue
            if name_key(stem) == name_key(near) and stem != header.casefold():
                raise _unknown_unit(table, Source(name, absent[name], header))
            raise UnmappedError(
                f"{table.grid.source}: column {header!r} is not recognised; did you mean {name!r}? "
                f"If so, set columns.{name} = {as_toml(header)}; if not, map it to its own "
                "field, or list it in ignore"
            )
