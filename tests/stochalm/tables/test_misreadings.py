"""Files that are easy to misread give the right numbers, a warning or a refusal."""

import json

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm._cli import main

PRICES = (100 * np.exp(np.random.default_rng(0).normal(0, 0.02, 40).cumsum())).round(2)
RETURNS = np.random.default_rng(1).normal(0.5, 4, 40).round(2)


@pytest.fixture
def fit(capsys):
    def run(path, *options):
        main(["fit", str(path), "--replications", "0", "--json", *options])
        return json.loads(capsys.readouterr().out)

    return run


def dated(values, name="x"):
    dates = pd.date_range("2020", periods=len(values), freq="MS", name="date")
    return pd.Series(values, dates, name=name).to_csv()


def changed(values, at, value):
    values = values.copy()
    values[at] = value
    return values


def test_a_key_above_the_table_names_no_column(samples, saved):
    with pytest.raises(ValueError, match=r"no column '10 year'.*'YA', 'YB', 'YC'"):
        alm.read_series(samples / "key-above-table.csv", "10 year")
    for above in (
        "YA,2 year,a\nYB,10 year,b\n",
        "ya,2 year,a\nyb,10 year,b\n\n",
        "n,name,note\nfirst,2 year,a\nsecond,10 year,b\n\n",
        "Description,10 year and other yields\n",
    ):
        path = saved(f"{above}date,YA,YB\n2024-01-02,1,2\n2024-01-03,3,4\n")
        with pytest.raises(ValueError, match="no column '10 year'"):
            alm.read_series(path, "10 year")


def test_labels_over_every_column_count_across_an_empty_row(saved):
    path = saved("Title,Short,Long\n\nSeries,A1,A2\n2024-01-02,1,2\n2024-01-03,3,4\n")
    assert alm.read_series(path, "long").tolist() == [2, 4]


@pytest.mark.parametrize("name", ["close BBB", "BBB close", "Close (column 3)", "3"])
def test_two_rows_of_names(samples, name):
    series = alm.read_series(samples / "two-tickers.csv", name)
    assert (series.name, series.iloc[0]) == ("Close BBB", 100.38)


def test_a_label_over_a_group_of_columns_belongs_to_each(saved):
    path = saved(",Close,,High,\ndate,A,B,A,B\n2024-01-02,1,2,3,4\n2024-01-03,5,6,7,8\n")
    assert alm.read_series(path, "high B").tolist() == [4, 8]
    with pytest.raises(ValueError, match="could be any of"):
        alm.read_series(path, "close")


def test_a_header_of_numbered_columns(saved):
    path = saved("Name:,Made up\nIdentity:,7\n\nRow\\Column,1,2\n20,0.1,0.2\n21,0.3,0.4\n")
    assert alm.read_series(path, "2").tolist() == [0.2, 0.4]


def test_one_series_is_chosen_from_a_panel(samples, fit):
    with pytest.raises(ValueError, match=r"'ticker' holds several series.*--where 'ticker=AAA'"):
        alm.read_series(samples / "panel.csv")
    panel = pd.read_csv(samples / "panel.csv")
    chosen = alm.read_series(samples / "panel.csv", where={"ticker": "BBB"})
    assert chosen.tolist() == panel.Close[panel.ticker == "BBB"].tolist()
    assert fit(samples / "panel.csv", "--where", "ticker=aaa")["n"] == 16
    with pytest.raises(ValueError, match=r"no row with 'C'.*'AAA', 'BBB'"):
        alm.read_series(samples / "panel.csv", where={"ticker": "C"})


@pytest.mark.parametrize(
    "top",
    [
        "Place,2019,2020,2021",
        "Source,Made up\n\nPlace,2021,2020,2019",
        "Place,2020-01,2020-02,2020-03",
        ",2020Q1,2020Q2,2020Q3",
        "Place,202001,202002,202003",
    ],
)
def test_dates_across_the_top_are_refused(saved, top):
    with pytest.raises(ValueError, match="dates across the top"):
        alm.read_series(saved(f"{top}\nA,1.5,2.5,3.5\nB,4.5,5.5,6.5\nC,1.1,1.2,1.3\n"), "3")


def test_the_year_is_not_fitted_as_a_value(samples):
    with pytest.raises(ValueError, match="dates across the top"):
        alm.read_series(samples / "years-across.csv", "4")


def test_another_column_shows_the_decimal_mark(samples):
    assert alm.read_series(samples / "point-thousands.csv", "Fecho").iloc[0] == 40426


def test_holidays_count_towards_the_year(samples, fit):
    assert fit(samples / "holiday-weeks.csv")["periods_per_year"] == 251


def test_too_many_columns_or_too_long_a_cell_is_named(saved):
    with pytest.raises(ValueError, match="too many columns: 200,000"):
        alm.read_table(saved("a," * 199_999 + "a\n" + "1.5," * 199_999 + "1.5\n"))
    with pytest.raises(ValueError, match="row 2: a cell is too long"):
        alm.read_table(saved("a,b\n1," + "x" * 200_000 + "\n"))


@pytest.mark.parametrize(
    ("name", "cells", "transform"),
    [
        ("x", RETURNS / 100, "returns"),
        ("x", RETURNS, "percent-returns"),
        ("x (%)", RETURNS, "returns"),
        ("x", [f"{value}%" for value in RETURNS], "percent-returns"),
    ],
)
def test_simple_returns_become_log_returns(saved, name, cells, transform):
    series = alm.read_series(saved(dated(cells, name)), transform=transform)
    assert np.exp(series.sum()) == pytest.approx(np.prod(1 + RETURNS / 100), rel=1e-12)


def test_returns_in_the_wrong_unit(saved, fit):
    with pytest.raises(ValueError, match=r"loss of 100% or more.*percent-returns"):
        alm.read_series(saved(dated(RETURNS)), transform="returns")
    notes = alm.read_series(saved(dated(RETURNS / 100)), transform="none").attrs["notes"]
    assert not notes
    with pytest.warns(alm.ReliabilityWarning, match="for fractions use the transform returns"):
        alm.read_series(saved(dated(RETURNS / 100)), transform="percent-returns")
    assert "--transform percent-returns" in fit(saved(dated(RETURNS)))["notes"][-1]


def test_the_return_on_cash_is_no_level(saved, fit):
    result = fit(saved(dated(PRICES / 300, "RF")), "--method", "mcculloch")
    assert (result["transform"], result["n"]) == ("none", 40)


def test_a_code_is_refused_until_it_is_named(samples, fit):
    path = samples / "missing-code.csv"
    with pytest.raises(ValueError, match=r"rows 5, 6, 7, 8.*--missing\) to -99.99"):
        alm.read_series(path)
    result = fit(path, "--missing", "-99.99")
    assert (result["n"], round(result["alpha"], 3)) == (56, 1.921)
    assert len(alm.read_series(path, missing=[])) == 60
    assert "rows 5, 6, 7, 8" in alm.read_table(path).attrs["notes"][-1]


@pytest.mark.parametrize("code", [-999, -99, 9999, 999.99])
@pytest.mark.parametrize("sign", ["", "%"])
def test_other_codes(saved, code, sign):
    path = saved(dated([f"{value}{sign}" for value in changed(RETURNS, 7, code)]))
    with pytest.raises(ValueError, match=r"row 9.*looks like a code"):
        alm.read_series(path)
    assert len(alm.read_series(path, missing=[code, -1234])) == 39


@pytest.mark.parametrize(
    ("name", "options", "row"),
    [("trailing-zeros", ["--transform", "diff"], 29), ("hundredfold", [], 42)],
)
def test_the_command_warns_of_a_slip(samples, fit, name, options, row):
    assert f"row {row} holds" in fit(samples / f"{name}.csv", *options)["warnings"][0]


@pytest.mark.parametrize("at", [0, 17, 39])
@pytest.mark.parametrize("factor", [100, 0.01, 10, 1000, 0, -1])
def test_a_slip_in_levels_is_named_and_kept(saved, at, factor):
    values = changed(PRICES, at, PRICES[at] * factor)
    with pytest.warns(alm.ReliabilityWarning, match=f"row {at + 2} holds"):
        assert alm.read_series(saved(dated(values))).tolist() == values.tolist()


def test_a_change_of_unit_and_a_slip_in_returns(saved):
    with pytest.warns(alm.ReliabilityWarning, match=r"row 22 holds .* 100 times"):
        alm.read_series(saved(dated(np.append(PRICES[:20], 100 * PRICES[20:]))))
    with pytest.warns(alm.ReliabilityWarning, match="row 5 holds 4.2"):
        alm.read_series(saved(dated(changed(RETURNS / 100, 3, 4.2))))


@pytest.mark.parametrize("name", alm.datasets.catalogue())
def test_real_series_have_no_slips(name):
    path = alm.datasets.catalogue()[name].path
    for column in alm.read_table(path):
        assert not any("holds" in note for note in alm.read_series(path, column).attrs["notes"])


def scenario_text(value, units=""):
    rows = [[s, t, 1 + 0.01 * t, 0.05] for s in (1, 2) for t in range(4)]
    rows[6][3] = value
    lines = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return f"scenario,time,total_return_index,rate_1y\n{units}{lines}"


def test_codes_slips_and_units_in_scenario_files(saved, tmp_path):
    pd.read_csv(saved(scenario_text(-999))).to_parquet(tmp_path / "data.parquet")
    for name, row in (("data.csv", 8), ("data.parquet", 7)):
        with pytest.raises(ValueError, match=f"row {row}, column 'rate_1y': -999 looks like"):
            alm.ScenarioFile(tmp_path / name)
    with pytest.raises(ValueError, match=r"row 2, .* -99\.99 looks like a code"):
        alm.ScenarioFile(saved("0.05,0.04,0.03\n0.05,-99.99,0.04\n"), academy="rate_1y")
    with pytest.warns(alm.ReliabilityWarning, match="scenario 2 has a rate_1y of 5 at time 2"):
        alm.ScenarioFile(saved(scenario_text(5)))
    assert alm.ScenarioFile(saved(scenario_text(0.05, ",months,,\n"))).time[-1] == 0.25
    with pytest.raises(ValueError, match="counts 'quarters'"):
        alm.ScenarioFile(saved(scenario_text(0.05, ",quarters,,\n")))
    with pytest.raises(ValueError, match="takes no 'missing'"):
        alm.ScenarioFile(saved(scenario_text(0.05)), missing=-999)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("scenario,time,rate_1y\n1,0,1e308\n1,1,1e308\n2,0,1e308\n2,1,1e308\n", "percentage"),
        ("scenario,time,rate_1y\n1,-1e308,0\n1,1e308,0\n", "starts at time"),
        ("1e308,1,1\n-1e308,1,1\n", "do not show what they are"),
    ],
)
def test_the_largest_numbers_are_refused_without_overflow(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        alm.ScenarioFile(saved(text))
