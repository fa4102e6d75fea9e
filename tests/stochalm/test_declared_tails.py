"""E exp(X) is infinite if X has an upper power tail, and ``paths`` marks such an index."""

import itertools

import numpy as np
import pytest

import stochalm as alm
from stochalm._scenarios.scenarios import context_of
from stochalm.models import MGWP, EquityIndex, MarketModel, example
from stochalm.processes import Fractional, Garch, Independent
from stochalm.shocks import Empirical, Normal, SkewStudentT, Stable, StudentT, TruncatedStable
from stochalm.shocks._facts import law_facts
from tests.own_classes import Echo, Sech

INDEX = "total_return_index"
HEAVY = Stable(alpha=1.8, scale=0.03)
RISES_ONLY = Stable(alpha=1.8, beta=1, scale=0.5)
FALLS_ONLY = Stable(alpha=1.8, beta=-1, scale=0.5)
CAPPED = Garch(omega=1e-4, arch=0.1, variance_cap=0.01)


def marks(model):
    return context_of(alm.simulate(model, years=1, scenarios=2)).no_mean


def inverse_marks(model):
    return context_of(alm.simulate(model, years=2, scenarios=2)).no_inverse_mean


class Capped(Independent):
    def log_changes(self, draws, shock):
        return super().log_changes(draws, shock).clip(-0.2, 0.2)


class Rebuilt(EquityIndex):
    def paths(self, draws):
        whole = super().paths(draws)
        return alm.Scenarios(whole.time, {INDEX: np.minimum(whole[INDEX], 2)})


@pytest.mark.parametrize(
    ("law", "lower", "upper"),
    [
        (Normal(), False, False),
        (Stable(alpha=2), False, False),
        (HEAVY, True, True),
        (FALLS_ONLY, True, False),
        (TruncatedStable(alpha=1.8, lower=-3), False, True),
        (StudentT(df=5), True, True),
        (SkewStudentT(df=8, skew=-0.3), True, True),
        (Empirical(values=(-1, 0, 1e9)), False, False),
        (Sech(), False, False),
    ],
)
def test_the_power_tails_of_laws(law, lower, upper):
    assert law_facts(law).decays == (0 if lower else np.inf, 0 if upper else np.inf)


@pytest.mark.parametrize(
    ("model", "marked"),
    [
        (EquityIndex(shock=HEAVY), True),
        (EquityIndex(shock=FALLS_ONLY, periods_per_year=12), False),
        (EquityIndex(shock=HEAVY, process=Fractional(hurst=0.6)), True),
        (example("us-regimes"), False),
        (example("us-regimes").replace(shock=StudentT(df=5)), True),
        (example("academy-equity").replace(shock=StudentT(df=5)), True),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0.1)), True),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0)), False),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0, asymmetry=0.1)), True),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0.1, asymmetry=-0.1)), False),
        (EquityIndex(shock=FALLS_ONLY, process=CAPPED), False),
        (EquityIndex(shock=RISES_ONLY, process=CAPPED), True),
        # The second sum of this autoregression is 1 - 1.5 times the first surprise.
        (EquityIndex(shock=FALLS_ONLY, process=CAPPED.replace(ar=(-1.5, -0.7))), True),
        (EquityIndex(shock=HEAVY, process=Echo()), False),
        (EquityIndex(shock=HEAVY, process=Capped()), True),
        (Rebuilt(shock=HEAVY), False),
    ],
)
def test_the_marks_of_an_index(model, marked):
    assert marks(model) == ({INDEX} if marked else set())


def test_a_market_marks_its_heavy_members_and_a_mix_that_holds_one():
    members = {"light": example("us-lognormal"), "heavy": example("us-stable")}
    market = MarketModel(equities=members | {"own": Rebuilt(shock=HEAVY)}, correlation=0.5)
    assert marks(market) == marks(market.replace(mix={"own": 1, "heavy": 0})) == {"heavy"}
    assert marks(market.replace(mix={"light": 0.9, "heavy": 0.1})) == {"heavy", INDEX}


@pytest.mark.parametrize(
    ("model", "marked"),
    [
        (example("us-lognormal"), False),
        (EquityIndex(shock=FALLS_ONLY, periods_per_year=12), True),
        (EquityIndex(shock=RISES_ONLY, periods_per_year=12), False),
        (EquityIndex(shock=RISES_ONLY, process=Garch(omega=1e-4, arch=0.1)), True),
        (EquityIndex(shock=RISES_ONLY, process=Garch(omega=1e-4, arch=0)), False),
        (EquityIndex(shock=TruncatedStable(alpha=1.8, scale=0.03, lower=-0.3)), False),
        (EquityIndex(shock=HEAVY, process=Echo()), False),
    ],
)
def test_heavy_falls_leave_the_reciprocal_no_mean(model, marked):
    assert inverse_marks(model) == ({INDEX} if marked else set())


def test_a_mix_collapses_only_with_all_its_assets():
    members = {name: example("us-stable") for name in "ab"} | {"light": example("us-lognormal")}
    market = MarketModel(equities=members, correlation=-0.2, mix={"a": 0.5, "b": 0.5})
    assert inverse_marks(market) == {"a", "b", INDEX}
    assert inverse_marks(market.replace(mix={"a": 0.99, "light": 0.01})) == {"a", "b"}
    opposed = market.replace(correlated=("a", "b"), correlation=-1)
    assert inverse_marks(opposed) == {"a", "b"}
    assert inverse_marks(opposed.replace(mix={"a": 1, "b": 0})) == {"a", "b", INDEX}


@pytest.mark.parametrize("persistence", [0.6, -0.6])
@pytest.mark.parametrize("dividends", [-1, 0, 1])
@pytest.mark.parametrize("yields", [-1, 0, 1])
def test_mgwp_marks_the_indices_that_huge_shocks_can_sink(persistence, dividends, yields):
    laws = {-1: FALLS_ONLY, 0: Normal(sd=0.1), 1: RISES_ONLY}
    model = MGWP(
        dividend_shock=laws[dividends], yield_shock=laws[yields], yield_persistence=persistence
    )
    # Every way to place shocks of 100, on each law's heavy side, in two years.
    huge = 100.0 * np.array(list(itertools.product([0, 1], repeat=5)))
    draws = {"dividend_shock": dividends * huge[:, :3], "yield_shock": yields * huge[:, 3:]}
    paths = model.paths(draws)
    sunk = {name for name in paths.names if name.endswith("index") and paths[name].min() < 1e-20}
    assert inverse_marks(model) == sunk


def test_claims_discounted_by_such_an_index_are_said_to_have_no_mean():
    guarantee = alm.MaturityGuarantee.from_premiums({5: 1}).replace(discount_index=INDEX)
    result = alm.run(example("us-stable"), guarantee, scenarios=2000, seed=1)
    with pytest.warns(alm.ReliabilityWarning, match="discounted_claims"):
        _ = result.cash_flows
    with pytest.warns(alm.ReliabilityWarning, match="infinite"):
        assert result.measure("mean_discounted_claim_ratio").high == np.inf
    light = alm.run(example("us-lognormal"), guarantee, scenarios=2000, seed=1)
    assert np.isfinite(light.cash_flows["discounted_claims"]).all()
