"""What the rest of the package may know of a process or its fit, beyond their public members.

This is the one module that reads the private hooks of ``Process``.
"""

import math
from typing import NamedTuple

import numpy as np

from stochalm._support import Array
from stochalm.processes._base import Process
from stochalm.processes._estimation import Estimation
from stochalm.shocks import Shock
from stochalm.shocks._facts import Decays, law_facts


def tail_decays(process: Process, shock: Shock) -> Decays:
    """How fast the tails of a sum of log changes fall off under this law, as far as is known."""
    return process._decays(shock)


def long_run_mean(process: Process, shock: Shock) -> float:
    """That of a period's log change. Raises ``ValueError`` if there is none, or it is not known."""
    if math.isnan(law_facts(shock).mean):
        raise ValueError("the shock's tails are too heavy for a mean to be found")
    return process._long_run_mean(shock)


def typical_volatility(process: Process) -> float | None:
    """A typical factor on the shock, or None if the shock carries its own scale."""
    return process._volatility


def long_run_drift(process: Process) -> float:
    """The centre of a period's log change under a centred shock, or 0 if it is not known."""
    return process._drift


def implied_shocks(process: Process, changes: Array, shock: Shock) -> Array:
    """The shocks that a history of log changes implies."""
    return process._residuals(changes, shock)


def resampled_changes(
    process: Process, changes: Array, shock: Shock, rng: np.random.Generator
) -> Array:
    """As many log changes again, from the process driven by the history's resampled shocks."""
    shocks = rng.choice(implied_shocks(process, changes, shock), changes.size)
    return process._resampled(shocks, shock, rng)


def starting_after(process: Process, changes: Array) -> Process:
    """The same process, starting where a history of log changes ends."""
    return process._continuing(changes)


class FitFacts(NamedTuple):
    """A fit's shock law, the log changes that it was fitted to, and the shocks that they imply."""

    law: Shock
    changes: Array
    residuals: Array


def fit_facts(fit: Estimation) -> FitFacts:
    residuals = implied_shocks(fit._process, fit._changes, fit._shock)
    return FitFacts(fit._shock, fit._changes, residuals)
