import csv
import errno
import hashlib
import json
import math
import os
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import stochalm as alm
from stochalm._report.numbers import estimate_cell, estimate_writer
from stochalm._studies.record.outcomes import spreadsheet_text
from stochalm._support import files
from stochalm._text import printable, to_json

NAMES = ["outcomes.csv", "report.html", "results.json"]
MARKUP = '=1+1, <script>"$a^{$" [red]:smile:学\x1b[2J'
SHOWN = MARKUP.replace("\x1b", "\\x1b")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append(data)

    def __contains__(self, words):
        return any(words in text for text in self.texts)


def test_a_full_report_is_complete_self_contained_and_keeps_labels_as_text(stochalm, study):
    name = json.dumps(MARKUP)
    path = study(
        f"""points = "book.csv"
        [models.M]
        preset = "M"
        [models.{name}]
        kind = "mgwp"
        fit = {{ data = "uk-dezoete", shocks = "normal" }}
        [[sweep]]
        model = "M"
        measure = "reserve_0.05"
        vary = {{ tax = [0, 0.1], dividend_growth = [0.02, 0.04] }}
        [[attribution]]
        start = "M"
        end = {name}
        [[uncertainty]]
        model = {name}
        refits = 39
        """,
        f'format = 1\ntitle = {name}\nscenarios = 500\n[product]\nkind = "maturity-guarantee"\n',
    )
    book = path.with_name("book.csv")
    book.write_text("term,count,premium\n5,100,2000\n")
    done = stochalm("run", path, "--out", "new/report")
    assert done.status == 0
    assert sorted(os.listdir("new/report")) == NAMES
    assert SHOWN in done.out
    assert SHOWN in done.err
    assert "\x1b" not in done.out + done.err

    page = Page("new/report/report.html")
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    assert all(value.startswith("#") for key, value in page.attributes if key.endswith("href"))
    assert SHOWN in page.texts
    document = json.loads(Path("new/report/results.json").read_text())
    reserve = document["results"]["M"]["reserve_0.01"]["value"]
    for words in (
        f"{reserve:.1%}",
        f"{reserve * 1_000_000:,.0f}",
        "too few",
        "in the worst scenarios",
        "Ruin probability against capital",
        "M: Total return index",
        "Q-Q plot",
        "by tax and dividend_growth",
        "one parameter at a time",
        "Parameter uncertainty",
        document["command"],
        alm.__version__,
        hashlib.sha256(book.read_bytes()).hexdigest(),
    ):
        assert words in page, words
    assert list(document["results"]) == ["M", MARKUP]
    assert document["product"]["points"] == "book.csv"
    with open("new/report/outcomes.csv", encoding="utf-8", newline="") as file:
        assert {row["model"] for row in csv.DictReader(file)} == {"M", "'" + SHOWN}


def test_outcomes_read_back_exactly(study):
    found = alm.run_study(study('[models.A]\npreset = "A"'), scenarios=17_000)
    alm.write_report(found, "report")
    table = np.genfromtxt("report/outcomes.csv", delimiter=",", names=True)
    assert table.dtype.names[:3] == ("model", "scenario", "claim_ratio")
    assert list(table["scenario"]) == list(range(17_000))
    for name, values in found.results["A"].outcomes.items():
        np.testing.assert_array_equal(table[name], values)


@pytest.mark.parametrize(
    ("product", "model", "count"),
    [
        ('"maturity-guarantee"', '"M"', 1),
        ('"maturity-guarantee"', '"M"\ndividend_growth = 0.9', 50),
        ('"maturity-guarantee"', '"A"\ndividend_shock.alpha = 0.1\nyield_shock.alpha = 0.1', 600),
        ('"deferred-annuity"\nfind_required_assets = false', '"vasicek"', 50),
        ('"deferred-annuity"', '"new-york-7"', 50),
    ],
)
def test_degenerate_and_wild_results_still_make_a_report(stochalm, study, product, model, count):
    head = f"format = 1\nscenarios = {count}\n[product]\nkind = {product}\n"
    path = study(f"[models.x]\npreset = {model}", head)
    done = stochalm("run", path, "--out", "r", "--json", "--ledger", "worst")
    assert done.status == 0, done.err
    assert done.out == Path("r/results.json").read_text()
    assert done.err.count("Warning: ") == len(json.loads(done.out)["warnings"])
    page = Page("r/report.html")
    assert page.tags.count("svg") >= 3
    assert "Year by year" in page


def contents():
    return {path.name: path.read_text() for path in Path("r").iterdir()}


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("at", range(3))
def test_a_fault_at_any_step_leaves_the_earlier_set(monkeypatch, fault, step, at):
    files.write_together(Path("r"), {"a": "old a", "c": "old c"})
    real, calls = getattr(os, step), iter(range(99))

    def failing(*arguments):
        if next(calls) == at:
            raise fault
        return real(*arguments)

    monkeypatch.setattr(os, step, failing)
    new = dict.fromkeys("abc", "new")
    with pytest.raises(type(fault)):
        files.write_together(Path("r"), new)
    assert contents() == {"a": "old a", "c": "old c"}
    files.write_together(Path("r"), new)
    assert contents() == new


def test_a_full_disk_is_named_and_the_figures_are_still_shown(stochalm, study, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    earlier = dict.fromkeys(NAMES, "earlier")
    files.write_together(Path("r"), earlier)
    monkeypatch.setattr(os, "fsync", full)
    done = stochalm("run", study('[models.A]\npreset = "A"'), "--out", "r")
    assert (done.status, contents()) == (2, earlier)
    assert done.err == f"Error: {Path('r/report.html')}: No space left on device\n"
    assert "Claim frequency" in done.out


@pytest.mark.parametrize("label", ["=A1", "+1", "-1", "@SUM(1)", " =A1", "\n=A1", "a;=A1", 'a,"b'])
def test_no_label_becomes_a_formula(label):
    for delimiter in ",;":
        [[cell]] = csv.reader([spreadsheet_text(label)], delimiter=delimiter)
        assert cell.removeprefix("'") == label
        assert cell.lstrip()[0] not in "=+-@"


def test_control_characters_are_spelt_out_and_json_is_strict():
    assert printable("é\r\x07\x9b\u202e\n") == "é\\r\\x07\\x9b\\u202e\n"
    assert json.loads(to_json({"a": (math.inf, math.nan, 1.5)})) == {"a": [None, None, 1.5]}


@pytest.mark.parametrize(
    ("unit", "figures", "text", "detail"),
    [
        ("fraction", (0.09812, 0.0951, 0.10149), "9.81%", "9.51% to 10.15%"),
        ("fraction", (0, 0, 0.000184), "0.0000%", "0.0000% to 0.0184%"),
        ("amount", (-2472433.4, -math.inf, -0.2), "-2,472,433", "0 or less"),
        ("amount", (math.inf, 3e20, math.inf), "infinite", "3e+20 or more"),
        ("amount", (math.nan, -math.inf, math.inf), "undefined", "unbounded"),
    ],
)
def test_figures_as_text(unit, figures, text, detail):
    estimate = alm.Estimate(*figures)
    cell = estimate_cell(estimate, estimate_writer(unit, [estimate]))
    assert (cell.text, cell.detail) == (text, detail)
