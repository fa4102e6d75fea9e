"""Charts of fits: data beside fitted laws, and models ranked by AIC and by their tails."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from stablecore.diagnostics import plot_laws
from stochalm._fits.comparison import Comparison
from stochalm._fits.law_curves import Laws
from stochalm._report.charts import colour, label_axis, literal
from stochalm._report.document import Chart
from stochalm._report.fit_tables import model_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind: TypeAlias = Literal["density", "qq", "lower-tail", "upper-tail"]

_DATA, _BARS = "#333333", "#c5ccd6"
_TAIL = (
    "The chance of a value this far {} the median, or further. On these log scales a power tail "
    "is straight; a stable one has slope minus alpha."
)
# For each kind of chart: its title, the colour of its data if they have one, and its caption.
_KINDS: dict[Kind, tuple[str, str, str]] = {
    "density": (
        "Density",
        _BARS,
        "The body of the data. The most extreme values lie outside the frame.",
    ),
    "qq": (
        "Q-Q plot",
        "",
        "A law that fits follows the diagonal. Where its points are steeper, the data have the "
        "heavier tail; where flatter, the law has. Quantiles far beyond the data lie outside the "
        "frame.",
    ),
    "lower-tail": ("Lower tail", _DATA, _TAIL.format("below")),
    "upper-tail": ("Upper tail", _DATA, _TAIL.format("above")),
}


def fit_charts(values: ArrayLike, laws: Laws, name: str) -> dict[str, Chart]:
    """Each kind of chart of ``values`` beside their law, its rival and the normal law.

    ``name`` describes the values on the axes, and so says whether they are logs.
    """
    drawn = {label: law for label, law in laws.items() if law is not None}
    colours = {label: colour(2 * i) for i, label in enumerate(laws) if label in drawn}
    colours["Normal"] = colour(1)

    def draw(kind: Kind, axes: "Axes") -> None:
        axes.set_prop_cycle(color=list(colours.values()))
        if inside := plot_laws(values, drawn, kind=kind, ax=axes).get_legend():
            inside.remove()  # The chart sets out its own.
        label = literal(name if len(name) <= 50 else name[:47] + "...")
        axes.set_xlabel(label if kind == "density" else f"{axes.get_xlabel()}\n{label}")

    charts: dict[str, Chart] = {}
    for kind, (title, data, caption) in _KINDS.items():
        legend = [*[("Data", data)] * bool(data), *colours.items()]
        charts[kind] = Chart(title, partial(draw, kind), caption, legend)
    return charts


def ranking_chart(comparison: Comparison) -> Chart:
    """A bar for each model, best at the top."""
    return Chart(
        "AIC above the best",
        partial(_draw_ranking, comparison),
        caption="Shorter is better. A gap under 2 says little, and one over 10 a lot.",
        legend=[("Changing volatility", colour(0)), ("Independent values", colour(1))],
        wide=True,
        height=_height(comparison),
    )


def tail_charts(comparison: Comparison) -> list[Chart]:
    """For each horizon, the lowest quantiles of every model's return."""
    levels: dict[int, list[float]] = {}
    for years, probability in comparison.models[0].tails:
        if probability < 0.5:
            levels.setdefault(years, []).append(probability)
    return [
        Chart(
            f"A bad {'year' if years == 1 else f'{years} years'}",
            partial(_draw_tails, comparison, years, shades),
            caption="The simple return over the whole period, not in logs. Best fit first.",
            legend=[(f"1 in {1 / probability:g}", shade) for probability, shade in shades.items()],
            height=_height(comparison),
        )
        for years, chances in levels.items()
        for shades in [{p: colour(2 + i) for i, p in enumerate(chances)}]
    ]


def _height(comparison: Comparison) -> float:
    return 0.9 + 0.25 * len(comparison.models)


def _name_rows(comparison: Comparison, axes: "Axes") -> None:
    names = [literal(model_name(row)) for row in comparison.models]
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)


def _draw_ranking(comparison: Comparison, axes: "Axes") -> None:
    rows = comparison.models
    gaps = [row.aic - rows[0].aic for row in rows]
    shades = [colour(row.process == "independent") for row in rows]
    bars = axes.barh(range(len(rows)), gaps, height=0.6, color=shades)
    axes.bar_label(bars, ["best", *(f"{gap:z,.1f}" for gap in gaps[1:])], padding=3)
    axes.margins(x=0.1)
    axes.grid(False, axis="y")
    axes.set_xlabel("AIC above the best")
    _name_rows(comparison, axes)


def _draw_tails(
    comparison: Comparison, years: int, shades: Mapping[float, str], axes: "Axes"
) -> None:
    for probability, shade in shades.items():
        returns = np.array([row.tails[years, probability].value for row in comparison.models])
        axes.plot(returns, range(returns.size), "o", color=shade, markersize=5)
    axes.axvline(0, color=_DATA, linewidth=0.7)
    axes.locator_params(axis="x", nbins=4)
    label_axis(axes, "x", "fraction", "Return")
    _name_rows(comparison, axes)
