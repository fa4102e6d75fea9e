"""What a header or a title says of the rates beneath it: their kind, sex, year and unit."""

import re
from collections.abc import Iterable

from stochalm._tables import InputTable, says_percent
from stochalm.products._mortality.basis import Sex
from stochalm.products._mortality.purposes import Purpose

_MALE = "male males m man men männlich männer mannen homme hommes hombres maschi"
_FEMALE = "female females f woman women weiblich frauen vrouwen femme femmes mujeres femmine"
SEX_WORDS: dict[str, Sex] = {
    **dict.fromkeys(_MALE.split(), "male"),
    **dict.fromkeys(_FEMALE.split(), "female"),
}
BOTH_SEXES = re.compile(r"unisex|blend|both sexes|% ?(fe)?male", re.IGNORECASE)
#: A factor in the name of a column that was worked out from another, as in 'male at 80%'.
FACTOR = re.compile(r"(?<![\w.])\d{1,3}(\.\d+)?%|(\bat|[*@]) ?\d{1,3}(\.\d+)?\b( ?%)?")

_PER = re.compile(r"(?<![\d.])1((?:[,. ]?0){3,6})(?!\d)|10 ?\^ ?(\d)|thousand|mille|‰")
# Names of what a life table lists beside q, and of things other than rates.
_NOT_RATES = re.compile(
    r"(l|d|p|e|m|mu|μ|t|a) ?\(?[xy]\)?|p|mu|survivors|lives|deaths|year|duration|id"
)
_SYMBOL = re.compile(r"(?<![^\W\d_])([a-z]) ?\(([xy])\)")
_SELECT = re.compile(r"\d+\+?|.*\b(dur(ations?)?|select|ult(imate)?)(\b|\d).*|.*\[\W*x[^a-z]*\].*")
_ULTIMATE = re.compile(r".*\bult(imate)?\b.*|\D*\d\d? ?(\+|(and|or|&) (over|more|later))")
_YEARS_ON = re.compile(r"\bq[ _]?[({]?x ?\+ ?(\d\d?)[)}]?$")
_YEAR = re.compile(r"\D*((?:18|19|2[01])\d\d)(\.0)?\D*")


def plain(name: str) -> str:
    """In lower case, without a type such as '|float' or the number that tells repeats apart."""
    return re.sub(r"\|\w+$| \(column \d+\)$", "", name.casefold())


def _words(name: str) -> list[str]:
    """In 'm(x)' the letter is a rate, and no sex."""
    return re.findall(r"[^\W\d_]+", _SYMBOL.sub(r"\1\2", plain(name)))


def bare(name: str) -> str:
    """The letters of a name, without its sex and unit. A symbol such as q(x) stands for it all."""
    words = _words(_PER.sub("", plain(name)))
    symbols = ["".join(symbol) for symbol in _SYMBOL.findall(plain(name))]
    if len(symbols) == 1 and f"[{symbols[0][0]}(" in plain(name):
        return symbols[0]
    return "".join(word for word in words if word not in (*SEX_WORDS, "per"))


def is_other(name: str, purpose: Purpose) -> bool:
    """Whether the name is that of something other than the rates wanted."""
    return bool(_NOT_RATES.fullmatch(bare(name)) or re.search(purpose.others, bare(name)))


def is_select(name: str) -> bool:
    return bool(_SELECT.fullmatch(plain(name)))


def is_ultimate(name: str) -> bool:
    """True of 'Ult.', 'Durations 2+' and 'qx+2'."""
    return bool(_ULTIMATE.fullmatch(plain(name)) or years_on(name))


def years_on(name: str) -> int:
    """2 for 'qx+2', which is the rate two years past the age x of its row."""
    return int(match[1]) if (match := _YEARS_ON.search(plain(name))) else 0


def year_named(name: str) -> int | None:
    """The calendar year of '2024', '2037+' or 'Males 2024'."""
    match = _YEAR.fullmatch(plain(name))
    fits = re.fullmatch(r"(y|yr|year|g|rate)?((and|or)?(later|after|beyond|on))?", bare(name))
    return int(match[1]) if match and fits else None


def sex_named(name: str, *, letters: bool = True) -> Sex | None:
    """The one sex that a name mentions. In a title, single ``letters`` stand for other things."""
    words = [] if _NOT_RATES.fullmatch(plain(name)) else _words(name)
    named = {
        SEX_WORDS[w] for w in words if w in SEX_WORDS and (letters or len(w) > 3 or w == "men")
    }
    return named.pop() if len(named) == 1 else None


def sole_sex(titles: Iterable[str]) -> tuple[Sex, str] | None:
    """The sex that the first title to speak of any is for, and that title."""
    for title in titles:
        if BOTH_SEXES.search(title):
            break
        if sex := sex_named(title, letters=False):
            return sex, title
    return None


def stated_per(table: InputTable, name: str) -> float | None:
    """The unit in a column's name or in a row of units. A number in a title is no unit."""
    header = table.header(name).casefold()
    labels = [label.casefold() for label in table.grid.labels.get(name, [])]
    short = [header, *(label for label in labels if len(label.split()) <= 3)]
    if any(says_percent(FACTOR.sub("", label)) for label in short):
        return 100.0
    units = [label for label in labels if re.fullmatch(r"\W*(per .{3,15}|‰\W*)", label)]
    if unit := _PER.search(" ".join([header, *units])):
        return 10.0 ** (unit[1].count("0") if unit[1] else int(unit[2] or 3))
    return None
