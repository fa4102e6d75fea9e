"""Yearly rates by whole age: a table, a scale by calendar year, or Makeham's law."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._support import Array, Parameters

OLDEST_AGE = 150


class AgeTable(Parameters):
    """Yearly rates of death, or of improvement in mortality, at consecutive whole ages.

    Examples
    --------
    >>> AgeTable(first_age=60, rates=(0.005, 0.006, 0.007)).last_age
    62
    """

    first_age: int = Field(ge=0, le=OLDEST_AGE, description="Age of the first rate, in years.")
    rates: tuple[Annotated[float, Field(gt=-1, le=1)], ...] = Field(
        min_length=1, repr=False, description="One rate for each age, as a fraction a year."
    )

    @property
    def last_age(self) -> int:
        """The age of the last rate."""
        return self.first_age + len(self.rates) - 1


class ImprovementScale(Parameters):
    """Yearly rates of improvement in mortality by whole age and calendar year.

    The rate for a year is the share by which mortality falls from the year before. The last year's
    rates hold for all later years.

    Examples
    --------
    >>> rates = [(0.004, 0.008, 0.01), (0.005, 0.009, 0.01)]
    >>> ImprovementScale(first_age=60, first_year=2024, rates=rates).last_age
    61
    """

    first_age: int = Field(ge=0, le=OLDEST_AGE, description="Age of the first row, in years.")
    first_year: int = Field(ge=1800, le=2500, description="Calendar year of the first column.")
    rates: tuple[tuple[Annotated[float, Field(gt=-1, le=1)], ...], ...] = Field(
        min_length=1,
        repr=False,
        description="A row for each age, with a fraction for each calendar year.",
    )

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        if not self.rates[0] or len(set(map(len, self.rates))) > 1:
            raise ValueError("every age needs a rate for each of the same years")
        return self

    @property
    def last_age(self) -> int:
        """The age of the last row."""
        return self.first_age + len(self.rates) - 1


class Makeham(Parameters):
    """Makeham's law: the force of mortality at age x is ``a + b c^x``.

    The defaults are a textbook basis, with q(65) = 0.005915, and stand for no real population.
    """

    kind: Literal["makeham"] = Field(default="makeham", description="Names the law in a study.")
    a: float = Field(default=0.00022, ge=0, le=1, description="Force a year at every age.")
    b: float = Field(
        default=2.7e-6, ge=0, le=1, description="Force a year, at age 0, that grows with age."
    )
    c: float = Field(default=1.124, gt=1, le=2, description="Factor by which that grows a year.")


def rates_at(rates: AgeTable | Makeham, ages: Array) -> Array:
    """A table's end rates hold beyond its ends. ``Mortality.fault`` says when that will not do."""
    if isinstance(rates, AgeTable):
        return np.take(rates.rates, ages.astype(np.intp) - rates.first_age, mode="clip")
    # q(x) is one less the exponential of minus the force integrated from x to x + 1.
    integral = rates.a + rates.b * rates.c**ages * (rates.c - 1) / math.log(rates.c)
    return -np.expm1(-integral)
