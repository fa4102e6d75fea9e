"""One scenario of the annuity company, set out for checking in a spreadsheet."""

from collections.abc import Iterable

import numpy as np

from stochalm._support import Array
from stochalm.products._deferred_annuity.asset_rules import annuity_certain
from stochalm.products._deferred_annuity.company import Company
from stochalm.products._deferred_annuity.conditions import Conditions
from stochalm.products._deferred_annuity.market import MarketRates
from stochalm.products._deferred_annuity.projection import (
    Assets,
    Cash,
    Earnings,
    PolicyMovements,
    project,
    surplus,
)


def ledger(company: Company, rates: MarketRates, default_loss: Array) -> dict[str, Array]:
    """A row for each year, from the rates and default losses of a single scenario."""
    conditions = Conditions.of(company, rates, default_loss)
    years = list(project(company, conditions, np.array([company.initial_assets])))
    earnings = Earnings(*_by_year(year.earnings for year in years))
    policies = PolicyMovements(*_by_year(year.policies for year in years))
    cash = Cash(*_by_year(year.cash for year in years))
    assets = Assets(*_by_year(year.assets for year in years))

    treasuries = company.initial_treasury_share * company.initial_assets
    mortgages = company.initial_assets - treasuries
    pools = np.diag([mortgages, *assets.mortgages_bought])  # By year end and pool.
    for bought, balances in enumerate(conditions.balances):
        pools[bought + 1 :, bought] = pools[bought, bought] * balances[:, 0]
    scheduled = _scheduled_principal(pools[:-1], conditions.coupon[:, 0], company.mortgage_term)
    valuations = [_valuation(company, rates, default_loss, t + 1) for t in range(company.years)]
    market_value, market_surplus = np.array(valuations)[:, :, 0].T

    return {
        "year": np.arange(1, company.years + 1),
        "opening_rate_1y": rates.one_year[:-1, 0],
        "opening_rate_5y": rates.five_year[:-1, 0],
        "closing_mortgage_rate": rates.coupon[1:, 0],
        "portfolio_yield": earnings.portfolio_yield,
        "competitor_rate": conditions.competitor[:-1, 0],
        "credited_rate": policies.credited_rate,
        "lapse_rate": policies.lapse_rate,
        "opening_fund": _opening(company.initial_fund, policies.fund),
        "interest_credited": policies.interest_credited,
        "lapses": policies.lapses,
        "closing_fund": policies.fund,
        "opening_mortgages": _opening(mortgages, assets.mortgages),
        "opening_treasuries": _opening(treasuries, assets.treasuries),
        "opening_loans": _opening(0.0, assets.loans),
        "mortgage_interest": earnings.mortgage_interest,
        "scheduled_principal": scheduled,
        "prepayments": cash.mortgage_principal - scheduled,
        "treasury_interest": earnings.treasury_interest,
        "loan_interest": earnings.loan_interest,
        "surrender_charges": policies.surrender_charges,
        "expenses": policies.expenses,
        "default_charge": cash.default_charge,
        "net_cash_flow": cash.net_cash_flow,
        "mortgages_bought": assets.mortgages_bought,
        "closing_mortgages": assets.mortgages,
        "closing_treasuries": assets.treasuries,
        "closing_loans": assets.loans,
        "book_surplus": assets.mortgages + assets.treasuries - assets.loans - policies.fund,
        "mortgages_at_market": market_value,
        "surplus": market_surplus,
        "net_interest": earnings.net_interest,
        "mortgage_principal": cash.mortgage_principal,
    } | {f"pool_{bought}": pool for bought, pool in enumerate(pools[1:].T)}


def _by_year(results: Iterable[tuple[Array, ...]]) -> Array:
    """One step's results in a single scenario, shaped (item, year)."""
    return np.transpose([np.hstack(result) for result in results])


def _opening(first: float, closing: Array) -> Array:
    return np.append(first, closing[:-1])


def _scheduled_principal(opening: Array, coupons: Array, term: int) -> Array:
    """Instalments less interest in each year, from the opening balances by year and pool."""
    ages = np.arange(len(opening))[:, None] - np.arange(len(coupons))
    years_left = np.clip(term - ages, 1, term)
    annuities = annuity_certain(coupons, years_left)
    principal: Array = (opening * (1 / annuities - coupons)).sum(axis=1)
    return principal


def _valuation(
    company: Company, rates: MarketRates, default_loss: Array, years: int
) -> tuple[Array, Array]:
    """The mortgages' market value and the surplus, had the projection ended after ``years``."""
    company = company.replace(years=years)
    so_far = MarketRates(*(series[: years + 1] for series in rates))
    conditions = Conditions.of(company, so_far, default_loss)
    *_, last = project(company, conditions, np.array([company.initial_assets]))
    return last.final_mortgage_value, surplus(company, last)
