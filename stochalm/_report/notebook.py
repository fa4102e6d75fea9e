"""What a notebook shows: the report's tables and charts, for one object at a time."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from stochalm._engine import Result
from stochalm._fits.comparison import Comparison
from stochalm._fits.law_curves import form_of
from stochalm._fits.series import SeriesFit
from stochalm._report.charts import plot_chart
from stochalm._report.document import Block, Chart, Notice, Table, Text
from stochalm._report.fit_charts import ranking_chart
from stochalm._report.fit_tables import comparison_tables, estimation_table, model_name
from stochalm._report.numbers import number_writer
from stochalm._report.page import render_fragment
from stochalm._report.series_fit.page import shocks_charts, values_charts
from stochalm._report.series_fit.wording import summary
from stochalm._report.study import analysis_charts, analysis_tables, outcome_charts, tables
from stochalm._report.study.scenario_charts import fan_chart
from stochalm._scenarios import Scenarios
from stochalm._studies.analyses.attributions import Attribution
from stochalm._studies.analyses.results import StudyResult, reported_measures
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.trials import shown_as
from stochalm._studies.analyses.uncertainty import Uncertainty
from stochalm._studies.files.refusals import unknown
from stochalm._studies.record.evidence import MOST_SCENARIOS
from stochalm._studies.record.format import AttributionEntry, Record, SweepEntry, UncertaintyEntry
from stochalm._studies.record.gathering import fan_of, main_series, tail_of
from stochalm._studies.record.making import record_of
from stochalm._support.reliability import recorded
from stochalm._tables import counted
from stochalm.processes import Estimation
from stochalm.processes._facts import fit_facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = (0.005, 0.05, 0.5, 0.95, 0.995)


def html(shown: object) -> str | None:
    """The tables of a result, a study, an analysis, a fit or scenarios."""
    return render_fragment(list(_blocks(shown)))


def plot(shown: object, axes: "Axes | None", choice: str | None) -> "Axes":
    """Its chart. ``choice`` names a study's measure, a series of scenarios or a kind of chart."""
    return plot_chart(_chart(shown, choice), axes)


def _chart(shown: object, choice: str | None) -> Chart:
    match shown:
        case SeriesFit() | Estimation():
            charts = values_charts(shown) if isinstance(shown, SeriesFit) else shocks_charts(shown)
            if choice not in charts:
                raise ValueError(f"kind must be one of {', '.join(charts)}, not {choice!r}")
            return charts[choice]
        case Comparison():
            return ranking_chart(shown)
        case Result():
            return outcome_charts.tail_chart({"": tail_of(shown)})
        case StudyResult():
            return _chart(record_of(shown), choice)
        case Record():
            if choice is not None and choice not in shown.measures:
                raise ValueError(unknown("measure", choice, shown.measures))
            return outcome_charts.comparison_chart(shown, choice)
        case Sweep():
            return analysis_charts.heat_map(SweepEntry.of(shown))
        case Attribution():
            return analysis_charts.waterfall(AttributionEntry.of(shown))
        case Uncertainty():
            return analysis_charts.refit_histogram(UncertaintyEntry.of(shown))
        case Scenarios():
            if choice is not None and choice not in shown:
                raise ValueError(unknown("series", choice, shown.names))
            name = choice or main_series(shown)
            fan = fan_of(shown, name, shown[name])
            title = f"{fan.quantity}: the median, and the middle 50%, 90% and 99%"
            return fan_chart(title, fan, fan.quantiles, 0)
    raise TypeError(f"there is no chart of a {type(shown).__name__}")


def _blocks(shown: object) -> Iterator[Block]:
    match shown:
        case SeriesFit():
            yield from summary(shown, intervals=True)
            yield from map(Notice, [*shown.notes, *shown.warnings])
        case Estimation():
            title = f"{model_name(shown)}: the fit to {shown.observations:,} values"
            yield estimation_table(shown, title, form_of(fit_facts(shown).law))
        case Comparison():
            yield Text(shown.verdict, "finding")
            yield from comparison_tables(shown)
            yield from map(Text, shown.notes)
        case Result():
            yield from _result(shown)
        case StudyResult():
            yield from _blocks(record_of(shown))
        case Record():
            yield Text(f"{shown.title}. {tables.scope(shown)}.")
            yield from map(Notice, shown.warnings)
            yield tables.key_table(shown)
            yield tables.measures_table("All measures", shown.results, shown.quantities)
            yield from tables.focus_tables(shown.focusing)
            yield from analysis_tables.analysis_blocks(shown)
        case Sweep():
            yield analysis_tables.sweep_table(SweepEntry.of(shown))
        case Attribution():
            yield analysis_tables.attribution_table(AttributionEntry.of(shown))
        case Uncertainty():
            yield from analysis_tables.uncertainty_blocks(UncertaintyEntry.of(shown))
        case Scenarios():
            yield _scenarios(shown)


def _result(result: Result) -> Iterator[Block]:
    with recorded() as caught:
        measures = reported_measures(result, None)
    name = type(result.model).__name__
    yield tables.measures_table(
        f"{type(result.product).__name__} over {counted(len(result), 'scenario')}",
        {name: measures},
        {each: shown_as(result.product, each) for each in measures},
    )
    if focusing := result.focusing():
        yield from tables.focus_tables({name: asdict(focusing)})
    yield from map(Notice, dict.fromkeys(str(warning.message) for warning in caught))


def _scenarios(scenarios: Scenarios) -> Table:
    """Showing them should be quick, so a large set is judged by its first scenarios."""
    first, years, rows = scenarios.select(slice(MOST_SCENARIOS)), scenarios.time[-1], []
    for name in first.names if len(first) else ():
        values, quantity = first[name], first.quantity(name)
        ends = np.quantile(values[:, -1], _LEVELS, method="inverted_cdf")
        figures = [float(np.median(values[:, 0])), *ends.tolist()]
        rows.append([name, *(number_writer(quantity.unit, [x])(x) for x in figures)])
    count = f", from the first {len(first):,} scenarios" * (len(first) < len(scenarios))
    return Table(
        f"{counted(len(scenarios), 'scenario')} over {years:g} years, in "
        f"{counted(scenarios.time.size - 1, 'step')}",
        ["Series", "Start", *(f"{100 * level:g}%" for level in _LEVELS)],
        rows,
        f"The median at the start, and quantiles at year {years:g}{count}.",
    )
