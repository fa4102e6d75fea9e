"""What every product provides."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from typing import ClassVar, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stochalm._measures import Estimate, Sample
from stochalm._measures.run_outcomes import GuardedOutcomes, RunOutcomes, run_outcomes
from stochalm._measures.sample import tail_curve, without_mean
from stochalm._scenarios import Scenarios
from stochalm._support import Array, Parameters, Quantity, warn
from stochalm._support.quantity import in_words
from stochalm._support.reliability import holding_warnings
from stochalm.products._books.summaries import InForce
from stochalm.products._measure_names import NamedMeasure, parse_measure, split_level

#: Results by name, each with one value a scenario.
Outcomes = Mapping[str, Array]

RUIN_PROBABILITIES = (0.001, 0.005, 0.01, 0.05)

# Set while a product's own measures are consulted, since they may ask for figures by name.
_in_own_measures: ContextVar[bool] = ContextVar("in_own_measures", default=False)


class UnknownMeasureError(ValueError):
    """A name that is neither among a product's measures nor a statistic of an outcome."""


_Measures = TypeVar("_Measures", bound=Callable[..., object])


def keeps_usual_meanings(measures: _Measures) -> _Measures:
    """Declare that a ``measures`` method gives no name such as "cte_90" a meaning of its own.

    ``measure`` can then work out one such figure without all the others.
    """
    measures.keeps_usual_meanings = True  # type: ignore[attr-defined]
    return measures


class Product(Parameters):
    """A liability: parameters as fields, and a map from scenarios to outcomes.

    Only ``horizon`` and ``project`` are required. By default the product reports reserves
    against an outcome named "loss".

    Attributes
    ----------
    series : tuple of str
        The series that the scenarios must have.
    steps_per_year : int
        The grid on which ``project`` and ``ledger`` receive them.
    headline : str
        The outcome that reports lead with.
    adverse_tail : {"upper", "lower"}
        The tail of the headline that is bad.
    capital : str
        The outcome that gives the least capital with which a scenario avoids ruin.

    Examples
    --------
    >>> import stochalm as alm
    >>> class Put(alm.Product):
    ...     series = ("total_return_index",)
    ...
    ...     def horizon(self):
    ...         return 5
    ...
    ...     def project(self, scenarios):
    ...         return {"loss": (1 - scenarios["total_return_index"][:, -1]).clip(0)}
    >>> result = alm.run(alm.MGWP.preset("M"), Put(), scenarios=20_000)
    >>> 0 < result.reserve(0.01).value < 1
    True
    """

    series: ClassVar[tuple[str, ...]] = ()
    steps_per_year: ClassVar[int] = 1
    headline: ClassVar[str] = "loss"
    adverse_tail: ClassVar[Literal["upper", "lower"]] = "upper"
    capital: ClassVar[str] = "loss"
    #: The standard measures that a report leads with. By default they are the first few.
    _key_measures: ClassVar[tuple[str, ...]] = ()
    #: The most scenarios that ``project`` is given in a run, if a whole block would be too many.
    _scenarios_at_once: ClassVar[int | None] = None

    @abstractmethod
    def horizon(self) -> int:
        """The length of the projection.

        Returns
        -------
        int
            Whole years.
        """

    @abstractmethod
    def project(self, scenarios: Scenarios) -> Outcomes:
        """The outcomes of a block of scenarios.

        Parameters
        ----------
        scenarios : Scenarios
            On the product's grid. ``scenarios.streams`` gives random numbers of its own.

        Returns
        -------
        mapping of str to ndarray
            One value a scenario for each outcome. None may depend on another scenario.
        """

    def required_series(self) -> tuple[str, ...]:
        """The series that the scenarios must have, if the fields decide them.

        Returns
        -------
        tuple of str
            By default, ``series``.
        """
        return self.series

    def declared_quantities(self) -> Mapping[str, Quantity]:
        """Declare the label, unit and bounds of outcomes, own measures and ledger columns.

        Returns
        -------
        mapping of str to Quantity
            A statistic of an outcome inherits the outcome's declaration. Anything that is not
            declared is an unbounded amount, labelled by its name.
        """
        return {}

    def describe(self) -> str:
        """The product in words, for the top of a report.

        Returns
        -------
        str
            A sentence or two.
        """
        return ""

    def sample(self, outcomes: Outcomes, name: str) -> Sample:
        """One outcome, ready to be measured with its bounds and the scenarios' weights.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            As ``measures`` receives them. Those of a focused run can be read in no other way.
            A copy of them, such as a DataFrame, needs their weights in a column ``weight``.
        name : str
            The outcome.

        Returns
        -------
        Sample
        """
        run = outcomes_of_run(self, outcomes)
        if name not in run:
            raise ValueError(f"there is no outcome named {name!r}, only {', '.join(run)}")
        sample = Sample(run[name], weights=run.weights, bounds=self.bounds(name))
        return without_mean(sample, run.no_mean.get(name, (False, False)))

    @keeps_usual_meanings
    def measures(self, outcomes: Outcomes) -> dict[str, Estimate]:
        """The figures to report.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run. Read them through ``sample``.

        Returns
        -------
        dict of str to Estimate
            By default, four reserves.
        """
        capital = self.sample(outcomes, self.capital)
        return {f"reserve_{p}": capital.exceeded(p) for p in RUIN_PROBABILITIES}

    def measure(self, outcomes: Outcomes, name: str) -> Estimate:
        """One of ``measures``, or a statistic of an outcome at any level.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.
        name : str
            "reserve_P" is the capital that leaves a probability P of ruin. "tail_expectation_P"
            is the mean of the headline's worst share P, and "cte_70" that of its worst 30%. The
            name of another outcome may stand before any of these. "OUTCOME_Q" is a quantile, and
            "mean_OUTCOME" a mean.

        Returns
        -------
        Estimate
        """
        named = self._named_measure(name, outcomes)
        usual = getattr(self.measures, "keeps_usual_meanings", False) or _in_own_measures.get()
        if named is None or not (named.is_reserved or usual):
            standard = self._measures_warning_of(name, outcomes)
            if name in standard:
                return standard[name]
        if named is None:
            raise UnknownMeasureError(f"no measure named {name!r}; there are {', '.join(standard)}")
        upper = named.outcome != self.headline or self.adverse_tail == "upper"
        return named.of(self.sample(outcomes, named.outcome), upper=upper)

    def ruin_curve(self, outcomes: Outcomes) -> dict[float, Estimate]:
        """Ruin probability at rising amounts of capital.

        Parameters
        ----------
        outcomes : mapping of str to ndarray
            Those of a whole run.

        Returns
        -------
        dict of float to Estimate
            The probabilities are evenly spaced in their logarithm.
        """
        run = outcomes_of_run(self, outcomes)
        capital, focused = self.sample(run, self.capital), run.weights is not None
        amounts = np.unique(tail_curve(capital, 40, rarest=1e-6 if focused else 1e-4)[1])
        return {float(x): capital.share_above(x) for x in amounts[np.isfinite(amounts)]}

    def ledger(self, scenario: Scenarios) -> Mapping[str, ArrayLike]:
        """Follow a single scenario through time.

        Parameters
        ----------
        scenario : Scenarios
            One scenario, on the product's grid.

        Returns
        -------
        mapping of str to array_like
            Columns of equal length, of which the first is time.
        """
        return {"time": scenario.time} | {name: scenario[name][0] for name in scenario.names}

    def label(self, name: str) -> str:
        """The words for a figure in a table, from ``declared_quantities``.

        Parameters
        ----------
        name : str
            A measure, an outcome or a ledger column.

        Returns
        -------
        str
            With its basis, such as "(present value)".
        """
        return str(self._quantity(name))

    def unit(self, name: str) -> Literal["fraction", "amount"]:
        """How to show a figure, from ``declared_quantities``.

        Parameters
        ----------
        name : str
            A measure, an outcome or a ledger column.

        Returns
        -------
        {"fraction", "amount"}
            Fractions appear as percentages.
        """
        return self._quantity(name).unit

    def money(self, name: str) -> float | None:
        """The amount of which a figure is a fraction, from ``declared_quantities``.

        Parameters
        ----------
        name : str
            A measure or an outcome.

        Returns
        -------
        float or None
            None if it is no fraction of an amount.
        """
        return self._quantity(name).money

    def bounds(self, name: str) -> tuple[float, float]:
        """The values that an outcome can take, from ``declared_quantities``.

        Parameters
        ----------
        name : str
            An outcome.

        Returns
        -------
        tuple of float
            The least and the greatest.
        """
        return self._quantity(name).bounds

    def _in_force(self) -> InForce:
        """The business in force, for a table in the report."""
        return {}

    def _years_needed(self) -> float:
        """How far the scenarios must reach, which may be short of a whole year."""
        return self.horizon()

    def _quantity(self, name: str) -> Quantity:
        declared = self.declared_quantities()
        if name in declared:
            return declared[name]
        named = self._named_measure(name, declared)
        stem, level = split_level(name)
        if named is None and level is not None:
            # A statistic of an outcome that was not declared.
            outcome = stem.removesuffix("_reserve").removesuffix("_tail_expectation")
            named = self._named_measure(name, [outcome.removesuffix("_cte")])
        if named is None:
            return Quantity(in_words(name))
        return named.quantity(declared.get(named.outcome) or Quantity(in_words(named.outcome)))

    def _named_measure(self, name: str, outcomes: Iterable[str]) -> NamedMeasure | None:
        words = {**self._outcome_aliases(), **{each: each for each in outcomes}}
        return parse_measure(name, words, headline=self.headline, capital=self.capital)

    def _outcome_aliases(self) -> Mapping[str, str]:
        """Shorter words for outcomes in the names of measures."""
        return {}

    def _measures_warning_of(self, name: str, outcomes: Outcomes) -> dict[str, Estimate]:
        """``measures``, without the warnings that are about any figure but the one named."""
        if (run := outcomes_of_run(self, outcomes)).weights is not None:
            outcomes = GuardedOutcomes(run)
        token = _in_own_measures.set(True)
        try:
            with holding_warnings() as held:
                standard = self.measures(outcomes)
        finally:
            _in_own_measures.reset(token)
        if name in standard:
            others = {id(figure) for figure in standard.values()} - {id(standard[name])}
            for message in dict.fromkeys(x.message for x in held if id(x.figure) not in others):
                warn(message)
        return standard


def outcomes_of_run(product: Product, outcomes: Outcomes) -> RunOutcomes:
    """The arrays and weights of a run's outcomes, or of a copy of them."""
    aims = product.capital, product.headline
    return run_outcomes(outcomes, aims, product.declared_quantities)
