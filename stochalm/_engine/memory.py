"""Refusing work that cannot fit in memory."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(size: int, purpose: str) -> None:
    """Raise a ValueError that gives the size, unless this many bytes can be had."""
    available = min(_limits(), default=sys.maxsize)
    if size > available:
        raise ValueError(
            f"{purpose} would need {_in_units(size)} of memory, "
            f"and {_in_units(available)} is available"
        )


@cache
def keep_freed_memory() -> None:
    """Let one block reuse the pages of the last, which can halve the time of a run.

    glibc returns freed pages to the system unless it has already seen a larger piece freed, up to
    32 MB. This piece is never touched, so it costs nothing.
    """
    np.empty(30_000_000, dtype=np.uint8)


def _limits() -> Iterator[int]:
    """Every limit in bytes that this system reveals."""
    with suppress(AttributeError, ValueError, OSError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, IndexError, ValueError):
        yield 1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            yield int(Path(path).read_text())
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit


def _in_units(size: int) -> str:
    return f"{size / 10**9:,.1f} GB" if size >= 10**9 else f"{size / 10**6:,.0f} MB"
