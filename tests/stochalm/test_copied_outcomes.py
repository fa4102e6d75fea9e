"""A copy of a focused run's outcomes is measured with its weights, or refused."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import stochalm as alm
from stochalm._measures import run_outcomes

pytestmark = pytest.mark.filterwarnings("ignore:.*the weighted scenarios are too few")

MODEL, STANDARD = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
NAME = "reserve_0.01"


@pytest.fixture
def result():
    return alm.run(MODEL, STANDARD, scenarios=10_000, seed=1, focus=0.001)


def exceeded(values, weights, p=0.01):
    order = np.argsort(-np.asarray(values))
    shares = np.cumsum(np.asarray(weights)[order]) / len(order)
    return np.asarray(values)[order][np.searchsorted(shares, p)]


def test_a_copy_with_its_weights_gives_the_weighted_figure(result, tmp_path):
    expected = exceeded(result.outcomes[STANDARD.capital], result.weights)
    assert expected == pytest.approx(0.082, abs=0.002)
    alm.write_report({"A": result}, tmp_path)
    frame = result.to_pandas()
    copies = [
        frame,
        frame.sort_values(STANDARD.capital),
        frame.to_dict("list"),
        result.outcomes.copy(),
        result.outcomes | {},
        copy.deepcopy(result.outcomes),
        {**result.outcomes, "weight": result.weights},
        alm.load_results(tmp_path).outcomes["A"],
        pd.read_csv(tmp_path / "outcomes.csv"),
    ]
    for _ in ("known to this process", "read by another"):
        for outcomes in copies:
            figures = [
                STANDARD.measure(outcomes, NAME),
                STANDARD.measures(outcomes)[NAME],
                STANDARD.sample(outcomes, STANDARD.capital).exceeded(0.01),
                alm.Result(MODEL, STANDARD, outcomes).reserve(0.01),
            ]
            assert [each.value for each in figures] == pytest.approx([expected] * 4, rel=0.02)
        run_outcomes._is_focused.clear()
    assert STANDARD.ruin_curve(frame) == result.ruin_curve()
    assert STANDARD.measure(frame[:5000], NAME).value == pytest.approx(expected, rel=0.15)


def test_a_copy_without_its_weights_is_refused(result, tmp_path):
    alm.write_report({"A": result}, tmp_path)
    frame, stored = result.to_pandas(), pickle.dumps(result.outcomes)
    run_outcomes._is_focused.clear()
    for outcomes in [
        dict(pickle.loads(stored)),
        {**result.outcomes},
        {name: values[:3000].copy() for name, values in result.outcomes.items()},
        pd.DataFrame(result.outcomes),
        frame.drop(columns="weight")[5000:],
        alm.load_results(tmp_path).outcomes["A"][[STANDARD.capital]][::-1],
        pd.read_csv(tmp_path / "outcomes.csv").drop(columns="weight"),
    ]:
        with pytest.raises(ValueError, match="lost their weights"):
            STANDARD.measure(outcomes, NAME)
        with pytest.raises(ValueError, match="lost their weights"):
            STANDARD.ruin_curve(outcomes)
        with pytest.raises(ValueError, match="lost their weights"):
            alm.Result(MODEL, STANDARD, outcomes)


def test_rows_chosen_by_their_outcome_are_flagged(result):
    frame = result.to_pandas()
    claims = frame[frame[STANDARD.capital] > 0]
    with pytest.raises(ValueError, match="no fair sample"):
        STANDARD.measure(claims, NAME)
    with pytest.warns(alm.ReliabilityWarning, match="Give all the rows"):
        STANDARD.sample(claims.to_dict("list"), STANDARD.capital)


class Weighing(alm.Product):
    def horizon(self):
        return 1

    def project(self, scenarios):
        growth = scenarios["total_return_index"][:, -1].clip(0.5, 1.5)
        return {"loss": -scenarios["total_return_index"][:, -1], "weight": growth / 1.08}


def test_a_plain_run_may_have_an_outcome_named_weight(tmp_path):
    plain = alm.run(MODEL, Weighing(), scenarios=20_000, seed=1)
    alm.write_report({"A": plain}, tmp_path)
    expected = np.sort(plain.outcomes["loss"])[-201]
    for outcomes in (
        dict(plain.outcomes),
        plain.to_pandas()[::-1],
        alm.load_results(tmp_path).outcomes["A"],
    ):
        assert Weighing().measure(outcomes, NAME).value == expected
        assert Weighing().measure(outcomes, "mean_weight").value == pytest.approx(1, abs=0.2)
