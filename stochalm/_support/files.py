"""Writing files so that a failure, or a second writer, leaves one whole set of them.

Drafts go to a hidden folder beside their targets, which is locked for as long as its writer lives.
Writers take turns to move their drafts into place, and remove the hidden folders of dead ones.
Every earlier file is moved out before any new one is moved in, so the two sets are never mixed.
"""

import errno
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from stochalm._support.locks import is_free, is_held_open, locked

_PREFIX = ".unfinished-"
_FOLDER_LOCK = f"{_PREFIX}lock"
# What a hidden folder holds: the drafts, the files that they replace, and its writer's lock.
_NEW, _OLD, _LOCK = "new", "old", "lock"
# A draft is private until it has its permissions. On Windows, though, a file takes its rights from
# the folder in which it is made, and keeps them when it is moved.
_HIDDEN_MODE = 0o777 if sys.platform == "win32" else 0o700
# Seconds between tries of a move. Virus scanners and indexers hold files open for a moment.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)
_HELD_OPEN = "another program has this file open; close it there and try again"


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path`` only if the block finishes."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it exists and is not a regular file")
    require_closed([Path(path)])
    with _errors_naming(path), _hidden_folder(target.parent) as hidden:
        draft = hidden / _NEW / target.name
        yield draft
        _finish(draft, target)
        _move(draft, target)


def require_writable(folder: Path) -> None:
    """Refuse a ``folder`` that could not be written, without creating it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ValueError(f"cannot write to the folder {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write to the folder {folder}: permission denied")


def require_closed(paths: Iterable[Path]) -> None:
    """Refuse files that cannot be replaced because they are open, as in Excel on Windows."""
    for path in paths:
        for pause in _PAUSES:
            if not is_held_open(path):
                break
            time.sleep(pause)
        else:
            raise PermissionError(errno.EACCES, _HELD_OPEN, os.fspath(path))


def write_together(folder: Path, files: Mapping[str, str | Iterable[str]]) -> None:
    """Write ``files``, each a text or a stream of pieces, as UTF-8: all of them or none."""
    require_writable(folder)
    for name in files:
        if (folder / name).is_dir():
            raise ValueError(f"cannot write {folder / name}: a folder has that name")
    folder.mkdir(parents=True, exist_ok=True)
    with _errors_naming(folder), _hidden_folder(folder) as hidden:
        for name, content in files.items():
            with _errors_naming(folder / name):
                draft = hidden / _NEW / name
                with draft.open("w", encoding="utf-8", newline="") as file:
                    file.writelines([content] if isinstance(content, str) else content)
                _finish(draft, folder / name)
        with locked(folder / _FOLDER_LOCK):
            _move_into_place(list(files), hidden, folder)
            _remove_abandoned(folder)


@contextmanager
def no_writers(folder: Path) -> Iterator[None]:
    """Keep ``write_together`` from replacing the files of ``folder`` while they are read."""
    with ExitStack() as stack:
        with suppress(OSError):  # A read-only disk has no writers.
            stack.enter_context(locked(folder / _FOLDER_LOCK))
        yield


@contextmanager
def _errors_naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Name the user's ``path`` in an error that names a draft, or no file at all."""
    try:
        yield
    except OSError as error:
        if error.errno is None or (error.filename and _PREFIX not in str(error.filename)):
            raise
        raise _named(error, path) from None


def _named(error: OSError, path: str | os.PathLike[str]) -> OSError:
    held = isinstance(error, PermissionError) and is_held_open(Path(path))
    reason = _HELD_OPEN if held else os.strerror(error.errno or errno.EIO)
    return OSError(error.errno, reason, os.fspath(path))


@contextmanager
def _hidden_folder(folder: Path) -> Iterator[Path]:
    with ExitStack() as stack:
        with locked(folder / _FOLDER_LOCK):
            _remove_abandoned(folder)
            hidden = folder.absolute() / f"{_PREFIX}{secrets.token_hex(4)}"
            hidden.mkdir(_HIDDEN_MODE)
            stack.callback(_remove, hidden)
            stack.enter_context(locked(hidden / _LOCK))
        (hidden / _NEW).mkdir()
        yield hidden


def _remove_abandoned(folder: Path) -> None:
    for path in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            ours = re.fullmatch(r"\w{8}", path.name.removeprefix(_PREFIX))
            if ours and set(os.listdir(path)) <= {_NEW, _OLD, _LOCK} and is_free(path / _LOCK):
                _remove(path)


def _remove(hidden: Path) -> None:
    """Remove a hidden folder, unless it has earlier files that no whole set has yet replaced."""
    with suppress(OSError):
        earlier, drafts = (list(hidden.glob(f"{part}/*")) for part in (_OLD, _NEW))
        files = earlier + drafts
        if earlier and not all(os.path.lexists(hidden.parent / path.name) for path in files):
            return
        if sys.platform == "win32":  # There a read-only file cannot be removed.
            for path in files:
                if not path.is_symlink():
                    path.chmod(stat.S_IWRITE)
        shutil.rmtree(hidden, ignore_errors=True)


def _finish(draft: Path, target: Path) -> None:
    """Flush ``draft``, and give it the owner and permissions of the file that it will replace."""
    with draft.open("rb+") as written:
        os.fsync(written.fileno())  # A full disk may show only here.
    with suppress(OSError):  # There may be no such file, or no permissions on this disk.
        earlier = target.stat()
        if sys.platform != "win32":
            for owner in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
                with suppress(OSError):
                    os.chown(draft, *owner)
        draft.chmod(stat.S_IMODE(earlier.st_mode))


def _move_into_place(names: list[str], hidden: Path, folder: Path) -> None:
    """Move the old files out and the new ones in, and undo that if anything intervenes.

    The last name is the first out and the last in, so where it is, the others are too.
    """
    (hidden / _OLD).mkdir()
    arrivals = []
    try:
        for name in reversed(names):
            if os.path.lexists(folder / name):
                _move_for(folder / name, folder / name, hidden / _OLD / name)
        for name in names:
            arrivals.append(name)
            _move_for(folder / name, hidden / _NEW / name, folder / name)
    except BaseException as failure:
        try:
            _move_back(names, arrivals, hidden, folder)
        except OSError as error:
            if isinstance(failure, OSError) and any((hidden / _OLD).iterdir()):
                raise OSError(
                    error.errno,
                    f"{error.strerror}. The earlier files that could not be put back are in "
                    f"{hidden / _OLD}",
                    error.filename,
                ) from failure
        raise


def _move_back(names: list[str], arrivals: list[str], hidden: Path, folder: Path) -> None:
    """Stop at the first failure: no old file may return while a new one remains."""
    for name in reversed(arrivals):
        if os.path.lexists(folder / name):
            _move_for(folder / name, folder / name, hidden / _NEW / name)
    for name in names:
        if os.path.lexists(hidden / _OLD / name):
            _move_for(folder / name, hidden / _OLD / name, folder / name)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    os.replace(source, target)


def _move_for(shown: Path, source: Path, target: Path) -> None:
    """Move a file, and name ``shown`` in any error."""
    try:
        _move(source, target)
    except OSError as error:
        raise _named(error, shown) from None
