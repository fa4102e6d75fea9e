"""A run can stop at a date and go on, under its own model, another, or given scenarios."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stochalm as alm
from stochalm.models import EXAMPLES, EquityIndex, example
from tests.own_classes import Echo, Floor, SampledSech, Sech, Walk

pytestmark = pytest.mark.filterwarnings("ignore::stochalm.ReliabilityWarning")

INDEX = "total_return_index"
GUARANTEE = alm.MaturityGuarantee.from_premiums({3: 10, 5: 20})
POINT = {"age": 60, "term": 3.5, "fund": 100, "maturity_guarantee": 100, "death_guarantee": 110}
ANNUITY = alm.VariableAnnuity(points=[POINT | {"ratchet": True, "charge": 0.02, "rider_fee": 0.01}])
COMPANY = alm.DeferredAnnuity(years=4, find_required_assets=False)
LOGNORMAL, STABLE = example("us-lognormal"), example("us-stable")
OWN_MODELS = {
    "model": Walk(),
    "process": EquityIndex(process=Echo(), shock=Walk().shock),
    "law": EquityIndex(shock=Sech(scale=0.03)),
    "sampler": EquityIndex(shock=SampledSech(scale=0.03)),
}


def assert_same_run(found, expected):
    for name, values in expected.outcomes.items():
        np.testing.assert_array_equal(found.outcomes[name], values)
    assert found.cash_flows.equals(expected.cash_flows)


def assert_parts_equal_the_whole(model, product, count, years=1):
    state = alm.advance(model, product, years=years, scenarios=count, seed=3)
    whole = alm.run(model, product, scenarios=count, seed=3)
    rest = alm.run(model, product, seed=3, start=state)
    assert_same_run(rest, whole)
    last, again = whole.scenario(len(whole) - 1), rest.scenario(len(whole) - 1)
    for name in last.names:
        np.testing.assert_array_equal(again[name], last[name])
    if model.scenario_count():
        return
    # With another seed, only the past is shared.
    other = alm.run(model, product, seed=4, start=state).scenario(len(whole) - 1)
    for name in last.names:
        so_far = state.scenarios[name][-1]
        np.testing.assert_allclose(last[name][0, : so_far.size], so_far, rtol=1e-9, atol=1e-14)
        np.testing.assert_allclose(other[name][0, : so_far.size], so_far, rtol=1e-9, atol=1e-14)
    assert any(not np.array_equal(other[name], last[name]) for name in last.names)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_year_and_the_rest_equal_the_whole_for_every_example(name):
    model = example(name)
    series = alm.simulate(model, years=1, scenarios=1).names
    assert_parts_equal_the_whole(model, GUARANTEE if INDEX in series else COMPANY, 40)


@pytest.mark.parametrize("model", OWN_MODELS.values(), ids=OWN_MODELS)
@pytest.mark.parametrize("product", [ANNUITY, Floor(random_deaths=False)], ids=["ours", "own"])
def test_and_for_a_users_classes(model, product):
    assert_parts_equal_the_whole(model, product, 40, years=2)


def test_and_across_blocks_on_any_workers_with_a_products_own_random_numbers():
    state = alm.advance(STABLE, Floor(), years=1, scenarios=8200, seed=3)
    whole = alm.run(STABLE, Floor(), scenarios=8200, seed=3)
    assert_same_run(alm.run(STABLE, Floor(), seed=3, start=state, workers=1), whole)
    with ThreadPoolExecutor(2) as pool:
        copy = pickle.loads(pickle.dumps(state))
        assert_same_run(alm.run(STABLE, Floor(), seed=3, start=copy, executor=pool), whole)


def test_a_state_tells_its_date_and_scenarios():
    state = alm.advance(LOGNORMAL, ANNUITY, years=2, scenarios=9, seed=1)
    assert (state.time, len(state), state.scenarios[INDEX].shape) == (2, 9, (9, 25))
    chosen = state.select([7, 7, 0])
    np.testing.assert_array_equal(chosen.scenarios[INDEX], state.scenarios[INDEX][[7, 7, 0]])


@pytest.mark.parametrize("model", [LOGNORMAL, STABLE], ids=["its own model", "another"])
def test_one_row_serves_every_scenario(model):
    state = alm.advance(LOGNORMAL, ANNUITY, years=1, scenarios=9, seed=1).select([7])
    result = alm.run(model, ANNUITY, scenarios=50, seed=1, start=state)
    paths = np.vstack([result.scenario(k)[INDEX] for k in (0, 49)])
    np.testing.assert_allclose(paths[:, :13], state.scenarios[INDEX][[0, 0]], rtol=1e-13)
    assert paths[0, 13] != paths[1, 13]
    ledger = result.ledger(49)
    assert ledger["fees"].sum() == pytest.approx(result.outcomes["fees"][49], rel=1e-12)


def test_another_model_does_not_repeat_the_shocks_of_the_past():
    state = alm.advance(LOGNORMAL, ANNUITY, years=1, scenarios=2, seed=1)
    nearly = LOGNORMAL.replace(shock=LOGNORMAL.shock.replace(loc=LOGNORMAL.shock.loc + 1e-9))
    changes = alm.run(nearly, ANNUITY, seed=1, start=state).scenario(0).log_changes(INDEX)[0]
    assert np.abs(changes[12:24] - changes[:12]).max() > 0.01


def test_given_scenarios_go_on_from_the_last_level():
    past = alm.Scenarios([0, 1], {INDEX: [[1, 0.5], [1, 2]]})
    future = alm.Scenarios([0, 1, 2], {INDEX: [[100, 110, 120], [100, 50, 25]]})
    product = Floor(years=3, random_deaths=False)
    result = alm.run(future, product, start=alm.advance(past, product, years=1))
    np.testing.assert_allclose(result.scenario(0)[INDEX], [[1, 0.5, 0.55, 0.6]])
    np.testing.assert_allclose(result.outcomes["loss"], [0.5 + 0.45 + 0.4, 0.5])


def test_rates_are_joined_as_they_are():
    company = COMPANY.replace(years=3)
    past = alm.Scenarios([0, 1], {"rate_30y": [[0.08, 0.1]]})
    future = alm.Scenarios([0, 1, 2], {"rate_30y": [[0.05, 0.06, 0.07]]})
    result = alm.run(future, company, start=alm.advance(past, company, years=1))
    whole = alm.Scenarios([0, 1, 2, 3], {"rate_30y": [[0.08, 0.1, 0.06, 0.07]]})
    assert_same_run(result, alm.run(whole, company))


def test_a_heavy_past_takes_away_the_mean_unless_it_is_certain():
    state = alm.advance(STABLE, ANNUITY, years=1, scenarios=2000, seed=1)
    assert alm.run(LOGNORMAL, ANNUITY, start=state).measure("cte_70").high == np.inf
    certain = alm.run(LOGNORMAL, ANNUITY, scenarios=2000, start=state.select([0]))
    assert certain.measure("cte_70").high < np.inf


def test_a_series_that_is_lost_in_the_join_is_named():
    class Reader(Floor):
        series = ()

    product = Reader(random_deaths=False)
    state = alm.advance(example("M"), product, years=1, scenarios=2)
    with pytest.warns(alm.ReliabilityWarning, match="dividend_index, dividend_yield, price_index"):
        alm.run(LOGNORMAL, product, start=state)


@pytest.mark.parametrize(
    ("rows", "changes", "cause"),
    [
        (slice(None), {"focus": 0.01}, "focus cannot be used with start"),
        (slice(None), {"product": Floor(years=5)}, "another product"),
        (slice(None), {"scenarios": 7}, "the state has 5 scenarios and the run has 7"),
        (slice(None), {"seed": 2}, "drawn anew. Give seed=1"),
        ([1], {"scenarios": 5}, "drawn anew. Start from the whole state"),
        ([1, 0], {}, "drawn anew. Start from the whole state"),
    ],
)
def test_a_start_that_would_change_the_past_is_refused(rows, changes, cause):
    state = alm.advance(LOGNORMAL, Floor(), years=1, scenarios=5, seed=1).select(rows)
    with pytest.raises(ValueError, match=cause):
        alm.run(**{"model": LOGNORMAL, "product": Floor(), "seed": 1, "start": state} | changes)


def test_random_defaults_are_a_products_own_random_numbers():
    company = COMPANY.replace(defaults={"mean": 0.01, "sd": 0.01, "charge": "random"})
    model = example("lognormal")
    state = alm.advance(model, company, years=1, scenarios=5)
    assert_same_run(alm.run(model, company, start=state), alm.run(model, company, scenarios=5))
    with pytest.raises(ValueError, match="drawn anew"):
        alm.run(model, company, scenarios=5, start=state.select([2]))


@pytest.mark.parametrize("count", [3, 6])
def test_given_scenarios_must_be_as_many_as_the_rows(count):
    state = alm.advance(LOGNORMAL, GUARANTEE, years=1, scenarios=5)
    with pytest.raises(ValueError, match="scenarios"):
        alm.run(alm.simulate(LOGNORMAL, years=4, scenarios=count), GUARANTEE, start=state)


def test_a_model_that_looks_ahead_cannot_stop():
    class Centred(Walk):
        def paths(self, draws):
            shocks = draws["shock"]
            return super().paths(draws | {"shock": shocks - shocks.mean(axis=1, keepdims=True)})

    with pytest.raises(ValueError, match="total_return_index up to then depends on later draws"):
        alm.advance(Centred(), GUARANTEE, years=1)


def test_bad_arguments_name_their_cause():
    with pytest.raises(ValueError, match="beyond the product's horizon of 5"):
        alm.advance(LOGNORMAL, GUARANTEE, years=6)
    with pytest.raises(TypeError, match="start must be a State"):
        alm.run(LOGNORMAL, GUARANTEE, start=1)
    state = alm.advance(LOGNORMAL, GUARANTEE, years=1, scenarios=5)
    for rows in (3, [], [5], [0.5]):
        with pytest.raises(ValueError, match="positions from 0 to 4"):
            state.select(rows)


def test_draws_that_accumulate_can_follow_only_their_own_past():
    class Summed(alm.Model):
        def draw(self, streams, years):
            return {"log": streams.draw(alm.shocks.Normal(sd=0.2), years).cumsum(axis=1)}

        def paths(self, draws):
            logs = np.pad(draws["log"], [(0, 0), (1, 0)])
            return alm.Scenarios(np.arange(logs.shape[1]), {INDEX: np.exp(logs)})

    state = alm.advance(Summed(), GUARANTEE, years=1, scenarios=5)
    assert_same_run(
        alm.run(Summed(), GUARANTEE, start=state), alm.run(Summed(), GUARANTEE, scenarios=5)
    )
    with pytest.raises(ValueError, match="draws 'log' depends on the last"):
        alm.run(Summed(), GUARANTEE, scenarios=5, start=state.select([2]))


@pytest.mark.parametrize(
    ("product", "name", "past", "future", "cause"),
    [
        (COMPANY, "rate_30y", 0.08, [8, 8, 8, 8], "looks like a percentage"),
        (Floor(random_deaths=False), INDEX, 1, [0, 0.1, 0.2, 0.1], "must be positive"),
    ],
)
def test_given_futures_are_checked_as_a_whole_run_is(product, name, past, future, cause):
    state = alm.advance(alm.Scenarios([0, 1], {name: [[past, past]]}), product, years=1)
    with pytest.raises(ValueError, match=cause):
        alm.run(alm.Scenarios(range(4), {name: [future]}), product, start=state)


def test_a_spread_is_a_rate_and_an_undeclared_series_is_doubted():
    model = alm.models.Jetton(spreads=[{"name": "mortgage", "maturity": 10, "add": 0.0125}])
    state = alm.advance(model, COMPANY, years=1, scenarios=2)
    path = alm.run(model.replace(volatility=0), COMPANY, start=state).scenario(0)
    np.testing.assert_allclose(path["mortgage"] - path["rate_10y"], 0.0125)

    def given(years):
        series = {INDEX: np.ones((1, years + 1)), "inflation": np.full((1, years + 1), 0.02)}
        return alm.Scenarios(range(years + 1), series)

    path = alm.run(given(4), GUARANTEE, start=alm.advance(given(1), GUARANTEE, years=1)).scenario(0)
    with pytest.warns(alm.ReliabilityWarning, match="inflation goes on in proportion"):
        path["inflation"]


def test_the_report_of_a_restart_says_so(tmp_path):
    state = alm.advance(LOGNORMAL, GUARANTEE, years=2, scenarios=5).select([1])
    alm.write_report(alm.run(LOGNORMAL, GUARANTEE, scenarios=50, start=state), tmp_path)
    assert "a state of 1 scenario(s) at year 2" in (tmp_path / "report.html").read_text("utf-8")
