import io
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm import models, products
from stochalm._studies.files.loading import load_model, load_study

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(alm.__file__).parents[1])}
A = '[models.A]\npreset = "A"\n'


def results(done):
    assert done.status == 0, done.err
    return json.loads(done.out)["results"]


def test_guarantees_agree_with_an_independent_implementation(stochalm):
    found = results(stochalm("run", "guarantees", "--scenarios", "3e4", "--json"))
    assert list(found) == ["M", "A", "fitted"]
    names = ["claim_frequency", "mean_claim", *(f"reserve_{p}" for p in (0.001, 0.005, 0.01, 0.05))]
    independent = {
        "M": [0.165, 0.0109, 0.098, 0.055, 0.038, 0.0103],
        "A": [0.135, 0.0242, 0.289, 0.133, 0.082, 0.0137],
    }
    for model, figures in independent.items():
        for name, figure in zip(names, figures, strict=True):
            value, low, high = found[model][name].values()
            assert low < value < high
            assert abs(value - figure) < high - low


def test_annuity_agrees_with_an_independent_implementation(stochalm):
    found = results(stochalm("run", "annuity", "--scenarios", 4000, "--json"))
    for model, ruin, median in (("lognormal", 0.070, 2.07e6), ("stable", 0.227, 1.60e6)):
        assert found[model]["ruin_probability"]["value"] == pytest.approx(ruin, abs=0.02)
        assert found[model]["surplus_0.5"]["value"] == pytest.approx(median, rel=0.05)
        assert found[model].keys() >= {"surplus_0.01", "required_assets_0.01"}


def test_the_recorded_command_repeats_a_run_on_any_number_of_workers(stochalm, study):
    first = stochalm("run", study(A), "--scenarios", 9000, "--seed", 0, "--workers", 1, "--json")
    again = stochalm(*shlex.split(json.loads(first.out)["command"])[1:], "--workers", 3, "--json")
    assert again.out == first.out
    other = stochalm("run", study(A), "--scenarios", 9000, "--seed", 5, "--json")
    assert results(other) != results(first)


def test_a_scheduler_does_the_work_and_changes_no_figure(stochalm, study):
    distributed = pytest.importorskip("distributed")
    arguments = ["run", study(A + '[[sweep]]\nmodel = "A"\nvary.tax = [0.1]'), "--json"]
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", silence_logs=100, **loopback
    ) as cluster:
        remote = stochalm(*arguments, "--scheduler", cluster.scheduler_address)
        assert cluster.workers[0].state.executed_count >= 2
    assert remote.out == stochalm(*arguments).out


def test_the_table_shows_the_figures_and_warnings_go_to_standard_error(stochalm):
    done = stochalm("run", "guarantees", "--scenarios", 2000)
    assert done.err.splitlines() == [
        "Warning: M, A, fitted: 2,000 scenarios are too few for a tail probability "
        "of 0.001; use at least 10,000"
    ]
    document = json.loads(stochalm("run", "guarantees", "--scenarios", 2000, "--json").out)
    assert document["warnings"] == [done.err.removeprefix("Warning: ").strip()]
    row = next(line for line in done.out.splitlines() if line.startswith("Claim frequency"))
    for measures in document["results"].values():
        assert "{value:.1%} ({low:.1%} to {high:.1%})".format(**measures["claim_frequency"]) in row


def test_a_narrow_terminal_loses_no_figure(stochalm, monkeypatch):
    wide = stochalm("run", "annuity", "--scenarios", 1000).out
    monkeypatch.setenv("COLUMNS", "56")
    narrow = stochalm("run", "annuity", "--scenarios", 1000).out
    table = narrow[narrow.index("Measure") : narrow.index("Ranges")]
    assert max(map(len, table.splitlines())) <= 56
    wide_words, narrow_words = (set(re.split(r"[\s()─]+", text)) for text in (wide, narrow))
    assert wide_words <= narrow_words


@pytest.fixture
def two_paths():
    """Under a 10-year guarantee of premiums, one path that halves at the end and one flat."""
    index = np.ones((2, 11))
    index[0, 10] = 0.5
    scenarios = alm.Scenarios(range(11), {"total_return_index": index}, ids=["crash", "flat"])
    alm.write_scenarios(scenarios, "paths.csv")
    return "points = [{ term = 10, premium = 1 }]\n" + A


def test_a_scenario_file_replaces_the_models_and_is_used_whole(stochalm, study, two_paths):
    path = study(two_paths + '[[sweep]]\nmodel = "A"\nvary.tax = [0]')
    done = stochalm("run", path, "--scenario-file", "paths.csv", "--json")
    assert list(results(done)) == ["file"]
    assert results(done)["file"]["claim_frequency"]["value"] == 0.5
    assert results(done)["file"]["reserve_0.05"]["value"] == 0.5
    assert "analyses of the study's own models are left out" in done.err
    assert json.loads(done.out)["inputs"][-1]["file"] == "paths.csv"


def test_a_file_beside_generated_models_keeps_its_own_count(study, two_paths):
    path = study(two_paths + '[models.vendor]\nscenario_file = "../paths.csv"')
    with pytest.warns(alm.ReliabilityWarning, match="vendor: 2 scenarios are too few"):
        found = alm.run_study(path, scenarios=300)
    assert {name: len(result) for name, result in found.results.items()} == {"A": 300, "vendor": 2}


@pytest.mark.parametrize(("label", "claim"), [("crash", 5), ("worst", 5), ("flat", 0)])
def test_a_ledger_follows_the_scenario_named(stochalm, study, two_paths, label, claim):
    arguments = ["run", study(two_paths), "--scenario-file", "paths.csv", "--ledger", label]
    table = pd.read_csv(io.StringIO(stochalm(*arguments, "--csv").out))
    assert list(table.year) == list(range(1, 11))
    assert list(table.claims) == [0] * 9 + [claim]
    assert f"Scenario {table.scenario[0]} under file" in stochalm(*arguments).out


def test_the_worst_annuity_ledger_ends_at_the_lowest_surplus(stochalm):
    done = stochalm("run", "annuity", "--scenarios", 2000, "--ledger", "worst", "--json")
    lowest = alm.run_study("annuity", scenarios=2000).results["stable"].outcomes["surplus"]
    ledger = json.loads(done.out)["ledgers"][1]
    assert ledger["scenario"] == str(lowest.argmin())
    assert ledger["columns"]["surplus"][-1] == pytest.approx(lowest.min())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run guarantes", "did you mean 'guarantees'?"),
        ("run missing.toml", "there is no file missing.toml"),
        ("run guarantees --scenarios 0", "--scenarios must be a whole number from 1, not 0\n"),
        ("run guarantees --scenarios 1e13", "GB of memory"),
        ("run guarantees --seed -1", "seed must be"),
        ("run guarantees --workers 0", "workers must be"),
        ("run guarantees --scenarios 1e7 --ledger 1e9", "from 0 to 9999999, or worst"),
        ("run guarantees --csv", "--ledger"),
        ("run guarantees --academy wealth", "--scenario-file"),
        ("run guarantees --scenario-file none.csv", "there is no file none.csv"),
        ("run guarantees --scenarios 1e7 --out taken/report", "taken is a file"),
        ("run guarantees --sede 1", "--seed"),
        ("init anuity", "did you mean 'annuity'?"),
        ("init annuity --out taken", "already exists"),
        ("list vasicec", "did you mean 'vasicek'?"),
    ],
)
def test_bad_input_is_one_message_and_status_2(stochalm, arguments, message):
    Path("taken").write_text("mine")
    done = stochalm(*arguments.split())
    assert (done.status, done.out, done.err.count("Error: ")) == (2, "", 1)
    assert message in done.err
    assert Path("taken").read_text() == "mine"


def test_a_missing_extra_is_named_before_the_run(stochalm, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    done = stochalm("run", "guarantees", "--out", "report")
    assert (done.status, done.out) == (2, "")
    assert "stablecore[report]" in done.err


def test_init_writes_a_copy_that_runs_alike(stochalm):
    assert "guarantees.toml" in stochalm("init", "guarantees").out
    own, bundled = (
        results(stochalm("run", name, "--scenarios", 300, "--json"))
        for name in ("guarantees.toml", "guarantees")
    )
    assert own == bundled


def test_list_names_everything_bundled(stochalm):
    first_words = {line.partition(" ")[0] for line in stochalm("list").out.splitlines()}
    bundled = {"guarantees", "annuity", *models.EXAMPLES, *products.KINDS}
    assert first_words >= bundled | alm.datasets.catalogue().keys()
    assert "Finkelstein (1997)" in stochalm("list", "uk-hybrid").out


@pytest.mark.parametrize("name", models.EXAMPLES)
def test_the_parameters_that_list_shows_are_a_model_file(stochalm, name):
    Path("model.toml").write_text(stochalm("list", name).out)
    assert load_model("model.toml").model_dump() == load_model(name).model_dump()


def test_version(stochalm):
    assert stochalm("--version").out == f"stochalm {alm.__version__}\n"


def test_a_plain_run_imports_nothing_heavy():
    script = (
        "import sys; from stochalm._cli import main; main('run guarantees --scenarios 99'.split());"
        "print(*{'pandas', 'scipy', 'matplotlib', 'jinja2', 'pyarrow'} & set(sys.modules), end='.')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=ENVIRONMENT)
    assert done.stdout.splitlines()[-1] == b"."


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_run_without_a_traceback():
    script = (
        "import signal, sys; from stochalm._cli import main; print(flush=True);"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "sys.argv[1:] = 'run annuity --scenarios 5e6 --workers 2 --out report'.split();"
        "sys.exit(main())"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], env=ENVIRONMENT, **pipes) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "Interrupted.\n")
    assert process.returncode == 130
    assert not Path("report").exists()


def test_a_scenario_file_takes_the_reading_options_that_refusals_name(stochalm, tmp_path):
    rows = "".join(f"1\t{year}\t1,{year:03}\n" for year in range(31))
    (tmp_path / "own.tsv").write_text("scenario\ttime\ttotal_return_index\n" + rows)
    arguments = ("run", "guarantees", "--scenario-file", "own.tsv", "--json")
    assert "--decimal" in stochalm(*arguments).err
    document = json.loads(stochalm(*arguments, "--decimal", ",").out)
    assert "--scenario-file own.tsv --decimal , " in document["command"]
    found = document["results"]["file"]["annualised_return_0.5"]["value"]
    assert found == pytest.approx(1.03 ** (1 / 30) - 1)
    assert stochalm("run", "guarantees", "--sheet", "a").status == 2


def test_a_confidence_level_in_place_of_a_chance_of_ruin_is_pointed_out(stochalm, study):
    head = 'format = 1\nscenarios = 4000\nmeasures = ["reserve_0.995", "claim_ratio_0.995"]\n'
    text = '[product]\nkind = "maturity-guarantee"\n[models.m]\npreset = "M"'
    (warning,) = json.loads(stochalm("run", study(text, head), "--json").out)["warnings"]
    assert "for 99.5% confidence, ask for 0.005" in warning


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("alpha = 1.5", "'dividend_shock.alpha' or 'yield_shock.alpha'"),
        ('scenario_file = "a.csv"', "either 'scenario_file' or 'preset'"),
    ],
)
def test_a_key_in_the_wrong_place_is_explained(stochalm, study, keys, message):
    assert message in stochalm("run", study(f'[models.m]\npreset = "A"\n{keys}')).err


def test_the_commands_shown_for_a_name_that_starts_with_a_dash_run(stochalm):
    assert "run ./-own.toml --out" in stochalm("init", "guarantees", "--out=-own.toml").out
    first = stochalm("run", "--scenarios", 200, "--json", "--", "-own.toml")
    again = stochalm(*shlex.split(json.loads(first.out)["command"])[1:], "--json")
    assert results(again) == results(first)


def test_init_copies_the_book_of_a_study_and_overwrites_no_other(stochalm, study, monkeypatch):
    bundled = study('points = "book.csv"\n' + A)
    bundled.with_name("book.csv").write_text("term,premium\n5,100\n")
    bundled.with_name("unrelated.csv").touch()
    monkeypatch.setattr("stochalm._cli.init.bundled_studies", lambda: {"own": bundled})
    assert "own.toml, with book.csv beside it" in stochalm("init", "own").out
    assert stochalm("init", "own", "--out", "second.toml").status == 0
    assert load_study("second.toml").product == load_study(bundled).product
    Path("book.csv").write_text("mine")
    assert "has that name" in stochalm("init", "own", "--out", "third.toml").err
    assert Path("book.csv").read_text() == "mine"
    assert sorted(os.listdir()) == ["book.csv", "job", "own.toml", "second.toml"]


def test_a_fit_shows_a_years_quantiles_as_changes_and_not_in_logs(stochalm):
    changes = np.random.default_rng(1).normal(0, 0.3, 60)
    rows = [f"{1950 + n},{level}" for n, level in enumerate(100 * np.exp(changes.cumsum()))]
    Path("index.csv").write_text("\n".join(["year,price", *rows]))
    printed = stochalm("fit", "index.csv", "--replications", 0).out
    row = next(line for line in printed.splitlines() if line.startswith("Normal"))
    fall = np.expm1(changes[1:].mean() - 2.576 * changes[1:].std())
    assert float(row.split()[1].removesuffix("%")) == pytest.approx(100 * fall, abs=0.5)


@pytest.mark.parametrize("command", [("run", "guarantees"), ("fit", "treasury-30y")])
@pytest.mark.parametrize("name", ["x.xlsx", "out/Results.CSV", "report.html"])
def test_out_takes_a_folder_and_not_the_name_of_a_file(stochalm, tmp_path, command, name):
    done = stochalm(*command, "--out", name)
    assert done.status != 0
    assert "--out takes a folder" in done.err
    assert not list(tmp_path.iterdir())


def test_a_folder_may_have_a_dot_in_its_name(stochalm, study, tmp_path):
    path = study('[models.m]\nkind = "mgwp"\n')
    (tmp_path / "old.xlsx").mkdir()
    for name in ("old.xlsx", "run.v2"):
        assert stochalm("run", path, "--out", name).status == 0
        assert (tmp_path / name / "results.json").exists()
