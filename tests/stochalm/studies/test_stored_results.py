"""Reports of runs made in Python, and opening what a run stored."""

import json
import math
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import ConfigDict

import stochalm as alm
from stochalm._report import study_files

FORMATS = Path(__file__).parents[2] / "formats"
A = '[models.A]\npreset = "A"\n'


class Walk(alm.Model):
    model_config = ConfigDict(arbitrary_types_allowed=True)
    drifts: np.ndarray
    link: Callable = np.exp
    notes: dict = {(1, 2): object(), "raw": b"\xff"}  # noqa: RUF012

    def draw(self, streams, years):
        return {"z": streams.draw(alm.shocks.Normal(sd=0.1), years)}

    def paths(self, draws):
        logs = np.pad((draws["z"] + self.drifts[0]).cumsum(axis=1), [(0, 0), (1, 0)])
        return alm.Scenarios(range(logs.shape[1]), {"price": self.link(logs)})


class Put(alm.Product):
    years: int = 2
    outcome: str = "loss"

    def horizon(self):
        return self.years

    def project(self, scenarios):
        return {self.outcome: (1 - scenarios["price"][:, -1]).clip(0)}


WALK = Walk(drifts=np.array([0.01, 0.02]))


@pytest.fixture
def no_page(monkeypatch):
    """Charts take most of a report's time."""
    monkeypatch.setattr(study_files, "study_page", lambda *_: "")


def page():
    return Path("r/report.html").read_text(encoding="utf-8")


def test_a_result_of_a_users_own_model_and_product_makes_a_report():
    result = alm.run(WALK, Put(), scenarios=10_000, seed=4)
    alm.write_report(result, "r")
    stored = alm.load_results("r")
    assert stored.measures == {"Walk": result.measures()}
    assert (stored.title, stored.seed, stored.command) == ("Put", 4, "")
    parameters = stored.document["models"]["Walk"]["parameters"]
    assert (parameters["drifts"], parameters["link"]) == ([0.01, 0.02], "exp")
    assert "0x" not in json.dumps(parameters)
    pd.testing.assert_frame_equal(stored.outcomes["Walk"], result.to_pandas(), check_exact=True)
    for words in ("Models: Walk", "0.01, 0.02", "Product: Put", "Walk: Price", "seed 4"):
        assert words in page()


def test_results_by_name_may_differ_in_product_seed_and_source_and_need_no_loss():
    paths = alm.Scenarios([0, 1], {"price": [[1, 0.5], [1, 2]]}, ids=["=fall", "007"])
    results = {
        "-long, \x1b": alm.run(WALK, Put(years=5, outcome="=cost"), scenarios=1000, seed=1),
        2: alm.run(WALK, Put(outcome="=cost"), scenarios=1000, seed=2),
        "NA": alm.run(paths, Put(years=1, outcome="=cost")),
    }
    with pytest.warns(alm.ReliabilityWarning, match="NA: 2 scenarios are too few"):
        alm.write_report(results, "r", title="Three runs")
    stored = alm.load_results("r")
    assert list(stored.measures) == list(map(str, results))
    assert stored.measures["NA"]["=cost_0.99"].value == 0.5
    assert stored.outcomes["NA"]["=cost"].to_dict() == {"=fall": 0.5, "007": 0}
    assert [model["product"]["years"] for model in stored.document["models"].values()] == [5, 2, 1]
    assert "too few" in stored.warnings[0]
    assert "Products: Put" in page()
    assert "and 2 for 2" in page()


def test_what_is_no_set_of_comparable_results_is_refused():
    put, other = (alm.run(WALK, Put(outcome=name), scenarios=10) for name in ("loss", "cost"))
    with pytest.raises(TypeError, match="a mapping of names"):
        alm.write_report([put], "r")
    with pytest.raises(ValueError, match="no results"):
        alm.write_report({}, "r")
    with pytest.raises(ValueError, match="one kind of product"):
        alm.write_report({"a": put, "b": other}, "r")
    assert not Path("r").exists()


def test_results_of_format_1_open_whole():
    old = json.loads((FORMATS / "results-1.json").read_text())
    Path("r").mkdir()
    shutil.copy(FORMATS / "results-1.json", "r/results.json")
    stored = alm.load_results("r")
    assert (stored.document, stored.outcomes, stored.calibrations) == (old, {}, {})
    assert stored.summary().loc["preset", "claim_frequency"].value == 0.3425
    assert list(stored.warnings) == old["warnings"]
    (sweep,), (gap,), (ranges,) = stored.sweeps, stored.attributions, stored.uncertainties
    assert sweep.axes == {"yield_shock.alpha": (1.5, 2.0), "product.discount_rate": (0.0, 0.05)}
    assert sweep.estimates[2.0, 0.0].value == 0.1143758599583523
    assert gap.end == stored.measures["preset"]["reserve_0.05"]
    assert list(ranges.to_pandas()["reserve_0.05"]) == old["uncertainties"][0]["values"]


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ((None, 3, None), (math.inf, 3, math.inf)),
        ((None, None, 3), (-math.inf, -math.inf, 3)),
        ((1, None, None), (1, -math.inf, math.inf)),
        ((None, None, None), (math.nan, -math.inf, math.inf)),
    ],
)
def test_null_is_read_as_the_infinity_that_it_stood_for(stored, meant):
    document = json.loads((FORMATS / "results-1.json").read_text())
    document["results"]["file"]["x"] = dict(zip(("value", "low", "high"), stored, strict=True))
    Path("printed.json").write_text(json.dumps(document))
    found = alm.load_results("printed.json").measures["file"]["x"]
    np.testing.assert_equal((found.value, found.low, found.high), meant)


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("results.json", lambda text: text[:99], "not valid JSON"),
        ("results.json", lambda text: "[]", "does not hold the results"),
        ("results.json", lambda text: text.replace('t": 1', 't": 2', 1), "reads format 1, not 2"),
        ("results.json", lambda text: text.replace('"low"', '"l"'), "the key 'low' is missing"),
        ("outcomes.csv", lambda text: text[: text.rindex("A,")], "500 rows, and has 499"),
        ("outcomes.csv", lambda text: text[: text.rindex(",")], "not as a run wrote it"),
        ("outcomes.csv", lambda text: text.replace("A,", "B,"), "rows of 'A' are not in place"),
    ],
)
def test_a_damaged_file_is_refused(study, no_page, file, change, message):
    alm.write_report(alm.run_study(study(A)), "r")
    path = Path("r", file)
    path.write_text(change(path.read_text()))
    with pytest.raises(ValueError, match=f"{file}.*{message}"):
        alm.load_results("r")


def test_a_focused_run_stores_its_weights_and_repeats(stochalm, study):
    alm.write_scenarios(alm.simulate(alm.MGWP.preset("A"), years=30, scenarios=20), "given.csv")
    path = study(A + '[models.given]\nscenario_file = "../given.csv"')
    done = stochalm("run", path, "--focus", 0.01, "--scenarios", 4000, "--out", "r")
    assert "Importance sampling" in done.out
    assert "Importance sampling" in page()
    assert "given: these scenarios are not drawn" in done.err
    stored = alm.load_results("r")
    assert stored.command.endswith("--focus 0.01")
    assert stored.document["models"]["A"]["focusing"]["gain"] > 2
    assert set(stored.outcomes["given"].weight) == {1}
    table = stored.outcomes["A"]
    assert table.weight.mean() == pytest.approx(1, abs=0.15)
    # An independent implementation puts the reserve for 1% ruin at 0.082.
    assert table.weight[table.claim_ratio > 0.082].sum() / 4000 == pytest.approx(0.01, rel=0.25)
    assert (table.claim_ratio > 0.082).mean() > 0.05


@pytest.mark.parametrize(
    ("key", "model", "message"),
    [
        ("focus = 0.995", A, "study.toml: focus must be .* give 0.005"),
        ("focus = 0.01", '[models.x]\npreset = "new-york-7"', "a fixed list"),
        ('calibration = "academy"', A, "calibration: unknown standard .* 'academy-2005'"),
        ('calibration = { points = "academy-2005", series = "US" }', A, "equity index 'US'"),
    ],
)
def test_a_focus_or_calibration_that_cannot_apply_is_refused(study, key, model, message):
    with pytest.raises(ValueError, match=message):
        alm.run_study(study(model, f'format = 1\n{key}\nproduct.kind = "maturity-guarantee"\n'))
