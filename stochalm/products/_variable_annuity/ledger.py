"""One scenario month by month: the projection itself, with each movement recorded."""

from collections import defaultdict
from functools import partial

import numpy as np

from stochalm._scenarios import Scenarios
from stochalm._scenarios.discounting import discount_factors
from stochalm._support import Array
from stochalm.products._variable_annuity.book import Book, Policies
from stochalm.products._variable_annuity.months import Batch, Growth, MonthlyTotals
from stochalm.products._variable_annuity.valuation import cash_flows, index_growth, present_values

#: The columns that follow policies and funds, in order, with their labels.
COLUMNS = {
    "opening_policies": "Opening policies",
    "deaths": "Deaths",
    "lapses": "Lapses",
    "maturities": "Maturities",
    "closing_policies": "Closing policies",
    "opening_fund": "Opening fund",
    "premiums": "Premiums",
    "charges": "Charges",
    "withdrawals": "Withdrawals from the fund",
    "investment_income": "Investment income",
    "fund_of_deaths": "Fund paid on death",
    "fund_of_lapses": "Fund paid on lapse",
    "maturing_fund": "Fund paid at maturity",
    "closing_fund": "Closing fund",
}


def ledger(book: Book, scenario: Scenarios, discount_rate: float) -> dict[str, Array]:
    growth = index_growth([scenario.log_changes(name)[:1] for name in book.series])
    movements: dict[str, Array] = defaultdict(partial(np.zeros, book.months))
    flows = cash_flows(book, growth, partial(_RecordedBatch, movements))
    factors = discount_factors(scenario, rate=discount_rate)
    discounted = {name: each[0] for name, each in present_values(flows, factors).items()}
    return {
        "month": np.arange(1.0, book.months + 1),
        **{f"return_of_{name}": growth.factors[:, k, 0] - 1 for k, name in enumerate(book.series)},
        **{name: movements[name] for name in COLUMNS},
        **{f"{name}_paid": flow.amounts[0] for name, flow in flows.items()},
        **discounted,
        "accumulated_net_cost": discounted["net_cost"].cumsum(),
    }


class _RecordedBatch(Batch):
    """No movement is found as a balance, so that the ledger's reconciliation is a real check."""

    def __init__(
        self,
        movements: dict[str, Array],
        book: Book,
        policies: Policies,
        growth: Growth,
        flows: MonthlyTotals,
    ) -> None:
        super().__init__(book, policies, growth, flows)
        self.movements = movements

    def record(self, month: int, **amounts: Array) -> None:
        for name, values in amounts.items():
            self.movements[name][month] += values.sum()

    def receive_premiums(self, month: int) -> None:
        self.record(
            month,
            opening_policies=self.in_force,
            opening_fund=self.in_force * self.fund,
            premiums=self.in_force * self.policies.premium,
        )
        super().receive_premiums(month)

    def take_charges(self, month: int) -> None:
        self.record(month, charges=self.in_force * self.fund * self.policies.charge)
        super().take_charges(month)

    def pay_withdrawals(self, month: int) -> None:
        from_fund = np.minimum(self.policies.withdrawal, self.fund)
        self.record(month, withdrawals=self.in_force * from_fund)
        super().pay_withdrawals(month)

    def close_month(self, month: int, growth: Array) -> None:
        """Those who die or lapse leave in the middle of the month, with half of its return."""
        invested = self.fund.copy()
        half_income = invested * (growth - 1) / 2
        lapses = (self.in_force - self.deaths) * (1 - self.staying)
        super().close_month(month, growth)
        self.record(
            month,
            deaths=self.deaths,
            lapses=lapses,
            investment_income=self.in_force * (self.fund - invested)
            + (self.deaths + lapses) * half_income,
            fund_of_deaths=self.deaths * (invested + half_income),
            fund_of_lapses=lapses * (invested + half_income),
        )

    def pay_maturities(self, month: int) -> None:
        maturing = self.in_force * (self.policies.term[:, None] == month + 1)
        self.record(month, maturities=maturing, maturing_fund=maturing * self.fund)
        super().pay_maturities(month)
        self.record(month, closing_policies=self.in_force, closing_fund=self.in_force * self.fund)
