import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import stochalm as alm
from stochalm.models import Streams
from stochalm.shocks import Stable
from tests.plain.guarantee import claim_ratios, total_returns

STANDARD = alm.MaturityGuarantee.standard()


def random_book(size, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "term": rng.integers(1, 16, size),
            "count": rng.integers(1, 50, size),
            "premium": rng.uniform(0, 10, size),
            "premium_type": rng.choice(["regular", "single"], size),
            "fund": rng.uniform(0, 100, size),
            "guarantee": rng.uniform(50, 250, size),
            "charge": rng.choice([0, 0.01, 0.015], size),
            "mortality": rng.uniform(0, 0.02, size),
            "lapse": rng.uniform(0, 0.1, size),
        }
    )


def flat(yearly_return, years):
    return alm.Scenarios(
        range(years + 1), {"total_return_index": [(1 + yearly_return) ** np.arange(years + 1)]}
    )


def test_a_case_worked_by_hand():
    # The funds are 0.5 and 0.75, so the claims are 3 * 0.5 and 1.25 on a sum assured of 5.
    product = alm.MaturityGuarantee.from_premiums({1: 3, 2: 1}, discount_rate=0.25)
    outcomes = product.project(flat(-0.5, 2))
    assert outcomes["claim_ratio"] == pytest.approx(2.75 / 5)
    assert outcomes["discounted_claim_ratio"] == pytest.approx((1.2 + 0.8) / 5)
    assert outcomes["final_year_return"] == pytest.approx(-0.5)
    assert outcomes["annualised_return"] == pytest.approx(-0.5)


def test_a_fund_that_just_meets_its_guarantee_claims_nothing():
    assert STANDARD.sum_assured == 5400
    assert STANDARD.project(flat(0, 30))["claim_ratio"] == 0


def test_a_single_premium_is_not_added_to_the_fund_it_bought():
    new = alm.ModelPoint(term=1, premium=100, premium_type="single")
    for point, ratio in ((new, 0.5), (new.replace(fund=0), 0.5), (new.replace(fund=120), 0.4)):
        outcomes = alm.MaturityGuarantee(points=[point]).project(flat(-0.5, 1))
        assert outcomes["claim_ratio"] == pytest.approx(ratio)


@pytest.mark.parametrize("alpha", [1.7, 0.3])
def test_a_book_agrees_with_policy_by_policy_arithmetic_even_beyond_the_doubles(alpha):
    shock = Stable(alpha=alpha, scale=0.1)
    model = alm.MGWP(dividend_shock=shock, yield_shock=shock)
    book = random_book(90)
    draws = model.draw(Streams(1, 0, 25), 15)
    paths = model.paths(draws)
    assert (paths["total_return_index"].max() > 1e300) == (alpha < 1)
    outcomes = alm.run(paths, alm.MaturityGuarantee.from_table(book)).outcomes
    for k in range(25):
        growth = total_returns(model, draws["dividend_shock"][k], draws["yield_shock"][k])
        found = outcomes["claim_ratio"][k], outcomes["discounted_claim_ratio"][k]
        assert found == pytest.approx(claim_ratios(book.to_dict("records"), growth), rel=1e-8)


@given(st.lists(st.floats(allow_nan=False), min_size=11, max_size=11), st.floats(-1, 1))
def test_no_shock_gives_nan(shocks, persistence):
    draws = {"dividend_shock": np.array([shocks[:6]]), "yield_shock": np.array([shocks[6:]])}
    paths = alm.MGWP(yield_persistence=persistence).paths(draws)
    points = [{"term": 5, "premium": 1e12, "count": 1e9}, {"term": 3, "fund": 1, "charge": 0.01}]
    result = alm.run(paths, alm.MaturityGuarantee(points=points), workers=1)
    assert all(np.isfinite(paths[name]).all() for name in paths.names)
    assert all(np.isfinite(values).all() for values in result.outcomes.values())
    assert 0 <= result.outcomes["claim_ratio"] <= 1
    assert np.isfinite(result.ledger(0).to_numpy()).all()


def test_measures_stay_finite_under_the_heaviest_tails():
    shock = Stable(alpha=0.02, beta=0.3, scale=0.1)
    result = alm.run(alm.MGWP(dividend_shock=shock, yield_shock=shock), STANDARD, scenarios=10_000)
    assert np.isfinite(result.summary().to_numpy()).all()


def test_the_ledger_reconciles():
    product = alm.MaturityGuarantee.from_table(random_book(40))
    result = alm.run(alm.MGWP.preset("A"), product, scenarios=4200, seed=2)
    ledger = result.ledger(4150)
    inflow = ledger.opening_fund + ledger.premiums + ledger.investment_income
    outflow = ledger.charges + ledger.deaths_and_lapses + ledger.maturing_fund
    np.testing.assert_allclose(inflow - outflow, ledger.closing_fund, atol=1e-7)
    np.testing.assert_allclose(ledger.opening_fund[1:], ledger.closing_fund[:-1])
    assert ledger.closing_fund.iloc[-1] == 0
    totals = ledger[["claims", "discounted_claims"]].sum() / product.sum_assured
    assert list(totals) == pytest.approx(list(result.to_pandas().iloc[4150, :2]))


def test_the_standard_portfolio_is_a_special_case_of_a_table():
    rows = [{"Term": p.term, "Premium": 1, "Count": p.premium} for p in STANDARD.points]
    runs = [
        alm.run(alm.MGWP(), product, scenarios=500).outcomes["claim_ratio"]
        for product in (STANDARD, alm.MaturityGuarantee.from_table(pd.DataFrame(rows)))
    ]
    np.testing.assert_allclose(*runs, atol=1e-15)


def test_memory_does_not_grow_with_points_times_scenarios():
    product = alm.MaturityGuarantee.from_table(random_book(3000))
    alm.run(alm.MGWP(), STANDARD, scenarios=1)
    tracemalloc.start()
    alm.run(alm.MGWP(), product, scenarios=4096, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000 * 4096 / 8


def test_a_table_as_people_write_it(tmp_path):
    (tmp_path / "book.csv").write_text(
        "Plan;Remaining Term;Policies;Regular premium;Single premium;Current fund;"
        "Guaranteed amount;Fund charge (%);Lapse rate\n"
        "A;10;200;1200,50;;5000;17000;1,25;4%\n"
        "B;5;30;;10000;;10000;0,5;2%\n"
    )
    context = {"resolve": tmp_path.joinpath}
    with pytest.warns(alm.ReliabilityWarning, match="for 1 empty cell in 'Current fund'"):
        product = alm.MaturityGuarantee.model_validate({"points": "book.csv"}, context=context)
    first, second = product.points
    assert first == alm.ModelPoint(
        term=10, count=200, premium=1200.5, fund=5000, guarantee=17000, charge=0.0125, lapse=0.04
    )
    assert (second.opening_fund, second.annual_premium, second.charge) == (10000, 0, 0.005)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("term,premium\n10,1\n2.5,1\n", "row 3, column 'term'"),
        ("term,premium,charge\n10,1,1.5\n", "row 2, column 'charge'.*write 1.5%"),
        ("term,premium,lapse\n10,1,0.1\n10,1,\n", "row 3, column 'lapse'.*missing"),
        ("term,premium,mortalty\n10,1,0.01\n", "did you mean 'mortality'"),
        ("term,premium,type\n10,1,monthly\n", "'regular' or 'single'"),
        ("term,premium,single premium\n10,1,5\n", "not both"),
        ("years,premium\n10,1\n", "no column 'term'"),
        ("term,count\n10,1\n", "no column 'premium'"),
        ("term,premium\n10,0\n", "sum assured must be positive"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "book.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        alm.MaturityGuarantee.from_table(tmp_path / "book.csv")


def test_an_unused_column_of_numbers_is_mentioned():
    with pytest.warns(alm.ReliabilityWarning, match="'qx'"):
        alm.MaturityGuarantee.from_table(pd.DataFrame({"term": [5], "premium": [1], "qx": [0.01]}))


@pytest.mark.parametrize(
    ("column", "doubtful", "plain"),
    [
        ("Payment basis", "Single", "Regular"),
        ("frequency", "monthly", "annual"),
        ("mortality", "0.4", "40%"),
        ("lapse", "1", "0.1"),
        ("charge", "0.15", "0.15%"),
    ],
)
def test_a_column_that_is_likely_misread_is_mentioned(tmp_path, column, doubtful, plain):
    def read(cell):
        (tmp_path / "book.csv").write_text(f"term,premium,{column}\n5,100,{cell}\n")
        return alm.MaturityGuarantee.from_table(tmp_path / "book.csv")

    read(plain)
    with pytest.warns(alm.ReliabilityWarning, match=column):
        read(doubtful)


def test_every_measure_can_be_asked_for_alone():
    result = alm.run(alm.MGWP(), STANDARD, scenarios=10_000)
    assert {name: result.measure(name) for name in result.measures()} == result.measures()
    assert result.measure("reserve_0.02") == result.reserve(0.02)
    with pytest.raises(ValueError, match="no measure named 'reserves'"):
        result.measure("reserves")


def test_claims_can_be_discounted_by_the_growth_of_an_index():
    series = {"total_return_index": [[1, 0.8, 0.5]], "cash": [[100, 105, 125]]}
    points = [alm.ModelPoint(term=term, fund=100) for term in (1, 2)]
    for index, value in [("total_return_index", 25 + 100), ("cash", 20 / 1.05 + 50 / 1.25)]:
        product = alm.MaturityGuarantee(points=points, discount_index=index)
        result = alm.run(alm.Scenarios([0, 1, 2], series), product)
        assert 200 * result.outcomes["discounted_claim_ratio"][0] == pytest.approx(value)
        assert result.ledger(0)["discounted_claims"].sum() == pytest.approx(value)
