"""What the suites yield, and access to the papers' tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Check:
    """A comparison that passes or fails."""

    name: str
    passed: bool
    detail: str

    def __post_init__(self) -> None:
        if not isinstance(self.passed, bool | np.bool_):
            raise TypeError(f"{self.name}: passed is {self.passed!r}. Use a Figure to show a value")
        object.__setattr__(self, "passed", bool(self.passed))


class Miss(Check):
    """A paper's figure that we do not reproduce. It passes while our own figure stays as it is."""


@dataclass(frozen=True)
class Figure:
    """A value with nothing to compare it with. It is printed, and not counted as a check."""

    name: str
    detail: str


def pinned(name: str, ours: ArrayLike, pins: Sequence[str], *, paper: str) -> Miss:
    """Hold our figures to ``pins``, and show beside them what the paper has.

    Each must be less than one unit of its pin's last digit away, so a count must be equal, and
    a value next to a rounding boundary does not rest on its last bits.
    """
    held, shown = True, []
    for value, pin in zip(np.ravel(ours), pins, strict=True):
        decimals = len(pin.partition(".")[2])
        held &= bool(abs(value - float(pin)) < 10.0**-decimals)
        shown.append(f"{value:.{decimals}f}")
    moved = "" if held else f", but pinned at {', '.join(pins)}"
    return Miss(name, held, f"ours {', '.join(shown)}{moved}; {paper}")


def published(name: str) -> pd.DataFrame:
    """A table from one of the papers; ``published/README.md`` credits each."""
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv")
