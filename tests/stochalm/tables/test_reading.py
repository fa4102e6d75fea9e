"""Formats, encodings, the choice of column, transforms and limits."""

import math
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from stochalm._tables import InputTable, read_series, read_table

TEXT = "date,Präsens €\n2024-01-31,1.5\n2024-02-29,3\n"
CURVES = 'Date,"1 Yr","10 Yr",Real 10-year yield (R_10Y)\n01/14/2024,1,2,3\n01/13/2024,4,5,6\n'


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(saved, encoding):
    series = read_series(saved(TEXT, encoding))
    assert (series.name, series.tolist()) == ("Präsens €", [1.5, 3])


def test_another_code_page_gives_the_numbers_and_can_be_named(saved):
    path = saved("дата;курс\n31.01.2024;1,5\n29.02.2024;3\n", "cp1251")
    series = read_series(path)
    assert series.tolist() == [1.5, 3]
    assert "Windows-1252" in series.attrs["notes"][0]
    assert read_series(path, encoding="cp1251").name == "курс"


def test_workbook_with_a_title_typed_cells_and_percent_format(tmp_path):
    path = tmp_path / "yields.xls"  # the content decides, not the extension
    rows = [["Yields"], [], [None, "Date", "Rate", "Level"]]
    rows += [[None, datetime(2024, month, 1), month / 100, "1.5"] for month in range(7, 0, -1)]
    book = workbook(path, About=[["Version", 2]], Data=[*rows, ["Source: a bank"]])
    for (cell,) in book["Data"]["C4:C10"]:
        cell.number_format = "0.00%"
    book.save(path)
    frame = read_table(path)
    assert frame.to_dict("list") == {"Rate": [m / 100 for m in range(1, 8)], "Level": [1.5] * 7}
    assert frame.index.month.tolist() == list(range(1, 8))


def test_several_sheets_with_tables_are_listed(tmp_path):
    path = tmp_path / "book.xlsx"
    workbook(path, UK=[["x"], [1.5], [2.5]], US=[["x"], [3.5], [4.5]])
    with pytest.raises(ValueError, match="several sheets: 'UK', 'US'"):
        read_series(path)
    assert read_series(path, sheet="us").tolist() == [3.5, 4.5]
    with pytest.raises(ValueError, match="no sheet 'EU'"):
        read_series(path, sheet="EU")


def test_parquet_and_frames_read_like_csv(saved, tmp_path):
    expected = read_series(saved(TEXT + "2024-03-31,\n2024-04-30,0.1\n"))
    frame = pd.DataFrame(
        {"Präsens €": [0.1, None, 3, 1.5]},
        index=pd.to_datetime(["2024-04-30", "2024-03-31", "2024-02-29", "2024-01-31"]),
    )
    frame.to_parquet(tmp_path / "data.parquet")
    pd.testing.assert_series_equal(read_series(tmp_path / "data.parquet"), expected)
    table = InputTable.from_data(frame.dropna()).in_date_order()
    assert table.numbers("Präsens €").tolist() == [1.5, 3, 0.1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\3\4 cut short", "damaged workbook"),
        (b"PAR1 cut short", "not a readable Parquet file"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx or CSV"),
        (bytes(range(256)), "not a CSV, TSV, xlsx or Parquet file"),
    ],
)
def test_other_content_is_named(tmp_path, content, message):
    (tmp_path / "data").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read_series(tmp_path / "data")


def test_size_limits(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as stream:
        stream.truncate(101_000_000)
    with pytest.raises(ValueError, match="101 MB, and the limit for a table is 100 MB"):
        read_series(path)
    path.write_text("1,2,3,4,5,6,7,8,9,0\n" * 1_000_001)
    with pytest.raises(ValueError, match="10,000,010 cells"):
        read_series(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(101_000_000))
    with pytest.raises(ValueError, match="unpacked, is too large"):
        read_series(path)


@pytest.mark.parametrize(
    ("column", "values"),
    [("1 Yr", [4, 1]), ("10_YR ", [5, 2]), ("3", [5, 2]), ("R_10Y", [6, 3]), ("real", [6, 3])],
)
def test_ways_to_name_a_column(saved, column, values):
    assert read_series(saved(CURVES), column).tolist() == values


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (None, "several numeric columns.*\n +2 +'1 Yr'\n +3 +'10 Yr'\n +4 +'Real"),
        ("Yr", "could be any of"),
        ("10 Yrs", "no column '10 Yrs' .the nearest is '10 Yr'"),
    ],
)
def test_an_unclear_column_is_refused_with_the_choices(saved, column, message):
    with pytest.raises(ValueError, match=message):
        read_series(saved(CURVES), column)


def test_a_repeated_name_is_told_apart_by_number(saved):
    path = saved("rate,Rate\n1.5,2.5\n3.5,4.5\n")
    with pytest.raises(ValueError, match="could be any of"):
        read_series(path, "RATE")
    assert read_series(path, "rate").tolist() == [1.5, 3.5]
    assert read_series(path, "2").tolist() == [2.5, 4.5]


def test_transforms_follow_date_order_and_bridge_gaps(saved):
    path = saved("year,x\n2003,8\n2001,2\n2002,\n2000,1\n2004,4\n")
    assert read_series(path, transform="diff").to_dict() == {
        pd.Timestamp("2001"): 1,
        pd.Timestamp("2003"): 6,
        pd.Timestamp("2004"): -4,
    }
    ratios = read_series(path, transform="log-ratio")
    assert ratios.tolist() == pytest.approx([math.log(2), math.log(4), math.log(0.5)], rel=1e-15)
    assert "from 2001-01-01 to 2003-01-01" in ratios.attrs["notes"][-1]


def test_log_ratio_names_the_row_that_is_not_positive(saved):
    with pytest.raises(ValueError, match=r"row 2, column 'x': '0\.00' is not positive"):
        read_series(saved("year,x\n2002,0.00\n2001,2\n2000,1\n"), transform="log-ratio")


def test_a_fault_in_another_column_does_not_matter(saved):
    assert read_series(saved("a,b\n1.5,2\n2.5,oops\n3.5,4\n"), "a").tolist() == [1.5, 2.5, 3.5]


def test_a_complete_column_refuses_a_missing_value(saved):
    with pytest.raises(ValueError, match="row 3, column 'b': the value is missing"):
        InputTable.read(saved("a,b\n1,2\n2,n/a\n")).numbers("b", complete=True)


def test_options_are_checked(saved):
    with pytest.raises(ValueError, match="date_order must be"):
        read_series(saved(TEXT), date_order="dmy")
    with pytest.raises(TypeError, match="unknown option 'dayfirst'"):
        read_series(saved(TEXT), dayfirst=True)
    with pytest.raises(ValueError, match="unknown encoding"):
        read_series(saved(TEXT), encoding="latin-99")


def dated(dates):
    return "when,x\n" + "".join(f"{date},{i}.5\n" for i, date in enumerate(dates))


def test_dates_in_an_unknown_spelling_never_leave_a_series_backwards_unsaid(saved):
    months = ["lis 2019", "gru 2019", "sty 2020", "lut 2020"]
    series = read_series(saved(dated(months)))
    assert series.tolist() == [0.5, 1.5, 2.5, 3.5]
    assert "Could not read 'when' as dates" in series.attrs["notes"][0]
    with pytest.raises(ValueError, match=r"row 2, column 'when': 'lut 2020' is not a spelling"):
        read_series(saved(dated(months[::-1])))
    assert not read_series(saved(dated(["P2020", "P2019", "P1999"]))).attrs["notes"]


@pytest.mark.parametrize("spelling", ["{} de enero de 2024", "2024년 1월 {}일"])
def test_more_spellings_of_days(saved, spelling):
    series = read_series(saved(dated(map(spelling.format, [31, 2]))))
    assert series.index.strftime("%F").tolist() == ["2024-01-02", "2024-01-31"]


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("position", "year"), [(5, 2012), (5, 2042), (19, 2012), (0, 2042)])
def test_a_slip_in_a_year_is_refused_and_not_sorted_to_the_end(saved, position, year, direction):
    days = [f"2022-03-{day:02}" for day in range(1, 21)]
    days[position] = f"{year}{days[position][4:]}"
    with pytest.raises(ValueError, match=f"'{days[position]}' is out of order .* mistyped"):
        read_series(saved(dated(days[::direction])))


def test_a_row_added_late_is_sorted_in(saved):
    days = [f"2022-03-{day:02}" for day in (*range(2, 21), 1)]
    assert read_series(saved(dated(days))).iloc[0] == 19.5


@pytest.mark.parametrize("separator", [",", " ", ";"])
def test_a_lone_row_is_a_series(saved, separator):
    values = [i / 8 - 1 for i in range(20)]
    assert read_series(saved(separator.join(map(str, values)))).tolist() == values


def test_notes_on_short_years_and_on_a_header_of_numbers(saved):
    notes = read_series(saved(dated(["31 Jan 01", "31 Jan 99"]))).attrs["notes"]
    assert notes[0] == "Read two-digit years as 1999 to 2001."
    assert "pandas" in read_series(saved("0\n0.25\n-0.5\n")).attrs["notes"][1]
