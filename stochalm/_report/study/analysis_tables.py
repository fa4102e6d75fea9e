"""The tables of sweeps, attributions and parameter uncertainty, wherever they are shown."""

from collections.abc import Iterator

from stochalm._report.calibration_tables import calibration_tables
from stochalm._report.document import Block, Cell, Table, Text
from stochalm._report.numbers import estimate_cell, estimate_writer, interval, listed, number_writer
from stochalm._report.parameters import in_brief
from stochalm._studies import Attribution, StudyResult, Sweep, Uncertainty
from stochalm._studies.files.changes import changed
from stochalm._studies.files.fields import fields_of, other_forms
from stochalm.models import Model

_IN_S1 = (
    " Stable parameters are shown in S1. Each step holds the others fixed in the form in which the "
    "second model is written, so in S1 it may shift them a little too."
)


def analysis_blocks(answer: StudyResult) -> Iterator[Block]:
    """The calibration, sweeps, attributions and parameter uncertainties, without pictures."""
    file = answer._study.file
    yield from calibration_tables(answer.calibrations)
    for wanted, found in zip(file.sweep, answer.sweeps, strict=True):
        yield sweep_table(found, wanted.model)
        yield from sweep_remarks(answer, found, wanted.model)
    for ends, gap in zip(file.attribution, answer.attributions, strict=True):
        yield attribution_table(gap, ends.start, ends.end)
        yield from why_figures_differ(answer, gap, ends.end)
    for asked, ranges in zip(file.uncertainty, answer.uncertainties, strict=True):
        yield from uncertainty_blocks(ranges, asked.model)
        yield from why_figures_differ(answer, ranges, asked.model)


def why_figures_differ(
    answer: StudyResult, analysis: Sweep | Attribution | Uncertainty, model: str
) -> Iterator[Text]:
    """A sentence if the analysis gives a reported figure again, from another count of scenarios."""
    reported, count = answer.measures[model].get(analysis.measure), len(answer.results[model])
    if reported and count != analysis.scenarios:
        write = estimate_writer(analysis._quantity.unit, [reported])
        yield Text(
            f"The results give {write(reported.value)} ({interval(reported, write)}) for {model}, "
            f"from {count:,} scenarios. This analysis has {analysis.scenarios:,}, so its figure "
            "and its interval for simulation error differ from those."
        )


def sweep_remarks(answer: StudyResult, sweep: Sweep, name: str) -> Iterator[Text]:
    """The values in S1 of any axis that is in another form, and why figures may differ."""
    model = answer._study.sources[name].model
    forms = other_forms(model)
    for axis, values in sweep.axes.items():
        if isinstance(model, Model) and (form := forms.get(axis.rpartition(".")[0])):
            in_s1 = tuple(fields_of(changed(model, {axis: x}))[axis] for x in values)
            if in_s1 != values:
                yield Text(
                    f"The values of {axis} are in the {form} form, as {name} is written. In S1, "
                    f"with its other parameters unchanged, they are {listed(map(in_brief, in_s1))}."
                )
    product = {"product": answer._study.product}
    written = fields_of(model, as_written=True) | fields_of(product, as_written=True)
    if all(written.get(axis) in values for axis, values in sweep.axes.items()):
        yield from why_figures_differ(answer, sweep, name)


def under(model: str) -> str:
    """The words that name a model in a title, if it has a name."""
    return model and f", under {model}"


def sweep_title(sweep: Sweep, model: str = "") -> str:
    """The heading that a sweep's table and its chart share."""
    return f"{sweep._quantity}{under(model)}, by {listed(sweep.axes)}"


def sweep_table(sweep: Sweep, model: str = "") -> Table:
    """The first parameter runs down the page, and any second across it."""
    write = estimate_writer(sweep._quantity.unit, sweep.estimates.values())
    (down, downs), *rest = sweep.axes.items()
    note = f"{sweep.scenarios:,} scenarios at each point, all on the same random numbers."
    headers = [down, str(sweep._quantity)]
    columns: list[tuple[float, ...]] = [()]
    for across, values in rest:
        headers, columns = [down, *map(in_brief, values)], [(value,) for value in values]
        note = f"Across: {across}. {note}"
    rows: list[list[str | Cell]] = [
        [in_brief(x), *(estimate_cell(sweep.estimates[x, *y], write) for y in columns)]
        for x in downs
    ]
    return Table(sweep_title(sweep, model), headers, rows, note)


def attribution_table(gap: Attribution, start: str, end: str) -> Table:
    """A row a parameter, between the levels under the two models."""
    levels = [gap.start, *(step.estimate for step in gap.steps)]
    write = estimate_writer(gap._quantity.unit, levels)

    def signed(change: float) -> str:
        return ("+" if change > 0 else "") + write(change)

    rows: list[list[str | Cell]] = [[start, "", "", "", write(gap.start.value)]]
    rows += [
        [
            step.parameter,
            *map(in_brief, step._in_s1 or (step.before, step.after)),
            estimate_cell(step.change, signed),
            write(step.estimate.value),
        ]
        for step in gap.steps
    ]
    rows.append([end, "", "", signed(gap.end.value - gap.start.value), write(gap.end.value)])
    return Table(
        f"{gap._quantity}, from {start} to {end}",
        ["Step", "From", "To", "Change", "Level"],
        rows,
        f"{gap.scenarios:,} scenarios at each step, all on the same random numbers. "
        "Parameters interact, so another order would share out the gap differently."
        + _IN_S1
        * any(step._in_s1 for step in gap.steps),
    )


def uncertainty_blocks(ranges: Uncertainty, model: str = "") -> list[Block]:
    """The two intervals side by side, a sentence on their widths, and the parameters' ranges."""
    simulation, history = ranges.simulation_error, ranges.parameter_error
    write = number_writer(ranges._quantity.unit, [history.value, history.low, history.high])
    refits = f"{len(ranges.values):,} refits"
    blocks: list[Block] = [
        Table(
            f"{ranges._quantity}{under(model)}: {write(history.value)}",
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
    return [
        *blocks,
        Table(
            f"Parameters of {model or 'the model'}",
            ["Parameter", "Fitted", "95% range"],
            rows,
            note,
        ),
    ]
