"""Where the scenarios of a run come from: enough to make or read any of them again."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from stochalm._engine.blocks import block_numbers, block_streams, generate, paths_from, prepare
from stochalm._engine.focus.proposal import Proposal
from stochalm._scenarios import Scenarios, ScenarioSource
from stochalm._scenarios.scenarios import with_context
from stochalm._scenarios.state import Past, is_same, joined_draws, joined_scenarios
from stochalm._support import Array
from stochalm.models import Model
from stochalm.products import Product
from stochalm.products._facts import product_facts
from stochalm.shocks._streams import BLOCK_SIZE, Streams

#: A block of scenarios, with their likelihood ratios if the run is focused.
Weighted = tuple[Scenarios, Array | None]


@dataclass(frozen=True)
class Order:
    """A block that a model is still to make, in a form that is cheap to send to a worker."""

    model: Model
    product: Product
    streams: Streams
    proposal: Proposal | None = None
    past: Past | None = None

    def make(self) -> Weighted:
        model, streams, past, years = self.model, self.streams, self.past, self.product.horizon()
        if self.proposal is not None:
            focused = self.proposal.streams(streams)
            return generate(model, years, focused), self.proposal.weights(focused)
        if past is None:
            return generate(model, years, streams), None
        if is_same(past.model, model):
            draws = joined_draws(past.draws, model.draw(streams, years))
            return paths_from(model, draws, streams), None
        # On the same streams, another model would begin by repeating the shocks of the past.
        future = generate(model, max(1, years - past.years), streams.child("stochalm.start"))
        return _following(self.product, past, future), None


@dataclass(frozen=True)
class Origin:
    """A model or given scenarios, with all else that decides what the product is given."""

    source: Model | ScenarioSource
    product: Product
    seed: int
    proposal: Proposal | None = None
    past: Past | None = None

    def blocks(self, count: int | None) -> Iterator[Order | Scenarios]:
        """The first ``count`` scenarios, or as many as are given."""
        if isinstance(self.source, Model):
            for number in block_numbers(count or 0):
                streams = block_streams(self.seed, count or 0, number)
                past = self.past and self.past.rows_for(streams.first, streams.count)
                yield Order(self.source, self.product, streams, self.proposal, past)
            return
        taken = 0
        for whole in self.source.blocks(BLOCK_SIZE):
            block = whole.select(slice(None if count is None else count - taken))
            with_context(block, first=taken, seed=self.seed)
            if self.past is not None:
                block = _following(self.product, self.past.rows_for(taken, len(block)), block)
            yield block
            if (taken := taken + len(block)) == count:
                return
        if count is not None:
            raise ValueError(f"{count:,} scenarios were asked for, but there are only {taken:,}")
        if not taken:
            raise ValueError("there are no scenarios to run")

    def scenario(self, position: int) -> Scenarios:
        """One scenario, counted from 0."""
        [last] = deque(self.blocks(position + 1), maxlen=1)
        return made(last)[0].select([-1])


def made(block: Order | Scenarios) -> Weighted:
    """The scenarios of one of ``Origin.blocks``."""
    return block.make() if isinstance(block, Order) else (block, None)


def _following(product: Product, past: Past, future: Scenarios) -> Scenarios:
    """The two may have different steps, so they are joined on the product's grid."""
    left = max(product_facts(product).years_needed - past.years, 1 / product.steps_per_year)
    return joined_scenarios(
        prepare(product, past.scenarios, past.years), prepare(product, future, left)
    )
