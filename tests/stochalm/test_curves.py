import numpy as np
import pytest
from hypothesis import given, strategies as st

from stochalm import YieldCurve
from stochalm._curves import convert, par_yields, rate_maturities, rate_name, zero_prices

CURVE = YieldCurve(maturities=(0.25, 1, 5, 30), rates=(0.06, 0.07, 0.075, 0.0825))


def test_bases():
    assert convert(0.0825, "bond-equivalent", "effective") == pytest.approx(1.04125**2 - 1)
    assert convert(0.05, "effective", "continuous") == pytest.approx(np.log(1.05))
    assert convert(0.05, "continuous", "bond-equivalent") == pytest.approx(2 * np.exp(0.025) - 2)
    with pytest.raises(ValueError, match="basis is 'annual'"):
        CURVE.par(1, basis="annual")


@pytest.mark.parametrize("quote", ["par", "zero"])
@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.05, 0.9])
def test_a_flat_curve_is_flat_in_every_form(quote, rate):
    curve = YieldCurve.flat(rate, basis="effective").replace(quote=quote)
    terms = np.array([0.1, 0.5, 0.8, 7.3, 100])
    np.testing.assert_allclose(curve.discount(terms), (1 + rate) ** -terms, rtol=1e-12)
    for found in (
        curve.par(terms, basis="effective"),
        curve.zero(terms, basis="effective"),
        curve.forward(terms, terms + 2, basis="effective"),
    ):
        np.testing.assert_allclose(found, rate, atol=1e-13)


def test_bootstrap_by_hand():
    curve = YieldCurve(maturities=(0.5, 1), rates=(0.04, 0.06))
    half = 1 / 1.02
    one = (1 - 0.03 * half) / 1.03
    assert curve.discount([0, 0.5, 0.75, 1]) == pytest.approx([1, half, (half * one) ** 0.5, one])
    assert curve.forward(0.5, 1) == pytest.approx(2 * (half / one - 1))


def test_yields_are_linear_between_maturities_and_level_beyond():
    assert CURVE.par([0.1, 3, 50]) == pytest.approx([0.06, 0.0725, 0.0825])
    assert isinstance(CURVE.par(3), float)
    assert CURVE.discount([[1, 2, 3], [4, 5, 6]]).shape == (2, 3)


@given(st.lists(st.floats(0.01, 0.04), min_size=3, max_size=3), st.integers(1, 80))
def test_a_par_bond_is_worth_its_face_value(rates, coupons):
    for quote in ("par", "zero"):
        curve = YieldCurve(maturities=(1, 7, 30), rates=rates, quote=quote)
        prices = curve.discount(np.arange(1, coupons + 1) / 2)
        assert curve.par(coupons / 2) / 2 * prices.sum() + prices[-1] == pytest.approx(1)


def test_many_curves_go_to_prices_and_back():
    maturities = [0.25, 0.5, 2, 10]
    yields = np.random.default_rng(1).uniform(0.02, 0.05, (3, 5, 4))
    back = par_yields(lambda terms: zero_prices(maturities, yields, terms), maturities)
    np.testing.assert_allclose(back, yields, rtol=1e-12)


def test_series_names():
    names = [rate_name(years) for years in (30, 1 / 12, 1.5, 0.5)]
    assert names == ["rate_30y", "rate_1m", "rate_1.5y", "rate_6m"]
    assert list(rate_maturities([*names, "short_rate"]).values()) == [1 / 12, 0.5, 1.5, 30]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: CURVE.replace(rates=(0.01,)), "1 rates for 4 maturities"),
        (lambda: CURVE.replace(maturities=(1, 1, 2, 3)), "increasing"),
        (lambda: CURVE.replace(maturities=(3, 12, 60, 360)), "in years"),
        (lambda: YieldCurve.flat(8.25), "write 0.0825"),
        (lambda: CURVE.discount(-1), "term is -1"),
        (lambda: CURVE.zero(0), "above 0"),
        (lambda: CURVE.par(np.nan), "term is nan"),
        (lambda: CURVE.forward(2, 1), "after its start"),
        (lambda: YieldCurve(maturities=(20, 30), rates=(0.3, 0.6)).zero(30), "too steeply"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
