"""The annuity company's opening position and its rules. The defaults are Klein's (1993, III.B)."""

from typing import Annotated, Literal

from pydantic import Field, SerializeAsAny

from stochalm._curves import Rate
from stochalm._support import Parameters
from stochalm.products._annuity._asset_rules import MarketValue, Prepayment, Reinvestment
from stochalm.products._annuity._market import Market
from stochalm.products._annuity._policy_rules import CompetitorRate, Crediting, Lapse, Share
from stochalm.products._defaults import BondDefaults

Money = Annotated[float, Field(gt=0, le=1e18)]


class Company(Parameters):
    """Everything that a projection needs, apart from the scenarios."""

    years: Annotated[int, Field(ge=1, le=100)] = 10

    policies: Annotated[int, Field(ge=1, le=10**12)] = 1_000
    fund_per_policy: Money = 10_000.0
    surrender_charges: tuple[Share, ...] = ()  # Of the fund withdrawn, in years 1, 2, ...
    expense_rate: Share = 0.0  # Of the opening fund, paid at the end of the year.

    initial_assets: Money = 10_000_000.0
    initial_treasury_share: Share = 0.2
    initial_coupon: Annotated[Rate, Field(gt=-0.5)] | Literal["current"] = 0.095
    mortgage_term: Annotated[int, Field(ge=1, le=100)] = 30

    market: SerializeAsAny[Market] = Field(default_factory=Market)
    competitor: SerializeAsAny[CompetitorRate] = Field(default_factory=CompetitorRate)
    crediting: SerializeAsAny[Crediting] = Field(default_factory=Crediting)
    lapse: SerializeAsAny[Lapse] = Field(default_factory=Lapse)
    prepayment: SerializeAsAny[Prepayment] = Field(default_factory=Prepayment)
    reinvestment: SerializeAsAny[Reinvestment] = Field(default_factory=Reinvestment)
    market_value: SerializeAsAny[MarketValue] = Field(default_factory=MarketValue)
    defaults: SerializeAsAny[BondDefaults] | None = None

    @property
    def initial_fund(self) -> float:
        """The account value of all the policies, which is also their reserve."""
        return self.policies * self.fund_per_policy
