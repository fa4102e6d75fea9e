"""The first scenarios of a run, made or read again."""

from collections.abc import Iterator
from dataclasses import replace

from stochalm._engine import Result
from stochalm._engine.blocks import prepare
from stochalm._engine.origin import made
from stochalm._engine.result import run_facts
from stochalm._scenarios import Scenarios

MOST_SCENARIOS = 16_000


def plain_scenarios(result: Result, most: int = MOST_SCENARIOS) -> Iterator[Scenarios]:
    """Blocks on the product's grid, from the run's seed.

    They are equally likely scenarios even after a focused run, whose own describe the body poorly.
    """
    origin = replace(run_facts(result).origin, proposal=None)
    for block in origin.blocks(min(len(result), most)):
        yield prepare(result.product, made(block)[0])
