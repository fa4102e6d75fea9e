"""What a seed gives for a whole run is part of a release.

released_runs.json records outcomes, measures and warnings as first released. It guards against
change, and says nothing of whether they are right. After adding a case, record it with
`python -m tests.stochalm.test_released_runs`, which leaves the others as they are.
"""

import json
import warnings
from dataclasses import astuple
from pathlib import Path

import pytest

import stochalm as alm
from tests.own_classes import Echo, Floor, SampledSech, Sech, Walk

PINNED = Path(__file__).with_name("released_runs.json")
# A whole block, and the start of a second, are drawn by different routes.
SCENARIOS = 8195
ROWS = [0, 1, 4097, -1]

example, EquityIndex = alm.models.example, alm.models.EquityIndex
GUARANTEE = alm.MaturityGuarantee.from_premiums({3: 10, 7: 20, 10: 30})
INVESTED = GUARANTEE.replace(discount_index="total_return_index")
POINTS = [
    {"age": 60, "term": 3.5, "fund": 100, "maturity_guarantee": 100, "death_guarantee": 110},
    {"age": 70, "term": 4, "fund": 50, "withdrawal": 12, "count": 3},
]
POINTS = [point | {"charge": 0.02, "rider_fee": 0.005, "lapse": 0.04} for point in POINTS]
ANNUITY = alm.VariableAnnuity(points=POINTS)
RATCHET = alm.VariableAnnuity(points=[POINTS[0] | {"ratchet": True}])
COMPANY = alm.DeferredAnnuity()
SECH = {"loc": 0.005, "scale": 0.03}

CASES = {
    "guarantee-normal": (alm.MGWP.preset("A"), GUARANTEE, "discounted_cte_95"),
    "guarantee-stable": (alm.MGWP.preset("M"), GUARANTEE, "mean_annualised_return"),
    "guarantee-invested": (example("us-stable"), INVESTED, "discounted_cte_95"),
    "annuity-garch": (example("us-garch"), ANNUITY, "mean_net_cost"),
    "annuity-stable": (example("us-stable"), ANNUITY, "mean_fees"),
    "annuity-ratchet": (example("us-stable"), RATCHET, "cte_70"),
    "company-lognormal": (example("lognormal"), COMPANY, "mean_surplus"),
    "company-stable": (example("log-stable"), COMPANY, "cte_95"),
    "own-model": (Walk(), GUARANTEE, "cte_70"),
    "own-process": (EquityIndex(process=Echo(), shock=Walk().shock), ANNUITY, "mean_fees"),
    "own-law": (EquityIndex(shock=Sech(**SECH)), ANNUITY, "mean_fees"),
    "own-sampler": (EquityIndex(shock=SampledSech(**SECH)), Floor(), "mean_loss"),
    "own-product": (example("us-stable"), Floor(), "cte_90"),
}
RUNS = {name: (*case, None) for name, case in CASES.items()}
RUNS |= {f"{name}-focused": (*case, 0.01) for name, case in CASES.items()}


def with_warnings(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), sorted({str(each.message) for each in caught})


def record(name):
    model, product, measure, focus = RUNS[name]
    result, running = with_warnings(
        lambda: alm.run(model, product, scenarios=SCENARIOS, seed=7, focus=focus)
    )
    measures, measuring = with_warnings(result.measures)
    named, naming = with_warnings(lambda: result.measure(measure))
    numbers = result.to_pandas().iloc[ROWS].to_dict("list")
    numbers |= {f"measures {key}": list(astuple(each)) for key, each in measures.items()}
    numbers[f"measure {measure}"] = list(astuple(named))
    return {"numbers": numbers, "warnings": [running, measuring, naming]}


def pinned():
    return json.loads(PINNED.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RUNS)
def test_a_seed_gives_the_released_run(name):
    found, released = record(name), pinned()[name]
    assert found["warnings"] == released["warnings"]
    assert list(found["numbers"]) == list(released["numbers"])
    for key, values in released["numbers"].items():
        assert found["numbers"][key] == pytest.approx(values, rel=1e-7, abs=1e-10), key


if __name__ == "__main__":
    added = {name: record(name) for name in RUNS if name not in pinned()}
    lines = [f"{json.dumps(name)}: {json.dumps(row)}" for name, row in (pinned() | added).items()]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
