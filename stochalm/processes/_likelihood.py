"""What a process must supply to be fitted by maximum likelihood."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stochalm._support import Array
from stochalm.processes._base import Process
from stochalm.shocks import Shock

#: For n standard shocks: their log densities, the derivatives of those in the shock, and the
#: derivatives in the law's k shape parameters, shaped (k, n).
Density = Callable[[Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Parameter:
    """One parameter to be estimated, with limits for values whose spread is about 1.

    ``power`` is 1 if it scales as the values do, and 2 if as their squares. A ``logarithmic``
    one is searched on a log scale. The limits of one that is ``added_to_previous`` are those of its
    sum with the parameter before it, and neither may be logarithmic.
    """

    name: str
    low: float = -np.inf
    high: float = np.inf
    power: int = 0
    logarithmic: bool = False
    added_to_previous: bool = False


class ProcessLikelihood(ABC):
    """The likelihood of a process for one history, which has been scaled to a spread near 1.

    A *point* lists the process's parameters in the order of ``parameters``.
    """

    values: Array
    parameters: tuple[Parameter, ...]
    #: What ``growth_rate`` is, for a message.
    growth_formula: str = ""

    @abstractmethod
    def starts(self) -> list[list[Sequence[float]]]:
        """Points in groups, one for each kind of peak. The best of each group is searched from."""

    @abstractmethod
    def evaluate(self, point: Array, density: Density) -> tuple[float, Array]:
        """The log-likelihood, and its gradient in the point and then in the law's shapes."""

    @abstractmethod
    def process(self, point: Array, unit: float) -> Process:
        """The process at this point, for the values multiplied by ``unit``."""

    def relabelled(self, point: Array) -> Array:
        """The usual one of several points that describe the same process."""
        return point

    def degeneracy(self, point: Array, density: Density) -> str | None:
        """Why a peak at this point describes nothing, if that is so."""
        return None

    def caution(self, point: Array) -> str | None:
        """Why the process at a sound peak may yet mislead, if that is so."""
        return None

    def growth_rate(self, point: Array, shock: Shock) -> float:
        """The rate at which the process's state grows. It is stationary if this is negative."""
        return -np.inf


def solve_recursion(band: Array, inputs: Array, *, backward: bool = False) -> Array:
    """The x with ``x[i] + sum over k >= 1 of band[i - k, k] x[i - k] = inputs[i]``.

    A linear recursion is a banded triangular system, which BLAS solves in compiled code. With
    ``backward`` it solves the transposed system, which carries derivatives back through time.
    ``inputs`` is overwritten.
    """
    from scipy.linalg.blas import dtbsv

    solution: Array = dtbsv(
        band.shape[1] - 1, band.T, inputs, lower=1, trans=int(backward), diag=1, overwrite_x=1
    )
    return solution
