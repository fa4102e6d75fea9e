"""Locks on files, which the system releases when their process dies.

Where there are none, as on some network drives, every lock is granted at once.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock at ``path`` and hold it. The file exists only meanwhile."""
    descriptor = _acquire(path)
    try:
        yield
    finally:
        if descriptor is not None:
            _release(descriptor, path)


def is_free(path: Path) -> bool:
    """Whether it is certain that no process holds the lock at ``path``."""
    try:
        with path.open("rb+") as file:
            return _lock(file.fileno(), wait=False)
    except FileNotFoundError:
        return True
    except OSError:
        return False


if sys.platform == "win32":
    import ctypes
    import msvcrt
    import time
    from ctypes.wintypes import HANDLE

    _PAUSE = 0.02  # Seconds between tries.
    _DELETE, _SHARE_ALL, _OPEN_EXISTING, _SHARING_VIOLATION = 0x10000, 7, 3, 32

    def is_held_open(path: Path) -> bool:
        """Whether a program has ``path`` open in a way that keeps it from being replaced."""
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = HANDLE
        # Asks for the right to move the file, and does not use it.
        handle = kernel.CreateFileW(str(path), _DELETE, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == HANDLE(-1).value:
            return ctypes.get_last_error() == _SHARING_VIOLATION
        kernel.CloseHandle(HANDLE(handle))
        return False

    def _acquire(path: Path) -> int | None:
        # A file is refused for a moment while its last holder removes it. If that lasts, it is
        # another user's lock, or a folder that can only be read.
        for flags in [os.O_RDWR | os.O_CREAT] * 50 + [os.O_RDONLY]:
            try:
                descriptor = os.open(path, flags, 0o666)
            except OSError as error:
                if not isinstance(error, PermissionError) and flags != os.O_RDONLY:
                    raise
                time.sleep(_PAUSE)
                continue
            try:
                _lock(descriptor, wait=True)
            except BaseException:
                os.close(descriptor)
                raise
            return descriptor
        return None

    def _lock(descriptor: int, *, wait: bool) -> bool:
        while True:
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            except OSError as error:
                if not (wait and isinstance(error, PermissionError)):
                    return False
                time.sleep(_PAUSE)
            else:
                return True

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):  # Refused while another has it open, who will remove it in turn.
            path.unlink()

else:
    import fcntl

    def is_held_open(path: Path) -> bool:
        """Never: here an open file can be replaced."""
        return False

    def _acquire(path: Path) -> int | None:
        while True:
            try:
                descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            except PermissionError:  # Another user's lock, or a folder that can only be read.
                try:
                    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW)
                except OSError:
                    return None
            try:
                _lock(descriptor, wait=True)
                # The last holder removes the file, and a lock on a removed file keeps nobody out.
                with suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(descriptor), path.stat()):
                        return descriptor
            except BaseException:
                os.close(descriptor)
                raise
            os.close(descriptor)

    def _lock(descriptor: int, *, wait: bool) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError:
            return False
        return True

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
