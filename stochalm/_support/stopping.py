"""Letting a long block on a worker thread notice that its run was abandoned.

Ctrl-C reaches only the main thread, and Python waits for the others before it exits.
"""

import threading
from concurrent.futures import CancelledError

_worker = threading.local()


def watch(abandoned: threading.Event) -> None:
    """Tie this thread to the event of its run."""
    _worker.abandoned = abandoned


def stop_if_abandoned() -> None:
    if hasattr(_worker, "abandoned") and _worker.abandoned.is_set():
        raise CancelledError
