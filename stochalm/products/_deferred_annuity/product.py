"""Klein's single-premium deferred annuity as a product."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from stochalm._measures import Estimate, Sample
from stochalm._measures.run_outcomes import RunOutcomes
from stochalm._scenarios import Scenarios
from stochalm._support import Array, Quantity, warn
from stochalm._support.quantity import in_words
from stochalm._support.reliability import owns_warnings
from stochalm.products._base import Outcomes, Product, keeps_usual_meanings, outcomes_of_run
from stochalm.products._books.summaries import InForce
from stochalm.products._deferred_annuity.company import Company
from stochalm.products._deferred_annuity.conditions import Conditions
from stochalm.products._deferred_annuity.ledger import ledger
from stochalm.products._deferred_annuity.market import (
    HIGHEST_PROJECTED_RATE,
    LOWEST_PROJECTED_RATE,
    supplied_yields,
)
from stochalm.products._deferred_annuity.projection import Earnings, Year, project, surplus
from stochalm.products._deferred_annuity.required_assets import required_assets
from stochalm.products._measure_names import split_level
from stochalm.products._projection import Flow, Projection

_SURPLUS_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_REQUIRED_ASSETS_LEVELS = (0.01, 0.05)
_NEAR_KLEIN = 0.01  # An opening yield this close to his suits his past rates and coupon.
_SHOWN_AS_RATES = (
    "ruin_probability",
    "opening_shift",
    "closing_mortgage_rate",
    "portfolio_yield",
    "competitor_rate",
    "credited_rate",
    "lapse_rate",
)
#: Each cash flow by its name in the ledger: its label, and where a year of the projection has it.
_FLOWS: dict[str, tuple[str, Callable[[Year], Array]]] = {
    "net_cash_flow": ("Net cash flow", lambda year: year.cash.net_cash_flow),
    "net_interest": ("Interest less that on loans", lambda year: year.earnings.net_interest),
    "mortgage_principal": ("Mortgage principal repaid", lambda year: year.cash.mortgage_principal),
    "lapses": ("Lapses paid", lambda year: year.policies.lapses),
}


class _SurplusWithoutMean(Sample):
    """An exploding yield leaves the losses with no mean, whatever a sample suggests."""

    def mean(self) -> Estimate:
        return self._open_below(super().mean())

    def _tail_mean(self, p: float, upper: bool) -> Estimate:
        found = super()._tail_mean(p, upper)
        return found if upper else self._open_below(found)

    @owns_warnings
    def _open_below(self, found: Estimate) -> Estimate:
        warn(
            "the portfolio yield exploded in some scenarios, where loans brought the book value "
            "near zero, so the worst surpluses may have no mean; crediting.net_of_loans = false "
            "prevents it"
        )
        return Estimate(found.value, -math.inf, found.high)


class DeferredAnnuity(Company, Product):
    """A block of deferred annuities backed by mortgages and 1-year Treasuries (Klein 1993).

    It runs on any scenarios that have a yield or a short rate. The outcomes are:

    - ``surplus``: assets less liabilities at market value after ``years``. Below 0 is ruin;
    - ``required_assets``: the initial assets with which the scenario breaks even;
    - ``yield_exploded``: 1 if in some year the portfolio yield lay more than
      ``explosion_margin`` outside the range from the loan rate to the yield on invested assets;
    - ``rates_held``: 1 if a market rate had to be held within -50% and 1000%;
    - ``opening_shift``: the 30-year yield at time 0, less ``market.long``.

    References
    ----------
    Klein (1993), section III.B, whose company the defaults describe.

    Examples
    --------
    >>> import stochalm as alm
    >>> company = alm.DeferredAnnuity(initial_assets=10_500_000, crediting={"guarantee": 0.03})
    >>> result = alm.run(alm.models.example("lognormal"), company, scenarios=2000)
    >>> result.measure("ruin_probability").value < 0.1
    True
    """

    headline: ClassVar[str] = "surplus"
    adverse_tail: ClassVar[Literal["upper", "lower"]] = "lower"
    capital: ClassVar[str] = "required_assets"
    _key_measures: ClassVar[tuple[str, ...]] = (
        "required_assets_0.01",
        "ruin_probability",
        "surplus_0.01",
    )

    kind: Literal["deferred-annuity"] = Field(
        default="deferred-annuity", description="Names the product in a study."
    )
    find_required_assets: bool = Field(
        default=True,
        description="Whether to search for each scenario's required assets, which costs several "
        "projections.",
    )
    asset_ratios: tuple[Annotated[float, Field(gt=0)], ...] = Field(
        default=(1.05, 1.085, 1.25, 1.585, 1.75),
        description="Initial assets, as multiples of the fund, at which to report ruin as well.",
    )
    explosion_margin: float = Field(
        default=0.1,
        gt=0,
        description="How far the portfolio yield may stray before it counts as exploded, as a rate "
        "a year.",
    )

    def horizon(self) -> int:
        """The length of the projection.

        Returns
        -------
        int
            ``years``.
        """
        return self.years

    def project(self, scenarios: Scenarios) -> Outcomes:
        """Project the company year by year.

        Parameters
        ----------
        scenarios : Scenarios
            Yields or a short rate at each year end.

        Returns
        -------
        mapping of str to ndarray
            The outcomes that the class lists, with one value a scenario.
        """
        rates, held = self.market.rates(supplied_yields(scenarios.on_grid(self.years)))
        conditions = Conditions.of(self, rates, self._default_loss(scenarios))
        exploded = np.zeros(len(scenarios), dtype=bool)
        paid = np.empty((len(_FLOWS), self.years, len(scenarios)))
        assets = np.full(len(scenarios), self.initial_assets)
        for t, year in enumerate(project(self, conditions, assets)):
            exploded |= self._explodes(year.earnings)
            for amounts, (_, amount) in zip(paid, _FLOWS.values(), strict=True):
                amounts[t] = amount(year)
        outcomes = {"surplus": surplus(self, year)}
        if self.find_required_assets:
            outcomes["required_assets"] = required_assets(self, conditions, outcomes["surplus"])
        outcomes["yield_exploded"] = exploded.astype(np.float64)
        outcomes["rates_held"] = held.astype(np.float64)
        outcomes["opening_shift"] = rates.coupon[0] - self.market.mortgage_coupon
        flows = {
            name: Flow(amounts.T, Quantity(label, basis="undiscounted"))
            for amounts, (name, (label, _)) in zip(paid, _FLOWS.items(), strict=True)
        }
        # Rates are held within limits, so only an exploding yield can take away a mean.
        no_mean = dict.fromkeys(flows, (True, True)) if exploded.any() else {}
        return Projection(outcomes, np.arange(1.0, self.years + 1), flows, no_mean)

    def _default_loss(self, scenarios: Scenarios) -> Array:
        if self.defaults is None:
            return np.zeros((self.years, len(scenarios)))
        first = scenarios.first if self.defaults.charge == "random" else 0
        return self.defaults.losses(self.years, len(scenarios), first=first)

    def _explodes(self, year: Earnings) -> NDArray[np.bool_]:
        lowest = np.minimum(year.invested_yield, year.loan_rate) - self.explosion_margin
        highest = np.maximum(year.invested_yield, year.loan_rate) + self.explosion_margin
        return (year.portfolio_yield < lowest) | (year.portfolio_yield > highest)

    @keeps_usual_meanings
    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """Ruin, quantiles of the surplus, required assets, and ruin at other initial assets.

        There is no mean surplus: an exploding portfolio yield leaves it without one.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.

        Returns
        -------
        dict of str to Estimate
        """
        final = self.sample(outcomes, "surplus")
        found = {"ruin_probability": final.share_below(0)}
        found |= {f"surplus_{q}": final.quantile(q) for q in _SURPLUS_QUANTILES}
        if self.find_required_assets:
            required = self.sample(outcomes, "required_assets")
            found |= {f"required_assets_{p}": required.exceeded(p) for p in _REQUIRED_ASSETS_LEVELS}
            for ratio in self.asset_ratios:
                assets = ratio * self.initial_fund
                found[f"ruin_probability_at_{assets:.12g}"] = required.share_above(assets)

        exploded = self.sample(outcomes, "yield_exploded")
        count, chance = len(exploded), exploded.share_above(0)
        found["exploding_yield_scenarios"] = Estimate(
            float(round(count * chance.value)), count * chance.low, count * chance.high
        )
        if self.defaults is not None:
            mortgages = (1 - self.initial_treasury_share) * self.initial_assets
            reserve = mortgages * self.defaults.reserve()
            found["default_reserve"] = Estimate(reserve, reserve, reserve)
        return found

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        """One of ``measures``, or a figure at any level.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.
        name : str
            Any that ``Product.measure`` takes, "required_assets_P" for a ruin probability P, or
            "ruin_probability_at_ASSETS".

        Returns
        -------
        Estimate
        """
        stem, level = split_level(name)
        if level is not None and stem == "required_assets":
            return self.sample(outcomes, stem).exceeded(level)
        if level is not None and stem == "ruin_probability_at":
            return self.sample(outcomes, "required_assets").share_above(level)
        return super().measure(outcomes, name)

    def sample(self, outcomes: Outcomes, name: str) -> Sample:
        """One outcome, ready to be measured. Doubtful opening or held rates give a warning.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.
        name : str
            The outcome.

        Returns
        -------
        Sample
        """
        if name == "required_assets" and not self.find_required_assets:
            raise ValueError("the required assets were not found: find_required_assets is false")
        run = outcomes_of_run(self, outcomes)
        self._warn_about_rates(run)
        if name == "surplus" and np.any(run.get("yield_exploded", 0)):
            return _SurplusWithoutMean(run[name], weights=run.weights)
        return super().sample(run, name)

    def _warn_about_rates(self, outcomes: RunOutcomes) -> None:
        if held := np.count_nonzero(outcomes.get("rates_held", 0)):
            warn(
                f"in {held:,} of the scenarios a rate went beyond {LOWEST_PROJECTED_RATE:.0%} to "
                f"{HIGHEST_PROJECTED_RATE:.0%} and was held at that limit"
            )
        if "opening_shift" not in outcomes:
            return
        shift = float(np.average(outcomes["opening_shift"], weights=outcomes.weights))
        if abs(shift) > _NEAR_KLEIN and "past_rates" not in self.competitor.model_fields_set:
            warn(
                f"the scenarios start from a 30-year yield of {self.market.long + shift:.2%}, but "
                f"the company's past is Klein's, for {self.market.long:.2%}: set "
                "competitor.past_rates, and review initial_coupon and crediting.guarantee"
            )

    def describe(self) -> str:
        """The company, and the assumptions on which its tail figures rest.

        Returns
        -------
        str
        """
        text = (
            f"{self.policies:,} deferred annuities with a fund of {self.initial_fund:,.0f}, backed "
            f"by assets of {self.initial_assets:,.0f}: {self.initial_treasury_share:.0%} in 1-year "
            f"Treasuries and the rest in {self.mortgage_term}-year mortgages. Surplus is at market "
            f"value after {self.years} years, and ruin is a surplus below zero. Under heavy tails, "
            "the worst surpluses and the assets required depend on the model's cap on rates."
        )
        if self.crediting.net_of_loans:
            text += (
                " An exploding yield is one that loans have driven far from any market rate: the "
                "company credits its income over its book value net of loans, which can be near "
                "zero. That hardly changes which scenarios are ruined, but can double the loss at "
                "1%; crediting.net_of_loans = false removes it."
            )
        return text

    def declared_quantities(self) -> Mapping[str, Quantity]:
        """The label, unit and bounds of outcomes, measures and ledger columns.

        Returns
        -------
        mapping of str to Quantity
        """
        return {
            "surplus": Quantity("Surplus", basis=f"in year {self.years}, undiscounted"),
            "required_assets": Quantity("Initial assets", bounds=(0.0, math.inf)),
            "yield_exploded": Quantity("Yield exploded", bounds=(0.0, 1.0)),
            "rates_held": Quantity("Rates held", bounds=(0.0, 1.0)),
            "exploding_yield_scenarios": Quantity("Scenarios with an exploding yield"),
            "opening_rate_1y": Quantity("Opening 1-year rate", unit="fraction"),
            "opening_rate_5y": Quantity("Opening 5-year rate", unit="fraction"),
        } | {name: Quantity(in_words(name), unit="fraction") for name in _SHOWN_AS_RATES}

    def _in_force(self) -> InForce:
        treasuries = self.initial_treasury_share * self.initial_assets
        totals = {
            "Policies": self.policies,
            "Fund": self.initial_fund,
            "Treasuries": treasuries,
            "Mortgages": self.initial_assets - treasuries,
            "Surplus": self.initial_assets - self.initial_fund,
        }
        return {"At book value": totals}

    def _quantity(self, name: str) -> Quantity:
        stem, level = split_level(name)
        if level is not None and stem == "required_assets":
            return Quantity(f"Initial assets for {100 * level:g}% ruin")
        if level is not None and stem == "ruin_probability_at":
            return Quantity(f"Ruin probability, assets {level:,.12g}", unit="fraction")
        if level is not None and stem == "pool":
            return Quantity(f"Pool bought in year {level:g}")
        return super()._quantity(name)

    def ledger(self, scenario: Scenarios) -> dict[str, Array]:
        """The company year by year.

        Parameters
        ----------
        scenario : Scenarios
            One scenario.

        Returns
        -------
        dict of str to ndarray
            Rates, fund, cash flows and balances. ``pool_k`` is the pool bought in year k.
        """
        if len(scenario) != 1:
            raise ValueError(f"a ledger shows one scenario, not {len(scenario)}")
        rates, _ = self.market.rates(supplied_yields(scenario.on_grid(self.years)))
        return ledger(self, rates, self._default_loss(scenario))
