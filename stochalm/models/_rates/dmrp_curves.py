"""Yield curves of the double mean-reverting process, which has no bond formula.

The pricing equation dP/dT = (generator - exp(u)) P is solved once for each set of parameters, by
Crank-Nicolson steps on a grid of the log rate u and its target theta. Log yields are nearly linear
in both, so they are interpolated bilinearly. A state beyond the grid takes the curve at its edge.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from stochalm._curves import pricing_terms, yields_from_prices
from stochalm._support import Array
from stochalm.models._rates.steps import LOWEST_RATE

_GRID = np.linspace(math.log(1e-4), math.log(3.0), 104)
_SPACING = float(_GRID[1] - _GRID[0])
_STEPS_PER_YEAR = 12


@dataclass(frozen=True)
class Dynamics:
    """The process without premiums."""

    speed: float
    target_speed: float
    log_target: float
    volatility: float
    target_volatility: float
    correlation: float

    @property
    def cross_variance(self) -> float:
        return self.correlation * self.volatility * self.target_volatility

    def month(self) -> tuple[Array, Array]:
        """The exact decay and covariance matrices of (u, theta) over a month (Van Loan 1978)."""
        from scipy.linalg import expm

        drift = np.array([[-self.speed, self.speed], [0, -self.target_speed]])
        cross = self.cross_variance
        noise = np.array([[self.volatility**2, cross], [cross, self.target_volatility**2]])
        whole = expm(np.block([[-drift, noise], [np.zeros((2, 2)), drift.T]]) / 12)
        decay = np.asarray(whole[2:, 2:].T, dtype=np.float64)
        return decay, decay @ whole[:2, 2:]


def yields_at(dynamics: Dynamics, maturities: tuple[float, ...], u: Array, theta: Array) -> Array:
    """Par yields shaped (maturity, time, scenario)."""
    table = _log_yields(dynamics, maturities)
    curves = np.empty((len(maturities), *u.shape))
    for t in range(len(u)):
        (row, down), (column, across) = _cell(u[t]), _cell(theta[t])
        corner = row * _GRID.size + column
        near, far = (
            (1 - across) * table.take(at, axis=1) + across * table.take(at + 1, axis=1)
            for at in (corner, corner + _GRID.size)
        )
        curves[:, t] = np.exp((1 - down) * near + down * far)
    return curves


def _cell(values: Array) -> tuple[NDArray[np.intp], Array]:
    position = np.clip((values - _GRID[0]) / _SPACING, 0, _GRID.size - 1)
    index = np.minimum(position.astype(np.intp), _GRID.size - 2)
    return index, position - index


@lru_cache(maxsize=8)
def _log_yields(dynamics: Dynamics, maturities: tuple[float, ...]) -> Array:
    """Shaped (maturity, node), with theta varying fastest."""
    yields = yields_from_prices(_prices(dynamics, pricing_terms(maturities)), maturities)
    return np.log(np.maximum(yields, LOWEST_RATE))


def _prices(dynamics: Dynamics, terms: Array) -> Array:
    from scipy import sparse
    from scipy.sparse.linalg import splu

    same = np.eye(_GRID.size)
    # The drift points inward at the edges, so one-sided slopes with no curvature close the system.
    slope = np.asarray(np.gradient(same, _SPACING, axis=0, edge_order=2))
    bend = np.pad(np.diff(same, 2, axis=0), ((1, 1), (0, 0))) / _SPACING**2
    u, theta = np.repeat(_GRID, _GRID.size), np.tile(_GRID, _GRID.size)

    def derivative(
        weight: Array | float, in_u: Array, in_theta: Array
    ) -> sparse.csr_matrix[np.float64]:
        both = sparse.kron(sparse.csr_matrix(in_u), sparse.csr_matrix(in_theta), format="csr")
        return sparse.csr_matrix(sparse.diags(weight * np.ones(u.size)) @ both)

    generator = (
        derivative(dynamics.speed * (theta - u), slope, same)
        + derivative(dynamics.target_speed * (dynamics.log_target - theta), same, slope)
        + derivative(dynamics.volatility**2 / 2, bend, same)
        + derivative(dynamics.target_volatility**2 / 2, same, bend)
        + derivative(dynamics.cross_variance, slope, slope)
        - derivative(np.exp(u), same, same)
    )
    implicit = splu(
        sparse.csc_matrix(derivative(1.0, same, same) - generator / (2 * _STEPS_PER_YEAR)),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,  # Pivoting would undo that order, at many times the cost.
    )
    positions = terms * _STEPS_PER_YEAR
    prices = np.empty((terms.size, u.size))
    before = np.ones(u.size)
    for step in range(math.ceil(positions.max())):
        after = 2 * implicit.solve(before) - before
        for i in np.flatnonzero((step < positions) & (positions <= step + 1)):
            prices[i] = before + (positions[i] - step) * (after - before)
        before = after
    return np.maximum(prices, 1e-30)
