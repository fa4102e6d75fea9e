"""The tables of sweeps, attributions and parameter uncertainty, wherever they are shown."""

from collections.abc import Iterator

from stochalm._measures import Estimate
from stochalm._report.calibration_tables import calibration_tables
from stochalm._report.document import Block, Cell, Table, Text
from stochalm._report.numbers import estimate_cell, estimate_writer, interval, listed, number_writer
from stochalm._studies.files.fields import in_brief
from stochalm._studies.record.format import (
    AnalysisEntry,
    AttributionEntry,
    Record,
    SweepEntry,
    UncertaintyEntry,
)

_IN_S1 = (
    " Stable parameters are shown in S1. Each step holds the others fixed in the form in which the "
    "second model is written, so in S1 it may shift them a little too."
)


def analysis_blocks(record: Record) -> Iterator[Block]:
    """The calibration, sweeps, attributions and parameter uncertainties, without pictures."""
    yield from calibration_tables(record.calibrations)
    for sweep in record.sweeps:
        yield sweep_table(sweep)
        yield from sweep_remarks(record, sweep)
    for gap in record.attributions:
        yield attribution_table(gap)
        yield from why_figures_differ(record, gap, gap.end)
    for ranges in record.uncertainties:
        yield from uncertainty_blocks(ranges)
        yield from why_figures_differ(record, ranges, ranges.model)


def why_figures_differ(record: Record, analysis: AnalysisEntry, model: str) -> Iterator[Text]:
    """A sentence if the analysis gives a reported figure again, from another count of scenarios."""
    reported, count = record.results[model].get(analysis.measure), record.models[model].scenarios
    if reported and count != analysis.scenarios:
        write = estimate_writer(analysis.quantity.unit, [reported])
        yield Text(
            f"The results give {write(reported.value)} ({interval(reported, write)}) for {model}, "
            f"from {count:,} scenarios. This analysis has {analysis.scenarios:,}, so its figure "
            "and its interval for simulation error differ from those."
        )


def sweep_remarks(record: Record, sweep: SweepEntry) -> Iterator[Text]:
    """The values in S1 of any axis that is in another form, and why figures may differ."""
    for axis, s1 in sweep.s1.items():
        yield Text(
            f"The values of {axis} are in the {s1.form} form, as {sweep.model} is written. In S1, "
            f"with its other parameters unchanged, they are {listed(map(in_brief, s1.values))}."
        )
    if sweep.includes_model:
        yield from why_figures_differ(record, sweep, sweep.model)


def _under(model: str) -> str:
    return model and f", under {model}"


def sweep_title(sweep: SweepEntry) -> str:
    """The heading that a sweep's table and its chart share."""
    return f"{sweep.quantity}{_under(sweep.model)}, by {listed(sweep.axes)}"


def sweep_table(sweep: SweepEntry) -> Table:
    """The first parameter runs down the page, and any second across it."""
    estimates = sweep.estimates
    write = estimate_writer(sweep.quantity.unit, estimates.values())
    (down, downs), *rest = sweep.axes.items()
    note = f"{sweep.scenarios:,} scenarios at each point, all on the same random numbers."
    headers = [down, str(sweep.quantity)]
    columns: list[tuple[float, ...]] = [()]
    for across, values in rest:
        headers, columns = [down, *map(in_brief, values)], [(value,) for value in values]
        note = f"Across: {across}. {note}"
    rows: list[list[str | Cell]] = [
        [in_brief(x), *(estimate_cell(estimates[x, *y], write) for y in columns)] for x in downs
    ]
    return Table(sweep_title(sweep), headers, rows, note)


def attribution_levels(gap: AttributionEntry) -> list[Estimate]:
    """The measure under the first model, and after each step."""
    return [gap.start_estimate, *(step.estimate for step in gap.steps)]


def attribution_table(gap: AttributionEntry) -> Table:
    """A row a parameter, between the levels under the two models."""
    levels = attribution_levels(gap)
    write, first, last = (
        estimate_writer(gap.quantity.unit, levels),
        levels[0].value,
        levels[-1].value,
    )

    def signed(change: float) -> str:
        return ("+" if change > 0 else "") + write(change)

    rows: list[list[str | Cell]] = [[gap.start, "", "", "", write(first)]]
    for step in gap.steps:
        move = step.s1 or step
        # A law or a process that moves whole is named by its kind.
        ends = (x.get("kind", x) if isinstance(x, dict) else x for x in (move.before, move.after))
        change = estimate_cell(step.change, signed)
        rows.append([step.parameter, *map(in_brief, ends), change, write(step.estimate.value)])
    rows.append([gap.end, "", "", signed(last - first), write(last)])
    return Table(
        f"{gap.quantity}, from {gap.start} to {gap.end}",
        ["Step", "From", "To", "Change", "Level"],
        rows,
        f"{gap.scenarios:,} scenarios at each step, all on the same random numbers. "
        "Parameters interact, so another order would share out the gap differently."
        + _IN_S1
        * any(step.s1 for step in gap.steps),
    )


def uncertainty_blocks(ranges: UncertaintyEntry) -> list[Block]:
    """The two intervals side by side, a sentence on their widths, and the parameters' ranges."""
    simulation, history = ranges.simulation_error, ranges.parameter_error
    write = number_writer(ranges.quantity.unit, [history.value, history.low, history.high])
    refits = f"{len(ranges.values):,} refits"
    blocks: list[Block] = [
        Table(
            f"{ranges.quantity}{_under(ranges.model)}: {write(history.value)}",
            ["Source of uncertainty", "95% range"],
            [
                [f"Simulation error ({ranges.scenarios:,} scenarios)", interval(simulation, write)],
                [f"Parameter uncertainty ({refits})", interval(history, write)],
            ],
            "The figure has two ranges because it has two errors: the scenarios are finite, and so "
            "is the history. Each refit is to a bootstrap sample of the history, and runs on the "
            "same random numbers. Neither range allows for the model itself being wrong.",
        )
    ]
    noise, spread = (each.high - each.low for each in (simulation, history))
    if 0 < 1.5 * noise < spread < float("inf"):
        blocks.append(
            Text(
                f"The range from the parameters is {spread / noise:,.1f} times as wide as that "
                "from simulation. More scenarios would not narrow it."
            )
        )
    rows = [
        [name, write(estimate.value), interval(estimate, write)]
        for name, estimate in ranges.parameters.items()
        for write in [number_writer("amount", [estimate.value, estimate.low, estimate.high])]
    ]
    note = "The ranges are those of the refits. They need not agree with standard errors."
    title = f"Parameters of {ranges.model or 'the model'}"
    return [*blocks, Table(title, ["Parameter", "Fitted", "95% range"], rows, note)]
