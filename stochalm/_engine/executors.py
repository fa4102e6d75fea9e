"""Mapping tasks over threads or any executor, in order and in bounded memory."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Union, cast

from stochalm._engine.cgroups import processor_quotas
from stochalm._engine.memory import keep_freed_memory
from stochalm._engine.versions import build, on_worker
from stochalm._support import whole_number
from stochalm._support.stopping import watch

if TYPE_CHECKING:
    from distributed import Client

AnyExecutor: TypeAlias = Union[Executor, "Client"]
_Task = TypeVar("_Task")
_Value = TypeVar("_Value")


def worker_count(workers: int | None) -> int:
    """The number asked for, or else the processors that this process may use."""
    if workers is not None:
        return whole_number("workers", workers, 1)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *processor_quotas()])


def as_executor(given: AnyExecutor | None) -> Executor | None:
    """A Dask client has ``submit`` too, but only its executor's futures can be waited for."""
    if given is None or isinstance(given, Executor):
        return given
    if hasattr(given, "get_executor"):
        return cast("Executor", cast("Any", given).get_executor(pure=False))
    if not hasattr(given, "submit"):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, not "
            f"{type(given).__name__}; for a scheduler's address use connect"
        )
    return cast("Executor", given)


@dataclass
class Workers:
    """Where the work of a run goes, and the kernels that have done it so far."""

    executor: Executor | None
    threads: int
    instruction_sets: set[str] = field(default_factory=set)

    def map(
        self, work: Callable[[_Task], _Value], tasks: Iterable[_Task], *, ahead: int
    ) -> Generator[_Value, None, None]:
        """``map_in_order``, refusing any worker whose code differs from this process's."""
        checked = partial(on_worker, build() if self.executor else None, work)
        answers = map_in_order(
            checked, tasks, executor=self.executor, workers=self.threads, ahead=ahead
        )
        with closing(answers):
            for value, instruction_set in answers:
                self.instruction_sets.add(instruction_set)
                yield value


def map_in_order(
    work: Callable[[_Task], _Value],
    tasks: Iterable[_Task],
    *,
    executor: Executor | None,
    workers: int,
    ahead: int,
) -> Generator[_Value, None, None]:
    """Yield ``work(task)`` for each task, with at most ``ahead`` submitted and not yet taken."""
    keep_freed_memory()
    if executor is not None:
        yield from _submit_ahead(executor, work, tasks, ahead)
    elif workers == 1:
        yield from map(work, tasks)
    else:
        # A pool for each call: one kept between calls would hang after a fork.
        abandoned = threading.Event()
        pool = ThreadPoolExecutor(workers, "stochalm", initializer=watch, initargs=(abandoned,))
        try:
            yield from _submit_ahead(pool, work, tasks, ahead)
        except BaseException:
            abandoned.set()
            pool.shutdown(wait=False, cancel_futures=True)
            raise
        pool.shutdown()


def _submit_ahead(
    executor: Executor, work: Callable[[_Task], _Value], tasks: Iterable[_Task], ahead: int
) -> Generator[_Value, None, None]:
    pending: deque[Future[_Value]] = deque()

    def oldest() -> _Value:
        # On Windows an endless wait cannot be interrupted.
        while not wait([pending[0]], timeout=0.2).done:
            pass
        return pending.popleft().result()

    try:
        for task in tasks:
            pending.append(executor.submit(work, task))
            if len(pending) >= ahead:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        for future in pending:
            future.cancel()
