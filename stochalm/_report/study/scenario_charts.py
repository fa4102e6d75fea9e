"""Each model's scenarios through time: their spread, and the worst of them."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stochalm._report.charts import colour, drawable, fit_scale, label_axis, label_time, legend_of
from stochalm._report.document import Block, Chart, Table, Text
from stochalm._report.numbers import number_writer
from stochalm._report.study.tables import amounts_in
from stochalm._studies.record.evidence import MOST_SCENARIOS, Fan, FullRecord, Line, Worst
from stochalm._support import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A collapsed index would otherwise flatten every other line.
_MOST_DECADES = 4
_FANS = (
    "The line is the median at each date, and the bands hold the middle 50%, 90% and 99% of the "
    f"scenarios (up to {MOST_SCENARIOS:,} equally likely ones). Charts of one series share "
    "their scale."
)


def fan_charts(record: FullRecord) -> Iterator[Block]:
    """A chart a model of each series that the product names, or else of the longest yield."""
    yield Text(_FANS)
    by_model = {model: run.fans for model, run in record.evidence.runs.items()}
    for name in dict.fromkeys(name for each in by_model.values() for name in each):
        span = np.hstack([each[name].quantiles for each in by_model.values() if name in each])
        for i, (model, each) in enumerate(by_model.items()):
            if name in each:
                yield fan_chart(f"{model}: {each[name].quantity}", each[name], span, i)


def fan_chart(title: str, fan: Fan, span: ArrayLike, number: int) -> Chart:
    """On a scale that holds the values in ``span``, in the colour of model ``number``."""
    return Chart(title, partial(_draw_fan, fan, drawable(span), colour(number)), height=2.5)


def _draw_fan(fan: Fan, span: Array, shade: str, axes: "Axes") -> None:
    time, lines = fan.time, drawable(fan.quantiles)
    for low, high, strength in zip(lines[:3], lines[:3:-1], (0.14, 0.2, 0.3), strict=True):
        axes.fill_between(time, low, high, color=shade, alpha=strength, lw=0)
    axes.plot(time, lines[3], color=shade)
    axes.update_datalim([(0, span.min()), (0, span.max())])
    logarithmic = fit_scale(axes, "y", [span])
    axes.autoscale_view()
    axes.set(xlim=(0, time[-1]))
    label_time(axes)
    label = "Rate" if fan.quantity.unit == "fraction" else "Value"
    label_axis(axes, "y", fan.quantity.unit, label + (", log scale" if logarithmic else ""))


def worst_scenarios(record: FullRecord) -> Iterator[Block]:
    """A table of outcomes, and charts of the series and of the first cash flow."""
    runs = record.evidence.runs
    worst = {name: run.worst for name, run in runs.items() if run.worst}
    if not (tail := next(iter(runs.values())).tail):
        return
    words = (
        f"For each model, the scenario whose {str(tail.quantity).lower()} is "
        f"{'highest' if tail.upper else 'lowest'}. It shows what can go wrong, and is no estimate: "
        "more scenarios would find a worse one."
    )
    if any(run.weighted for run in runs.values()):
        words += " A focused run seeks such scenarios, so this one is rarer than their count says."
    yield Text(words)
    yield _outcomes_table(record, worst)
    first = next(iter(worst.values()))
    charts = [[each.series.get(name) for each in worst.values()] for name in first.series_read]
    charts += [[each.flows.get(name) for each in worst.values()] for name in list(first.flows)[:1]]
    for found in charts:
        if len(lines := list(filter(None, found))) == len(runs):
            title, draw = f"Worst scenario: {lines[0].quantity}", partial(_draw_lines, lines)
            yield Chart(title, draw, legend=legend_of(worst), height=2.7)


def _outcomes_table(record: FullRecord, worst: Mapping[str, Worst]) -> Table:
    headline, capital = record.evidence.headline, record.evidence.capital
    rows = [["Scenario, as in outcomes.csv", *(each.label for each in worst.values())]]
    for name in sorted(next(iter(worst.values())).outcomes, key=lambda x: x != headline):
        values, quantity = [each.outcomes[name] for each in worst.values()], record.quantities[name]
        if any(values) or name == headline:
            label = str(quantity) + " needed" * (name == capital != headline)
            rows.append([label, *map(number_writer(quantity.unit, values), values)])
    command = "The option --ledger worst" if record.command else "Result.ledger"
    note = f"{amounts_in(record)} {command} gives every step of these scenarios."
    return Table("", ["", *worst], rows, note)


def _draw_lines(lines: list[Line], axes: "Axes") -> None:
    paths = [drawable(line.values) for line in lines]
    for i, (line, values) in enumerate(zip(lines, paths, strict=True)):
        axes.plot(line.time, values, color=colour(i))
    start, values = min(path[0] for path in paths), np.concatenate(paths)
    is_index, floor = lines[0].never_negative and start > 0, start / 10**_MOST_DECADES
    logarithmic = is_index and fit_scale(axes, "y", [values.clip(floor)])
    if logarithmic and values.min() < floor:
        axes.set_ylim(floor, 2 * values.max())
    label_time(axes)
    label_axis(axes, "y", lines[0].quantity.unit, "Log scale" if logarithmic else "")
