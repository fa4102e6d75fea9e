"""What premiums grow to in a fund that follows the total return index."""

import math
from itertools import pairwise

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

    def __len__(self) -> int:
        return len(self._growth.T)

    def of_regular_premiums(self, charge: float, terms: NDArray[np.intp]) -> Array:
        """``S[t] = (S[t-1] + 1) (1 + I[t]) (1 - charge)`` from ``S[0] = 0``, at rising ``terms``.

        Only those years are kept, so the work stays in cache when each point has its own charge.
        """
        funds = np.empty((terms.size, self._growth.shape[1]))
        fund, logs = np.zeros(funds.shape[1]), np.full(self._extreme.size, -np.inf)
        for kept, years in zip(funds, pairwise([0, *terms]), strict=True):
            for year in range(*years):
                fund += 1
                fund *= self._growth[year]
                if charge:
                    fund *= 1 - charge
                if logs.size:
                    logs = np.logaddexp(logs, 0) + (self._log_returns[year] + math.log1p(-charge))
            kept[:] = fund
            if logs.size:
                kept[self._extreme] = _fund_from_log(logs)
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
