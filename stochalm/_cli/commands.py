"""The table of subcommands. Each one's module is imported only when it is named."""

from collections.abc import Collection
from importlib import import_module
from typing import Annotated

import typer

#: For each subcommand, the module with its ``command`` function, and its line in the help.
COMMANDS = {
    "run": ("run", "Project a study's product under each of its models."),
    "report": ("report", "Draw a stored run's page again."),
    "init": ("init", "Write a commented copy of a bundled study to edit."),
    "inspect": ("inspection", "Show how a table would be read, and a mapping for it."),
    "list": ("listing", "List the studies, models, products and data sets."),
    "fit": ("fit", "Fit a law to a series, and test whether it suits the data."),
    "scenarios": ("scenarios", "Write a model's scenarios to a file."),
    "check": ("check", "Judge the scenarios of a model or a file."),
}


def application(needed: Collection[str] = COMMANDS) -> typer.Typer:
    """The command line, in which the subcommands that are not ``needed`` are only listed."""
    top = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    top.callback()(_top_level)
    for name, (module, summary) in COMMANDS.items():
        command = import_module(f"stochalm._cli.{module}").command if name in needed else _listed
        top.command(name, short_help=summary)(command)
    return top


def _listed() -> None:
    raise AssertionError("a subcommand was run that the arguments do not name")


def _show_version(wanted: bool) -> None:
    if wanted:
        from stablecore import __version__

        print(f"stochalm {__version__}", flush=True)
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Reserves and cash-flow tests under heavy-tailed shocks. Try: stochalm run guarantees"""
