"""A mortality basis: rates for each sex, a multiplier and an improvement scale."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from stochalm._support import Array
from stochalm.products._mortality.rates import AgeTable, ImprovementScale, Makeham, rates_at

Sex: TypeAlias = Literal["male", "female"]
SEXES: tuple[Sex | None, ...] = (None, "male", "female")

#: A number is the rate at every age.
SameRates: TypeAlias = AgeTable | ImprovementScale | Makeham | float
Rates: TypeAlias = SameRates | dict[Sex, SameRates]


@dataclass(frozen=True)
class Mortality:
    """``multiplier q(x) (1 - g(x))^n``, at most 1, in the n-th year after that of the rates.

    ``elapsed`` is n for the first year of the projection, which is the calendar ``year``. Under a
    scale by calendar year, the power is the product of 1 - g(x, t) over those n years t.
    """

    rates: Rates
    improvement: Rates
    multiplier: float = 1.0
    elapsed: float = 0.0
    year: int | None = None

    def yearly_rates(self, *, years: int, ages: int) -> Array:
        """The chance of dying within a year, shaped (projection year, sex, whole age from 0)."""
        base = np.array([_by_age(_of_sex(self.rates, sex), ages) for sex in SEXES])
        improved = base * self.improvement_factors(years=years, ages=ages)
        # A rate of 1 closes a table. Were it scaled, some would live to ages that have no rate.
        return np.where(base == 1, 1.0, np.minimum(self.multiplier * improved, 1))

    def improvement_factors(self, *, years: int, ages: int) -> Array:
        """What improvement leaves of each rate, shaped like ``yearly_rates``."""
        scales = [_of_sex(self.improvement, sex) for sex in SEXES]
        return np.stack([self._factors(scale, years, ages) for scale in scales], axis=1)

    def _factors(self, scale: SameRates, years: int, ages: int) -> Array:
        if not isinstance(scale, ImprovementScale):
            return (1 - _by_age(scale, ages)) ** (self.elapsed + np.arange(years))[:, None]
        assert self.year is not None
        elapsed = int(self.elapsed)
        calendar = np.arange(self.year - elapsed + 1, self.year + years)
        by_age = np.take(scale.rates, np.arange(ages) - scale.first_age, axis=0, mode="clip")
        rates = np.take(by_age.T, calendar - scale.first_year, axis=0, mode="clip")
        return np.cumprod(np.vstack([np.ones(ages), 1 - rates]), axis=0, dtype=float)[elapsed:]

    def check_years(self) -> None:
        """Refuse a scale by calendar year that cannot be set beside the projection's years."""
        for scale in (_of_sex(self.improvement, sex) for sex in SEXES):
            if not isinstance(scale, ImprovementScale):
                continue
            if self.year is None:
                last = scale.first_year + len(scale.rates[0]) - 1
                raise ValueError(
                    "the improvement scale is by age and calendar year, so set valuation_year, and "
                    "improvement_years to the years since the mortality table's own. To use one "
                    f'year\'s rates throughout, set column = "{last}" beside its file'
                )
            if self.elapsed % 1:
                raise ValueError(
                    "improvement_years must be whole under a scale by calendar year, and not "
                    f"{self.elapsed:g}"
                )
            if (base := self.year - int(self.elapsed)) + 1 < scale.first_year:
                raise ValueError(
                    f"valuation_year less improvement_years makes {base} the mortality table's "
                    f"year, so improvement is needed from {base + 1}, but the scale starts in "
                    f"{scale.first_year}"
                )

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
            if not isinstance(table, AgeTable | ImprovementScale):
                continue
            covers = f"the {name} covers ages {table.first_age} to {table.last_age}"
            if youngest < table.first_age or (closing_rate and youngest > table.last_age):
                return "age", f"the age is {youngest}, but {covers}"
            if oldest > table.last_age and np.any(np.not_equal(table.rates[-1], closing_rate)):
                return "age", (
                    f"the age reaches {oldest} before maturity, but {covers}; "
                    f"use one that goes further, or that ends with a rate of {closing_rate}"
                )
        return None


def _of_sex(rates: Rates, sex: Sex | None) -> SameRates:
    """NaN for a sex that has no rates."""
    return rates.get(sex, math.nan) if isinstance(rates, dict) else rates  # type: ignore[arg-type]


def _by_age(rates: SameRates, ages: int) -> Array:
    if isinstance(rates, AgeTable | Makeham):
        return rates_at(rates, np.arange(float(ages)))
    return np.full(ages, rates, dtype=float)
