import pickle
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest

import stochalm as alm
from stochalm._support.stopping import watch
from stochalm.products import AgeTable, DynamicLapse, VariableAnnuityPoint
from stochalm.products._variable_annuity import valuation
from stochalm.products._variable_annuity.book import Book
from stochalm.products._variable_annuity.lapse import MonthlyPersistency
from tests.plain import variable_annuity as plain

INDEX = "total_return_index"
SERIES = (INDEX, "bonds", "small_cap")
MONTHS = 67


def mixed_book(size, seed=1):
    """Every feature, each on about half of the points."""
    rng = np.random.default_rng(seed)

    def sometimes(low, high):
        return rng.uniform(low, high) * rng.integers(2)

    mixes = [{}, {"bonds": 1}, dict(zip(SERIES, (0.5, 0.3, 0.2), strict=True))]
    return [
        {
            "age": rng.integers(480, 1080) / 12,
            "sex": ("male", "female")[rng.integers(2)],
            "count": rng.uniform(0, 50),
            "term_months": int(rng.choice([1, 12, 24, 48, *rng.integers(2, MONTHS + 1, 6)])),
            "fund": rng.uniform(50, 150) * (rng.random() > 0.1),
            "maturity_guarantee": sometimes(50, 150),
            "death_guarantee": sometimes(50, 150),
            "withdrawal": sometimes(5, 60),
            "premium": sometimes(1, 20),
            "charge": rng.uniform(0.01, 0.03),
            "rider_fee": sometimes(0, 0.01),
            "lapse": sometimes(0.01, 0.15),
            "roll_up": sometimes(0.01, 0.06),
            "ratchet": bool(rng.integers(2)),
            "shares": mixes[rng.integers(3)],
        }
        for _ in range(size)
    ]


def scenarios_of(logs):
    """From log changes shaped (series, scenario, month). The levels are never read."""
    time = np.arange(logs.shape[2] + 1) / 12
    levels = dict.fromkeys(SERIES, np.ones((logs.shape[1], time.size)))
    return alm.Scenarios(time, levels, log_changes=dict(zip(SERIES, logs, strict=False)))


def random_logs(count, seed=2):
    return np.random.default_rng(seed).normal(0, 0.08, (3, count, MONTHS))


def assert_matches_plain(product, book, logs, **assumptions):
    found = product.project(scenarios_of(logs))
    for row in range(logs.shape[1]):
        returns = dict(zip(SERIES, np.expm1(logs[:, row]).tolist(), strict=True))
        expected = plain.project(book, returns, product.discount_rate, **assumptions)
        assert {name: found[name][row] for name in found} == pytest.approx(
            expected, rel=1e-11, abs=1e-9
        )


def test_a_mixed_book_matches_the_plain_version():
    book = mixed_book(120)
    assert_matches_plain(alm.VariableAnnuity(points=book), book, random_logs(5))


def test_each_point_alone_matches_the_plain_version():
    for point in mixed_book(40, seed=3):
        assert_matches_plain(alm.VariableAnnuity(points=[point]), [point], random_logs(2))


@pytest.mark.parametrize("rule", [(0, 1.1, 0.5, 1), (2, 0.9, 0, 1.5), (1, 1, 0.2, 12)])
def test_other_lapse_rules_match_the_plain_version(rule):
    book = mixed_book(30)
    lapse = DynamicLapse(**dict(zip(DynamicLapse.model_fields, rule, strict=True)))
    product = alm.VariableAnnuity(points=book, dynamic_lapse=lapse, discount_rate=-0.01)
    assert_matches_plain(product, book, random_logs(3), rule=rule)


def test_mortality_by_sex_with_improvement_matches_the_plain_version():
    def q(sex, age, year):
        if sex == "male":
            return 0.9 * 0.0001 * age**1.5 * (1 - 0.0002 * age) ** (8 + year)
        return 0.9 * plain.makeham(sex, age, year) * 0.99 ** (8 + year)

    book, ages = mixed_book(30), np.arange(30, 100)
    product = alm.VariableAnnuity(
        points=book,
        mortality={
            "male": AgeTable(first_age=30, rates=0.0001 * ages**1.5),
            "female": {"c": 1.124},
        },
        improvement={"male": AgeTable(first_age=30, rates=0.0002 * ages), "female": 0.01},
        mortality_multiplier=0.9,
        improvement_years=8,
    )
    assert_matches_plain(product, book, random_logs(2), q=q)


def test_a_withdrawal_guarantee_by_hand():
    # 100 a month from a flat fund of 250: the insurer pays 50 in the third month, then all of it.
    point = {"age": 60, "term_months": 5, "fund": 250, "withdrawal": 1200}
    product = alm.VariableAnnuity(points=[point], mortality=0, discount_rate=0)
    ledger = product.ledger(scenarios_of(np.zeros((1, 1, 5))))
    assert ledger["withdrawal_claims"].tolist() == [0, 0, 50, 100, 100]


def test_the_deficiency_is_taken_at_year_ends_and_not_between():
    claim = {"age": 60, "fund": 0, "maturity_guarantee": 100}
    payer = {"age": 60, "term": 3, "fund": 1200, "charge": 0.1, "rider_fee": 0.1}
    first_years_fees = 1200 * (1 - (1 - 0.1 / 12) ** 12)
    for month, count, expected in ((1, 1, 0), (12, 3, 300 - first_years_fees)):
        points = [claim | {"term_months": month, "count": count}, payer]
        product = alm.VariableAnnuity(points=points, mortality=0, discount_rate=0)
        outcomes = product.project(scenarios_of(np.zeros((1, 1, 36))))
        assert outcomes["deficiency"][0] == pytest.approx(expected)


@pytest.mark.parametrize("highest", [0, 0.01, 0.1, 0.3, 0.6, 1, 4])
def test_monthly_persistency_is_right_to_rounding(highest):
    rates = np.linspace(0, highest, 1001)
    found = np.empty_like(rates)
    with np.errstate(divide="ignore"):
        MonthlyPersistency.up_to(highest)(rates, out=found)
    assert found == pytest.approx((1 - rates.clip(max=1)) ** (1 / 12), abs=5e-16)
    assert found[0] == 1


def test_a_scenario_has_the_same_bits_in_any_block(monkeypatch):
    product, logs = alm.VariableAnnuity(points=mixed_book(100)), random_logs(300)
    logs[:, 299, 5] = 1e4
    whole = product.project(scenarios_of(logs))
    monkeypatch.setattr(valuation, "_CELLS_AT_ONCE", 20)
    for rows in (slice(7, 8), slice(3, 5), slice(20, 27), slice(299, 300)):
        part = product.project(scenarios_of(logs[:, rows]))
        for name in whole:
            assert part[name].tolist() == whole[name][rows].tolist()


@pytest.mark.parametrize("size", [30, 800, 1e300, np.inf])
def test_no_shock_gives_nan_or_breaks_a_bound(size):
    signs = np.random.default_rng(4).choice([-1, 0, 0, 1], (3, 40, MONTHS))
    signs[:, 0], signs[:, 1] = 1, -1
    logs = np.where(signs, np.copysign(size, signs), 0.01)
    product = alm.VariableAnnuity(points=mixed_book(40))
    for name, values in product.project(scenarios_of(logs)).items():
        low, high = product.bounds(name)
        assert np.isfinite(values).all()
        assert low <= values.min() <= values.max() <= high
    assert np.isfinite(list(product.ledger(scenarios_of(logs[:, 2:3])).values())).all()


def test_a_worthless_fund_costs_no_more_than_the_stated_bound():
    book = [point | {"ratchet": False, "lapse": 0} for point in mixed_book(60)]
    product = alm.VariableAnnuity(points=book, mortality=0, discount_rate=0)
    outcomes = product.project(scenarios_of(np.full((3, 1, MONTHS), -np.inf)))
    for name in ("maturity_claims", "withdrawal_claims"):
        assert 0.5 < outcomes[name][0] / product.bounds(name)[1] <= 1


def test_the_ledger_reconciles():
    product = alm.VariableAnnuity(points=mixed_book(80))
    result = alm.run(scenarios_of(random_logs(3)), product)
    rows = result.ledger(2)
    policies = rows.eval("opening_policies - deaths - lapses - maturities")
    fund = rows.eval(
        "opening_fund + premiums - charges - withdrawals + investment_income"
        " - fund_of_deaths - fund_of_lapses - maturing_fund"
    )
    for name, closing in (("policies", policies), ("fund", fund)):
        # A month that empties the book cancels to 0, and keeps the rounding of the balances.
        close = {"rtol": 0, "atol": 1e-14 * closing.max()}
        np.testing.assert_allclose(rows[f"closing_{name}"], closing, **close)
        np.testing.assert_allclose(rows[f"opening_{name}"][1:], closing[:-1], **close)
    assert rows.opening_fund[0] == pytest.approx(sum(p.count * p.fund for p in product.points))
    assert rows.return_of_bonds.to_numpy() == pytest.approx(np.expm1(random_logs(3)[1, 2]))
    assert rows.closing_fund.iloc[-1] == 0
    for name in (*plain.OUTCOMES, "net_cost"):
        assert rows[name].sum() == pytest.approx(result.outcomes[name][2], rel=1e-12)
    discount = 1.04 ** -((rows.month - 1) / 12)
    assert rows.fees.to_numpy() == pytest.approx((rows.fees_paid * discount).to_numpy())


def test_the_cte_is_the_mean_of_the_worst_deficiencies():
    result = alm.run(scenarios_of(random_logs(1000)), alm.VariableAnnuity(points=mixed_book(8)))
    worst_first = np.sort(result.outcomes["deficiency"])[::-1]
    for level in (70, 97.5):
        cte = result.measure(f"cte_{level}")
        assert cte.value == pytest.approx(worst_first[: int(1000 - 10 * level)].mean())
        assert cte.low < cte.value < cte.high
    assert result.measures()["deficiency_probability"].value == np.mean(worst_first > 0)


def test_scenarios_need_cover_only_the_longest_term():
    product = alm.VariableAnnuity(points=[{"age": 60, "term": 1.25, "fund": 1}])
    assert product.horizon() == 2
    assert len(alm.run(scenarios_of(np.zeros((1, 2, 15))), product).ledger(0)) == 15
    with pytest.raises(ValueError, match="too short"):
        alm.run(scenarios_of(np.zeros((1, 2, 14))), product)


def test_annual_scenarios_and_a_missing_index_are_refused():
    point = {"age": 60, "term": 2, "fund": 1}
    with pytest.raises(ValueError, match=r"month|12"):
        alm.run(alm.MGWP.preset("M"), alm.VariableAnnuity(points=[point]), scenarios=10)
    abroad = alm.VariableAnnuity(points=[point | {"share_abroad": 1}])
    with pytest.raises(ValueError, match="needs the series abroad"):
        alm.run(scenarios_of(random_logs(2)), abroad)


def test_a_share_may_name_its_index_in_any_letter_case():
    scenarios = scenarios_of(random_logs(2))
    point = {"age": 60, "term": 2, "fund": 1, "maturity_guarantee": 9}
    exact, upper = (
        alm.run(scenarios, alm.VariableAnnuity(points=[point | {column: 1}]))
        for column in ("share_bonds", "share_BONDS")
    )
    assert np.array_equal(upper.outcomes["net_cost"], exact.outcomes["net_cost"])
    assert np.array_equal(upper.ledger(1)["return_of_BONDS"], exact.ledger(1)["return_of_bonds"])


def test_the_arrays_are_built_once_and_follow_a_change(monkeypatch):
    built, build = [], Book.of
    monkeypatch.setattr(Book, "of", lambda *given: built.append(1) or build(*given))
    product, scenarios = alm.VariableAnnuity(points=mixed_book(5)), scenarios_of(random_logs(2))
    before = product.project(scenarios)["fees"]
    product.project(scenarios)
    assert len(built) == 1
    assert (product.replace(mortality_multiplier=5).project(scenarios)["fees"] < before).all()


def test_an_abandoned_run_stops_within_a_block():
    abandoned = threading.Event()
    abandoned.set()
    product = alm.VariableAnnuity(points=mixed_book(2))
    with ThreadPoolExecutor(1, initializer=watch, initargs=(abandoned,)) as pool:
        stopped = pool.submit(product.project, scenarios_of(random_logs(2))).exception()
    assert isinstance(stopped, CancelledError)


def test_numpy_settings_are_restored():
    before = np.getbufsize(), np.geterr()
    alm.VariableAnnuity(points=mixed_book(2)).project(scenarios_of(random_logs(300)))
    assert (np.getbufsize(), np.geterr()) == before


def test_a_product_survives_pickling_and_dumping():
    table = AgeTable(first_age=0, rates=[0.01] * 110)
    product = alm.VariableAnnuity(points=mixed_book(4), mortality={"male": table, "female": 0.02})
    assert pickle.loads(pickle.dumps(product)) == product
    assert alm.VariableAnnuity.model_validate(product.model_dump(mode="json")) == product
    assert "points=<4 model points of" in repr(product)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"charge": 0.01, "rider_fee": 0.02}, "cannot exceed the charge of 0.01"),
        ({"shares": {"a": 0.6, "b": 0.3}}, "add to 0.9"),
        ({"shares": {"a": 1.5, "b": -0.5}}, "greater than or equal to 0"),
        ({"share_rate_1y": 1}, "rate_1y is a rate"),
        ({"term": 0.01}, "from a month to 120 years"),
        ({"term_months": 100}, "term is 120 months, but term_months is 100"),
        ({"fund": float("nan")}, "finite"),
    ],
)
def test_bad_points_are_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        VariableAnnuityPoint(**({"age": 60, "term": 10, "fund": 1} | fields))


def test_the_description_says_that_a_ratchet_can_make_the_cte_infinite():
    point = {"age": 60, "term": 5, "fund": 1, "death_guarantee": 1}
    assert "infinite" not in alm.VariableAnnuity(points=[point]).describe()
    assert "infinite" in alm.VariableAnnuity(points=[point | {"ratchet": True}]).describe()
