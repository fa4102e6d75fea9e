"""``stochalm fit --compare``, its warnings and units, and the same from Python."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stochalm as alm
from stochalm._cli import main

NO_TESTS = ("--replications", "0")
MONTHS = pd.date_range("1980", periods=480, freq="MS", name="date")
CALM = np.random.default_rng(1).normal(0.006, 0.04, 480)
# Volatility that switches every five years.
CLUSTERED = CALM * np.tile(np.repeat([0.5, 1.7], 60), 4)


def saved(folder, values, dates=MONTHS):
    series = pd.Series(values, name="x")
    if dates is not None:
        series.index = dates[: len(values)]
    series[:: 1 if dates is None else -1].to_csv(folder / "data.csv", index=dates is not None)
    return folder / "data.csv"


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as out:
        assert main(["fit", *map(str, arguments), *NO_TESTS]) == 0
    return out.getvalue()


def fitted(*arguments):
    return json.loads(printed(*arguments, "--json"))


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    path = saved(folder, 100 * np.expm1(CLUSTERED))
    text = printed(path, "--transform", "percent-returns", "--compare", "--out", folder)
    page = (folder / "fit.html").read_text(encoding="utf-8")
    return text, json.loads((folder / "fit.json").read_text()), page


def test_models_are_ranked_by_the_likelihood_of_the_log_returns(compared):
    models = compared[1]["models"]
    keys = ["process", "shocks", "log_likelihood", "parameters", "aic", "converged"]
    assert [list(model) for model in models] == [keys] * 16
    assert models[0]["process"] == "regimes"
    assert [model["aic"] for model in models] == sorted(model["aic"] for model in models)
    normal = models[-1]
    exact = stats.norm.logpdf(CLUSTERED, CLUSTERED.mean(), CLUSTERED.std()).sum()
    assert (normal["shocks"], normal["parameters"]) == ("normal", 2)
    assert normal["log_likelihood"] == pytest.approx(exact, abs=0.01)


def test_tails_are_simple_returns(compared):
    tails = [
        tail
        for tail in compared[1]["comparison"]["tails"]
        if (tail["process"], tail["shocks"]) == ("independent", "normal")
    ]
    assert {tail["years"] for tail in tails} == {1, 10}
    for tail in tails:
        months = 12 * tail["years"]
        law = stats.norm(months * CLUSTERED.mean(), months**0.5 * CLUSTERED.std())
        exact = np.expm1(law.ppf(tail["probability"]))
        assert abs(tail["value"] - exact) < tail["high"] - tail["low"]


def test_the_terminal_and_the_page_lead_with_the_verdict(compared):
    text, result, page = compared
    verdict = result["comparison"]["verdict"]
    assert verdict.startswith("Changing volatility explains these data better than a stable law")
    assert text.index(verdict) < text.index("Models, best first") < text.index("10y 2.5%")
    assert page.index(verdict) < page.index("A bad 10 years") < page.index("calm_volatility")
    assert page.count("</span>Student t</li>") >= 4


def test_a_years_quantiles_say_whether_they_are_logs(tmp_path):
    logs = stats.norm(12 * CALM.mean(), 12**0.5 * CALM.std()).ppf([0.005, 0.05, 0.5, 0.95, 0.995])
    result = fitted(saved(tmp_path, np.expm1(CALM)), "--transform", "returns")
    year = result["annual_quantiles"]
    assert (result["in_logs"], year["in_logs"], year["of"]) == (True, False, "change")
    assert year["normal"] == pytest.approx(np.expm1(logs))
    assert "models" not in result
    text = printed(saved(tmp_path, CALM, None), "--periods-per-year", 12)
    assert f"{logs[0]:.4f} ({np.expm1(logs[0]):.1%})" in text
    assert "if the values are log returns" in text


def test_a_few_prices_are_not_added_up_to_a_year(tmp_path):
    result = fitted(saved(tmp_path, 100 + 10 * CALM[:16]))
    assert result["annual"] is None
    assert any("all of one size" in text for text in result["warnings"])


@pytest.mark.parametrize("call", [alm.fit_series, alm.compare_fits])
def test_a_year_that_the_dates_contradict_is_refused(call):
    with pytest.raises(ValueError, match="12 values a year, not 1"):
        call(pd.Series(CALM, MONTHS), periods_per_year=1)


def test_a_comparison_keeps_the_readers_notes():
    prices = pd.Series(np.exp(CALM.cumsum()), MONTHS).drop(MONTHS[100:140])
    found = alm.compare_fits(
        prices, transform="log-ratio", processes=["independent"], shocks=["normal"]
    )
    assert any("across a gap" in note for note in found.notes)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_values_whose_variance_would_overflow_are_refused(unit):
    with pytest.raises(ValueError, match="rescale them"):
        alm.compare_fits(unit * CALM)


def test_averages_get_a_warning_and_month_ends_do_not(tmp_path):
    days = np.random.default_rng(0).normal(size=(480, 21)).cumsum().reshape(480, 21)
    averages = fitted(saved(tmp_path, days.mean(axis=1)), "--transform", "diff")
    assert any("may be period averages" in text for text in averages["warnings"])
    ends = fitted(saved(tmp_path, days[:, -1]), "--transform", "diff")
    assert not any("averages" in text for text in ends["warnings"])


def test_the_observation_that_carries_alpha_is_named(tmp_path):
    uk = fitted("uk-dezoete", "--column", "yield", "--transform", "log-ratio")
    assert "without the change from 1974 to 1975" in uk["warnings"][-1]
    normal = np.random.default_rng(0).permutation(stats.norm.ppf(np.arange(0.5, 60) / 60, 0, 0.04))
    values = np.where(np.arange(60) == 9, -0.3, normal)
    assert "value in row 11," in fitted(saved(tmp_path, values, None))["warnings"][-1]
    # The file is newest first, under one row of headers.
    assert "value for 1980-10 (row 52)" in fitted(saved(tmp_path, values))["warnings"][-1]
    assert not any("carries" in text for text in fitted(saved(tmp_path, normal))["warnings"])


def test_python_gets_the_commands_verdict_and_warnings(capsys):
    assert main(["fit", "treasury-30y", "--replications", "19", "--json"]) == 0
    command = json.loads(capsys.readouterr().out)
    with pytest.warns(alm.ReliabilityWarning, match="period averages"):
        found = alm.fit_series(alm.datasets.load("treasury-30y"), replications=19)
    assert list(found.verdict) == command["verdict"] != []
    assert found.verdict[0] in str(found)
    assert "Kolmogorov-Smirnov" in found._repr_html_()
    legend = found.plot(Figure().add_subplot(), kind="qq").get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["Stable", "Student t", "Normal"]


@pytest.mark.filterwarnings("ignore:the scenarios' log returns will centre")
def test_comparisons_and_estimations_show_in_a_notebook():
    found = alm.compare_fits(CLUSTERED, processes=["independent", "garch"], shocks=["normal"])
    assert "GARCH, normal" in found._repr_html_()
    axes = Figure().add_subplot()
    assert found.plot(axes) is axes
    best, other = found.models
    assert [bar.get_width() for bar in axes.patches] == [0, pytest.approx(other.aic - best.aic)]
    estimation = alm.models.EquityIndex.fit(CLUSTERED, process="garch", shocks="normal").estimation
    assert "omega" in estimation._repr_html_()
    shocks = estimation.plot(Figure().add_subplot(), kind="qq").lines[1].get_ydata()
    assert 2 < shocks.max() < 8  # in standard deviations, not in returns
    with pytest.raises(ValueError, match="kind must be one of"):
        estimation.plot(kind="pie")


def test_a_plain_fit_imports_no_models_scipy_or_pandas():
    program = (
        "import sys; from stochalm._cli import main;"
        "assert main(['fit', 'treasury-30y', '--replications', '19']) == 0;"
        "assert not {'stochalm.models', 'scipy', 'pandas', 'matplotlib'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
