"""A book of variable annuities with maturity, death and withdrawal guarantees."""

from stochalm.products._variable_annuity.lapse import DynamicLapse
from stochalm.products._variable_annuity.points import VariableAnnuityPoint
from stochalm.products._variable_annuity.product import VariableAnnuity
