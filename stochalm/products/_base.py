"""What every product provides."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from stochalm._measures import Estimate, Sample
from stochalm._scenarios import Scenarios
from stochalm._support import Array, Parameters

#: Results by name, each with one value a scenario.
Outcomes = Mapping[str, Array]

RUIN_PROBABILITIES = (0.001, 0.005, 0.01, 0.05)


def split_level(name: str) -> tuple[str, float | None]:
    """Read "reserve_0.01" as ("reserve", 0.01). A name that ends in no number has level None."""
    stem, _, last = name.rpartition("_")
    try:
        return stem, float(last)
    except ValueError:
        return name, None


class Product(Parameters):
    """A liability: parameters as fields, and a map from scenarios to outcomes.

    Only ``horizon`` and ``project`` are required. By default the product reports reserves
    against an outcome named "loss".
    """

    #: The series that the scenarios must have.
    series: ClassVar[tuple[str, ...]] = ()
    #: The grid on which ``project`` and ``ledger`` receive them.
    steps_per_year: ClassVar[int] = 1
    #: The outcome that reports lead with, and the tail of it that is bad.
    headline: ClassVar[str] = "loss"
    adverse_tail: ClassVar[Literal["upper", "lower"]] = "upper"
    #: The outcome that gives the least capital with which a scenario avoids ruin.
    capital: ClassVar[str] = "loss"

    @abstractmethod
    def horizon(self) -> int:
        """The number of years to project."""

    @abstractmethod
    def project(self, scenarios: Scenarios) -> Outcomes:
        """The outcomes of a block of scenarios. None may depend on another scenario."""

    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """The figures to report."""
        capital = self.sample(outcomes, self.capital)
        return {f"reserve_{p}": capital.exceeded(p) for p in RUIN_PROBABILITIES}

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        """One of ``measures``, or a figure at any level.

        Those are named "reserve_P", "tail_expectation_P", and "OUTCOME_Q" for a quantile.
        """
        stem, level = split_level(name)
        if level is not None:
            if stem == "reserve":
                return self.sample(outcomes, self.capital).exceeded(level)
            if stem == "tail_expectation":
                upper = self.adverse_tail == "upper"
                return self.sample(outcomes, self.headline).tail_expectation(level, upper=upper)
            if stem in outcomes:
                return self.sample(outcomes, stem).quantile(level)
        standard = self.measures(outcomes)
        if name not in standard:
            raise ValueError(f"no measure named {name!r}; there are {', '.join(standard)}")
        return standard[name]

    def label(self, name: str) -> str:
        """The words for a measure or an outcome in a table."""
        stem, level = split_level(name)
        words = stem.replace("_", " ").capitalize()
        if level is None:
            return words
        if stem.endswith("reserve"):
            return f"{words}, {100 * level:g}% ruin"
        if stem == "tail_expectation":
            return f"{words}, worst {100 * level:g}%"
        return f"{words}, median" if level == 0.5 else f"{words}, {100 * level:g}% quantile"

    def ledger(self, scenario: Scenarios) -> Mapping[str, ArrayLike]:
        """Columns that follow a single scenario through time."""
        return {"time": scenario.time} | {name: scenario[name][0] for name in scenario.names}

    def unit(self, name: str) -> Literal["fraction", "amount"]:
        """How to show a measure or an outcome: fractions appear as percentages."""
        return "amount"

    def money(self, name: str) -> float | None:
        """The amount of which a measure or an outcome is a fraction, if there is one."""
        return None

    def describe(self) -> str:
        """A sentence or two for the top of a report."""
        return ""

    def bounds(self, name: str) -> tuple[float, float]:
        """The least and greatest values that an outcome can take."""
        return -math.inf, math.inf

    def sample(self, outcomes: Outcomes, name: str) -> Sample:
        """One outcome, ready to be measured."""
        if name not in outcomes:
            raise ValueError(f"there is no outcome named {name!r}, only {', '.join(outcomes)}")
        return Sample(outcomes[name], bounds=self.bounds(name))

    def ruin_curve(self, outcomes: Outcomes) -> dict[float, Estimate]:
        """Ruin probability at rising amounts of capital, evenly spaced in its logarithm."""
        capital = self.sample(outcomes, self.capital)
        needed = outcomes[self.capital]
        shares = np.geomspace(0.5, min(0.5, max(1e-4, 5 / needed.size)), 40)
        amounts = np.unique(np.quantile(needed, 1 - shares, method="inverted_cdf"))
        return {float(x): capital.share_above(x) for x in amounts[np.isfinite(amounts)]}
