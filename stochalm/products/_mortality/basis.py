"""A mortality basis: rates for each sex, a multiplier and an improvement scale."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from stochalm._support import Array
from stochalm.products._mortality.rates import AgeTable, Makeham, rates_at

Sex: TypeAlias = Literal["male", "female"]
SEXES: tuple[Sex | None, ...] = (None, "male", "female")

#: A number is the rate at every age.
SameRates: TypeAlias = AgeTable | Makeham | float
Rates: TypeAlias = SameRates | dict[Sex, SameRates]


@dataclass(frozen=True)
class Mortality:
    """``multiplier q(x) (1 - g(x))^n``, at most 1, in the n-th year after that of the rates.

    ``elapsed`` is n for the first year of the projection.
    """

    rates: Rates
    improvement: Rates
    multiplier: float = 1.0
    elapsed: float = 0.0

    def yearly_rates(self, *, years: int, ages: int) -> Array:
        """The chance of dying within a year, shaped (projection year, sex, whole age from 0)."""
        base, scale = (_by_sex_and_age(each, ages) for each in (self.rates, self.improvement))
        improved = base * (1 - scale) ** (self.elapsed + np.arange(years))[:, None, None]
        # A rate of 1 closes a table. Were it scaled, some would live to ages that have no rate.
        return np.where(base == 1, 1.0, np.minimum(self.multiplier * improved, 1))

    def fault(self, sex: Sex | None, age_months: int, term_months: int) -> tuple[str, str] | None:
        """The field and the cause, if some month of a policy has no rate."""
        youngest, oldest = age_months // 12, (age_months + term_months - 1) // 12
        # A table that ends with all dead, or a scale that ends at 0, has said all there is to say.
        for rates, name, closing_rate in (
            (self.rates, "mortality table", 1),
            (self.improvement, "improvement scale", 0),
        ):
            table = rates.get(sex) if isinstance(rates, dict) else rates  # type: ignore[arg-type]
            if table is None:
                given = f"there is no {name} for {sex}" if sex else "the sex is not given"
                return "sex", f"{given}; the {name} is for {' and '.join(rates)}"  # type: ignore[arg-type]
            if not isinstance(table, AgeTable):
                continue
            covers = f"the {name} covers ages {table.first_age} to {table.last_age}"
            if youngest < table.first_age or (closing_rate and youngest > table.last_age):
                return "age", f"the age is {youngest}, but {covers}"
            if oldest > table.last_age and table.rates[-1] != closing_rate:
                return "age", (
                    f"the age reaches {oldest} before maturity, but {covers}; "
                    f"extend it, or end it with a rate of {closing_rate}"
                )
        return None


def _by_sex_and_age(rates: Rates, ages: int) -> Array:
    """Shaped (sex, age), and NaN for a sex that has no rates."""
    values = np.empty((len(SEXES), ages))
    for row, sex in zip(values, SEXES, strict=True):
        own = rates.get(sex, math.nan) if isinstance(rates, dict) else rates  # type: ignore[arg-type]
        row[:] = (
            rates_at(own, np.arange(float(ages))) if isinstance(own, AgeTable | Makeham) else own
        )
    return values
