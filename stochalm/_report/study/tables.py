"""The tables of a study, for the terminal and the page alike."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

from stochalm._engine import Result
from stochalm._measures import Estimate
from stochalm._report.document import Cell, Table
from stochalm._report.numbers import estimate_cell, estimate_writer, listed, number_writer
from stochalm._studies import StudyResult
from stochalm._studies.analyses.results import Measures
from stochalm._support import Quantity
from stochalm._tables import counted

_INTERVALS = "Ranges are 95% intervals for simulation error."


def basis(valuation_date: date | None, currency: str | None) -> list[str]:
    """Phrases for whichever of the two is known."""
    valued = [f"valued at {valuation_date.day} {valuation_date:%B %Y}"] if valuation_date else []
    return [*valued, f"amounts in {currency}"] if currency else valued


def amounts_in(answer: StudyResult) -> str:
    """A sentence on the currency."""
    currency = answer._study.file.currency
    return f"Amounts are in {currency or 'the units of the book'}."


def scope(answer: StudyResult) -> str:
    """The date and currency, how many scenarios, and from which seed."""
    file = answer._study.file
    words = "; ".join([*basis(file.valuation_date, file.currency), _scenarios(answer)])
    return words[0].upper() + words[1:]


def _scenarios(answer: StudyResult) -> str:
    counts = {name: len(result) for name, result in answer.results.items()}
    if len(distinct := set(counts.values())) == 1:
        words = counted(distinct.pop(), "scenario") + (" for each model" if len(counts) > 1 else "")
    else:
        words = "scenarios: " + listed(f"{count:,} for {name}" for name, count in counts.items())
    seeds = {name: run.seed for name, run in answer.results.items() if run.seed is not None}
    if len(set(seeds.values())) > 1:
        return f"{words}; seeds " + listed(f"{seed} for {name}" for name, seed in seeds.items())
    return f"{words}; seed {answer.seed}" if seeds else words


def key_table(answer: StudyResult) -> Table:
    """A row a model, with the few figures that matter most."""
    quantities = answer._quantities
    columns = [
        _row(str(quantities[name]), quantities[name].unit, _across(answer.measures, name))
        for name in answer._key_measures
    ]
    rows = zip(answer.measures, *(column[1:] for column in columns), strict=True)
    headers = ["Model", *(str(quantities[name]) for name in answer._key_measures)]
    note = "Each figure has its 95% interval for simulation error."
    return Table("Key figures", headers, [list(row) for row in rows], note)


def models_table(answer: StudyResult, note: str = "") -> Table:
    """Each model in words."""
    origins = [[name, source.origin] for name, source in answer._study.sources.items()]
    return Table("", ["Model", "What it is"], origins, note, text_columns=2)


def measures_table(title: str, measures: Measures, quantities: Mapping[str, Quantity]) -> Table:
    """Every measure under every model."""
    rows = [
        _row(str(each), each.unit, _across(measures, name)) for name, each in quantities.items()
    ]
    return Table(title, ["Measure", *measures], rows, _INTERVALS)


def money_tables(answer: StudyResult) -> list[Table]:
    """In money, the measures that are shares of an amount, if there are any."""
    rows = []
    for name, quantity in answer._quantities.items():
        if quantity.money:
            wholes = [run.product.money(name) or math.nan for run in answer.results.values()]
            scaled = [
                Estimate(whole * e.value, whole * e.low, whole * e.high)
                for whole, e in zip(wholes, _across(answer.measures, name), strict=True)
            ]
            rows.append(_row(str(quantity), "amount", scaled))
    note = f"The same figures and intervals as above. {amounts_in(answer)}"
    return [Table("In money", ["Measure", *answer.measures], rows, note)] if rows else []


def _across(measures: Measures, name: str) -> list[Estimate]:
    return [figures[name] for figures in measures.values()]


def _row(label: str, unit: str, estimates: Sequence[Estimate]) -> list[str | Cell]:
    write = estimate_writer(unit, estimates)
    return [label, *(estimate_cell(estimate, write) for estimate in estimates)]


def focus_tables(results: Mapping[str, Result]) -> list[Table]:
    """What importance sampling achieved under each model, if any run was focused."""
    rows = [
        [
            name,
            f"{result.focus:g}",
            f"{focusing.effective_scenarios:,.0f}",
            number_writer("amount", [focusing.gain], digits=2)(focusing.gain),
        ]
        for name, result in results.items()
        if (focusing := result.focusing())
    ]
    headers = ["Model", "Ruin probability aimed at", "Effective scenarios", "Gain"]
    note = (
        "The scenarios are weighted. At the probability aimed at, plain sampling would need the "
        "gain times as many for the same precision. Figures away from the tail are about as "
        "precise as from the effective number."
    )
    return [Table("Importance sampling", headers, rows, note)] if rows else []
