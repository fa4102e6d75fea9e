"""A line of ``python -m validation`` either can fail or is not counted as a check."""

import math

import numpy as np
import pytest

from validation.__main__ import report
from validation.check import Check, Figure, pinned


@pytest.mark.parametrize("undecided", [None, 0.3, "no", np.array([True])])
def test_a_check_must_decide(undecided):
    with pytest.raises(TypeError, match="Use a Figure"):
        Check("name", undecided, "detail")


def test_a_numpy_verdict_becomes_a_bool():
    assert Check("name", np.float64(1) < 0, "detail").passed is False


@pytest.mark.parametrize(
    ("ours", "pins", "held"),
    [
        (1.6615001, ["1.661"], True),
        (1.6621, ["1.661"], False),
        (1.6599, ["1.661"], False),
        (math.nan, ["1.661"], False),
        ([2, 1], ["2", "1"], True),
        ([3, 1], ["2", "1"], False),
        ([2, 0], ["2", "1"], False),
    ],
)
def test_a_pin_fails_when_our_figure_moves(ours, pins, held):
    assert pinned("name", ours, pins, paper="printed 9").passed is held


def test_the_report_counts_checks_misses_and_figures_apart(capsys):
    lines = [
        Check("a", True, "agrees"),
        pinned("b", 1.6612, ["1.661"], paper="Klein 1.647"),
        Figure("c", "0.83"),
    ]
    assert report([("suite", lines)]) == 0
    moved = pinned("d", 1.647, ["1.661"], paper="Klein 1.647")
    capsys.readouterr()
    assert report([("suite", [*lines, moved])]) == 1
    assert capsys.readouterr().out.strip().splitlines() == [
        "suite",
        "  ok      a: agrees",
        "  miss    b: ours 1.661; Klein 1.647",
        "  figure  c: 0.83",
        "  FAIL    d: ours 1.647, but pinned at 1.661; Klein 1.647",
        "",
        "validation: 2 passed, 1 failed. Passes that pin our figure where a paper's is missed: 1. "
        "Figures shown and not checked: 1.",
    ]
