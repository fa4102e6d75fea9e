"""Textbook bond prices and moments of short-rate models, written apart from the product's."""

from collections.abc import Callable
from math import exp, sqrt

from stochalm.models import CIR, Vasicek


def vasicek_price(model: Vasicek, rate: float, term: float) -> float:
    """Vasicek (1977)."""
    k, sigma = model.speed, model.volatility
    b = (1 - exp(-k * term)) / k
    long_yield = model.mean_rate - sigma**2 / (2 * k**2)
    return exp(long_yield * (b - term) - sigma**2 * b**2 / (4 * k) - b * rate)


def cir_price(model: CIR, rate: float, term: float) -> float:
    """Cox, Ingersoll and Ross (1985)."""
    k, sigma = model.speed, model.volatility
    gamma = sqrt(k**2 + 2 * sigma**2)
    denominator = (gamma + k) * (exp(gamma * term) - 1) + 2 * gamma
    base = 2 * gamma * exp((k + gamma) * term / 2) / denominator
    b = 2 * (exp(gamma * term) - 1) / denominator
    return float(base ** (2 * k * model.mean_rate / sigma**2)) * exp(-b * rate)


def moments(model: Vasicek | CIR, time: float) -> tuple[float, float]:
    """The mean and variance of the short rate."""
    left = exp(-model.speed * time)
    mean = model.mean_rate + (model.initial_rate - model.mean_rate) * left
    if isinstance(model, Vasicek):
        spread = (1 - left**2) / 2
    else:
        spread = model.initial_rate * (left - left**2) + model.mean_rate * (1 - left) ** 2 / 2
    return mean, model.volatility**2 / model.speed * spread


def par_yield(price: Callable[[float], float], maturity: float) -> float:
    """The bond-equivalent par yield."""
    if maturity <= 0.5:
        return 2 * (float(price(maturity) ** (-0.5 / maturity)) - 1)
    annuity = sum(price(k / 2) for k in range(1, round(2 * maturity) + 1))
    return 2 * (1 - price(maturity)) / annuity
