"""The command's own process: its standard streams and its signals."""

import gc
import io
import os
import signal
import sys
import threading

_SIGNALLED = 128  # A shell's status for a signal is this plus its number.

#: Whether Ctrl-C has been pressed since ``set_up``.
interrupted = False


def write_to_stderr(text: str) -> None:
    """Write a line to standard error, or nowhere if that is closed or broken."""
    from stochalm._text import printable  # Not before Ctrl-C is handled.

    if sys.stderr is not None:
        try:
            print(printable(text), file=sys.stderr, flush=True)
        except OSError:
            _discard(sys.stderr.fileno())


def set_up() -> None:
    """Make the streams safe to write, and let signals unwind so that drafts are removed."""
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            _discard(descriptor)  # Otherwise the next file to be opened would take its place.
            setattr(sys, name, os.fdopen(descriptor, "w", closefd=False))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A label need not fit the code page.
    for name, handler in (("SIGINT", _interrupt), ("SIGTERM", _exit), ("SIGHUP", _exit)):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, handler)
    sys.unraisablehook = _repeat_lost_interrupt


def finish(status: int) -> None:
    """Leave nothing that could delay the exit, or end in a traceback while Python shuts down."""
    if signal.getsignal(signal.SIGINT) is _interrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        sys.stdout.flush()
    except OSError:  # The command has already reported it.
        _discard(sys.stdout.fileno())
    if status > _SIGNALLED and threading.active_count() > 1:
        os._exit(status)  # Python would wait for each thread to finish its block of scenarios.
    gc.freeze()  # Spares the collector a last pass over every module's objects.


def _discard(descriptor: int) -> None:
    null = os.open(os.devnull, os.O_WRONLY)
    if null != descriptor:
        os.dup2(null, descriptor)
        os.close(null)


def _interrupt(*_: object) -> None:
    global interrupted
    interrupted = True
    raise KeyboardInterrupt


def _repeat_lost_interrupt(event: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an exception raised in a finalizer, of which imports run many."""
    if event.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(event)


def _exit(number: int, _: object) -> None:
    sys.exit(_SIGNALLED + number)
