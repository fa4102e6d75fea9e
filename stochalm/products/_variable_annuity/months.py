"""The steps of a month, numbered as in docs/variable-annuity.md.

Arrays are shaped (model point, scenario) and are changed in place. A step that no policy of a
batch needs is skipped, which gives the same bits as taking it.
"""

from dataclasses import dataclass

import numpy as np

from stochalm._support import Array
from stochalm._support.stopping import stop_if_abandoned
from stochalm.products._guarantee.unit_fund import LARGEST_FUND
from stochalm.products._variable_annuity.book import Book, Policies


@dataclass(frozen=True)
class Growth:
    """What 1 grows to in each index in each month, shaped (month, series, scenario).

    ``extreme`` says that a fund might overflow, or underflow to 0.
    """

    factors: Array
    extreme: bool


@dataclass(frozen=True)
class MonthlyTotals:
    """The whole book's money, not discounted, shaped (month, scenario)."""

    maturity_claims: Array
    death_claims: Array
    withdrawal_claims: Array
    fees: Array


class Batch:
    """A batch of policies, longest term first, whose cash flows are added to ``flows``."""

    def __init__(
        self, book: Book, policies: Policies, growth: Growth, flows: MonthlyTotals
    ) -> None:
        self.book, self.policies, self.index_growth, self.flows = book, policies, growth, flows
        self.has_premiums = policies.premium.any()
        self.has_lapses = policies.lapse.any()
        self.has_withdrawals = policies.withdrawal.any()
        self.has_death_guarantees = policies.death_guarantee.any()
        self.has_ratchets = policies.ratchet.any()
        self.has_anniversaries = self.has_ratchets or policies.roll_up.any()
        self.may_be_empty = self.has_withdrawals or growth.extreme or policies.fund.min() < 1e-100
        used, self.mix = np.unique(policies.mix, return_inverse=True)
        self.mixes = book.mixes[used]

        scenarios = growth.factors.shape[2]
        self.fund = policies.fund.repeat(scenarios, axis=1)
        self.in_force = policies.count.repeat(scenarios, axis=1)
        # Without a ratchet the guarantees are the same in every scenario, and one column serves.
        columns = scenarios if self.has_ratchets else 1
        self.maturity_guarantee = policies.maturity_guarantee.repeat(columns, axis=1)
        self.death_guarantee = policies.death_guarantee.repeat(columns, axis=1)
        self.staying, self.deaths, self.work = np.ones((3, *self.fund.shape))

    def run(self) -> None:
        for month in range(self.policies.term[0]):
            stop_if_abandoned()
            growth = self.fund_growth(month)
            self.receive_premiums(month)
            self.set_lapses(month)
            self.take_charges(month)
            self.pay_withdrawals(month)
            self.pay_deaths(month, growth)
            self.close_month(month, growth)
            self.raise_guarantees(month)
            self.pay_maturities(month)

    def fund_growth(self, month: int) -> Array:
        """1 + R for each point's mix of indices, or as one row if all have the same mix."""
        indices = self.index_growth.factors[month]
        if len(indices) == 1:
            return indices  # type: ignore[no-any-return]
        growth: Array = self.mixes[:, :1] * indices[0]
        for series in range(1, len(indices)):
            growth += self.mixes[:, series, None] * indices[series]
        return growth if len(growth) == 1 else growth[self.mix]

    def receive_premiums(self, month: int) -> None:
        """1. The premium is added to F, and to M and D where the policy has them."""
        if self.has_premiums:
            policies = self.policies
            self.fund += policies.premium
            self.maturity_guarantee += policies.premium * (policies.maturity_guarantee > 0)
            self.death_guarantee += policies.premium * (policies.death_guarantee > 0)

    def set_lapses(self, month: int) -> None:
        """2. l = lapse clip(1 - sensitivity (G / F - threshold), floor, cap), or 0 if F is 0.

        G is the largest of M, D and the withdrawals still to come. This leaves
        ``staying`` = (1 - l)^(1/12) for step 6.
        """
        if not self.has_lapses:
            return
        policies, rule, rate = self.policies, self.book.dynamic_lapse, self.work
        if rule.sensitivity:
            spare = rate if self.has_ratchets else None
            guarantee = np.maximum(self.maturity_guarantee, self.death_guarantee, out=spare)
            if self.has_withdrawals:
                to_come = policies.withdrawal * (policies.term[:, None] - month)
                np.maximum(guarantee, to_come, out=guarantee)
            guarantee *= -rule.sensitivity
            np.divide(guarantee, self.fund, out=rate)
            rate += 1 + rule.sensitivity * rule.threshold
        else:
            rate.fill(1)
        rate.clip(rule.floor, rule.cap, out=rate)
        rate *= policies.lapse
        if self.may_be_empty:
            np.putmask(rate, self.fund == 0, 0)
        self.book.persistency(rate, out=self.staying)

    def take_charges(self, month: int) -> None:
        """3. Fees are N F rider_fee / 12. Then F falls by the share charge / 12."""
        fees = np.multiply(self.in_force, self.fund, out=self.work)
        fees *= self.policies.rider_fee
        _add_points(fees, to=self.flows.fees[month])
        self.fund *= 1 - self.policies.charge

    def pay_withdrawals(self, month: int) -> None:
        """4. A withdrawal w costs N max(w - F, 0). F, M and D fall by w, to no less than 0."""
        if not self.has_withdrawals:
            return
        withdrawal = self.policies.withdrawal
        claims = _excess(withdrawal, self.fund, out=self.work)
        claims *= self.in_force
        _add_points(claims, to=self.flows.withdrawal_claims[month])
        for amount in (self.fund, self.maturity_guarantee, self.death_guarantee):
            _excess(amount, withdrawal, out=amount)

    def pay_deaths(self, month: int, growth: Array) -> None:
        """5. A share d dies, which costs N d max(D - F (1 + R / 2), 0)."""
        dying = self.book.death_rates[month // 12, month:][self.policies.life, None]
        np.multiply(self.in_force, dying, out=self.deaths)
        if self.has_death_guarantees:
            mid_month_fund = np.multiply(self.fund, 0.5 * growth + 0.5, out=self.work)
            claims = _excess(self.death_guarantee, mid_month_fund, out=self.work)
            claims *= self.deaths
            _add_points(claims, to=self.flows.death_claims[month])

    def close_month(self, month: int, growth: Array) -> None:
        """6. N becomes N (1 - d) (1 - l)^(1/12), and F becomes F (1 + R)."""
        self.in_force -= self.deaths
        if self.has_lapses:
            self.in_force *= self.staying
        self.fund *= growth
        if self.index_growth.extreme:
            self.fund.clip(0, LARGEST_FUND, out=self.fund)

    def raise_guarantees(self, month: int) -> None:
        """7. With whole years left, M and D grow by roll_up, then with a ratchet rise to F."""
        if not self.has_anniversaries:
            return
        policies = self.policies
        left = policies.term - (month + 1)
        due = np.flatnonzero((left % 12 == 0) & (left > 0))
        if not due.size:
            return
        for guarantee, in_book in (
            (self.maturity_guarantee, policies.maturity_guarantee),
            (self.death_guarantee, policies.death_guarantee),
        ):
            guarantee[due] *= 1 + policies.roll_up[due]
            if self.has_ratchets:
                rising = due[(policies.ratchet[due, 0] > 0) & (in_book[due, 0] > 0)]
                guarantee[rising] = np.maximum(guarantee[rising], self.fund[rising])

    def pay_maturities(self, month: int) -> None:
        """At maturity the claim is N max(M - F, 0), and the policies leave the batch."""
        if self.policies.term[-1] > month + 1:
            return
        first = np.count_nonzero(self.policies.term > month + 1)
        claims = _excess(self.maturity_guarantee[first:], self.fund[first:], out=self.work[first:])
        claims *= self.in_force[first:]
        _add_points(claims, to=self.flows.maturity_claims[month])
        self.policies, self.mix = self.policies[:first], self.mix[:first]
        self.fund, self.in_force = self.fund[:first], self.in_force[:first]
        self.maturity_guarantee = self.maturity_guarantee[:first]
        self.death_guarantee = self.death_guarantee[:first]
        self.staying, self.deaths = self.staying[:first], self.deaths[:first]
        self.work = self.work[:first]


def _excess(amount: Array, over: Array, *, out: Array) -> Array:
    """max(amount - over, 0). ``clip`` is faster than ``maximum`` against a number."""
    return np.subtract(amount, over, out=out).clip(0, np.inf, out=out)


def _add_points(amounts: Array, *, to: Array) -> None:
    """Add the rows to a running total, strictly one after another. The first row is spoiled.

    The size of a batch depends on the number of scenarios, so any other order would round a
    scenario differently in another block. NumPy sums a lone column pairwise, hence ``cumsum``.
    """
    amounts[0] += to
    if to.size > 1:
        np.add.reduce(amounts, axis=0, out=to)
    else:
        to[:] = amounts.cumsum()[-1]
