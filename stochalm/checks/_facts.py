"""Stylised facts of scenarios beside those of a history (Tenney and Becker 1995)."""

import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stochalm._curves import interpolate
from stochalm._scenarios import Scenarios
from stochalm._scenarios.yields import BILL, curve_series
from stochalm._support import Array, accumulate
from stochalm.checks._grid import on_finest_grid
from stochalm.checks._history import INDEX, load_history, usual_histories
from stochalm.checks._path_facts import (
    PathFact,
    Steps,
    Unit,
    change_facts,
    index_facts,
    rate_facts,
)

BANDS = (0.02, 0.04, 0.06, 0.08, 0.10, 0.12, 0.15)
_PATHS_AT_ONCE = 512
_LARGEST_LEVEL = 1e100  # Its square cannot overflow.


@dataclass(frozen=True)
class Fact:
    """A statistic worked out on each path and on the history, which is one path.

    Attributes
    ----------
    series, statistic : str
        What was measured, and how.
    unit : {"share", "rate", "number"}
        Shares and rates are fractions.
    value : float
        The mean over the paths for a share, and otherwise their median, which exists however
        heavy the tails.
    low, high : float
        Nine paths in ten lie between them.
    history : float or None
        None where the history lacks the maturity or the step.
    """

    series: str
    statistic: str
    unit: Unit
    value: float
    low: float
    high: float
    history: float | None

    @property
    def unlike_history(self) -> bool:
        """Whether the history lies outside the range of nine paths in ten."""
        return self.history is not None and not self.low - 1e-9 <= self.history <= self.high + 1e-9


def stylised_facts(
    scenarios: Scenarios,
    *,
    history: Scenarios | str | os.PathLike[str] | None = None,
    bands: Sequence[float] = BANDS,
) -> tuple[Fact, ...]:
    """The facts of the scenarios' yields and total return index, or else of whatever they hold.

    Parameters
    ----------
    scenarios : Scenarios
        At least a year long.
    history : Scenarios, str or path, optional
        One scenario, or what `load_history` takes. The default is "treasury-curves" for yields and
        "uk-hybrid" for an index.
    bands : sequence of float
        The edges of the rate bands, as rising fractions.

    Returns
    -------
    tuple of Fact

    References
    ----------
    Merrill, Klein, Tenney and Becker (1995), *Generating Stochastic Interest Rate Scenarios*,
    Record of the Society of Actuaries 21(4B).

    Examples
    --------
    >>> import stochalm as alm
    >>> scenarios = alm.simulate(alm.models.example("M"), years=30, scenarios=200)
    >>> fact = alm.checks.stylised_facts(scenarios)[0]
    >>> fact.statistic, fact.unlike_history
    ('mean yearly log return', False)
    """
    if not (len(bands) and (np.diff([-1, *bands, 1]) > 0).all()):
        raise ValueError(f"bands must be rising rates, as fractions, not {tuple(bands)}")
    scenarios, per_year = on_finest_grid(scenarios)
    histories = _histories(scenarios, history)
    maturities = curve_series(scenarios)
    relative = {name for name in maturities if (scenarios[name] > 0).all()} - {
        name
        for past, _ in histories
        for name, rate in _rates(past, maturities).items()
        if (rate <= 0).any()
    }
    names = list(maturities)
    ends = list(dict.fromkeys(names[:1] + names[-1:]))
    of_rates = partial(rate_facts, ends=ends, bands=bands, relative=relative)
    steps = Steps(per_year, sorted({per_year, 1}, reverse=True))

    observed = {
        (fact.series, fact.statistic): float(fact.values[0])
        for past, own_steps in histories
        for fact in _facts(past, maturities, steps._replace(per_year=own_steps), of_rates)
        if not math.isnan(fact.values[0])
    }
    found: dict[tuple[str, str, Unit], list[Array]] = defaultdict(list)
    for block in scenarios.blocks(_PATHS_AT_ONCE):
        for fact in _facts(block, maturities, steps, of_rates):
            found[fact.series, fact.statistic, fact.unit].append(fact.values)
    if history is not None and not any(key[:2] in observed for key in found):
        raise ValueError(
            f"the history has {', '.join(histories[0][0].names)}, which gives no figure to set "
            f"beside those of {', '.join(scenarios.names)}"
        )

    facts = []
    for (series, statistic, unit), parts in found.items():
        values = np.concatenate(parts)
        if (values := values[~np.isnan(values)]).size:
            low, median, high = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
            value = float(values.mean()) if unit == "share" else median
            past_value = observed.get((series, statistic))
            facts.append(Fact(series, statistic, unit, value, low, high, past_value))
    return tuple(facts)


def _histories(
    scenarios: Scenarios, history: Scenarios | str | os.PathLike[str] | None
) -> list[tuple[Scenarios, int]]:
    sources = usual_histories(scenarios) if history is None else [history]
    loaded = [past if isinstance(past, Scenarios) else load_history(past) for past in sources]
    if loaded and len(loaded[0]) != 1:
        raise ValueError(f"a history is a single scenario, not {len(loaded[0]):,}")
    return [on_finest_grid(past) for past in loaded]


def _facts(
    paths: Scenarios,
    maturities: dict[str, float],
    steps: Steps,
    of_rates: Callable[[dict[str, Array], Steps], Iterator[PathFact]],
) -> Iterator[PathFact]:
    """The facts of ``paths``, with their yields interpolated to ``maturities``."""
    yield from of_rates(_rates(paths, maturities), steps)
    if INDEX in paths:
        changes = paths.log_changes(INDEX).clip(-_LARGEST_LEVEL, _LARGEST_LEVEL)
        yield from index_facts(INDEX, np.ascontiguousarray(accumulate(changes)), steps)
    elif not curve_series(paths):
        for name in paths.names:
            yield PathFact(name, "mean level", "number", _levels(paths, name)[:, 1:].mean(axis=1))
            for fact in change_facts(name, _levels(paths, name), steps, "changes"):
                yield fact._replace(unit="number")


def _rates(paths: Scenarios, maturities: dict[str, float]) -> dict[str, Array]:
    """The yields at those of ``maturities`` that the paths' own curve spans."""
    own = curve_series(paths)
    if not own:
        return {}
    known = list(own.values())
    curves = np.stack([_levels(paths, name) for name in own], axis=-1)
    shortest = 0.0 if known[0] <= BILL else known[0]
    return {
        name: _levels(paths, name) if name in own else interpolate(known, curves, maturity)
        for name, maturity in maturities.items()
        if shortest <= maturity <= known[-1]
    }


def _levels(paths: Scenarios, name: str) -> Array:
    if not np.isfinite(paths[name]).all():
        raise ValueError(f"series {name!r} has values that are NaN or infinite")
    return paths[name].clip(-_LARGEST_LEVEL, _LARGEST_LEVEL)
