"""Matching column names whatever their case, spacing and punctuation."""

import re
import unicodedata

_CALENDAR_NAMES = {
    "date": {"date", "dates", "datum", "fecha", "dt", "day", "week", "period", "periode"}
    | {"timeperiod", "time", "datetime", "timestamp", "yearmonth", "yyyymm", "yyyymmdd", "caldt"},
    "year": {"year", "yr", "yyyy", "calendaryear", "jahr", "année", "annee", "año", "anno", "jaar"},
    "month": {"month", "mon", "mm", "monat", "mois", "mes", "mese", "maand"},
    "quarter": {"quarter", "qtr", "quartal", "trimestre"},
}


def words(name: str) -> list[str]:
    """'Yield (%) 1.5Y' gives yield, pct, 1.5y."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("%", " pct ")
    return re.findall(r"(?:[^\W_]|(?<=\d)\.(?=\d))+", plain)


def key(name: str) -> str:
    return "".join(words(name)) or name.strip()


def holds_words(name: str, part: str) -> bool:
    return bool(words(part)) and f" {' '.join(words(part))} " in f" {' '.join(words(name))} "


def says_percent(name: str) -> bool:
    return not {"pct", "percent", "percentage", "prozent"}.isdisjoint(words(name))


def calendar_role(name: str) -> str | None:
    """'date', 'year', 'month' or 'quarter' if the name is one of theirs."""
    bare = key(re.sub(r"[(\[].*", "", name))
    for role, names in _CALENDAR_NAMES.items():
        if bare in names:
            return role
    ends = words(name)[:1] + words(name)[-1:]
    return "date" if "date" in ends and not holds_words(name, "to date") else None
