"""The memory of Windows and macOS, from stand-ins that fill in the documented layouts."""

import ctypes
import struct
from types import SimpleNamespace

import pytest

import stochalm as alm
from stochalm._engine import memory, system_memory

GB = 10**9


def fill(pointer, data):
    assert ctypes.sizeof(pointer.contents) >= len(data)
    ctypes.memmove(pointer, data, len(data))
    return 1


def windows(physical, commit, job_flags):
    def status(to):
        assert bytes(to.contents)[:4] == struct.pack("I", 64)
        return fill(to, struct.pack("2I7Q", 64, 50, 64 * GB, physical, 99 * GB, commit, 0, 0, 0))

    def job(handle, kind, to, size, _):
        assert (handle, kind, size) == (None, 9, 144)
        return job_flags is not None and fill(
            to, struct.pack("16xI92x2Q16x", job_flags, 3 * GB, 4 * GB)
        )

    def use(_, to, size):
        assert size == 72
        return fill(to, struct.pack("56xQ8x", GB))

    return SimpleNamespace(
        GlobalMemoryStatusEx=status, QueryInformationJobObject=job, K32GetProcessMemoryInfo=use
    )


@pytest.mark.parametrize(
    ("physical", "commit", "job_flags", "left"),
    [(8, 9, None, 8), (8, 5, None, 5), (8, 9, 0x2000, 8), (8, 9, 0x100, 2), (8, 9, 0x200, 3)],
)
def test_windows_has_the_least_of_its_limits(physical, commit, job_flags, left):
    kernel = windows(physical * GB, commit * GB, job_flags)
    assert min(system_memory._on_windows(kernel)) == left * GB


@pytest.mark.parametrize(("level", "left"), [(25, 4), (None, 16)])
def test_macos_has_the_share_that_it_calls_free(level, left):
    settings = {b"hw.memsize": struct.pack("Q", 16 * GB)}
    if level:
        settings[b"kern.memorystatus_level"] = struct.pack("I", level)

    def sysctlbyname(name, to, *_):
        return 0 if name in settings and fill(to, settings[name]) else -1

    libc = SimpleNamespace(sysctlbyname=sysctlbyname)
    assert list(system_memory._on_macos(libc)) == [left * GB]


def test_a_run_is_held_to_what_the_system_has_left(monkeypatch):
    monkeypatch.setattr(system_memory, "memory_left", lambda: [GB // 10])
    with pytest.raises(ValueError, match="and 100 MB is available"):
        alm.run(alm.MGWP.preset("A"), alm.MaturityGuarantee.standard(), scenarios=20_000_000)


def test_this_system_has_a_limit():
    assert GB // 100 < memory.available_memory() < 100_000 * GB
