"""A run's mean cash flows come from the projection that gave its outcomes, and add up to them."""

import warnings

import numpy as np
import pytest

import stochalm as alm
from stochalm._scenarios.discounting import discount_factors
from stochalm.models import example
from tests.own_classes import Floor

GUARANTEE = alm.MaturityGuarantee.from_premiums({3: 10, 7: 20})
POINTS = [
    {"age": 60, "term": 3.5, "fund": 100, "maturity_guarantee": 100, "death_guarantee": 110},
    {"age": 70, "term": 4, "fund": 50, "withdrawal": 12, "count": 3},
]
ANNUITY = alm.VariableAnnuity(points=[x | {"charge": 0.02, "rider_fee": 0.005} for x in POINTS])
RATCHET = alm.VariableAnnuity(points=[POINTS[0] | {"ratchet": True}])
COMPANY = alm.DeferredAnnuity()
LOGNORMAL, STABLE = example("us-lognormal"), example("us-stable")
# More than a block.
SCENARIOS = 9000


def mean(result, outcome):
    with warnings.catch_warnings(action="ignore"):
        return pytest.approx(result.measure(f"mean_{outcome}").value, rel=1e-9)


@pytest.mark.parametrize("focus", [None, 0.01])
def test_the_guarantees_discounted_claims_are_its_mean_outcome(focus):
    result = alm.run(LOGNORMAL, GUARANTEE, scenarios=SCENARIOS, focus=focus)
    flows, assured = result.cash_flows, 3 * 10 + 7 * 20
    assert (result.focus, flows.index.name, list(flows.index)) == (focus, "time", [*range(1, 8)])
    assert flows["claims"].sum() / assured == mean(result, "claim_ratio")
    discounted = flows["claims"] / 1.04**flows.index
    assert discounted.sum() / assured == mean(result, "discounted_claim_ratio")
    np.testing.assert_allclose(flows["discounted_claims"], discounted, rtol=1e-12)
    np.testing.assert_allclose(flows["premiums"], [30, 30, 30, 20, 20, 20, 20], rtol=1e-12)


@pytest.mark.parametrize("focus", [None, 0.01])
def test_the_annuitys_discounted_flows_are_its_mean_outcomes(focus):
    result = alm.run(LOGNORMAL, ANNUITY, scenarios=SCENARIOS, focus=focus)
    flows = result.cash_flows
    assert result.focus == focus
    np.testing.assert_allclose(flows.index, np.arange(1, 49) / 12)
    assert list(flows) == ["maturity_claims", "death_claims", "withdrawal_claims", "fees"]
    for name in flows:
        paid_at = flows.index if name == "maturity_claims" else flows.index - 1 / 12
        assert (flows[name] / 1.04**paid_at).sum() == mean(result, name)


def test_the_companys_flows_are_the_means_of_its_ledgers():
    result = alm.run(example("lognormal"), COMPANY, scenarios=4)
    flows = result.cash_flows
    assert "net_cash_flow" in flows
    expected = np.mean([result.ledger(k)[list(flows)] for k in range(4)], axis=0)
    np.testing.assert_allclose(flows, expected, rtol=1e-9)


def test_flows_have_the_same_bits_on_any_workers_and_from_given_scenarios():
    one = alm.run(LOGNORMAL, ANNUITY, scenarios=17_000, workers=1).cash_flows
    assert one.equals(alm.run(LOGNORMAL, ANNUITY, scenarios=17_000, workers=3).cash_flows)
    given = alm.simulate(LOGNORMAL, years=4, scenarios=17_000)
    assert one.equals(alm.run(given, ANNUITY).cash_flows)


@pytest.mark.parametrize(
    ("product", "named"), [(ANNUITY, "fees"), (RATCHET, "maturity_claims, death_claims")]
)
def test_reading_flows_warns_of_those_without_a_mean(product, named):
    result = alm.run(STABLE, product, scenarios=100)
    with pytest.warns(alm.ReliabilityWarning, match=rf"cash flow\(s\) {named}, so"):
        assert len(result.cash_flows) > 0


def test_a_product_without_flows_has_an_empty_table():
    assert alm.run(LOGNORMAL, Floor(), scenarios=10).cash_flows.empty


def test_a_subclass_keeps_the_flows_only_while_they_add_up_to_its_outcomes():
    class Extended(alm.MaturityGuarantee):
        def project(self, scenarios):
            return super().project(scenarios) | {"final": scenarios["total_return_index"][:, -1]}

    class Doubled(alm.MaturityGuarantee):
        def project(self, scenarios):
            outcomes = super().project(scenarios)
            outcomes["claim_ratio"] *= 2
            return outcomes

    parent, extended, doubled = (
        alm.run(LOGNORMAL, cls(points=GUARANTEE.points), scenarios=200).cash_flows
        for cls in (alm.MaturityGuarantee, Extended, Doubled)
    )
    assert extended.equals(parent)
    assert doubled.empty


def passing_through(cls):
    """A subclass each of whose public methods only calls its parent's."""

    def method(name):
        return lambda self, *arguments: getattr(cls, name)(self, *arguments)

    names = [name for name, x in vars(alm.Product).items() if callable(x) and name[0] != "_"]
    return type("Passing", (cls,), {"__module__": __name__} | {x: method(x) for x in names})


@pytest.mark.parametrize("focus", [None, 0.01])
@pytest.mark.parametrize(
    ("model", "product"), [(STABLE, GUARANTEE), (STABLE, RATCHET), (example("log-stable"), COMPANY)]
)
def test_a_subclass_that_only_calls_its_parent_gives_the_same(model, product, focus):
    def answers(product):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = alm.run(model, product, scenarios=500, focus=focus)
            yield result.to_pandas().to_dict("list")
            cte, flows = lambda: result.measure("cte_70"), lambda: result.cash_flows.to_dict()
            for ask in (result.measures, cte, flows):
                caught.clear()
                yield ask(), {str(each.message) for each in caught}

    fields = {name: getattr(product, name) for name in product.model_fields_set}
    assert list(answers(passing_through(type(product))(**fields))) == list(answers(product))


def test_discounting_by_a_rate_an_index_and_the_path():
    series = {"fund": [[2, 4, 5]], "rate_1y": [[0.02, 0.04, 0.1]]}
    scenarios = alm.Scenarios([0, 1, 2], series)
    np.testing.assert_allclose(discount_factors(scenarios, rate=0.25), [[1, 0.8, 0.64]])
    np.testing.assert_allclose(discount_factors(scenarios, index="fund"), [[1, 0.5, 0.4]])
    # Yields are bond-equivalent, so they compound twice a year.
    rolled = [[1, 1.01**-2, (1.01 * 1.02) ** -2]]
    np.testing.assert_allclose(discount_factors(scenarios), rolled)
    own = alm.Scenarios([0, 1, 2], series | {"discount_factor": [[1, 0.9, 0.7]]})
    np.testing.assert_array_equal(discount_factors(own), [[1, 0.9, 0.7]])


@pytest.mark.parametrize(
    ("rebuilt", "infinite"),
    [
        (lambda found: {**found, "more": found["fees"] + 1}, True),
        (lambda found: found.copy(), True),
        (lambda found: {name: values.clip(0, 20) for name, values in found.items()}, False),
    ],
)
def test_an_outcome_that_is_passed_on_keeps_its_warning(rebuilt, infinite):
    class Own(alm.VariableAnnuity):
        def project(self, scenarios):
            return rebuilt(super().project(scenarios))

    result = alm.run(STABLE, Own(points=RATCHET.points), scenarios=2000)
    with warnings.catch_warnings(record=True, action="always") as caught:
        result.measure("cte_70")
    assert any("is infinite, since" in str(each.message) for each in caught) == infinite


def test_a_products_own_filters_act_when_one_measure_is_asked_for():
    class Cautious(Floor):
        def measures(self, outcomes):
            loss = self.sample(outcomes, "loss")
            with warnings.catch_warnings(action="error"):
                try:
                    return {"far": loss.exceeded(1e-4)}
                except alm.ReliabilityWarning:
                    return {"far": loss.exceeded(0.1)}

    result = alm.run(LOGNORMAL, Cautious(), scenarios=500)
    assert result.measure("far") == result.reserve(0.1)


def test_a_direct_projection_of_many_scenarios_is_that_of_a_run():
    given = alm.simulate(LOGNORMAL, years=4, scenarios=5000)
    found = ANNUITY.project(given)
    for name, values in alm.run(given, ANNUITY).outcomes.items():
        np.testing.assert_array_equal(found[name], values)
