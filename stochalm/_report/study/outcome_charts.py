"""Charts of a study's results: the comparison, the tail, and ruin against capital."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from stochalm._report.charts import (
    colour,
    drawable,
    fit_scale,
    label_axis,
    legend_of,
    literal,
    signed_log_scale,
)
from stochalm._report.document import Chart
from stochalm._report.numbers import estimate_writer
from stochalm._report.study.tables import across
from stochalm._studies.record.evidence import FullRecord, Tail
from stochalm._studies.record.format import Record
from stochalm.products._measure_names import split_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_COMPARED = 4


def comparison_chart(record: Record, measure: str | None = None) -> Chart:
    """Bars under each model for ``measure``, or else for the leading one at each of its levels."""
    measures, quantities, lead = record.results, record.quantities, record.key_measures[0]
    stem, unit = split_level(lead)[0], quantities[lead].unit
    alike = [x for x in record.measures if (split_level(x)[0], quantities[x].unit) == (stem, unit)]
    names = alike[:_MOST_COMPARED] if measure is None else [measure]
    unit, thickness = quantities[names[0]].unit, 0.8 / len(measures)

    def draw(axes: "Axes") -> None:
        writers = [estimate_writer(unit, across(record.results, name)) for name in names]
        for i, row in enumerate(measures.values()):
            for j, estimate in enumerate(row[name] for name in names):
                y = j - 0.4 + (i + 0.5) * thickness
                value, low, high = (
                    float(drawable(x)) if np.isfinite(x) else None
                    for x in (estimate.value, estimate.low, estimate.high)
                )
                axes.barh(y, value or 0, 0.88 * thickness, color=colour(i))
                if low is not None and high is not None:
                    axes.plot([low, high], [y, y], color="#1c2733", lw=1, marker="|", ms=5)
                axes.annotate(
                    writers[j](estimate.value),
                    (max(high or 0, value or 0, 0), y),
                    (5, 0),
                    textcoords="offset points",
                    va="center",
                )
        axes.set_yticks(
            range(len(names)),
            [literal(str(quantities[name]).replace(" (", "\n(")) for name in names],
        )
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.margins(x=0.1)
        axes.grid(axis="y", visible=False)
        label_axis(axes, "x", unit)

    return Chart(
        "The models compared",
        draw,
        caption="The black lines are 95% intervals for simulation error.",
        legend=legend_of(measures),
        wide=True,
        height=min(12, 0.6 + len(names) * (0.14 + 0.17 * len(measures))),
    )


def tail_chart(tails: Mapping[str, Tail]) -> Chart:
    """The headline outcome against how rarely it is reached."""
    first = next(iter(tails.values()))
    curves = [(tail.scenarios, drawable(tail.values)) for tail in tails.values()]

    def draw(axes: "Axes") -> None:
        for i, (periods, values) in enumerate(curves):
            axes.plot(
                periods, values, color=colour(i), marker="o" if np.unique(values).size < 10 else ""
            )
        axes.set_xscale("log")
        values = np.concatenate([values for _, values in curves])
        sizes = np.abs(values[values != 0])
        if sizes.size and values.min() >= 0:
            axes.set_yscale("log", nonpositive="mask")
            axes.set_ylim(max(sizes.min(), sizes.max() / 1e3) / 1.3, sizes.max() * 1.3)
        elif sizes.size:
            signed_log_scale(axes, values)
        label_axis(axes, "x", "amount", "Once in this many scenarios")
        label_axis(axes, "y", first.quantity.unit, str(first.quantity))

    return Chart(
        f"{first.name} in the worst scenarios",
        draw,
        caption="The value that one scenario in so many reaches or "
        f"{'exceeds' if first.upper else 'falls below'}. Both scales are logarithmic, "
        "away from zero.",
        legend=legend_of(filter(None, tails)),
    )


def ruin_chart(record: FullRecord) -> Chart:
    """Ruin probability against capital, with its interval as a band."""
    evidence = record.evidence
    quantity, basis = record.quantities[evidence.capital], evidence.capital_basis
    curves = [
        np.reshape([(x, e.value, e.low, e.high) for x, e in run.ruin or () if e.value > 0], (-1, 4))
        for run in evidence.runs.values()
    ]
    # An outcome such as a claim is not itself a name for capital; a separate outcome is.
    separate = evidence.capital != evidence.headline
    capital_name = str(quantity).lower() if separate else "capital"

    def draw(axes: "Axes") -> None:
        for i, curve in enumerate(curves):
            capital, value, low, high = drawable(curve).T
            axes.fill_between(capital, low, high, color=colour(i), alpha=0.2, lw=0)
            axes.plot(capital, value, color=colour(i), marker="o" if len(curve) < 10 else "")
        if any(curve.size for curve in curves):
            axes.set_yscale("log")
            fit_scale(axes, "x", [curve[:, 0] for curve in curves])
        else:
            words = "Too few scenarios differ to draw a curve"
            axes.text(0.5, 0.5, words, ha="center", transform=axes.transAxes)
        title = capital_name.capitalize() + ("" if separate or not basis else f" ({basis})")
        label_axis(axes, "x", quantity.unit, title)
        label_axis(axes, "y", "fraction", "Ruin probability")

    return Chart(
        f"Ruin probability against {capital_name}",
        draw,
        caption=f"The chance of ruin with each amount of {capital_name}. Bands are 95% intervals.",
        legend=legend_of(evidence.runs),
    )
