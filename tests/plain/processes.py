"""The processes and their likelihoods, one number at a time, straight from the formulas."""

import math

import numpy as np


def garch_changes(
    shocks, intercept, ar, omega, arch, garch, variance, earlier, asymmetry=0, cap=np.inf
):
    earlier, changes = list(earlier), []
    for shock in shocks:
        surprise = math.sqrt(variance) * shock
        changes.append(intercept + sum(c * x for c, x in zip(ar, earlier, strict=False)) + surprise)
        earlier.insert(0, changes[-1])
        weight = arch + asymmetry if surprise < 0 else arch
        variance = min(omega + weight * surprise**2 + garch * variance, cap)
    return changes


def garch_likelihood(values, logpdf, intercept, omega, arch, garch, asymmetry=0):
    """The log-likelihood, and the variance of the period that follows."""
    weights = [0.94**i for i in range(min(75, len(values)))]
    squares = (values - np.mean(values)) ** 2
    before = np.average(squares[: len(weights)], weights=weights)
    variance = omega + (arch + asymmetry / 2 + garch) * before
    variances = []
    for value in values:
        variances.append(variance)
        weight = arch + asymmetry if value < intercept else arch
        variance = omega + weight * (value - intercept) ** 2 + garch * variance
    scales = np.sqrt(variances)
    return np.sum(logpdf((values - intercept) / scales) - np.log(scales)), variance


def regime_likelihood(values, logpdf, mean0, scale0, exit0, mean1, scale1, exit1):
    calm = np.exp(logpdf((values - mean0) / scale0)) / scale0
    stressed = np.exp(logpdf((values - mean1) / scale1)) / scale1
    stress, total = exit0 / (exit0 + exit1), 0.0
    for if_calm, if_stressed in zip(calm, stressed, strict=True):
        density = (1 - stress) * if_calm + stress * if_stressed
        total += math.log(density)
        known = stress * if_stressed / density
        stress = known * (1 - exit1) + (1 - known) * exit0
    return total


def academy_changes(shocks, volatility_shocks):
    """For US equity."""
    log_volatility, changes = math.log(0.1476), []
    for z, zv in zip(shocks, volatility_shocks, strict=True):
        pulled = min(math.log(0.3), (1 - 0.35229) * log_volatility + 0.35229 * math.log(0.12515))
        log_volatility = max(math.log(0.0305), min(math.log(0.7988), pulled + 0.32645 * zv))
        s = math.exp(log_volatility)
        changes.append((0.055 + 0.56 * s - 0.9 * s * s) / 12 + s * z / math.sqrt(12))
    return changes


def fractional_changes(shocks, earlier, hurst, alpha):
    """``earlier`` runs back in time from the start."""
    weights = [1.0]
    for k in range(1, len(earlier) + 1):
        weights.append(weights[-1] * (k - 1 + hurst - 0.5) / k)
    norm = sum(abs(w) ** alpha for w in weights) ** (1 / alpha)
    past, changes = list(earlier), []
    for shock in shocks:
        past.insert(0, shock)
        changes.append(sum(w * z for w, z in zip(weights, past, strict=False)) / norm)
    return changes
