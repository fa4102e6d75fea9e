import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stochalm as alm
from stochalm.products import BondDefaults

# Beta(1, 19), whose quantile is 1 - (1 - p)^(1/19).
LAW = BondDefaults(mean=0.05, sd=(19 / (20**2 * 21)) ** 0.5, severity=0.6)


def test_shapes_and_reserve():
    assert_allclose([LAW.a, LAW.b], [1, 19])
    assert_allclose(LAW.reserve(), 0.6 * (1 - 0.01 ** (1 / 19)))
    assert_allclose(LAW.reserve(0.9), 0.6 * (1 - 0.1 ** (1 / 19)))


def test_fit_matches_the_moments():
    fitted = BondDefaults.fit([0.01, 0.02, 0.03])
    assert_allclose([fitted.mean, fitted.sd], [0.02, 0.01])


def test_random_losses_have_the_law_and_keep_their_place():
    losses = LAW.losses(10, 2000)
    assert losses.mean() == pytest.approx(0.6 * 0.05, rel=0.03)
    assert losses.std() == pytest.approx(0.6 * LAW.sd, rel=0.04)
    assert_array_equal(LAW.losses(10, 5, first=700), losses[:, 700:705])
    assert not np.allclose(LAW.replace(seed=1).losses(10, 5), losses[:, :5])


def test_the_annuity_shows_the_reserve_and_the_charge():
    product = alm.DeferredAnnuity(defaults=LAW.replace(charge="confidence"))
    result = alm.run(alm.models.example("lognormal"), product, scenarios=1000)
    expected = 8e6 * 0.6 * (1 - 0.01 ** (1 / 19))
    assert_allclose(result.measures()["default_reserve"].value, expected)
    assert_allclose(result.ledger(0)["default_charge"][0], expected)


def test_a_ledger_beyond_the_first_block_has_the_run_s_defaults():
    product = alm.DeferredAnnuity(defaults=LAW, find_required_assets=False)
    result = alm.run(alm.models.example("lognormal"), product, scenarios=4200)
    assert_allclose(result.ledger(4150)["surplus"].iloc[-1], result.outcomes["surplus"][4150])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: BondDefaults(mean=0.01, sd=0.2), "sd below 0.0995"),
        (lambda: BondDefaults(mean=2.2, sd=0.01), "percentage"),
        (lambda: BondDefaults.fit([0.01]), "at least two"),
        (lambda: BondDefaults.fit([0.01, np.nan]), "not nan"),
        (lambda: BondDefaults.fit([0.01, 0.01]), "all equal"),
        (lambda: LAW.reserve(99), "confidence"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
