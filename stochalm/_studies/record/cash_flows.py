"""What a product is expected to pay, year by year, or the median where there is no mean."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

import numpy as np

from stochalm._engine import Result
from stochalm._engine.blocks import pieces, prepare
from stochalm._engine.origin import made
from stochalm._engine.result import run_facts
from stochalm._measures import Estimate, Sample
from stochalm._scenarios import Scenarios
from stochalm._studies.analyses.trials import shown_as
from stochalm._studies.record.evidence import MOST_SCENARIOS, Expected, ExpectedFlows
from stochalm._support import Array, Quantity
from stochalm.products import Product
from stochalm.products._projection import Flow, Projection

# A ledger takes one scenario at a time.
_MOST_LEDGERS = 1000
_MOST_ROWS = 12


def expected_cash_flows(result: Result) -> ExpectedFlows | None:
    """The run's own flows, or else the means of ledgers. None if there is nothing by date."""
    return _from_flows(result) if run_facts(result).mean_flows else _from_ledgers(result)


def unfocused_scenarios(result: Result, most: int = MOST_SCENARIOS) -> Iterator[Scenarios]:
    """The first blocks from the run's seed, on the product's grid.

    They are equally likely scenarios even after a focused run, whose own describe the body poorly.
    """
    origin = replace(run_facts(result).origin, proposal=None)
    for block in origin.blocks(min(len(result), most)):
        yield prepare(result.product, made(block)[0])


def yearly_flows(product: Product, scenarios: Scenarios) -> dict[str, Flow]:
    """What is paid in each year of scenarios on the product's grid. Empty if it has no flows."""
    found = product.project(scenarios)
    if not isinstance(found, Projection):
        return {}
    return {
        name: replace(flow, amounts=_by_year(found.time, flow.amounts))
        for name, flow in found.flows.items()
    }


def _by_year(time: Array, amounts: Array) -> Array:
    _, first_steps = np.unique(np.ceil(time - 1e-9), return_index=True)
    return np.add.reduceat(amounts, first_steps, axis=-1)


def expected_outcomes(result: Result) -> dict[str, tuple[Estimate, bool]]:
    """Each outcome's mean and True, or else its median and False, with the weights of the run."""
    found = {}
    for name in result.outcomes:
        sample = run_facts(result).sample(name)
        is_mean = _is_closed(mean := sample.mean())
        found[name] = (mean if is_mean else sample.quantile(0.5), is_mean)
    return found


def _from_flows(result: Result) -> ExpectedFlows:
    """A run keeps only means. Their intervals, and any medians, need its first scenarios again."""
    run, product, count = run_facts(result), result.product, min(len(result), MOST_SCENARIOS)
    parts = [
        yearly_flows(product, piece)
        for block in run.origin.blocks(count)
        for piece, _ in pieces(product, made(block)[0])
    ]
    weights = None if result.weights is None else result.weights[:count]
    items = {}
    for name, means in run.mean_flows.items():
        quantity, line = parts[0][name].quantity, _by_year(run.flow_time, means)
        values = np.vstack([part[name].amounts for part in parts])
        time = np.arange(1.0, line.size + 1)
        periods = {
            f"{start + 1}" + f" to {end}" * (end > start + 1): slice(start, end)
            for start, end in pairwise(_period_ends(line.size))
        }
        lacking = name in run.flows_without_mean
        item = _expected(quantity, time, values, periods, weights, lacking=lacking)
        if item.is_mean:
            item.values = line.tolist()
            item.periods = {
                period: _about(line[periods[period]].sum(), figure, count / len(result), quantity)
                for period, figure in item.periods.items()
            }
        items[name] = item
    return ExpectedFlows(items=items, scenarios=count, time_name="Year", from_ledger=False)


def _about(mean: float, sampled: Estimate, share: float, quantity: Quantity) -> Estimate:
    """A whole run's mean, with the interval of a share of its scenarios narrowed to suit."""
    least, most = quantity.bounds
    if sampled.low == sampled.high:
        # What those scenarios show as certain may not be, and then they say nothing of its spread.
        return sampled if math.isclose(mean, sampled.value) else Estimate(mean, least, most)
    below, above = (math.sqrt(share) * abs(x - sampled.value) for x in (sampled.low, sampled.high))
    return Estimate(float(mean), max(least, mean - below), min(most, mean + above))


def _period_ends(years: int) -> list[int]:
    """Single years, and in a long projection bands of five or ten after the first few."""
    if years <= _MOST_ROWS:
        return list(range(years + 1))
    return sorted({*range(6), *range(0, years, 5 if years <= 40 else 10), years})


def _from_ledgers(result: Result) -> ExpectedFlows | None:
    product, blocks = result.product, unfocused_scenarios(result, _MOST_LEDGERS)
    scenarios = (block.select([row]) for block in blocks for row in range(len(block)))
    first = next(scenarios)
    series = Product.ledger(product, first)
    if all(np.array_equal(x, series.get(name, [])) for name, x in product.ledger(first).items()):
        return None  # The default ledger, which only repeats the scenario.
    ledgers = [_numeric_ledger(product, each) for each in chain([first], scenarios)]
    if len(ledgers[0]) < 2:
        return None
    (time_name, time), *columns = ledgers[0].items()
    if not all(np.array_equal(ledger.get(time_name, []), time) for ledger in ledgers):
        return None
    every = math.ceil(time.size / _MOST_ROWS)
    rows = range((time.size - 1) % every, time.size, every)
    periods = {f"{time[row]:g}": slice(row, row + 1) for row in rows}
    items = {}
    for name, _ in columns:
        if all(name in ledger for ledger in ledgers):
            values = np.vstack([ledger[name] for ledger in ledgers])
            items[name] = _expected(shown_as(product, name), time, values, periods)
    label = product.label(time_name)
    return ExpectedFlows(items=items, scenarios=len(ledgers), time_name=label, from_ledger=True)


def _numeric_ledger(product: Product, scenario: Scenarios) -> dict[str, Array]:
    """The columns of numbers, or none unless the first, which is time, is one."""
    columns = {name: np.asarray(values) for name, values in product.ledger(scenario).items()}
    time = next(iter(columns.values()), np.empty(0))
    if time.ndim != 1 or not time.size or time.dtype.kind not in "iuf":
        return {}
    return {
        name: values.astype(float)
        for name, values in columns.items()
        if values.dtype.kind in "biuf" and values.shape == time.shape
    }


def _expected(
    quantity: Quantity,
    time: Array,
    values: Array,
    periods: Mapping[str, slice],
    weights: Array | None = None,
    *,
    lacking: bool = False,
) -> Expected:
    """From ``values`` by scenario and time. They may be known to be ``lacking`` a mean."""
    sample = partial(Sample, weights=weights, bounds=quantity.bounds)
    totals = {name: values[:, period].sum(axis=1) for name, period in periods.items()}
    samples = {name: sample(each) for name, each in totals.items() if not np.isnan(each).any()}
    figures = {} if lacking else {name: each.mean() for name, each in samples.items()}
    is_mean = not lacking and all(map(_is_closed, figures.values()))
    if not is_mean:
        figures = {name: each.quantile(0.5) for name, each in samples.items()}
    for name in samples:
        if not np.ptp(total := totals[name]) and total.size > 1 and total[0]:
            figures[name] = Estimate(*[float(total[0])] * 3)  # It does not vary, as premiums.
    if is_mean or weights is None:
        line = np.average(values, 0, weights) if is_mean else np.median(values, axis=0)
    else:
        line = np.array([sample(column).quantile(0.5).value for column in values.T])
    return Expected(quantity=quantity, time=time, values=line, is_mean=is_mean, periods=figures)


def _is_closed(mean: Estimate) -> bool:
    """``Sample.mean`` leaves an end open where the sample shows a power tail."""
    return all(map(math.isfinite, (mean.value, mean.low, mean.high)))
