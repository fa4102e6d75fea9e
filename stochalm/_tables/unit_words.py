"""The words by which a header states its unit."""

import re
from collections.abc import Mapping
from fractions import Fraction

from stochalm._tables.names import words as name_words
from stochalm._tables.rules import Dimension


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
_ALL_CURRENCIES = set(_CURRENCIES.split())
#: A header with one of these gives way to any other header for the same field.
OTHER_CURRENCIES = _ALL_CURRENCIES - {"usd", "eur", "gbp", "chf", "jpy", "cad", "aud", "zar"}
# These are words too, so they are currencies only in brackets: 'fund (ALL)', but not 'fund all'.
ALSO_WORDS = re.compile(r"(?i)[ _](all|top|try|mad|pen|cup|bob|gel|mop|sos|cop|rub|sar|scr)$")
_YEARS_IN_UNIT = _sizes(
    {"years year yrs yr y": 1, "months month mths mth mos mo m": Fraction(1, 12)}
)
# The words that may follow a name, each with what it multiplies the values by.
UNIT_WORDS: dict[Dimension | None, dict[str, Fraction]] = {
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
OTHER_UNITS = re.compile(r"\b(monthly|quarterly|weekly|months?|quarters?|weeks|days|mille|m|bn)\b")


def header_words(label: str) -> list[str]:
    """An m means millions only after a currency, since it could also mean monthly."""
    spelled = re.sub(r"(?i)([£$€¥]|usd|eur|gbp|chf) ?m\b", r"\1 millions", label)
    return [word for word in name_words(spelled) if word != "in"]


def bracketed(header: str) -> list[str]:
    """The words after the first bracket of a header."""
    return header_words("".join(re.split(r"[(\[]", header, maxsplit=1)[1:]))


def currencies_in(header: str) -> set[str]:
    """The codes and signs of currencies that a header has in brackets."""
    signs = {"£": "gbp", "€": "eur"}
    return {signs[x] for x in header if x in signs} | (set(bracketed(header)) & _ALL_CURRENCIES)
