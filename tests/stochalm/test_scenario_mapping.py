"""Other generators' scenario files: their mappings, their accounts and the doubts about them."""

import json
import re
import shlex
import tomllib
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm._cli import main
from stochalm._scenarios.files import pieces
from stochalm._scenarios.files.reading import file_account
from stochalm._tables import grid
from stochalm._tables.messages import UnmappedError

SAMPLES = Path(__file__).with_name("scenario_samples")
FORMATS = Path(__file__).parents[1] / "formats"
INDEX = "total_return_index"
GUARANTEE = alm.MaturityGuarantee(points=[alm.ModelPoint(term=2, fund=100, guarantee=130)])
FACTORS = np.exp(np.random.default_rng(3).normal(0.006, 0.045, (4, 24)))
WEALTH = np.insert(FACTORS, 0, 1, axis=1).cumprod(axis=1)


def warns(match):
    return pytest.warns(alm.ReliabilityWarning, match=match)


def claims(file, **options):
    return alm.run(file, GUARANTEE, **options).outcomes["claim_ratio"]


def long_table(first=0, **series):
    count, times = np.shape(next(iter(series.values())))
    keys = {
        "scenario": np.arange(count).repeat(times),
        "time": [*range(first, first + times)] * count,
    }
    return pd.DataFrame(keys | {name: np.ravel(values) for name, values in series.items()})


@pytest.fixture(params=["csv", "parquet", "xlsx"])
def saved(request, tmp_path, monkeypatch):
    """Saves a frame in each format, to be read in pieces that end within scenarios."""
    monkeypatch.setattr(grid, "_CELLS_A_PIECE", 200)
    monkeypatch.setattr(pieces, "_CELLS_A_BATCH", 200)

    def save(frame):
        path = tmp_path / f"scenarios.{request.param}"
        getattr(frame, f"to_{request.param}".replace("xlsx", "excel"))(path, index=False)
        return path

    return save


def assert_rules_read_the_same(file, **options):
    rules = {name: field.rule for name, field in file_account(file).fields.items()}
    once, again = file.read(), alm.ScenarioFile(file.path, columns=rules, **options).read()
    pd.testing.assert_frame_equal(again.to_pandas(), once.to_pandas(), check_like=True)


def test_the_mapping_that_the_warning_spells_out_reads_the_goes_layout():
    with warns("If it counts months.*each step's return") as caught:
        alm.ScenarioFile(SAMPLES / "goes.csv")
    advice = tomllib.loads(re.search(r"columns = \{.*\}", str(caught[0].message))[0])
    file = alm.ScenarioFile(SAMPLES / "goes.csv", **advice)
    assert claims(file) == pytest.approx([0.123, 0], abs=5e-4)
    assert file.read()["rate_10y"][0, :3].tolist() == [0.042, 0.042, 0.0419]
    assert file_account(file).columns["Large Cap Income"] == INDEX
    assert_rules_read_the_same(file)


@pytest.mark.parametrize("start", ["absent", "empty", "given"])
@pytest.mark.parametrize(
    ("unit", "steps", "neutral"),
    [
        ("returns", FACTORS - 1, 0),
        ("percent-returns", 100 * (FACTORS - 1), 0),
        ("log-returns", np.log(FACTORS), 0),
        ("factors", FACTORS, 1),
    ],
)
def test_growth_is_compounded_from_one(saved, unit, steps, neutral, start):
    if start != "absent":
        steps = np.insert(steps, 0, neutral if start == "given" else np.nan, axis=1)
    frame = long_table(int(start == "absent"), SPX=steps).rename(columns={"time": "Proj Month"})
    columns = {"time": "Proj Month", INDEX: {"column": "SPX", "unit": unit}}
    file = alm.ScenarioFile(saved(frame), columns=columns)
    np.testing.assert_allclose(file.read()[INDEX], WEALTH, rtol=1e-12)
    assert file.time.tolist() == [month / 12 for month in range(25)]


@pytest.mark.parametrize(
    ("values", "unit", "message"),
    [
        ([0, 5, -4], "returns", "a return of -400% leaves nothing.*percent-returns"),
        ([0, 5, -99.99], "percent-returns", "column 'x': -99.99 looks like a code"),
        ([0, np.nan, 0.1], "returns", "column 'x': the value is missing"),
        ([0, 0.1, 0.1], "months", "does not suit this field, which takes levels, returns"),
        ([0, 0.1, 0.1], "levels", r'must be positive.* column = "x", unit = "returns"'),
    ],
)
def test_faulty_growth(saved, values, unit, message):
    with pytest.raises(ValueError, match=message):
        alm.ScenarioFile(
            saved(long_table(x=[values])), columns={INDEX: {"column": "x", "unit": unit}}
        )


def test_returns_that_are_random_at_time_zero_are_not_dropped(saved):
    with pytest.raises(ValueError, match="differ between scenarios at time 0"):
        alm.ScenarioFile(saved(long_table(x=FACTORS[:, :3])), columns={"x": {"unit": "factors"}})


def two_sets():
    frame = long_table(**{INDEX: WEALTH, "Rate 1Y (%)": np.full((4, 25), 4.0), "seed": WEALTH})
    frame = frame.rename(columns={"time": "month"})
    return pd.concat([frame.assign(set="stress", month=frame.month * 2), frame.assign(set="base")])


def test_the_account_is_of_the_whole_file(saved):
    options = {"where": {"set": "base"}, "ignore": ["seed"]}
    file = alm.ScenarioFile(saved(two_sets()), **options)
    assert len(claims(file, scenarios=1)) == 1
    account = file_account(file)
    assert (account.rows_read, account.skipped) == (200, {"where: set is 'stress'": 100})
    assert account.columns["seed"] == account.columns["set"] == "unused"
    units = {name: field.unit for name, field in account.fields.items()}
    assert units == {
        "scenario": "",
        "time": "months",
        INDEX: "levels (assumed)",
        "rate_1y": "percent",
    }
    assert account.fields[INDEX].total == pytest.approx(WEALTH.sum())
    np.testing.assert_allclose(file.read()[INDEX], WEALTH, rtol=1e-14)
    assert_rules_read_the_same(file, **options)


def test_expect_is_checked_before_any_scenario_is_given(saved):
    path, options = saved(two_sets()), {"where": {"set": "base"}, "ignore": "rest"}
    file = alm.ScenarioFile(path, expect={"rows": 100, "rate_1y": 4}, **options)
    assert file.names == (INDEX, "rate_1y")
    with pytest.raises(ValueError, match="rows is 100, but expect gives 125"):
        alm.ScenarioFile(path, expect={"rows": 125}, **options)
    with pytest.raises(ValueError, match=r"has no rows; skipped 100 \(where: set is 'stress'\)"):
        alm.ScenarioFile(path, where={"set": "best"})


def test_sets_of_scenarios_are_not_mixed_in_silence(saved):
    frame = long_table(**{INDEX: WEALTH[:, :3]}).assign(economy=["USD"] * 6 + ["EUR"] * 6)
    with warns("'economy' holds 'USD', 'EUR'.* where"):
        alm.ScenarioFile(saved(frame))
    with pytest.raises(ValueError, match=r"time 0 twice.*choose one with where"):
        alm.ScenarioFile(saved(frame.assign(scenario=frame.scenario % 2)))


def test_a_second_table_is_not_skipped_in_silence(tmp_path):
    table = "scenario,time,x\n1,0,1\n1,1,2\n"
    (path := tmp_path / "two.csv").write_text(f"{table}\nStressed\n{table}")
    with warns("first table only.*expect = { rows = 2 }"):
        alm.ScenarioFile(path).read()
    alm.ScenarioFile(path, expect={"rows": 2}).read()


def test_a_missing_field_is_unmapped(saved):
    frame = long_table(x=WEALTH[:, :3]).rename(columns={"scenario": "Run", "time": "Step"})
    with pytest.raises(UnmappedError, match=r'columns = { scenario = "..." }'):
        alm.ScenarioFile(saved(frame))
    options = {"columns": {"scenario": "Run", "time": "Step"}, "steps_per_year": 52}
    assert alm.ScenarioFile(saved(frame), **options).time.tolist() == [0, 1 / 52, 2 / 52]
    with pytest.raises(ValueError, match=r"steps_per_year is 52, but the time runs 0, 0.0577"):
        alm.ScenarioFile(saved(frame.assign(Step=3 * frame.Step)), **options)


@pytest.mark.parametrize("months", [24, 60, 96])
@pytest.mark.parametrize("model", ["us-lognormal", "us-stable", "academy", "hull-white"])
def test_months_that_pass_for_years_are_doubted(tmp_path, model, months):
    paths = alm.simulate(alm.models.example(model), years=months // 12, scenarios=20, seed=1)
    counted = alm.Scenarios(range(months + 1), {name: paths[name] for name in paths.names})
    alm.write_scenarios(counted, path := tmp_path / "out.parquet")
    with warns('columns.time = { column = "time", unit = "months" }'):
        assert file_account(alm.ScenarioFile(path)).fields["time"].unit == "years (assumed)"
    for unit, end in (("months", months / 12), ("years", months)):
        assert alm.ScenarioFile(path, columns={"time": {"unit": unit}}).time[-1] == end


@pytest.mark.parametrize("model", alm.models.EXAMPLES)
def test_yearly_scenarios_of_a_bundled_model_leave_no_doubt(tmp_path, model):
    paths = alm.simulate(alm.models.example(model), years=24, scenarios=30, seed=1)
    for years, count in ((12, 30), (24, 30), (24, 3)):
        alm.write_scenarios(paths.on_grid(years).select(slice(count)), tmp_path / "out.parquet")
        alm.ScenarioFile(tmp_path / "out.parquet").read()


def test_rows_take_a_stated_step():
    with pytest.raises(UnmappedError, match="set steps_per_year"):
        alm.ScenarioFile(SAMPLES / "pyesg.csv")
    with warns("read as a month.* set steps_per_year"):
        bare = alm.ScenarioFile(SAMPLES / "pyesg-bare.csv")
    assert file_account(bare).fields["time"].unit == "months (assumed)"
    assert alm.ScenarioFile(bare.path, steps_per_year=12).time[-1] == 1
    for name in ("pyesg.csv", "pyesg-bare.csv"):
        file = alm.ScenarioFile(SAMPLES / name, steps_per_year=1, expect={"rows": 3})
        assert file.time.tolist() == list(range(13))
        assert claims(file) == pytest.approx([1 - 93.84 / 130, 0, 0])
        assert_rules_read_the_same(file)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("{}", {"steps_per_year": 12}),
        ("t={}", {"columns": {"time": {"unit": "months"}}}),
        ("Month {}", {}),
    ],
)
@pytest.mark.parametrize("labels", [None, [5, 7, 9, 2], list("abcd")])
def test_rows_under_a_header_of_steps(saved, header, options, labels):
    frame = pd.DataFrame(WEALTH, columns=map(header.format, range(25)))
    if labels:
        frame.insert(0, "Trial", labels)
        options = options | {"where": {"scenario": labels[1:]}}
    read = alm.ScenarioFile(saved(frame), academy="wealth", **options).read()
    np.testing.assert_allclose(read[INDEX], WEALTH[bool(labels) :], rtol=1e-14)
    assert read.time[-1] == 2
    assert not labels or read.ids.tolist() == labels[1:]


def test_the_labels_of_rows(tmp_path):
    np.savetxt(path := tmp_path / "rows.csv", np.insert(WEALTH, 0, range(1, 5), 1), delimiter=",")
    assert alm.ScenarioFile(path, academy="wealth").read().ids.tolist() == [1, 2, 3, 4]
    pd.DataFrame(WEALTH, index=[1, 2, 1, 2]).rename_axis("scenario").to_csv(path)
    with pytest.raises(ValueError, match="holds scenario '1' more than once"):
        alm.ScenarioFile(path, academy="wealth", steps_per_year=12).read()


def test_a_product_that_lacks_its_series_names_the_mapping(saved):
    with pytest.raises(ValueError, match="have only equity; columns"):
        claims(alm.ScenarioFile(saved(long_table(equity=WEALTH[:, :3]))))


def test_rows_take_the_unit_of_their_series(tmp_path):
    np.savetxt(path := tmp_path / "rows.csv", 100 * (FACTORS - 1), delimiter=",")
    file = alm.ScenarioFile(path, columns={INDEX: {"unit": "percent-returns"}})
    np.testing.assert_allclose(file.read()[INDEX], WEALTH, rtol=1e-12)
    assert_rules_read_the_same(file)
    path.write_text("4,5,6\n4,3,2\n")
    with pytest.raises(UnmappedError, match=r'columns.rate_1y = { unit = "percent" }'):
        alm.ScenarioFile(path, academy="rate_1y")
    read = alm.ScenarioFile(
        path, academy="rate_1y", columns={"rate_1y": {"unit": "percent"}}
    ).read()
    assert read["rate_1y"].tolist() == [[0.04, 0.05, 0.06], [0.04, 0.03, 0.02]]


def test_a_change_of_base_is_doubted(saved):
    with warns("leaps from 1 to 92 at time 1") as caught:
        alm.ScenarioFile(SAMPLES / "rebased-scenarios.csv")
    mend, confirm = map(
        tomllib.loads, re.findall(r"columns\.\w+ = \{[^;]*\}", str(caught[0].message))
    )
    mended = alm.ScenarioFile(SAMPLES / "rebased-scenarios.csv", **mend)
    assert claims(mended) == pytest.approx([50 / 130, 40 / 130])
    assert claims(alm.ScenarioFile(mended.path, **confirm)).tolist() == [0, 0]
    with warns("US leaps from .* at time 5"):
        alm.ScenarioFile(saved(long_table(US=WEALTH[:, :8] * np.where(np.arange(8) < 5, 1000, 1))))


def test_a_dividend_yield_in_percent_stops_no_run():
    with warns('unit = "percent"'):
        file = alm.ScenarioFile(FORMATS / "scenarios-1-with-dividend-yield.csv")
    assert claims(file) == pytest.approx([50 / 130, 40 / 130])
    assert file.read()["dividend_yield"][0].tolist() == [3.1, 3.4, 3.9]
    mapped = alm.ScenarioFile(file.path, columns={"dividend_yield": {"unit": "percent"}})
    assert mapped.read()["dividend_yield"][0] == pytest.approx([0.031, 0.034, 0.039])


def test_a_rate_in_percent_is_refused_only_when_it_is_read(tmp_path):
    frame = long_table(**{INDEX: [[1, 0.9, 0.8]], "rate_1y": [[5, 4, 3]]})
    frame.to_csv(path := tmp_path / "out.csv", index=False)
    file = alm.ScenarioFile(path)
    assert claims(file) == pytest.approx([50 / 130])
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert claims(file, executor=executor) == pytest.approx([50 / 130])
    with pytest.raises(ValueError, match=r"rate_1y starts at 5.* columns\.rate_1y"):
        next(file.blocks(1))["rate_1y"]


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_file_cannot_show_that_a_mean_is_finite(tmp_path, in_memory):
    paths = alm.simulate(alm.models.example("us-lognormal"), years=10, scenarios=2000, seed=1)
    alm.write_scenarios(paths, path := tmp_path / "out.parquet")

    def run(ratchet, **options):
        book = {"age": 60, "term": 10, "fund": 100, "maturity_guarantee": 100, "ratchet": ratchet}
        file = alm.ScenarioFile(path, **options)
        product = alm.VariableAnnuity.from_table(book, mortality=0.01)
        return alm.run(file.read() if in_memory else file, product)

    result = run(True)
    with warns("a file of scenarios cannot show .* is finite.* finite_mean"):
        doubted = result.measure("cte_70")
    result.measure("reserve_0.05")
    run(False).measure("cte_70")
    assert run(True, finite_mean=True).measure("cte_70") == doubted


def test_studies_and_commands_take_the_settings(tmp_path, capsys):
    path, study = str(SAMPLES / "pyesg.csv"), tmp_path / "study.toml"
    head = """format = 1
measures = ["claim_frequency"]
product = { kind = "maturity-guarantee", points = [{ term = 2, fund = 100, guarantee = 130 }] }
"""
    settings = "steps_per_year = 1\nfinite_mean = true"
    study.write_text(f"{head}[models.file]\nscenario_file = '{path}'\n{settings}")
    for flags in ([], ["--scenario-file", path, "--steps-per-year", "1", "--finite-mean"]):
        assert main(["run", str(study), *flags]) == 0
        assert "33" in capsys.readouterr().out  # One of the three scenarios has a claim.
    assert main(["check", path, "--steps-per-year", "1"]) == 0
    assert "3 scenarios of 12 years" in capsys.readouterr().out
    assert main(["inspect", path, "--as", "scenarios", "--steps-per-year", "1"]) == 0
    assert "0 to 12" in capsys.readouterr().out
    for command in (["run", str(study)], ["check", "A"], ["inspect", path, "--as", "history"]):
        assert main([*command, "--steps-per-year", "1"]) != 0
        assert "--steps-per-year" in capsys.readouterr().err


def test_a_mapping_on_the_command_line_is_in_the_recorded_command(tmp_path, capsys):
    path, study = tmp_path / "sets.csv", tmp_path / "study.toml"
    two_sets().rename(columns={INDEX: "S&P 500"}).to_csv(path, index=False)
    product = 'kind = "maturity-guarantee"\npoints = [{ term = 2, fund = 100, guarantee = 130 }]'
    study.write_text(f'format = 1\n[product]\n{product}\n[models.A]\npreset = "A"')
    flags = ["--columns", f'{INDEX} = "S&P 500"', "--where", "set=base", "--ignore", "seed"]
    flags += ["--expect", "{ rows = 100 }"]
    assert main(["run", str(study), "--scenario-file", str(path), *flags, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert first["inputs"][-1]["rows_used"] == 100
    assert main([*shlex.split(first["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["inputs"] == first["inputs"]
    assert main(["check", str(path), *flags]) == 0
    assert "4 scenarios of 2 years" in capsys.readouterr().out
    assert main(["check", str(path), "--columns", "time = months"]) != 0
    assert "--columns takes a table" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("total_return_index\n1,0,1\n1,1,0.8\nMean,0,1\nMean,1,0.8\n", "'Mean' is read as a"),
        ("total_return_index,weight\n1,0,1,0.9\n1,1,0.8,0.9\n", "equally likely"),
    ],
)
def test_summaries_and_weights_are_not_passed_over_in_silence(tmp_path, text, doubt):
    (path := tmp_path / "s.csv").write_text(f"scenario,time,{text}")
    with pytest.warns(alm.ReliabilityWarning, match=doubt):
        alm.ScenarioFile(path).read()
