import hashlib
from pathlib import Path

import numpy as np
import pytest

import stochalm as alm
from stochalm._studies.files.loading import load_study
from stochalm.products import VariableAnnuityPoint
from tests.plain import variable_annuity as plain

FORMATS = Path(__file__).parents[2] / "formats"
STUDY = FORMATS / "variable-annuity-study-1.toml"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "book.csv").write_text(text, encoding="utf-8")
        return alm.VariableAnnuity.from_table(path, **options).points

    return read


def test_the_frozen_study_book_and_tables_open_whole():
    def q(sex, age, year):
        table = {"male": (0.006, 0.0066, 0.0073), "female": (0.004, 0.0044, 0.0048)}[sex]
        return 0.9 * table[age - 60] * 0.99 ** (5 + year)

    names = (FORMATS / "variable-annuity-book-1.csv").read_text().split(",share")[0].split(",")
    rows = [
        (60.25, "male", 100, 30, 95_000, 100_000, 110_000, 0, 1200, 0.02, 0.005, 0.05, 0.03, False),
        (61, "female", 50, 18, 8000, 0, 9000, 6000, 0, 0.025, 0.01, 0.04, 0, True),
    ]
    book = [dict(zip(names, row, strict=True)) for row in rows]
    result = alm.run_study(STUDY).results["lognormal"]
    worst = int(result.outcomes["deficiency"].argmax())
    index = result.scenario(worst)["total_return_index"][0]
    returns = {"total_return_index": index[1:] / index[:-1] - 1}
    expected = plain.project(book, returns, 0.03, q, rule=(1.5, 1.0, 0.25, 1.2))
    assert all(expected.values())
    assert {name: result.outcomes[name][worst] for name in expected} == pytest.approx(expected)


def test_every_file_that_a_study_names_is_checksummed():
    checksums = load_study(STUDY).inputs.checksums
    for name in ("variable-annuity-book-1.csv", "mortality-1.xml", "mortality-1.csv"):
        assert checksums[name] == hashlib.sha256((FORMATS / name).read_bytes()).hexdigest()


def test_the_bundled_study_runs_under_four_models():
    results = alm.run_study("variable-annuity", scenarios=500).results
    assert list(results) == ["lognormal", "regimes", "academy", "stable"]
    for result in results.values():
        assert np.isfinite(result.to_pandas()).all(axis=None)
        assert 0 < result.measure("cte_70").value < result.measure("cte_90").value


def test_a_book_as_an_administration_system_might_write_it(read):
    text = (
        "Attained age,Gender,Term,Account value,GMDB,Charge (bps),Ratchet,share_US,share_bond_10y\n"
        "60.5,F,7.3,1000,1200,150,Yes,60%,40%\n"
        "70,M,0.5,2000,0,200,no,100%,0%\n"
    )
    first, second = read(text)
    assert first == VariableAnnuityPoint(
        age=60.5,
        sex="female",
        term_months=88,
        fund=1000,
        death_guarantee=1200,
        charge=0.015,
        ratchet=True,
        shares={"US": 0.6, "bond_10y": 0.4},
    )
    assert (second.sex, second.term_months, second.ratchet) == ("male", 6, False)


@pytest.mark.parametrize(
    ("columns", "good", "bad", "cause"),
    [
        ("charge,rider_fee", "0.02,0.01", "0.01,0.02", "'rider_fee'.*cannot exceed the charge"),
        ("share_a,share_b", "0.5,0.5", "0.5,0.4", "add to 0.9"),
        ("sex", "m", "x", "'sex'"),
        ("ratchet", "no", "maybe", "'ratchet'"),
        ("death_guarantee", "100", "#N/A", "'death_guarantee'"),
        ("lapse", "0.05", "", "'lapse'"),
        ("lapse", "0.05", "5", "'lapse'"),
        ("count", "1", "-1", "'count'"),
    ],
)
def test_bad_cells_are_refused_by_row(read, columns, good, bad, cause):
    with pytest.raises(ValueError, match=f"book.csv, row 3.*{cause}"):
        read(f"age,term,fund,{columns}\n60,10,100,{good}\n61,10,100,{bad}\n")


@pytest.mark.parametrize(
    ("row", "cause"),
    [("61,m,3,100", "'age': the age reaches 63"), ("60,f,3,100", "'sex': there is no mortality")],
)
def test_a_policy_without_a_rate_is_refused_by_row(read, tmp_path, row, cause):
    mortality = {"male": FORMATS / "mortality-1.xml"}
    with pytest.raises(ValueError, match=f"book.csv, row 3, column {cause}"):
        read(f"age,sex,term,fund\n60,m,3,100\n{row}\n", mortality=mortality)
    with pytest.raises(ValueError, match=f"book.csv, row 3, column {cause}"):
        alm.VariableAnnuity(points=tmp_path / "book.csv", mortality=mortality)


def test_a_misspelt_guarantee_is_not_taken_for_none(read):
    with pytest.raises(ValueError, match="death_guarantee"):
        read("age,term,fund,death_garantee\n60,10,100,100\n")


def test_a_withdrawal_given_as_a_share_is_doubted(read):
    with pytest.warns(alm.ReliabilityWarning, match="withdrawal is at most 0.05"):
        read("age,term,fund,withdrawal\n60,10,100000,0.05\n")
    assert read("age,term,fund,withdrawal\n60,10,1,0.05\n")[0].withdrawal == 0.05
