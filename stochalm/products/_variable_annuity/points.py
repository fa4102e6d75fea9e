"""The policies of a variable annuity."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator, model_validator

from stochalm._curves import rate_maturities
from stochalm._support import Parameters
from stochalm.products._mortality import OLDEST_AGE, Mortality, Sex

_LARGEST_AMOUNT = 1e18
MOST_TERM_YEARS = 120
# Thirds written as 33.3% fall short of 1 by this much.
_SHARE_ROUNDING = 0.001 + 1e-12

_Amount = Annotated[float, Field(ge=0, le=_LARGEST_AMOUNT)]


def nearest_month(years: float) -> int:
    """Years as whole months, with half a month rounded up."""
    return math.floor(12 * years + 0.5)


class VariableAnnuityPoint(Parameters):
    """A group of like policies. Every amount is in money, for one policy.

    Examples
    --------
    >>> point = VariableAnnuityPoint(age=62.5, term=9.5, fund=110_000, death_guarantee=100_000)
    >>> point.term_months
    114
    """

    age: float = Field(ge=0, le=OLDEST_AGE, description="Age now in years, to the nearest month.")
    sex: Sex | None = Field(default=None, description="Needed if mortality differs by sex.")
    count: _Amount = Field(default=1.0, description="Number of policies in force.")
    term_months: int = Field(
        ge=1,
        le=12 * MOST_TERM_YEARS,
        description="Months to maturity. Or give `term` in years, taken to the nearest month.",
    )
    fund: _Amount = Field(description="Account value now.")
    maturity_guarantee: _Amount = Field(
        default=0.0, description="Least amount paid at maturity; 0 for no guarantee."
    )
    death_guarantee: _Amount = Field(
        default=0.0, description="Least amount paid on death; 0 for no guarantee."
    )
    withdrawal: _Amount = Field(
        default=0.0, description="Guaranteed withdrawal a year, paid monthly until maturity."
    )
    premium: _Amount = Field(default=0.0, description="Premium a year, paid monthly.")
    charge: float = Field(
        default=0.0, ge=0, lt=0.25, description="Share of the fund taken a year, rider fee and all."
    )
    rider_fee: float = Field(
        default=0.0,
        ge=0,
        lt=0.25,
        description="The part of the charge that pays for the guarantees, as a share of the fund.",
    )
    lapse: float = Field(
        default=0.0, ge=0, le=1, description="Base share of policies that lapse a year."
    )
    roll_up: float = Field(
        default=0.0,
        ge=0,
        lt=0.25,
        description="Growth a year of the maturity and death guarantees, as a fraction.",
    )
    ratchet: bool = Field(
        default=False, description="Whether those guarantees step up to the fund each year."
    )
    shares: dict[str, Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict,
        description="Share of the fund in each index series of the scenarios, rebalanced monthly. "
        "If there are none, all is in total_return_index.",
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_column_names(cls, given: object) -> object:
        """``term`` and ``share_NAME`` serve here as they do in a table."""
        if not isinstance(given, Mapping):
            return given
        fields = dict(given)
        for key in given:
            if isinstance(key, str) and key.startswith("share_") and "shares" not in given:
                fields.setdefault("shares", {})[key.removeprefix("share_")] = fields.pop(key)
        if "term" in fields:
            years = fields.pop("term")
            if isinstance(years, bool) or not isinstance(years, Real):
                raise ValueError(f"term must be a number of years, not {years!r}")
            if not 1 / 24 <= float(years) <= MOST_TERM_YEARS:
                raise ValueError(
                    f"term must be from a month to {MOST_TERM_YEARS} years, not {float(years):g}"
                )
            months = nearest_month(float(years))
            if fields.setdefault("term_months", months) != months:
                raise ValueError(
                    f"term is {months} months, but term_months is {fields['term_months']}"
                )
        return fields

    @field_validator("rider_fee")
    @classmethod
    def _within_the_charge(cls, fee: float, info: ValidationInfo) -> float:
        # The allowance lets 0.35% equal 0.0035.
        if fee > (charge := info.data.get("charge", fee)) * (1 + 1e-12):
            raise ValueError(
                f"the rider fee is part of the charge, so it cannot exceed the charge of {charge:g}"
            )
        return fee

    @field_validator("shares")
    @classmethod
    def _add_to_one(cls, shares: dict[str, float]) -> dict[str, float]:
        names = [name.casefold() for name, share in shares.items() if share]
        if rates := [*rate_maturities(names), *{"short_rate", "dividend_yield"} & {*names}]:
            raise ValueError(f"{rates[0]} is a rate, and a fund can be held only in an index")
        if shares and abs((total := sum(shares.values())) - 1) > _SHARE_ROUNDING:
            raise ValueError(f"the shares of the fund add to {total:g}, and must add to 1")
        return shares

    def __hash__(self) -> int:
        # pydantic would hash every field, and a dict has no hash.
        return hash((self.age, self.term_months, self.fund))


def missing_rates(mortality: Mortality, point: VariableAnnuityPoint) -> tuple[str, str] | None:
    """The field at fault and the cause, if some month of the point's term has no rate of death."""
    return mortality.fault(point.sex, nearest_month(point.age), point.term_months)
