"""Model points as columns, valued over many scenarios or followed through one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Self

import numpy as np

from stochalm._support import Array
from stochalm._support.arrays import sum_rows
from stochalm._support.stopping import stop_if_abandoned
from stochalm.products._guarantee.points import ModelPoint
from stochalm.products._guarantee.unit_fund import LARGEST_FUND, UnitFund

# Points valued together: enough to spread Python's overhead, few enough to stay in cache.
_POINTS_AT_ONCE = 24

_ROW = attrgetter(
    "charge", "term", "count", "annual_premium", "opening_fund", "sum_assured", "staying"
)


@dataclass(frozen=True)
class GuaranteeBook:
    """One entry a model point, in order of charge and then term."""

    charge: Array
    term: Array
    count: Array
    premium: Array
    fund: Array
    guarantee: Array
    staying: Array

    @classmethod
    def of(cls, points: Sequence[ModelPoint]) -> Self:
        return cls(*np.array(sorted(map(_ROW, points)), dtype=float).T)

    @cached_property
    def longest_term(self) -> int:
        return int(self.term.max())

    @cached_property
    def sum_assured(self) -> float:
        return math.fsum(self.count * self.guarantee)

    @cached_property
    def premiums(self) -> Array:
        """What is paid at the start of each year."""
        return self.ledger(np.zeros(self.longest_term))["premiums"]

    def claims(self, unit: UnitFund) -> Array:
        """What the guarantees cost at the end of each year, shaped (year, scenario).

        A fund at maturity is linear in the premium and the opening fund, so the years are stepped
        through once for each distinct charge and not once for each point.
        """
        claims = np.zeros((self.longest_term, len(unit)))
        terms = self.term.astype(np.intp)
        years_paid = np.where(self.premium > 0, terms, 0)
        maturing = self.count * self.staying**self.term
        edges = [0, *(np.flatnonzero(np.diff(self.charge)) + 1), terms.size]
        for start, end in pairwise(edges):
            charge = float(self.charge[start])
            needed = np.unique(years_paid[start:end])
            of_regular = unit.of_regular_premiums(charge, needed)
            for first in range(start, end, _POINTS_AT_ONCE):
                stop_if_abandoned()
                some = slice(first, min(end, first + _POINTS_AT_ONCE))
                values = of_regular[needed.searchsorted(years_paid[some])]
                values *= self.premium[some, None]
                if self.fund[some].any():
                    of_single = unit.of_single_premium(terms[some])
                    of_single *= (self.fund[some] * (1 - charge) ** self.term[some])[:, None]
                    values += of_single
                np.subtract(self.guarantee[some, None], values, out=values)
                values.clip(0, np.inf, out=values)  # Thrice as fast as maximum.
                values *= maturing[some, None]
                for term, alike in groupby(terms[some].tolist()):
                    points = len(list(alike))
                    claims[term - 1] += values[0] if points == 1 else sum_rows(values[:points])
                    values = values[points:]
        return claims

    def ledger(self, returns: Array) -> dict[str, Array]:
        """The totals for each year, given the total return in each."""
        policies, fund = self.count, self.fund
        rows = []
        for year, earned in enumerate(returns, 1):
            invested = fund + self.premium
            grown = np.minimum(invested, LARGEST_FUND / max(1, 1 + earned)) * (1 + earned)
            closing = grown * (1 - self.charge)
            left = policies * self.staying
            maturing = np.where(self.term == year, left, 0.0)
            rows.append(
                {
                    "year": year,
                    "total_return": earned,
                    "opening_policies": policies.sum(),
                    "opening_fund": policies @ fund,
                    "premiums": policies @ self.premium,
                    "investment_income": policies @ (grown - invested),
                    "charges": policies @ (grown - closing),
                    "deaths_and_lapses": (policies - left) @ closing,
                    "maturing_fund": maturing @ closing,
                    "closing_fund": (left - maturing) @ closing,
                    "maturing_guarantees": maturing @ self.guarantee,
                    "claims": maturing @ np.maximum(self.guarantee - closing, 0),
                }
            )
            policies, fund = left - maturing, closing
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}
