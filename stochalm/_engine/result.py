"""The outcomes of a run, and the questions that can be put to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochalm._engine.blocks import prepare
from stochalm._engine.flow_totals import FlowTotals
from stochalm._engine.focus.pilot import losses
from stochalm._engine.focus.summary import Focusing, focusing
from stochalm._engine.origin import Origin
from stochalm._measures import Estimate, Sample
from stochalm._measures.run_outcomes import WEIGHT, GuardedOutcomes, RunOutcomes, remember
from stochalm._scenarios import Scenarios, ScenarioSource
from stochalm._support import Array, warn, whole_number
from stochalm._support.display import Displayed
from stochalm.models import Model
from stochalm.products import Product
from stochalm.products._base import outcomes_of_run

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result(Displayed):
    """What ``run`` returns. Every interval is 95% and reflects simulation error alone.

    Attributes
    ----------
    model : Model, Scenarios or ScenarioFile
        Where the scenarios came from.
    product : Product
        What was projected.
    outcomes : dict of str to ndarray
        One value a scenario. After a focused run, any figure made from them needs ``weights``.
    weights : ndarray or None
        The likelihood ratio of each scenario of a focused run. Their mean is about 1.
    focus : float or None
        The ruin probability at which the scenarios were aimed. None if they are plain ones.
    seed : int or None
        None for given scenarios.
    ids : ndarray or None
        The labels of given scenarios, if they had any.
    instruction_sets : tuple of str
        The kernels that did the work, which decide the last digits.
    """

    def __init__(
        self,
        model: Model | ScenarioSource,
        product: Product,
        outcomes: Mapping[str, Array],
        *,
        seed: int | None = None,
        ids: NDArray[np.generic] | None = None,
        instruction_sets: Iterable[str] = (),
    ) -> None:
        self.model = model
        self.product = product
        given = outcomes_of_run(product, outcomes)
        self.outcomes: dict[str, Array] = RunOutcomes(given, given.weights, given.no_mean)
        self.seed = seed
        self.ids = ids
        self.instruction_sets = tuple(sorted(instruction_sets))
        self.weights: Array | None = given.weights
        self.focus: float | None = None
        self._no_mean = given.no_mean
        self._origin = Origin(model, product, seed or 0)
        self._flow_time: Array = np.empty(0)
        self._mean_flows: Mapping[str, Array] = {}

    def __len__(self) -> int:
        return len(next(iter(self.outcomes.values())))

    def __repr__(self) -> str:
        aim = "" if self.focus is None else f" focused on {self.focus:g}"
        return (
            f"<Result: {type(self.product).__name__} over {len(self):,} scenarios{aim}; "
            f"{', '.join(self.outcomes)}>"
        )

    @property
    def cash_flows(self) -> pd.DataFrame:
        """The mean of each cash flow over the whole run, weighted as the mean of an outcome is.

        There is a row for each step of the product's grid, indexed by ``time``, the step's end in
        years. It is empty for a product without flows, and reading it warns if a flow has no mean.
        """
        lacking = run_facts(self).flows_without_mean
        return flow_table(self._flow_time, self._mean_flows, lacking, "this model")

    def measures(self) -> dict[str, Estimate]:
        """The product's standard figures.

        Returns
        -------
        dict of str to Estimate
        """
        return self.product.measures(self._for_product())

    def measure(self, name: str) -> Estimate:
        """One figure, at any level.

        Parameters
        ----------
        name : str
            Such as "reserve_0.002" or "cte_70". ``Product.measure`` gives the forms.

        Returns
        -------
        Estimate
        """
        return self.product.measure(self._for_product(), name)

    def reserve(self, p: float, *, outcome: str | None = None) -> Estimate:
        """The capital that leaves a probability ``p`` of ruin.

        Parameters
        ----------
        p : float
            The ruin probability: 0.005 for 99.5% confidence.
        outcome : str, optional
            Another outcome than the product's capital, of which to find the value so exceeded.

        Returns
        -------
        Estimate
        """
        return self._sample(outcome or self.product.capital).exceeded(p)

    def ruin_probability(self, capital: float) -> Estimate:
        """The probability that ``capital`` is not enough.

        Parameters
        ----------
        capital : float
            In the unit of the product's capital outcome.

        Returns
        -------
        Estimate
        """
        return self._sample(self.product.capital).share_above(capital)

    def ruin_curve(self) -> dict[float, Estimate]:
        """Ruin probability by amount of capital.

        Returns
        -------
        dict of float to Estimate
            The amounts rise.
        """
        return self.product.ruin_curve(self._for_product())

    def quantile(self, q: float, *, outcome: str | None = None) -> Estimate:
        """The value that is not exceeded with probability ``q``.

        Parameters
        ----------
        q : float
            A fraction between 0 and 1.
        outcome : str, optional
            By default the product's headline.

        Returns
        -------
        Estimate
        """
        return self._sample(outcome or self.product.headline).quantile(q)

    def tail_expectation(self, p: float, *, outcome: str | None = None) -> Estimate:
        """The mean of the worst share ``p`` of the headline.

        Parameters
        ----------
        p : float
            The probability of the tail: 0.3 for a CTE 70.
        outcome : str, optional
            Another outcome, of which the highest values are taken.

        Returns
        -------
        Estimate
        """
        name = outcome or self.product.headline
        upper = name != self.product.headline or self.product.adverse_tail == "upper"
        return self._sample(name).tail_expectation(p, upper=upper)

    def focusing(self) -> Focusing | None:
        """The effective number of scenarios and the gain of a focused run.

        Returns
        -------
        Focusing or None
            None if the scenarios are plain ones.
        """
        if self.focus is None or self.weights is None:
            return None
        return focusing(self.focus, losses(self.product, self.outcomes), self.weights)

    def scenario(self, position: int) -> Scenarios:
        """One scenario of the run, made or read again.

        Parameters
        ----------
        position : int
            Counted from 0.

        Returns
        -------
        Scenarios
        """
        position = whole_number("the scenario", position, 0)
        if position >= len(self):
            raise ValueError(f"no scenario {position}: they run from 0 to {len(self) - 1}")
        return self._origin.scenario(position)

    def ledger(self, position: int) -> pd.DataFrame:
        """One scenario step by step, to be checked in a spreadsheet.

        Parameters
        ----------
        position : int
            The scenario, counted from 0.

        Returns
        -------
        pandas.DataFrame
            The columns of the product's ledger.
        """
        import pandas as pd

        scenario = prepare(self.product, self.scenario(position))
        return pd.DataFrame(dict(self.product.ledger(scenario)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the headline outcome against how rarely it is reached, using any weights.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax)

    def summary(self) -> pd.DataFrame:
        """The measures as a table.

        Returns
        -------
        pandas.DataFrame
            ``value``, ``low`` and ``high`` by measure.
        """
        import pandas as pd

        rows = {name: astuple(estimate) for name, estimate in self.measures().items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "low", "high"])
        return table.rename_axis("measure")

    def to_pandas(self) -> pd.DataFrame:
        """The outcomes as a table.

        Returns
        -------
        pandas.DataFrame
            One row a scenario, with a column ``weight`` after a focused run.
        """
        import pandas as pd

        index = pd.RangeIndex(len(self)) if self.ids is None else pd.Index(self.ids)
        columns = self.outcomes | ({} if self.weights is None else {WEIGHT: self.weights})
        frame = pd.DataFrame(columns, index=index.rename("scenario"))
        remember(frame, focused=self.weights is not None)
        return frame

    def _sample(self, outcome: str) -> Sample:
        return self.product.sample(self._for_product(), outcome)

    def _for_product(self, rows: slice = slice(None)) -> Mapping[str, Array]:
        """The outcomes of some scenarios, in a form that cannot be measured without the weights."""
        if isinstance(self.model, Model) and self.model.scenario_count():
            warn(
                "these scenarios are a fixed list and not a random sample, so shares of them "
                "are not probabilities and their intervals mean nothing"
            )
        outcomes = {name: values[rows] for name, values in self.outcomes.items()}
        weights = None if self.weights is None else self.weights[rows]
        part = RunOutcomes(outcomes, weights, self._no_mean)
        return part if weights is None else GuardedOutcomes(part)


def flow_table(
    time: ArrayLike, means: Mapping[str, ArrayLike], without_mean: list[str], model: str
) -> pd.DataFrame:
    """``Result.cash_flows``, of a run or of its stored results."""
    import pandas as pd

    if without_mean:
        warn(
            f"no mean exists under {model} for the cash flow(s) {', '.join(without_mean)}, so "
            "those columns describe these scenarios only"
        )
    return pd.DataFrame(dict(means), index=pd.Index(np.asarray(time, dtype=float), name="time"))


def result_of_run(
    origin: Origin,
    outcomes: RunOutcomes,
    flows: FlowTotals | None,
    focus: float | None,
    ids: NDArray[np.generic] | None,
    instruction_sets: Iterable[str],
) -> Result:
    seed = origin.seed if isinstance(origin.source, Model) else None
    result = Result(
        origin.source,
        origin.product,
        outcomes,
        seed=seed,
        ids=ids,
        instruction_sets=instruction_sets,
    )
    remember(outcomes, focused=outcomes.weights is not None)
    result._origin, result.focus = origin, None if origin.proposal is None else focus
    if flows is not None:
        result._flow_time = flows.time
        result._mean_flows = flows.means(len(result), outcomes.weights)
    return result


@dataclass(frozen=True)
class RunFacts:
    """What a study reads from a result, beyond its public methods."""

    origin: Origin
    #: The index and the columns of ``cash_flows``.
    flow_time: Array
    mean_flows: Mapping[str, Array]
    flows_without_mean: list[str]
    #: An outcome by name, ready to be measured.
    sample: Callable[[str], Sample]
    #: The outcomes of some of the scenarios, as the product's ``measures`` takes them.
    outcomes_of: Callable[[slice], Mapping[str, Array]]


def run_facts(result: Result) -> RunFacts:
    flows = result._mean_flows
    lacking = [name for name in flows if any(result._no_mean.get(name, ()))]
    return RunFacts(
        result._origin, result._flow_time, flows, lacking, result._sample, result._for_product
    )
