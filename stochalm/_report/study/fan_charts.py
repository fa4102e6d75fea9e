"""Fan charts: the spread of each model's scenarios through time."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stochalm._engine import Result
from stochalm._report.charts import colour, drawable, fit_scale, label_axis, label_time
from stochalm._report.document import Chart
from stochalm._studies.record.fans import Fan, fans
from stochalm._studies.record.plain_scenarios import MOST_SCENARIOS
from stochalm._support import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXPLANATION = (
    "The line is the median at each date, and the bands hold the middle 50%, 90% and 99% of the "
    f"scenarios (up to {MOST_SCENARIOS:,} equally likely ones). Charts of one series share "
    "their scale."
)


def fan_charts(results: Mapping[str, Result]) -> Iterator[Chart]:
    """A chart a model of each series that the product names, or else of the longest yield."""
    by_model = {model: fans(result) for model, result in results.items()}
    for name in dict.fromkeys(name for each in by_model.values() for name in each):
        span = np.hstack([each[name].quantiles for each in by_model.values() if name in each])
        for i, (model, each) in enumerate(by_model.items()):
            if name in each:
                yield fan_chart(f"{model}: {each[name].quantity}", each[name], span, i)


def fan_chart(title: str, fan: Fan, span: Array, number: int) -> Chart:
    """On a scale that holds the values in ``span``, in the colour of model ``number``."""
    return Chart(title, partial(_draw, fan, drawable(span), colour(number)), height=2.5)


def _draw(fan: Fan, span: Array, shade: str, axes: "Axes") -> None:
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
