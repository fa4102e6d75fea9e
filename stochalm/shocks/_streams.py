"""The random numbers of one block of scenarios."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from stochalm._support import Array, special
from stochalm._support.arrays import sums_of_steps
from stochalm._support.correlation import correlation_factor
from stochalm._support.stopping import stop_if_abandoned
from stochalm.shocks._base import ShockLaw, floats, takes_uniforms
from stochalm.shocks._dependence import Dependence, Elliptical, GaussianCopula, join
from stochalm.shocks._facts import law_facts
from stochalm.shocks._stable import Normal

# Part of what a seed means: another size would give other scenarios. With smaller blocks
# threads spend much of their time passing the GIL between short array operations.
BLOCK_SIZE = 8192


@dataclass(frozen=True)
class Streams:
    """Numbered, independent streams for the first ``count`` scenarios of a block.

    A draw depends only on the seed, the scenario, the stream and the step. Asking a stream twice
    gives the same numbers, so give each source of randomness a number of its own, and each model
    within another a ``child``. Arrays are shaped (scenario, step) over time-major memory:
    ``draws[:, t]`` is contiguous.

    Parameters
    ----------
    seed : int
        The seed of the whole run.
    block : int
        The block's position in the run, from 0.
    count : int
        The number of scenarios, at most 8,192.

    Examples
    --------
    >>> Streams(seed=1, block=0, count=5).child("equity").draw(Normal(), 12).shape
    (5, 12)
    """

    seed: int
    block: int
    count: int
    _path: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    @property
    def first(self) -> int:
        """The position in the whole run of this block's first scenario."""
        return self.block * BLOCK_SIZE

    def child(self, name: str) -> Self:
        """Streams for the same scenarios, independent of these and of any other name's.

        Parameters
        ----------
        name : str
            What the numbers are for. The same name always gives the same streams.

        Returns
        -------
        Streams
        """
        if not isinstance(name, str):
            raise ValueError(f"a child stream's name must be text, not {name!r}")
        return replace(self, _path=(*self._path, name))

    def draw(self, shock: ShockLaw, steps: int, *, stream: int = 0) -> Array:
        """Independent draws from a shock law.

        Parameters
        ----------
        shock : ShockLaw
            The law.
        steps : int
            The number of draws for each scenario.
        stream : int
            The stream's number.

        Returns
        -------
        numpy.ndarray
            Shaped (scenario, step).
        """
        uniforms, bits = law_facts(shock).uniforms_per_draw, self._bits(stream)
        rng = np.random.Generator(bits)
        if uniforms and self.count == BLOCK_SIZE:
            return shock.rvs((steps, BLOCK_SIZE), rng).T
        draws = np.empty((steps, self.count))
        for step, row in enumerate(draws):
            stop_if_abandoned()
            if uniforms:
                row[:] = shock.rvs((self.count,), rng)
                bits.advance(uniforms * (BLOCK_SIZE - self.count))
            else:
                # Such a sampler cannot be skipped ahead. Drawing the whole block keeps each
                # scenario's numbers the same whatever the count.
                row[:] = shock.rvs((BLOCK_SIZE,), self.generator(stream, step))[: self.count]
        return draws.T

    def uniforms(self, steps: int, *, stream: int = 0) -> Array:
        """Independent uniforms on [0, 1).

        Parameters
        ----------
        steps : int
            How many for each scenario.
        stream : int
            As in ``draw``.

        Returns
        -------
        ndarray
            Shaped (scenario, step).
        """
        return self.draw(_Uniform(), steps, stream=stream)

    def correlated(
        self,
        shock: ShockLaw | Sequence[ShockLaw],
        correlation: ArrayLike,
        steps: int,
        *,
        stream: int = 0,
        dependence: Dependence | None = None,
    ) -> list[Array]:
        """Shocks that are correlated within a step, and independent between steps.

        Parameters
        ----------
        shock : ShockLaw or sequence of ShockLaw
            The law of every shock, or a law for each row of the matrix.
        correlation : array_like
            The correlation matrix of the normals from which the shocks are made.
        steps : int
            The number of draws for each scenario.
        stream : int
            With k rows, the streams from ``stream`` to ``stream + k`` are used.
        dependence : Dependence, optional
            The default is ``Elliptical()`` for one law and ``GaussianCopula()`` for a sequence.

        Returns
        -------
        list of numpy.ndarray
            An array for each row, shaped (scenario, step).
        """
        matrix = np.asarray(correlation, dtype=float)
        parts = 1
        if isinstance(shock, ShockLaw):
            term, parts = law_facts(shock).as_sum()
            laws = [term] * len(np.atleast_1d(matrix))
            dependence = dependence or Elliptical()
        else:
            laws = list(shock)
            dependence = dependence or GaussianCopula()
        normals = self._correlated_normals(matrix, steps * parts, stream)
        if len(laws) != len(normals):
            raise ValueError(f"{len(laws)} laws need a correlation matrix of as many rows")
        common = partial(self.draw, steps=steps * parts, stream=stream + len(laws))
        return [sums_of_steps(x, parts) for x in join(dependence, normals, laws, common)]

    def generator(self, stream: int, step: int) -> np.random.Generator:
        """A generator for one ``step`` of a ``stream``. Call it once, for one value a scenario.

        Its draws can be neither correlated in a market nor importance-sampled, so prefer ``draw``.

        Parameters
        ----------
        stream : int
            As in ``draw``.
        step : int
            The step, from 0.

        Returns
        -------
        numpy.random.Generator
        """
        return np.random.Generator(self._bits(stream, step))

    def _correlated_normals(self, correlation: Array, steps: int, stream: int) -> list[Array]:
        return correlated_normals(self, correlation, steps, stream)

    def _bits(self, *key: int) -> np.random.PCG64DXSM:
        # Each name adds four words, so a child's key is longer than any of its parent's.
        digests = (hashlib.sha256(name.encode()).digest()[:16] for name in self._path)
        words = np.frombuffer(b"".join(digests), dtype="<u4").tolist()
        sequence = np.random.SeedSequence(self.seed, spawn_key=(self.block, *words, *key))
        return np.random.PCG64DXSM(sequence)


def correlated_normals(source: Streams, correlation: Array, steps: int, stream: int) -> list[Array]:
    """Standard normals for each row of the matrix, from ``stream`` and those after it."""
    factor = correlation_factor(correlation)
    normals = [source.draw(Normal(), steps, stream=stream + i) for i in range(len(factor))]
    # In place from the last row up, and without BLAS, whose rounding depends on the count.
    for i in range(len(factor) - 1, 0, -1):
        normals[i] *= factor[i, i]
        for j in np.flatnonzero(factor[i, :i]):
            normals[i] += factor[i, j] * normals[j]
    return normals


class _Uniform(ShockLaw):
    """The law of ``Streams.uniforms``, so that a subclass of the streams need only ``draw``."""

    def logpdf(self, x: ArrayLike) -> Array:
        return np.where((floats(x) >= 0) & (floats(x) < 1), 0.0, -np.inf)

    def cdf(self, x: ArrayLike) -> Array:
        return np.clip(floats(x), 0, 1)

    def ppf(self, p: ArrayLike) -> Array:
        return np.minimum(floats(p), 1 - 2.0**-53)

    @takes_uniforms(1)
    def rvs(self, size: tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.random(size)

    def _at_scores(self, scores: Array) -> Array:
        return self.ppf(special.ndtr(scores))
