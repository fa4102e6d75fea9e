"""Model points from tables: unknown values, units, and classes other than the guarantee's."""

from typing import Literal

import pandas as pd
import pytest
from pydantic import BaseModel

import stochalm as alm
from stochalm._tables import TableField
from stochalm.products._books.table import BookLayout, read_points

read_book = alm.MaturityGuarantee.from_table


@pytest.mark.parametrize("mark", ["#N/A", "N/A", "null", "NaN", "?", "#REF!"])
def test_an_unknown_value_never_takes_the_default(samples, saved, mark):
    text = (samples / "premium-na.csv").read_text().replace("#N/A", mark)
    with pytest.raises(ValueError, match="row 2, column 'premium'"):
        read_book(saved(text))
    with pytest.raises(ValueError, match="row 1, column 'fund'"):
        read_book(pd.DataFrame({"term": [5], "premium": [1], "fund": [mark]}))


def test_empty_cells_take_the_default_and_are_counted(saved):
    with pytest.warns(alm.ReliabilityWarning, match=r"2 empty cells in 'fund' \(from row 3\)"):
        points = read_book(saved("term,premium,fund\n5,1,9\n6,1,\n7,1,\n")).points
    assert [point.opening_fund for point in points] == [9, 0, 0]


def test_terms_in_months(samples, saved):
    with pytest.warns(alm.ReliabilityWarning, match=r"'term \(months\)'"):
        read_book(samples / "terms-in-months.csv")
    text = (samples / "terms-in-months.csv").read_text()
    for name in ("term (months)", "TermMonths", "Remaining term in months"):
        assert [p.term for p in read_book(saved(text.replace("term", name))).points] == [5, 7]
    assert read_book(saved(text.replace("term", "term (years)"))).points[0].term == 60


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("fund (000s)", "95", "fund", 95_000),
        ("fund (£ millions)", "1.5", "fund", 1_500_000),
        ("fund (£m)", "1.5", "fund", 1_500_000),
        ("Fund (EUR)", "95", "fund", 95),
        ("charge (bps)", "125", "charge", 0.0125),
        ("charge (% p.a.)", "1.25", "charge", 0.0125),
        ("charge\n,,bps", "125", "charge", 0.0125),
    ],
)
def test_a_unit_in_the_header_is_obeyed(saved, header, cell, field, value):
    (point,) = read_book(saved(f"term,premium,{header}\n5,100,{cell}\n")).points
    assert getattr(point, field) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("term,premium (monthly)\n5,1\n", r"unit of column 'premium \(monthly\)'"),
        ("term,premium,charge (% per month)\n5,1,0.1\n", "unit of column 'charge"),
        ("term,monthly premium,fund\n5,1,9\n", "unit of column 'monthly premium'"),
        ("term,premium,fnd\n5,1,N/A\n", "did you mean 'fund'"),
        ("fund,term\n3,6\n4,7\n\nnull,5\n", "row 5, column 'fund'"),
        ("term (quarters),premium\n8,1\n", "unit of column 'term"),
        ("term,premium\nyears,monthly\n5,1\n", "unit of column .* is not known"),
        ("term (yrs),term (months),premium\n5,60,1\n", "could be any of"),
        ("term,fund,fund\n5,1,2\n", "could be any of"),
        ("term,fund,guarantee\n5,100,90%\n", "row 2, column 'guarantee'.*percentage"),
        ("term,premium\n180,1\n", r"add '\(months\)'"),
    ],
)
def test_a_doubtful_header_or_unit_is_refused(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_book(saved(text))


def test_advice_does_not_make_a_single_premium_yearly(samples):
    with pytest.raises(ValueError, match=r"'premium_pp'.*'single premium'.*'fund'"):
        read_book(samples / "single-premium.csv")


class Policy(BaseModel):
    years: float
    sex: Literal["male", "female"] | None = None
    ratchet: bool = False
    plan: str = ""
    shares: dict[str, float] = {}


LAYOUT = BookLayout(
    Policy,
    {
        "years": TableField(("term",), "years"),
        "sex": TableField(words={"f": "female"}),
        "ratchet": TableField(),
        "plan": TableField(),
        "shares": TableField(prefix="share", unit="rate"),
    },
)


def test_the_points_of_any_class(saved):
    header = "Term,Sex,Ratchet,Plan,share_US_equity,Share bonds (%)\n"
    points = read_points(saved(header + "7.26,F,Yes,A1,0.6,40\n1,MALE,0,B,1,0\n"), {}, LAYOUT)
    shares = {"US_equity": 0.6, "bonds": 0.4}
    assert points[0] == Policy(years=7.26, sex="female", ratchet=True, plan="A1", shares=shares)
    assert (points[1].sex, points[1].ratchet) == ("male", False)
    for row, column in (("1,n/a,no,B,1,0", "Sex"), ("1,f,perhaps,B,1,0", "Ratchet")):
        with pytest.raises(ValueError, match=f"row 2, column '{column}'"):
            read_points(saved(header + row), {}, LAYOUT)
    with pytest.raises(ValueError, match="row 1, column 'term': too long"):
        read_points({"term": [9]}, {}, LAYOUT, check=lambda point: ("years", "too long"))
