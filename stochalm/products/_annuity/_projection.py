"""The annuity company, a year at a time, in many scenarios at once.

Rates are set at the start of a year and every cash flow falls at its end. Quoted yields are used
as annual rates, with no conversion.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochalm._support import Array
from stochalm.products._annuity._company import Company
from stochalm.products._annuity._conditions import Conditions
from stochalm.products._annuity._policy_rules import positive_part


class Year(NamedTuple):
    """One year's rates and cash flows, and the book values at its end."""

    invested_yield: Array
    loan_rate: Array
    portfolio_yield: Array
    credited_rate: Array
    lapse_rate: Array
    interest_credited: Array
    lapses: Array
    surrender_charges: Array
    expenses: Array
    default_charge: Array
    mortgage_interest: Array
    mortgage_principal: Array
    treasury_interest: Array
    loan_interest: Array
    net_cash_flow: Array
    mortgages_bought: Array
    mortgages: Array
    treasuries: Array
    loans: Array
    fund: Array
    final_mortgage_value: Array  # At market, when the projection ends, of all bought so far.


def project(company: Company, conditions: Conditions, initial_assets: Array) -> Iterator[Year]:
    """Each year in turn, for a company that starts with ``initial_assets`` in each scenario."""
    fund = np.full_like(initial_assets, company.initial_fund)
    treasuries = company.initial_treasury_share * initial_assets
    mortgages = bought = initial_assets - treasuries
    loans = np.zeros_like(fund)
    final_value = bought * conditions.final_value[0]
    # What the pools bought so far will owe at each year end, and the next year's interest on it.
    owing = np.zeros((company.years + 1, len(fund)))
    interest = np.zeros_like(owing)

    for t in range(company.years):
        interest[t] += bought * conditions.coupon[t]
        balances = bought * conditions.balances[t]
        owing[t + 1 :] += balances
        balances *= conditions.coupon[t]
        interest[t + 1 :] += balances

        one_year, competitor = conditions.one_year[t], conditions.competitor[t]
        loan_rate = company.reinvestment.loan_rate(one_year)
        treasury_interest, loan_interest = treasuries * one_year, loans * loan_rate
        income, invested = interest[t] + treasury_interest, mortgages + treasuries
        portfolio_yield = invested_yield = _book_yield(income, invested, one_year)
        if company.crediting.net_of_loans:
            portfolio_yield = _book_yield(income - loan_interest, invested - loans, one_year)

        credited_rate = company.crediting.rate(portfolio_yield, competitor)
        lapse_rate = company.lapse.rate(competitor, credited_rate)
        expenses = company.expense_rate * fund
        interest_credited = credited_rate * fund
        fund = fund + interest_credited
        lapses = lapse_rate * fund
        fund -= lapses
        charges = company.surrender_charges
        surrender_charges = lapses * (charges[t] if t < len(charges) else 0.0)

        principal = mortgages - owing[t + 1]
        default_charge = conditions.default_loss[t] * mortgages
        net_cash_flow = (income + principal + surrender_charges) - (
            lapses + expenses + default_charge + loan_interest
        )
        cash = net_cash_flow + treasuries - loans
        bought = company.reinvestment.mortgages_bought(cash, owing[t + 1])
        mortgages = owing[t + 1] + bought
        treasuries, loans = positive_part(cash - bought), positive_part(bought - cash)
        final_value = final_value + bought * conditions.final_value[t + 1]

        yield Year(
            invested_yield=invested_yield,
            loan_rate=loan_rate,
            portfolio_yield=portfolio_yield,
            credited_rate=credited_rate,
            lapse_rate=lapse_rate,
            interest_credited=interest_credited,
            lapses=lapses,
            surrender_charges=surrender_charges,
            expenses=expenses,
            default_charge=default_charge,
            mortgage_interest=interest[t],
            mortgage_principal=principal,
            treasury_interest=treasury_interest,
            loan_interest=loan_interest,
            net_cash_flow=net_cash_flow,
            mortgages_bought=bought,
            mortgages=mortgages,
            treasuries=treasuries,
            loans=loans,
            fund=fund,
            final_mortgage_value=final_value,
        )


def surplus(company: Company, last: Year) -> Array:
    """Assets less liabilities at market value, after the last year."""
    assets = last.final_mortgage_value + last.treasuries - last.loans
    return assets - company.market_value.annuity_value(last.fund)


def final_surplus(company: Company, conditions: Conditions, initial_assets: Array) -> Array:
    """The surplus of a whole projection."""
    return surplus(company, deque(project(company, conditions, initial_assets), maxlen=1)[0])


def _book_yield(income: Array, book_value: Array, one_year: Array) -> Array:
    """Income over book value, or the 1-year yield where nothing is held."""
    if book_value.all():
        return income / book_value
    return np.divide(income, book_value, out=one_year.copy(), where=book_value != 0)
