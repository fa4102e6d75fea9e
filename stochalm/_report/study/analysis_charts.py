"""Charts of what drives the answer: heat maps, waterfalls and the spread of refits."""

from typing import TYPE_CHECKING

import numpy as np

from stochalm._report.charts import colour, drawable, label_axis, literal
from stochalm._report.document import Chart
from stochalm._report.numbers import estimate_writer, interval
from stochalm._report.study.analysis_tables import attribution_levels, sweep_title
from stochalm._studies.files.fields import in_brief
from stochalm._studies.record.format import AttributionEntry, SweepEntry, UncertaintyEntry

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A heat map up to this size has room for each figure and its interval.
_MOST_COLUMNS, _MOST_ROWS = 7, 12
_LEVEL_COLOUR = "#5b6673"


def holds_figures(sweep: SweepEntry) -> bool:
    """Whether the heat map shows all that the table would."""
    *rows, columns = map(len, sweep.axes.values())
    return columns <= _MOST_COLUMNS and all(count <= _MOST_ROWS for count in rows)


def heat_map(sweep: SweepEntry) -> Chart:
    """The first of two parameters runs down the map. A single one makes a strip."""
    *rest, (across, columns) = sweep.axes.items()
    down, rows = rest[0] if rest else ("", ())
    unit, estimates = sweep.quantity.unit, list(sweep.estimates.values())
    values = np.reshape([estimate.value for estimate in estimates], (-1, len(columns)))
    write = estimate_writer(unit, estimates)
    finite = values[np.isfinite(values)]
    least, most = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    shades = drawable(np.nan_to_num(values, nan=least, neginf=least, posinf=most))
    dark = least + 0.55 * (most - least) if most > least else np.inf

    def draw(axes: "Axes") -> None:
        from matplotlib import ticker

        mesh = axes.pcolormesh(shades, cmap="Blues", ec="white", lw=0.8)
        if holds_figures(sweep):
            for (row, column), estimate in zip(np.ndindex(values.shape), estimates, strict=True):
                ink = "white" if estimate.value > dark else "#1c2733"
                x, y = column + 0.5, row + 0.5
                axes.text(x, y, write(estimate.value), ha="center", va="bottom", c=ink, size=10.5)
                axes.text(
                    x, y + 0.1, interval(estimate, write), ha="center", va="top", c=ink, size=7.5
                )
        else:
            scale = ticker.FuncFormatter(lambda value, _: write(value))
            axes.figure.colorbar(mesh, ax=axes, format=scale)
        for axis, name, marks in ((axes.xaxis, across, columns), (axes.yaxis, down, rows)):
            every = 1 + len(marks) // 16
            axis.set_ticks(np.arange(len(marks))[::every] + 0.5, [*map(in_brief, marks[::every])])
            axis.set_label_text(name)
        axes.invert_yaxis()
        axes.grid(visible=False)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)

    return Chart(
        sweep_title(sweep),
        draw,
        caption=f"Darker is higher. Each cell has {sweep.scenarios:,} scenarios on the same random "
        "numbers, and a 95% interval for simulation error.",
        wide=True,
        height=0.6 + 0.52 * min(len(values), _MOST_ROWS),
    )


def waterfall(gap: AttributionEntry) -> Chart:
    """The two models as bars from zero, with each step as a bar from the level before it."""
    levels = drawable(np.nan_to_num([each.value for each in attribution_levels(gap)]))
    labels = [gap.start, *(step.parameter for step in gap.steps), gap.end]

    def draw(axes: "Axes") -> None:
        changes = np.diff(levels)
        axes.barh([0, len(levels)], levels[[0, -1]], 0.65, color=_LEVEL_COLOUR)
        shades = [colour(1) if change > 0 else colour(0) for change in changes]
        axes.barh(range(1, len(levels)), changes, 0.65, left=levels[:-1], color=shades)
        steps = np.arange(len(levels))
        axes.vlines(levels, steps - 0.32, steps + 1.32, color=_LEVEL_COLOUR, lw=0.7)
        axes.use_sticky_edges = False
        axes.margins(x=0.01)
        axes.set_yticks(range(len(labels)), [literal(label[:40]) for label in labels])
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        label_axis(axes, "x", gap.quantity.unit, str(gap.quantity))

    return Chart(
        f"From {gap.start} to {gap.end}, one parameter at a time",
        draw,
        legend=[("Raises it", colour(1)), ("Lowers it", colour(0))],
        wide=True,
        height=0.7 + 0.3 * len(labels),
    )


def refit_histogram(ranges: UncertaintyEntry) -> Chart:
    """A histogram of the measure over the refits, under the two intervals."""
    values = np.array(ranges.values)
    values = drawable(values[np.isfinite(values)])

    def draw(axes: "Axes") -> None:
        counts, _, _ = axes.hist(values, bins=40, color="#b9c4d0", ec="white", lw=0.5)
        top = max(1.0, float(np.max(counts)))
        for i, error in enumerate((ranges.simulation_error, ranges.parameter_error)):
            y = top * (1.28 - 0.14 * i)
            axes.plot([error.low, error.high], [y, y], color=colour(i), lw=4, solid_capstyle="butt")
        axes.axvline(ranges.parameter_error.value, color="#1c2733", lw=0.8)
        axes.set_ylabel("Refits")
        label_axis(axes, "x", ranges.quantity.unit, str(ranges.quantity))

    return Chart(
        f"How sure is the answer{ranges.model and f' under {ranges.model}'}?",
        draw,
        caption="The bars count refits to bootstrap samples of the history. The thin line is the "
        "figure from the history itself.",
        legend=[("Simulation error", colour(0)), ("Parameter uncertainty", colour(1))],
        wide=True,
        height=2.6,
    )
