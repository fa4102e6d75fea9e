"""A subclass whose public methods only call its parent's behaves as the parent does.

``rvs`` is left out: a law that defines it no longer says how many uniforms it takes.
"""

import inspect
import warnings

import numpy as np
import pydantic
import pytest

import stochalm as alm
from stochalm._scenarios.scenarios import context_of
from stochalm.models import EXAMPLES, EquityIndex, Streams, example
from stochalm.processes import Fractional, Process
from stochalm.shocks import Empirical, Normal, ShockLaw, Stable, StudentT, TruncatedStable
from stochalm.shocks._facts import law_facts
from tests.own_classes import Echo, SampledSech, Sech, Walk

POINT = {"age": 60, "term": 2, "fund": 100, "maturity_guarantee": 100, "ratchet": True}
RATCHET = alm.VariableAnnuity(points=[POINT | {"charge": 0.02, "rider_fee": 0.005}])
INVESTED = alm.MaturityGuarantee.from_premiums({3: 1}).replace(discount_index="total_return_index")
HEAVY = Stable(alpha=1.8, scale=0.03)
MODELS = {name: example(name) for name in EXAMPLES} | {
    "fractional": EquityIndex(process=Fractional(hurst=0.6, memory=12), shock=HEAVY),
    "student-regimes": example("us-regimes").replace(shock=StudentT(df=5)),
    "truncated": EquityIndex(shock=TruncatedStable(alpha=1.7, scale=0.03, lower=-0.3)),
    "resampled": EquityIndex(shock=Empirical(values=np.linspace(-0.1, 0.1, 40), draws=2)),
    "market": alm.models.MarketModel(
        equities={"home": example("us-stable"), "abroad": example("us-garch")},
        correlation=0.5,
        mix={"home": 0.5, "abroad": 0.5},
    ),
    "own-model": Walk(),
    "own-process": EquityIndex(process=Echo(), shock=HEAVY),
    "own-law": EquityIndex(shock=Sech(scale=0.03)),
    "own-sampler": EquityIndex(shock=SampledSech(scale=0.03)),
}


def calling(parent, name):
    if inspect.ismethod(method := getattr(parent, name)):
        return classmethod(lambda *given, **options: method.__func__(*given, **options))
    return lambda *given, **options: method(*given, **options)


def as_subclasses(value):
    """The same value, with every model, process and law within it of such a subclass."""
    if isinstance(value, dict):
        return {key: as_subclasses(each) for key, each in value.items()}
    if not isinstance(value, alm.Model | Process | ShockLaw):
        return value
    parent = type(value)
    names = set(dir(parent)) - set(dir(pydantic.BaseModel)) - {"rvs"}
    body = {
        name: calling(parent, name)
        for name in names
        if not name.startswith("_") and inspect.isroutine(getattr(parent, name, None))
    }
    child = type(parent)(f"My{parent.__name__}", (parent,), body | {"__module__": __name__})
    return child(**as_subclasses(dict(value)))


@pytest.mark.parametrize("name", MODELS)
def test_the_scenarios_and_their_marks_are_the_parents(name):
    models = MODELS[name], as_subclasses(MODELS[name])
    ours, theirs = (alm.simulate(model, years=2, scenarios=20, seed=3) for model in models)
    assert ours.names == theirs.names
    for series in ours.names:
        np.testing.assert_array_equal(theirs[series], ours[series])
    for mark in ("no_mean", "no_inverse_mean"):
        assert getattr(context_of(theirs), mark) == getattr(context_of(ours), mark)
    labels = [
        [law_facts(law).label for _, law in each if isinstance(law, ShockLaw)] for each in models
    ]
    assert labels[0] == labels[1]


def what_a_user_sees(model, product, focus):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = alm.run(model, product, scenarios=1000, seed=3, focus=focus)
        found = repr(result.measures()), result.to_pandas().to_csv(), result.cash_flows.to_csv()
    return *found, result.focusing(), [str(each.message) for each in caught]


@pytest.mark.parametrize("focus", [None, 0.02])
@pytest.mark.parametrize(
    ("name", "product"),
    [
        *((name, RATCHET) for name in ("us-stable", "us-garch", "academy-equity", "fractional")),
        *((name, RATCHET) for name in ("student-regimes", "truncated", "resampled", "market")),
        *((name, INVESTED) for name in ("A", "own-model", "own-process", "own-law", "own-sampler")),
        ("lognormal", alm.DeferredAnnuity()),
    ],
)
def test_the_outcomes_warnings_and_focus_are_the_parents(name, product, focus):
    expected = what_a_user_sees(MODELS[name], product, focus)
    assert what_a_user_sees(as_subclasses(MODELS[name]), product, focus) == expected


def test_a_subclass_keeps_the_warning_of_an_infinite_tail_expectation():
    result = alm.run(as_subclasses(example("us-stable")), RATCHET, scenarios=1000, seed=3)
    with pytest.warns(alm.ReliabilityWarning, match="infinite"):
        assert result.measure("cte_70").high == np.inf


def test_a_law_that_defines_rvs_takes_an_unknown_number_of_uniforms():
    class Greedy(Normal):
        def rvs(self, size, rng):
            return super().rvs(size, rng) + rng.random(size)

    class Heir(Greedy):
        pass

    counts = [law_facts(law()).uniforms_per_draw for law in (Normal, Sech, Greedy, Heir)]
    assert counts == [2, 2, None, None]
    few, more = (Streams(1, 0, count).draw(Heir(), 3) for count in (2, 5))
    np.testing.assert_array_equal(few, more[:2])
