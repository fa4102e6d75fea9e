"""The product: its assumptions, outcomes and measures."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal, Self, Unpack

import numpy as np
from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.functional_validators import ModelWrapValidatorHandler

from stochalm._measures import Estimate
from stochalm._measures.run_outcomes import Sides
from stochalm._scenarios import Scenarios
from stochalm._scenarios.discounting import discount_factors
from stochalm._scenarios.scenarios import context_of
from stochalm._support import Array, Quantity
from stochalm._support.derived import derived
from stochalm.products._base import Outcomes, Product, keeps_usual_meanings
from stochalm.products._books.summaries import InForce, Unquoted, book_size, by_term
from stochalm.products._books.table import points_field, read_points
from stochalm.products._mortality import (
    IMPROVEMENT,
    MORTALITY,
    Checked,
    Makeham,
    Mortality,
    Rates,
    as_rates,
    serving,
)
from stochalm.products._projection import Projection
from stochalm.products._variable_annuity import ledger, valuation
from stochalm.products._variable_annuity.book import Book
from stochalm.products._variable_annuity.lapse import DynamicLapse
from stochalm.products._variable_annuity.points import (
    VariableAnnuityPoint,
    missing_rates,
)
from stochalm.products._variable_annuity.table import BOOK

if TYPE_CHECKING:
    import pandas as pd

    from stochalm._tables import ReadOptions

_PRESENT_VALUE = "present value"
# Scenarios: few enough for a month of a batch to stay in cache.
_AT_ONCE = 2048


class VariableAnnuity(Product):
    """A book of variable annuities with maturity, death and withdrawal guarantees.

    It is projected monthly, by the steps in docs/variable-annuity.md. The outcomes are present
    values in money:

    - ``maturity_claims``, ``death_claims`` and ``withdrawal_claims``: what the guarantees cost
      beyond the policies' own funds;
    - ``fees``: the rider fees that pay for them;
    - ``net_cost``: all claims less fees;
    - ``deficiency``: the most that the net cost accumulates to at any year end, and at least 0.

    The measure ``cte_70`` is the mean deficiency of the worst 30% of scenarios. Any level will do.

    Examples
    --------
    With no deaths, lapses or discounting, a fund that halves leaves half the guarantee to pay.

    >>> import numpy as np
    >>> import stochalm as alm
    >>> point = {"age": 60, "term": 1, "fund": 100, "maturity_guarantee": 100}
    >>> book = alm.VariableAnnuity(points=[point], mortality=0, discount_rate=0)
    >>> time = np.arange(13) / 12
    >>> falling = alm.Scenarios(time, {"total_return_index": [0.5**time]})
    >>> alm.run(falling, book).outcomes["maturity_claims"].round(6)
    array([50.])
    """

    steps_per_year: ClassVar[int] = 12
    headline: ClassVar[str] = "deficiency"
    capital: ClassVar[str] = "deficiency"
    _key_measures: ClassVar[tuple[str, ...]] = ("cte_70", "cte_95", "deficiency_probability")
    _scenarios_at_once: ClassVar[int | None] = _AT_ONCE

    kind: Literal["variable-annuity"] = Field(
        default="variable-annuity", description="Names the product in a study."
    )
    # The rates come before the points, so that a row of a table can be checked against them.
    mortality: Rates = Field(
        default_factory=Makeham,
        description="Yearly rates of death by age: the path of a CSV, Excel or XTbML table, a law "
        "or one rate for every age; or one of these for each of male and female.",
    )
    mortality_multiplier: float = Field(
        default=1.0, ge=0, le=10, description="Factor on every rate of death: 0.9 is 90% of it."
    )
    improvement: Rates = Field(
        default=0.0,
        description="Share by which each rate of death falls a year: the path of a scale by age or "
        "by age and calendar year, or one rate for every age; or one of these for each of male and "
        "female.",
    )
    improvement_years: float = Field(
        default=0.0,
        ge=0,
        le=200,
        description="Years of improvement from the mortality table's year to the valuation date.",
    )
    points: tuple[VariableAnnuityPoint, ...] = Field(
        min_length=1, repr=False, description="The model points, or the path of a table of them."
    )
    discount_rate: float = Field(
        default=0.04, gt=-0.5, lt=1, description="Effective rate a year, as a fraction."
    )
    dynamic_lapse: DynamicLapse = Field(
        default_factory=DynamicLapse,
        description="How lapse rates respond to the value of the guarantees.",
    )
    valuation_year: int | None = Field(
        default=None,
        ge=1800,
        le=2500,
        description="Calendar year of the projection's first year, for an improvement scale by "
        "calendar year. The mortality table's own year is this less improvement_years.",
    )

    @field_validator("mortality", "improvement", mode="before")
    @classmethod
    def _read_rates(cls, value: object, info: ValidationInfo) -> Rates:
        purpose = MORTALITY if info.field_name == "mortality" else IMPROVEMENT
        return as_rates(value, purpose, (info.context or {}).get("resolve"))

    @field_validator("points", mode="before")
    @classmethod
    def _read_table(cls, value: object, info: ValidationInfo) -> object:
        # Rates that were refused are absent here, and have their own error.
        rates = Mortality(info.data.get("mortality", 0.0), info.data.get("improvement", 0.0))
        return points_field(value, info, BOOK, check=partial(missing_rates, rates))

    @model_validator(mode="wrap")
    @classmethod
    def _has_rates_for_every_point(
        cls, given: object, validate: ModelWrapValidatorHandler[Self]
    ) -> Self:
        with serving() as sexes:
            product = validate(given)
            rates = _mortality_of(product)
            rates.check_years()
            for number, point in enumerate(product.points, 1):
                if fault := missing_rates(rates, point):
                    raise ValueError(f"model point {number}: {fault[1]}")
                sexes.add(point.sex)
        return product

    def replace(self, **changes: object) -> Self:
        """A copy with some fields changed, checked like a new value.

        Parameters
        ----------
        **changes
            New values, by the names of their fields.

        Returns
        -------
        Self
        """
        kept = self.model_fields_set & {"mortality", "improvement"}
        return super().replace(**{name: Checked(getattr(self, name)) for name in kept} | changes)

    @classmethod
    def from_table(
        cls,
        table: str | os.PathLike[str] | pd.DataFrame,
        *,
        mortality: object = None,
        mortality_multiplier: float = 1.0,
        improvement: object = 0.0,
        improvement_years: float = 0.0,
        discount_rate: float = 0.04,
        dynamic_lapse: DynamicLapse | Mapping[str, float] | None = None,
        valuation_year: int | None = None,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Read a book from a table with one row a model point.

        Parameters
        ----------
        table : path or DataFrame
            Its columns are named like the fields of ``VariableAnnuityPoint``. ``term`` is in
            years, and ``share_NAME`` is the share of the fund in the index series NAME.
        mortality, mortality_multiplier, improvement, improvement_years
            The fields of those names. A table of rates may also be a DataFrame.
        discount_rate, dynamic_lapse, valuation_year
            The fields of those names.
        **options
            Those of ``read_table``, such as ``sheet`` and ``decimal``, for reading ``table``.

        Returns
        -------
        VariableAnnuity

        Raises
        ------
        ValueError
            With the file, row, column and cause of anything that cannot be used.

        Examples
        --------
        >>> import pandas as pd
        >>> book = pd.DataFrame(
        ...     {"age": [55, 70.5], "term": [10, 7.25], "fund": 90_000, "death_guarantee": 100_000}
        ... )
        >>> VariableAnnuity.from_table(book, mortality_multiplier=0.9).horizon()
        10
        """
        with serving() as sexes:
            rates = Mortality(
                Makeham() if mortality is None else as_rates(mortality, MORTALITY),
                as_rates(improvement, IMPROVEMENT),
            )
            points = read_points(table, options, BOOK, check=partial(missing_rates, rates))
            sexes.update(point.sex for point in points)
        return cls.model_validate(
            {
                "points": points,
                "mortality": Checked(rates.rates),
                "mortality_multiplier": mortality_multiplier,
                "improvement": Checked(rates.improvement),
                "improvement_years": improvement_years,
                "discount_rate": discount_rate,
                "dynamic_lapse": dynamic_lapse or DynamicLapse(),
                "valuation_year": valuation_year,
            }
        )

    @derived
    def _book(self) -> Book:
        return Book.of(self.points, _mortality_of(self), self.dynamic_lapse)

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        return [("points", Unquoted(f"<{self._contents()}>")), *super().__repr_args__()]

    def horizon(self) -> int:
        """The length of the projection.

        Returns
        -------
        int
            The longest term in years, rounded up. Given scenarios need cover only the term itself.
        """
        return math.ceil(self._years_needed())

    def _years_needed(self) -> float:
        return self._book.months / 12

    def required_series(self) -> tuple[str, ...]:
        """The series that the scenarios must have.

        Returns
        -------
        tuple of str
            Each index in which some fund is held.
        """
        return self._book.series

    def project(self, scenarios: Scenarios) -> Outcomes:
        """Project the book month by month.

        Parameters
        ----------
        scenarios : Scenarios
            Monthly values of the indices, up to the longest term.

        Returns
        -------
        mapping of str to ndarray
            The outcomes that the class lists, with one value a scenario.
        """
        book, scenarios = self._book, self._monthly(scenarios)
        if len(scenarios) > _AT_ONCE:  # Not in a run. The flows of so many would fill the memory.
            parts = [dict(VariableAnnuity.project(self, x)) for x in scenarios.blocks(_AT_ONCE)]
            outcomes = {name: np.concatenate([x[name] for x in parts]) for name in parts[0]}
            return Projection(outcomes, scenarios.time[1:], {}, self._no_mean(scenarios))
        growth = valuation.index_growth([scenarios.log_changes(name) for name in book.series])
        flows = valuation.cash_flows(book, growth)
        factors = discount_factors(scenarios, rate=self.discount_rate)
        outcomes = valuation.outcomes(valuation.present_values(flows, factors))
        return Projection(outcomes, scenarios.time[1:], flows, self._no_mean(scenarios))

    @keeps_usual_meanings
    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """The figures to report.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.

        Returns
        -------
        dict of str to Estimate
            The CTE at 70, 90 and 95%, the probability of a deficiency, and the mean of each kind of
            claim. Fees and the net cost have no mean under heavy tails, and come as medians.
        """
        names = ["cte_70", "cte_90", "cte_95", "deficiency_probability"]
        names += ["mean_maturity_claims", "mean_death_claims", "mean_withdrawal_claims"]
        names += ["fees_0.5", "net_cost_0.5"]
        return {name: self.measure(outcomes, name) for name in names}

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        """One of ``measures``, or a statistic of an outcome at any level.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.
        name : str
            Such as "cte_98", "reserve_0.005" or "net_cost_cte_70"; see ``Product.measure``.

        Returns
        -------
        Estimate
        """
        if name == "deficiency_probability":
            return self.sample(outcomes, "deficiency").share_above(0)
        return super().measure(outcomes, name)

    def ledger(self, scenario: Scenarios) -> dict[str, Array]:
        """The whole book month by month, in money.

        Parameters
        ----------
        scenario : Scenarios
            One scenario.

        Returns
        -------
        dict of str to ndarray
            Each index's return; policies and funds, from opening to closing; claims and fees as
            paid; and their present values, which add up to the outcomes of the same names.
        """
        return ledger.ledger(self._book, self._monthly(scenario), self.discount_rate)

    def declared_quantities(self) -> Mapping[str, Quantity]:
        """The label, basis and bounds of each outcome and ledger column.

        Returns
        -------
        mapping of str to Quantity
        """
        return self._quantities

    @derived
    def _quantities(self) -> dict[str, Quantity]:
        book = self._book
        most_discounted = max(1.0, (1 + self.discount_rate) ** -self._years_needed())
        most = {name: most_discounted * claims for name, claims in book.greatest_claims.items()}
        # The slack allows for rounding in a scenario that costs all that it can.
        most = {name: claims * (1 + 1e-9) for name, claims in most.items()}
        all_claims = sum(most.values())
        discounted = partial(Quantity, basis=_PRESENT_VALUE)
        return {
            **{
                name: discounted(label, bounds=(0.0, most.get(name, np.inf)))
                for name, label in valuation.FLOWS.items()
            },
            "net_cost": discounted("Net cost", bounds=(-np.inf, all_claims)),
            "deficiency": discounted("Deficiency", bounds=(0.0, all_claims)),
            "deficiency_probability": Quantity("Probability of a deficiency", unit="fraction"),
            **{
                f"return_of_{name}": Quantity(f"Return of {name}", unit="fraction")
                for name in book.series
            },
            "accumulated_net_cost": discounted("Accumulated net cost"),
            **{
                f"{name}_paid": Quantity(f"{label} paid", basis="undiscounted")
                for name, label in valuation.FLOWS.items()
            },
            **{name: Quantity(label) for name, label in ledger.COLUMNS.items()},
        }

    def _no_mean(self, scenarios: Scenarios) -> dict[str, Sides]:
        context, growing = context_of(scenarios), self._book.flows_growing_with
        doubted = growing(self._book.series) if context.means_unknown else set()
        flows = dict.fromkeys(doubted) | dict.fromkeys(growing(context.no_mean), True)
        claims = max((flows[name] for name in flows.keys() - {"fees"}), key=bool, default=False)
        totals = {"deficiency": (False, claims), "net_cost": (flows.get("fees", False), claims)}
        return {name: (False, lacks) for name, lacks in flows.items()} | totals

    def describe(self) -> str:
        """The business in force, and what the figures mean.

        Returns
        -------
        str
        """
        book = self._book
        amounts = {
            "maturity guarantees of {:,.0f}": book.total("maturity_guarantee"),
            "death guarantees of {:,.0f}": book.total("death_guarantee"),
            "guaranteed withdrawals of {:,.0f} a year": 12 * book.total("withdrawal"),
        }
        held = [words.format(amount) for words, amount in amounts.items() if amount]
        listed = " and ".join(filter(None, [", ".join(held[:-1]), *held[-1:]]))
        text = (
            f"Variable annuities: {self._contents()}. They have {listed or 'no guarantees'}. "
            "The deficiency is the most that claims less rider fees accumulate to at any year end, "
            f"discounted at {100 * self.discount_rate:g}%. CTE 70 is its mean in the worst 30% of "
            "scenarios."
        )
        if math.isinf(self.bounds("deficiency")[1]):
            text += (
                " Ratchets lock in the index's rises, so under stable or Student t shocks the mean "
                "claims and the CTE are infinite, whatever a sample shows."
            )
        if self.mortality == Makeham():
            text += " Mortality follows the default law, which stands for no real population."
        return text

    def _in_force(self) -> InForce:
        def column(name: str) -> Array:
            return np.vstack([getattr(each, name) for each in self._book.groups]).ravel()

        amounts = {
            "Funds": column("fund"),
            "Maturity guarantees": column("maturity_guarantee"),
            "Death guarantees": column("death_guarantee"),
            "Withdrawals a year": 12 * column("withdrawal"),
            "Premiums a year": 12 * column("premium"),
        }
        months = np.concatenate([each.term for each in self._book.groups])
        return by_term(months / 12, column("count"), amounts)

    def _contents(self) -> str:
        book = self._book
        size = book_size(len(self.points), book.policy_count)
        return f"{size} with funds of {book.total('fund'):,.0f}"

    def _monthly(self, scenarios: Scenarios) -> Scenarios:
        return scenarios.on_grid(self._years_needed(), self.steps_per_year)


def _mortality_of(product: VariableAnnuity) -> Mortality:
    return Mortality(
        product.mortality,
        product.improvement,
        product.mortality_multiplier,
        product.improvement_years,
        product.valuation_year,
    )
