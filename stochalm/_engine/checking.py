"""What can be refused before a run starts."""

from numbers import Real

import numpy as np

from stochalm._engine import blocks
from stochalm._engine.executors import worker_count
from stochalm._engine.memory import available_memory, require_memory
from stochalm._engine.origin import Origin
from stochalm._measures.run_outcomes import WEIGHT
from stochalm._scenarios import ScenarioSource
from stochalm._scenarios.state import Past
from stochalm.models import Model
from stochalm.products import Product
from stochalm.shocks._streams import BLOCK_SIZE, Streams

RAREST_FOCUS = 1e-9
# Measuring an outcome takes a sorted copy of it and a little more, and weights take far more.
_WORKING_COLUMNS, _WEIGHTED_WORKING_COLUMNS = 2, 12
# A block in progress holds about this many copies of its draws, and of each series that is read.
_COPIES_OF_DRAWS, _COPIES_OF_SERIES = 2, 4


def check_arguments(model: object, product: object) -> None:
    if not isinstance(product, Product):
        raise TypeError(f"product must be a Product, not {type(product).__name__}")
    if not isinstance(model, Model | ScenarioSource):
        raise TypeError(f"model must be a Model or scenarios, not {type(model).__name__}")


def check_focus(model: Model | ScenarioSource, focus: float | None) -> float | None:
    """The ruin probability at which a run of this model can be aimed."""
    if focus is None:
        return None
    if not isinstance(focus, Real) or not RAREST_FOCUS <= focus < 0.5:
        meant = isinstance(focus, Real) and 0.5 < focus < 1
        raise ValueError(
            f"focus must be a ruin probability from {RAREST_FOCUS:g} to below 0.5, not {focus!r}"
            + (f"; for {100 * focus:g}% confidence, give {1 - focus:.10g}" if meant else "")
        )
    if not isinstance(model, Model):
        raise ValueError(
            "focus needs a model to draw from: the scenarios of a scenario file, or those in "
            "memory, are already drawn"
        )
    if model.scenario_count():
        raise ValueError("focus needs a random model, and this one is a fixed list of paths")
    return float(focus)


def check_run(
    model: Model,
    product: Product,
    scenarios: int,
    *,
    results: int = 1,
    workers: int | None = None,
    focus: float | None = None,
    past: Past | None = None,
) -> int:
    """Try one scenario, and see that this many results fit in memory.

    Returns the threads to use, which by default are as many as fit.
    """
    years, one = blocks.checked_years(product.horizon(), "the product's horizon"), Streams(0, 0, 1)
    threads = worker_count(workers)
    names = list(blocks.project_outcomes(product, Origin(model, product, 0, past=past).scenario(0)))
    if focus is not None and WEIGHT in names:
        raise ValueError(f"a focused run has its own {WEIGHT!r}, so no outcome can be named so")
    count = blocks.scenario_count(model, scenarios, scenarios)
    # A thread for each block at most, and one more so that even a short run's pilot is shared.
    threads = min(threads, -(-count // BLOCK_SIZE) + bool(focus))
    working = _WORKING_COLUMNS if focus is None else _WEIGHTED_WORKING_COLUMNS + results
    held = 8 * count * (results * len(names) + working)
    steps = [np.size(values) for values in model.draw(one, years).values()]
    series = max(1, len(product.required_series())) * max(steps, default=years)
    copies = _COPIES_OF_DRAWS * (1 if focus is None and past is None else 2)
    a_scenario = 8 * (copies * sum(steps) + _COPIES_OF_SERIES * series)

    def needed(threads: int) -> int:
        return held + a_scenario * min(count, threads * BLOCK_SIZE)

    while workers is None and threads > 1 and needed(threads) > available_memory(threads):
        threads //= 2
    on_threads = f" on {threads:,} threads" if threads > 1 else ""
    require_memory(needed(threads), f"a run of {count:,} scenarios{on_threads}", threads=threads)
    return threads
