"""The ``stochalm`` command, and what it does when a subcommand fails or is interrupted.

Whatever is slow to import is imported inside ``main``, where Ctrl-C is handled.
"""

import sys
import warnings
from collections.abc import Sequence

from stochalm._cli import process

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status. The default is the process's arguments."""
    try:
        if arguments is None:
            process.set_up()
        status = _run(sys.argv[1:] if arguments is None else arguments)
    except BaseException as error:
        # An extension module that is interrupted while it loads raises an error of its own.
        if not (isinstance(error, KeyboardInterrupt) or process.interrupted):
            raise
        status = _INTERRUPTED
    if status == _INTERRUPTED:
        process.write_to_stderr("Interrupted.")
    if arguments is None:
        process.finish(status)
    return status


def _run(arguments: Sequence[str]) -> int:
    from stochalm._cli.commands import application

    said: set[str] = set()

    def warn_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            process.write_to_stderr(f"Warning: {message}")

    try:
        command = application(needed=arguments[:2])
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = warn_once
            command(arguments, prog_name="stochalm")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    except (ValueError, OSError, ImportError, MemoryError) as error:
        if process.interrupted:
            return _INTERRUPTED
        process.write_to_stderr(f"Error: {_cause(error)}")
        return _BAD_INPUT
    return 0


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return str(error) or "out of memory"
    if isinstance(error, ValueError):
        from stochalm._studies.files.refusals import explain

        return explain(error)
    return str(error)
