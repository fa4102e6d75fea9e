"""What premiums grow to in a fund that follows the total return index."""

import math

import numpy as np
from numpy.typing import NDArray

from stochalm._scenarios import Scenarios
from stochalm._support import Array, accumulate, bounded_exp
from stochalm._support.arrays import SAFE_INDEX, extreme_scenarios

INDEX = "total_return_index"

LARGEST_FUND = SAFE_INDEX**2


class UnitFund:
    """Annual scenarios of the index. Arrays here are shaped (year, scenario).

    A heavy-tailed shock can carry an index out of the range of a double. Those few scenarios are
    worked in logarithms, which is exact but ten times as slow.
    """

    def __init__(self, scenarios: Scenarios) -> None:
        self._index = np.ascontiguousarray(scenarios[INDEX].T)
        self._extreme = extreme_scenarios(self._index.T)
        self._log_returns = np.empty((len(self._index) - 1, 0))
        if self._extreme.size:
            self._log_returns = scenarios.select(self._extreme).log_changes(INDEX).T
            self._index = self._index.copy()
            self._index[:, self._extreme] = 1
        self._growth = self._index[1:] / self._index[:-1]
        self._single: Array | None = None

    def of_regular_premiums(self, charge: float, years: int) -> Array:
        """``S[t] = (S[t-1] + 1) (1 + I[t]) (1 - charge)`` from ``S[0] = 0``, up to ``years``."""
        growth = self._growth[:years] * (1 - charge) if charge else self._growth[:years]
        funds = np.empty((years + 1, growth.shape[1]))
        funds[0] = 0
        for before, factor, after in zip(funds, growth, funds[1:], strict=False):
            np.multiply(before + 1, factor, out=after)
        if self._extreme.size:
            logs = np.full((years + 1, self._extreme.size), -np.inf)
            for year, change in enumerate(self._log_returns[:years] + math.log1p(-charge)):
                logs[year + 1] = np.logaddexp(logs[year], 0) + change
            funds[1:, self._extreme] = _fund_from_log(logs[1:])
        return funds

    def of_single_premium(self, terms: NDArray[np.intp]) -> Array:
        """What 1 invested now is worth at each of ``terms``, before charges."""
        if self._single is None:
            self._single = self._index / self._index[0]
            self._single[:, self._extreme] = _fund_from_log(self._log_index())
        return self._single[terms]

    def yearly_returns(self) -> Array:
        returns = self._growth - 1
        returns[:, self._extreme] = bounded_exp(self._log_returns) - 1
        return returns

    def final_year_return(self) -> Array:
        returns: Array = self._growth[-1] - 1
        returns[self._extreme] = bounded_exp(self._log_returns[-1]) - 1
        return returns

    def annualised_return(self) -> Array:
        logs = np.log(self._index[-1] / self._index[0])
        if self._extreme.size:
            logs[self._extreme] = self._log_index()[-1]
        return bounded_exp(logs / len(self._growth)) - 1

    def _log_index(self) -> Array:
        return accumulate(self._log_returns.T).T


def _fund_from_log(logs: Array) -> Array:
    return bounded_exp(np.minimum(logs, math.log(LARGEST_FUND)))
