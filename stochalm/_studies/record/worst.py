"""The scenario of a run that has the worst headline outcome."""

from collections.abc import Mapping
from dataclasses import dataclass

from stochalm._engine import Result
from stochalm._engine.blocks import prepare
from stochalm._scenarios import Scenarios
from stochalm._studies.record.cash_flows import yearly_flows
from stochalm._support.reliability import quietly
from stochalm.products._projection import Flow


@dataclass(frozen=True)
class Worst:
    """``label`` is the scenario's in outcomes.csv. ``flows`` is empty if the product has none."""

    label: str
    outcomes: Mapping[str, float]
    scenario: Scenarios
    flows: Mapping[str, Flow]


def worst_position(result: Result) -> int:
    """Counted from 0."""
    headline = result.outcomes[result.product.headline]
    return int(headline.argmax() if result.product.adverse_tail == "upper" else headline.argmin())


def worst_scenario(result: Result) -> Worst:
    """The scenario, made or read again, with what it led to."""
    product, position = result.product, worst_position(result)
    with quietly():
        scenario = prepare(product, result.scenario(position))
        flows = yearly_flows(product, scenario)
    return Worst(
        str(position if result.ids is None else result.ids[position]),
        {name: float(values[position]) for name, values in result.outcomes.items()},
        scenario,
        flows,
    )
