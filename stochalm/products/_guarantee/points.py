"""The policies of a maturity guarantee."""

from typing import Literal, Self

from pydantic import Field, model_validator

from stochalm._support import Parameters

_LARGEST_AMOUNT = 1e18


class ModelPoint(Parameters):
    """``count`` like policies that mature in ``term`` years. Amounts are for one policy.

    Examples
    --------
    >>> import stochalm as alm
    >>> alm.ModelPoint(term=10, premium=100, fund=500).sum_assured
    1500.0
    """

    term: int = Field(ge=1, le=120, description="Whole years to maturity.")
    count: float = Field(
        default=1.0, ge=0, le=_LARGEST_AMOUNT, description="The number of policies."
    )
    premium: float = Field(
        default=0.0, ge=0, le=_LARGEST_AMOUNT, description="The yearly or single premium, in money."
    )
    premium_type: Literal["regular", "single"] = Field(
        default="regular",
        description="A regular premium is paid at the start of each remaining year. A single "
        "premium has been paid, and is the default for both the fund and the guarantee.",
    )
    fund: float | None = Field(
        default=None, ge=0, le=_LARGEST_AMOUNT, description="The fund's value now, in money."
    )
    guarantee: float | None = Field(
        default=None,
        ge=0,
        le=_LARGEST_AMOUNT,
        description="The least amount paid at maturity, in money. With regular premiums it "
        "defaults to the fund plus those still to come.",
    )
    charge: float = Field(
        default=0.0, ge=0, lt=0.25, description="Share of the fund taken at each year end."
    )
    mortality: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Share of policies ended by death each year, unclaimed.",
    )
    lapse: float = Field(
        default=0.0, ge=0, le=1, description="Share of policies that lapse each year, unclaimed."
    )

    @model_validator(mode="after")
    def _has_something_invested(self) -> Self:
        if self.fund is None and "premium" not in self.model_fields_set:
            raise ValueError("a model point needs a premium or a fund")
        return self

    @property
    def annual_premium(self) -> float:
        """What is still paid each year: 0 for a single premium."""
        return self.premium if self.premium_type == "regular" else 0.0

    @property
    def opening_fund(self) -> float:
        """A single-premium policy with no fund, or a fund of 0, is new: it holds its premium."""
        return self.fund or (self.premium if self.premium_type == "single" else 0.0)

    @property
    def sum_assured(self) -> float:
        """The guarantee, or its default."""
        if self.guarantee is not None:
            return self.guarantee
        if self.premium_type == "single" and self.premium:
            return self.premium
        return self.opening_fund + self.term * self.annual_premium

    @property
    def staying(self) -> float:
        """The share of policies that stay in force through a year."""
        return (1 - self.mortality) * (1 - self.lapse)


def standard_portfolio() -> tuple[ModelPoint, ...]:
    """The working party's typical mix of new business (Finkelstein 1997, Appendix II)."""
    premiums = (30, 6, 7, 8, 9, 50, 10, 10, 10, 10, 50, 9, 8, 7, 6, 30, 5, 5, 5, 5, 10)
    return tuple(ModelPoint(term=term, premium=paid) for term, paid in enumerate(premiums, 10))
