"""What a product is expected to pay, year by year, or the median where there is no mean."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stochalm._engine import Result
from stochalm._measures import Estimate, Sample
from stochalm._scenarios import Scenarios
from stochalm._studies.cautions import quietly
from stochalm._studies.fields import shock_laws
from stochalm._studies.plain_scenarios import plain_scenarios
from stochalm._studies.trials import shown_as
from stochalm._support import Array, Quantity
from stochalm.products import Product
from stochalm.products._summaries import CashFlow
from stochalm.shocks._facts import law_facts

# A ledger takes one scenario at a time.
_MOST_LEDGERS = 1000
_MOST_ROWS = 12


@dataclass(frozen=True)
class Expected:
    """One item's means, or else its medians: ``line`` at each ``time``, and ``periods`` by name."""

    quantity: Quantity
    is_mean: bool
    periods: Mapping[str, Estimate]
    time: Array
    line: Array


@dataclass(frozen=True)
class ExpectedFlows:
    """``time_name`` is what a period is counted in.

    Items ``from_ledger`` may be balances as well as flows, so they are not added up over periods.
    """

    items: Mapping[str, Expected]
    scenarios: int
    time_name: str
    from_ledger: bool


def has_cash_flows(product: Product) -> bool:
    """Whether ``_cash_flows`` can be trusted: it cannot once a subclass projects in its own way."""
    for kind in type(product).__mro__:
        if "_cash_flows" in vars(kind):
            return kind is not Product
        if {"project", "ledger"} & vars(kind).keys():
            return False
    return False


def has_ledger(product: Product) -> bool:
    """Whether the product's ledger holds more than the scenario's own series."""
    return type(product).ledger is not Product.ledger


def expected_cash_flows(result: Result) -> ExpectedFlows | None:
    """From equally likely scenarios. It is None for a product that gives nothing by date."""
    with quietly():
        if has_cash_flows(result.product):
            return _from_cash_flows(result)
        return _from_ledgers(result) if has_ledger(result.product) else None


def expected_outcomes(result: Result) -> dict[str, tuple[Estimate, bool]]:
    """Each outcome's mean and True, or else its median and False, with the weights of the run."""
    found = {}
    with quietly():
        for name in result.outcomes:
            sample = result._sample(name)
            is_mean = _is_closed(mean := sample.mean())
            found[name] = (mean if is_mean else sample.quantile(0.5), is_mean)
    return found


def _from_cash_flows(result: Result) -> ExpectedFlows:
    product = result.product
    blocks = [product._cash_flows(block) for block in plain_scenarios(result)]
    laws = shock_laws(result.model).values()
    heavy = any(any(law_facts(law).power_tails) for law in laws)
    items = {}
    for name, first in blocks[0].items():
        flow = CashFlow(first.quantity, np.vstack([block[name].values for block in blocks]))
        count, years = flow.values.shape
        periods = {
            f"{start + 1}" + f" to {end}" * (end > start + 1): flow.values[:, start:end].sum(axis=1)
            for start, end in pairwise(_period_ends(years))
        }
        lacking = product._lacks_mean(flow.quantity, result.outcomes, heavy_shocks=heavy)
        items[name] = _expected(flow, np.arange(1.0, years + 1), periods, lacking)
    return ExpectedFlows(items, count, "Year", from_ledger=False)


def _period_ends(years: int) -> list[int]:
    """Single years, and in a long projection bands of five or ten after the first few."""
    if years <= _MOST_ROWS:
        return list(range(years + 1))
    return sorted({*range(6), *range(0, years, 5 if years <= 40 else 10), years})


def _from_ledgers(result: Result) -> ExpectedFlows | None:
    product = result.product
    ledgers = [
        _numeric_ledger(product, block.select([row]))
        for block in plain_scenarios(result, _MOST_LEDGERS)
        for row in range(len(block))
    ]
    if len(ledgers[0]) < 2:
        return None
    (time_name, time), *columns = ledgers[0].items()
    if not all(np.array_equal(ledger.get(time_name, []), time) for ledger in ledgers):
        return None
    every = math.ceil(time.size / _MOST_ROWS)
    rows = range((time.size - 1) % every, time.size, every)
    items = {}
    for name, _ in columns:
        if all(name in ledger for ledger in ledgers):
            values = np.vstack([ledger[name] for ledger in ledgers])
            periods = {f"{time[row]:g}": values[:, row] for row in rows}
            items[name] = _expected(CashFlow(shown_as(product, name), values), time, periods, False)
    return ExpectedFlows(items, len(ledgers), product.label(time_name), from_ledger=True)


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


def _expected(flow: CashFlow, time: Array, periods: Mapping[str, Array], lacking: bool) -> Expected:
    samples = {
        name: Sample(values, bounds=flow.quantity.bounds)
        for name, values in periods.items()
        if not np.isnan(values).any()
    }
    figures = {} if lacking else {name: sample.mean() for name, sample in samples.items()}
    is_mean = not lacking and all(map(_is_closed, figures.values()))
    if not is_mean:
        figures = {name: sample.quantile(0.5) for name, sample in samples.items()}
    for name in samples:
        if not np.ptp(values := periods[name]) and values.size > 1 and values[0]:
            figures[name] = Estimate(*[float(values[0])] * 3)  # It does not vary, as premiums.
    line = flow.values.mean(axis=0) if is_mean else np.median(flow.values, axis=0)
    return Expected(flow.quantity, is_mean, figures, time, line)


def _is_closed(mean: Estimate) -> bool:
    """``Sample.mean`` leaves an end open where the sample shows a power tail."""
    return all(map(math.isfinite, (mean.value, mean.low, mean.high)))
