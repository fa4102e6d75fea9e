"""The worst scenario under each model: what happened, and what it cost."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stochalm._report.charts import colour, drawable, fit_scale, label_axis, label_time, legend_of
from stochalm._report.document import Block, Chart, Table, Text
from stochalm._report.numbers import number_writer
from stochalm._report.study.tables import amounts_in
from stochalm._studies import StudyResult
from stochalm._studies.record.fans import series_read
from stochalm._studies.record.worst import Worst, worst_scenario
from stochalm._support import Array, Quantity
from stochalm.products import Product

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A collapsed index would otherwise flatten every other line.
_MOST_DECADES = 4


def worst_scenarios(answer: StudyResult) -> Iterator[Block]:
    """A table of outcomes, and charts of the series and of the first cash flow."""
    product = answer._study.product
    if not all(product.headline in result.outcomes for result in answer.results.values()):
        return
    worst = {name: worst_scenario(result) for name, result in answer.results.items()}
    extreme = "highest" if product.adverse_tail == "upper" else "lowest"
    words = (
        f"For each model, the scenario whose {product.label(product.headline).lower()} is "
        f"{extreme}. It shows what can go wrong, and is no estimate: more scenarios would find a "
        "worse one."
    )
    if any(result.weights is not None for result in answer.results.values()):
        words += " A focused run seeks such scenarios, so this one is rarer than their count says."
    yield Text(words)
    yield _table(answer, worst, product)
    first, legend = next(iter(worst.values())), legend_of(worst)
    for name in series_read(product, first.scenario):
        if all(name in each.scenario for each in worst.values()):
            quantity = first.scenario.quantity(name)
            paths = [(each.scenario.time, each.scenario[name][0]) for each in worst.values()]
            yield Chart(
                f"Worst scenario: {quantity}",
                partial(_draw, paths, quantity),
                legend=legend,
                height=2.7,
            )
    for name, flow in list(first.flows.items())[:1]:
        amounts = [each.flows[name].amounts[0] for each in worst.values()]
        paths = [(np.arange(1.0, values.size + 1), values) for values in amounts]
        draw = partial(_draw, paths, flow.quantity)
        yield Chart(f"Worst scenario: {flow.quantity}", draw, legend=legend, height=2.7)


def _table(answer: StudyResult, worst: Mapping[str, Worst], product: Product) -> Table:
    rows = [["Scenario, as in outcomes.csv", *(each.label for each in worst.values())]]
    for name in sorted(next(iter(worst.values())).outcomes, key=lambda x: x != product.headline):
        values = [each.outcomes[name] for each in worst.values()]
        if any(values) or name == product.headline:
            label = product.label(name) + " needed" * (name == product.capital != product.headline)
            rows.append([label, *map(number_writer(product.unit(name), values), values)])
    command = "The option --ledger worst" if answer.command else "Result.ledger"
    note = f"{amounts_in(answer)} {command} gives every step of these scenarios."
    return Table("", ["", *worst], rows, note)


def _draw(paths: list[tuple[Array, Array]], quantity: Quantity, axes: "Axes") -> None:
    for i, (time, values) in enumerate(paths):
        axes.plot(time, drawable(values), color=colour(i))
    starts = drawable([values[0] for _, values in paths])
    is_index = quantity.bounds[0] == 0 and starts.min() > 0
    floor = starts.min() / 10**_MOST_DECADES
    logarithmic = is_index and fit_scale(axes, "y", [values.clip(floor) for _, values in paths])
    if logarithmic and (lowest := min(values.min() for _, values in paths)) < floor:
        highest = max(drawable(values).max() for _, values in paths)
        axes.set_ylim(max(lowest, floor), 2 * highest)
    label_time(axes)
    label_axis(axes, "y", quantity.unit, "Log scale" if logarithmic else "")
