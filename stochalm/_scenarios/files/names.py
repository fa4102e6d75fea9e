"""The column names of a long table, and the spellings taken for them."""

import re

from stochalm._tables import name_key, name_words
from stochalm._tables.rules import Dimension

WEALTH = "total_return_index"

SCENARIO_NAMES = (
    *("scenario", "scenario id", "scenario number", "scenario no", "scen"),
    *("trial", "simulation", "sim", "path"),
)
TIME_NAMES = ("time", "time years", "year", "years", "t", "month", "months", "time months")
#: How many make a year, of each unit that a header may name.
STEPS_A_YEAR = {
    **dict.fromkeys(("month", "months", "mth", "mths"), 12),
    **dict.fromkeys(("quarter", "quarters", "qtr"), 4),
    **dict.fromkeys(("year", "years", "yr", "yrs"), 1),
}

_MATURITY = r"(\d+(?:\.\d+)?)(y|yrs?|years?|m|mo|months?)"
_SERIES = {
    name_key(name): name
    for name in (
        *(WEALTH, "price_index", "dividend_index", "dividend_yield"),
        *("short_rate", "discount_factor"),
    )
}


def standard_name(column: str) -> str | None:
    """The name that products know a series by: 'Rate 10Y' and '10 yr rate (%)' are rate_10y."""
    key = name_key(column)
    bare = re.sub(r"(in)?(pct|percent)$", "", key)
    if maturity := re.fullmatch(f"rate{_MATURITY}", bare) or re.fullmatch(f"{_MATURITY}rate", bare):
        return f"rate_{maturity[1]}{maturity[2][0]}"
    return _SERIES.get(bare if bare == "shortrate" else key)


def is_rate(name: str) -> bool:
    """Whether the series is an interest rate or a yield."""
    standard = standard_name(name) or ""
    return "rate" in standard or standard == "dividend_yield"


def rate_named_in(column: str) -> str | None:
    """The rate of the maturity that ends a header: rate_10y for 'UST_10Y'."""
    maturity = re.search(rf"(?<![\d.]){_MATURITY}(pct)?$", name_key(column))
    return maturity and f"rate_{maturity[1]}{maturity[2][0]}"


def dimension_of(name: str) -> Dimension | None:
    """What a field measures. A series under a name of its own may measure anything."""
    if name == "time":
        return "years"
    return "rate" if is_rate(name) else "index" if standard_name(name) else None


def steps_named_in(header: str) -> int | None:
    """12 for 'Projection month', and None if the header names no unit of time."""
    return next((STEPS_A_YEAR[x] for x in STEPS_A_YEAR if x in name_words(header)), None)
