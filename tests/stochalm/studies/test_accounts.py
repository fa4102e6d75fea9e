"""The account of each table: in results.json, in the report, and from `stochalm inspect`."""

import json
import tomllib
from pathlib import Path

import pytest

import stochalm as alm

EXTRACT = """POLICY,STATUS,<b>AGE</b>,TERM_M,AV,GMDB
A1,IF,62,96,118.5,120000
A2,LAPSED,55,120,40,50000
A3,IF,70,54,80,100000
A4,=DEAD,70,54,80,100000
Total,,,,318.5,370000
"""
STUDY = """format = 1
scenarios = 200
measures = ["cte_70"]
[product]
kind = "variable-annuity"
[product.points]
file = "inforce.csv"
where = { STATUS = "IF" }
expect = { rows = 2, fund = 198_500 }
[product.points.columns]
age = "<b>AGE</b>"
fund = { column = "AV", unit = "thousands" }
term = { column = "TERM_M", unit = "months" }
charge = { value = 0.02 }
[models.fitted]
kind = "equity-index"
fit = { data = "index.csv", shocks = "normal", transform = "log-ratio", years = [2001, 2100] }
[models.given]
scenario_file = "given.csv"
"""


@pytest.fixture
def job():
    Path("inforce.csv").write_text(EXTRACT)
    Path("study.toml").write_text(STUDY)
    model = alm.models.example("us-lognormal")
    alm.write_scenarios(alm.simulate(model, years=8, scenarios=40), "given.csv")
    levels = alm.simulate(model, years=20, scenarios=1)["total_return_index"][0]
    rows = [f"{2000 + i // 12}-{i % 12 + 1:02},{x}\n" for i, x in enumerate(levels)]
    Path("index.csv").write_text("month,close\n" + "".join(rows))


def test_results_and_the_report_reconcile_each_table(stochalm, job):
    done = stochalm("run", "study.toml", "--out", "r", "--json")
    assert done.status == 0, done.err
    inputs = {each["file"]: each for each in json.loads(done.out)["inputs"]}
    assert list(inputs["study.toml"]) == ["file", "sha256"]
    book = inputs["inforce.csv"]
    assert (book["rows_read"], book["rows_used"], sum(book["skipped"].values())) == (5, 2, 3)
    assert book["skipped"]["where: STATUS is 'LAPSED'"] == 1
    assert list(book["columns"].values()) == [
        "unused",
        "unused",
        "age",
        "term",
        "fund",
        "death_guarantee",
    ]
    assert book["totals"] == {"fund": 198_500, "death_guarantee": 220_000}
    assert (book["units"]["term"], book["units"]["age"]) == ("months", "years (assumed)")
    history, given = inputs["index.csv"], inputs["given.csv"]
    assert (history["rows_read"], history["rows_used"]) == (241, 229)
    assert history["columns"] == {"month": "date", "close": "value"}
    assert given["rows_read"] == given["rows_used"] == 40 * 97
    page = Path("r/report.html").read_text("utf-8")
    assert "Data reconciliation" in page
    assert "198,500" in page
    assert "&lt;b&gt;AGE" in page
    assert "<b>AGE" not in page
    assert stochalm("report", "r").status == 0
    assert Path("r/report.html").read_text("utf-8") == page
    shown = json.loads(stochalm("inspect", "study.toml", "--json").out)["inputs"]
    assert shown[0].items() >= book.items()


def test_a_control_total_stops_the_study(stochalm, job):
    Path("study.toml").write_text(STUDY.replace("198_500", "200_000"))
    done = stochalm("run", "study.toml")
    assert done.status == 2
    assert "fund is 198,500, but expect gives 200,000" in done.err


def pasted(text):
    [block] = tomllib.loads(text[text.rindex("\n[") :]).values()
    while "columns" not in block:
        [block] = block.values()
    return block["columns"]


def test_the_block_of_inspect_reads_the_same_book(stochalm):
    text = 'Term (months),"Fund (£000s)",charge,Sex,age,share_US (%),note\n'
    text += "60,9.5,1%,F,60,100,\x1b[2J\n"
    Path("book.csv").write_text(text, encoding="utf-8")
    done = stochalm("inspect", "book.csv", "--as", "variable-annuity")
    assert (done.status, done.err) == (0, "")
    assert "9,500" in done.out
    assert "\x1b" not in done.out
    columns = pasted(done.out)
    assert columns["term"] == {"column": "Term (months)", "unit": "months"}
    (point,) = alm.VariableAnnuity.from_table("book.csv", columns=columns).points
    assert (point.term_months, point.fund, point.charge, point.shares) == (
        60,
        9500,
        0.01,
        {"US": 1},
    )
    found = json.loads(stochalm("inspect", "book.csv", "--as", "variable-annuity", "--json").out)
    assert found["fields"]["term"] == {"low": 5, "high": 5, "first": [5]}
    assert found["mapping"] == columns


def test_inspect_helps_with_a_table_that_is_not_yet_usable(stochalm, job):
    done = stochalm("inspect", "inforce.csv", "--as", "variable-annuity", "--where", "STATUS=IF")
    assert done.status == 0, done.err
    assert "Not yet usable" in done.out
    assert "118.5, 80" in done.out
    assert '# fund = "..."' in done.out


@pytest.mark.parametrize(("file", "kind"), [("index.csv", "history"), ("given.csv", "scenarios")])
def test_the_blocks_of_other_tables_serve_in_a_study(stochalm, job, file, kind):
    columns = pasted(stochalm("inspect", file, "--as", kind).out)
    if kind == "history":
        assert alm.read_series(file, columns=columns).tolist() == alm.read_series(file).tolist()
    else:
        assert (
            alm.ScenarioFile(file, columns=columns)
            .read()
            .to_pandas()
            .equals(alm.ScenarioFile(file).read().to_pandas())
        )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["inforce.csv"], "with --as: maturity-guarantee, variable-annuity, mortality"),
        (["inforce.csv", "--as", "annuity"], "did you mean 'variable-annuity'"),
        (["absent.csv", "--as", "history"], "no file absent.csv"),
        (["study.toml", "--as", "history"], "takes only --json"),
    ],
)
def test_bad_arguments_of_inspect(stochalm, job, arguments, cause):
    done = stochalm("inspect", *arguments)
    assert done.status == 2
    assert cause in done.err


def test_a_stored_mapping_and_its_account_still_open():
    formats = Path(__file__).parents[2] / "formats"
    stored = alm.load_results(formats / "results-1-with-accounts.json")
    assert stored.document["inputs"][1]["totals"] == {"fund": 198_500, "death_guarantee": 220_000}
    again = alm.run_study(formats / "mapped-study-1.toml").measures["lognormal"]["cte_70"]
    assert again.value == pytest.approx(stored.measures["lognormal"]["cte_70"].value, rel=1e-9)
