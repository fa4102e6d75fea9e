"""The annuity company, a year at a time, in many scenarios at once.

Rates are set at the start of a year and every cash flow falls at its end. Quoted yields are used
as annual rates, with no conversion.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochalm._support import Array
from stochalm.products._deferred_annuity.company import Company
from stochalm.products._deferred_annuity.conditions import Conditions
from stochalm.products._deferred_annuity.policy_rules import positive_part


class Assets(NamedTuple):
    """Book values at a year end. ``mortgages`` includes those just bought."""

    mortgages_bought: Array
    mortgages: Array
    treasuries: Array
    loans: Array


class Earnings(NamedTuple):
    """A year's interest, and the yields that it makes on the opening book values."""

    mortgage_interest: Array
    treasury_interest: Array
    income: Array
    loan_rate: Array
    loan_interest: Array
    invested_yield: Array
    portfolio_yield: Array

    @property
    def net_interest(self) -> Array:
        return self.income - self.loan_interest


class PolicyMovements(NamedTuple):
    """A year's movements of the policies, and their fund at its end."""

    credited_rate: Array
    lapse_rate: Array
    interest_credited: Array
    lapses: Array
    surrender_charges: Array
    expenses: Array
    fund: Array


class Cash(NamedTuple):
    """The rest of a year's cash flows, and the net of them all."""

    mortgage_principal: Array
    default_charge: Array
    net_cash_flow: Array


class Year(NamedTuple):
    """The result of each step of one year."""

    earnings: Earnings
    policies: PolicyMovements
    cash: Cash
    assets: Assets
    #: What all the mortgages bought so far are worth at market when the projection ends.
    final_mortgage_value: Array


def project(company: Company, conditions: Conditions, initial_assets: Array) -> Iterator[Year]:
    """Each year in turn, for a company that starts with ``initial_assets`` in each scenario."""
    fund = np.full_like(initial_assets, company.initial_fund)
    assets = _opening_assets(company, initial_assets)
    pools = _MortgagePools(conditions, assets.mortgages_bought)
    for t in range(company.years):
        earnings = _earn_interest(company, assets, pools.interest[t], conditions.one_year[t])
        policies = _credit_and_lapse(company, t, fund, earnings, conditions.competitor[t])
        owing = pools.owing[t + 1]
        cash = _collect_cash(assets, earnings, policies, owing, conditions.default_loss[t])
        assets = _reinvest(company, assets, cash, owing)
        pools.buy(t + 1, assets.mortgages_bought)
        fund = policies.fund
        yield Year(earnings, policies, cash, assets, pools.final_value)


def surplus(company: Company, last: Year) -> Array:
    """Assets less liabilities at market value, after the last year."""
    assets = last.final_mortgage_value + last.assets.treasuries - last.assets.loans
    return assets - company.market_value.annuity_value(last.policies.fund)


def final_surplus(company: Company, conditions: Conditions, initial_assets: Array) -> Array:
    """The surplus of a whole projection."""
    return surplus(company, deque(project(company, conditions, initial_assets), maxlen=1)[0])


class _MortgagePools:
    """What the pools bought so far will owe at each year end, and the next year's interest."""

    def __init__(self, conditions: Conditions, opening: Array) -> None:
        self._conditions = conditions
        self.owing = np.zeros_like(conditions.coupon)
        self.interest = np.zeros_like(conditions.coupon)
        self.final_value = np.zeros_like(opening)
        self.buy(0, opening)

    def buy(self, t: int, amount: Array) -> None:
        """Add a pool at the end of year ``t``."""
        conditions = self._conditions
        self.final_value = self.final_value + amount * conditions.final_value[t]
        if t == len(conditions.balances):
            return
        self.interest[t] += amount * conditions.coupon[t]
        balances = amount * conditions.balances[t]
        self.owing[t + 1 :] += balances
        balances *= conditions.coupon[t]
        self.interest[t + 1 :] += balances


def _opening_assets(company: Company, initial_assets: Array) -> Assets:
    treasuries = company.initial_treasury_share * initial_assets
    mortgages = initial_assets - treasuries
    return Assets(mortgages, mortgages, treasuries, loans=np.zeros_like(initial_assets))


def _earn_interest(
    company: Company, opening: Assets, mortgage_interest: Array, one_year: Array
) -> Earnings:
    """1. The portfolio yield is the year's income over the opening book value."""
    treasury_interest = opening.treasuries * one_year
    loan_rate = company.reinvestment.loan_rate(one_year)
    loan_interest = opening.loans * loan_rate
    income, invested = mortgage_interest + treasury_interest, opening.mortgages + opening.treasuries
    portfolio_yield = invested_yield = _book_yield(income, invested, one_year)
    if company.crediting.net_of_loans:
        portfolio_yield = _book_yield(income - loan_interest, invested - opening.loans, one_year)
    return Earnings(
        mortgage_interest,
        treasury_interest,
        income,
        loan_rate,
        loan_interest,
        invested_yield,
        portfolio_yield,
    )


def _credit_and_lapse(
    company: Company, t: int, opening_fund: Array, earnings: Earnings, competitor: Array
) -> PolicyMovements:
    """2. Interest is credited to the fund, and then a share of it lapses."""
    credited_rate = company.crediting.rate(earnings.portfolio_yield, competitor)
    lapse_rate = company.lapse.rate(competitor, credited_rate)
    interest_credited = credited_rate * opening_fund
    fund = opening_fund + interest_credited
    lapses = lapse_rate * fund
    fund -= lapses
    charges = company.surrender_charges
    surrender_charges = lapses * (charges[t] if t < len(charges) else 0.0)
    expenses = company.expense_rate * opening_fund
    return PolicyMovements(
        credited_rate, lapse_rate, interest_credited, lapses, surrender_charges, expenses, fund
    )


def _collect_cash(
    opening: Assets,
    earnings: Earnings,
    policies: PolicyMovements,
    owing: Array,
    default_loss: Array,
) -> Cash:
    """3. The mortgages repay all but what is still ``owing``, and the year's bills are paid."""
    principal = opening.mortgages - owing
    default_charge = default_loss * opening.mortgages
    received = earnings.income + principal + policies.surrender_charges
    paid = policies.lapses + policies.expenses + default_charge + earnings.loan_interest
    return Cash(principal, default_charge, received - paid)


def _reinvest(company: Company, opening: Assets, flows: Cash, owing: Array) -> Assets:
    """4. Treasuries mature and loans are repaid. What is left is invested, or else borrowed."""
    cash = flows.net_cash_flow + opening.treasuries - opening.loans
    bought = company.reinvestment.mortgages_bought(cash, owing)
    return Assets(
        mortgages_bought=bought,
        mortgages=owing + bought,
        treasuries=positive_part(cash - bought),
        loans=positive_part(bought - cash),
    )


def _book_yield(income: Array, book_value: Array, one_year: Array) -> Array:
    """Income over book value, or the 1-year yield where nothing is held."""
    if book_value.all():
        return income / book_value
    return np.divide(income, book_value, out=one_year.copy(), where=book_value != 0)
