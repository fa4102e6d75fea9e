"""Numbers and dates in each spelling, and the refusal of those that have two readings."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from stochalm._tables import InputTable, read_series


def column(saved, cells, separator="\t", name="x", **options):
    rows = [f'{i}{separator}"{cell}"\n' for i, cell in enumerate(cells)]
    return InputTable.read(saved(f"n{separator}{name}\n" + "".join(rows)), **options).numbers(name)


def dates(saved, cells, name="date", **options):
    rows = [f"{cell}\t{i}.5\n" for i, cell in enumerate(cells)]
    return read_series(saved(f"{name}\tx\n" + "".join(rows)), "x", **options).index.tolist()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("0,123", 0.123),
        (".5", 0.5),
        ("+1,5E-3", 0.0015),
        ("\N{MINUS SIGN}2.5", -2.5),
        ("(2.5)", -2.5),
        ("2.5-", -2.5),
        ("($1,200.50)", -1200.5),
        ("-£3.25", -3.25),
        ("12,50 €", 12.5),
        ("1.07%", 0.0107),
        ("(1,07 %)", -0.0107),
        ("\uff13\uff0e\uff15", 3.5),
    ],
)
def test_number_spellings(saved, cell, value):
    assert column(saved, [cell, "0"]).tolist() == [value, 0]


@pytest.mark.parametrize("cell", [".", "", "NA", "n/a", "#N/A", "ND", "null", "NaN", "-", ".."])
def test_missing_marks(saved, cell):
    np.testing.assert_array_equal(column(saved, ["1", cell, "2"]), [1, np.nan, 2])


@pytest.mark.parametrize(
    "cell", ["1.2.3", "1_000", "3.5²", "--1", "(1", "1e999", "inf", "#DIV/0!", "1 5", "0x1F", "1,5"]
)
def test_mistyped_numbers(saved, cell):
    with pytest.raises(ValueError, match="row 3, column 'x'"):
        column(saved, ["1.5", cell, "2.5"])


def test_percent_signs_keep_the_unit_that_the_name_gives(saved):
    assert column(saved, ["4.5%", "5"], name="Yield (%)").tolist() == [4.5, 5]
    with pytest.raises(ValueError, match=r"row 3.*some numbers have a percent sign"):
        column(saved, ["4.5%", "5", "6%"])


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1,234", "987"], "\t"), (["1.234", "987"], ";")]
)
def test_thousands_or_decimals_are_asked_for(saved, cells, separator):
    with pytest.raises(ValueError, match=r"row 2.*is ambiguous.*decimal"):
        column(saved, cells, separator)
    mark, other = (",", ".") if "," in cells[0] else (".", ",")
    assert column(saved, cells, separator, decimal=mark).tolist() == [1.234, 987]
    assert column(saved, cells, separator, decimal=other).tolist() == [1234, 987]


def test_a_unit_under_the_name_can_say_percent_but_a_title_cannot(saved):
    table = InputTable.read(saved("In percent\nterm,charge\nyears,%\n10,1.5\n"))
    assert [table.in_percent(name) for name in table.names] == [False, True]


def test_other_columns_settle_the_decimal_mark(saved):
    table = InputTable.read(saved("fund;charge\n12.500;0,01\n950;0,02\n"))
    assert table.numbers("fund").tolist() == [12500, 950]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8))
def test_every_double_reads_back_exactly(saved, values):
    assert column(saved, map(repr, values), ",").tolist() == values
    commas = [repr(value).replace(".", ",") for value in values]
    assert column(saved, commas, ";", decimal=",").tolist() == values


DAYS = [date(1999, 12, 6) + timedelta(days=10 * i) for i in range(8)]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%m-%Y",
        "%m/%d/%y",
        "%d %b %Y",
        "%d-%b-%y",
        "%b %d, %Y",
        "%A, %B %d, %Y",
        "%d%b%Y",
        "%Y%m%d",
        "%Y-%m-%dT00:00:00Z",
        "%Y-%m-%d 00:00:00-05:00",
        "%m/%d/%Y 12:00:00 AM",
        "%Y年%m月%d日",
        "%Y-%b-%d",
    ],
)
def test_day_spellings(saved, form):
    # On Windows, strftime takes only the characters of the code page.
    cells = [re.sub("%.", lambda code, day=day: day.strftime(code[0]), form) for day in DAYS]
    assert dates(saved, cells) == list(map(pd.Timestamp, DAYS))


@pytest.mark.parametrize(
    "form", ["%Y-%m", "%Y%m", "%YM%m", "%m/%Y", "%m.%Y", "%b-%y", "%B %Y", "%Y%b", "%Y.%m"]
)
def test_month_spellings(saved, form):
    months = pd.date_range("1999-08-01", periods=8, freq="MS").tolist()
    assert dates(saved, [month.strftime(form) for month in months]) == months


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1871.09", "1871.1", "1871.11"], ["1871-09", "1871-10", "1871-11"]),
        (["1871.1", "1871.2", "1871.10", "1871.7"], ["1871-01", "1871-02", "1871-07", "1871-10"]),
        (["2020.3", "2020.4", "2021.1"], ["2020-07", "2020-10", "2021-01"]),
        (["2020Q4", "2021-Q1", "Q2 2021"], ["2020-10", "2021-01", "2021-04"]),
        (["1918", "1919.0"], ["1918", "1919"]),
        (["45322", "45351"], ["2024-01-31", "2024-02-29"]),
        (["1706659200", "1706745600"], ["2024-01-31", "2024-02-01"]),
        (["März 2020", "Mai 2020", "déc. 2020"], ["2020-03", "2020-05", "2020-12"]),
        (["01.02.2020", "01.03.2020"], ["2020-02-01", "2020-03-01"]),
    ],
)
def test_other_date_spellings(saved, cells, expected):
    assert dates(saved, cells) == list(map(pd.Timestamp, expected))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Year,Month,x\n2021,1,2.5\n2020,12,1.5\n", ["2020-12", "2021-01"]),
        ("year,month,x\n2020,Dec,1.5\n2021,Jan,2.5\n", ["2020-12", "2021-01"]),
        ("Year,Period,x\n2020,M12,1.5\n2021,M01,2.5\n", ["2020-12", "2021-01"]),
        ("year,quarter,x\n2020,4,1.5\n2021,Q1,2.5\n", ["2020-10", "2021-01"]),
        ("day,month,year,x\n3,2,2020,1.5\n4,2,2020,2.5\n", ["2020-02-03", "2020-02-04"]),
        (
            "date,time,x\n2020-02-03,9:30,1.5\n2020-02-03,16:00,2.5\n",
            ["2020-02-03 09:30", "2020-02-03 16:00"],
        ),
    ],
)
def test_dates_spread_over_columns(saved, text, expected):
    series = read_series(saved(text))
    assert series.tolist() == [1.5, 2.5]
    assert series.index.tolist() == list(map(pd.Timestamp, expected))


def test_a_count_of_steps_is_not_a_date(saved):
    series = read_series(saved("time,x\n" + "".join(f"{i},0.5\n" for i in (1, 20_000, 30_000))))
    assert series.index.tolist() == [0, 1, 2]


def test_day_or_month_first_is_asked_for(saved):
    cells = ["01/01/2020", "01/02/2020", "01/03/2020"]
    with pytest.raises(ValueError, match=r"row 3.*'01/02/2020' is ambiguous.*date_order"):
        dates(saved, cells)
    assert dates(saved, cells, date_order="day-first")[-1] == pd.Timestamp("2020-03-01")
    assert dates(saved, cells, date_order="month-first")[-1] == pd.Timestamp("2020-01-03")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2020-01-31", "2020-02-30", "2020-03-31"], "row 3.*'2020-02-30' is not a date"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], "row 4.*not a date when read day-first"),
        (["2020-01-02", "2020-01-03", "2020-01-02"], "row 4.*duplicate date.*in row 2"),
        (["Jan-00", "Jan-25", "Jan-50", "Jan-75", "Jan-99"], "century.*is ambiguous"),
        (["2020", "2020 Q1", "2020 JAN", "2020 FEB"], "row 3.*mix years, quarters"),
        (["1918", "1919", "192O", "1921"], "row 4.*'192O' is not a date"),
    ],
)
def test_faulty_dates(saved, cells, message):
    with pytest.raises(ValueError, match=message):
        dates(saved, cells)


@pytest.mark.parametrize(
    ("frequency", "periods"),
    [("YS", 1), ("QS", 4), ("MS", 12), ("BMS", 12), ("W", 52), ("B", 261), ("D", 365)],
)
def test_periods_per_year(frequency, periods):
    frame = pd.DataFrame({"x": 0.5}, index=pd.date_range("1800", periods=401, freq=frequency))
    assert InputTable.from_data(frame).in_date_order().periods_per_year() == periods


@pytest.mark.parametrize("hours", [np.arange(50), 24 * np.arange(50) ** 2])
def test_hourly_or_irregular_dates_have_no_periods_per_year(hours):
    frame = pd.DataFrame({"x": 0.5}, index=pd.to_datetime(hours, unit="h"))
    assert InputTable.from_data(frame).in_date_order().periods_per_year() is None


def test_plain_numbers_round_as_python_does(saved):
    rng = np.random.default_rng(0)
    doubles = rng.integers(0, 0x7FF << 52, 2000).view(float).tolist()
    cells = [f"{x:.{digits}e}" for x in doubles for digits in (15, 16, 25)]
    cells += ["9007199254740993", "9007199254740993.0000001", "2.4703282292062328e-324"]
    assert read_series(saved("\n".join(["x", *cells]))).tolist() == list(map(float, cells))
