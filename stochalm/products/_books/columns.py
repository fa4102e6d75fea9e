"""Which column of a user's table gives each field of a model point, and in what unit."""

import difflib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import filterfalse
from typing import Any, Generic, Literal, TypeAlias, TypeVar, get_args

from pydantic import BaseModel

from stochalm._tables import InputTable, is_missing, name_key, name_words, quoted

Point = TypeVar("Point", bound=BaseModel)
Unit: TypeAlias = Literal["years", "months", "money", "rate"]


def _sizes(spellings: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in spellings.items() for word in words.split()}


_YEARLY = "pa p a per annum annual annually yearly year yr"
_CURRENCIES = "usd eur gbp chf jpy cad aud zar dollars euros pounds"
_YEARS_IN_UNIT = _sizes(
    {"years year yrs yr y": 1, "months month mths mth mos mo m": Fraction(1, 12)}
)
# The words that may follow a name, each with what it multiplies the values by.
_UNIT_WORDS: dict[Unit | None, dict[str, Fraction]] = {
    "years": _YEARS_IN_UNIT,
    "months": {word: 12 * size for word, size in _YEARS_IN_UNIT.items()},
    "money": _sizes(
        {
            f"{_CURRENCIES} {_YEARLY}": 1,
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
# Text in an unused column which says that a premium is not the yearly one it is taken for.
_PREMIUM_TERMS = re.compile(r"(single|sp|monthly|quarterly|half.?yearly|paid.?up)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """How one field of a model point may be written in a table."""

    spellings: tuple[str, ...] = ()
    """Its names in order of preference, before its own. Case and punctuation do not matter."""
    unit: Unit | None = None
    """The field's unit. A header such as 'term (months)' or 'charge (bps)' is converted to it."""
    bare_unit: Literal["years", "months"] | None = None
    """The unit under a header that states none, if it is not the field's."""
    doubtful: float = float("inf")
    """From this size up, a bare rate is more likely in percent, and gets a warning."""
    words: Mapping[str, object] = field(default_factory=dict)
    """Other words for the values of a text field."""
    prefix: str | None = None
    """For a field that maps names to numbers: each column PREFIX_NAME gives one."""
    may_be_empty: bool = True
    """Whether an empty cell takes the field's default, if it has one."""
    alternative: str | None = None
    """A field whose value explains an empty cell in this one."""
    rounded: bool = False
    """Whether values are taken to the nearest whole unit."""

    @property
    def is_term(self) -> bool:
        """Whether it is a time to maturity that is read in years unless the header says not."""
        return (self.bare_unit or self.unit) == "years" and "term" in self.spellings


@dataclass(frozen=True)
class BookLayout(Generic[Point]):
    """How the points of one class are written. A field without a ``Column`` has its own name."""

    point: type[Point]
    columns: Mapping[str, Column] = field(default_factory=dict)
    advice: str = ""
    """A sentence on what the columns mean, for each refusal of a header."""
    any_of: tuple[str, ...] = ()
    """Fields of which the table needs at least one."""
    combine: Callable[[dict[str, Any]], tuple[str, str] | None] | None = None
    """Turns a row's columns that are not fields into fields, or gives a field and its fault."""
    doubt: Callable[[list[Point]], None] = lambda points: None
    """Warns of what is doubtful in the book as a whole."""

    def column(self, name: str) -> Column:
        """How this field is written."""
        return self.columns.get(name) or Column()

    def is_text(self, name: str) -> bool:
        """Whether this field holds words or truth values, and not numbers."""
        declared = self.point.model_fields.get(name)
        return declared is not None and not _holds_numbers(declared.annotation)


def _holds_numbers(annotation: object) -> bool:
    return annotation in (int, float) or any(map(_holds_numbers, get_args(annotation)))


@dataclass(frozen=True)
class Found:
    """The table's column ``name`` times ``scale`` is the ``field``, or one ``member`` of it."""

    field: str
    column: Column
    name: str
    scale: Fraction
    unit_is_stated: bool
    member: str | None = None


def find_columns(table: InputTable, layout: BookLayout[Point]) -> list[Found]:
    """The columns that give fields. A header that leaves a field in doubt is refused."""
    fields = list(dict.fromkeys([*layout.columns, *layout.point.model_fields]))
    found: list[Found] = []
    try:
        for name in sorted(fields, key=lambda name: layout.column(name).prefix is not None):
            unused = [n for n in table.names if all(n != each.name for each in found)]
            column = layout.column(name)
            found += (_members if column.prefix else _named)(table, unused, name, column)
        unused = [n for n in table.names if all(n != each.name for each in found)]
        absent = [name for name in fields if all(name != each.field for each in found)]
        _check_absent(table, layout, absent, unused)
    except ValueError as error:
        raise ValueError(f"{error}. {layout.advice}" if layout.advice else str(error)) from None
    declared = layout.point.model_fields
    lacks_flag = any(declared[name].annotation is bool for name in absent if name in declared)
    if ignored := [name for name in unused if _could_matter(table, name, lacks_flag)]:
        table.note(f"Did not use the columns {', '.join(map(repr, ignored))}.")
    return found


def _spellings(name: str, column: Column) -> list[str]:
    return list(dict.fromkeys([*column.spellings, name]))


def _words(label: str) -> list[str]:
    """An m means millions only after a currency, since it could also mean monthly."""
    spelled = re.sub(r"(?i)([£$€¥]|usd|eur|gbp|chf) ?m\b", r"\1 millions", label)
    return [word for word in name_words(spelled) if word != "in"]


def _after(header: str, spelling: str) -> list[str] | None:
    """The words of a header that follow this spelling, or None if it does not start so."""
    words = _words(re.sub(r" \(column \d+\)$", "", header))
    for count in range(1, len(words) + 1):
        if "".join(words[:count]) == name_key(spelling):
            return words[count:]
    return None


def _named(table: InputTable, unused: list[str], name: str, column: Column) -> list[Found]:
    known = _UNIT_WORDS[column.unit]
    spellings = _spellings(name, column)
    for spelling in spellings:
        joined = {name_key(spelling + word): [word] for word in known if len(word) > 2}
        matches = {}
        for header in unused:
            units = joined.get(name_key(header)) or _after(header, spelling)
            if units is not None and set(units) <= known.keys():
                matches[header] = units
        if len(matches) > 1:
            raise ValueError(
                f"{table.grid.source}: {spelling!r} could be any of the columns "
                f"{', '.join(map(quoted, matches))}; keep one"
            )
        if matches:
            return [_with_unit(table, name, column, *matches.popitem())]
    # In a header of several rows, the name may be in another than the one taken.
    other = table.find(*spellings)
    return [_with_unit(table, name, column, other, [])] if other and other in unused else []


def _members(table: InputTable, unused: list[str], name: str, column: Column) -> list[Found]:
    found: dict[str, Found] = {}
    pattern = rf"{re.escape(column.prefix or '')}[_ .:-]+(.+?)(?: \(column \d+\))?"
    for header in unused:
        if match := re.fullmatch(pattern + r"( ?[(\[].*[)\]]| ?%|_pct)?", header, re.IGNORECASE):
            member, units = match[1], _words(match[2] or "")
            if member in found:
                raise ValueError(f"{table.grid.source} has two columns for {quoted(header)}")
            found[member] = _with_unit(table, name, column, header, units, member)
    return list(found.values())


def _with_unit(
    table: InputTable,
    name: str,
    column: Column,
    header: str,
    units: list[str],
    member: str | None = None,
) -> Found:
    """The unit is stated after the name, or in another row of the header."""
    known = _UNIT_WORDS[column.unit]
    for label in table.grid.labels.get(header, []):
        words = _words(label)
        if set(words) <= known.keys():
            units = [*units, *words]
        elif known and len(words) <= 3 and not _is_name(label, name, column):
            units = [*units, *_OTHER_UNITS.findall(" ".join(words))]
    if column.unit == "rate" and table.in_percent(header):
        units = [*units, "pct"]
    sizes = {known.get(word) for word in units}
    if column.unit not in ("years", "months"):
        sizes = sizes - {Fraction(1)} or sizes
    if None in sizes or len(sizes) > 1:
        raise _unknown_unit(table, header, column)
    if column.unit in ("years", "months") and name.endswith(f"_{column.unit}") and not sizes:
        sizes = {Fraction(1)} if name_key(header) == name_key(name) else sizes
    bare = known[column.bare_unit] if column.bare_unit else Fraction(1)
    return Found(name, column, header, next(iter(sizes), None) or bare, bool(sizes), member)


def _is_name(label: str, name: str, column: Column) -> bool:
    spellings = [*_spellings(name, column), *filter(None, [column.prefix])]
    return name_key(label).startswith(tuple(map(name_key, spellings)))


def _unknown_unit(table: InputTable, header: str, column: Column) -> ValueError:
    known = {
        "money": "amounts, thousands or millions, and yearly if they recur",
        "rate": "yearly fractions, % or bps",
        None: "plain numbers",
    }.get(column.unit, "years or months")
    return ValueError(
        f"{table.grid.source}: the unit of column {quoted(header)} is not known; give {known}"
    )


def _check_absent(
    table: InputTable, layout: BookLayout[Point], absent: list[str], unused: list[str]
) -> None:
    """A misspelt column would otherwise be passed over, and its default used in silence."""
    spellings = {text: name for name in absent for text in _spellings(name, layout.column(name))}
    for header in unused:
        stem = re.sub(r"[(\[].*", "", header).strip().casefold()
        cells = list(filterfalse(is_missing, table.grid.columns[header]))
        is_numeric = table.holds_numbers(header)
        words = " ".join(name_words(header))
        without_period = _OTHER_UNITS.sub("", words.replace(" per ", " ")).strip()
        if is_numeric and without_period != words and without_period in spellings:
            raise _unknown_unit(table, header, layout.column(spellings[without_period]))
        for near in difflib.get_close_matches(stem, spellings, n=1, cutoff=0.8):
            name = spellings[near]
            is_unknown = not cells and any(table.grid.columns[header])
            is_truth = layout.is_text(name) and cells and set(cells) <= {"0", "1"}
            if is_numeric == layout.is_text(name) and not (is_unknown or is_truth):
                continue
            if name_key(stem) == name_key(near) and stem != header.casefold():
                raise _unknown_unit(table, header, layout.column(name))
            raise ValueError(
                f"{table.grid.source}: column {header!r} is not recognised; "
                f"did you mean {name!r}? If not, rename or remove it"
            )
    required = [n for n, declared in layout.point.model_fields.items() if declared.is_required()]
    if layout.any_of and set(layout.any_of) <= set(absent):
        required.append(layout.any_of[0])
    for name in required:
        if name in absent:
            raise table.lacks("term" if layout.column(name).is_term else name)


def _could_matter(table: InputTable, name: str, lacks_flag: bool) -> bool:
    if name in table.numeric_names():
        return name_key(name) not in ("id", "point", "policyid")
    cells = {cell.casefold() for cell in table.grid.columns[name]} - {""}
    if lacks_flag and cells & {"y", "yes", "true"}:
        return True
    names_period = not {"mode", "frequency", "freq"}.isdisjoint(name_words(name))
    if names_period and not all(cell.startswith(("a", "y")) for cell in cells):
        return True
    return "#n/a" in cells or any(map(_PREMIUM_TERMS.match, cells))
