"""The mapping that a table's headers propose, for the fields that ``columns`` does not name."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import filterfalse

from stochalm._tables.fields import Source, TableField
from stochalm._tables.messages import UnmappedError, not_among, quoted, some_of
from stochalm._tables.names import key as name_key, words as name_words
from stochalm._tables.numbers import is_missing
from stochalm._tables.rules import UNITS, Dimension
from stochalm._tables.table import InputTable


def _sizes(spellings: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in spellings.items() for word in words.split()}


_YEARLY = "pa p a per annum annual annually yearly year yr"
# ISO 4217, with the currencies that the euro has lately replaced.
_CURRENCIES = """aed afn all amd ang aoa ars aud awg azn bam bbd bdt bgn bhd bif bmd bnd bob brl bsd
btn bwp byn bzd cad cdf chf clf clp cny cop crc cuc cup cve czk djf dkk dop dzd egp ern etb eur fjd
fkp gbp gel ghs gip gmd gnf gtq gyd hkd hnl hrk htg huf idr ils inr iqd irr isk jmd jod jpy kes kgs
khr kmf kpw krw kwd kyd kzt lak lbp lkr lrd lsl lyd mad mdl mga mkd mmk mnt mop mru mur mvr mwk mxn
myr mzn nad ngn nio nok npr nzd omr pab pen pgk php pkr pln pyg qar ron rsd rub rwf sar sbd scr sdg
sek sgd shp sle sll sos srd ssp stn svc syp szl thb tjs tmt tnd top try ttd twd tzs uah ugx usd uyu
uzs ved ves vnd vuv wst xaf xcd xcg xdr xof xpf yer zar zmw zwg zwl"""
# These are words too, so they are currencies only in brackets: 'fund (ALL)', but not 'fund all'.
_ALSO_WORDS = re.compile(r"(?i)[ _](all|top|try|mad|pen|cup|bob|gel|mop|sos|cop|rub|sar|scr)$")
_YEARS_IN_UNIT = _sizes(
    {"years year yrs yr y": 1, "months month mths mth mos mo m": Fraction(1, 12)}
)
# The words that may follow a name, each with what it multiplies the values by.
_UNIT_WORDS: dict[Dimension | None, dict[str, Fraction]] = {
    "years": _YEARS_IN_UNIT,
    "count": _sizes({"000 000s thousand thousands": 1000}),
    "money": _sizes(
        {
            f"{_CURRENCIES} dollars euros pounds {_YEARLY}": 1,
            "000 000s k thousand thousands": 1000,
            "mn million millions": 10**6,
        }
    ),
    "rate": _sizes(
        {
            f"{_YEARLY} fraction decimal": 1,
            "pct percent percentage prozent": Fraction(1, 100),
            "bp bps": Fraction(1, 10_000),
        }
    ),
    None: {},
}
# In the row beneath a name, these are units that no field takes.
_OTHER_UNITS = re.compile(r"\b(monthly|quarterly|weekly|months?|quarters?|weeks|days|mille|m|bn)\b")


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
    needed = [name for name in absent if absent[name].required]
    if needed := needed + list(any_of[:1] if absent.keys() >= set(any_of) else []):
        advice = ", ".join(f'{name} = "..."' for name in needed)
        raise UnmappedError(f"{table.lacks(needed[0])}. Say which it is: columns = {{ {advice} }}")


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
        return Source(name, declared, column, unit_is_stated=bool(rule.unit), member=member)
    known, (stem, *rest) = _UNIT_WORDS[declared.unit], re.split(r"[(\[]", header, maxsplit=1)
    units = [x for x in _words("".join(rest)) if x in known or (known and _OTHER_UNITS.match(x))]
    source = _with_unit(table, name, declared, column, units, member)
    last = "".join(_words(stem)[1:][-1:])
    if not source.unit_is_stated and known.get(last, 1) != 1:
        table.note(f"Took no unit from the name {quoted(header)}; give columns.{column} its unit.")
    return source


def _spellings(name: str, declared: TableField) -> list[str]:
    return list(dict.fromkeys([*declared.spellings, name]))


def _words(label: str) -> list[str]:
    """An m means millions only after a currency, since it could also mean monthly."""
    spelled = re.sub(r"(?i)([£$€¥]|usd|eur|gbp|chf) ?m\b", r"\1 millions", label)
    return [word for word in name_words(spelled) if word != "in"]


def _bare(header: str) -> str:
    """Without the number that tells repeated names apart."""
    return re.sub(r" \(column \d+\)$", "", header)


def _after(header: str, spelling: str) -> list[str] | None:
    """The words of a header that follow this spelling, or None if it does not start so."""
    words = _words(_bare(header))
    for count in range(1, len(words) + 1):
        if "".join(words[:count]) == name_key(spelling):
            return words[count:]
    return None


def _named(table: InputTable, unused: list[str], name: str, declared: TableField) -> list[Source]:
    known = _UNIT_WORDS[declared.unit]
    spellings = _spellings(name, declared)
    for spelling in spellings:
        joined = {name_key(spelling + word): [word] for word in known if len(word) > 2}
        matches = {}
        for header in unused:
            units = joined.get(name_key(header)) or _after(header, spelling)
            if units is not None and set(units) <= known.keys() and not _ALSO_WORDS.search(header):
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
            member, units = match[1], _words(match[2] or "")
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
    known = _UNIT_WORDS[declared.unit]
    for label in table.grid.labels.get(header, []):
        words = _words(label)
        if set(words) <= known.keys():
            units = [*units, *words]
        elif known and len(words) <= 3 and not _is_name(label, name, declared):
            units = [*units, *_OTHER_UNITS.findall(" ".join(words))]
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
        f"{table.grid.source}: the unit of column {quoted(header)} is not known; set columns."
        f'{source.key} = {{ column = "{header}", unit = "..." }} with one of {", ".join(suited)}'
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
        without_period = _OTHER_UNITS.sub("", words.replace(" per ", " ")).strip()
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
                f'If so, set columns.{name} = "{header}"; if not, map it to its own field, or '
                "list it in ignore"
            )
