"""One scenario year by year, under each model of a study."""

from collections.abc import Iterator, Sequence

import numpy as np

from stochalm._engine import Result
from stochalm._engine.blocks import prepare
from stochalm._studies.analyses.results import StudyResult
from stochalm._studies.files.loading import Study
from stochalm._studies.record.format import Ledger
from stochalm._studies.record.outcomes import spreadsheet_text
from stochalm.models import Model

WORST = "worst"


def check_ledger_label(study: Study, scenario: str, count: int | None) -> None:
    """Refuse before a long run a scenario that no model will generate."""
    if scenario != WORST and all(isinstance(each.model, Model) for each in study.sources.values()):
        count = count or study.file.scenarios
        if not (scenario.isdecimal() and int(scenario) < count):
            raise _no_such(scenario, 0, count - 1)


def _no_such(scenario: str, first: object, last: object) -> ValueError:
    return ValueError(f"no scenario {scenario!r}: give one from {first} to {last}, or {WORST}")


def find_ledgers(found: StudyResult, scenario: str) -> list[Ledger]:
    """``scenario`` is a label from outcomes.csv, or "worst" for the worst under each model."""
    ledgers = []
    for model, result in found.results.items():
        position = _position(result, scenario)
        if position is None:
            continue
        table = result.product.ledger(prepare(result.product, result.scenario(position)))
        columns = {name: np.asarray(values, dtype=float).tolist() for name, values in table.items()}
        ledgers.append(Ledger(model=model, scenario=label_at(result, position), columns=columns))
    if not ledgers:
        raise _no_such(scenario, label_at(result, 0), label_at(result, len(result) - 1))
    return ledgers


def label_at(result: Result, position: int) -> str:
    """A scenario's label in outcomes.csv."""
    return str(position if result.ids is None else result.ids[position])


def worst_position(result: Result) -> int:
    """That of the scenario with the worst headline outcome, counted from 0."""
    headline = result.outcomes[result.product.headline]
    return int(headline.argmax() if result.product.adverse_tail == "upper" else headline.argmin())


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


def ledger_csv(ledgers: Sequence[Ledger]) -> Iterator[str]:
    """The lines of one table for all the ledgers, with every digit. NaN is an empty cell."""
    names = list(dict.fromkeys(name for ledger in ledgers for name in ledger.columns))
    yield ",".join(map(spreadsheet_text, ["model", "scenario", *names])) + "\n"
    for ledger in ledgers:
        labels = [spreadsheet_text(ledger.model), spreadsheet_text(ledger.scenario)]
        for values in zip(*ledger.columns.values(), strict=True):
            cells = {n: repr(x) for n, x in zip(ledger.columns, values, strict=True) if x == x}
            yield ",".join([*labels, *(cells.get(name, "") for name in names)]) + "\n"
