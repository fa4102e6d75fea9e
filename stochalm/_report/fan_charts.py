"""Fan charts: the spread of each model's scenarios through time."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stochalm._curves import rate_maturities
from stochalm._engine import Result
from stochalm._engine.blocks import block_streams, generate, prepare
from stochalm._report.axes import drawable, fit_scale, label_axis
from stochalm._report.blocks import Chart
from stochalm._report.charts import chart, colour
from stochalm._scenarios import Scenarios, gather
from stochalm._support import Array
from stochalm.models import Model
from stochalm.models._streams import BLOCK_SIZE
from stochalm.products import Product

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
EXPLANATION = (
    "The line is the median at each date. The bands hold the middle 50%, 90% and 99% of the "
    f"scenarios, from up to the first {BLOCK_SIZE:,} of each model. Charts of one series share "
    "their scale."
)


def fan_charts(results: Mapping[str, Result], product: Product) -> Iterator[Chart]:
    """A chart a model of each series that the product names, or else of the longest yield."""
    samples = {model: _first_scenarios(result) for model, result in results.items()}
    shown = product.series or dict.fromkeys(_main_series(each) for each in samples.values())
    for name in shown:
        fans = {
            model: np.quantile(drawable(sample[name]), _LEVELS, axis=0)
            for model, sample in samples.items()
            if name in sample
        }
        span = np.array([[fan.min(), fan.max()] for fan in fans.values()])
        for i, model in enumerate(samples):
            if model in fans:
                draw = partial(_draw, samples[model].time, fans[model], span, name, colour(i))
                yield chart(f"{model}: {name.replace('_', ' ')}", draw, height=2.7)


def _main_series(scenarios: Scenarios) -> str:
    maturities = rate_maturities(scenarios.names)
    return list(maturities or scenarios.names)[-1 if maturities else 0]


def _first_scenarios(result: Result) -> Scenarios:
    product, count = result.product, min(len(result), BLOCK_SIZE)
    if isinstance(result.model, Model):
        streams = block_streams(result.seed or 0, count, 0)
        return prepare(product, generate(result.model, product.horizon(), streams))
    blocks: list[Scenarios] = []
    for block in result.model.blocks(count):
        blocks.append(prepare(product, block.select(slice(count - sum(map(len, blocks))))))
        if sum(map(len, blocks)) == count:
            break
    return gather(iter(blocks), count)


def _draw(time: Array, fan: Array, span: Array, name: str, shade: str, axes: "Axes") -> None:
    for low, high, strength in zip(fan[:3], fan[:3:-1], (0.14, 0.2, 0.3), strict=True):
        axes.fill_between(time, low, high, color=shade, alpha=strength, lw=0)
    axes.plot(time, fan[3], color=shade)
    axes.update_datalim([(0, span.min()), (0, span.max())])
    logarithmic = fit_scale(axes, "y", [span])
    axes.autoscale_view()
    axes.set(xlim=(0, time[-1]), xlabel="Year")
    is_rate = not {"rate", "yield"}.isdisjoint(name.split("_"))
    label_axis(axes, "y", "fraction" if is_rate else "amount", "Log scale" if logarithmic else "")
