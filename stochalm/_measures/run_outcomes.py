"""Outcomes that carry their weights, and what is known of their tails, through ``measures``."""

from collections.abc import Iterator, Mapping

from stochalm._support import Array

#: Whether the lower tail, and the upper, is too heavy for a mean.
Sides = tuple[bool, bool]


class IgnoredWeightsError(ValueError):
    """A product read weighted outcomes as if the scenarios were equally likely."""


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


def run_outcomes(outcomes: Mapping[str, Array]) -> RunOutcomes:
    """The arrays and weights behind whatever a product's ``measures`` was given."""
    if isinstance(outcomes, GuardedOutcomes):
        return outcomes._outcomes  # noqa: SLF001
    return outcomes if isinstance(outcomes, RunOutcomes) else RunOutcomes(outcomes)
