"""Liabilities to project over scenarios, and the base class for your own."""

from stochalm._measures import Sample
from stochalm._support import Quantity
from stochalm._support.kinds import Kinds
from stochalm.products._base import Outcomes, Product
from stochalm.products._deferred_annuity.asset_rules import MarketValue, Prepayment, Reinvestment
from stochalm.products._deferred_annuity.bond_defaults import BondDefaults
from stochalm.products._deferred_annuity.market import Market, MarketRates
from stochalm.products._deferred_annuity.policy_rules import CompetitorRate, Crediting, Lapse
from stochalm.products._deferred_annuity.product import DeferredAnnuity
from stochalm.products._guarantee.points import ModelPoint
from stochalm.products._guarantee.product import MaturityGuarantee
from stochalm.products._mortality import AgeTable, ImprovementScale, Makeham
from stochalm.products._variable_annuity import DynamicLapse, VariableAnnuity, VariableAnnuityPoint

__all__ = [
    "AgeTable",
    "BondDefaults",
    "CompetitorRate",
    "Crediting",
    "DeferredAnnuity",
    "DynamicLapse",
    "ImprovementScale",
    "Lapse",
    "Makeham",
    "Market",
    "MarketRates",
    "MarketValue",
    "MaturityGuarantee",
    "ModelPoint",
    "Outcomes",
    "Prepayment",
    "Product",
    "Quantity",
    "Reinvestment",
    "Sample",
    "VariableAnnuity",
    "VariableAnnuityPoint",
]

KINDS = Kinds("stochalm.products", Product)  # type: ignore[type-abstract]
KINDS.bundle(MaturityGuarantee, DeferredAnnuity, VariableAnnuity)
