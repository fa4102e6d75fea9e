"""Short-rate models at and near a speed or a volatility of zero."""

import numpy as np
import pytest
from scipy.integrate import quad

import stochalm as alm
from stochalm.models import CIR, HullWhite, Vasicek, example
from validation.bond_formulas import par_yield


@pytest.mark.parametrize("speed", [0, 1e-300, 1e-12])
def test_without_reversion_vasicek_is_a_brownian_motion(speed):
    model = Vasicek(initial_rate=-0.01, mean_rate=0.05, speed=speed, volatility=0.01)
    found = model.replace(steps_per_year=1).paths({"shock": np.array([[1.0, -3.0]])})
    assert found["short_rate"][0] == pytest.approx([-0.01, 0, -0.03], abs=1e-12)
    expected = par_yield(lambda t: np.exp(0.03 * t + 0.01**2 * t**3 / 6), 30)
    assert found["rate_30y"][0, 2] == pytest.approx(expected, abs=1e-11)
    # A Brownian bridge's integral over a year has variance 1 / 12.
    assert found["discount_factor"][0, 2] == pytest.approx(np.exp(0.02 + 0.01**2 / 12), rel=1e-11)


@pytest.mark.parametrize("speed", [3e-4, 9.9e-3, 1.01e-2])
def test_slow_reversion_keeps_its_digits(speed):
    def price(term):
        variance = quad(lambda t: (0.2 * np.expm1(-speed * t) / speed) ** 2, 0, term)[0]
        return np.exp(variance / 2)

    model = Vasicek(initial_rate=0, mean_rate=0, speed=speed, volatility=0.2)
    found = alm.simulate(model, years=1, scenarios=1)
    assert found["rate_1y"][0, 0] == pytest.approx(par_yield(price, 1), abs=1e-13)


def test_ho_and_lee_reprice_the_curve():
    model = HullWhite(speed=0, volatility=0.01, curve=alm.YieldCurve.flat(0.03, basis="continuous"))
    discounts = alm.simulate(model, years=10, scenarios=4000)["discount_factor"][:, -1]
    assert discounts.mean() == pytest.approx(np.exp(-0.3), abs=4 * discounts.std() / 4000**0.5)


@pytest.mark.parametrize("volatility", [0, 1e-200, 2e-9, 1e-6, 9.9e-5, 1e-4])
def test_cir_tends_to_its_certain_path(volatility):
    def price(term):
        return np.exp(-0.05 * term + 0.03 * -np.expm1(-0.3 * term) / 0.3)

    model = CIR(initial_rate=0.02, mean_rate=0.05, speed=0.3, volatility=volatility)
    found = alm.simulate(model.replace(steps_per_year=1), years=5, scenarios=50)
    noise = 1e-13 + 5 * volatility
    assert found["short_rate"][:, 5] == pytest.approx(0.05 - 0.03 * np.exp(-1.5), abs=noise)
    assert found["discount_factor"][:, 5] == pytest.approx(price(5), abs=noise)
    assert found["rate_30y"][0, 0] == pytest.approx(par_yield(price, 30), abs=1e-13 + volatility**2)


@pytest.mark.parametrize(
    "model",
    [
        example("fong-vasicek").replace(variance_volatility=0),
        example("stochastic-mean").replace(
            mean_volatility=0, initial_mean=0.088, mean_rate=0.088, speed=0.15
        ),
    ],
    ids=lambda model: model.kind,
)
def test_a_second_factor_that_stands_still_gives_vasicek(model):
    found, expected = (alm.simulate(m, years=3, scenarios=5) for m in (model, example("vasicek")))
    for name in ("short_rate", "rate_3m", "rate_30y"):
        np.testing.assert_allclose(found[name], expected[name], atol=1e-9)
