"""The stored record: its cash flows, and the page that is drawn from it alone."""

import inspect
import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stochalm as alm
from stochalm._fits.law_curves import LawTable
from stochalm._report import page

pytestmark = pytest.mark.filterwarnings("ignore::stochalm.ReliabilityWarning")

FORMATS = Path(__file__).parents[2] / "formats"
STORED = FORMATS / "results-1-with-evidence.json"
INDEX = "total_return_index"
A = alm.MGWP.preset("A")
POINT = {"age": 60, "term": 2.5, "fund": 100, "maturity_guarantee": 120, "charge": 0.02}
POINT |= {"rider_fee": 0.01}


class Put(alm.Product):
    series = (INDEX,)

    def horizon(self):
        return 3

    def project(self, scenarios):
        return {"loss": (1 - scenarios[INDEX][:, -1]).clip(0)}


class WithoutLoss(Put):
    def project(self, scenarios):
        return {"fund": scenarios[INDEX][:, -1]}


@pytest.fixture
def no_charts(monkeypatch):
    """They take most of a report's time."""
    monkeypatch.setattr(page, "as_svg", lambda chart: "")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def folder_with(text):
    Path("r").mkdir()
    Path("r/report.html").write_text("earlier")
    if text is not None:
        Path("r/results.json").write_text(text)


def test_a_copied_folder_gives_the_same_page_with_no_input_simulation_or_fit(stochalm, monkeypatch):
    shutil.copytree(FORMATS, "job")
    assert stochalm("run", "job/study-1.toml", "--ledger", "worst", "--out", "job/r").status == 0
    written = contents("job/r")
    Path("copy").mkdir()
    shutil.copy("job/r/results.json", "copy")
    shutil.rmtree("job")
    monkeypatch.setattr(np.random, "Generator", None)
    for owner, method in [
        (alm.MGWP, "paths"),
        (alm.MGWP, "fit"),
        (alm.MaturityGuarantee, "project"),
    ]:
        monkeypatch.setattr(owner, method, None)
    done = stochalm("report", "copy")
    assert (done.status, done.out, done.err) == (0, "", f"Wrote {Path('copy/report.html')}.\n")
    assert contents("copy") == {name: written[name] for name in ("report.html", "results.json")}


def test_the_frozen_record_still_gives_its_page_and_cash_flows(stochalm):
    folder_with(STORED.read_text())
    assert stochalm("report", "r").status == 0
    text, old = Path("r/report.html").read_text(encoding="utf-8"), json.loads(STORED.read_text())
    for words in ("Business in force", "The worst scenario", "Expected cash flows", "Q-Q plot"):
        assert words in text
    assert f"{old['results']['fitted']['claim_frequency']['value']:.1%}" in text
    flows = alm.load_results("r").cash_flows["fitted"]
    assert flows.to_dict("list") == old["models"]["fitted"]["cash_flows"]["means"]


def test_the_page_names_the_release_that_made_the_figures(stochalm, no_charts):
    folder_with(json.dumps(json.loads(STORED.read_text()) | {"version": "7.8.9", "later": 1}))
    assert stochalm("report", "r").status == 0
    assert Path("r/report.html").read_text(encoding="utf-8").count("stablecore 7.8.9") == 2


def changed(*path, to=...):
    keys = whole = json.loads(STORED.read_text())
    for key in path[:-1]:
        keys = keys[key]
    if to is ...:
        del keys[path[-1]]
    else:
        keys[path[-1]] = to
    return json.dumps(whole)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: None, "there is no file"),
        (lambda: "", "is not valid JSON"),
        (lambda: STORED.read_text()[:5000], "is not valid JSON"),
        (lambda: '{"tests": 3}', "does not hold the results of a run"),
        (lambda: '{"format": 1, "alpha": 1.7}', "the key 'version' is missing"),
        ((FORMATS / "results-1.json").read_text, "an earlier release .* run the study again"),
        (lambda: changed("format", to=2), "reads format 1, not 2"),
        (lambda: changed("evidence", "fits"), "the key 'fits' is missing from evidence"),
        (lambda: changed("seed", to="one"), "seed: must be a whole number"),
        (lambda: changed("results", "fitted", "claim_frequency"), "'claim_frequency' is missing"),
        (lambda: changed("evidence", "runs", "fitted"), "do not name the same models"),
        (lambda: changed("evidence", "runs", "fitted", "tail", "values", 0), "not as a run wrote"),
        (lambda: changed("not_finite", to={"inf": [["seed", 3]]}), "not_finite: there is no seed"),
        (lambda: json.dumps(json.loads(STORED.read_text()), sort_keys=True), "keys reordered"),
    ],
)
def test_a_folder_that_cannot_be_drawn_is_refused_and_left_as_it_is(stochalm, make, message):
    folder_with(make())
    before, done = contents("r"), stochalm("report", "r")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert "results.json" in done.err
    assert re.search(message, done.err)
    assert contents("r") == before


def test_a_folder_is_needed_and_none_is_made(stochalm):
    assert stochalm("report", "absent").err == "Error: there is no folder absent\n"
    assert "is not a folder" in stochalm("report", STORED).err
    assert not any(Path().iterdir())


def test_a_full_disk_leaves_the_earlier_page(stochalm, monkeypatch, no_charts):
    def full(_):
        raise OSError(28, "No space left on device")

    folder_with(STORED.read_text())
    before = contents("r")
    monkeypatch.setattr("os.fsync", full)
    assert "report.html: No space left" in stochalm("report", "r").err
    assert contents("r") == before


def test_json_alone_has_cash_flows_and_makes_no_scenario_again(stochalm, study, monkeypatch):
    monkeypatch.setattr("stochalm._studies.record.gathering.with_evidence", None)
    folder_with(stochalm("run", study('[models.A]\npreset = "A"'), "--json").out)
    assert "claims" in alm.load_results("r").cash_flows["A"]
    assert "--json without --out" in stochalm("report", "r").err


@pytest.mark.parametrize(
    ("model", "product", "focus"),
    [
        ("A", alm.MaturityGuarantee.standard(), None),
        ("A", alm.MaturityGuarantee.standard(), 0.01),
        ("us-lognormal", alm.VariableAnnuity(points=[POINT]), None),
        ("lognormal", alm.DeferredAnnuity(years=4), None),
        ("M", Put(), None),
    ],
)
def test_cash_flows_load_back_exactly(no_charts, model, product, focus):
    runs = {
        name: alm.run(alm.models.example(model), product, scenarios=1000, seed=seed, focus=focus)
        for seed, name in enumerate("ba")
    }
    alm.write_report(runs, "r")
    stored = alm.load_results("r").cash_flows
    assert list(stored) == ["b", "a"]
    for name, result in runs.items():
        pd.testing.assert_frame_equal(stored[name], result.cash_flows, check_exact=True)


def test_stored_cash_flows_warn_of_a_missing_mean_and_older_results_have_none(no_charts):
    result = alm.run(
        alm.models.example("us-stable"), alm.VariableAnnuity(points=[POINT]), scenarios=50
    )
    alm.write_report({"heavy": result}, "r")
    with pytest.warns(
        alm.ReliabilityWarning, match=r"no mean exists under the model heavy .* fees"
    ):
        assert "fees" in alm.load_results("r").cash_flows["heavy"]
    assert alm.load_results(FORMATS / "results-1.json").cash_flows == {}


def test_figures_that_json_cannot_hold_come_back_as_they_were(no_charts):
    inf = math.inf
    figures = {"a": (inf, inf, inf), "b": (-inf, -inf, inf), "c": (math.nan, 1, inf)}

    class Odd(Put):
        def measures(self, outcomes):
            return {name: alm.Estimate(*each) for name, each in figures.items()}

    name = "[\n1,\n2] \udcff"
    alm.write_report({name: alm.run(A, Odd(), scenarios=5)}, "r")
    stored = alm.load_results("r")
    assert stored.document["results"][name]["a"] == {"value": None, "low": None, "high": None}
    found = {key: (x.value, x.low, x.high) for key, x in stored.measures[name].items()}
    np.testing.assert_equal(found, figures)
    assert "A: infinite under" in Path("r/report.html").read_text(encoding="utf-8")


def test_the_aic_and_the_tests_of_a_fit_are_stored(no_charts):
    returns = np.random.default_rng(1).normal(0.005, 0.04, 100)
    model = alm.models.EquityIndex.fit(returns, shocks="normal")
    alm.write_report({"x": alm.run(model, Put(), scenarios=2)}, "r")
    document, normal = alm.load_results("r").document, stats.norm(*stats.norm.fit(returns))
    [fit] = document["evidence"]["fits"]
    aic = pytest.approx(4 - 2 * normal.logpdf(returns).sum())
    assert (document["models"]["x"]["aic"], fit["estimation"]["aic"]) == (aic, aic)
    distance = stats.kstest(returns, normal.cdf).statistic
    assert fit["shocks"][0]["tests"][0]["statistic"] == pytest.approx(distance)


@pytest.mark.parametrize("df", [1, 3, 30])
def test_a_stored_law_is_close_enough_to_be_drawn(df):
    exact = stats.t(df, scale=0.02)
    values = exact.rvs(1000, random_state=1)
    table = LawTable.of(alm.shocks.StudentT(df=df, scale=0.02), values)
    p = (np.arange(1000) + 0.5) / 1000
    x = exact.ppf(p)
    assert table.pdf(x) == pytest.approx(exact.pdf(x), rel=0.005)
    assert table.sf(x) == pytest.approx(1 - p, rel=0.005)
    assert table.ppf(p) == pytest.approx(x, rel=0.001, abs=1e-5)


def passing_on(value, **parts):
    """The same value in a subclass, of the same name, whose public methods call the parent's."""
    parent = type(value)

    def forwarding(name):
        return lambda self, *args, **kwargs: getattr(parent, name)(self, *args, **kwargs)

    methods = {
        name: forwarding(name)
        for name in dir(parent)
        if inspect.isfunction(inspect.getattr_static(parent, name))
        and not (
            name.startswith("_") or name == "rvs" or hasattr(alm.shocks.ShockLaw.__base__, name)
        )
    }
    child = type(parent)(parent.__name__, (parent,), methods | {"__module__": __name__})
    return child(**{name: getattr(value, name) for name in value.model_fields_set} | parts)


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("us-stable", alm.VariableAnnuity(points=[POINT])),
        ("us-garch", alm.MaturityGuarantee()),
        ("us-regimes", Put()),
        ("A", WithoutLoss()),
        ("lognormal", alm.DeferredAnnuity(years=3)),
    ],
)
def test_subclasses_that_only_call_their_parents_give_the_same_files(name, product):
    model = alm.models.example(name)
    inner = alm.shocks.ShockLaw | alm.processes.Process
    parts = {key: passing_on(part) for key, part in model if isinstance(part, inner)}
    assert parts
    alm.write_report(alm.run(model, product, scenarios=300), "parents")
    alm.write_report(
        alm.run(passing_on(model, **parts), passing_on(product), scenarios=300), "children"
    )
    assert contents("children") == contents("parents")


def test_a_product_and_its_subclass_can_be_compared(no_charts):
    runs = {"a": alm.run(A, Put(), scenarios=9), "b": alm.run(A, passing_on(Put()), scenarios=9)}
    alm.write_report(runs, "r")
    assert (found := alm.load_results("r").measures)["a"] == found["b"]
