"""Rate models one scenario at a time, in plain Python with the papers' own constants and units."""

from math import exp, log, sqrt

import numpy as np


def klein(shocks):
    """The bond-equivalent 30-year yield."""
    path = [0.0825]
    for shock in shocks:
        effective = ((1 + path[-1] / 2) ** 2 - 1) * exp(shock)
        path.append(min(max(2 * (sqrt(1 + effective) - 1), 0.0125), 0.5))
    return path


def jetton(start, normal, shocks, long_shocks):
    """The 1-year and 20-year yields in percent, from year 1."""
    short, rows = start, []
    for z, z20 in zip(shocks, long_shocks, strict=True):
        pulls = 0.015 * (normal - short) ** 3, 0.5 * (normal - short)
        short = (short + (min(pulls) if short < normal else max(pulls))) * exp(0.23 * z)
        anticipated = 0.8 * short + 2.5 if short <= 10 else 0.6 * short + 4.5
        sigma = 0.2 + 0.1 * anticipated if anticipated <= 10 else 1.2
        rows.append((short, anticipated + sigma * z20))
    return np.array(rows).T


def gurski_spline(t1, t10, t30, maturity, *, logarithmic):
    """His two 3 by 3 systems, solved as he writes them."""
    y1, y10, y30 = (exp(70 * t) if logarithmic else t for t in (t1, t10, t30))
    far, value = (1, y1) if maturity < 10 else (30, y30)
    a, b, c = np.linalg.solve(
        [[1, far, far**2], [1, 10, 100], [0, 1, 20]], [value, y10, (y30 - y10) / 20]
    )
    y = a + b * maturity + c * maturity**2
    return log(y) / 70 if logarithmic else y


def academy(start, tau, z1, z2, z3):
    """Curves by month, from ``start``, a dict of yields by maturity."""

    def curve(long, spread):
        loading = {m: (1 - exp(-0.4 * m)) / (0.4 * m) for m in start}
        b0, b1 = np.linalg.solve([[1, loading[1]], [1, loading[20]]], [long - spread, long])
        return np.array([b0 + b1 * loading[m] for m in start])

    long, a, v = start[20], start[20] - start[1], log(0.0287)
    rows = [np.array(list(start.values()))]
    misfit = rows[0] - curve(long, a)
    for month in range(len(z1)):
        c = log(min(max(long, 0.0115), 0.18))
        v = (1 - 0.04001) * v + 0.04001 * log(0.0287) + 0.11489 * z3[month]
        long, a = (
            exp((1 - 0.00509) * c + 0.00509 * log(tau) + 0.25164 * (0.01 - a) + exp(v) * z1[month]),
            (1 - 0.02685) * a
            + 0.02685 * 0.01
            + 0.0002 * (c - log(tau))
            + 0.04148 * long * z2[month],
        )
        rows.append(np.maximum(curve(long, a) + misfit * max(1 - (month + 1) / 12, 0), 0.0001))
    return np.array(rows)
