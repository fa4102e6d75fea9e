"""The short run that learns where a product's large losses come from.

Each round draws from the current proposal, keeps its worst scenarios, and refits the proposal to
them. The level that counts as bad rises until it is the one exceeded with the focus probability.
Pilot scenarios enter no result, so the main run's estimates are unbiased.
"""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stochalm._engine import blocks
from stochalm._engine.focus.learning import first_proposal, improved
from stochalm._engine.focus.proposal import Proposal
from stochalm._engine.focus.streams import Sources, find_sources, focused_streams
from stochalm._measures.ranking import effective_count
from stochalm._scenarios import Scenarios
from stochalm._support import Array, warn
from stochalm.models import Model
from stochalm.products import Product
from stochalm.shocks._streams import Streams

ROUND_SIZE = 2048
_MOST_ROUNDS = 10
# Far beyond the blocks of any run, so that the pilot shares no random numbers with it.
_FIRST_BLOCK = 2**31
# Effective numbers of bad scenarios: to learn from at all, to raise the level, and to stop.
_FEWEST, _TO_ADVANCE, _ENOUGH = 15, 60, 400
# Aiming a little short keeps the lower end of a reserve's interval well covered.
_AIM_FACTOR = 1.2
_LEAST_GAIN = 1.5
# A round that takes longer than this is worth sharing among the workers.
_SLOW_SECONDS = 0.1

#: Projects the product over each of some sets of scenarios, in order.
Projector = Callable[[Sequence[Scenarios]], Iterable[Mapping[str, Array]]]


@dataclass(frozen=True)
class _WorstScenarios:
    """A round's worst scenarios. ``rare_enough`` if as rare as the focus."""

    scores: Array
    weights: Array
    rare_enough: bool

    @property
    def effective(self) -> float:
        return effective_count(self.weights)

    @property
    def gain(self) -> float:
        """How many times lower than a plain run's the variance of their probability is."""
        chance = self.weights.sum() / ROUND_SIZE
        variance = np.square(self.weights).sum() / ROUND_SIZE - chance**2
        return float(chance * (1 - chance) / variance) if variance > 0 else np.inf


def losses(product: Product, outcomes: Mapping[str, Array]) -> Array:
    """What a run is focused on: the capital needed, or failing that the headline's bad tail."""
    if product.capital in outcomes:
        return outcomes[product.capital]
    if product.headline not in outcomes:
        raise ValueError(
            f"focus needs the product's capital outcome, {product.capital!r}, but there are only "
            f"{', '.join(outcomes)}"
        )
    return outcomes[product.headline] * (1 if product.adverse_tail == "upper" else -1)


def learn_proposal(
    model: Model, product: Product, probability: float, seed: int, project: Projector, pieces: int
) -> Proposal | None:
    """The proposal for this ruin probability, or None with a warning if none would help."""
    found = _learn(model, product, probability, seed, project, pieces)
    if isinstance(found, Proposal):
        return found
    warn(f"focus = {probability:g} was not used, and the scenarios are plain ones: {found}")
    return None


def _learn(
    model: Model, product: Product, probability: float, seed: int, project: Projector, pieces: int
) -> Proposal | str:
    """The proposal, or the reason why there is none."""
    years = product.horizon()
    if not (sources := find_sources(model, years)):
        return "the model takes nothing from streams.draw or streams.uniforms"
    if _shares_shocks(model, years, sources):
        return (
            "the model shares shocks between scenarios, as antithetic pairs or matched "
            "moments do, so no scenario has a weight of its own"
        )
    proposal = first_proposal(sources, probability)
    kept: list[_WorstScenarios] = []
    slow = False
    for number in range(_MOST_ROUNDS):
        streams = proposal.streams(Streams(seed, _FIRST_BLOCK + number, ROUND_SIZE))
        scenarios = blocks.prepare(product, blocks.generate(model, years, streams))
        start = time.monotonic()
        parts = list(scenarios.blocks(-(-ROUND_SIZE // pieces))) if slow else [scenarios]
        found = np.concatenate([losses(product, part) for part in project(parts)])
        slow = slow or time.monotonic() - start > _SLOW_SECONDS
        if found.min() == found.max():
            if kept or number < 2:
                continue
            return f"a pilot of {3 * ROUND_SIZE:,} scenarios found no loss"
        weights = proposal.weights(streams)
        rows, rare_enough = _worst_rows(found, weights, _AIM_FACTOR * probability)
        latest = _WorstScenarios(streams.scores[:, rows], weights[rows], rare_enough)
        kept = [each for each in kept if each.rare_enough] + [latest]
        scores = np.hstack([each.scores for each in kept])
        # Each round counts by its precision.
        pooled = np.hstack([each.weights * each.effective / each.weights.sum() for each in kept])
        proposal = improved(proposal, scores, pooled)
        if rare_enough and number > 0 and effective_count(pooled) >= _ENOUGH:
            break
    if not kept:
        return "the pilot found no loss"
    if latest.effective < _FEWEST or latest.gain < _LEAST_GAIN:
        return (
            "the pilot's weights degenerated, or gained nothing. The losses may come from "
            "randomness that cannot be tilted, such as streams.generator"
        )
    return proposal


def _worst_rows(found: Array, weights: Array, probability: float) -> tuple[NDArray[np.intp], bool]:
    """Those beyond the focus, or as many more as it takes to learn from; and which it was."""
    order = np.argsort(-found, kind="stable")
    ordered, totals = found[order], weights[order].cumsum()
    at_focus = min(int(totals.searchsorted(probability * found.size)), found.size - 1)
    effective = totals**2 / np.maximum(np.square(weights[order]).cumsum(), np.finfo(float).tiny)
    enough = effective[at_focus : found.size // 3] >= _TO_ADVANCE
    at = at_focus + (int(enough.argmax()) if enough.any() else enough.size)
    above, reaching = np.count_nonzero(found > ordered[at]), np.count_nonzero(found >= ordered[at])
    # A value that many scenarios share, such as no claim, is not itself a rare loss.
    common = (above > 0 and totals[reaching - 1] > 4 * totals[at]) or reaching == found.size
    count = above if common else reaching
    return order[:count], bool(totals[count - 1] <= 2 * probability * found.size or at == at_focus)


def _shares_shocks(model: Model, years: int, sources: Sources) -> bool:
    """A weight belongs to one scenario's shocks, so those must reach no other scenario."""
    count, rows = 8, max(each.stop for each in sources.values())
    scores, others = np.random.default_rng(0).standard_normal((2, rows, count))

    def paths(scores: Array) -> list[Array]:
        streams = focused_streams(Streams(0, 0, count), sources, scores)
        scenarios = blocks.generate(model, years, streams)
        return [scenarios[name] for name in scenarios.names]

    before = paths(scores)
    return not all(
        np.allclose(ours[same], theirs[same], rtol=1e-9, atol=0, equal_nan=True)
        for same in (np.arange(count) % 2 == 1, np.arange(count) >= count // 2)
        for ours, theirs in zip(before, paths(np.where(same, scores, others)), strict=True)
    )
