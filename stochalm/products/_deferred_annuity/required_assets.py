"""The initial assets at which each scenario just breaks even.

Surplus is nearly linear in the initial assets, so the secant method settles most scenarios in
three or four projections. Each root is also bracketed, because the portfolio yield has poles.
The search starts from the company's own assets: a scenario requires more than those exactly
when it is ruined with them.
"""

import numpy as np

from stochalm._support import Array
from stochalm.products._deferred_annuity.company import Company
from stochalm.products._deferred_annuity.conditions import Conditions
from stochalm.products._deferred_annuity.projection import final_surplus

_TOLERANCE = 1e-9  # Of the initial fund: a cent for Klein's company.
_FREE_STEPS = 8  # After these, every second step bisects.
_GROWTH = 4.0  # Of the trial assets, while none has been enough.
_HOPELESS = 1e15  # Times the initial fund. Beyond it the requirement is infinite.


def required_assets(company: Company, conditions: Conditions, surplus: Array) -> Array:
    """The break-even assets, given the ``surplus`` that the company's own assets leave."""
    tolerance = _TOLERANCE * company.initial_fund
    required = np.full_like(surplus, np.inf)
    unsettled = np.arange(len(surplus))
    assets = np.full_like(surplus, company.initial_assets)
    too_little, enough = np.zeros_like(surplus), required.copy()
    slope = np.ones_like(surplus)
    for one_year in conditions.one_year[:-1]:
        slope *= 1 + one_year

    step = 0
    while True:
        too_little = np.where(surplus < 0, assets, too_little)
        enough = np.where(surplus < 0, enough, assets)
        level = np.abs(surplus) <= tolerance
        settled = level | (enough - too_little <= np.maximum(tolerance, _TOLERANCE * too_little))
        required[unsettled[settled]] = np.where(level, assets, enough)[settled]
        left = np.flatnonzero(~settled & (too_little < _HOPELESS * company.initial_fund))
        if not left.size:
            return required
        if left.size < unsettled.size:
            conditions = conditions.take(left)
            unsettled, assets, surplus = unsettled[left], assets[left], surplus[left]
            too_little, enough, slope = too_little[left], enough[left], slope[left]

        step += 1
        cautious = np.minimum((too_little + enough) / 2, _GROWTH * assets)
        with np.errstate(divide="ignore", over="ignore"):
            secant = assets - surplus / slope
        usable = (too_little < secant) & (secant < np.minimum(enough, _GROWTH * assets))
        trial = np.where(usable & (step <= _FREE_STEPS or step % 2 == 0), secant, cautious)
        outcome = final_surplus(company, conditions, trial)
        slope = (outcome - surplus) / (trial - assets)
        assets, surplus = trial, outcome
