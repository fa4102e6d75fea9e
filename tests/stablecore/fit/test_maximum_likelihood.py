"""The search for the maximum, on hard ground."""

import numpy as np
import pytest
from scipy import optimize, stats

import stablecore as sc


def polish(data, law):
    """What a derivative-free search can add to the log-likelihood of ``law``."""

    def cost(point):
        return -sc.logpdf(data, *point, parameterization="S0").sum()

    law = law.to("S0")
    start = [law.alpha, law.beta, law.loc, law.scale]
    bounds = [(0.1, 2), (-1, 1), (None, None), (1e-3, None)]
    options = {"maxfev": 150}
    best = optimize.minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    return cost(start) - best.fun


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 1), (1, 0.8), (1.3, -1), (1.9, 0.3)])
def test_no_nearby_law_is_likelier(alpha, beta):
    data = sc.Stable(alpha, beta, parameterization="S0").rvs(60, rng=4)
    fit = sc.fit(data)
    assert fit.converged
    assert polish(data, fit.law) < 1e-4


@pytest.mark.parametrize(
    ("alpha", "beta", "names"),
    [
        (0.15, 0.3, []),
        (0.2, -1, []),
        (0.5, 1, ["beta"]),
        (0.5, 1, ["alpha", "beta"]),
        (0.7, -1, ["beta", "loc"]),
        (0.99, 1, ["loc", "scale"]),
        (1.01, -0.9, ["loc"]),
        (1.01, 1, ["beta", "loc"]),
        (1, 0, ["loc"]),
        (1.02, 0.5, ["alpha", "loc"]),
        (1.99, 1, []),
    ],
)
def test_the_fit_is_at_least_as_likely_as_the_truth(alpha, beta, names):
    law = sc.Stable(alpha, beta, 1, 2)
    data = law.rvs(300, rng=6)
    fit = sc.fit(data, fixed={name: getattr(law, name) for name in names})
    assert fit.converged
    assert 0 <= fit.log_likelihood - law.logpdf(data).sum() < 10


def test_alpha_two_gives_the_sample_mean_and_deviation():
    data = np.random.default_rng(0).normal(3, 2, 400)
    fit = sc.fit(data, fixed={"alpha": 2})
    assert (fit.law.loc, fit.law.scale) == pytest.approx((data.mean(), data.std() / 2**0.5), 1e-5)
    assert fit.stderr["loc"] == pytest.approx(data.std() / 20, rel=1e-4)
    assert fit.stderr["scale"] == pytest.approx(fit.law.scale / 800**0.5, rel=1e-4)


@pytest.mark.parametrize(("alpha", "beta", "peer"), [(1, 0, stats.cauchy), (0.5, 1, stats.levy)])
def test_agrees_with_the_closed_forms(alpha, beta, peer):
    data = peer.rvs(2, 3, size=300, random_state=1)
    law = sc.fit(data, fixed={"alpha": alpha, "beta": beta}).law
    assert (law.loc, law.scale) == pytest.approx(peer.fit(data, loc=2, scale=3), abs=1e-3)


def test_one_outlier_moves_alpha_off_two():
    data = np.append(stats.norm.ppf((np.arange(5000) + 0.5) / 5000), -40)
    law = sc.fit(data).law
    assert 1.99 < law.alpha < 2
    assert law.beta == -1


def test_data_outside_a_fixed_support_are_refused():
    with pytest.raises(ValueError, match="outside the support"):
        sc.fit(np.arange(-5.0, 45.0), fixed={"alpha": 0.5, "beta": 1, "loc": 0})


def with_zeros(count):
    data = sc.Stable(1.7).rvs(200, rng=2)
    data[:count] = 0
    return data


def test_heavy_ties_are_reported_beside_the_local_maximum():
    with pytest.warns(RuntimeWarning, match=r"24 of the 200 values \(12%\) equal 0.*unbounded"):
        fit = sc.fit(with_zeros(24))
    assert 1.4 < fit.law.alpha < 2
    assert "unbounded" in fit.summary()
    assert sc.Stable(0.1, scale=1e-60).logpdf(fit.data).sum() > fit.log_likelihood


def test_a_collapse_onto_ties_is_refused():
    with pytest.raises(ValueError, match="ties make the likelihood unbounded: 90 of the 200"):
        sc.fit(with_zeros(90))


@pytest.mark.parametrize("fixed", [{"alpha": 1.7}, {"scale": 1}, {"loc": 0.1}])
def test_ties_are_harmless_when_a_fixed_parameter_bars_the_collapse(fixed):
    assert not any("ties" in note for note in sc.fit(with_zeros(24), fixed=fixed).notes)


def test_other_methods_note_the_ties_without_a_warning():
    assert "Heavy ties" in sc.fit(with_zeros(24), "koutrouvelis").notes[0]
