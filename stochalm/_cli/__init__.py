"""The ``stochalm`` command: its table of subcommands, and what it does when one fails."""

import gc
import io
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from stablecore import __version__
from stochalm._cli import check, fit, init, listing, run, scenarios
from stochalm._cli._output import note
from stochalm._studies.checking import explain

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.command,
    "init": init.command,
    "list": listing.command,
    "fit": fit.command,
    "scenarios": scenarios.command,
    "check": check.command,
}

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status. The default is the process's arguments."""
    if arguments is None:
        _set_up_process()
    said: set[str] = set()

    def warn_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            note(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = warn_once
        try:
            _application()(arguments, prog_name="stochalm")
        except SystemExit as stop:
            if stop.code == _INTERRUPTED:
                note("Interrupted.")
            return stop.code if isinstance(stop.code, int) else 1
        except (ValueError, OSError, ImportError, MemoryError) as error:
            note(f"Error: {_cause(error)}")
            return _BAD_INPUT
    return 0


def _set_up_process() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A label need not fit the code page.
    # Unwinding, as for Ctrl-C, removes unfinished files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    gc.freeze()  # Spares the collector every module's objects, now and at exit.


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return str(error) or "out of memory"
    return explain(error) if isinstance(error, ValueError) else str(error)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"stochalm {__version__}")
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Reserves and cash-flow tests under heavy-tailed shocks. Try: stochalm run guarantees"""


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_top_level)
    for name, command in COMMANDS.items():
        application.command(name)(command)
    return application
