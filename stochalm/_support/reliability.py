"""The warning that a figure deserves less trust than its digits suggest."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Figure = TypeVar("_Figure")


class ReliabilityWarning(UserWarning):
    """Too few scenarios, a moment that may be infinite, or a fit that did not converge."""


@dataclass
class HeldWarning:
    """A warning not yet issued, and the figure that it is about, if that is known."""

    message: str
    figure: object = None


# Unlike ``warnings.catch_warnings``, this affects no other thread.
_held: ContextVar[list[HeldWarning] | None] = ContextVar("held_warnings", default=None)
_filters_at_hold: ContextVar[object] = ContextVar("filters_at_hold", default=None)


def warn(message: str) -> None:
    """Issue a ReliabilityWarning, attributed to the first caller outside this package."""
    # Code that has set filters of its own since the hold began expects them to act.
    if (held := _held.get()) is not None and warnings.filters is _filters_at_hold.get():
        held.append(HeldWarning(message))
        return
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("stochalm."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReliabilityWarning, stacklevel=level)


@contextmanager
def holding_warnings() -> Iterator[list[HeldWarning]]:
    """Collect what ``warn`` is given within, for the caller to choose from."""
    held: list[HeldWarning] = []
    token, filters = _held.set(held), _filters_at_hold.set(warnings.filters)
    try:
        yield held
    finally:
        _held.reset(token)
        _filters_at_hold.reset(filters)


@contextmanager
def recorded() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the warnings raised within, in place of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        yield caught


@contextmanager
def quietly() -> Iterator[None]:
    """Silence warnings about work whose figures are not themselves reported."""
    with recorded():
        yield


def owns_warnings(measure: Callable[_Arguments, _Figure]) -> Callable[_Arguments, _Figure]:
    """Declare that the warnings of a function are about the figure that it returns."""

    @wraps(measure)
    def owning(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Figure:
        if (held := _held.get()) is None:
            return measure(*args, **kwargs)
        earlier, figure = len(held), measure(*args, **kwargs)
        for warning in held[earlier:]:
            warning.figure = figure
        return figure

    return owning
