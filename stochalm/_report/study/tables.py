"""The tables of a study, for the terminal and the page alike."""

import math
from collections.abc import Iterator, Mapping, Sequence

from stochalm._measures import Estimate
from stochalm._report.document import Cell, Table
from stochalm._report.numbers import estimate_cell, estimate_writer, listed, number_writer
from stochalm._studies.record.format import Record
from stochalm._support import Quantity
from stochalm._tables import counted

_Results = Mapping[str, Mapping[str, Estimate]]

_INTERVALS = "Ranges are 95% intervals for simulation error."


def amounts_in(record: Record) -> str:
    """A sentence on the currency."""
    return f"Amounts are in {record.currency or 'the units of the book'}."


def scope(record: Record) -> str:
    """The date and currency, how many scenarios, and from which seed."""
    phrases = [f"valued at {day.day} {day:%B %Y}"] if (day := record.valuation_date) else []
    phrases += [f"amounts in {record.currency}"] * bool(record.currency)
    words = "; ".join([*phrases, _scenarios(record)])
    return words[0].upper() + words[1:]


def _scenarios(record: Record) -> str:
    counts = {name: model.scenarios for name, model in record.models.items()}
    if len(distinct := set(counts.values())) == 1:
        words = counted(distinct.pop(), "scenario") + (" for each model" if len(counts) > 1 else "")
    else:
        words = "scenarios: " + listed(f"{count:,} for {name}" for name, count in counts.items())
    seeds = {name: model.seed for name, model in record.models.items() if model.seed is not None}
    if len(set(seeds.values())) > 1:
        return f"{words}; seeds " + listed(f"{seed} for {name}" for name, seed in seeds.items())
    return f"{words}; seed {record.seed}" if seeds else words


def key_table(record: Record) -> Table:
    """A row a model, with the few figures that matter most."""
    shown = {name: record.quantities[name] for name in record.key_measures}
    columns = [_row(each, across(record.results, name))[1:] for name, each in shown.items()]
    rows = list(zip(record.results, *columns, strict=True))
    note = "Each figure has its 95% interval for simulation error."
    return Table("Key figures", ["Model", *map(str, shown.values())], rows, note)


def models_table(record: Record, note: str = "") -> Table:
    """Each model in words."""
    origins = [[name, model.origin] for name, model in record.models.items()]
    return Table("", ["Model", "What it is"], origins, note, text_columns=2)


def measures_table(title: str, results: _Results, quantities: Mapping[str, Quantity]) -> Table:
    """Every measure under every model."""
    rows = [_row(quantities[name], across(results, name)) for name in next(iter(results.values()))]
    return Table(title, ["Measure", *results], rows, _INTERVALS)


def money_tables(record: Record) -> list[Table]:
    """In money, the measures that are shares of an amount, if there are any."""
    rows = []
    for name in next(iter(record.models.values())).money:
        wholes = [model.money.get(name, math.nan) for model in record.models.values()]
        scaled = [
            Estimate(whole * e.value, whole * e.low, whole * e.high)
            for whole, e in zip(wholes, across(record.results, name), strict=True)
        ]
        rows.append(_row(Quantity(str(record.quantities[name])), scaled))
    note = f"The same figures and intervals as above. {amounts_in(record)}"
    return [Table("In money", ["Measure", *record.results], rows, note)] if rows else []


def across(results: _Results, measure: str) -> list[Estimate]:
    """One measure under each model."""
    return [figures[measure] for figures in results.values()]


def _row(quantity: Quantity, estimates: Sequence[Estimate]) -> list[str | Cell]:
    write = estimate_writer(quantity.unit, estimates)
    return [str(quantity), *(estimate_cell(estimate, write) for estimate in estimates)]


def focus_tables(focusing: Mapping[str, Mapping[str, float] | None]) -> list[Table]:
    """What importance sampling achieved under each model, if any run was focused."""
    rows = []
    for name, found in focusing.items():
        if found:
            gain = number_writer("amount", [found["gain"]], digits=2)(found["gain"])
            rows.append(
                [name, f"{found['probability']:g}", f"{found['effective_scenarios']:,.0f}", gain]
            )
    headers = ["Model", "Ruin probability aimed at", "Effective scenarios", "Gain"]
    note = (
        "The scenarios are weighted. At the probability aimed at, plain sampling would need the "
        "gain times as many for the same precision. Figures away from the tail are about as "
        "precise as from the effective number."
    )
    return [Table("Importance sampling", headers, rows, note)] if rows else []


def ledger_tables(record: Record) -> Iterator[Table]:
    """Time runs down the page, or across it if there are more items than years."""
    for ledger in record.ledgers:
        items = [
            [str(quantity), *map(number_writer(quantity.unit, values, digits=4), values)]
            for name, values in ledger.columns.items()
            for quantity in [record.quantities[name]]
        ]
        lines = items if len(items) > len(items[0]) else list(zip(*items, strict=True))
        note = "An amount is discounted only if its name says so."
        yield Table(f"Scenario {ledger.scenario} under {ledger.model}", lines[0], lines[1:], note)
