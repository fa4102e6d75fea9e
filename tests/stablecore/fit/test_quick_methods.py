"""Koutrouvelis, McCulloch and Fama-Roll against their definitions."""

from unittest import mock

import numpy as np
import pytest

import stablecore as sc
from stablecore._fit import koutrouvelis as driver
from tests.plain.koutrouvelis import koutrouvelis


@pytest.mark.parametrize("loc", [None, 0.01])
@pytest.mark.parametrize(("n", "K", "L"), [(61, 10, 10), (1000, 7, 15), (66_001, 2, 2)])
def test_koutrouvelis_matches_the_plain_regressions(n, K, L, loc):
    data = sc.Stable(1.6, 0.3, 0, 0.7).rvs(n, rng=5)
    law = sc.fit(data, "koutrouvelis", fixed=None if loc is None else {"loc": loc}, K=K, L=L).law
    expected = koutrouvelis(data, K, L, loc)
    assert (law.alpha, law.beta, law.loc, law.scale) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("alpha", "n", "K", "L"),
    [(1.5, 800, 11, 14), (1.9, 200, 9, 9), (0.9, 5000, 18, 14), (0.34, 1200, 109, 61)],
)
def test_default_frequencies_follow_the_tables(alpha, n, K, L, monkeypatch):
    kernels = {}
    for name in ("modulus_regression", "phase_regression"):
        kernels[name] = mock.Mock(wraps=getattr(driver, name))
        monkeypatch.setattr(driver, name, kernels[name])
    sc.fit(sc.Stable(alpha).rvs(n, rng=1), "koutrouvelis", fixed={"alpha": alpha})
    assert [kernel.call_args.args[3] for kernel in kernels.values()] == [K, L]


def test_small_samples_do_not_bias_a_small_alpha():
    samples = sc.Stable(0.5, 0.3).rvs((200, 240), rng=0)
    alphas = [sc.fit(data, "koutrouvelis").law.alpha for data in samples]
    assert np.mean(alphas) == pytest.approx(0.5, abs=0.015)


def test_a_scale_that_runs_away_is_reported():
    data = sc.Stable(0.5).rvs(12, rng=0)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        fit = sc.fit(data, "koutrouvelis", fixed={"alpha": 0.5}, K=500)
    assert not fit.converged
    assert "did not converge" in fit.notes[0]


@pytest.mark.parametrize(("alpha", "beta"), [(0.6, 0.5), (1.0, -0.6), (1.6, 0.2)])
def test_mcculloch_reproduces_the_sample_quantiles(alpha, beta):
    data = sc.Stable(alpha, beta).rvs(3001, rng=3)
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    sample = np.quantile(data, levels, method="hazen")
    fitted = sc.fit(data, "mcculloch").law.ppf(levels)
    assert fitted[::2] == pytest.approx(sample[::2], rel=1e-3)
    assert fitted[3] - fitted[1] == pytest.approx(sample[3] - sample[1], rel=1e-9)


def test_mcculloch_refuses_a_median_tied_with_a_tail():
    with pytest.raises(ValueError, match="ties for McCulloch"):
        sc.fit(np.append(np.zeros(60), np.arange(1, 41)), "mcculloch")


def test_fama_roll_on_cauchy_quantiles():
    data = 5 + 2 * np.tan(np.pi * (np.arange(1, 100) / 100 - 0.5))
    fit = sc.fit(data, "fama-roll")
    assert fit.law.scale == pytest.approx(4 * np.tan(0.22 * np.pi) / 1.654)
    assert fit.law.loc == pytest.approx(5)
    assert fit.fixed == {"beta": 0}
    assert sc.fit(data, "fama-roll", fixed={"scale": 2}).law.alpha == pytest.approx(1, abs=1e-6)


def test_fama_roll_needs_its_outer_quantiles_inside_the_sample():
    with pytest.raises(ValueError, match="23 given, at least 24"):
        sc.fit(np.arange(23), "fama-roll")


@pytest.mark.parametrize("method", ["mcculloch", "fama-roll"])
def test_quantile_methods_say_when_alpha_is_too_small_for_them(method):
    assert "meant for alpha above" in sc.fit(sc.Stable(0.3).rvs(500, rng=0), method).notes[0]
