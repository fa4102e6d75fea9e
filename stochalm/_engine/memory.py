"""Refusing work that cannot fit in memory."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from stochalm._engine import cgroups, system_memory

# A thread reserves a stack and, under glibc, a heap. Only a limit on addresses counts them.
_ADDRESSES_A_THREAD = 72 * 2**20


def require_memory(size: int, purpose: str, *, threads: int = 1) -> None:
    """Raise a ValueError that gives the size, unless this many more bytes can be had."""
    if size > (available := available_memory(threads)):
        raise ValueError(
            f"{purpose} would need {_in_units(size)} of memory, "
            f"and {_in_units(available)} is available"
        )


def available_memory(threads: int = 1) -> int:
    """The bytes that this process can still have, once it runs this many threads."""
    return max(0, min(_room(threads), default=sys.maxsize))


@cache
def keep_freed_memory() -> None:
    """Let one block reuse the pages of the last, which can halve the time of a run.

    glibc returns freed pages to the system unless it has already seen a larger piece freed, up to
    32 MB. This piece is never touched, so it costs nothing.
    """
    with suppress(MemoryError):
        np.empty(30_000_000, dtype=np.uint8)


def _room(threads: int) -> Iterator[int]:
    """What is left under every limit that this system reveals."""
    with suppress(AttributeError, ValueError, OSError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if free := _reported("/proc/meminfo", "MemAvailable"):
        yield free
    yield from cgroups.memory_left()
    yield from system_memory.memory_left()
    if sys.platform != "win32":
        import resource

        reserved = threads * _ADDRESSES_A_THREAD if threads > 1 else 0
        for kind, use, extra in (
            (resource.RLIMIT_AS, "VmSize", reserved),
            (resource.RLIMIT_DATA, "VmData", 0),
        ):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - _reported("/proc/self/status", use) - extra


def _reported(file: str, entry: str) -> int:
    """A size in bytes that Linux reports, or 0."""
    with suppress(OSError, IndexError, ValueError):
        return 1024 * int(Path(file).read_bytes().split(f"{entry}:".encode())[1].split()[0])
    return 0


def _in_units(size: int) -> str:
    if size >= 10**24:
        return "over a million billion GB"
    return f"{size / 10**9:,.1f} GB" if size >= 10**9 else f"{size / 10**6:,.0f} MB"
