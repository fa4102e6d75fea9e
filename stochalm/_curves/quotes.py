"""How a rate is quoted, checked and named."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from stochalm._support import Array

Basis = Literal["bond-equivalent", "effective", "continuous"]

LONGEST_MATURITY = 150.0
_PERIODS_A_YEAR = {"bond-equivalent": 2, "effective": 1}
_RATE_NAME = re.compile(r"rate_(\d+(?:\.\d+)?)([my])")


def _fraction(value: float) -> float:
    if not abs(value) < 1:
        raise ValueError(
            f"{value:g} looks like a percentage; rates are fractions, "
            f"so write {value / 100:g} for {value:g}%"
        )
    return value


def _increasing(years: tuple[float, ...]) -> tuple[float, ...]:
    if not all(0 < term <= LONGEST_MATURITY for term in years):
        raise ValueError(f"maturities are in years, above 0 and at most {LONGEST_MATURITY:g}")
    if any(later <= earlier for earlier, later in pairwise(years)):
        raise ValueError("maturities must be in increasing order, without repeats")
    return years


Rate = Annotated[float, AfterValidator(_fraction)]
Maturities = Annotated[tuple[float, ...], AfterValidator(_increasing)]


def convert(rate: ArrayLike, basis: Basis, to: Basis) -> Array:
    """The same rate of growth quoted on another basis."""
    for name in (basis, to):
        if name not in get_args(Basis):
            raise ValueError(f"basis is {name!r}; choose from {', '.join(get_args(Basis))}")
    value = np.asarray(rate, dtype=np.float64)
    if basis == to:
        return value
    if periods := _PERIODS_A_YEAR.get(basis):
        value = periods * np.log1p(value / periods)
    if periods := _PERIODS_A_YEAR.get(to):
        value = periods * np.expm1(value / periods)
    return value


def rate_name(maturity: float) -> str:
    """The series that holds the yield at a maturity in years."""
    months = 12 * maturity
    if maturity < 1 and abs(months - round(months)) < 1e-9:
        return f"rate_{round(months)}m"
    return f"rate_{np.format_float_positional(maturity, trim='-')}y"


def rate_maturities(names: Iterable[str]) -> dict[str, float]:
    """The yield series among ``names`` with their maturities in years, shortest first."""
    found = {
        name: float(match[1]) / (12 if match[2] == "m" else 1)
        for name in names
        if (match := _RATE_NAME.fullmatch(name))
    }
    return dict(sorted(found.items(), key=lambda item: item[1]))
