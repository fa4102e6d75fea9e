"""The product: its assumptions, outcomes and measures."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal, Self, Unpack

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from stochalm._measures import Estimate
from stochalm._scenarios import Scenarios
from stochalm._scenarios.discounting import discount_factors
from stochalm._scenarios.scenarios import context_of
from stochalm._support import Array, Quantity
from stochalm._support.arrays import sum_rows
from stochalm._support.derived import derived
from stochalm.products._base import RUIN_PROBABILITIES, Outcomes, Product, keeps_usual_meanings
from stochalm.products._books.summaries import InForce, Unquoted, book_size, by_term
from stochalm.products._books.table import points_field, read_points
from stochalm.products._guarantee.book import GuaranteeBook
from stochalm.products._guarantee.points import ModelPoint, standard_portfolio
from stochalm.products._guarantee.table import BOOK
from stochalm.products._guarantee.unit_fund import INDEX, UnitFund
from stochalm.products._projection import Flow, Projection

if TYPE_CHECKING:
    import pandas as pd

    from stochalm._tables import ReadOptions


class MaturityGuarantee(Product):
    """A book of policies, each of which matures for at least its guaranteed amount.

    With I the total return, a policy's fund and claim are::

        F[t]  = (F[t-1] + premium) (1 + I[t]) (1 - charge)
        claim = max(0, guarantee - F[term])

    The outcomes are:

    - ``claim_ratio``: all claims over the total sum assured now in force;
    - ``discounted_claim_ratio``: the same with claims discounted;
    - ``final_year_return`` and ``annualised_return`` of the index, up to the last maturity.

    References
    ----------
    Ford and others (1980), "Report of the Maturity Guarantees Working Party", *Journal of the
    Institute of Actuaries* 107.

    Examples
    --------
    >>> import stochalm as alm
    >>> book = alm.MaturityGuarantee.from_premiums({10: 30, 20: 50})
    >>> book.sum_assured
    1300.0
    >>> result = alm.run(alm.MGWP.preset("A"), book, scenarios=20_000)
    >>> result.measure("discounted_reserve_0.01").value < result.reserve(0.01).value
    True
    """

    series: ClassVar[tuple[str, ...]] = (INDEX,)
    headline: ClassVar[str] = "claim_ratio"
    capital: ClassVar[str] = "claim_ratio"
    _key_measures: ClassVar[tuple[str, ...]] = ("reserve_0.01", "reserve_0.001", "mean_claim_ratio")

    kind: Literal["maturity-guarantee"] = Field(
        default="maturity-guarantee", description="The name in a study file."
    )
    points: tuple[ModelPoint, ...] = Field(
        default_factory=standard_portfolio,
        min_length=1,
        repr=False,
        description="The model points, or a file of them. By default, the working party's.",
    )
    discount_rate: float = Field(
        default=0.04,
        gt=-0.5,
        lt=1,
        description="The yearly rate at which claims are discounted, as a fraction.",
    )
    discount_index: str | None = Field(
        default=None,
        description="A series of the scenarios in which the reserve is invested, such as "
        "total_return_index. Each claim is then divided by its growth, not discounted at the rate.",
    )

    @field_validator("points", mode="before")
    @classmethod
    def _read_named_file(cls, value: object, info: ValidationInfo) -> object:
        return points_field(value, info, BOOK)

    @model_validator(mode="after")
    def _guarantees_something(self) -> Self:
        if not 0 < self.sum_assured < math.inf:
            raise ValueError(f"the total sum assured must be positive, not {self.sum_assured:g}")
        return self

    @classmethod
    def standard(cls, *, discount_rate: float = 0.04) -> Self:
        """The working party's portfolio: terms of 10 to 30 years, sum assured 5,400.

        Parameters
        ----------
        discount_rate : float
            Yearly, as a fraction.

        Returns
        -------
        MaturityGuarantee
        """
        return cls(discount_rate=discount_rate)

    @classmethod
    def from_premiums(cls, premiums: Mapping[int, float], *, discount_rate: float = 0.04) -> Self:
        """New policies that guarantee a return of premiums.

        Parameters
        ----------
        premiums : mapping of int to float
            The annual premium, by term in years.
        discount_rate : float
            Yearly, as a fraction.

        Returns
        -------
        MaturityGuarantee
        """
        points = tuple(ModelPoint(term=term, premium=paid) for term, paid in premiums.items())
        return cls(points=points, discount_rate=discount_rate)

    @classmethod
    def from_table(
        cls,
        table: str | os.PathLike[str] | pd.DataFrame,
        *,
        discount_rate: float = 0.04,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Model points from a table.

        Parameters
        ----------
        table : path or pandas.DataFrame
            A row a model point, with columns named like the fields of ``ModelPoint``.
        discount_rate : float
            Yearly, as a fraction.
        **options
            How to read the file, as in ``read_table``.

        Returns
        -------
        MaturityGuarantee
        """
        return cls(points=read_points(table, options, BOOK), discount_rate=discount_rate)

    @property
    def sum_assured(self) -> float:
        """The total guaranteed amount, which turns a claim ratio or a reserve into money."""
        return self._book.sum_assured

    @derived
    def _book(self) -> GuaranteeBook:
        return GuaranteeBook.of(self.points)

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        return [("points", Unquoted(f"<{self._contents()}>")), *super().__repr_args__()]

    def _contents(self) -> str:
        book = self._book
        first, last = int(book.term.min()), book.longest_term
        when = f"{first} to {last} years" if first < last else f"{last} year{'s' * (last > 1)}"
        size = book_size(len(self.points), book.count.sum())
        return f"{size}, maturing in {when}, with a total sum assured of {self.sum_assured:,.0f}"

    def horizon(self) -> int:
        return self._book.longest_term

    def required_series(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.series, self.discount_index or INDEX]))

    def _discount_factors(self, scenarios: Scenarios) -> Array:
        return discount_factors(scenarios, rate=self.discount_rate, index=self.discount_index)

    def project(self, scenarios: Scenarios) -> Outcomes:
        scenarios = scenarios.on_grid(self.horizon())
        fund, book = UnitFund(scenarios), self._book
        declared = self._flow_quantities
        claims = Flow(book.claims(fund).T, declared["claims"])
        factors = self._discount_factors(scenarios)
        discounted = Flow(claims.discounted(factors), declared["discounted_claims"])
        paid_in = np.broadcast_to(book.premiums, claims.amounts.shape)
        premiums = Flow(paid_in, declared["premiums"], timing="start")
        outcomes = {
            "claim_ratio": sum_rows(claims.amounts.T) / book.sum_assured,
            "discounted_claim_ratio": sum_rows(discounted.amounts.T) / book.sum_assured,
            "final_year_return": fund.final_year_return(),
            "annualised_return": fund.annualised_return(),
        }
        flows = {"claims": claims, "discounted_claims": discounted, "premiums": premiums}
        no_mean = {}
        if self.discount_index in context_of(scenarios).no_inverse_mean:
            no_mean = dict.fromkeys(["discounted_claims", "discounted_claim_ratio"], (False, True))
        return Projection(outcomes, scenarios.time[1:], flows, no_mean)

    @derived
    def _flow_quantities(self) -> dict[str, Quantity]:
        def in_money(ratio: Quantity) -> Quantity:
            most = ratio.bounds[1] * self.sum_assured
            return Quantity("Claims", bounds=(0.0, most), basis=ratio.basis)

        all_premiums = self._book.premiums.sum()
        return {
            "claims": in_money(self._quantity("claim_ratio")),
            "discounted_claims": in_money(self._quantity("discounted_claim_ratio")),
            "premiums": Quantity("Premiums", bounds=(0.0, all_premiums), basis="undiscounted"),
        }

    @keeps_usual_meanings
    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """Claim frequency and size, reserves, tail expectations and quantiles of the returns."""
        sample = self.sample(outcomes, "claim_ratio")
        found = {
            "claim_frequency": sample.share_above(0),
            "mean_claim": sample.mean_above(0),
            "mean_claim_ratio": sample.mean(),
        }
        found |= {f"reserve_{p}": sample.exceeded(p) for p in RUIN_PROBABILITIES}
        found |= {f"tail_expectation_{p}": sample.tail_expectation(p) for p in (0.01, 0.05)}
        sample = self.sample(outcomes, "discounted_claim_ratio")
        found |= {f"discounted_reserve_{p}": sample.exceeded(p) for p in RUIN_PROBABILITIES}
        for name in ("final_year_return", "annualised_return"):
            sample = self.sample(outcomes, name)
            found |= {f"{name}_{q}": sample.quantile(q) for q in (0.005, 0.5, 0.995)}
        return found

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        if name == "claim_frequency":
            return self.sample(outcomes, "claim_ratio").share_above(0)
        if name == "mean_claim":
            return self.sample(outcomes, "claim_ratio").mean_above(0)
        return super().measure(outcomes, name)

    def _outcome_aliases(self) -> Mapping[str, str]:
        return {"discounted": "discounted_claim_ratio"}

    def declared_quantities(self) -> Mapping[str, Quantity]:
        claims = partial(Quantity, unit="fraction", bounds=(0.0, 1.0), money=self.sum_assured)
        returns = partial(Quantity, unit="fraction", bounds=(-1.0, math.inf))
        most_discounted = max(1.0, (1 + self.discount_rate) ** -self.horizon())
        basis = "discounted"
        if self.discount_index is not None:
            most_discounted, basis = math.inf, f"discounted by {self.discount_index}"
        return {
            "claim_ratio": claims("Claim ratio", basis="undiscounted"),
            "discounted_claim_ratio": claims(
                "Claim ratio", bounds=(0.0, most_discounted), basis=basis
            ),
            "final_year_return": returns("Final year return"),
            "annualised_return": returns("Annualised return"),
            "total_return": returns("Total return"),
            "claim_frequency": claims("Claim frequency", money=None),
            "mean_claim": claims("Mean claim", basis="given a claim, undiscounted"),
            "mean_claim_ratio": claims("Expected cost", basis="undiscounted"),
        }

    def describe(self) -> str:
        return (
            f"Maturity guarantees on {self._contents()}. "
            "Claims and reserves are shares of that sum."
        )

    def _in_force(self) -> InForce:
        book = self._book
        amounts = {"Funds": book.fund, "Premiums a year": book.premium}
        return by_term(book.term, book.count, amounts | {"Sum assured": book.guarantee})

    def ledger(self, scenario: Scenarios) -> dict[str, Array]:
        """The whole book year by year, in money.

        The closing fund is the opening fund plus premiums and investment income, less charges,
        the funds of those who die or lapse, and the funds that mature. Claims come on top.
        """
        scenario = scenario.on_grid(self.horizon())
        returns = UnitFund(scenario).yearly_returns()[:, 0]
        columns = self._book.ledger(returns)
        discounted = columns["claims"] * self._discount_factors(scenario)[0, 1:]
        return columns | {"discounted_claims": discounted}
