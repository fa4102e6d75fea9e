"""What every process provides, and the simplest one."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from stochalm._support import Array, Parameters, shocks_by_step
from stochalm._support.kinds import ByKind, Kinds
from stochalm.shocks import Shock
from stochalm.shocks._facts import Decays, law_facts
from stochalm.shocks._streams import Streams


class Process(Parameters):
    """A rule that turns independent shocks into log changes, one for each period.

    A process of your own needs only ``log_changes``.
    """

    def draw(self, streams: Streams, shock: Shock, periods: int) -> dict[str, Array]:
        """Draw the random inputs.

        Parameters
        ----------
        streams : Streams
            The random numbers of a block of scenarios.
        shock : Shock
            The law of one period's shock.
        periods : int
            How many periods to draw for.

        Returns
        -------
        dict of str to ndarray
            ``"shock"``, and any other source of randomness, each shaped (scenario, period).
        """
        return {"shock": streams.draw(shock, periods)}

    @abstractmethod
    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """Turn random inputs into log changes.

        Parameters
        ----------
        draws : mapping of str to ndarray
            What ``draw`` returned. It is left unchanged.
        shock : Shock
            The law from which the shocks were drawn.

        Returns
        -------
        ndarray
            Finite log changes, shaped (scenario, period).
        """

    def check(self, shock: Shock, periods_per_year: int) -> None:
        """Refuse a law or a period that the process cannot use. Models call this when made.

        Parameters
        ----------
        shock : Shock
            The law of one period's shock.
        periods_per_year : int
            How many periods make a year.

        Raises
        ------
        ValueError
            If the process would not be stationary with this law, for example.
        """

    def _decays(self, shock: Shock) -> Decays:
        """How fast the tails of a sum of log changes fall off. Unknown ones are taken as light."""
        return Decays()

    def _long_run_mean(self, shock: Shock) -> float:
        """That of a period's log change. The shock has a mean."""
        raise ValueError(f"the long-run mean of the {type(self).__name__} process is not known")

    @property
    def _volatility(self) -> float | None:
        """A typical factor on the shock, or None if the shock carries its own scale."""
        return None

    @property
    def _drift(self) -> float:
        """The long-run centre of a period's log change under a centred shock, if it is known."""
        return 0.0

    def _residuals(self, changes: Array, shock: Shock) -> Array:
        """The shocks that a history of log changes implies."""
        raise ValueError(f"the {type(self).__name__} process cannot recover shocks from a history")

    def _resampled(self, shocks: Array, law: Shock, rng: np.random.Generator) -> Array:
        """The log changes of one history with these shocks."""
        return self.log_changes({"shock": shocks[np.newaxis]}, law).ravel()

    def _continuing(self, changes: Array) -> Self:
        """The same process, starting where a history of log changes ends."""
        return self


KINDS = Kinds("stochalm.processes", Process)  # type: ignore[type-abstract]

#: Takes any process, a table with its ``kind``, or the kind alone if the defaults will do.
AnyProcess = Annotated[Process, ByKind(KINDS, lambda x: {"kind": x} if isinstance(x, str) else x)]


class Independent(Process):
    """Each log change is one shock, so the shock's law carries the location and the scale."""

    kind: Literal["independent"] = Field(default="independent", description="The process's name.")

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """The shocks themselves; see `Process.log_changes`."""
        return shocks_by_step(draws, "shock").T

    def _decays(self, shock: Shock) -> Decays:
        return law_facts(shock).decays

    def _long_run_mean(self, shock: Shock) -> float:
        return law_facts(shock).mean

    def _residuals(self, changes: Array, shock: Shock) -> Array:
        return changes
