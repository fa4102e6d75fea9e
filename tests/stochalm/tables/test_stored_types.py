"""What Parquet files, workbooks and frames hold beyond the digits of their cells."""

import re
import zipfile
from datetime import datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

import stochalm as alm

book = alm.MaturityGuarantee.from_table
PRICES = 100 * np.exp(np.random.default_rng(1).normal(0.05, 0.1, 40).cumsum())


@pytest.mark.parametrize("code", [-99.99, -999.9, -7777.7, 1e30])
def test_a_code_in_single_precision(tmp_path, code):
    values = np.random.default_rng(0).normal(size=120).astype("float32")
    values[[5, 50, 99]] = code
    pd.DataFrame({"x": values}).to_parquet(path := tmp_path / "x.parquet")
    kept = np.delete(values, [5, 50, 99]).tolist()
    assert alm.read_series(path, missing=code).tolist() == kept
    assert alm.fit_series(pd.Series(values), missing=code, replications=0).fit.n == 117
    if code == -99.99:
        with pytest.raises(ValueError, match=r"-99\.99 looks like a code"):
            alm.read_series(path)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(2020, 1980, -1, name="year"),
        pd.RangeIndex(2020, 1980, -1),
        pd.Index(list(range(2020, 1980, -1))),
    ],
)
def test_years_in_a_parquet_files_index(tmp_path, index):
    pd.DataFrame({"price": PRICES[::-1]}, index).to_parquet(path := tmp_path / "x.parquet")
    changes = alm.read_series(path, transform="log-ratio")
    assert changes.tolist() == pytest.approx(np.diff(np.log(PRICES)))
    assert changes.index[-1].year == 2020


@pytest.mark.parametrize("name", [None, "t", "month", "period"])
def test_row_numbers_in_a_parquet_file_are_not_data(tmp_path, name):
    frame = pd.DataFrame({"price": PRICES}).rename_axis(name)
    frame.to_parquet(path := tmp_path / "x.parquet")
    assert alm.read_series(path).tolist() == PRICES.tolist()
    frame.rename_axis(None).drop([3, 9]).to_parquet(path)
    assert alm.read_series(path).tolist() == np.delete(PRICES, [3, 9]).tolist()


@pytest.mark.parametrize("options", [{}, {"decimal": ","}])
def test_a_parquet_decimal_has_a_point(tmp_path, options):
    amounts = pa.array([Decimal("100.500"), Decimal("2.250")], pa.decimal128(18, 3))
    pq.write_table(pa.table({"a": amounts, "b": ["1,5", "2,25"]}), path := tmp_path / "x.parquet")
    assert alm.read_table(path, **options).to_dict("list") == {"a": [100.5, 2.25], "b": [1.5, 2.25]}


def test_arrow_tables_and_labelled_series():
    columns = {"term": [5, 20], "fund": [1000.0, 9000.0], "guarantee": [900, 8000]}
    for given in (
        pa.table(columns),
        pa.record_batch(columns),
        {name: pa.array(values) for name, values in columns.items()},
        columns
        | {"term": pd.Series([5, 20], [101, 102]), "fund": pd.Series([9e3, 1e3], [102, 101])},
        columns | {"term": pd.Series([5, 20]), "fund": pd.Series([9e3, 1e3], [1, 0])},
    ):
        assert [(x.term, x.fund) for x in book(given).points] == [(5, 1000), (20, 9000)]
    with pytest.warns(alm.ReliabilityWarning, match="matched by position"):
        book(columns | {"term": pd.Series([5, 20], [1, 2]), "fund": pd.Series([1e3, 9e3], [2, 3])})


def workbook(path, rows, formats=None, *, from_1904=False):
    """``formats`` are by the column's position."""
    if path.suffix == ".xls":
        file = xlwt.Workbook()
        file.dates_1904, sheet = from_1904, file.add_sheet("data")
    else:
        file = openpyxl.Workbook()
        if from_1904:
            file.epoch = datetime(1904, 1, 1)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            code = (formats or {}).get(j, "General")
            if path.suffix == ".xls":
                sheet.write(i, j, value, xlwt.easyxf(num_format_str=code))
            else:
                file.active.cell(i + 1, j + 1, value).number_format = code
    file.save(path)
    return path


@pytest.mark.parametrize("name", ["x.xlsx", "x.xls"])
@pytest.mark.parametrize(
    ("header", "stored", "code", "unit", "right"),
    [
        ("fund (000s)", 1_500_000, "#,##0,", "ones", 1_500_000),
        ("fund (millions)", 1_500_000, "_(* 0.0,,_);[Red](0.0,,)", "ones", 1_500_000),
        ("fund", 1500, '#,##0"k"', "thousands", 1_500_000),
        ("lapse", 0.4, '0.0"%"', "percent", 0.004),
        ("lapse", 0.04, r"0.00\ \%", "percent", 0.0004),
        ("fund", 1_500_000, "#,##0,", None, 1_500_000),
        ("fund", 1_500_000, '"£"0.0,,"m"', None, 1_500_000),
        ("fund (000s)", 1500, '#,##0" k"', None, 1_500_000),
        ("lapse (%)", 4, '0.0"%"', None, 0.04),
        ("lapse", 0.04, "0.0%", None, 0.04),
    ],
)
def test_a_format_that_shows_another_unit(tmp_path, name, header, stored, code, unit, right):
    rows = [[header, "term", "premium", "guarantee"], *[[stored, n, 1e5, 2e6] for n in (10, 12)]]
    path, field, options = workbook(tmp_path / name, rows, {0: code}), header.split()[0], {}
    if unit:
        with pytest.warns(alm.ReliabilityWarning, match=f'number format.*unit = "{unit}"'):
            book(path)
        options = {"columns": {field: {"column": header, "unit": unit}}}
    assert getattr(book(path, **options).points[0], field) == pytest.approx(right)


@pytest.mark.parametrize("name", ["x.xlsx", "x.xls"])
def test_day_numbers_in_a_1904_workbook(tmp_path, name):
    first = (datetime(2001, 1, 31) - datetime(1904, 1, 1)).days
    rows = [["date", "price"], *[[first + 7 * i, 100.5 + i] for i in range(8)]]
    series = alm.read_series(workbook(tmp_path / name, rows, from_1904=True))
    assert series.index[0] == datetime(2001, 1, 31)


def with_stored_values(path, premiums):
    """As XlsxWriter leaves a sheet: each formula holds 0 unless it was given a value."""
    rows = [["term", "premium", "fund"], *[[10 + i, "=B1", "=C1"] for i in range(len(premiums))]]
    values = iter([value for premium in premiums for value in (premium, 1000)])
    with zipfile.ZipFile(workbook(path, rows)) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    with zipfile.ZipFile(path, "w") as file:
        for name, text in parts.items():
            file.writestr(name, re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(values)}</v>", text))
    return path


def test_formulas_that_await_calculation(tmp_path):
    for premiums in ([0, 0, 0], [0, 120, 0]):
        with pytest.raises(ValueError, match="row 2, column 'premium': the formula has no stored"):
            book(with_stored_values(tmp_path / "x.xlsx", premiums))
    points = book(with_stored_values(tmp_path / "x.xlsx", [100, 0, 70])).points
    assert [point.premium for point in points] == [100, 0, 70]
