import numpy as np
import pytest

import stochalm as alm
from stochalm.products import Quantity

MODEL, STANDARD = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
OUTCOMES = {"loss": np.arange(1.0, 1001), "return_of_premium_claim": np.arange(2.0, 2001, 2)}


class Plain(alm.Product):
    def horizon(self):
        return 2

    def project(self, scenarios):
        return {"loss": scenarios.streams.uniforms(2).sum(axis=1)}

    def ledger(self, scenario):
        return {"year": [1, 2], "draw": scenario.streams.uniforms(2)[0]}


class Declared(Plain):
    def declared_quantities(self):
        claim = Quantity("Claim", unit="fraction", money=500, bounds=(0, 2000), basis="discounted")
        return {"return_of_premium_claim": claim}


@pytest.mark.parametrize(
    ("name", "value", "label"),
    [
        ("cte_70", 850.5, "CTE 70"),
        ("cte_0", 500.5, "CTE 0"),
        ("cte_97.5", 988, "CTE 97.5"),
        ("loss_0.5", 500, "Loss, median"),
        ("return_of_premium_claim_cte_90", 1901, "Claim, CTE 90 (discounted)"),
        ("return_of_premium_claim_reserve_0.1", 1800, "Claim, reserve, 10% ruin (discounted)"),
        (
            "return_of_premium_claim_tail_expectation_0.1",
            1901,
            "Claim, tail expectation, worst 10% (discounted)",
        ),
        ("mean_return_of_premium_claim", 1001, "Claim, mean (discounted)"),
    ],
)
def test_any_statistic_of_any_outcome_has_a_name(name, value, label):
    product = Declared()
    assert product.measure(OUTCOMES, name).value == pytest.approx(value)
    assert product.label(name) == label
    declared = ("fraction", 500) if "claim" in name else ("amount", None)
    assert (product.unit(name), product.money(name)) == declared


@pytest.mark.parametrize("name", ["cte_0.7", "cte_100", "cte_nan"])
def test_a_cte_level_is_a_percentage(name):
    with pytest.raises(ValueError, match="as in cte_70"):
        Plain().measure(OUTCOMES, name)


def test_a_users_own_measure_keeps_its_meaning():
    class Own(Plain):
        def measures(self, outcomes):
            return {"cte_70": -self.measure(outcomes, "cte_70")}

    assert Own().measure(OUTCOMES, "cte_70").value == pytest.approx(-850.5)


def test_the_guarantee_says_what_is_discounted_and_what_is_conditional():
    result = alm.run(MODEL, STANDARD, scenarios=5000)
    claims, discounted = result.outcomes["claim_ratio"], result.outcomes["discounted_claim_ratio"]
    for name, value, basis in [
        ("discounted_tail_expectation_0.05", np.sort(discounted)[-250:].mean(), "(discounted)"),
        ("tail_expectation_0.05", np.sort(claims)[-250:].mean(), "(undiscounted)"),
        ("mean_claim", claims[claims > 0].mean(), "(given a claim, undiscounted)"),
        ("mean_claim_ratio", claims.mean(), "Expected cost (undiscounted)"),
    ]:
        assert result.measure(name).value == pytest.approx(value)
        assert STANDARD.label(name).endswith(basis)


def test_a_book_is_sorted_once(monkeypatch):
    from stochalm.products._guarantee.book import GuaranteeBook

    built, build = [], GuaranteeBook.of
    monkeypatch.setattr(GuaranteeBook, "of", lambda points: built.append(1) or build(points))
    book = alm.MaturityGuarantee.standard()
    alm.run(MODEL, book, scenarios=20_000).measures()
    assert len(built) == 1
    assert book.model_copy(update={"points": book.points[:1]}).sum_assured == 300


def test_a_products_stream_follows_the_scenario_however_the_run_is_divided():
    class Ragged:
        def blocks(self, size):
            return alm.simulate(MODEL, years=2, scenarios=9000).blocks(3500)

    generated = alm.run(MODEL, Plain(), scenarios=9000, seed=4)
    given = alm.run(Ragged(), Plain(), seed=4)
    losses = generated.outcomes["loss"]
    assert np.array_equal(given.outcomes["loss"], losses)
    for result in (generated, given):
        assert result.ledger(8500)["draw"].sum() == losses[8500]
    assert not np.isin(
        alm.run(MODEL, Plain(), scenarios=100, seed=5).outcomes["loss"], losses
    ).any()
    assert not np.isin(alm.models.Streams(4, 0, 100).uniforms(2).sum(axis=1), losses).any()
