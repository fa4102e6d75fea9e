"""columns, where, ignore and expect; totals by their arithmetic; and the doubts that remain."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stochalm as alm

FORMATS = Path(__file__).parents[2] / "formats"
read_book = alm.MaturityGuarantee.from_table
EXTRACT = """POLICY,STATUS,ATT_AGE,SEX,TERM_M,AV,GMDB,RIDER,AGENT
A1,IF,62,1,96,118.5,120000,45,North
A2,LAPSED,55,2,120,#N/A,50000,45,South
A3,PU,70,2,54,80,100000,60,South
"""
MAPPING = {
    "columns": {
        "age": "ATT_AGE",
        "fund": {"column": "AV", "unit": "thousands"},
        "term": {"column": "TERM_M", "unit": "months"},
        "rider_fee": {"column": "RIDER", "unit": "bps"},
        "sex": {"column": "SEX", "values": {1: "male", 2: "female"}},
        "charge": {"value": 0.02},
    },
    "where": {"STATUS": ["IF", "PU"]},
    "ignore": ["AGENT"],
    "expect": {"rows": 2, "fund": 198_500, "term": 12.5},
}


def warns(pattern):
    return pytest.warns(alm.ReliabilityWarning, match=pattern)


@pytest.mark.parametrize("as_frame", [False, True])
def test_a_mapped_extract(saved, as_frame):
    path = saved(EXTRACT)
    points = alm.VariableAnnuity.from_table(
        pd.read_csv(path) if as_frame else path, **MAPPING
    ).points
    keys = ("age", "sex", "term_months", "fund", "death_guarantee", "rider_fee", "charge")
    assert [[getattr(point, key) for key in keys] for point in points] == [
        [62, "male", 96, 118_500, 120_000, 0.0045, 0.02],
        [70, "female", 54, 80_000, 100_000, 0.006, 0.02],
    ]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"expect": {"rows": 3}}, "rows is 2, but expect gives 3"),
        ({"expect": {"fund": 198_501}}, "fund is 198,500, but expect gives 198,501"),
        ({"expect": {"funds": 1}}, "did you mean 'fund'"),
        ({"expect": {"fund": "much"}}, "expect must map"),
        ({"where": {"STATUS": "ACTIVE"}}, "no row with 'ACTIVE' .* holds 'IF', 'LAPSED', 'PU'"),
        ({"where": {"STATUS": {"not": "PU"}}}, "row 3, column 'AV': '#N/A' marks a missing value"),
        ({"where": {"STATUS": []}}, "where.STATUS takes a value"),
        ({"ignore": ["AGNET"]}, "no column 'AGNET'"),
        ({"ignore": ["AV"]}, "both columns and ignore"),
        ({"ignore": "AGENT"}, "ignore must be a list"),
    ],
)
def test_what_does_not_reconcile_is_refused(saved, changes, cause):
    with pytest.raises(ValueError, match=cause):
        alm.VariableAnnuity.from_table(saved(EXTRACT), **MAPPING | changes)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"lapses": "RIDER"}, "unknown field 'lapses'; did you mean 'lapse'"),
        ({"fund": "VALUE"}, "columns.fund: .* no column 'VALUE'"),
        ({"fund": {"column": "AV", "unit": "thousand"}}, "did you mean 'thousands'"),
        ({"fund": {"column": "AV", "unit": "months"}}, "does not suit this field"),
        ({"fund": {"column": "AV", "units": "ones"}}, "did you mean 'unit'"),
        ({"charge": 0.02}, r"\{ value = 1 \}"),
        (
            {"sex": {"column": "SEX", "values": {1: "male"}}},
            "row 4, column 'SEX'.*columns.sex.values",
        ),
        ({"rider_fee": "RIDER"}, "row 2, column 'RIDER'.*columns.rider_fee"),
    ],
)
def test_a_wrong_entry_of_columns_is_named(saved, entry, cause):
    with pytest.raises(ValueError, match=cause):
        alm.VariableAnnuity.from_table(
            saved(EXTRACT), **MAPPING | {"columns": MAPPING["columns"] | entry}
        )


def test_a_mapped_field_is_not_guessed_and_others_still_are(saved):
    path = saved("term,fund,value,extra,guarantee (000s),PM\n5,1,900,100,1.2,50\n")
    columns = {
        "fund": {"column": ["value", "extra"]},
        "premium": {"column": "PM", "unit": "per-month"},
    }
    (point,) = read_book(path, columns=columns | {"term_months": {"value": 24}}).points
    assert (point.term, point.fund, point.guarantee, point.premium) == (2, 1000, 1200, 600)


@pytest.mark.parametrize("cells", ["1.5", "1.5%"])
@pytest.mark.parametrize("header", ["fee", "fee (%)"])
def test_percent_is_applied_once(saved, header, cells):
    path = saved(f"term,fund,{header}\n5,100,{cells}\n")
    (point,) = read_book(path, columns={"charge": {"column": header, "unit": "percent"}}).points
    assert point.charge == 0.015


HEAD = "group,term,count,fund,guarantee\n"
NORTH = "North,5,100,9000,10000\nNorth,7,100,9000,10000\n"
SOUTH = "South,8,50,8000,9000\nSouth,10,70,7000,9000\n"


@pytest.mark.parametrize(
    "rows",
    [
        f"{NORTH}North total,6,200,9000,10000\n{SOUTH}South total,9,120,7417,9000\n",
        f"{NORTH}Subtotal,,200,18000,20000\n{SOUTH}Subtotal,,120,15000,18000\n"
        "Total,,320,33000,38000\n",
        f"Total all regions,30,320,33000,38000\n{NORTH}{SOUTH}",
        f"Summe Nord,6,200,9000,10000\n{NORTH}Summe Süd,9,120,7500,9000\n{SOUTH}",
        f"{NORTH}{SOUTH}Grand total,7,320,2690000,3080000\n",
        f"{NORTH}{SOUTH}".replace("North", "Total Return").replace("South", "Total Return")
        + "Total,,320,33000,38000\n",
        f"{NORTH}{SOUTH}Average,7.5,80,8250,9500\n",
        f"{NORTH}{SOUTH}Total,30,999,33333,38888\n",
    ],
)
@pytest.mark.parametrize("as_frame", [False, True])
def test_totals_are_left_out_with_a_warning(saved, rows, as_frame):
    path = saved(HEAD + rows)
    table = pd.read_csv(path) if as_frame else path
    with warns(r"Skipped .*expect = \{ rows = 4 \}"):
        assert read_book(table, ignore="rest").sum_assured == 200 * 10_000 + 120 * 9000
    assert len(read_book(table, ignore="rest", expect={"rows": 4}).points) == 4


@pytest.mark.parametrize("label", ["Total Return Bond", "Lump sum", "Total-Return"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_policy_is_not_a_total_for_its_name(saved, label, place):
    rows = ["Equity,5,100,9000,10000\n", "Property,6,100,9000,10000\n"]
    rows.insert(place, f"{label},9,200,9000,10000\n")
    path = saved("fund name,term,count,fund,guarantee\n" + "".join(rows))
    assert read_book(path).sum_assured == 4_000_000
    assert len(alm.read_table(path)) == 3


@pytest.mark.parametrize("row", ["Region N,6,200,9000,10000", "X9,6,200,18000,20000"])
def test_a_row_that_adds_up_under_any_label_is_doubted_and_kept(saved, row):
    path = saved(f"{HEAD}{NORTH}{row}\n{SOUTH}")
    with warns("Kept row 4, which may be totals"):
        assert len(read_book(path, ignore="rest").points) == 5
    assert len(read_book(path, where={"group": {"not": row.split(",")[0]}}).points) == 4


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("ccy", ["GBP", "JPY", "GBP"]),
        ("Währung", ["EUR", "CHF", "USD"]),
        ("situation", ["Active", "Paid out", "Active"]),
        ("STATUS_CD", ["1", "3", "1"]),
        ("remark", ["Lapsed"] * 3),
    ],
)
def test_an_unused_column_of_codes_is_doubted(header, cells):
    table = {"term": [5, 8, 20], "fund": [910, 1250, 400], header: cells}
    for columns in (None, {"fund": "fund"}):
        with warns(f"'{header}'.*where.*ignore"):
            read_book(table, columns=columns)
    read_book(table, ignore=[header])
    read_book(table, where={header: cells[0]})


def test_ordinary_books_give_no_warning(saved):
    read_book(saved("A made-up book\n\nterm,premium\n5,100\n10,200\n15,300\nSource: none\n"))
    rng = np.random.default_rng(1)
    for count in [2, 3, 4, 5, 8, 30, 3000] * 10:
        fund = rng.integers(5, 200, count) * 1000
        table = {
            "policy no": 100_000 + rng.permutation(10 * count)[:count],
            "reference": [f"P{i}" for i in range(count)],
            "currency": "GBP",
            "term": rng.choice([5, 7, 10, 15, 20, 25], count),
            "count": rng.integers(1, 300, count),
            "fund": fund,
            "guarantee": fund * rng.uniform(0.7, 1.4, count).round(2),
            "charge (%)": rng.choice([0.75, 1, 1.5], count),
        }
        assert len(read_book(table).points) == count


@pytest.mark.parametrize(
    ("text", "doubt", "columns", "field", "value"),
    [
        ("lapse (%)\n5,90,0.05", "columns.lapse", {"lapse": {"unit": "fraction"}}, "lapse", 0.05),
        ("charge\n5,90,0.2", "columns.charge", {"charge": {"unit": "percent"}}, "charge", 0.002),
        ("count\n48,90,1\n18,80,3", "columns.term", {"term": {"unit": "years"}}, "term", 48),
        ("count\n48,90,1\n36,80,3", "columns.term", {"term": {"unit": "months"}}, "term", 4),
        (
            "guarantee\n5,40000,110",
            "of = ",
            {"guarantee": {"unit": "percent", "of": "fund"}},
            "guarantee",
            44_000,
        ),
        (
            "guarantee\n5,40,44000",
            "thousands",
            {"fund": {"unit": "thousands"}, "guarantee": {"unit": "ones"}},
            "fund",
            40_000,
        ),
        ("premium\n5,90,-", "values = ", {"premium": {"values": {"-": 0}}}, "premium", 0),
        ("premium\n5,90,", "values = ", {"premium": {"values": {"": 7}}}, "premium", 7),
    ],
)
def test_each_doubt_names_the_setting_that_resolves_it(saved, text, doubt, columns, field, value):
    path = saved(f"term,fund,{text}\n")
    with warns(doubt):
        read_book(path)
    assert getattr(read_book(path, columns=columns).points[0], field) == pytest.approx(value)


def test_a_ratchet_on_withdrawals_alone_is_doubted():
    table = {"age": 65, "term": 20, "fund": 1e5, "withdrawal": 6000, "ratchet": "yes"}
    with warns("row 1: ratchet and roll_up .* not withdrawals"):
        alm.VariableAnnuity.from_table(table)
    alm.VariableAnnuity.from_table(table, ignore=["ratchet"])


@pytest.mark.parametrize("unit", ["SEK", "INR", "zar", "NOK 000s"])
def test_any_currency_is_a_unit(saved, unit):
    (point,) = read_book(saved(f"term,fund ({unit})\n5,90\n")).points
    assert point.fund == (90_000 if "000" in unit else 90)


@pytest.mark.parametrize(
    ("name", "premiums", "funds"),
    [
        ("dash", [0, 1200], [9000, 0]),
        ("fund-twice", [0, 0], [9000, 8000]),
        ("term-twice", [0, 0], [9000, 8000]),
        ("year-columns", [0, 0], [9000, 8000]),
    ],
)
def test_books_of_the_first_release(name, premiums, funds):
    with warnings.catch_warnings(action="ignore"):
        points = read_book(FORMATS / f"book-1-{name}.csv").points
    assert [(x.premium, x.opening_fund) for x in points] == list(zip(premiums, funds, strict=True))
    assert points[0].term == 5


def test_a_long_table_whose_numbers_come_after_many_words(saved):
    words = ",".join(f"label {chr(65 + i % 26)}{chr(97 + i // 26)}" for i in range(60))
    rows = [f"{','.join(['Some text'] * 60)},2015-{m:02},{100 + m}.5\n" for m in range(1, 13)]
    series = alm.read_series(saved(f"{words},TIME_PERIOD,OBS_VALUE\n{''.join(rows)}"), "OBS_VALUE")
    assert series.tolist() == [100.5 + m for m in range(1, 13)]


def test_histories_take_a_mapping(saved):
    plain = alm.datasets.load("uk-dezoete").reset_index()
    own = pd.DataFrame(
        {"Jahr": plain["year"], "Kurs": plain["price"] / 1000, "Div": plain["dividend"]}
    )
    columns = {"price": {"column": "Kurs", "unit": "thousands"}, "dividend": "Div"}
    fitted = alm.MGWP.fit(own, columns=columns, expect={"rows": 61, "price": plain["price"].sum()})
    assert fitted.mean_yield == pytest.approx(alm.MGWP.fit(plain).mean_yield, rel=1e-12)
    with pytest.raises(ValueError, match="rows is 61, but expect gives 60"):
        alm.MGWP.fit(own, columns=columns, expect={"rows": 60})

    path = saved(
        "when,a,b,kind\n2024-01,10,150,x\n2024-02,11,,x\n2024-03,12,-50,x\n2024-03,0,0,y\n"
    )
    keys = {"columns": {"value": {"column": "b", "unit": "bps"}}, "where": {"kind": "x"}}
    assert alm.read_series(path, expect={"rows": 2}, **keys).tolist() == [0.015, -0.005]
    assert list(alm.read_table(path, ignore="rest", **keys)) == ["value"]


@pytest.mark.parametrize("field", ["rate", "yield_pct"])
def test_a_stated_unit_of_yields_is_obeyed(field):
    plain = alm.datasets.load("treasury-30y-month-end")
    own = pd.DataFrame({"when": plain["date"], "Y": 100 * plain["yield_pct"]})
    fitted = alm.models.LogWalk.fit(
        own, shocks="normal", columns={field: {"column": "Y", "unit": "bps"}}
    )
    assert fitted.curve.rates[0] == pytest.approx(plain["yield_pct"].iloc[-1] / 100)


@pytest.mark.parametrize(
    "text",
    [
        "term years,term_months,fund,charge (bps),charge (%)\n5,60,9,150,1.5\n",
        "premium,fund name,term,fund,charge\n-,Total Return,5,9,1.5%\n7,A,6,9,1%\n8,B,9,9,1%\n",
    ],
)
def test_other_books_that_the_first_release_read(saved, text):
    with warnings.catch_warnings(action="ignore"):
        point = read_book(saved(text)).points[0]
    assert (point.term, point.fund, point.charge) == (5, 9, 0.015)


def test_a_mapped_column_still_shows_the_decimal_mark(saved):
    path = saved("term;AV;guarantee\n5;118,5;120.000\n6;80,25;100.000\n")
    book = read_book(path, columns={"fund": {"column": "AV", "unit": "thousands"}})
    assert book.sum_assured == 220_000


@pytest.mark.parametrize("slip", ["if", "I.F."])
def test_a_value_that_where_nearly_names_is_doubted(slip):
    table = {"term": [5, 6, 9], "fund": [9, 8, 4], "status": ["IF", slip, "OUT"]}
    with warns(f"also holds '{slip}'"):
        assert len(read_book(table, where={"status": "IF"}).points) == 1


POLICIES = "policy,term,fund,guarantee\nA1,5,10300,12100\nA2,9,21700,20400\n"
POLICIES += "A3,7,33100,35900\nA4,13,47900,44300\n"


@pytest.mark.parametrize(
    ("rows", "count", "doubt"),
    [
        ("Total N,6,43400,48000\nTotal S,11,69600,64700\n", 4, "Skipped 2 rows"),
        ("Total in force,13,113000,99\n", 4, "Skipped 1 row"),
        ("Total (rounded),9,113200,112900\n", 4, "Skipped 1 row"),
        ("Total in force,8,115000,114700\n", 5, "Kept what may be totals"),
        ("TRL,4,113000,112700\n", 5, "Kept row 6"),
        ("A1,5,10300,12100\n", 5, "'policy' (repeats|holds) 'A1'"),
    ],
)
def test_no_total_or_repeat_is_counted_in_silence(saved, rows, count, doubt):
    with warns(doubt):
        assert len(read_book(saved(POLICIES + rows)).points) == count


def test_subtotals_are_found_among_rows_that_where_leaves_out(saved):
    rows = "N,IF,5,100\nN,OUT,6,250\nN,IF,9,75\nN total,,7,425\n"
    rows += "S,IF,8,170\nS,OUT,4,90\nS total,,6,260\n"
    path = saved(f"group,status,term,fund\n{rows}")
    with warns("Skipped 2 rows of totals"):
        assert read_book(path, where={"status": {"not": "OUT"}}, ignore="rest").sum_assured == 345


@pytest.mark.parametrize("label", ["lump sum", "Total Return", "Max", "Total Market"])
def test_a_policy_is_no_total_of_the_one_beside_it(label):
    table = {"name": ["a", label, "c"], "term": [7, 10, 10], "fund": [700, 900, 900]}
    assert len(read_book(table).points) == 3


def test_units_in_headers_hold_in_sums_and_shares():
    table = {"term": 5, "A (000s)": 60, "B": 4000, "G": 110}
    columns = {
        "fund": ["A (000s)", "B"],
        "guarantee": {"column": "G", "unit": "percent", "of": "A (000s)"},
    }
    (point,) = read_book(table, columns=columns).points
    assert (point.fund, point.guarantee) == (64_000, 66_000)


@pytest.mark.parametrize(
    ("table", "keys", "doubt"),
    [
        ({"AV (TEUR)": 5}, {"columns": {"fund": "AV (TEUR)"}}, "no unit from the name"),
        ({"MTH_PREM": 5}, {"columns": {"premium": "MTH_PREM"}}, "no unit from the name"),
        ({"AV": 5, "GTEE": 6}, {"columns": {"fund": "AV"}}, "Did not use the columns 'GTEE'"),
        ({"fund": 5, "premium": 1}, {"columns": {"guarantee": "fund"}}, "no column gives fund"),
        ({"fund (USD)": 5, "guarantee (EUR)": 6}, {}, "EUR and USD"),
        ({"fund": 5, "gone": ["", "X"]}, {}, "'gone' holds"),
        ({"fund": 5, "val_date": ["2023-12-31", "2024-12-31"]}, {}, "'val_date' holds"),
        ({"fund": 5, "st": ["IF", "LAPSED"]}, {"where": {"st": {"not": "LAPSE"}}}, "'LAPSED'"),
    ],
)
def test_other_doubts_of_a_mapping(table, keys, doubt):
    with warns(doubt):
        read_book({"term": 5} | table, **keys)


def test_a_unit_in_a_title_is_doubted(saved):
    with warns("title 'Amounts in thousands'"):
        read_book(saved("Amounts in thousands\n\nterm,fund\n5,9\n6,8\n"))


def test_where_takes_what_pandas_gives():
    days = pd.to_datetime(["2023-12-31", "2024-12-31", "2024-12-31"])
    frame = pd.DataFrame({"term": [5, 6, 9], "fund": [9, 8, 4], "on": days, "sex": list("MFM")})
    assert len(read_book(frame, where={"on": days[1], "sex": frame["sex"].unique()}).points) == 2


def test_a_history_refuses_the_units_of_scenarios():
    with pytest.raises(ValueError, match="transform says"):
        alm.models.EquityIndex.fit(
            {"r": np.tile([0.01, -0.02, 0.03], 20)}, columns={"r": {"unit": "returns"}}
        )


@pytest.mark.parametrize(("scale", "shift", "unit"), [(1, 1, "returns"), (1, 0, "percent-returns")])
def test_a_stated_unit_of_returns_is_still_judged(saved, scale, shift, unit):
    returns = np.random.default_rng(1).normal(0.06, 0.15, (20, 6))
    rows = [f"{k},{t + 1},{shift + scale * x}\n" for (k, t), x in np.ndenumerate(returns)]
    columns = {"total_return_index": {"column": "R", "unit": unit}}
    with warns("See that the unit"):
        alm.ScenarioFile(saved("scenario,time,R\n" + "".join(rows)), columns=columns)


def test_a_history_of_the_first_release():
    with warnings.catch_warnings(action="ignore"):
        fitted = alm.MGWP.fit(pd.read_csv(FORMATS / "history-1-price-twice.csv"))
    assert fitted.mean_yield == pytest.approx(0.044885, abs=5e-7)
