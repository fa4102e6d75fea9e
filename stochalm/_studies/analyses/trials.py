"""What sweeps, attribution and parameter uncertainty share: many runs on the same numbers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from stochalm._engine import Result, check_focus, check_run, run
from stochalm._engine.blocks import DEFAULT_SCENARIOS, scenario_count
from stochalm._engine.executors import AnyExecutor
from stochalm._engine.focus.pilot import losses
from stochalm._engine.progress import progress_bar
from stochalm._scenarios import ScenarioSource
from stochalm._studies.files.refusals import located, unknown
from stochalm._support import Quantity
from stochalm._support.display import Displayed
from stochalm._support.reliability import quietly
from stochalm.models import Model
from stochalm.products import Product
from stochalm.products._base import UnknownMeasureError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Case = tuple[Model | ScenarioSource, Product]


class RunOptions(TypedDict, total=False):
    """The options of ``stochalm.run``."""

    scenarios: int | None
    seed: int
    focus: float | None
    workers: int | None
    executor: AnyExecutor | None


@dataclass(frozen=True)
class Analysis(Displayed):
    """One measure, followed through many runs."""

    measure: str
    scenarios: int
    _quantity: Quantity = field(kw_only=True, repr=False, compare=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a sweep's heat map, an attribution's waterfall, or a histogram of the refits.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax)


def quantity_of(analysis: Analysis) -> Quantity:
    """How its measure is shown."""
    return analysis._quantity  # noqa: SLF001


def shown_as(product: Product, name: str) -> Quantity:
    """A figure's label, with its basis, and its unit, by methods that a product may override."""
    return Quantity(
        product.label(name),
        unit=product.unit(name),
        bounds=product.bounds(name),
        money=product.money(name),
    )


def try_out(case: Case, measures: Iterable[str] = (), *, focus: float | None = None) -> None:
    """Refuse, on the evidence of one scenario, what a long run would refuse at its end."""
    check_focus(case[0], focus)
    with quietly():
        result = run(*case, scenarios=1, workers=1, progress=False)
        standard = result.measures()
        if focus is not None:
            losses(case[1], result.outcomes)
            # With a weight, a product that would ignore weights shows itself.
            result.weights = np.ones(1)
            if not (measures := list(measures)):
                result.measures()
        for name in measures:
            try:
                result.measure(name)
            except UnknownMeasureError:
                raise ValueError(unknown("measure", name, standard)) from None
            except ValueError:
                with located(name):
                    raise


def count_for(case: Case, asked: int | None, *, results: int = 1) -> int | None:
    """The scenarios that a run will have, if known, once it is clear that they fit in memory."""
    model, product = case
    if not isinstance(model, Model):
        return asked
    count = scenario_count(model, asked, DEFAULT_SCENARIOS)
    check_run(model, product, count, results=results)
    return count


def run_each(label: str, cases: Sequence[Case], options: RunOptions) -> Iterator[Result]:
    """The result of each case in turn. One seed gives them all the same random numbers."""
    count = count_for(cases[0], options.get("scenarios"))
    with progress_bar(label, count and count * len(cases)) as show:
        done = 0
        for case in cases:
            result = run(*case, progress=False, **options)
            show(done := done + len(result))
            yield result
