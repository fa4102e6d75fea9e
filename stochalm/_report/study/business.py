"""The business in force, and what it is expected to pay."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from stochalm._report.charts import colour, drawable, label_axis, label_time, legend_of
from stochalm._report.document import Block, Cell, Chart, Table, Text
from stochalm._report.numbers import estimate_cell, estimate_writer, number_writer
from stochalm._report.study.tables import amounts_in
from stochalm._studies.record.evidence import Expected, ExpectedFlows, FullRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEDIANS = (
    "A median stands where the mean may not exist, because rare scenarios make the amount grow "
    "without limit. Medians do not add up."
)


def in_force(record: FullRecord) -> Iterator[Block]:
    """The product's totals, or else its own words; for each run if their products differ."""
    for name, product in record.evidence.products.items():
        groups = product.in_force
        if (name or not groups) and (words := product.description):
            yield Text(f"{name}: {words}" if name else words)
        if groups:
            items = list(next(iter(groups.values())))
            writers = [
                number_writer("amount", [g[item] for g in groups.values()]) for item in items
            ]
            rows = [
                [group, *(write(totals[item]) for item, write in zip(items, writers, strict=True))]
                for group, totals in groups.items()
            ]
            note = f"At the valuation date, and undiscounted. {amounts_in(record)}"
            yield Table(name, ["", *items], rows, note)


def cash_flows(record: FullRecord) -> Iterator[Block]:
    """A chart and a table of each flow, or the expected outcomes if there is nothing by date."""
    by_model = {name: run.flows for name, run in record.evidence.runs.items() if run.flows}
    if len(by_model) < len(record.models):
        yield Text("This product has no ledger on fixed dates, so only its outcomes can be shown.")
        yield _outcomes_table(record)
        return
    first = next(iter(by_model.values()))
    yield Text(f"{_method(record, by_model)} {amounts_in(record)}")
    items = [
        {model: flows.items[name] for model, flows in by_model.items()}
        for name in first.items
        if all(name in flows.items for flows in by_model.values())
    ]
    items = [item for item in items if any(any(each.values) for each in item.values())] or items[:1]
    for item in items:
        if not _is_alike(item):
            title, legend = str(next(iter(item.values())).quantity), legend_of(_headers(item))
            yield Chart(title, partial(_draw, item, first.time_name), legend=legend, height=2.5)
    yield from (_table(item, first.time_name) for item in items)


def _method(record: FullRecord, by_model: Mapping[str, ExpectedFlows]) -> str:
    count = max(flows.scenarios for flows in by_model.values())
    medians = not all(each.is_mean for flows in by_model.values() for each in flows.items.values())
    words = "Means, or medians where marked," if medians else "Means"
    if not next(iter(by_model.values())).from_ledger:
        words += " over each model's whole run, with 95% intervals for simulation error."
        if count < record.scenarios:
            words += f" Intervals and medians are estimated from its first {count:,} scenarios."
        return f"{words} {_MEDIANS}" if medians else words
    most = "up to " * any(flows.scenarios < count for flows in by_model.values())
    words += f" over {most}{count:,} equally likely scenarios of each model"
    focused = any(run.weighted for run in record.evidence.runs.values())
    words += ", drawn without the run's focus" * focused
    words += ", with 95% intervals for simulation error."
    if focused or any(x.scenarios < record.models[name].scenarios for name, x in by_model.items()):
        words += " The results above use other or more scenarios, so totals differ by that error."
    words += (
        " The items are the columns of the product's ledger, each at one date. They are "
        "discounted only if the product does so, which it should say in brackets."
    )
    return f"{words} {_MEDIANS}" if medians else words


def _headers(item: Mapping[str, Expected]) -> list[str]:
    return [model if each.is_mean else f"{model} (median)" for model, each in item.items()]


def _is_alike(item: Mapping[str, Expected]) -> bool:
    """Whether the item is certain, and so the same under every model."""
    first, *others = item.values()
    certain = all(figure.low == figure.high for figure in first.periods.values())
    return certain and all(each.periods == first.periods for each in others)


def _draw(item: Mapping[str, Expected], time_name: str, axes: "Axes") -> None:
    for i, each in enumerate(item.values()):
        style = "-" if each.is_mean else "--"
        marker = "o" if len(each.time) <= 40 else ""
        axes.plot(each.time, drawable(each.values), style, color=colour(i), marker=marker, ms=2.5)
    label_time(axes, time_name)
    label_axis(axes, "y", each.quantity.unit)


def _table(item: Mapping[str, Expected], time_name: str) -> Table:
    first = next(iter(item.values()))
    if _is_alike(item) and len(item) > 1:
        item = {"Every model": first}
    figures = [figure for each in item.values() for figure in each.periods.values()]
    write = estimate_writer(first.quantity.unit, figures)
    rows: list[list[str | Cell]] = []
    for period in dict.fromkeys(name for each in item.values() for name in each.periods):
        row = [each.periods.get(period) for each in item.values()]
        if any(figure and figure.value for figure in row):
            rows.append([period, *(estimate_cell(x, write) if x else "" for x in row)])
    notes = ["Periods with nothing to show are left out."] * (len(rows) < len(first.periods))
    notes += ["A row for several years is their total."] * any(" to " in str(r[0]) for r in rows)
    return Table(str(first.quantity), [time_name, *_headers(item)], rows, " ".join(notes))


def _outcomes_table(record: FullRecord) -> Table:
    by_model = [run.outcomes for run in record.evidence.runs.values()]
    rows: list[list[str | Cell]] = []
    for name in by_model[0]:
        figures = [outcomes[name] for outcomes in by_model]
        write = estimate_writer(record.quantities[name].unit, [figure for figure, _ in figures])
        cells = [(estimate_cell(figure, write), is_mean) for figure, is_mean in figures]
        marked = [c if is_mean else Cell(f"median {c.text}", c.detail) for c, is_mean in cells]
        rows.append([str(record.quantities[name]), *marked])
    note = f"Means over the whole run, with its weights if it has any. {amounts_in(record)}"
    if not all(is_mean for outcomes in by_model for _, is_mean in outcomes.values()):
        note += f" {_MEDIANS}"
    return Table("Expected outcomes", ["Outcome", *record.results], rows, note)
