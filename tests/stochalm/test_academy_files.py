"""The Academy generator's layout: no header, one monthly scenario a row."""

from pathlib import Path

import numpy as np
import pytest

import stochalm as alm

INDEX = "total_return_index"


def monthly_factors(drift=0.007, volatility=0.045, months=120, count=20):
    return np.exp(np.random.default_rng(5).normal(drift, volatility, (count, months)))


def with_start(values, start=1.0):
    return np.insert(values, 0, start, axis=1)


def saved(folder, values):
    np.savetxt(folder / "rows.csv", values, delimiter=",", fmt="%.17g")
    return folder / "rows.csv"


@pytest.mark.parametrize(
    "market", [{}, {"months": 24}, {"count": 1}, {"drift": 0.004, "volatility": 0.012}]
)
def test_wealth_and_factors_are_told_apart(tmp_path, market):
    factors = monthly_factors(**market)
    wealth = with_start(np.cumprod(factors, axis=1))
    for values, reading in ((wealth, "cumulative wealth"), (with_start(factors), "factors")):
        file = alm.ScenarioFile(saved(tmp_path, values))
        assert reading in file.notes[0]
        np.testing.assert_array_equal(file.read()[INDEX], wealth)
        assert file.time[12] == 1


def test_factors_without_a_start_and_with_scenario_numbers(tmp_path):
    factors = monthly_factors()
    read = alm.ScenarioFile(saved(tmp_path, with_start(factors, np.arange(1, 21)))).read()
    np.testing.assert_array_equal(read[INDEX], with_start(np.cumprod(factors, axis=1)))
    assert read.ids.tolist() == list(range(1, 21))


def test_smooth_factors_and_rates_are_asked_about(tmp_path):
    rates = with_start(0.02 * np.cumprod(monthly_factors(), axis=1), 0.02)
    cash = with_start(1 + rates[:, :-1] / 12)
    for values in (cash, rates):
        with pytest.raises(ValueError, match="do not show what they are; set academy"):
            alm.ScenarioFile(saved(tmp_path, values))
    read = alm.ScenarioFile(saved(tmp_path, rates), academy="rate_1y").read()
    np.testing.assert_array_equal(read["rate_1y"], rates)
    read = alm.ScenarioFile(saved(tmp_path, cash), academy="factors").read()
    np.testing.assert_allclose(read[INDEX][:, -1], cash.prod(axis=1), rtol=1e-13)


def test_frozen_sample_opens():
    read = alm.ScenarioFile(Path(__file__).parents[1] / "formats" / "academy-1.csv").read()
    assert read[INDEX][:, [0, 1, 12]].tolist() == [[1, 0.98, 0.85], [1, 1.02, 1.25]]


def test_monthly_scenarios_feed_an_annual_product(tmp_path):
    wealth = with_start(np.cumprod(monthly_factors(drift=0), axis=1))
    product = alm.MaturityGuarantee(points=[alm.ModelPoint(term=10, premium=1)])
    claims = alm.run(alm.ScenarioFile(saved(tmp_path, wealth)), product).outcomes["claim_ratio"]
    fund = (wealth[:, [120]] / wealth[:, 0:120:12]).sum(axis=1)
    assert (fund < 10).any()
    np.testing.assert_allclose(claims, np.maximum(10 - fund, 0) / 10, atol=1e-13)


@pytest.mark.parametrize("content", ["wealth", "factors"])
def test_writing(tmp_path, content):
    factors = monthly_factors()
    wealth = with_start(np.cumprod(factors, axis=1))
    scenarios = alm.Scenarios(np.arange(121) / 12, {INDEX: wealth})
    alm.write_scenarios(scenarios, tmp_path / "out.csv", academy=content)
    expected = wealth if content == "wealth" else with_start(factors)
    np.testing.assert_allclose(
        np.loadtxt(tmp_path / "out.csv", delimiter=","), expected, rtol=1e-15
    )


def test_annual_scenarios_are_filled_in_with_a_warning(tmp_path):
    annual = alm.Scenarios([0, 1, 2], {INDEX: [[100, 400, 100]], "rate_1y": [[0.02, 0.04, 0.04]]})
    for content, expected in (
        ("wealth", [1, 2, 4, 2, 1]),
        ("rate_1y", [0.02, 0.03, 0.04, 0.04, 0.04]),
    ):
        with pytest.warns(alm.ReliabilityWarning, match="interpolated"):
            alm.write_scenarios(annual, tmp_path / "out.csv", academy=content)
        assert np.loadtxt(tmp_path / "out.csv", delimiter=",")[::6] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("1,1.1", "row 5 is ragged: 2 cells where the other rows have 3"),
        ("1,1.1,1.2,1.3", "row 5 is ragged: 4 cells"),
        ("1,1.1,0", "row 5, column 'column 3': 0 is not positive"),
        ("1,1.l,1.2", "row 5, column 'column 2': '1.l' is not a number"),
        ("1.5,1.1,1.2", "must start every row at one value"),
    ],
)
def test_faulty_rows(tmp_path, last, message):
    (tmp_path / "rows.csv").write_text("1,1.1,1.2\n" * 4 + last)
    with pytest.raises(ValueError, match=message):
        alm.ScenarioFile(tmp_path / "rows.csv", academy="wealth")


def test_the_option_is_checked(tmp_path):
    scenarios = alm.Scenarios([0, 1], {"short_rate": [[0.01, 0.02]]})
    with pytest.raises(ValueError, match="academy must be 'wealth', 'factors' or"):
        alm.write_scenarios(scenarios, tmp_path / "out.csv", academy="factor")
    with pytest.raises(ValueError, match="no series total_return_index, only short_rate"):
        alm.write_scenarios(scenarios, tmp_path / "out.csv", academy="wealth")
    alm.write_scenarios(scenarios, tmp_path / "out.csv")
    with pytest.raises(ValueError, match="academy is for a file with no header"):
        alm.ScenarioFile(tmp_path / "out.csv", academy="wealth")


def test_a_header_of_step_numbers_is_not_a_scenario(tmp_path):
    path = saved(tmp_path, [np.arange(13), np.full(13, 0.05), np.full(13, 0.06)])
    with pytest.raises(ValueError, match="row 1 counts the steps"):
        alm.ScenarioFile(path, academy="rate_1y")
