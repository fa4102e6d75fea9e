"""Short-rate models against closed forms. A simulated mean may miss by four standard errors."""

from collections.abc import Iterator
from functools import partial
from math import exp, sqrt

import numpy as np

import stochalm as alm
from stochalm import models
from stochalm._curves import rate_maturities, zero_prices
from stochalm._support import Array
from validation import bond_formulas
from validation.check import Check

_YEARS = 10
_COUPON_DATES = tuple(k / 2 for k in range(1, 2 * _YEARS + 1))


def _mean(name: str, values: Array, exact: float) -> Check:
    error = values.std(ddof=1) / sqrt(values.size)
    return Check(
        name,
        bool(abs(values.mean() - exact) < 4 * error),
        f"{values.mean():.6g} with standard error {error:.2g}; exact {exact:.6g}",
    )


def _price(scenarios: alm.Scenarios, step: int, term: float) -> Array:
    maturities = rate_maturities(scenarios.names)
    yields = np.stack([scenarios[name][:, step] for name in maturities], axis=-1)
    return zero_prices(list(maturities.values()), yields, term)[:, 0]


def _simulate(model: alm.Model, scenarios: int) -> alm.Scenarios:
    annual = model.model_validate(
        model.model_dump() | {"steps_per_year": 1, "maturities": _COUPON_DATES}
    )
    return alm.simulate(annual, years=_YEARS, scenarios=scenarios, seed=1)


def _moments(name: str, rates: Array, mean: float, variance: float) -> Iterator[Check]:
    yield _mean(f"{name}, mean rate at {_YEARS} years", rates, mean)
    yield _mean(f"{name}, its variance", (rates - mean) ** 2, variance)


def _martingales(
    name: str, scenarios: alm.Scenarios, exact: float | None = None
) -> Iterator[Check]:
    """Against a closed form if there is one, or else the model's own starting curve."""
    exact = exact or float(_price(scenarios, 0, _YEARS)[0])
    discounts = scenarios["discount_factor"]
    yield _mean(f"{name}, mean {_YEARS}-year discount factor", discounts[:, -1], exact)
    sold = discounts[:, 3] * _price(scenarios, 3, _YEARS - 3)
    yield _mean(f"{name}, that bond sold after 3 years", sold, exact)


def _one_factor() -> Iterator[Check]:
    cases: dict[str, models.Vasicek | models.CIR] = {
        "Vasicek": models.Vasicek(initial_rate=0.03, mean_rate=0.06, speed=0.2, volatility=0.02),
        "CIR": models.CIR(initial_rate=0.03, mean_rate=0.06, speed=0.2, volatility=0.08),
        "CIR without the Feller condition": models.CIR(
            initial_rate=0.03, mean_rate=0.04, speed=0.2, volatility=0.4
        ),
    }
    for name, model in cases.items():
        if isinstance(model, models.CIR):
            price = partial(bond_formulas.cir_price, model)
        else:
            price = partial(bond_formulas.vasicek_price, model)
        scenarios = _simulate(model, 100_000)
        rates = scenarios["short_rate"][:, -1]
        yield from _moments(name, rates, *bond_formulas.moments(model, _YEARS))
        yield from _martingales(name, scenarios, price(model.initial_rate, _YEARS))
        gaps = [
            abs(scenarios[series][k, -1] - bond_formulas.par_yield(partial(price, rates[k]), years))
            for series, years in rate_maturities(scenarios.names).items()
            for k in range(50)
        ]
        gap = np.max(gaps)
        yield Check(f"{name}, yields of 50 curves", bool(gap < 1e-12), f"largest gap {gap:.2g}")


def _hull_white() -> Iterator[Check]:
    rates = (0.03, 0.045, 0.04)
    curve = alm.YieldCurve(maturities=(1, 5, 20), rates=rates, quote="zero", basis="continuous")
    speed, sigma = 0.1, 0.02
    scenarios = _simulate(models.HullWhite(curve=curve, speed=speed, volatility=sigma), 100_000)
    slope = (rates[2] - rates[1]) / 15
    zero = rates[1] + slope * (_YEARS - 5)
    left = exp(-speed * _YEARS)
    mean = zero + _YEARS * slope + (sigma * (1 - left) / speed) ** 2 / 2
    variance = sigma**2 * (1 - left**2) / (2 * speed)
    yield from _moments("Hull-White", scenarios["short_rate"][:, -1], mean, variance)
    yield from _martingales("Hull-White", scenarios, exp(-zero * _YEARS))


def _two_factor() -> Iterator[Check]:
    """Each second factor starts at its mean, which gives the moments short closed forms."""
    k, g, level = 0.3, 0.5, 0.05
    mean = level + (0.03 - level) * exp(-k * _YEARS)

    def decay(speed: float) -> float:
        return (1 - exp(-speed * _YEARS)) / speed

    fong = models.FongVasicek(
        initial_rate=0.03,
        mean_rate=level,
        speed=k,
        initial_variance=0.002,
        mean_variance=0.002,
        variance_speed=g,
        variance_volatility=0.06,
        correlation=-0.6,
    )
    moving = models.StochasticMean(
        initial_rate=0.03,
        speed=k,
        volatility=0.01,
        initial_mean=level,
        mean_rate=level,
        mean_speed=g,
        mean_volatility=0.2,
    )
    from_mean = (
        0.2**2 * level * (k / (k - g)) ** 2 * (decay(2 * g) - 2 * decay(g + k) + decay(2 * k))
    )
    for name, model, variance in (
        ("Fong-Vasicek", fong, 0.002 * decay(2 * k)),
        ("Stochastic mean", moving, 0.01**2 * decay(2 * k) + from_mean),
    ):
        scenarios = _simulate(model, 40_000)
        yield from _moments(name, scenarios["short_rate"][:, -1], mean, variance)
        yield from _martingales(name, scenarios)


def checks() -> Iterator[Check]:
    yield from _one_factor()
    yield from _hull_white()
    yield from _two_factor()
    neutral = models.DMRP(initial_rate=0.05, initial_target=0.07, premium=0, target_premium=0)
    yield from _martingales("Tenney's process without premiums", _simulate(neutral, 40_000))
    yield from _martingales("Lattice", _simulate(models.example("lattice"), 100_000))
