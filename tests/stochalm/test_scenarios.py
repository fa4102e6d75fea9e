import pickle

import numpy as np
import pytest

import stochalm as alm

MONTHS = np.arange(37) / 12


def monthly(time=MONTHS):
    return alm.Scenarios(time, {"x": np.outer([1, 2], np.arange(37))}, ids=["a", "b"])


@pytest.mark.parametrize("time", [MONTHS, MONTHS.round(4), np.cumsum([0] + [1 / 12] * 36)])
def test_monthly_scenarios_give_year_ends(time):
    assert monthly(time).on_grid(2)["x"].tolist() == [[0, 12, 24], [0, 24, 48]]


def test_exact_log_changes_follow_the_grid():
    changes = np.full((1, 36), 100.0)
    scenarios = alm.Scenarios(MONTHS, {"x": np.ones((1, 37))}, log_changes={"x": changes})
    assert scenarios.on_grid(2).log_changes("x").tolist() == [[1200, 1200]]


def test_a_grid_that_is_not_there_is_refused():
    with pytest.raises(ValueError, match="end at 3 years and 4 are needed"):
        monthly().on_grid(4)
    with pytest.raises(ValueError, match=r"no values at time 0\.2 years"):
        monthly().on_grid(1, 5)


def test_the_long_table_has_a_row_for_each_scenario_and_time():
    table = monthly().select([1]).on_grid(1).to_pandas()
    assert table.to_dict("list") == {"scenario": ["b", "b"], "time": [0, 1], "x": [0, 24]}


def test_a_deferred_series_is_computed_once_and_pickles():
    calls = []
    series = {"x": [[1, 2]], "y": lambda: calls.append(1) or np.array([[3, 4]])}
    scenarios = alm.Scenarios([0, 1], series)
    assert not calls
    assert pickle.loads(pickle.dumps(scenarios))["y"].tolist() == scenarios["y"].tolist()
    assert calls == [1]


@pytest.mark.parametrize(
    ("time", "series", "cause"),
    [
        ([1, 2], {"x": [[1, 2]]}, "start at 0"),
        ([0, 1, 1], {"x": [[1, 2, 3]]}, "increase"),
        ([0, 1], {"x": [1, 2]}, "shape"),
        ([0, 1], {"x": [[1, 2]], "y": [[1, 2], [3, 4]]}, "'y' has shape"),
        ([0, 1], {}, "at least one series"),
        ([0, 1], {"time": [[1, 2]]}, "cannot be named"),
    ],
)
def test_malformed_scenarios_are_refused(time, series, cause):
    with pytest.raises(ValueError, match=cause):
        alm.Scenarios(time, series)
