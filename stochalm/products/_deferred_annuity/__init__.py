"""Klein's deferred annuity.

Read in this order: the company and its rules, the market rates, the conditions that follow from
them, the projection, and the product that measures it.
"""

from stochalm.products._deferred_annuity.asset_rules import MarketValue, Prepayment, Reinvestment
from stochalm.products._deferred_annuity.market import Market
from stochalm.products._deferred_annuity.policy_rules import CompetitorRate, Crediting, Lapse
from stochalm.products._deferred_annuity.product import DeferredAnnuity

__all__ = [
    "CompetitorRate",
    "Crediting",
    "DeferredAnnuity",
    "Lapse",
    "Market",
    "MarketValue",
    "Prepayment",
    "Reinvestment",
]
