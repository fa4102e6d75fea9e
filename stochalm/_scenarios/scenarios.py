"""The one type that passes from models and files to products."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochalm._scenarios.product_streams import product_streams
from stochalm._scenarios.standard_series import series_quantity
from stochalm._support import Array, Quantity
from stochalm._support.display import Displayed
from stochalm.shocks._streams import Streams

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_Deferred = Array | Callable[[], Array]

# Files often round a month to 0.0833 years. A day is 0.0027.
_TIME_TOLERANCE = 1e-3


@dataclass(frozen=True)
class InPlaceSeries:
    """A deferred series that can be written straight into a larger array, which saves a copy."""

    shape: tuple[int, int]
    fill: Callable[[Array], object]

    def __call__(self) -> Array:
        values = np.empty(self.shape, order="F")
        self.fill(values)
        return values


@dataclass(frozen=True)
class Context:
    """What scenarios carry beside their values, and pass on to any selection or coarser grid."""

    #: The position in its run of the first scenario, and the run's seed.
    first: int = 0
    seed: int = 0
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    #: The series whose rises are too heavy-tailed for a mean; and whose falls are, for the inverse.
    no_mean: frozenset[str] = frozenset()
    no_inverse_mean: frozenset[str] = frozenset()
    #: Whether nothing says if the indices have a mean, as in a file.
    means_unknown: bool = False
    #: How to supply a series that is lacking, as the end of a refusal.
    advice: str = ""
    #: Why some series may not be read. The others still serve.
    unreadable: Mapping[str, str] = field(default_factory=dict)
    #: Why a product may not read ``first`` or ``streams``, by those names.
    refusals: Mapping[str, str] = field(default_factory=dict)


@runtime_checkable
class ScenarioSource(Protocol):
    """Scenarios that arrive in pieces, such as a file too large to hold."""

    def blocks(self, size: int) -> Iterator[Scenarios]:
        """The scenarios in order, about ``size`` at a time. Each call starts afresh.

        Parameters
        ----------
        size : int
            The number wanted in each block.

        Returns
        -------
        iterator of Scenarios
        """


class Scenarios(Displayed):
    """Named series on one time grid, each shaped (scenario, time).

    Parameters
    ----------
    time : array_like
        In years, from 0.
    series : mapping
        Arrays by name. A function of no arguments may stand for one, and is called when the
        series is first read.
    ids : array_like, optional
        Labels for the scenarios. The default is their position from 0.
    log_changes : mapping, optional
        The exact log change at each step, for an index that may leave the range of a double.
    first : int
        Within a run, the position of a block's first scenario.
    quantities : mapping of str to Quantity, optional
        The label and unit of any series that has no standard name.

    Examples
    --------
    >>> import stochalm as alm
    >>> paths = alm.Scenarios([0, 1, 2], {"total_return_index": [[1, 1.1, 1.2], [1, 0.9, 0.7]]})
    >>> paths["total_return_index"][:, -1]
    array([1.2, 0.7])
    """

    def __init__(
        self,
        time: ArrayLike,
        series: Mapping[str, ArrayLike | Callable[[], Array]],
        *,
        ids: ArrayLike | None = None,
        log_changes: Mapping[str, _Deferred] | None = None,
        first: int = 0,
        quantities: Mapping[str, Quantity] | None = None,
    ) -> None:
        self._context = Context(first, quantities=dict(quantities or {}))
        self.time: Array = np.asarray(time, dtype=float)
        if self.time.ndim != 1 or self.time.size < 2:
            raise ValueError("time must list at least two times, in years from 0")
        if self.time[0] != 0 or not (np.diff(self.time) > 0).all() or np.isinf(self.time[-1]):
            raise ValueError("time must start at 0, be finite and increase at every step")
        if not series:
            raise ValueError("scenarios need at least one series")
        if reserved := {"scenario", "time"} & set(series):
            raise ValueError(f"a series cannot be named {reserved.pop()!r}")
        self._series: dict[str, _Deferred] = {
            name: values if callable(values) else np.asarray(values, dtype=float)
            for name, values in series.items()
        }
        self._log_changes = dict(log_changes or {})
        self.ids: NDArray[np.generic] | None = None if ids is None else np.asarray(ids)
        self._count = self._find_count()
        for name, values in self._series.items():
            if not callable(values):
                self._check_shape(name, values)
        if self.ids is not None and self.ids.shape != (self._count,):
            raise ValueError(f"there are {self.ids.size} ids for {self._count} scenarios")

    def _find_count(self) -> int:
        for values in self._series.values():
            if isinstance(values, InPlaceSeries):
                return values.shape[0]
        ready = [values for values in self._series.values() if not callable(values)]
        return len(np.atleast_2d(ready[0] if ready else _read(self._series, self.names[0])))

    def _check_shape(self, name: str, values: Array) -> None:
        if values.shape != (self._count, self.time.size):
            raise ValueError(
                f"series {name!r} has shape {values.shape}, but (scenario, time) is "
                f"{(self._count, self.time.size)}"
            )

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return tuple(self._series)

    @property
    def first(self) -> int:
        """Within a run, the position of the first of these scenarios."""
        return self._context_for("first").first

    @first.setter
    def first(self, position: int) -> None:
        with_context(self, first=position)

    @property
    def streams(self) -> Streams:
        """Random numbers for a product: independent of the model's, and fixed by the run's seed.

        They follow each scenario's position in the run, so draw before selecting scattered rows.
        """
        context = self._context_for("streams")
        return product_streams(context.seed, context.first, len(self))

    def _context_for(self, purpose: str) -> Context:
        if purpose in self._context.refusals:
            raise ValueError(self._context.refusals[purpose])
        return self._context

    def __len__(self) -> int:
        return self._count

    def __contains__(self, name: object) -> bool:
        return name in self._series

    def __getitem__(self, name: str) -> Array:
        if name not in self._series:
            raise KeyError(f"no series named {name!r}; there are {', '.join(self.names)}")
        if name in self._context.unreadable:
            raise ValueError(self._context.unreadable[name])
        values = _read(self._series, name)
        self._check_shape(name, values)
        return values

    def __repr__(self) -> str:
        return (
            f"<Scenarios: {len(self):,} over {self.time[-1]:g} years in {self.time.size - 1} "
            f"steps; {', '.join(self.names)}>"
        )

    def __getstate__(self) -> dict[str, object]:
        return complete(self).__dict__

    def quantity(self, name: str) -> Quantity:
        """The label, unit and bounds of a series.

        Parameters
        ----------
        name : str
            The series.

        Returns
        -------
        Quantity
            As declared in ``quantities``, or else as for the standard series of that name.
        """
        return self._context.quantities.get(name) or series_quantity(name)

    def log_changes(self, name: str) -> Array:
        """The change in the log of a positive series over each step.

        Parameters
        ----------
        name : str
            The series.

        Returns
        -------
        ndarray
            Shaped (scenario, step).
        """
        if name in self._log_changes:
            return _read(self._log_changes, name)
        if not (self[name] > 0).all():
            raise ValueError(f"{name} must be positive, but reaches {self[name].min():g}")
        return np.diff(np.log(self[name]), axis=1)

    def select(self, which: slice | Sequence[int] | NDArray[np.intp]) -> Scenarios:
        """Some of the scenarios.

        Parameters
        ----------
        which : slice or sequence of int
            Their positions, from 0.

        Returns
        -------
        Scenarios
        """
        rows = which if isinstance(which, slice) else np.asarray(which)
        selected = Scenarios(
            self.time,
            _mapped(self._series, lambda values: values[rows]),
            ids=None if self.ids is None else self.ids[rows],
            log_changes=_mapped(self._log_changes, lambda values: values[rows]),
        )
        first = self._context.first + int(np.arange(len(self))[rows][:1].sum())
        return with_context(selected, self._context, first=first)

    def on_grid(self, years: float, steps_per_year: int = 1) -> Scenarios:
        """The values at even steps from 0 to ``years``: year ends of monthly scenarios, say.

        Parameters
        ----------
        years : float
            The last time.
        steps_per_year : int
            The scenarios must have values at all these times: nothing is interpolated.

        Returns
        -------
        Scenarios
        """
        wanted = np.arange(round(years * steps_per_year) + 1) / steps_per_year
        if np.array_equal(wanted, self.time):
            return self
        if self.time[-1] < years - _TIME_TOLERANCE:
            raise ValueError(
                f"the horizon is too short: the scenarios end at {self.time[-1]:g} years "
                f"and {years:g} are needed"
            )
        columns = np.searchsorted(self.time, wanted - _TIME_TOLERANCE)
        if (missing := np.abs(self.time[columns] - wanted) > _TIME_TOLERANCE).any():
            raise ValueError(f"the scenarios have no values at time {wanted[missing][0]:g} years")
        coarser = Scenarios(
            wanted,
            _mapped(self._series, lambda values: values[:, columns]),
            ids=self.ids,
            log_changes=_mapped(
                self._log_changes,
                lambda values: np.add.reduceat(values[:, : columns[-1]], columns[:-1], axis=1),
            ),
        )
        return with_context(coarser, self._context)

    def blocks(self, size: int) -> Iterator[Scenarios]:
        """The scenarios in order, a few at a time.

        Parameters
        ----------
        size : int
            The number in each block but the last.

        Yields
        ------
        Scenarios
        """
        for first in range(0, len(self), size):
            yield self.select(slice(first, first + size))

    def plot(self, ax: Axes | None = None, *, series: str | None = None) -> Axes:
        """Draw a fan: the median, and bands with the middle 50%, 90% and 99% of the scenarios.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        series : str, optional
            Its name. By default the longest yield, or else the first series.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, series)

    def to_pandas(self) -> pd.DataFrame:
        """The scenarios as a long table.

        Returns
        -------
        pandas.DataFrame
            ``scenario``, ``time``, then one column a series.
        """
        import pandas as pd

        ids = np.arange(len(self)) if self.ids is None else self.ids
        keys = {"scenario": np.repeat(ids, self.time.size), "time": np.tile(self.time, len(self))}
        return pd.DataFrame(keys | {name: self[name].ravel() for name in self.names})


def _read(arrays: dict[str, _Deferred], name: str) -> Array:
    values = arrays[name]
    if callable(values):
        values = arrays[name] = np.asarray(values(), dtype=float)
    return values


def _mapped(arrays: dict[str, _Deferred], change: Callable[[Array], Array]) -> dict[str, _Deferred]:
    """Each array changed. One that is deferred stays so."""

    def changed(name: str) -> Array:
        return change(_read(arrays, name))

    return {
        name: partial(changed, name) if callable(values) else changed(name)
        for name, values in arrays.items()
    }


def context_of(scenarios: Scenarios) -> Context:
    return scenarios._context


def with_context(scenarios: Scenarios, context: Context | None = None, **changes: Any) -> Scenarios:
    """The same object, given another context or changes to its own."""
    scenarios._context = replace(context or scenarios._context, **changes)
    return scenarios


def exact_log_changes(scenarios: Scenarios) -> tuple[str, ...]:
    """The series whose log changes are held as such, and not worked out from their values."""
    return tuple(scenarios._log_changes)


def mark_no_mean(
    scenarios: Scenarios, names: Iterable[str], *, inverses: Iterable[str] = ()
) -> Scenarios:
    """The same scenarios, marked: these series have no mean, nor has one over any of ``inverses``.

    A sample cannot show that, so a model's ``paths`` says it. Selections keep the marks.
    """
    context = scenarios._context
    return with_context(
        scenarios,
        no_mean=context.no_mean.union(names),
        no_inverse_mean=context.no_inverse_mean.union(inverses),
    )


def in_any_case(scenarios: Scenarios, wanted: Sequence[str]) -> Scenarios:
    """With each wanted name that differs from just one series in letter case standing for it."""
    aliases = {}
    for name in wanted:
        alike = [each for each in scenarios.names if each.casefold() == name.casefold()]
        if len(alike) == 1 and name not in scenarios:
            aliases[name] = alike[0]
    if not aliases:
        return scenarios
    sources, context = {name: name for name in scenarios.names} | aliases, scenarios._context
    renamed = Scenarios(
        scenarios.time,
        {name: partial(scenarios.__getitem__, source) for name, source in sources.items()},
        ids=scenarios.ids,
        log_changes={
            name: partial(scenarios.log_changes, source)
            for name, source in sources.items()
            if source in scenarios._log_changes
        },
    )
    return mark_no_mean(
        with_context(
            renamed, context, quantities={x: scenarios.quantity(sources[x]) for x in sources}
        ),
        (name for name in aliases if aliases[name] in context.no_mean),
        inverses=(name for name in aliases if aliases[name] in context.no_inverse_mean),
    )


def complete(scenarios: Scenarios) -> Scenarios:
    """The same scenarios, with everything deferred now computed."""
    for name in scenarios.names:
        if name in scenarios._context.unreadable:
            _read(scenarios._series, name)
        else:
            scenarios[name]
    for name in scenarios._log_changes:
        scenarios.log_changes(name)
    return scenarios


def gather(blocks: Iterator[Scenarios], count: int) -> Scenarios:
    """Join blocks that hold ``count`` scenarios in all, keeping only one of them at a time."""
    series: dict[str, Array] = {}
    log_changes: dict[str, Array] = {}
    ids = []
    first = 0
    for block in blocks:
        if len(block) == count:
            return complete(block)
        for whole, part in ((series, block._series), (log_changes, block._log_changes)):
            for name, given in part.items():
                values = given if isinstance(given, InPlaceSeries) else _read(part, name)
                if first == 0:
                    whole[name] = np.empty((count, values.shape[1]), order="F")
                rows = whole[name][first : first + len(block)]
                if isinstance(values, InPlaceSeries):
                    values.fill(rows)
                else:
                    rows[:] = values
        if block.ids is not None:
            ids.append(block.ids)
        first += len(block)
    labels = np.concatenate(ids) if ids else None
    gathered = Scenarios(block.time, series, ids=labels, log_changes=log_changes)
    return with_context(gathered, block._context, first=0)
