"""Rates of death by age, sex and year, from a law or from a user's tables."""

from stochalm.products._mortality.basis import SEXES, Mortality, Rates, Sex
from stochalm.products._mortality.columns import IMPROVEMENT, MORTALITY, SEX_WORDS
from stochalm.products._mortality.given import as_rates
from stochalm.products._mortality.rates import OLDEST_AGE, AgeTable, Makeham
