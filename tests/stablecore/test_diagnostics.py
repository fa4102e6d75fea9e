"""The tests of fit."""

import dataclasses
import json

import numpy as np
import pytest
from scipy import signal, stats

import stablecore as sc
from stablecore import diagnostics

STABLE = sc.Stable(1.5).rvs(2000, rng=0)
STUDENT = np.random.default_rng(0).standard_t(3, 4000)
PERSISTENT = signal.lfilter([1], [1, -0.7], STUDENT[:500])


def test_distances_match_their_definitions_for_a_known_law():
    data, peer = stats.cauchy.rvs(1, 2, size=200, random_state=0), stats.cauchy(1, 2)
    fit = sc.fit(data, "koutrouvelis", fixed={"alpha": 1, "beta": 0, "loc": 1, "scale": 2})
    found = diagnostics.goodness_of_fit(fit, replications=399)

    exact = stats.kstest(data, peer.cdf)
    assert found.kolmogorov_smirnov.value == pytest.approx(exact.statistic)
    assert found.kolmogorov_smirnov.p_value == pytest.approx(exact.pvalue, abs=0.07)

    u, odd = peer.cdf(np.sort(data)), np.arange(1, 400, 2)
    assert found.anderson_darling.value == pytest.approx(
        -200 - np.mean(odd * np.log(u * (1 - u[::-1])))
    )

    edges = np.concatenate([[-np.inf], 1 + 2 * np.arange(-5.5, 6), [np.inf]])
    exact = stats.chisquare(np.histogram(data, edges)[0], 200 * np.diff(peer.cdf(edges)))
    assert found.chi_square.value == pytest.approx(exact.statistic)
    assert found.chi_square.p_value == pytest.approx(exact.pvalue, abs=0.07)


def test_p_values_are_uniform_although_the_parameters_are_estimated():
    rng = np.random.default_rng(1)
    tests = [
        diagnostics.goodness_of_fit(sc.fit(data, "fama-roll"), replications=19, rng=rng)
        for data in sc.Stable(1.4).rvs((60, 80), rng)
    ]
    for name in ("kolmogorov_smirnov", "anderson_darling", "chi_square"):
        assert np.mean([getattr(t, name).p_value for t in tests]) == pytest.approx(0.525, abs=0.11)


@pytest.mark.parametrize("method", ["ml", "koutrouvelis"])
def test_a_law_with_two_humps_is_rejected(method):
    data = STABLE[:300] + np.tile([-3, 3], 150)
    found = diagnostics.goodness_of_fit(sc.fit(data, method), replications=19)
    assert found.kolmogorov_smirnov.p_value == found.anderson_darling.p_value == 0.05


def test_cells_outside_a_one_sided_support_count_only_when_occupied():
    fixed = {"alpha": 0.5, "beta": 1, "loc": 0, "scale": 1}
    data = sc.Stable(**fixed).rvs(100, rng=0)
    inside, outside = (
        diagnostics.goodness_of_fit(sc.fit(x, "mcculloch", fixed=fixed), replications=19)
        for x in (data, np.append(data, -3))
    )
    assert inside.chi_square.value < 25
    assert outside.chi_square == outside.anderson_darling == diagnostics.Statistic(np.inf, 0.05)


@pytest.mark.parametrize(
    ("data", "best"),
    [(STABLE, "stable"), (STUDENT, "student-t"), (stats.norm.ppf(np.arange(1, 99) / 99), "normal")],
)
def test_the_true_family_has_the_lowest_aic(data, best):
    assert diagnostics.compare_likelihoods(sc.fit(data, "mcculloch"))[0].name == best


@pytest.mark.parametrize("factor", [1e-8, 1, 1e8])
def test_each_family_is_at_its_maximum(factor):
    data = STUDENT[:300]
    found = diagnostics.compare_likelihoods(sc.fit(factor * data, "koutrouvelis"))
    expected = {
        "stable": (sc.fit(data).log_likelihood, 4),
        "normal": (stats.norm.logpdf(data, *stats.norm.fit(data)).sum(), 2),
        "student-t": (stats.t.logpdf(data, *stats.t.fit(data)).sum(), 3),
    }
    for candidate in found:
        height, count = expected.pop(candidate.name)
        assert candidate.log_likelihood + 300 * np.log(factor) == pytest.approx(height, abs=1e-3)
        assert candidate.aic == pytest.approx(2 * count - 2 * candidate.log_likelihood)
    assert not expected


def test_alpha_rises_under_addition_only_if_the_variance_is_finite():
    stable = diagnostics.stability_under_addition(STABLE, replications=39)
    student = diagnostics.stability_under_addition(STUDENT, replications=39)
    assert min(stable.in_order_rise.p_value, stable.shuffled_rise.p_value) > 0.05
    assert student.shuffled_rise.p_value <= 0.05
    assert student.sizes == (1, 4, 16, 64)
    expected = sc.fit(STUDENT.reshape(-1, 16).sum(axis=1), "koutrouvelis", K=10).law.alpha
    assert student.in_order[2] == expected


def test_shuffling_exposes_a_change_of_volatility():
    data = np.random.default_rng(0).normal(size=2000) * np.repeat([1, 4], 1000)
    found = diagnostics.stability_under_addition(data, replications=39)
    assert found.in_order_rise.p_value > 0.05 >= found.shuffled_rise.p_value


def test_moments_of_a_two_point_sample_and_of_extreme_values():
    n, data = 40, np.repeat([0.0, 1e200], [30, 10])
    skewness, kurtosis = 0.5 / np.sqrt(0.1875), 1 / 0.1875 - 6
    found = diagnostics.moments(data)
    assert found.skewness.value == pytest.approx(skewness * np.sqrt(n * (n - 1)) / (n - 2))
    corrected = ((n + 1) * kurtosis + 6) * (n - 1) / ((n - 2) * (n - 3))
    assert found.excess_kurtosis.value == pytest.approx(corrected)
    assert diagnostics.moments(STUDENT).excess_kurtosis.p_value < 1e-6


def test_runs_are_counted_about_the_mean():
    found = diagnostics.runs_test(np.tile([1, 2, 3, 4], 5))
    assert (found.runs, found.expected, found.cutoff) == (10, 11, 2.5)
    assert found.p_value == pytest.approx(2 * stats.norm.sf(1 / np.sqrt(90 / 19)))


def test_runs_use_the_median_when_an_outlier_drags_the_mean():
    data = np.append(PERSISTENT, 1e9)
    found = diagnostics.runs_test(data)
    assert found.cutoff == np.median(data)
    assert found.p_value < 1e-6


def test_hurst_exponent_matches_a_plain_loop_on_every_row():
    rows = STUDENT[:40].reshape(2, 20)

    def plain(row):
        means = []
        for window in (8, 9, 10):
            blocks = [row[start : start + window] for start in (0, window)]
            means.append(np.mean([np.ptp(np.cumsum(b - b.mean())) / b.std() for b in blocks]))
        return np.polyfit(np.log([8, 9, 10]), np.log(means), 1)[0]

    found = diagnostics.hurst_exponent(np.vstack([rows, np.full(20, 0.1), np.zeros(20)]))
    assert found == pytest.approx([*map(plain, rows), np.nan, np.nan], nan_ok=True)


def test_hurst_test_finds_memory_only_where_there_is_some():
    assert diagnostics.hurst_test(STABLE[:500]).p_value > 0.05
    persistent = diagnostics.hurst_test(PERSISTENT)
    reverting = diagnostics.hurst_test(np.diff(STUDENT[:500]))
    assert reverting.exponent < reverting.expected < persistent.exponent
    assert max(persistent.p_value, reverting.p_value) <= 0.05


def test_diagnose_is_seeded_and_converts_to_plain_data():
    fit = sc.fit(STABLE[:60], "koutrouvelis")
    first, again, other = (diagnostics.diagnose(fit, replications=19, rng=s) for s in (1, 1, 2))
    assert first == again != other
    assert json.loads(json.dumps(dataclasses.asdict(first)))["addition"]["sizes"] == [1, 2]


def test_short_series_skip_addition_and_shorter_ones_are_refused():
    assert diagnostics.diagnose(sc.fit(STABLE[:20], "mcculloch"), replications=19).addition is None
    with pytest.raises(ValueError, match="19 given, at least 20"):
        diagnostics.diagnose(sc.fit(STABLE[:19], "mcculloch"))
