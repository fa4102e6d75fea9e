"""A product run over a model or over given scenarios."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from stochalm._engine import advancing, blocks
from stochalm._engine.checking import check_arguments, check_focus, check_run
from stochalm._engine.executors import AnyExecutor, Workers, as_executor, worker_count
from stochalm._engine.flow_totals import FlowTotals
from stochalm._engine.focus.pilot import learn_proposal
from stochalm._engine.memory import keep_freed_memory
from stochalm._engine.origin import Order, Origin, made
from stochalm._engine.progress import progress_bar
from stochalm._engine.result import Result, result_of_run
from stochalm._measures.run_outcomes import RunOutcomes, Sides
from stochalm._scenarios import Scenarios, ScenarioSource, State
from stochalm._scenarios.scenarios import with_context
from stochalm._support import Array, whole_number
from stochalm.models import Model
from stochalm.products import Product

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
    executor: AnyExecutor | None = None,
    progress: bool | str = True,
    start: State | None = None,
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
    executor : concurrent.futures.Executor or distributed.Client, optional
        Takes the work in place of the threads. It changes no result.
    progress : bool or str
        Whether a long run shows a bar on a terminal, or the bar's label.
    start : State, optional
        Where ``advance`` stopped. Scenario k goes on from its row k, and a state of one row serves
        every scenario. The result still covers the whole projection from time 0.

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
    check_arguments(model, product)
    past = advancing.checked_past(start, product, focus)
    seed, focus = whole_number("seed", seed, 0), check_focus(model, focus)
    asked = None if scenarios is None else whole_number("scenarios", scenarios, 1)
    origin, count = Origin(model, product, seed, past=past), advancing.count_from(past, asked)
    if isinstance(model, Model):
        asked = count = blocks.scenario_count(model, count, blocks.DEFAULT_SCENARIOS)
        threads = check_run(model, product, count, workers=workers, focus=focus, past=past)
    else:
        threads = worker_count(workers)
        count = count or (len(model) if isinstance(model, Scenarios) else None)
    advancing.check_independent_steps(origin, count)
    advancing.warn_of_lost_series(origin)
    pool = Workers(as_executor(executor), threads)
    ids: list[NDArray[np.generic]] = []
    with progress_bar(progress, count) as show:
        if focus is not None and isinstance(model, Model):
            shares = _MOST_PILOT_PIECES if executor else min(threads, _MOST_PILOT_PIECES)
            pilot = partial(pool.map, partial(blocks.project_outcomes, product), ahead=shares)
            origin = replace(
                origin, proposal=learn_proposal(model, product, focus, seed, pilot, shares)
            )
        size, ahead = 1, (4 if isinstance(model, Model) else 2) * threads
        if executor is not None and isinstance(model, Model):
            block_count = len(blocks.block_numbers(count or 0))
            size, ahead = min(_MOST_BLOCKS_A_TASK, 1 + block_count // 64), _TASKS_AHEAD
        work = partial(_project, product, advancing.refusals(origin, count))
        with closing(pool.map(work, _tasks(origin, asked, size, ids), ahead=ahead)) as done:
            outcomes, flows = _collect(chain.from_iterable(done), asked or 0, show)
    labels = np.concatenate(ids) if ids else None
    result = result_of_run(origin, outcomes, flows, focus, labels, pool.instruction_sets)
    advancing.count_from(past, len(result))
    return result


def _tasks(
    origin: Origin, count: int | None, size: int, ids: list[NDArray[np.generic]]
) -> Iterator[list[Order | Scenarios]]:
    """Blocks, ``size`` at a time. The labels of given scenarios are added to ``ids``."""

    def without_unread_steps(block: Order | Scenarios) -> Order | Scenarios:
        if isinstance(block, Order):
            return block
        if block.ids is not None:
            ids.append(block.ids)
        return blocks.prepare(origin.product, block)

    remaining = map(without_unread_steps, origin.blocks(count))
    while task := list(islice(remaining, size)):
        yield task


def _project(
    product: Product, refused: Mapping[str, str], task: list[Order | Scenarios]
) -> list[blocks.Projected]:
    keep_freed_memory()

    def project(block: Order | Scenarios) -> list[blocks.Projected]:
        scenarios, weights = made(block)
        # What comes from outside may have gaps.
        if isinstance(block, Scenarios):
            for name in product.required_series() or block.names:
                if not np.isfinite(block[name]).all():
                    raise ValueError(f"series {name!r} has values that are NaN or infinite")
        return blocks.project(product, with_context(scenarios, refusals=refused), weights)

    return [part for block in task for part in project(block)]


def _collect(
    parts: Iterable[blocks.Projected], expected: int, show: Callable[[int], None]
) -> tuple[RunOutcomes, FlowTotals | None]:
    """Join the parts of a run in their order, so that no sum depends on who made them."""
    columns: dict[str | None, Array] = {}  # Each outcome by its name, and any weights by None.
    no_mean: dict[str, Sides] = {}
    flows, done = None, 0
    for part in parts:
        arrays: dict[str | None, Array] = dict(part.outcomes.items())
        if part.weights is not None:
            arrays[None] = part.weights
        columns = columns or {name: np.empty(expected) for name in arrays}
        for name, column in columns.items():
            if (end := done + arrays[name].size) > column.size:
                column.resize(end, refcheck=False)
            column[done:end] = arrays[name]
        # Flows that some part lacks cannot be summed over the run.
        flows = (flows and part.flows and flows + part.flows) if done else part.flows
        for name, (lower, upper) in part.no_mean.items():
            known = no_mean.get(name, (False, False))
            no_mean[name] = known[0] or lower, known[1] or upper
        show(done := end)
    outcomes = {name: column for name, column in columns.items() if name is not None}
    return RunOutcomes(outcomes, columns.get(None), no_mean), flows
