"""What the signer of a report reads, and what a notebook shows."""

import json
import math
import re
from datetime import date
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stochalm as alm
from stochalm._report.document import Table
from stochalm._report.study import analysis_tables, business, fitted_models, scenario_charts
from stochalm._report.study.assumptions import assumptions
from stochalm._studies.analyses.results import as_study_result
from stochalm._studies.record.cash_flows import expected_cash_flows
from stochalm._studies.record.format import AttributionEntry
from stochalm._studies.record.gathering import with_evidence
from stochalm._studies.record.making import record_of

pytestmark = pytest.mark.filterwarnings("ignore::stochalm.ReliabilityWarning")

M, A = alm.MGWP.preset("M"), alm.MGWP.preset("A")
GUARANTEE = alm.MaturityGuarantee.standard()
PRODUCT = '[product]\nkind = "maturity-guarantee"\n'
INDEX = "total_return_index"
POINT = {"age": 60, "term": 2.5, "fund": 100, "maturity_guarantee": 120, "death_guarantee": 110}
ANNUITY = alm.VariableAnnuity(points=[POINT | {"charge": 0.02, "rider_fee": 0.01, "count": 3}])


class Put(alm.Product):
    series = (INDEX,)

    def horizon(self):
        return 3

    def project(self, scenarios):
        return {"loss": (1 - scenarios[INDEX][:, -1]).clip(0), "fund": scenarios[INDEX][:, -1]}


class PutWithLedger(Put):
    def ledger(self, scenario):
        index = scenario[INDEX][0]
        return {"year": scenario.time, "payoff": (1 - index).clip(0), "words": ["a"] * 4}


def studied(**runs):
    found = as_study_result(runs, None, None, None, None)
    return with_evidence(record_of(found), found)


def rows(blocks):
    tables = (block for block in blocks if isinstance(block, Table))
    return {row[0].text: row for table in tables for row in table.cells}


def words(shown):
    return unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", shown._repr_html_(), flags=re.DOTALL))


def axes():
    return Figure().add_subplot()


def test_the_date_and_currency_reach_the_terminal_and_the_stored_results(stochalm, study):
    head = 'format = 1\nscenarios = 200\nvaluation_date = 2024-03-31\ncurrency = "ZAR"\n'
    path = study('[models.M]\npreset = "M"', head + PRODUCT)
    assert "Valued at 31 March 2024; amounts in ZAR" in stochalm("run", path).out
    Path("found.json").write_text(stochalm("run", path, "--json").out)
    stored = alm.load_results("found.json")
    assert (stored.valuation_date, stored.currency) == (date(2024, 3, 31), "ZAR")
    assert "Reserve, 1% ruin (undiscounted)" in words(stored)
    assert stored.plot(axes()).get_legend().get_texts()[0].get_text() == "M"


@pytest.mark.parametrize("given", ["20241231", "0", '"31/12/2024"', "true"])
def test_a_valuation_date_must_be_a_date(stochalm, study, given):
    path = study('[models.M]\npreset = "M"', f"format = 1\nvaluation_date = {given}\n{PRODUCT}")
    assert "valuation_date: must be a date such as 2024-12-31" in stochalm("run", path).err


def test_a_users_product_has_a_whole_report():
    result = alm.run(M, PutWithLedger(), scenarios=300)
    alm.write_report(result, "r", valuation_date="2024-12-31", currency="EUR")
    page = Path("r/report.html").read_text()
    for part in ("31 December 2024", "The worst scenario", "Expected cash flows", "Payoff"):
        assert part in page
    assert json.loads(Path("r/results.json").read_text())["valuation_date"] == "2024-12-31"


def test_the_business_in_force_is_totalled_by_term():
    points = [{"term": 5, "count": 2, "premium": 10}, {"term": 6, "count": 3, "fund": 100}]
    book = alm.MaturityGuarantee(points=points)
    found = rows(business.in_force(studied(M=alm.run(M, book, scenarios=2))))
    assert [[cell.text for cell in row] for row in found.values()] == [
        ["Up to 5 years left", "1", "2", "0", "20", "100"],
        ["Over 5, up to 10 years left", "1", "3", "300", "0", "300"],
        ["Total", "2", "5", "300", "20", "400"],
    ]
    assert "2 model points of 5 policies, maturing in 5 to 6 years" in repr(book)
    assert "1 model point of 3 policies with funds of 300" in repr(ANNUITY)


@pytest.mark.parametrize(
    ("model", "product", "flow", "column"),
    [
        ("A", GUARANTEE, "claims", "claims"),
        ("A", GUARANTEE, "discounted_claims", "discounted_claims"),
        ("M", GUARANTEE, "premiums", "premiums"),
        ("us-stable", ANNUITY, "death_claims", "death_claims_paid"),
        ("us-stable", ANNUITY, "maturity_claims", "maturity_claims_paid"),
        ("us-lognormal", ANNUITY, "fees", "fees_paid"),
        ("lognormal", alm.DeferredAnnuity(years=4), "net_cash_flow", "net_cash_flow"),
        ("lognormal", alm.DeferredAnnuity(years=4), "lapses", "lapses"),
        ("M", PutWithLedger(), "payoff", "payoff"),
    ],
)
def test_expected_cash_flows_are_the_means_of_the_ledgers(model, product, flow, column):
    result = alm.run(alm.models.example(model), product, scenarios=12, seed=3)
    mean = np.mean([result.ledger(i)[column] for i in range(12)], axis=0)
    yearly = np.add.reduceat(mean, np.arange(0, mean.size, product.steps_per_year))
    found = expected_cash_flows(result).items[flow]
    assert found.is_mean
    assert yearly.any()
    assert found.values == pytest.approx(yearly)
    assert sum(each.value for each in found.periods.values()) == pytest.approx(yearly.sum())


def test_a_focus_does_not_bias_what_is_expected():
    model = alm.models.EquityIndex(shock=alm.shocks.Normal(sd=0.05), steps_per_year=1)
    sd = 0.05 * math.sqrt(36)
    exact = 0.5 - math.exp(sd**2 / 2) * stats.norm.cdf(-sd)
    result = alm.run(model, PutWithLedger(), scenarios=3000, focus=0.001)
    assert result.outcomes["loss"].mean() > 2 * exact
    assert expected_cash_flows(result).items["payoff"].values[-1] == pytest.approx(exact, rel=0.15)
    without_ledger = studied(x=alm.run(model, Put(), scenarios=3000, focus=0.001))
    shown = rows(business.cash_flows(without_ledger))["Loss"][1]
    assert float(shown.text) == pytest.approx(exact, rel=0.2)


def test_a_mean_that_does_not_exist_is_not_shown():
    result = alm.run(alm.models.example("us-stable"), ANNUITY, scenarios=200)
    items = expected_cash_flows(result).items
    assert [name for name, each in items.items() if not each.is_mean] == ["fees"]
    wild = A.replace(dividend_shock=alm.shocks.Stable(alpha=1.2, scale=0.2))
    shown = rows(business.cash_flows(studied(x=alm.run(wild, Put(), scenarios=5000))))
    assert shown["Fund"][1].text.startswith("median")


def test_a_subclass_with_its_own_projection_does_not_inherit_cash_flows():
    class Doubled(alm.MaturityGuarantee):
        def project(self, scenarios):
            return {"claim_ratio": 2 * super().project(scenarios)["claim_ratio"]}

        def ledger(self, scenario):
            columns = super().ledger(scenario)
            return {"year": columns["year"], "claims": 2 * columns["claims"]}

    own, usual = (alm.run(A, kind(), scenarios=30) for kind in (Doubled, alm.MaturityGuarantee))
    lines = [expected_cash_flows(each).items["claims"].values for each in (own, usual)]
    assert own.cash_flows.empty
    assert any(lines[0])
    assert lines[0] == pytest.approx(2 * np.array(lines[1]))


def test_the_worst_scenario_is_named_with_its_outcomes():
    index = [[1, 1, 1, 0.9], [1, 1, 1, 0.25], [1, 1, 1, 2]]
    paths = alm.Scenarios(range(4), {INDEX: index}, ids=["dip", "crash", "boom"])
    found = rows(scenario_charts.worst_scenarios(studied(x=alm.run(paths, Put()))))
    assert [row[1].text for row in found.values()] == ["crash", "0.750", "0.250"]


def test_stable_parameters_are_shown_in_s1_with_their_descriptions():
    # Beta in CMS scales the angle pi (2 - alpha) / 2, and in S1 its tangent, with the other sign.
    angle = math.pi * 0.25 / 2
    beta = f"{-math.tan(0.5 * angle) / math.tan(angle):.5g}"
    found = rows(assumptions(studied(A=alm.run(A, GUARANTEE, scenarios=2)).evidence))
    assert found["dividend_shock.beta"][1].text == beta
    assert found["dividend_shock.parameterization"][1].text == "S1"
    assert found["tax"][0].detail == alm.MGWP.model_fields["tax"].description
    gap = alm.attribution(M, A, GUARANTEE, scenarios=100)
    assert (
        rows([analysis_tables.attribution_table(AttributionEntry.of(gap))])["dividend_shock.beta"][
            2
        ].text
        == beta
    )
    assert gap.steps[1].after == 0.5
    assert beta in words(gap)
    assert len(gap.plot(axes()).get_yticks()) == len(gap.steps) + 2


def test_a_process_that_sets_its_own_scale_moves_with_its_shock():
    start, end = map(alm.models.example, ("us-lognormal", "us-garch"))
    gap = alm.attribution(start, end, Put(), scenarios=200)
    assert [step.parameter for step in gap.steps] == ["process and shock"]


def test_a_figure_with_two_intervals_says_why(study):
    sweep = '[[sweep]]\nmodel = "A"\nmeasure = "reserve_0.05"\nscenarios = 200\n'
    found = alm.run_study(study(f'[models.A]\npreset = "A"\n{sweep}vary.yield_shock.beta = [-0.5]'))
    text = words(found)
    assert "from 500 scenarios. This analysis has 200" in text
    assert "In S1, with its other parameters unchanged, they are 0.48022" in text
    assert f"{found.measures['A']['claim_frequency'].value:.1%}" in words(found)
    assert found.sweeps[0].plot(axes()).get_xlabel() == "yield_shock.beta"
    with pytest.raises(ValueError, match="did you mean 'reserve_0"):
        found.plot(axes(), measure="reserve_0.5")


def test_a_poor_fit_fails_its_tests_and_is_outdone():
    returns = 0.03 * np.random.default_rng(1).standard_t(2.5, 300)
    model = alm.models.EquityIndex.fit(returns, shocks="normal")
    [fitted] = studied(x=alm.run(model, Put(), scenarios=2)).evidence.fits
    [evidence] = fitted.shocks
    normal = stats.norm(*stats.norm.fit(returns))
    tests = {each.test: each for each in evidence.tests}
    distance = stats.kstest(returns, normal.cdf).statistic
    assert tests["Kolmogorov-Smirnov"].statistic == pytest.approx(distance)
    assert tests["Anderson-Darling"].p_value == 0.01
    own = evidence.ranking[evidence.own]
    assert own.log_likelihood == pytest.approx(normal.logpdf(returns).sum())
    assert len(evidence.ranking) == 16
    [doubt] = fitted_models.fit_doubts([fitted])
    assert "Anderson-Darling) and has a rival" in doubt


def test_the_terminal_leads_with_key_figures_and_models_in_words(stochalm):
    text = stochalm("run", "guarantees", "--scenarios", 500).out
    order = ["Reserve, 1% ruin", "with stable shocks", "differ in calibration", "Claim frequency"]
    places = [text.index(part) for part in order]
    assert places == sorted(places)


def test_results_and_scenarios_show_as_tables_and_plots():
    index = np.outer(np.arange(1, 202), [0, 1, 1, 1]) / 100 + [1, 0, 0, 0]
    paths = alm.Scenarios(range(4), {INDEX: index, "<b>": 2 * index})
    assert words(paths).split(INDEX)[1].split()[:6] == ["1", "0.0200", "0.110", "1.01", "1.91", "2"]
    assert "<b>" not in paths._repr_html_()
    assert paths.plot(axes(), series="<b>").lines[0].get_ydata()[-1] == pytest.approx(2.02)
    result, given = alm.run(paths, Put()), axes()
    assert "0.890" in words(result)  # The reserve for 5% ruin.
    assert "too few" in words(result)
    assert result.plot(given) is given
    assert given.lines[0].get_ydata().max() == pytest.approx(0.94, abs=0.011)
