"""One scenario year by year, under each model of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stochalm._engine import Result
from stochalm._engine.blocks import prepare
from stochalm._report.document import Table
from stochalm._report.numbers import number_writer
from stochalm._studies import StudyResult
from stochalm._studies.files.loading import Study
from stochalm._studies.record.worst import worst_position
from stochalm._text import spreadsheet_text
from stochalm.models import Model
from stochalm.products import Product

WORST = "worst"


@dataclass(frozen=True)
class Ledger:
    """The product's columns, the first of which is time, for one scenario of one model."""

    model: str
    scenario: str
    columns: dict[str, list[float]]


def check_ledger_label(study: Study, scenario: str, count: int | None) -> None:
    """Refuse before a long run a scenario that no model will generate."""
    if scenario != WORST and all(isinstance(each.model, Model) for each in study.sources.values()):
        count = count or study.file.scenarios
        if not (scenario.isdecimal() and int(scenario) < count):
            raise _no_such(scenario, 0, count - 1)


def _no_such(scenario: str, first: object, last: object) -> ValueError:
    return ValueError(f"no scenario {scenario!r}: give one from {first} to {last}, or {WORST}")


def find_ledgers(answer: StudyResult, scenario: str) -> list[Ledger]:
    """``scenario`` is a label from outcomes.csv, or "worst" for the worst under each model."""
    ledgers = []
    for model, result in answer.results.items():
        position = _position(result, scenario)
        if position is None:
            continue
        found = result.product.ledger(prepare(result.product, result.scenario(position)))
        columns = {name: np.asarray(values, dtype=float).tolist() for name, values in found.items()}
        label = position if result.ids is None else result.ids[position]
        ledgers.append(Ledger(model, str(label), columns))
    if not ledgers:
        ids = range(len(result)) if result.ids is None else result.ids
        raise _no_such(scenario, ids[0], ids[-1])
    return ledgers


def _position(result: Result, scenario: str) -> int | None:
    if (
        result.ids is not None
        and (found := np.flatnonzero(result.ids.astype(str) == scenario)).size
    ):
        return int(found[0])
    if scenario == WORST:
        return worst_position(result)
    numbered = result.ids is None and scenario.isdecimal() and int(scenario) < len(result)
    return int(scenario) if numbered else None


def ledger_table(ledger: Ledger, product: Product) -> Table:
    """Time runs down the page, or across it if there are more items than years."""
    items = [
        [product.label(name), *map(number_writer(product.unit(name), values, digits=4), values)]
        for name, values in ledger.columns.items()
    ]
    lines = items if len(items) > len(items[0]) else [list(row) for row in zip(*items, strict=True)]
    note = "An amount is discounted only if its name says so."
    return Table(f"Scenario {ledger.scenario} under {ledger.model}", lines[0], lines[1:], note)


def ledger_csv(ledgers: Sequence[Ledger]) -> Iterator[str]:
    """The lines of one table for all the ledgers, with every digit. NaN is an empty cell."""
    names = list(dict.fromkeys(name for ledger in ledgers for name in ledger.columns))
    yield ",".join(map(spreadsheet_text, ["model", "scenario", *names])) + "\n"
    for ledger in ledgers:
        labels = [spreadsheet_text(ledger.model), spreadsheet_text(ledger.scenario)]
        for values in zip(*ledger.columns.values(), strict=True):
            cells = {n: repr(x) for n, x in zip(ledger.columns, values, strict=True) if x == x}
            yield ",".join([*labels, *(cells.get(name, "") for name in names)]) + "\n"
