import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import stochalm as alm
from stochalm import products
from stochalm._scenarios.yields import yield_series
from tests.plain import annuity as plain

KLEIN = alm.DeferredAnnuity()
QUICK = KLEIN.replace(find_required_assets=False)


def scenarios(**series):
    series = {name: np.atleast_2d(values) for name, values in series.items()}
    return alm.Scenarios(np.arange(next(iter(series.values())).shape[1]), series)


def surplus(product, **series):
    return product.project(scenarios(**series))["surplus"]


def jump_to(rate):
    return [0.0825] + [rate] * 10


@pytest.fixture(scope="module")
def long():
    """Heavy-tailed paths, many of which reach the floor, the cap or a negative book value."""
    return plain.long_yields(0.12 * np.random.default_rng(1).standard_t(2, (1500, 10)))


@pytest.fixture(scope="module")
def result(long):
    return alm.run(scenarios(rate_30y=long), KLEIN)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [(0.0825, 2_472_433), (0.1125, 1_588_718), (0.0525, 1_971_330), (0.5, -239_470_141)],
)
def test_fixed_paths_to_the_dollar(rate, expected):
    assert round(surplus(KLEIN, rate_30y=jump_to(rate))[0]) == expected
    assert round(plain.surplus(np.array([jump_to(rate)]))[0]) == expected


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {}),
        ({"initial_assets": 13e6}, {"assets": 13e6}),
        ({"crediting": {"net_of_loans": False}}, {"net_of_loans": False}),
        (
            {"defaults": {"mean": 0.02, "sd": 0.01, "severity": 0.6, "charge": "mean"}},
            {"default_rate": 0.012},
        ),
    ],
)
def test_agrees_with_the_plain_version(long, changes, options):
    ours = surplus(QUICK.replace(**changes), rate_30y=long)
    assert_allclose(ours, plain.surplus(long, **options), rtol=1e-8, atol=1e-3)


def test_supplied_maturities_are_used_and_missing_ones_shift(long):
    short, middle = 0.8 * long[::-1], 0.9 * long[::-1]
    cases = [
        ({"rate_1y": short, "rate_5y": middle, "rate_30y": long}, short, middle),
        ({"rate_1y": short, "rate_30y": long}, short, None),
        ({"rate_1y": short, "rate_20y": long}, short, None),
        ({"rate_1y": long - 0.0125}, None, None),
        ({"rate_5y": long - 0.0075}, None, None),
        ({"short_rate": long - 0.0125}, None, None),
        ({"short_rate": short, "rate_30y": long}, None, None),
    ]
    for series, one_year, five_year in cases:
        expected = plain.surplus(long, one_year=one_year, five_year=five_year)
        assert_allclose(surplus(QUICK, **series), expected, rtol=1e-7, atol=1e-3)


def test_missing_maturities_can_be_interpolated(long):
    product = QUICK.replace(market={"missing": "interpolate"})
    short = 0.7 * long
    expected = plain.surplus(long, one_year=short, five_year=short + 4 / 29 * (long - short))
    assert_allclose(surplus(product, rate_1y=short, rate_30y=long), expected, rtol=1e-7)


def test_monthly_scenarios_are_read_at_year_ends(long):
    monthly = np.full((5, 145), 0.3)
    monthly[:, :121:12] = long[:5]
    run = alm.run(alm.Scenarios(np.arange(145) / 12, {"rate_30y": monthly}), QUICK)
    assert_allclose(run.outcomes["surplus"], plain.surplus(long[:5]))


def test_a_company_in_treasuries_has_a_closed_form():
    product = KLEIN.replace(
        initial_treasury_share=1,
        reinvestment={"treasury_share": 1},
        lapse={"base": 0, "quadratic": 0},
        competitor={"past_rates": ()},
        years=25,
    )
    outcomes = product.project(scenarios(rate_30y=[0.0825] * 26))
    assert_allclose(outcomes["surplus"], 1e7 * (1.07**25 - 1.055**25))
    assert_allclose(outcomes["required_assets"], 1e7 * (1.055 / 1.07) ** 25)


def test_required_assets_break_even(long, result):
    required = result.outcomes["required_assets"]
    for k in [*range(10), *np.argsort(required)[[0, -2, -1]]]:
        assert plain.surplus(long[[k]], assets=required[k] - 1)[0] < 0
        assert plain.surplus(long[[k]], assets=required[k] + 1)[0] > 0


@pytest.mark.parametrize("assets", [9e6, 10e6, 10.85e6, 15.85e6])
def test_ruin_against_assets_is_that_of_a_rerun(long, result, assets):
    expected = np.mean(plain.surplus(long, assets=assets) < 0)
    assert result.ruin_probability(assets).value == expected
    assert result.measure(f"ruin_probability_at_{assets}").value == expected


def test_measures(long, result):
    expected = np.sort(plain.surplus(long))
    measures = result.measures()
    assert measures["ruin_probability"].value == np.mean(expected < 0)
    assert_allclose(measures["surplus_0.01"].value, expected[14])
    assert_allclose(measures["surplus_0.5"].value, expected[749])
    assert all(e.low <= e.value <= e.high for e in measures.values())
    for p in (0.01, 0.02):
        assets = result.measure(f"required_assets_{p}").value
        assert np.mean(plain.surplus(long, assets=assets + 1) < 0) == p
    assert measures["required_assets_0.01"] == result.reserve(0.01)


def test_no_assets_suffice_when_every_asset_loses_money():
    defaults = {"mean": 0.9, "sd": 0.01, "charge": "mean"}
    outcomes = KLEIN.replace(defaults=defaults).project(scenarios(rate_30y=jump_to(0.0825)))
    assert outcomes["required_assets"][0] == np.inf


def test_explosions_are_counted_and_the_alternative_has_none(long, result):
    exploded = result.outcomes["yield_exploded"] == 1
    assert result.measures()["exploding_yield_scenarios"].value == exploded.sum() > 20
    assert exploded[result.outcomes["surplus"].argmin()]
    alternative = QUICK.replace(crediting={"net_of_loans": False}).project(scenarios(rate_30y=long))
    assert not alternative["yield_exploded"].any()
    assert result.ledger(exploded.argmax())["opening_loans"].any()


VARIED = KLEIN.replace(
    initial_assets=11e6,
    initial_coupon="current",
    mortgage_term=7,
    surrender_charges=(0.05, 0.03),
    expense_rate=0.002,
    reinvestment={"borrowing_spread": 0.01, "treasury_share": 0.1},
    defaults={"mean": 0.01, "sd": 0.01},
)


@pytest.mark.parametrize("product", [KLEIN, VARIED], ids=["klein", "varied"])
def test_the_books_reconcile(long, product):
    def same(left, right):
        assert_allclose(left, right, rtol=1e-9, atol=1e-4)

    run = alm.run(scenarios(rate_30y=long), product)
    for k in [0, 1, *np.argsort(run.outcomes["surplus"])[[0, 40, -1]]]:
        book = run.ledger(k)
        for account in ("fund", "mortgages", "treasuries", "loans"):
            same(book[f"opening_{account}"][1:], book[f"closing_{account}"][:-1])
        same(book.interest_credited, book.opening_fund * book.credited_rate)
        same(book.lapses, (book.opening_fund + book.interest_credited) * book.lapse_rate)
        same(book.closing_fund, book.opening_fund + book.interest_credited - book.lapses)
        principal = book.scheduled_principal + book.prepayments
        same(book.closing_mortgages, book.opening_mortgages - principal + book.mortgages_bought)
        same(book.closing_mortgages, book.filter(like="pool_").sum(axis=1))
        same(book.treasury_interest, book.opening_treasuries * book.opening_rate_1y)
        loan_rate = book.opening_rate_1y + product.reinvestment.borrowing_spread
        same(book.loan_interest, book.opening_loans * loan_rate)

        income = book.mortgage_interest + book.treasury_interest - book.loan_interest
        others = book.surrender_charges - book.expenses - book.default_charge
        opening_cash = book.opening_treasuries - book.opening_loans
        closing_cash = book.closing_treasuries - book.closing_loans
        same(book.portfolio_yield * (book.opening_mortgages + opening_cash), income)
        same(book.net_cash_flow, income + principal + others - book.lapses)
        same(closing_cash, opening_cash + book.net_cash_flow - book.mortgages_bought)
        profits = income + others - book.interest_credited
        same(book.book_surplus, product.initial_assets - 10e6 + profits.cumsum())
        same(book.surplus, book.mortgages_at_market + closing_cash - book.closing_fund)
        same(book.surplus.iloc[-1], run.outcomes["surplus"][k])


def test_the_first_year_by_hand():
    product = KLEIN.replace(surrender_charges=(0.06,), expense_rate=0.001)
    ledger = product.ledger(scenarios(rate_30y=jump_to(0.0625)))
    instalment = 8e6 * 0.095 / (1 - 1.095**-30)
    expected = {
        "portfolio_yield": 0.8 * 0.095 + 0.2 * 0.07,
        "competitor_rate": (0.0667 + 0.0845 + 0.0909 + 0.0775 + 0.075) / 5 - 0.005,
        "credited_rate": 0.075,
        "lapses": 0.05 * 10.75e6,
        "surrender_charges": 0.06 * 0.05 * 10.75e6,
        "expenses": 10_000,
        "scheduled_principal": instalment - 760_000,
        "prepayments": (0.05 + 0.03 * 2 + 0.02 * 4) * (8.76e6 - instalment),
    }
    assert {name: ledger[name][0] for name in expected} == pytest.approx(expected)
    assert not ledger["surrender_charges"][1:].any()


def test_mortgage_prices():
    coupon, current = np.array([0.095, 0.03, 0.5]), np.array([0.04, 0.2, 0.0])
    prepaid = plain.prepayment_rate(coupon, current)
    price = products.MarketValue().mortgage_price(coupon, 23, current, prepaid)
    assert_allclose(price, plain.market_value(np.ones(3), coupon, 23, current))
    at_once = products.MarketValue(flat_prepayment=1).mortgage_price(coupon, 23, current, prepaid)
    assert_allclose(at_once, (1 + coupon) / (1 + current))
    assert_allclose(products.MarketValue().mortgage_price(coupon, 23, coupon, 0 * prepaid), 1)
    # With no interest and no prepayment, a pool is ten equal payments.
    flat = products.MarketValue(flat_prepayment=0).mortgage_price(0 * coupon, 10, coupon, prepaid)
    assert_allclose(flat, (1 - (1 + coupon) ** -10) / coupon / 10)


def test_rules_can_be_tried_on_plain_numbers():
    assert_allclose(KLEIN.crediting.rate(0.09, 0.1), 0.08)
    assert_allclose(KLEIN.lapse.rate(0.1, 0.08), 0.05 + 0.05 * 2**2)
    assert_allclose(KLEIN.prepayment.rate(0.095, 0.075), 0.05 + 0.03 * 2 + 0.02 * 2**2)


class LevelLapse(products.Lapse):
    level: float

    def rate(self, competitor, credited):
        return np.full_like(credited, self.level)


def test_a_rule_can_be_replaced(long):
    replaced = QUICK.replace(lapse=LevelLapse(level=0.08))
    same_by_parameters = QUICK.replace(lapse={"base": 0.08, "quadratic": 0})
    assert_array_equal(surplus(replaced, rate_30y=long), surplus(same_by_parameters, rate_30y=long))
    assert replaced.model_dump()["lapse"]["level"] == 0.08


def test_a_rule_may_return_a_number(long):
    def constant(rule, value):
        return type("Constant", (rule,), {"rate": lambda *_: value})()

    replaced = QUICK.replace(
        competitor=constant(products.CompetitorRate, 0.5),
        crediting=constant(products.Crediting, 0.06),
        lapse=constant(products.Lapse, 0.08),
        prepayment=constant(products.Prepayment, 0.1),
    )
    by_parameters = QUICK.replace(
        crediting={"guarantee": 0.06, "margin": 0.9, "competitor_gap": 0.9, "net_of_loans": False},
        lapse={"base": 0.08, "quadratic": 0},
        prepayment={"base": 0.1, "cap": 0.1},
    )
    expected = surplus(by_parameters, rate_30y=long[:20])
    assert_allclose(surplus(replaced, rate_30y=long[:20]), expected)
    assert_allclose(replaced.ledger(scenarios(rate_30y=long[0]))["surplus"][-1], expected[0])


def test_prepayment_may_depend_on_the_pool_alone(long):
    def by_coupon(rows):
        rate = {"rate": lambda _, coupon, current: coupon + rows(current)}
        product = QUICK.replace(prepayment=type("ByCoupon", (products.Prepayment,), rate)())
        return surplus(product, rate_30y=long[:20])

    assert_array_equal(by_coupon(lambda _: 0), by_coupon(np.zeros_like))


def constants():
    for name, value in KLEIN.model_dump().items():
        if isinstance(value, dict):
            yield from ((name, key) for key in value if type(value[key]) in (int, float))


@pytest.mark.parametrize(("rule", "key"), list(constants()))
def test_every_constant_of_a_rule_has_an_effect(long, rule, key):
    # Klein's own crediting rule keeps lapses below their cap.
    company = QUICK.replace(crediting={"competitor_gap": 0.04})
    old = getattr(getattr(company, rule), key)
    new = getattr(company, rule).replace(**{key: old - 1 if isinstance(old, int) else old + 0.01})
    before, after = (
        surplus(c, rate_30y=long[:100]) for c in (company, company.replace(**{rule: new}))
    )
    assert not np.allclose(before, after)


def test_outcomes_do_not_depend_on_the_other_scenarios(long):
    whole = scenarios(rate_30y=long)
    together = VARIED.project(whole)
    for part in (slice(0, 1), slice(7, 8), slice(101, 230)):
        for name, values in VARIED.project(whole.select(part)).items():
            assert_array_equal(values, together[name][part])


def has_rates(name):
    return bool(yield_series(alm.simulate(alm.models.example(name), years=1, scenarios=1)))


@pytest.mark.parametrize("name", [name for name in alm.models.EXAMPLES if has_rates(name)])
def test_runs_on_every_rate_model(name):
    run = alm.run(alm.models.example(name), KLEIN, scenarios=20, seed=1)
    ruined = run.outcomes["surplus"] < 0
    assert np.isfinite(run.outcomes["surplus"]).all()
    assert_array_equal(run.outcomes["required_assets"] > 10e6, ruined)


RATES = st.sampled_from([0.0, -0.0125, 0.0125, -1.0, 0.5, 1e300, -1e300]) | st.floats(-0.1, 2)


@settings(max_examples=15)
@given(st.lists(st.lists(RATES, min_size=10, max_size=10), min_size=8, max_size=8))
def test_no_path_gives_nan(paths):
    outcomes = KLEIN.project(scenarios(rate_30y=[[0.0825, *path] for path in paths]))
    assert np.isfinite(outcomes["surplus"]).all()
    assert (outcomes["required_assets"] >= 0).all()


def test_held_rates_are_reported():
    run = alm.run(scenarios(rate_30y=[jump_to(1e9)] + [jump_to(0.08)] * 29), KLEIN)
    with pytest.warns(alm.ReliabilityWarning, match="in 1 of the scenarios a rate went beyond"):
        run.measure("surplus_0.5")


@pytest.mark.parametrize("series", [{"rate_30y": 0.03}, {"short_rate": 0.0175}])
def test_a_start_unlike_klein_s_is_reported_until_the_past_is_set(series):
    paths = scenarios(**{name: np.full((30, 11), rate) for name, rate in series.items()})
    with pytest.warns(alm.ReliabilityWarning, match=r"start from a 30-year yield of 3\.00%"):
        alm.run(paths, QUICK).measure("surplus_0.5")
    suited = QUICK.replace(competitor={"past_rates": [0.0225] * 4}, initial_coupon="current")
    run = alm.run(paths, suited)
    assert_allclose(run.measure("opening_shift_0.5").value, 0.03 - 0.0825)


def test_a_tail_expectation_says_when_poles_leave_no_mean():
    """The sample alone looks light-tailed."""
    outcomes = {"surplus": np.linspace(-1, 1, 1000), "yield_exploded": np.zeros(1000)}
    assert np.isfinite(QUICK.measure(outcomes, "tail_expectation_0.1").low)
    outcomes["yield_exploded"][0] = 1
    with pytest.warns(alm.ReliabilityWarning, match="may have no mean"):
        found = QUICK.measure(outcomes, "tail_expectation_0.1")
    assert found.low == -np.inf
    assert_allclose(found.value, outcomes["surplus"][:100].mean())


def test_round_trips():
    assert alm.DeferredAnnuity.model_validate(VARIED.model_dump(mode="json")) == VARIED
    assert pickle.loads(pickle.dumps(VARIED)) == VARIED


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ({"total_return_index": np.ones(11)}, "needs interest rates"),
        ({"rate_30y": np.full(11, 8.25)}, "looks like a percentage"),
        ({"rate_30y": np.full(6, 0.08)}, "horizon is too short"),
        ({"rate_30y": jump_to(np.nan)}, "NaN"),
    ],
)
def test_refuses_unusable_scenarios(series, cause):
    with pytest.raises(ValueError, match=cause):
        surplus(KLEIN, **series)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"crediting": {"guarantee": 4}}, "percentage"),
        ({"initial_coupon": 9.5}, "percentage"),
        ({"lapse": {"cap": 50}}, "lapse.cap"),
        ({"lapse": {"base": 0.6}}, "above the cap"),
        ({"prepayment": {"cap": 0.01}}, "above the cap"),
        ({"initial_assets": 0}, "initial_assets"),
        ({"years": 0}, "years"),
    ],
)
def test_refuses_bad_parameters(changes, cause):
    with pytest.raises(ValueError, match=cause):
        KLEIN.replace(**changes)


def test_required_assets_that_were_not_sought_are_refused():
    with pytest.raises(ValueError, match="find_required_assets"):
        alm.run(scenarios(rate_30y=jump_to(0.08)), QUICK).reserve(0.5)


def test_the_description_says_what_the_tail_figures_rest_on():
    assert "cap on rates" in KLEIN.describe()
    assert "exploding yield" in KLEIN.describe()
    assert "exploding" not in KLEIN.replace(crediting={"net_of_loans": False}).describe()
