"""Exact intervals from the binomial law."""

import bisect

from stochalm._measures.estimate import LEVEL, Estimate, check_probability


def share(hits: int, count: int, *, level: float = LEVEL) -> Estimate:
    """``hits / count`` with the Clopper-Pearson interval."""
    from scipy.special import betaincinv

    check_probability("level", level)
    if not 0 <= hits <= count or count < 1:
        raise ValueError(f"{hits} out of {count} is not a share")
    tail = (1 - level) / 2
    low = betaincinv(hits, count - hits + 1, tail) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 1 - tail) if hits < count else 1.0
    return Estimate(hits / count, float(low), float(high))


def quantile_ranks(count: int, q: float, level: float) -> tuple[int, int]:
    """Ranks from 1 of order statistics that enclose the q quantile with at least this confidence.

    A rank of 0 or ``count + 1`` means that no order statistic bounds that side.
    """
    from scipy.special import betainc

    def at_most(hits: int) -> float:
        return float(betainc(count - hits, hits + 1, 1 - q))

    tail = (1 - level) / 2
    hits = range(count)
    return (
        bisect.bisect_right(hits, tail, key=at_most),
        bisect.bisect_left(hits, 1 - tail, key=at_most) + 1,
    )
