from itertools import product

import numpy as np
import pytest
from arch.data import frenchdata
from scipy import stats

import stochalm as alm

QUICK = {"shocks": ["normal", "student-t"], "periods_per_year": 1}


@pytest.fixture(scope="module")
def market():
    factors = frenchdata.load()
    return np.log1p((factors["Mkt-RF"] + factors["RF"]).to_numpy() / 100)


def test_changing_volatility_beats_a_stable_law_on_the_us_market(market):
    found = alm.compare_fits(100 * market, shocks=["normal", "stable"], extended=False)
    rows = {(row.process, row.shocks): row for row in found.models}
    assert [row.aic for row in found.models] == sorted(row.aic for row in rows.values())
    assert [rows[key].parameters for key in sorted(rows)] == [4, 6, 2, 4, 6, 8]
    assert {row.observations for row in found.models} == {1109}
    # From statsmodels, for these values in percent.
    assert rows["regimes", "normal"].log_likelihood == pytest.approx(-3242.70962, abs=1e-3)
    assert found.verdict.startswith("Changing volatility explains these data better than a stable")
    assert not found.models[0].tails
    assert "No tails are given" in str(found)


def test_only_a_list_that_is_not_given_is_extended(market):
    def kinds(**options):
        found = alm.compare_fits(100 * market[-300:], **options)
        return {(row.process, row.shocks) for row in found.models}

    processes, laws = ("independent", "garch", "regimes"), ("normal", "student-t", "stable")
    nine = set(product(processes, laws))
    assert kinds(extended=False) == kinds(processes=processes, shocks=laws) == nine
    assert kinds() == set(product([*processes, "gjr-garch"], [*laws, "skew-student-t"]))


def test_a_best_fit_with_ruinous_tails_is_pointed_out(market):
    found = alm.compare_fits(market, processes=["independent", "garch"], shocks=["stable"])
    assert found.models[0].tails[10, 0.025].value < -0.9
    assert any("under GARCH with stable shocks" in note for note in found.notes)


def test_the_tails_are_quantiles_of_simple_returns(market):
    found = alm.compare_fits(market, processes=["independent"], shocks=["normal"])
    (row,) = found.models
    for (years, probability), tail in row.tails.items():
        law = stats.norm(12 * years * market.mean(), (12 * years) ** 0.5 * market.std())
        assert law.cdf(np.log1p(tail.value)) == pytest.approx(probability, abs=0.003)
    assert found.to_pandas().loc[0, "return_10y_0.025"] == row.tails[10, 0.025].value
    assert "was not tested" in found.verdict


@pytest.mark.parametrize("seed", range(2))
def test_shuffled_returns_show_no_changing_volatility(market, seed):
    shuffled = np.random.default_rng(seed).permutation(market)
    found = alm.compare_fits(shuffled, **QUICK)
    assert found.verdict.startswith("These data show no clear sign")
    assert found.models[0].converged


def test_a_short_history_is_compared_as_far_as_it_can_be(market):
    found = alm.compare_fits(market[:40], **QUICK)
    assert {row.process for row in found.models} == {"independent"}
    assert sum("too short" in note for note in found.notes) == 3
    with pytest.raises(ValueError, match="too short"):
        alm.compare_fits(market[:5])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"processes": ["log-volatility"]}, "no likelihood"),
        ({"shocks": ["empirical"]}, "no likelihood"),
        ({"shocks": ["laplace"]}, "'laplace'"),
        ({"processes": []}, "at least one"),
    ],
)
def test_what_cannot_be_compared_is_refused(market, options, cause):
    with pytest.raises(ValueError, match=cause):
        alm.compare_fits(market, **options)
