"""The annuity company's opening position and its rules. The defaults are Klein's (1993, III.B)."""

from typing import Annotated, Literal

from pydantic import Field, SerializeAsAny

from stochalm._curves import Rate
from stochalm._support import Parameters
from stochalm.products._deferred_annuity.asset_rules import MarketValue, Prepayment, Reinvestment
from stochalm.products._deferred_annuity.bond_defaults import BondDefaults
from stochalm.products._deferred_annuity.market import Market
from stochalm.products._deferred_annuity.policy_rules import CompetitorRate, Crediting, Lapse, Share

Money = Annotated[float, Field(gt=0, le=1e18)]


class Company(Parameters):
    """Everything that a projection needs, apart from the scenarios."""

    years: int = Field(default=10, ge=1, le=100, description="Length of the projection in years.")

    policies: int = Field(default=1_000, ge=1, le=10**12, description="Number of policies.")
    fund_per_policy: Money = Field(
        default=10_000.0, description="Opening account value of a policy, in money."
    )
    surrender_charges: tuple[Share, ...] = Field(
        default=(), description="Share of the fund withdrawn that is kept, in years 1, 2, ..."
    )
    expense_rate: Share = Field(
        default=0.0, description="Share of each year's opening fund, paid at the end of the year."
    )

    initial_assets: Money = Field(
        default=10_000_000.0, description="Opening assets at book value, in money."
    )
    initial_treasury_share: Share = Field(
        default=0.2, description="Share of them in 1-year Treasuries. The rest is a mortgage pool."
    )
    initial_coupon: Annotated[Rate, Field(gt=-0.5)] | Literal["current"] = Field(
        default=0.095,
        description="That pool's coupon a year, or 'current' for the scenarios' opening rate.",
    )
    mortgage_term: int = Field(
        default=30, ge=1, le=100, description="Years of level annual instalments on a mortgage."
    )

    market: SerializeAsAny[Market] = Field(
        default_factory=Market, description="The spreads between the market rates."
    )
    competitor: SerializeAsAny[CompetitorRate] = Field(
        default_factory=CompetitorRate, description="The rule for what competitors pay."
    )
    crediting: SerializeAsAny[Crediting] = Field(
        default_factory=Crediting, description="The rule for interest added to the policies."
    )
    lapse: SerializeAsAny[Lapse] = Field(
        default_factory=Lapse, description="The rule for withdrawals from the fund."
    )
    prepayment: SerializeAsAny[Prepayment] = Field(
        default_factory=Prepayment, description="The rule for early repayment of mortgages."
    )
    reinvestment: SerializeAsAny[Reinvestment] = Field(
        default_factory=Reinvestment, description="The rule for buying assets and borrowing."
    )
    market_value: SerializeAsAny[MarketValue] = Field(
        default_factory=MarketValue, description="The rule for the final valuation."
    )
    defaults: SerializeAsAny[BondDefaults] | None = Field(
        default=None, description="Losses by default on the mortgages, if there are any."
    )

    @property
    def initial_fund(self) -> float:
        """The account value of all the policies, which is also their reserve."""
        return self.policies * self.fund_per_policy
