"""What a fit by maximum likelihood found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from stochalm._support import Array
from stochalm._support.display import Displayed
from stochalm.processes._base import Process
from stochalm.shocks import Shock

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class FitFigures:
    """The public fields of an ``Estimation``: all that is needed to rank, print or store a fit."""

    process: str
    shocks: str
    log_likelihood: float
    observations: int
    estimates: Mapping[str, float]
    standard_errors: Mapping[str, float]
    converged: bool
    notes: tuple[str, ...]

    @property
    def parameters(self) -> int:
        """How many parameters were estimated."""
        return len(self.estimates)

    @property
    def aic(self) -> float:
        """Akaike's criterion, ``2 parameters - 2 log_likelihood``. Lower is better."""
        return 2 * self.parameters - 2 * self.log_likelihood


@dataclass(frozen=True)
class Estimation(FitFigures, Displayed):
    """How well a process and a shock law fit a history. A fitted model has one as ``estimation``.

    Attributes
    ----------
    process, shocks : str
        The kinds of the process and of the law.
    log_likelihood : float
        That of the log changes, in the units in which they came.
    observations : int
        How many log changes the likelihood covers.
    estimates : mapping of str to float
        The parameters that were not held fixed.
    standard_errors : mapping of str to float
        From the observed information. NaN for an estimate at a limit of its range, and where the
        history does not determine one.
    converged : bool
        Whether the search ended at a peak that describes the history. It is false for a collapsed
        regime, and for a GARCH process that had to be kept from exploding.
    notes : tuple of str
        What anyone who relies on the fit should know.
    """

    _process: Process = field(repr=False, compare=False)
    _shock: Shock = field(repr=False, compare=False)
    _changes: Array = field(repr=False, compare=False)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: Literal["density", "qq", "lower-tail", "upper-tail"] = "density",
    ) -> "Axes":
        """Draw the shocks that the history implies, beside their fitted law and the normal law.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.
        kind : {"density", "qq", "lower-tail", "upper-tail"}
            The tails are on log scales.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, kind)

    def __str__(self) -> str:
        width = max(map(len, self.estimates), default=0)
        rows = [
            f"  {name:<{width}}  {value:>11.5g}"
            + ("" if math.isnan(error := self.standard_errors[name]) else f"  ({error:.2g})")
            for name, value in self.estimates.items()
        ]
        return "\n".join(
            [
                f"Process {self.process} with {self.shocks} shocks, {self.observations:,} values",
                f"Log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}",
                "Estimates (standard errors):",
                *rows,
                *self.notes,
            ]
        )
