"""Hand out the C library that was built with the package, and its header."""

import os
import shutil
import sys
from pathlib import Path

_FOLDER = Path(__file__).parent / "_kernels" / "library"
_NAMES = {"win32": "stablecore.dll", "darwin": "libstablecore.dylib"}

HEADER = _FOLDER / "stablecore.h"
LIBRARY = _FOLDER / _NAMES.get(sys.platform, "libstablecore.so")


def write_c_library(folder: Path) -> list[Path]:
    """Copy the library and its header into ``folder``, made if need be, and return their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    # The library goes first: if Windows refuses to replace it, the old header still matches it.
    return [_replace(folder / source.name, source) for source in (LIBRARY, HEADER)]


def _replace(target: Path, source: Path) -> Path:
    """By renaming a copy, since writing over a library crashes any program that has it loaded."""
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        shutil.copyfile(source, draft)
        draft.replace(target)
    except OSError as error:
        at_fault = target if source.exists() else source
        raise OSError(error.errno, error.strerror, str(at_fault)) from error
    finally:
        draft.unlink(missing_ok=True)
    return target
