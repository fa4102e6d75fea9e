"""Random numbers for a product, which may receive any run of consecutive scenarios."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from stochalm._support import Array
from stochalm.shocks import ShockLaw
from stochalm.shocks._streams import BLOCK_SIZE, Streams


def product_streams(seed: int, first: int, count: int) -> Streams:
    block, skipped = divmod(first, BLOCK_SIZE)
    return _Window(seed, block, count, skipped=skipped).child("stochalm.product")


@dataclass(frozen=True)
class _Window(Streams):
    """Streams that start ``skipped`` scenarios into a block, and may run on into later ones."""

    skipped: int = field(kw_only=True)

    @property
    def first(self) -> int:
        return super().first + self.skipped

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        return self._rows(lambda block: block.draw(shock, steps, stream=stream))

    def generator(self, stream: int, step: int) -> np.random.Generator:
        raise ValueError(
            "a product's streams have no generator, whose numbers would depend on how the "
            "scenarios are divided; use draw or uniforms"
        )

    def _rows(self, draw: Callable[[Streams], Array]) -> Array:
        end = self.skipped + self.count
        parts = [
            draw(Streams(self.seed, block, min(BLOCK_SIZE, end - start), _path=self._path)).T
            for block, start in enumerate(range(0, end, BLOCK_SIZE), self.block)
        ]
        return np.hstack(parts)[:, self.skipped :].T
