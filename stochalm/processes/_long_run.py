"""Long-run means under a process whose volatility is a Markov chain."""

import numpy as np

from stochalm._support import Array

#: The number of volatilities in a grid. The error of a mean falls as its square.
GRID_SIZE = 600
# Periods are averaged with weights that fall by this much each, so that a mean is defined even for
# a chain that never forgets its start.
_DISCOUNT = 1e-8


def chain_mean(grid: Array, following: Array, chances: Array, values: Array, start: float) -> float:
    """The long-run mean of a function of the state, whose ``values`` on the ``grid`` are given.

    From ``grid[i]`` the state moves to ``following[i, j]`` with the chance ``chances[j]``. Each
    move is shared between the two nearest points so as to keep its mean, even beyond the grid.
    """
    below = (grid.searchsorted(following) - 1).clip(0, grid.size - 2)
    upper_share = (following - grid[below]) / np.diff(grid)[below]
    moves, rows = np.zeros((grid.size, grid.size)), np.arange(grid.size)[:, np.newaxis]
    np.add.at(moves, (rows, below), chances * (1 - upper_share))
    np.add.at(moves, (rows, below + 1), chances * upper_share)
    means = np.linalg.solve(np.eye(grid.size) - (1 - _DISCOUNT) * moves, _DISCOUNT * values)
    return float(np.interp(start, grid, means))
