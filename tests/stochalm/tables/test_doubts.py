"""Well-formed input that would give a wrong number, for each reader: it is refused or warned of."""

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm.checks._calibration_points import read_points

read_book = alm.MaturityGuarantee.from_table
MONTHS = pd.date_range("2000-01-01", periods=120, freq="MS")
RETURNS = pd.Series(np.random.default_rng(2).normal(0.005, 0.04, 120), MONTHS)
Q = [round(0.005 * 1.1**i, 5) for i in range(14)]


def warns(match):
    return pytest.warns(alm.ReliabilityWarning, match=match)


@pytest.mark.parametrize("convert", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes])
def test_nan_in_a_frame_of_policies_is_empty_with_a_warning(samples, convert):
    frame = convert(pd.read_csv(samples / "premium-na.csv"))
    with warns("1 empty cell in 'premium'.*also makes it of #N/A"):
        points = read_book(frame).points
    assert [point.premium for point in points] == [0, 2400, 1000]


def test_one_kind_of_premium_explains_the_other_but_not_the_fund(saved):
    both = {"term": [5, 6], "premium": [10, np.nan], "single premium": [np.nan, 70]}
    assert [point.premium for point in read_book(pd.DataFrame(both)).points] == [10, 70]
    with warns("1 empty cell in 'fund'"):
        read_book(pd.DataFrame(both | {"fund": [30, np.nan]}))
    with warns("1 empty cell in 'fund'"):
        read_book(saved("term,single premium,fund\n5,70,90\n6,70,\n"))


def test_a_lone_value_in_a_dict_is_for_every_policy():
    book = {"term": [5, 6], "premium": [10, 20], "premium_type": "single", "guarantee": 50}
    assert [(p.premium_type, p.guarantee) for p in read_book(book).points] == [("single", 50)] * 2


@pytest.mark.parametrize(
    ("name", "cell"),
    [("step_up", "yes"), ("GMWB", "#N/A"), ("premium mode", "M"), ("gmdb", "999999999")],
)
def test_a_doubtful_column_of_annuities_is_named(saved, name, cell):
    with warns(repr(name)):
        alm.VariableAnnuity.from_table(saved(f"age,term,fund,{name}\n60,10,1000,{cell}\n"))


def test_currencies_are_not_added(saved):
    with pytest.raises(ValueError, match=r"row 3, column 'premium': the column mixes \$ and £"):
        read_book(saved("term,premium\n5,$100\n5,£100\n"))


def rates(saved, name, values, field="mortality"):
    path = saved(f"{name},age\n" + "".join(f"{q},{age}\n" for age, q in enumerate(values, 60)))
    book = {"age": [60], "term": [2], "fund": [1]}
    return getattr(alm.VariableAnnuity.from_table(book, **{field: path}), field).rates


@pytest.mark.parametrize(
    ("name", "per"),
    [("1000qx", 1e3), ("1000 q(x)", 1e3), ("10^3 qx", 1e3), ("10000qx", 1e4), ("2012 IAM", 1)],
)
def test_a_header_may_start_with_digits(saved, name, per):
    assert rates(saved, name, [round(q * per, 5) for q in Q]) == pytest.approx(Q)


@pytest.mark.parametrize(
    ("name", "field"),
    [("improvement", "mortality"), ("lapse rate", "mortality"), ("qx", "improvement")],
)
def test_rates_of_another_kind_are_refused(saved, name, field):
    with pytest.raises(ValueError, match=f"not clear that any of {name!r} holds"):
        rates(saved, name, Q, field)


def test_a_slip_in_a_mortality_table_is_named(saved):
    with warns("age 65 is 0.805, after 0.00732"):
        rates(saved, "qx", [*Q[:5], 0.805, *Q[6:]])
    with warns("age 69 is 0,"):
        rates(saved, "qx", [*Q[:9], 0, 0])
    assert rates(saved, "qx", [*Q, 1])[-1] == 1


def test_mortality_from_a_series():
    q = pd.Series(Q, pd.RangeIndex(60, 74, name="age"))[::-1]
    book = alm.VariableAnnuity.from_table({"age": 60, "term": 2, "fund": 1}, mortality=q)
    assert (book.mortality.first_age, book.mortality.rates) == (60, tuple(Q))


def test_units_of_calibration_points(saved):
    points = read_points(saved("horizon,probability,limit\nmonths,%,%\n60,2.5,72\n"))
    assert points == [(5, 0.025, 0.72)]
    for row, doubt in (("1,.025,78", "to 78"), ("1,.975,42%", "to 0.42"), ("60,.025,.72", "years")):
        with warns(doubt):
            read_points(saved(f"horizon,probability,limit\n{row}\n"))


def scenario_file(saved, header, values):
    rows = [f"{i},{month},{value}" for (i, month), value in np.ndenumerate(values)]
    return alm.ScenarioFile(saved("\n".join([f"scenario,month,{header}", *rows])))


def test_any_index_in_a_scenario_file_is_checked(saved):
    factors = np.exp(RETURNS.to_numpy().reshape(10, 12))
    with warns("US is read as cumulative wealth"):
        scenario_file(saved, "US", factors)
    wealth = factors.cumprod(axis=1)
    wealth[3, 7] *= 100
    with warns("scenario 3 has a US of"):
        scenario_file(saved, "US", wealth)
    percent = scenario_file(saved, "dividend_yield\n,(mo),%", np.full((2, 3), 3.5)).read()
    assert percent["dividend_yield"] == pytest.approx(0.035)


def test_dates_under_any_name_give_the_order_and_spacing(samples):
    history = pd.read_csv(samples / "newest-first.csv")
    years = history.pop("Year")
    labels = history.assign(fy=[f"FY{year % 100:02}" for year in years])
    assert alm.MGWP.fit(labels[::-1]).dividend_growth == pytest.approx(0.0321, abs=5e-5)
    days = (MONTHS[: len(history)] - pd.Timestamp("1899-12-30")).days
    for frame in (labels, history.assign(asof=days)):
        with pytest.raises(ValueError, match="seems to hold dates"):
            alm.MGWP.fit(frame)


def test_dividends_in_other_units_than_prices(samples):
    history = pd.read_csv(samples / "newest-first.csv")
    with warns("same units"):
        alm.MGWP.fit(history.assign(price=100 * history.price))
    with pytest.raises(ValueError, match="dividends are percentages"):
        alm.MGWP.fit(history.assign(dividend=[f"{d}%" for d in history.dividend]))


@pytest.mark.parametrize(
    ("history", "transform", "doubt"),
    [
        (RETURNS.rename("pct_change"), "returns", "rename the column"),
        (RETURNS.rename("pct_change"), None, "rename the column"),
        (RETURNS.mask(np.arange(120) % 40 == 5, -1), None, "row 6 holds -1, far from the rest"),
        (0.04 + RETURNS.cumsum() / 100, None, "as levels are"),
    ],
)
def test_values_that_are_not_the_returns_they_are_taken_for(history, transform, doubt):
    with warns(doubt):
        alm.models.EquityIndex.fit(history, shocks="normal", transform=transform)


@pytest.mark.parametrize("amounts", [(2000, 2001, 2002), (200001, 200010, 200012)])
def test_amounts_under_their_own_names_are_not_dates_across_the_top(saved, amounts):
    text = "term,premium,fund,guarantee\n10,{},{},{}\n11,15,17,19\n".format(*amounts)
    point = read_book(saved(text)).points[0]
    assert (point.premium, point.fund, point.guarantee) == amounts


@pytest.mark.parametrize(
    "extra",
    ["2024-01-01", pd.Timestamp("2024-01-01"), ["FT 1999"] * 10 + ["FT 2005"] * 15, {"a": 1}],
)
def test_a_note_on_the_source_does_not_date_a_history(samples, extra):
    history = dict(pd.read_csv(samples / "newest-first.csv")[::-1].drop(columns="Year"))
    history["source"] = extra
    given = history if isinstance(extra, dict) else pd.DataFrame(history)
    assert alm.MGWP.fit(given).dividend_growth == pytest.approx(0.0321, abs=5e-5)


def test_a_numbered_header_directly_under_the_details_of_an_export(saved):
    path = saved("Table Name:,Made up\nIncrement:,1\nRow\\Column,1\n60,.01\n61,.02\n62,.03\n")
    book = alm.VariableAnnuity.from_table({"age": 60, "term": 2, "fund": 1}, mortality=path)
    assert book.mortality.rates == (0.01, 0.02, 0.03)


def test_the_positions_of_a_series_are_not_ages():
    book = {"age": 5, "term": 2, "fund": 1}
    with pytest.raises(ValueError, match="if it holds ages, name it 'age'"):
        alm.VariableAnnuity.from_table(book, mortality=pd.Series(Q))
    with pytest.raises(ValueError, match="no column 'age'"):
        alm.VariableAnnuity.from_table(book, mortality=pd.Series(Q).rename_axis("duration"))
