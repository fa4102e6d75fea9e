"""What the bundled products' ``project`` returns: outcomes, with the cash flows behind them."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from itertools import product
from typing import Literal, Self
from weakref import WeakValueDictionary

import numpy as np

from stochalm._measures.run_outcomes import Sides
from stochalm._support import Array, Quantity

# The arrays of outcomes that have no mean, by their identity and the sides on which they have none.
_without_mean: WeakValueDictionary[tuple[int, Sides], Array] = WeakValueDictionary()


@dataclass(frozen=True)
class Flow:
    """Money paid at the start or the end of each step, shaped (scenario, step).

    The bounds of ``quantity`` hold for the total over any span of steps.
    """

    amounts: Array
    quantity: Quantity
    timing: Literal["start", "end"] = "end"

    def discounted(self, factors: Array) -> Array:
        """The present value of each amount, given ``discount_factors`` on the same grid."""
        return self.amounts * (factors[:, :-1] if self.timing == "start" else factors[:, 1:])


class Projection(dict[str, Array]):
    """Outcomes by name, and what else is known of them.

    ``time`` is the end of each step of the ``flows``, in years. ``no_mean`` names the outcomes and
    flows that have no mean, given the marks on the scenarios. A plain dict has no flows, so a
    subclass of a product that builds its own outcomes borrows none from its parent's.
    """

    def __init__(
        self,
        outcomes: Mapping[str, Array],
        time: Array,
        flows: Mapping[str, Flow],
        no_mean: Mapping[str, Sides],
    ) -> None:
        super().__init__(outcomes)
        self.time, self.no_mean, self._flows = time, no_mean, flows
        self._as_projected = {name: values.copy() for name, values in outcomes.items()}
        for name in no_mean.keys() & outcomes.keys():
            _without_mean[id(outcomes[name]), no_mean[name]] = outcomes[name]

    @property
    def flows(self) -> Mapping[str, Flow]:
        """Empty once a subclass has changed an outcome, since they would not add up to it."""
        changed = any(
            name in self and not np.array_equal(self[name], values)
            for name, values in self._as_projected.items()
        )
        return {} if changed else self._flows

    def copy(self) -> Self:
        return copy(self)

    def __or__(self, more: Mapping[str, Array]) -> Self:  # type: ignore[override]
        extended = self.copy()
        extended.update(more)
        return extended


def without_mean_in(outcomes: Mapping[str, Array]) -> Mapping[str, Sides]:
    """Of a plain dict, as ``{**projection}`` is, the arrays that came from a projection as such."""
    if isinstance(outcomes, Projection):
        return outcomes.no_mean
    return {
        name: sides
        for name, values in outcomes.items()
        for sides in product((False, True, None), (False, True, None))
        if (id(values), sides) in _without_mean
    }
