"""Ages and rates as a file lists them, and the checks that every format shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stochalm._support import Array
from stochalm.products._mortality.basis import Sex
from stochalm.products._mortality.rates import OLDEST_AGE, AgeTable

SEX_WORDS: dict[str, Sex] = {
    **dict.fromkeys(("male", "males", "m", "man", "men"), "male"),
    **dict.fromkeys(("female", "females", "f", "woman", "women"), "female"),
}


@dataclass(frozen=True)
class Purpose:
    """What a set of rates is for, and the values that they may take."""

    name: str
    least: float
    greatest: float
    takes_law: bool
    #: What a table may call its column of rates, in order of preference.
    spellings: tuple[str, ...]
    #: A pattern for the names of other rates, which a table's only column may hold instead.
    others: str

    def fault(self, rate: float) -> str | None:
        if self.least <= rate <= self.greatest:
            return None
        return f"a {self.name} rate must be from {self.least:g} to {self.greatest:g}, not {rate:g}"


MORTALITY = Purpose(
    "mortality",
    0,
    1,
    True,
    ("qx", "q", "mortality", "mortality rate", "death probability", "rate"),
    "improv|scale|^gx?$|lapse|surrender|surviv|central|force|hazard",
)
# No published scale comes near these limits, and most scales in percent pass them.
IMPROVEMENT = Purpose(
    "yearly improvement",
    -0.2,
    0.2,
    False,
    ("improvement", "gx", "g", "scale", "rate"),
    "^qx?$|^(mortality|death)(rate|probability)?$|lapse|surrender|surviv",
)


def age_table(
    ages: Array,
    rates: Array,
    purpose: Purpose,
    error: Callable[[int, bool, str], ValueError],
) -> AgeTable:
    """The table, whatever the order of its rows. Missing rates may stand only at either end.

    ``error`` makes a refusal from a position, whether the age is at fault, and the cause.
    """
    for position, (age, rate) in enumerate(zip(ages.tolist(), rates.tolist(), strict=True)):
        if not (0 <= age <= OLDEST_AGE and age.is_integer()):
            cause = f"an age must be a whole number from 0 to {OLDEST_AGE}, not {age:g}"
            raise error(position, True, cause)
        if not np.isnan(rate) and (fault := purpose.fault(rate)):
            raise error(position, False, fault + _hint_of_units(rate, purpose))
    order: Sequence[int] = np.argsort(ages, kind="stable").tolist()
    for before, position in pairwise(order):
        if ages[position] == ages[before]:
            cause = (
                f"age {ages[position]:g} appears again; there must be one rate for each age, "
                "so rates by duration or by calendar year cannot be used"
            )
            raise error(position, True, cause)
    known = np.flatnonzero(~np.isnan(rates[order]))
    if not known.size:
        raise error(0, False, "there are no rates")
    order = order[known[0] : known[-1] + 1]
    for before, position in pairwise(order):
        if ages[position] != ages[before] + 1:
            cause = f"age {ages[before] + 1:g} is missing; a rate is needed for every age"
            raise error(position, True, cause)
        if np.isnan(rates[position]):
            raise error(position, False, f"the rate at age {ages[position]:g} is missing")
    return AgeTable(first_age=int(ages[order[0]]), rates=tuple(rates[order].tolist()))


def _hint_of_units(rate: float, purpose: Purpose) -> str:
    if rate < 0 == purpose.least:
        return ""
    return "; if the rates are in percent or per thousand, set per = 100 or per = 1000"
