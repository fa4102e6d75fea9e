"""Fractional stable motion: log changes with long memory."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from stochalm._support import Array, shocks_by_step
from stochalm.processes._base import Process
from stochalm.shocks import Normal, Shock, Stable
from stochalm.shocks._facts import Decays, law_facts
from stochalm.shocks._streams import Streams

# Scenarios filtered at a time, so that their spectra stay in cache.
_BATCH = 128


class Fractional(Process):
    """Log changes r that are a weighted sum of the present shock and ``memory`` earlier ones::

        r[t] = drift + (sum of w[k] z[t-k]) / (sum of |w[k]|^alpha)^(1 / alpha)
        w[0] = 1,  w[k] = w[k-1] (k - 1 + d) / k,  d = hurst - 1/2

    The shock z is normal or symmetric stable, and carries the scale: each ``r - drift`` has its
    law. The scale of a sum of k changes grows as ``k ** (d + 1 / alpha)``.

    Den Heyer proposed this for Klein's Treasury yields, but **those data do not support it**:
    their Hurst exponent is no higher than that of the same changes shuffled. It cannot be fitted
    here.

    References
    ----------
    Den Heyer, discussion of Klein, G. E. (1993). The sensitivity of cash-flow analysis to the
    choice of statistical model for interest rate changes. Transactions of the Society of
    Actuaries 45.
    """

    kind: Literal["fractional"] = Field(default="fractional", description="The process's name.")
    hurst: float = Field(
        gt=0,
        lt=1,
        description="The Hurst exponent: at 0.5 changes are independent, and above it persistent.",
    )
    memory: int = Field(
        default=600, ge=1, le=10_000, description="How many earlier periods' shocks count."
    )
    drift: float = Field(default=0.0, description="A period's mean log change, as a fraction.")

    @property
    def _drift(self) -> float:
        return self.drift

    def _decays(self, shock: Shock) -> Decays:
        return law_facts(shock).decays  # They are 0 or infinite, so the weights do not matter.

    def _long_run_mean(self, shock: Shock) -> float:
        return self.drift

    def check(self, shock: Shock, periods_per_year: int) -> None:
        """The law must be centred and symmetric, and the sum converge; see `Process.check`."""
        alpha = _symmetric_alpha(shock)
        if alpha <= 1 or self.hurst - 0.5 + 1 / alpha >= 1:
            raise ValueError(
                "the process is not stationary: it needs alpha above 1 and hurst below "
                f"1.5 - 1 / alpha, but alpha is {alpha:g} and hurst {self.hurst:g}"
            )

    def draw(self, streams: Streams, shock: Shock, periods: int) -> dict[str, Array]:
        """``shock``, and ``earlier_shock`` going back from the start; see `Process.draw`."""
        return {
            "shock": streams.draw(shock, periods),
            "earlier_shock": streams.draw(shock, self.memory, stream=1),
        }

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """The weighted sum above; see `Process.log_changes`."""
        from scipy import fft

        changes = shocks_by_step(draws, "shock").T
        if self.hurst != 0.5:
            earlier = shocks_by_step(draws, "earlier_shock")[::-1].T
            end = self.memory + changes.shape[1]
            size = fft.next_fast_len(end, real=True)
            response = fft.rfft(self._weights(_symmetric_alpha(shock)), size)
            for first in range(0, len(changes), _BATCH):
                rows = slice(first, first + _BATCH)
                spectra = fft.rfft(np.hstack([earlier[rows], changes[rows]]), size)
                changes[rows] = fft.irfft(spectra * response, size)[:, self.memory : end]
        changes += self.drift
        return changes

    def _weights(self, alpha: float) -> Array:
        lags = np.arange(1, self.memory + 1)
        weights: Array = np.append(1.0, np.cumprod((lags - 1.5 + self.hurst) / lags))
        return weights / float(np.linalg.norm(weights, alpha))


def _symmetric_alpha(shock: Shock) -> float:
    if isinstance(shock, Normal | Stable):
        law = shock.law
        if law.loc == 0 and (law.beta == 0 or law.alpha == 2):
            return law.alpha
    raise ValueError(
        "the fractional process needs a normal or stable shock with beta and loc 0; "
        "give any mean as the process's drift"
    )
