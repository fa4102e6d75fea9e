"""``stochalm fit``, from the file to the words and the page."""

import json
from html.parser import HTMLParser
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stochalm import shocks
from stochalm._cli import main
from stochalm._fits.law_curves import charted_laws
from stochalm._report.fit_charts import fit_charts
from stochalm._report.series_fit import wording
from stochalm._support.estimators import FitMethod

QUICK = ("--method", "koutrouvelis", "--replications", "19")
NO_TESTS = ("--replications", "0")
CHANGES = stats.levy_stable.rvs(1.5, 0, 0.004, 0.02, size=600, random_state=3)


def saved(folder, values, name="level", frequency="MS"):
    """Newest first, as many publishers give it."""
    dates = pd.date_range("1950", periods=len(values), freq=frequency, name="date")
    pd.Series(values, dates, name=name)[::-1].to_csv(folder / "data.csv")
    return str(folder / "data.csv")


def column(values):
    return "\n".join(["x", *map(str, values)])


def fitted(capsys, *arguments):
    assert main(["fit", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_prices_give_the_law_of_their_log_ratios_and_of_a_year(tmp_path, capsys):
    path = saved(tmp_path, np.exp(np.cumsum(np.append(0, CHANGES))))
    result = fitted(capsys, path, *NO_TESTS)
    assert (result["n"], result["transform"], result["parameterization"]) == (
        600,
        "log-ratio",
        "S1",
    )
    for name, true in {"alpha": 1.5, "beta": 0, "loc": 0.004, "scale": 0.02}.items():
        assert abs(result[name] - true) < 3 * result["stderr"][name]
        assert result["intervals"][name]["low"] < result[name] < result["intervals"][name]["high"]
    assert result["annual"]["scale"] == pytest.approx(result["scale"] * 12 ** (1 / result["alpha"]))
    assert result["annual"]["loc"] == pytest.approx(12 * result["loc"])
    assert "newest first" in result["notes"][0]
    assert "look like levels" in result["notes"][1]


def test_changes_are_fitted_as_they_are_and_levels_only_with_a_warning(tmp_path, capsys):
    result = fitted(capsys, saved(tmp_path, CHANGES, frequency="h"), "--fixed", "beta=0", *NO_TESTS)
    assert (result["transform"], result["beta"], result["annual"]) == ("none", 0, None)
    assert "--transform none" in result["notes"][-1]
    result = fitted(capsys, saved(tmp_path, CHANGES.cumsum()), "--transform", "none", *NO_TESTS)
    assert "close to the last" in result["warnings"][-1]
    assert result["annual"] is None


def test_data_with_finite_variance_speak_against_a_stable_law(tmp_path, capsys):
    path = saved(tmp_path, np.random.default_rng(2).laplace(size=3000), frequency="B")
    assert main(["fit", path, *QUICK]) == 0
    printed = capsys.readouterr().out
    assert "The data speak against a stable law" in printed
    assert "much better than the normal and much worse than Student's t" in printed


def test_ties_are_reported(tmp_path, capsys):
    assert main(["fit", saved(tmp_path, CHANGES.round(2)), *NO_TESTS]) == 0
    assert "unbounded" in capsys.readouterr().err


def test_the_page_stands_alone_and_keeps_names_as_text(tmp_path, capsys):
    name = "<img src=x> $a^$"
    result = fitted(capsys, saved(tmp_path, CHANGES, name), *QUICK, "--out", str(tmp_path / "out"))
    tags, text, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.handle_data = text.append
    parser.feed((tmp_path / "out" / "fit.html").read_text(encoding="utf-8"))
    assert tags.count("svg") == 4
    assert not {"img", "script"} & set(tags)
    assert f"Values of {name}" in text
    assert result["verdict"][0] in text
    assert json.loads((tmp_path / "out" / "fit.json").read_text()) == result


def test_charts_of_other_shock_laws():
    charts = fit_charts(CHANGES[:30].round(2), charted_laws(shocks.StudentT(df=3, scale=0.02)), "x")
    assert [label for label, _ in charts["density"].legend] == ["Data", "Student t", "Normal"]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("a,b\n1.5,2.5\n3.5,4.5\n", [], "several numeric columns"),
        ("x\n1.5\n2.5\n", [], "column 'x': too few values"),
        ("x\n" + "1.5\n" * 30, [], "constant"),
        ("x\n1.5\n-2\n", ["--transform", "log-ratio"], "row 3, column 'x': '-2' is not positive"),
        ("date,x\n01/02/2020,1.5\n01/03/2020,2\n", [], "--date-order"),
        (column([*range(50, 70), 0, *range(70, 99)]), [], "row 22, column 'x': the values look"),
        (column(np.sort(np.exp(CHANGES))), [], "--transform none for a sorted sample"),
        ("x\n1.5\n2.5\n", ["--fixed", "beta"], "NAME=VALUE"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_gives_one_message_and_status_2(tmp_path, capsys, text, arguments, message):
    (tmp_path / "data.csv").write_text(text)
    assert main(["fit", str(tmp_path / "data.csv"), *arguments]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert message in err


def test_a_bundled_data_set_gives_kleins_estimate(capsys):
    result = fitted(capsys, "treasury-30y", "--method", "fama-roll", *NO_TESTS)
    # Klein's 1.580 is for effective yields; these are bond-equivalent.
    assert (result["n"], result["alpha"]) == (167, pytest.approx(1.58, abs=0.01))


def test_the_report_can_name_every_estimator():
    assert set(get_args(FitMethod)) == set(wording._METHODS) >= {"chi-square", "paulson"}
