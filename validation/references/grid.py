"""Rows of the table behind the error map: a grid of laws in S0, each at the same few points.

Negative beta is left out, since it mirrors positive beta and the points lie on both sides.
"""

from itertools import product

from validation.references import evaluate

ALPHAS = {
    **{f"{alpha}": alpha for alpha in (0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9)},
    "1 - 1e-3": 1 - 1e-3,
    "1 - 1e-12": 1 - 1e-12,
    "1": 1.0,
    "1 + 1e-12": 1 + 1e-12,
    "1 + 1e-3": 1 + 1e-3,
    **{f"{alpha}": alpha for alpha in (1.1, 1.25, 1.4, 1.55, 1.7, 1.8, 1.9)},
    "2 - 1e-3": 2 - 1e-3,
    "2 - 1e-12": 2 - 1e-12,
    "2": 2.0,
}
BETAS = {
    "0": 0.0,
    "1e-9": 1e-9,
    "0.25": 0.25,
    "0.5": 0.5,
    "0.75": 0.75,
    "1 - 1e-9": 1 - 1e-9,
    "1": 1.0,
}
GRID = list(product(ALPHAS.values(), BETAS.values(), (-30.0, -4.0, -1.0, 0.3, 2.0, 10.0, 100.0)))


def grid_row(index: int) -> dict[str, object]:
    alpha, beta, x = GRID[index]
    values = evaluate(x, alpha, beta, parameterization="S0")
    return {
        "region": "map",
        "parameterization": "S0",
        "alpha": alpha,
        "beta": beta,
        "x": x,
        "loc": 0.0,
        "scale": 1.0,
        **values.columns(),
    }
