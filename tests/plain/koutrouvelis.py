"""Koutrouvelis's regressions written out directly, in S1."""

import numpy as np


def koutrouvelis(data, K, L, loc=None):
    """Return alpha, beta, loc and scale. The data must be centred near zero, and alpha not 1."""
    t, u = np.pi / 25 * np.arange(1, K + 1), np.pi / 50 * np.arange(1, L + 1)

    def phi(frequencies, scale):
        return np.exp(1j * np.outer(frequencies, data / scale)).mean(axis=1)

    scale = np.ptp(np.quantile(data, [0.25, 0.75])) / 2
    factor = np.inf
    while abs(factor - 1) > 1e-7:
        alpha, intercept = np.polyfit(np.log(t), np.log(-np.log(abs(phi(t, scale)) ** 2)), 1)
        factor = (np.exp(intercept) / 2) ** (1 / alpha)
        scale *= factor

    phase = np.unwrap(np.angle(phi(u, scale)))
    skew = np.tan(np.pi * alpha / 2) * u**alpha
    if loc is None:
        beta, loc = np.linalg.lstsq(np.column_stack([skew, u / scale]), phase, rcond=None)[0]
    else:
        beta = skew @ (phase - loc * u / scale) / (skew @ skew)
    return alpha, beta, loc, scale
