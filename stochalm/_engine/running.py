"""A product run over a model or over given scenarios."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import NDArray

from stochalm._engine import blocks
from stochalm._engine.checking import check_focus, check_run
from stochalm._engine.executors import Workers, worker_count
from stochalm._engine.focus.pilot import learn_proposal
from stochalm._engine.focus.proposal import Proposal
from stochalm._engine.progress import progress_bar
from stochalm._engine.result import Result
from stochalm._scenarios import Scenarios, ScenarioSource
from stochalm._support import Array, whole_number
from stochalm.models import Model
from stochalm.products import Product
from stochalm.shocks._streams import BLOCK_SIZE, Streams

# A task for another process should outlast its round trip, and a cluster needs many in hand.
_MOST_BLOCKS_A_TASK = 16
_TASKS_AHEAD = 256
_MOST_PILOT_PIECES = 16


def run(
    model: Model | ScenarioSource,
    product: Product,
    *,
    scenarios: int | None = None,
    seed: int = 0,
    focus: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | str = True,
) -> Result:
    """Project a product over scenarios from a model, from memory or from a file.

    Parameters
    ----------
    model : Model, Scenarios or ScenarioFile
        Where the scenarios come from.
    product : Product
        The liability.
    scenarios : int, optional
        How many. The default is 100,000 from a model, and otherwise all that are given.
    seed : int
        It decides every random number.
    focus : float, optional
        A ruin probability, such as 0.001, at which to aim by importance sampling. The scenarios
        then have weights, which every measure uses. It needs a random model.
    workers : int, optional
        The number of threads, by default one for each processor. It changes no result.
    executor : concurrent.futures.Executor, optional
        Takes the work in place of the threads. It changes no result.
    progress : bool or str
        Whether a long run shows a bar on a terminal, or the bar's label.

    Returns
    -------
    Result

    Warns
    -----
    ReliabilityWarning
        If ``focus`` cannot help. The scenarios are then plain ones.

    Examples
    --------
    >>> import stochalm as alm
    >>> model, product = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
    >>> result = alm.run(model, product, scenarios=20_000, seed=1, focus=0.001)
    >>> print(f"{result.reserve(0.001).value:.0%}")
    29%
    """
    if not isinstance(product, Product):
        raise TypeError(f"product must be a Product, not {type(product).__name__}")
    if not isinstance(model, Model | ScenarioSource):
        raise TypeError(f"model must be a Model or scenarios, not {type(model).__name__}")
    seed, focus = whole_number("seed", seed, 0), check_focus(model, focus)
    if isinstance(model, Model):
        count = blocks.scenario_count(model, scenarios, blocks.DEFAULT_SCENARIOS)
        names, threads = check_run(model, product, count, workers=workers, focus=focus)
        with progress_bar(progress, count) as show:
            pool = Workers(executor, threads)
            return _run_generated(model, product, names, count, seed, focus, pool, show)
    limit = None if scenarios is None else whole_number("scenarios", scenarios, 1)
    with progress_bar(progress, len(model) if isinstance(model, Scenarios) else limit) as show:
        pool = Workers(executor, worker_count(workers))
        return _run_given(model, product, limit, seed, pool, show)


def _run_generated(
    model: Model,
    product: Product,
    names: list[str],
    count: int,
    seed: int,
    focus: float | None,
    pool: Workers,
    show: Callable[[int], None],
) -> Result:
    proposal = None
    if focus is not None:
        pieces = _MOST_PILOT_PIECES if pool.executor else min(pool.threads, _MOST_PILOT_PIECES)
        project = partial(pool.map, partial(blocks.project, product), ahead=pieces)
        proposal = learn_proposal(model, product, focus, seed, project, pieces)
    numbers = blocks.block_numbers(count)
    step, ahead = 1, 4 * pool.threads
    if pool.executor is not None:
        step, ahead = min(_MOST_BLOCKS_A_TASK, 1 + len(numbers) // 64), _TASKS_AHEAD
    tasks = (
        [blocks.block_streams(seed, count, block) for block in numbers[first : first + step]]
        for first in numbers[::step]
    )
    outcomes = {name: np.empty(count) for name in [*names, *([blocks.WEIGHT] if proposal else [])]}
    done = 0
    with closing(
        pool.map(partial(_project, model, product, proposal), tasks, ahead=ahead)
    ) as parts:
        for part in parts:
            end = min(count, done + step * BLOCK_SIZE)
            for name, values in outcomes.items():
                values[done:end] = part[name]
            show(done := end)
    result = Result(model, product, outcomes, seed=seed, instruction_sets=pool.instruction_sets)
    return result if focus is None or proposal is None else result._focused(focus, proposal)


def _project(
    model: Model, product: Product, proposal: Proposal | None, task: list[Streams]
) -> dict[str, Array]:
    def project(streams: Streams) -> dict[str, Array]:
        if proposal is None:
            return blocks.project_generated(model, product, streams)
        focused = proposal.streams(streams)
        outcomes = blocks.project_generated(model, product, focused)
        return outcomes | {blocks.WEIGHT: proposal.weights(focused)}

    return blocks.join([project(streams) for streams in task])


def _run_given(
    source: ScenarioSource,
    product: Product,
    limit: int | None,
    seed: int,
    pool: Workers,
    show: Callable[[int], None],
) -> Result:
    ids: list[NDArray[np.generic]] = []

    def tasks() -> Iterator[Scenarios]:
        taken = 0
        for block in source.blocks(BLOCK_SIZE):
            block = block.select(slice(None if limit is None else limit - taken))
            block.first, block._seed = taken, seed
            if block.ids is not None:
                ids.append(block.ids)
            yield blocks.prepare(product, block)
            if (taken := taken + len(block)) == limit:
                return
        if limit is not None:
            raise ValueError(f"{limit:,} scenarios were asked for, but there are only {taken:,}")

    work = partial(blocks.project_given, product)
    parts, done = [], 0
    with closing(pool.map(work, tasks(), ahead=2 * pool.threads)) as mapped:
        for part in mapped:
            parts.append(part)
            show(done := done + len(next(iter(part.values()))))
    if not parts:
        raise ValueError("there are no scenarios to run")
    result = Result(
        source,
        product,
        blocks.join(parts),
        ids=np.concatenate(ids) if ids else None,
        instruction_sets=pool.instruction_sets,
    )
    result._product_seed = seed
    return result
