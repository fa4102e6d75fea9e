"""Timing of one call beside its peer."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    """Seconds for our call and the peer's. ``target`` is the least acceptable speed-up."""

    name: str
    ours: float
    peer_name: str
    peer: float
    target: float | None = None

    @property
    def speedup(self) -> float:
        return self.peer / self.ours


def seconds(call: Callable[[], object], *, repeats: int = 5) -> float:
    """The median wall time of ``call``."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
