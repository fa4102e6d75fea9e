"""E exp(X) is infinite if X has an upper power tail, and ``paths`` marks such an index."""

import numpy as np
import pytest

import stochalm as alm
from stochalm._scenarios.scenarios import series_without_mean
from stochalm.models import EquityIndex, MarketModel, example
from stochalm.processes import Fractional, Garch, Independent
from stochalm.shocks import Empirical, Normal, Stable, StudentT, TruncatedStable
from stochalm.shocks._facts import law_facts
from tests.own_classes import Echo, Sech

INDEX = "total_return_index"
HEAVY = Stable(alpha=1.8, scale=0.03)
FALLS_ONLY = Stable(alpha=1.8, beta=-1, scale=0.5)


def marks(model):
    return series_without_mean(alm.simulate(model, years=1, scenarios=2))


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
        (Empirical(values=(-1, 0, 1e9)), False, False),
        (Sech(), False, False),
    ],
)
def test_the_power_tails_of_laws(law, lower, upper):
    assert law_facts(law).power_tails == (lower, upper)


@pytest.mark.parametrize(
    ("model", "marked"),
    [
        (EquityIndex(shock=HEAVY), True),
        (EquityIndex(shock=FALLS_ONLY), False),
        (EquityIndex(shock=HEAVY, process=Fractional(hurst=0.6)), True),
        (example("us-regimes"), False),
        (example("us-regimes").replace(shock=StudentT(df=5)), True),
        (example("academy-equity").replace(shock=StudentT(df=5)), True),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0.1)), True),
        (EquityIndex(shock=FALLS_ONLY, process=Garch(omega=1e-4, arch=0)), False),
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
