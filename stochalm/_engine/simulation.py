"""Scenarios from a model, whole or in blocks."""

from collections.abc import Iterator
from functools import partial

from stochalm._engine.blocks import (
    block_numbers,
    block_streams,
    checked_years,
    generate,
    scenario_count,
)
from stochalm._engine.executors import map_in_order, worker_count
from stochalm._engine.memory import require_memory
from stochalm._engine.progress import progress_bar
from stochalm._scenarios import Scenarios, gather
from stochalm._scenarios.scenarios import complete, exact_log_changes
from stochalm._support import whole_number
from stochalm.models import Model, Streams
from stochalm.shocks._streams import BLOCK_SIZE

DEFAULT_PATHS = 1000
# A block in the making holds its draws and intermediate arrays as well as its series.
_WORKING_COPIES = 3


def simulate(
    model: Model,
    *,
    years: int,
    scenarios: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Scenarios:
    """Scenarios in memory: the same that ``run`` uses for this seed, when it has no focus.

    Parameters
    ----------
    model : Model
        The generator.
    years : int
        The horizon, at most 10,000.
    scenarios : int, optional
        How many: by default 1,000, or all of a fixed list.
    seed : int
        It decides every random number.
    workers : int, optional
        The number of threads, by default one for each processor.

    Returns
    -------
    Scenarios

    Examples
    --------
    >>> import stochalm as alm
    >>> alm.simulate(alm.MGWP.preset("A"), years=10)["total_return_index"].shape
    (1000, 11)
    """
    count = scenario_count(model, scenarios, DEFAULT_PATHS)
    held = count + _in_progress(count, worker_count(workers))
    require_memory(held * scenario_bytes(model, years), f"{count:,} scenarios of {years:,} years")
    blocks = simulate_blocks(model, years=years, scenarios=count, seed=seed, workers=workers)
    return gather(blocks, count)


def simulate_blocks(
    model: Model,
    *,
    years: int,
    scenarios: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: bool | str = True,
) -> Iterator[Scenarios]:
    """The same scenarios as ``simulate``, a block at a time. Bad arguments are refused at once."""
    count = scenario_count(model, scenarios, DEFAULT_PATHS)
    years, seed = checked_years(years), whole_number("seed", seed, 0)
    threads = min(worker_count(workers), -(-count // BLOCK_SIZE))
    require_memory(
        _in_progress(count, threads) * scenario_bytes(model, years),
        f"scenarios of {years:,} years",
        threads=threads,
    )

    def blocks() -> Iterator[Scenarios]:
        tasks = (block_streams(seed, count, block) for block in block_numbers(count))
        work = partial(generate if threads == 1 else _generate_in_full, model, years)
        done = 0
        with progress_bar(progress, count) as show:
            for block in map_in_order(work, tasks, executor=None, workers=threads, ahead=threads):
                yield block
                show(done := done + len(block))

    return blocks()


def _generate_in_full(model: Model, years: int, streams: Streams) -> Scenarios:
    return complete(generate(model, years, streams))


def _in_progress(count: int, workers: int) -> int:
    return _WORKING_COPIES * min(count, workers * BLOCK_SIZE)


def scenario_bytes(model: Model, years: int) -> int:
    year = generate(model, 1, Streams(0, 0, 1))
    arrays = len(year.names) + len(exact_log_changes(year))
    return 8 * arrays * ((year.time.size - 1) * checked_years(years) + 1)
