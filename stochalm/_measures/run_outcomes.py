"""Outcomes that carry their weights, and what is known of their tails, through ``measures``.

A copy, such as a DataFrame or a plain dict, can leave the weights behind. Two things show that it
had some: a mark in a frame's ``attrs``, and the fingerprints of the focused runs in this process.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from stochalm._support import Array, warn

if TYPE_CHECKING:
    import pandas as pd

#: Whether the lower tail, and the upper, is too heavy for a mean. None is for one that would be
#: if an index had no mean, where that is not known.
Sides = tuple[bool | None, bool | None]
#: The column that holds a focused run's likelihood ratios.
WEIGHT = "weight"

_FOCUSED = "focused"
# One scenario in twenty is a plain one.
_GREATEST_WEIGHT = 20.001
_FINGERPRINT_VALUES, _FEWEST_CHANGES = 256, 12
# Whether the column with each fingerprint came from a focused run.
_is_focused: dict[int, bool] = {}


class IgnoredWeightsError(ValueError):
    """Weighted outcomes were read as if the scenarios were equally likely."""


class RunOutcomes(dict[str, Array]):
    """Arrays by name, with the weights and the tails that ``Product.sample`` gives to them."""

    def __init__(
        self,
        outcomes: Mapping[str, Array],
        weights: Array | None = None,
        no_mean: Mapping[str, Sides] | None = None,
    ) -> None:
        super().__init__(outcomes)
        self.weights = weights
        self.no_mean = no_mean or {}

    def copy(self) -> Self:
        return copy(self)

    def __or__(self, more: Mapping[str, Array]) -> Self:  # type: ignore[override]
        extended = self.copy()
        extended.update(more)
        return extended

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        remember(self, focused=self.weights is not None)


class GuardedOutcomes(Mapping[str, Array]):
    """Weighted outcomes that only ``Product.sample`` can read, so no figure can be unweighted."""

    def __init__(self, outcomes: RunOutcomes) -> None:
        self._outcomes = outcomes

    def __getitem__(self, name: str) -> Array:
        if name not in self._outcomes:
            raise KeyError(name)
        raise IgnoredWeightsError(
            f"the product reads the outcome {name!r} directly, which would ignore the weights of "
            f"a focused run. Measure it with self.sample(outcomes, {name!r}), or run without focus"
        )

    def __contains__(self, name: object) -> bool:
        return name in self._outcomes

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcomes)

    def __len__(self) -> int:
        return len(self._outcomes)


def remember(outcomes: "Mapping[str, Array] | pd.DataFrame", *, focused: bool) -> None:
    """Record whether a run was focused, so that copies of its outcomes can be recognised."""
    getattr(outcomes, "attrs", {})[_FOCUSED] = focused
    for name in map(str, outcomes):
        if (focused or name == WEIGHT) and (found := _fingerprint(name, outcomes[name])):
            _is_focused[found] = focused


def run_outcomes(
    outcomes: Mapping[str, Array], aims: Iterable[str], declared: Callable[[], Iterable[str]]
) -> RunOutcomes:
    """The arrays and weights behind whatever a product's ``measures`` was given.

    ``aims`` are the outcomes at which a run would be focused, in order of preference. Only such a
    one is sure to differ from a plain run's. ``declared`` gives the product's own names.
    """
    if isinstance(outcomes, GuardedOutcomes):
        return outcomes._outcomes  # noqa: SLF001
    if isinstance(outcomes, RunOutcomes):
        return outcomes
    columns = {name: np.asarray(values) for name, values in dict(outcomes).items()}
    focused = getattr(outcomes, "attrs", {}).get(_FOCUSED)
    if focused is None:
        telling = [name for name in aims if name in columns][:1] or list(columns)
        prints = [_fingerprint(name, columns.get(name, ())) for name in [*telling, WEIGHT]]
        focused = next((_is_focused[each] for each in prints if each in _is_focused), None)
    if focused and WEIGHT not in columns:
        raise IgnoredWeightsError(
            "these outcomes come from a focused run, but the copy has lost their weights. Give "
            "result.outcomes itself, result.to_pandas() with its column 'weight', or "
            "{**outcomes, 'weight': result.weights}"
        )
    is_own = WEIGHT not in columns or focused is False or (not focused and WEIGHT in declared())
    if is_own or not _are_ratios(columns[WEIGHT], focused=bool(focused)):
        return RunOutcomes(columns)
    weights = columns.pop(WEIGHT).astype(float, copy=False)
    return RunOutcomes(columns, weights)


def _are_ratios(values: Array, *, focused: bool) -> bool:
    """Whether these are the likelihood ratios of a fair sample, whose mean is known to be 1."""
    if values.dtype.kind not in "fiu" or not values.size or (values == 1).all():
        return False
    if not focused and not 0 <= values.min() < values.max() <= _GREATEST_WEIGHT:
        return False
    # A small run may have missed the few large ratios, which its own spread would not show.
    mean, count = float(values.mean()), values.size
    if not abs(mean - 1) > max(6 * float(values.std()) / count**0.5, 5 * _GREATEST_WEIGHT / count):
        return True
    cause = f"the column 'weight' has a mean of {mean:.3g}, and a focused run's has one near 1"
    if focused:
        raise IgnoredWeightsError(
            f"{cause}, so these rows are no fair sample of the run. Measure all its rows"
        )
    warn(
        f"{cause}, so it was not used. Give all the rows of a focused run; if it is an outcome, "
        "name it in the product's declared_quantities"
    )
    return False


def _fingerprint(name: str, values: object) -> int | None:
    """A hash of the first values, if they vary enough to tell one run from another."""
    head = np.asarray(values).ravel()[:_FINGERPRINT_VALUES]
    if head.dtype.kind != "f" or np.count_nonzero(head[1:] != head[:-1]) < _FEWEST_CHANGES:
        return None
    # In single precision, which a CSV parser's error in the last digit does not reach.
    with np.errstate(over="ignore"):
        return hash((name, head.astype(np.float32).tobytes()))
