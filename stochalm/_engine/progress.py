"""A progress bar that appears on standard error only when a run turns out to be long."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY_SECONDS = 1.0


@contextmanager
def progress_bar(label: bool | str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the number of scenarios done. A false label shows nothing."""
    wanted = bool(label) and sys.stderr is not None and sys.stderr.isatty()
    due = time.monotonic() + _DELAY_SECONDS
    bar: Progress | None = None

    def show(done: int) -> None:
        nonlocal bar
        if bar is None and wanted and time.monotonic() >= due:
            bar = _new_bar()
            bar.add_task(label if isinstance(label, str) else "Scenarios", total=total)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()


def _new_bar() -> Progress:
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,.0f}"),
        progress.TimeRemainingColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
