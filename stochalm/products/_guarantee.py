"""Maturity guarantees on unit-linked policies."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._measures import Estimate, Sample
from stochalm._scenarios import Scenarios
from stochalm._support import Array, warn
from stochalm.products._base import RUIN_PROBABILITIES, Outcomes, Product, split_level
from stochalm.products._model_points import ModelPoint, standard_portfolio
from stochalm.products._unit_fund import INDEX, UnitFund

# Points valued together: enough to spread Python's overhead, few enough to stay in cache.
_POINTS_AT_ONCE = 32


class MaturityGuarantee(Product):
    """A book of policies, each of which matures for at least its guaranteed amount.

    With I the total return, a policy's fund is ``F[t] = (F[t-1] + premium) (1 + I[t]) (1 - charge)``
    and it claims ``max(0, guarantee - F[term])``. The outcomes are:

    - ``claim_ratio``: all claims over the total sum assured now in force;
    - ``discounted_claim_ratio``: the same with claims discounted at ``discount_rate``;
    - ``final_year_return`` and ``annualised_return`` of the index, up to the last maturity.
    """

    series: ClassVar[tuple[str, ...]] = (INDEX,)
    headline: ClassVar[str] = "claim_ratio"
    capital: ClassVar[str] = "claim_ratio"

    kind: Literal["maturity-guarantee"] = "maturity-guarantee"
    points: tuple[ModelPoint, ...] = Field(
        default_factory=standard_portfolio, min_length=1, repr=False
    )
    discount_rate: float = Field(default=0.04, gt=-0.5, lt=1)

    @model_validator(mode="after")
    def _guarantees_something(self) -> Self:
        if not 0 < self.sum_assured < math.inf:
            raise ValueError(f"the total sum assured must be positive, not {self.sum_assured:g}")
        return self

    @classmethod
    def standard(cls, *, discount_rate: float = 0.04) -> Self:
        """The working party's portfolio: terms of 10 to 30 years, sum assured 5,400."""
        return cls(discount_rate=discount_rate)

    @classmethod
    def from_premiums(cls, premiums: Mapping[int, float], *, discount_rate: float = 0.04) -> Self:
        """New policies that guarantee a return of premiums, from the annual premium by term."""
        points = tuple(ModelPoint(term=term, premium=paid) for term, paid in premiums.items())
        return cls(points=points, discount_rate=discount_rate)

    @property
    def sum_assured(self) -> float:
        """The total guaranteed amount, which turns a claim ratio or a reserve into money."""
        return math.fsum(point.count * point.sum_assured for point in self.points)

    def horizon(self) -> int:
        return max(point.term for point in self.points)

    def project(self, scenarios: Scenarios) -> Outcomes:
        fund = UnitFund(scenarios.on_grid(self.horizon()))
        claims, discounted = np.zeros((2, len(scenarios)))
        for terms, shortfalls in self._claims(fund):
            claims += _sum_rows(shortfalls)
            shortfalls *= (1 + self.discount_rate) ** -terms[:, None]
            discounted += _sum_rows(shortfalls)
        total = self.sum_assured
        return {
            "claim_ratio": claims / total,
            "discounted_claim_ratio": discounted / total,
            "final_year_return": fund.final_year_return(),
            "annualised_return": fund.annualised_return(),
        }

    def _claims(self, fund: UnitFund) -> Iterator[tuple[Array, Array]]:
        """The terms of a few points at a time, and their claims shaped (point, scenario)."""
        for charge, points in self._by_charge().items():
            of_regular = fund.of_regular_premiums(charge, max(point.term for point in points))
            for first in range(0, len(points), _POINTS_AT_ONCE):
                terms, premium, opening, guarantee, maturing = np.array(
                    [
                        (
                            p.term,
                            p.annual_premium,
                            p.opening_fund,
                            p.sum_assured,
                            p.in_force(p.term),
                        )
                        for p in points[first : first + _POINTS_AT_ONCE]
                    ]
                ).T[:, :, None]
                rows = terms[:, 0].astype(np.intp)
                values = of_regular[rows]
                values *= premium
                if opening.any():
                    values += opening * fund.of_single_premium(charge, rows)
                np.subtract(guarantee, values, out=values)
                np.maximum(values, 0, out=values)
                values *= maturing
                yield terms[:, 0], values

    def _by_charge(self) -> dict[float, list[ModelPoint]]:
        groups = defaultdict(list)
        for point in self.points:
            groups[point.charge].append(point)
        return groups

    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """Claim frequency and size, reserves, tail expectations and quantiles of the returns."""
        claims = self.sample(outcomes, "claim_ratio")
        found = {
            "claim_frequency": claims.share_above(0),
            "mean_claim": self._mean_claim(outcomes["claim_ratio"]),
        }
        found |= {f"reserve_{p}": claims.exceeded(p) for p in RUIN_PROBABILITIES}
        found |= {f"tail_expectation_{p}": claims.tail_expectation(p) for p in (0.01, 0.05)}
        discounted = self.sample(outcomes, "discounted_claim_ratio")
        found |= {f"discounted_reserve_{p}": discounted.exceeded(p) for p in RUIN_PROBABILITIES}
        for name in ("final_year_return", "annualised_return"):
            returns = self.sample(outcomes, name)
            found |= {f"{name}_{q}": returns.quantile(q) for q in (0.005, 0.5, 0.995)}
        return found

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        stem, level = split_level(name)
        if stem == "discounted_reserve" and level is not None:
            return self.sample(outcomes, "discounted_claim_ratio").exceeded(level)
        if name == "claim_frequency":
            return self.sample(outcomes, "claim_ratio").share_above(0)
        if name == "mean_claim":
            return self._mean_claim(outcomes["claim_ratio"])
        return super().measure(outcomes, name)

    def _mean_claim(self, ratios: Array) -> Estimate:
        """The mean claim ratio of the scenarios that have a claim."""
        claims = ratios[ratios > 0]
        if claims.size < 10:
            warn(f"{claims.size} scenarios with a claim are too few for the mean claim")
        if claims.size == 0:
            return Estimate(0.0, 0.0, 1.0)
        return Sample(claims, bounds=self.bounds("claim_ratio")).mean()

    def unit(self, name: str) -> Literal["fraction"]:
        return "fraction"

    def bounds(self, name: str) -> tuple[float, float]:
        if name == "claim_ratio":
            return 0.0, 1.0
        if name == "discounted_claim_ratio":
            return 0.0, max(1.0, (1 + self.discount_rate) ** -self.horizon())
        return -1.0, math.inf

    def ledger(self, scenario: Scenarios) -> dict[str, Array]:
        """The whole book year by year, in money.

        The closing fund is the opening fund plus premiums and investment income, less charges,
        the funds of those who die or lapse, and the funds that mature. Claims come on top.
        """
        years = self.horizon()
        returns = UnitFund(scenario.on_grid(years)).yearly_returns()[:, 0]
        term, policies, premium, fund, guarantee, charge, staying = np.array(
            [
                (p.term, p.count, p.annual_premium, p.opening_fund, p.sum_assured, p.charge, stay)
                for p in self.points
                for stay in [(1 - p.mortality) * (1 - p.lapse)]
            ]
        ).T
        rows = []
        for year, earned in enumerate(returns, 1):
            invested = fund + premium
            grown = invested * (1 + earned)
            closing = grown * (1 - charge)
            left = policies * staying
            maturing = np.where(term == year, left, 0.0)
            claims = maturing @ np.maximum(guarantee - closing, 0)
            rows.append(
                {
                    "year": year,
                    "total_return": earned,
                    "opening_policies": policies.sum(),
                    "opening_fund": policies @ fund,
                    "premiums": policies @ premium,
                    "investment_income": policies @ (grown - invested),
                    "charges": policies @ (grown - closing),
                    "deaths_and_lapses": (policies - left) @ closing,
                    "maturing_fund": maturing @ closing,
                    "closing_fund": (left - maturing) @ closing,
                    "maturing_guarantees": maturing @ guarantee,
                    "claims": claims,
                    "discounted_claims": claims / (1 + self.discount_rate) ** year,
                }
            )
            policies, fund = left - maturing, closing
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _sum_rows(values: Array) -> Array:
    # NumPy sums a lone column pairwise, which would round it unlike the same scenario in a block.
    total: Array = values.sum(axis=0) if values.shape[1] > 1 else values.cumsum(axis=0)[-1]
    return total
