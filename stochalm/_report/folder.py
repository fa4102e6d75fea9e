"""Writing a set of files so that a folder holds either all the old ones or all the new."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path


def require_writable(folder: Path) -> None:
    """Refuse a ``folder`` that could not be written, without creating it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise ValueError(f"cannot write to the folder {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write to the folder {folder}: permission denied")


def write_together(folder: Path, files: Mapping[str, str | Iterable[str]]) -> None:
    """Write ``files``, each a text or a stream of pieces, as UTF-8: all of them or none."""
    require_writable(folder)
    for name in files:
        if (folder / name).is_dir():
            raise ValueError(f"cannot write {folder / name}: a folder has that name")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as staging:
        new, old = Path(staging, "new"), Path(staging, "old")
        new.mkdir()
        old.mkdir()
        for name, content in files.items():
            try:
                _write(new / name, [content] if isinstance(content, str) else content)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(folder / name)) from error
        _swap(list(files), folder, new, old)


def _write(path: Path, pieces: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces)
        file.flush()
        os.fsync(file.fileno())  # A full disk may show only here.


def _swap(names: list[str], folder: Path, new: Path, old: Path) -> None:
    """Move the new files in, and put the old ones back if anything intervenes."""
    additions = [name for name in names if not os.path.lexists(folder / name)]
    try:
        for name in names:
            if name not in additions:
                _keep(folder / name, old / name)
            os.replace(new / name, folder / name)
    except BaseException:
        for name in additions:
            (folder / name).unlink(missing_ok=True)
        for path in sorted(old.iterdir()):
            os.replace(path, folder / path.name)
        raise


def _keep(path: Path, spare: Path) -> None:
    try:
        os.link(path, spare)  # Takes no room, and leaves the file in place meanwhile.
    except OSError:
        os.replace(path, spare)
