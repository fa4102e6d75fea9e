"""The first scenarios of a run, made or read again."""

from collections.abc import Iterator

from stochalm._engine import Result
from stochalm._engine.blocks import block_numbers, block_streams, generate, prepare
from stochalm._scenarios import Scenarios
from stochalm.models import Model
from stochalm.shocks._streams import BLOCK_SIZE

MOST_SCENARIOS = 16_000


def plain_scenarios(result: Result, most: int = MOST_SCENARIOS) -> Iterator[Scenarios]:
    """Blocks on the product's grid, from the run's seed.

    They are equally likely scenarios even after a focused run, whose own describe the body poorly.
    """
    model, product, count = result.model, result.product, min(len(result), most)
    if isinstance(model, Model):
        for number in block_numbers(count):
            streams = block_streams(result.seed or 0, count, number)
            yield prepare(product, generate(model, product.horizon(), streams))
        return
    taken = 0
    for block in model.blocks(BLOCK_SIZE):
        block = block.select(slice(count - taken))
        block.first, block._seed = taken, result._product_seed
        yield prepare(product, block)
        if (taken := taken + len(block)) >= count:
            return
