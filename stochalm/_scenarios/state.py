"""Scenarios stopped at a date, and how later ones are joined to them."""

import math
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from stochalm._scenarios.scenarios import (
    Scenarios,
    context_of,
    exact_log_changes,
    mark_no_mean,
    with_context,
)
from stochalm._support import Array, Parameters, accumulate, bounded_exp, warn

Rows = slice | Sequence[int] | NDArray[np.intp]

_LEAST_USUAL_INDEX = 0.5
_DECLARE = 'if it is a rate, give it the unit "fraction" in the quantities of its Scenarios'


@dataclass(frozen=True)
class Past:
    """What a ``State`` holds. Given scenarios have no ``model`` and no ``draws``.

    A model's ``paths`` is pure and never looks ahead, so its draws so far are all that it needs to
    go on. A product projects the joined scenarios from time 0, and so needs nothing.
    """

    model: Parameters | None
    product: Parameters
    seed: int
    #: Where each row stood in the run that made it.
    positions: NDArray[np.intp]
    scenarios: Scenarios
    draws: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.scenarios)

    @property
    def years(self) -> int:
        return math.ceil(float(self.scenarios.time[-1]) - 1e-9)

    def select(self, rows: Rows) -> "Past":
        return replace(
            self,
            positions=self.positions[rows],
            scenarios=self.scenarios.select(rows),
            draws={name: values[rows] for name, values in self.draws.items()},
        )

    def rows_for(self, first: int, count: int) -> "Past":
        """The rows from which some consecutive scenarios of a run go on. One row serves all."""
        if len(self) == 1:
            # One path is known and not random, so the heavy tails of its model no longer matter.
            certain = self.select(slice(None))
            with_context(certain.scenarios, no_mean=frozenset(), no_inverse_mean=frozenset())
            return certain
        if first + count > len(self):
            raise self.count_error("more")
        return self.select(slice(first, first + count))

    def count_error(self, count: str) -> ValueError:
        return ValueError(
            f"the state has {len(self):,} scenarios and the run has {count}. Each scenario goes on "
            "from its own row, so the numbers must agree, unless state.select picks one row for all"
        )


class State:
    """Scenarios stopped at a date, from which ``run`` can go on. ``advance`` makes it.

    Examples
    --------
    >>> import stochalm as alm
    >>> model, product = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
    >>> state = alm.advance(model, product, years=1, scenarios=1000, seed=1)
    >>> state.time, len(state), len(state.select([7]))
    (1.0, 1000, 1)
    """

    def __init__(self, past: Past) -> None:
        self._past = past

    @property
    def time(self) -> float:
        """The date, in years from the start of the projection."""
        return float(self._past.years)

    @property
    def scenarios(self) -> Scenarios:
        """The scenarios from time 0 up to that date."""
        return self._past.scenarios

    def __len__(self) -> int:
        return len(self._past)

    def __repr__(self) -> str:
        product = type(self._past.product).__name__
        return f"<State: {product} at year {self.time:g} of {len(self):,} scenario(s)>"

    def select(self, which: slice | Sequence[int] | NDArray[np.intp]) -> "State":
        """The state of some of the scenarios.

        Parameters
        ----------
        which : slice or sequence of int
            Their positions, from 0. A position may be repeated.

        Returns
        -------
        State
        """
        try:
            rows = np.arange(len(self))[which if isinstance(which, slice) else np.asarray(which)]
        except IndexError:
            rows = np.empty(0, dtype=np.intp)
        if rows.ndim != 1 or not rows.size:
            raise ValueError(
                f"select takes a list of one or more positions from 0 to {len(self) - 1}, such as "
                f"[0], not {which!r}"
            )
        return State(self._past.select(rows))


def is_same(stored: Parameters | None, given: Parameters) -> bool:
    """Whether a state's model or product is this one. A user's class may have arrays as fields."""
    try:
        return stored == given
    except ValueError:
        return pickle.dumps(stored) == pickle.dumps(given)


def past_of(state: State) -> Past:
    return state._past  # noqa: SLF001


def first_steps(values: Array, like: Array) -> Array:
    """A view of every scenario's first draws: as many as ``like`` has."""
    return values[(slice(None), *map(slice, like.shape[1:]))]


def joined_draws(past: Mapping[str, Array], new: Mapping[str, Array]) -> dict[str, Array]:
    """Draws for a whole projection, with the past's in place of their first steps."""
    joined = {name: np.array(values) for name, values in new.items()}
    for name, values in past.items():
        first_steps(joined[name], values)[...] = values
    return joined


def joined_scenarios(past: Scenarios, future: Scenarios) -> Scenarios:
    """The series that both have, with the future's time 0 at the past's end.

    Rates, which are the series declared as fractions, are joined as they are. Any other goes on
    from its last level, in proportion, and so must be positive.
    """
    names = [name for name in future.names if name in past]
    if not names:
        raise ValueError(
            f"the state has the series {', '.join(past.names)}, and the scenarios that are to "
            f"follow it have none of them, only {', '.join(future.names)}"
        )
    rates = {x for x in names if "fraction" in (past.quantity(x).unit, future.quantity(x).unit)}
    in_logs = {*exact_log_changes(past), *exact_log_changes(future)}.intersection(names) - rates

    def after(earlier: Array, later: Array) -> Array:
        return np.vstack([np.broadcast_to(earlier, (len(later), earlier.shape[1])).T, later.T]).T

    def log_changes(name: str) -> Array:
        return after(past.log_changes(name), future.log_changes(name))

    def values(name: str) -> Array:
        last, start, later = past[name][:, -1:], future[name][:, :1], future[name][:, 1:]
        if name in in_logs:
            # An index may have left the range of a double, where its last level is not exact.
            logs = np.log(past[name][:, :1]) + accumulate(log_changes(name))
            later = bounded_exp(logs[:, past.time.size :])
        elif name in rates and (highest := np.abs(start).max()) >= 1:
            raise ValueError(
                f"{name} starts at {highest:g} after the state, which looks like a percentage; "
                "rates are fractions, such as 0.05"
            )
        elif name not in rates:
            if not (start.min() > 0 and last.min() > 0):
                raise ValueError(
                    f"{name} must be positive to go on from its last level; {_DECLARE}"
                )
            if start.max() < _LEAST_USUAL_INDEX:
                warn(f"{name} goes on in proportion to its last level, as an index; {_DECLARE}")
            later = later * (last / start)
        return after(past[name], later)

    joined = Scenarios(
        np.append(past.time, past.time[-1] + future.time[1:]),
        {name: partial(values, name) for name in names},
        ids=future.ids,
        log_changes={name: partial(log_changes, name) for name in in_logs},
    )
    earlier, later = context_of(past), context_of(future)
    with_context(joined, later, quantities={**earlier.quantities, **later.quantities})
    return mark_no_mean(joined, earlier.no_mean, inverses=earlier.no_inverse_mean)
