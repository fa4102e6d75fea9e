"""Gauss-Legendre panels with an error estimate, for several integrands that share their nodes."""

from collections.abc import Callable, Sequence
from functools import cache

from mpmath import mp, mpf
from mpmath.calculus.quadrature import GaussLegendre

TOLERANCE = mpf("1e-20")
MOST_PANELS = 2000

Integrands = Callable[[mpf], Sequence[mpf]]


@cache
def _rule(doublings: int) -> tuple[list[mpf], list[mpf], list[list[mpf]]]:
    """Nodes on (0, 1), their weights, and weights for the last two Legendre coefficients.

    There are 24 nodes of 160 bits, and each doubling doubles both numbers.
    """
    with mp.workprec(160 << doublings):
        pairs = GaussLegendre(mp).calc_nodes(4 + doublings, mp.prec)
        degrees = (len(pairs) - 2, len(pairs) - 1)
        last = [[(n + 0.5) * w * mp.legendre(n, x) for x, w in pairs] for n in degrees]
        return [(x + 1) / 2 for x, _ in pairs], [w / 2 for _, w in pairs], last


def add_panel(
    totals: list[mpf], integrands: Integrands, tolerance: mpf = TOLERANCE
) -> float | None:
    """Add the integrals over (0, 1) to ``totals``, unless one of them is not resolved.

    Returns the factor by which the next panel may be longer, or None if this one was refused.
    The rule is exact to twice the degree of the last coefficients, so their size is squared.
    """
    doublings = int(tolerance < 1e-32)
    nodes, weights, last = _rule(doublings)
    sums, worst = [], mp.zero
    for total, column in zip(totals, zip(*map(integrands, nodes), strict=True), strict=True):
        sums.append(mp.fdot(weights, column))
        if size := mp.fdot(weights, map(abs, column)):
            error = sum(abs(mp.fdot(row, column)) for row in last) ** 2 / size
            worst = max(worst, error / (abs(total) + size) / tolerance)
    if worst > 1:
        return None
    totals[:] = [total + part for total, part in zip(totals, sums, strict=True)]
    margin = mp.root(worst, 1 << doublings)
    return 2.0 if margin < 1e-10 else 1.25 if margin < 1e-4 else 1.0
