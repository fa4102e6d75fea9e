"""Gauss-Legendre panels with an error estimate, for several integrands that share their nodes."""

from collections.abc import Callable, Sequence
from functools import cache

from mpmath import mp, mpf
from mpmath.calculus.quadrature import GaussLegendre

TOLERANCE = mpf("1e-20")
MOST_PANELS = 2000

Integrands = Callable[[mpf], Sequence[mpf]]


@cache
def _rule() -> tuple[list[mpf], list[mpf], list[list[mpf]]]:
    """24 nodes on (0, 1), their weights, and weights for the last two Legendre coefficients."""
    with mp.workprec(160):
        pairs = GaussLegendre(mp).calc_nodes(4, 160)
        last = [[(n + 0.5) * w * mp.legendre(n, x) for x, w in pairs] for n in (22, 23)]
        return [(x + 1) / 2 for x, _ in pairs], [w / 2 for _, w in pairs], last


def add_panel(totals: list[mpf], integrands: Integrands) -> float | None:
    """Add the integrals over (0, 1) to ``totals``, unless one of them is not resolved.

    Returns the factor by which the next panel may be longer, or None if this one was refused.
    The rule is exact to twice the degree of the last coefficients, so their size is squared.
    """
    nodes, weights, last = _rule()
    sums, worst = [], mp.zero
    for total, column in zip(totals, zip(*map(integrands, nodes), strict=True), strict=True):
        sums.append(mp.fdot(weights, column))
        if size := mp.fdot(weights, map(abs, column)):
            error = sum(abs(mp.fdot(row, column)) for row in last) ** 2 / size
            worst = max(worst, error / (abs(total) + size) / TOLERANCE)
    if worst > 1:
        return None
    totals[:] = [total + part for total, part in zip(totals, sums, strict=True)]
    return 2.0 if worst < 1e-10 else 1.25 if worst < 1e-4 else 1.0
