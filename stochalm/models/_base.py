"""What every model provides."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from stochalm._scenarios import Scenarios
from stochalm._support import Array, Parameters
from stochalm._support.kinds import Kinds
from stochalm.shocks._streams import Streams as Streams

#: A model's random inputs by name, each shaped (scenario, step).
Draws = Mapping[str, Array]


class Model(Parameters):
    """A generator of scenarios: parameters as fields, with drawing kept apart from the paths.

    Only ``draw`` and ``paths`` are required. To be fitted in a study, a model is also
    :class:`~stochalm.models.Fittable`.

    Examples
    --------
    >>> import numpy as np
    >>> import stochalm as alm
    >>> class Walk(alm.Model):
    ...     shock: alm.shocks.Shock = alm.shocks.Normal(sd=0.2)
    ...
    ...     def draw(self, streams, years):
    ...         return {"shock": streams.draw(self.shock, years)}
    ...
    ...     def paths(self, draws):
    ...         logs = np.pad(draws["shock"].cumsum(axis=1), [(0, 0), (1, 0)])
    ...         time = np.arange(logs.shape[1])
    ...         return alm.Scenarios(time, {"total_return_index": np.exp(logs)})
    >>> alm.simulate(Walk(), years=5, scenarios=3)["total_return_index"].shape
    (3, 6)
    """

    @abstractmethod
    def draw(self, streams: Streams, years: int) -> Draws:
        """The random inputs of a block of scenarios.

        Parameters
        ----------
        streams : Streams
            The random numbers of ``streams.count`` scenarios.
        years : int
            The length of each.

        Returns
        -------
        mapping of str to ndarray
            The inputs by name, each shaped (scenario, step).
        """

    @abstractmethod
    def paths(self, draws: Draws) -> Scenarios:
        """The scenarios that these inputs lead to. It is pure, and leaves ``draws`` unchanged.

        Parameters
        ----------
        draws : mapping of str to ndarray
            As ``draw`` returns them.

        Returns
        -------
        Scenarios
        """

    def scenario_count(self) -> int | None:
        """How many scenarios there are, if the model is a fixed list and not a random law.

        Returns
        -------
        int or None
            None for a random model.
        """
        return None


KINDS = Kinds("stochalm.models", Model)  # type: ignore[type-abstract]


class History(Protocol):
    """Columns of observations by name, oldest first: a DataFrame or a dict."""

    def __getitem__(self, name: str, /) -> ArrayLike: ...

    def __contains__(self, name: str, /) -> bool: ...


@runtime_checkable
class Fittable(Protocol):
    """A model that can be fitted to a history, and refitted to show parameter uncertainty."""

    @classmethod
    def fit(cls, history: History) -> Self:
        """The model that fits ``history``. Any options are keyword-only.

        Parameters
        ----------
        history : History
            The observations.

        Returns
        -------
        Self
        """

    def residuals(self, history: History) -> Mapping[str, Array]:
        """The shocks that a history implies.

        Parameters
        ----------
        history : History
            As for ``fit``.

        Returns
        -------
        mapping of str to ndarray
            By the name of the field that holds their law.
        """

    def resample(self, history: History, rng: np.random.Generator) -> History:
        """A bootstrap history, to be fitted in the same way.

        Parameters
        ----------
        history : History
            As for ``fit``.
        rng : numpy.random.Generator
            The source of the resampling.

        Returns
        -------
        History
        """
