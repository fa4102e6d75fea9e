"""The guarantee study from the command line, start-up included, and a large book of policies."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import stochalm as alm
from benchmarks.timing import Comparison, seconds

_MILLION = 1_000_000
# The peer works in equal batches, so its time is a line through two shorter runs.
_PEER_SCENARIOS = 200_000


def _python(cache: str, *arguments: object) -> None:
    """Run a module with its bytecode cached, as it is in an installed package."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", *map(str, arguments)]
    subprocess.run(command, env=environment, check=True, capture_output=True)


def _study(cache: str, scenarios: int, workers: int) -> float:
    options = ("--scenarios", scenarios, "--workers", workers, "--json")
    call = partial(_python, cache, "stochalm", "run", "guarantees", *options)
    return seconds(call, repeats=1)


def _engine(workers: int) -> float:
    case = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
    call = partial(alm.run, *case, scenarios=_MILLION, workers=workers, progress=False)
    return seconds(call, repeats=1)


def _by_workers(timed: Callable[[int], float]) -> tuple[float, float]:
    """Median times on one thread and on two, taken in turn so that drift affects both alike."""
    one, two = np.median([(timed(1), timed(2)) for _ in range(5)], axis=0)
    return float(one), float(two)


def _peer(cache: str, scenarios: int) -> float:
    return seconds(partial(_python, cache, "benchmarks.plain_guarantees", scenarios), repeats=1)


def _book(points: int) -> float:
    rng = np.random.default_rng(1)
    book = alm.MaturityGuarantee(
        points=tuple(
            alm.ModelPoint(term=term, premium=1, fund=10 * share, charge=0.02 * share, lapse=0.05)
            for term, share in zip(rng.integers(1, 31, points), rng.random(points), strict=True)
        )
    )
    call = partial(alm.run, alm.MGWP.preset("A"), book, scenarios=10_000, workers=1, progress=False)
    return seconds(call, repeats=1)


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as cache:
        _study(cache, 10_000, 1)
        _peer(cache, 10_000)
        short, long = _peer(cache, 10_000), _peer(cache, _PEER_SCENARIOS)
        peer = short + (long - short) * (_MILLION - 10_000) / (_PEER_SCENARIOS - 10_000)
        one, two = _by_workers(partial(_study, cache, _MILLION))
        name = "Guarantee study, a million scenarios"
        yield Comparison(name, one, "NumPy with scipy's sampler, extrapolated", peer, 8)
        yield Comparison(f"{name}, two threads", two, "one thread", one, 1.6)
        ten = _study(cache, 10 * _MILLION, 2)
        yield Comparison("Guarantee study, 10 million", ten, "11 runs of a million", 11 * two, 1)
    one, two = _by_workers(_engine)
    yield Comparison(
        "Model A, a million scenarios, no start-up, two threads", two, "one thread", one, 1.6
    )
    yield Comparison(
        "10,000 model points by 10,000 scenarios, each with its own charge",
        _book(10_000),
        "10 books of 1,000 points",
        10 * _book(1000),
    )
