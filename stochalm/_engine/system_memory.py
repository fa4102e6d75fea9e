"""The memory that Windows and macOS say is left, asked of their own libraries."""

import ctypes
import sys
from collections.abc import Iterator
from ctypes import Structure, c_size_t, c_uint32, c_uint64, c_void_p, pointer, sizeof

_THIS_PROCESS = c_void_p(-1)
_EXTENDED_LIMIT_INFORMATION = 9
_LIMITS_PROCESS_MEMORY, _LIMITS_JOB_MEMORY = 0x100, 0x200


class _Status(Structure):
    """MEMORYSTATUSEX."""

    _fields_ = (
        ("length", c_uint32),
        ("load", c_uint32),
        ("physical", c_uint64),
        ("physical_left", c_uint64),
        ("commit", c_uint64),
        ("commit_left", c_uint64),
        ("addresses", c_uint64 * 3),
    )


class _JobLimits(Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (
        ("times", c_uint64 * 2),
        ("flags", c_uint32),
        ("working_set", c_size_t * 2),
        ("processes", c_uint32),
        ("affinity", c_size_t),
        ("priorities", c_uint32 * 2),
        ("transfers", c_uint64 * 6),
        ("process_memory", c_size_t),
        ("job_memory", c_size_t),
        ("peaks", c_size_t * 2),
    )


class _Use(Structure):
    """PROCESS_MEMORY_COUNTERS."""

    _fields_ = (
        ("length", c_uint32),
        ("faults", c_uint32),
        ("working_set_and_pools", c_size_t * 6),
        ("committed", c_size_t),
        ("peak", c_size_t),
    )


def memory_left() -> Iterator[int]:
    """The bytes still free under each limit. Other systems give none here."""
    if sys.platform == "win32":
        return _on_windows(ctypes.WinDLL("kernel32"))
    if sys.platform == "darwin":
        return _on_macos(ctypes.CDLL(None))
    return iter(())


def _on_windows(kernel: ctypes.CDLL) -> Iterator[int]:
    status = _Status(length=sizeof(_Status))
    if kernel.GlobalMemoryStatusEx(pointer(status)):
        yield status.physical_left
        yield status.commit_left  # Windows grants no more than this, even if it is never touched.

    # Containers and batch schedulers set their limits on a job.
    job, use = _JobLimits(), _Use(length=sizeof(_Use))
    if kernel.QueryInformationJobObject(
        None, _EXTENDED_LIMIT_INFORMATION, pointer(job), sizeof(job), None
    ):
        kernel.K32GetProcessMemoryInfo(_THIS_PROCESS, pointer(use), sizeof(use))
        if job.flags & _LIMITS_PROCESS_MEMORY:
            yield job.process_memory - use.committed
        if job.flags & _LIMITS_JOB_MEMORY:
            yield job.job_memory - use.committed


def _on_macos(libc: ctypes.CDLL) -> Iterator[int]:
    def setting(name: bytes) -> int:
        value = c_uint64()  # A narrower one fills the low bytes.
        size = c_size_t(sizeof(value))
        failed = libc.sysctlbyname(name, pointer(value), pointer(size), None, c_size_t(0))
        return 0 if failed else value.value

    if total := setting(b"hw.memsize"):
        # The percentage that `memory_pressure` calls free.
        yield total * (setting(b"kern.memorystatus_level") or 100) // 100
