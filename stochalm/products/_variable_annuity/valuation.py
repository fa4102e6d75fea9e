"""A book over a block of scenarios: in batches that stay in cache, and then to present values."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from stochalm._support import Array, Quantity, accumulate
from stochalm._support.arrays import SAFE_INDEX, sum_rows
from stochalm.products._projection import Flow
from stochalm.products._variable_annuity.book import Book, Policies
from stochalm.products._variable_annuity.months import Batch, Growth, MonthlyTotals

# Points times scenarios in a batch: enough to spread Python's overhead, and to stay in cache.
_CELLS_AT_ONCE = 65_536
_SMALL_BUFFER = 256
_LARGEST_LOG_GROWTH = math.log(SAFE_INDEX)

#: The label of each cash flow.
FLOWS = {
    "maturity_claims": "Maturity claims",
    "death_claims": "Death claims",
    "withdrawal_claims": "Withdrawal claims",
    "fees": "Rider fees",
}


def index_growth(log_changes: list[Array]) -> Growth:
    """From each series' log changes by (scenario, month). No month grows by over ``SAFE_INDEX``."""
    logs = np.empty((log_changes[0].shape[1], len(log_changes), len(log_changes[0])))
    for series, changes in enumerate(log_changes):
        logs[:, series] = changes.T
    # Ordinary scenarios move by far less than this over all their months and series together.
    with np.errstate(over="ignore"):
        extreme = not np.abs(logs).sum(axis=(0, 1)).max() < _LARGEST_LOG_GROWTH
    if extreme:
        logs.clip(-np.inf, _LARGEST_LOG_GROWTH, out=logs)
    return Growth(np.exp(logs, out=logs), extreme)


def cash_flows(
    book: Book,
    growth: Growth,
    batch: Callable[[Book, Policies, Growth, MonthlyTotals], Batch] = Batch,
) -> dict[str, Flow]:
    """Maturities fall at the end of a month, and the other flows at its start."""
    scenarios = growth.factors.shape[2]
    totals = MonthlyTotals(*np.zeros((len(FLOWS), book.months, scenarios)))
    with _array_settings(scenarios):
        for group in book.groups:
            size = math.ceil(len(group) / math.ceil(len(group) * scenarios / _CELLS_AT_ONCE))
            for first in range(0, len(group), size):
                batch(book, group[first : first + size], growth, totals).run()
    most = book.greatest_claims
    return {
        name: Flow(
            getattr(totals, name).T,
            Quantity(label, bounds=(0.0, most.get(name, np.inf)), basis="undiscounted"),
            timing="end" if name == "maturity_claims" else "start",
        )
        for name, label in FLOWS.items()
    }


def present_values(flows: Mapping[str, Flow], factors: Array) -> dict[str, Array]:
    """Of each month's flows and net cost, shaped (scenario, month)."""
    values = {name: flow.discounted(factors) for name, flow in flows.items()}
    claims = sum(each for name, each in values.items() if name != "fees")
    return values | {"net_cost": claims - values["fees"]}


def outcomes(monthly: Mapping[str, Array]) -> dict[str, Array]:
    """The total of each of the ``present_values``, and the deficiency, by scenario."""
    totals = {name: sum_rows(values.T) for name, values in monthly.items()}
    # Time 0 holds 0. The last year may be cut short, and its end is then the total.
    at_year_ends = accumulate(monthly["net_cost"])[:, ::12]
    return totals | {"deficiency": np.maximum(at_year_ends.max(axis=1), totals["net_cost"])}


@contextmanager
def _array_settings(scenarios: int) -> Iterator[None]:
    """Settings of NumPy that hold for this thread alone.

    A row shorter than NumPy's buffer is copied to it whenever an operand is broadcast, which
    doubles the time. G / F may overflow or be 0 / 0, and step 2 deals with both.
    """
    before = np.setbufsize(_SMALL_BUFFER if scenarios >= _SMALL_BUFFER else np.getbufsize())
    try:
        with np.errstate(divide="ignore", over="ignore", under="ignore", invalid="ignore"):
            yield
    finally:
        np.setbufsize(before)
