"""Charts in the page's style, drawn by matplotlib as inline SVG or on a user's axes.

Their scales and labels must show heavy tails.
"""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from stochalm._report.document import Chart
from stochalm._report.numbers import tick
from stochalm._support import Array, require_extra
from stochalm._text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Direction = Literal["x", "y"]

# Okabe and Ito's palette, which colour-blind readers can tell apart, less its pale yellow.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_INK = "#4a5563"
# matplotlib's margins overflow beyond this.
_LARGEST = 1e150
_STYLE = {
    "font.family": "sans-serif",
    "font.size": 9.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "stochalm",  # The same run gives the same page.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab2bd",
    "axes.labelcolor": _INK,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebef",
    "xtick.color": _INK,
    "ytick.color": _INK,
    "lines.linewidth": 1.6,
}


def colour(index: int) -> str:
    """The colour of the ``index``-th line of a chart."""
    return _COLOURS[index % len(_COLOURS)]


def legend_of(labels: Iterable[str]) -> list[tuple[str, str]]:
    """A legend in which ``labels`` take the colours in turn."""
    return [(label, colour(i)) for i, label in enumerate(labels)]


def literal(label: str) -> str:
    """``label`` as matplotlib must be given it so as not to read dollar signs as mathematics."""
    return label.replace("$", r"\$")


def as_svg(chart: Chart) -> str:
    """The picture for a page, which sets the title, legend and caption as text."""
    from matplotlib import style
    from matplotlib.figure import Figure

    buffer = io.StringIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(figsize=(9.4 if chart.wide else 4.6, chart.height), layout="constrained")
        chart.draw(figure.add_subplot())
        figure.savefig(buffer, format="svg")
    return _inline(buffer.getvalue())


def plot_chart(chart: Chart, axes: "Axes | None") -> "Axes":
    """The picture with its title and legend, on ``axes`` or else in a new pyplot figure."""
    require_extra("matplotlib", "report")
    from matplotlib.lines import Line2D

    if axes is None:
        from matplotlib import pyplot, style

        with style.context(_STYLE):
            size = (9.4 if chart.wide else 6.4, chart.height + 1)
            _, axes = pyplot.subplots(figsize=size, layout="constrained")
    chart.draw(axes)
    axes.set_title(literal(printable(chart.title)), loc="center", wrap=True)
    if chart.legend:
        axes.legend(
            [Line2D([], [], color=shade, lw=4) for _, shade in chart.legend],
            [literal(printable(label)) for label, _ in chart.legend],
        )
    return axes


def _inline(svg: str) -> str:
    """Drop what only a file needs, and the group names that would repeat from chart to chart."""
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r'<svg[^>]*(viewBox="[^"]*")[^>]*>', r'<svg \1 aria-hidden="true">', svg, count=1)
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r"\s*\n\s*", " ", svg)


def drawable(values: ArrayLike) -> Array:
    """``values`` held within the range that matplotlib can draw."""
    return np.asarray(values, dtype=float).clip(-_LARGEST, _LARGEST)


def label_axis(axes: "Axes", direction: _Direction, unit: str, title: str = "") -> None:
    """Ticks in percent or in short amounts. Call it after setting the scale."""
    from matplotlib import ticker

    axis = axes.xaxis if direction == "x" else axes.yaxis
    if axis.get_scale() == "log":
        decades = np.ptp(np.log10(axis.get_view_interval()))
        if decades < 2.5:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        elif decades > 5 and direction == "x":
            axis.set_major_locator(ticker.LogLocator(base=100))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: tick(unit, value)))
    axis.set_label_text(literal(title))


def label_time(axes: "Axes", title: str = "Year") -> None:
    """Ticks at round numbers along the horizontal axis."""
    axes.locator_params(axis="x", steps=[1, 2, 5, 10], integer=True)
    axes.set_xlabel(literal(title))


def fit_scale(axes: "Axes", direction: _Direction, values: Sequence[ArrayLike]) -> bool:
    """Use a log scale if ``values`` are positive and far apart, and say whether it was."""
    joined = drawable(np.concatenate([np.ravel(each) for each in values]))
    logarithmic = bool(joined.size and 0 < 15 * joined.min() < joined.max())
    if logarithmic:
        axes.set(**{f"{direction}scale": "log"})
    return logarithmic


def signed_log_scale(axes: "Axes", values: Array) -> None:
    """A vertical scale that is logarithmic on both sides of a linear stretch around zero."""
    logs = np.log10(np.abs(values[values != 0]))
    first, last = np.floor(np.quantile(logs, 0.25)), np.ceil(logs.max())
    axes.set_yscale("symlog", linthresh=10**first, linscale=max(1, (last - first) / 6))
    axes.autoscale(axis="y")
    limits = axes.get_ylim()
    powers = 10 ** np.arange(first, last + 1, 1 + (last - first) // 6)
    axes.set(yticks=[*-powers[::-1], 0, *powers], ylim=limits)
