"""Switching between a calm and a stressed regime, and its likelihood."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from stochalm._support import Array, shocks_by_step
from stochalm.processes._base import Process
from stochalm.processes._likelihood import Density, Parameter, ProcessLikelihood, solve_recursion
from stochalm.shocks import Shock
from stochalm.shocks._facts import Decays, law_facts
from stochalm.shocks._streams import Streams

_LEAST_CHANCE = 1e-6
# The likelihood has no bound as a regime closes in on one value, or on several equal ones. A
# regime has collapsed if it holds fewer periods, or has less of the other's volatility, than this.
_FEWEST_PERIODS = 3
_LEAST_VOLATILITY_RATIO = 0.05
# The filter is rescaled after this many periods, or sooner if it leaves the safe range.
_WINDOW = 2048
_SAFE_RANGE = 1e100


class Regimes(Process):
    """Log changes ``r[t] = mean[k] + volatility[k] z[t]``, where k is a two-state Markov chain.

    References
    ----------
    Hamilton, J. D. (1989). A new approach to the economic analysis of nonstationary time series
    and the business cycle. Econometrica 57, 357-384.

    Hardy, M. R. (2001). A regime-switching model of long-term stock returns. North American
    Actuarial Journal 5(2), 41-53.
    """

    kind: Literal["regimes"] = Field(default="regimes", description="The process's name.")
    calm_mean: float = Field(description="A calm period's mean log change, as a fraction.")
    calm_volatility: float = Field(
        gt=0, description="The factor on a calm period's shock, as a fraction."
    )
    calm_exit: float = Field(
        gt=0, le=1, description="The chance that a stressed period follows a calm one."
    )
    stressed_mean: float = Field(description="A stressed period's mean log change, as a fraction.")
    stressed_volatility: float = Field(
        gt=0, description="The factor on a stressed period's shock, as a fraction."
    )
    stressed_exit: float = Field(
        gt=0, le=1, description="The chance that a calm period follows a stressed one."
    )
    initial_stress: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="The chance that the first period is stressed. By default, the long-run share.",
    )

    @property
    def _volatility(self) -> float:
        return self.calm_volatility

    @property
    def _drift(self) -> float:
        return self._averaged(self.calm_mean, self.stressed_mean)

    def _decays(self, shock: Shock) -> Decays:
        return law_facts(shock).decays.scaled(max(self.calm_volatility, self.stressed_volatility))

    def _long_run_mean(self, shock: Shock) -> float:
        volatility = self._averaged(self.calm_volatility, self.stressed_volatility)
        return self._drift + volatility * law_facts(shock).mean

    def _averaged(self, calm: float, stressed: float) -> float:
        share = self.calm_exit / (self.calm_exit + self.stressed_exit)
        return (1 - share) * calm + share * stressed

    def draw(self, streams: Streams, shock: Shock, periods: int) -> dict[str, Array]:
        """``shock``, and the uniforms ``regime`` that move the chain; see `Process.draw`."""
        return {
            "shock": streams.draw(shock, periods),
            "regime": streams.uniforms(periods, stream=1),
        }

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """A period is stressed if its uniform is below the chance; see `Process.log_changes`."""
        changes = shocks_by_step(draws, "shock")
        means = np.array([self.calm_mean, self.stressed_mean])
        volatilities = np.array([self.calm_volatility, self.stressed_volatility])
        stress_after = np.array([self.calm_exit, 1 - self.stressed_exit])
        long_run = self.calm_exit / (self.calm_exit + self.stressed_exit)
        chance: float | Array = long_run if self.initial_stress is None else self.initial_stress
        for change, uniforms in zip(changes, np.asarray(draws["regime"]).T, strict=True):
            regime = (uniforms < chance).astype(np.intp)
            change *= volatilities[regime]
            change += means[regime]
            chance = stress_after[regime]
        return changes.T

    def _residuals(self, changes: Array, shock: Shock) -> Array:
        """The shocks with the rank that each change has in its law given the earlier changes.

        The regimes are not observed, and standardising by the likelier one would cut the tails.
        """
        shocks = (changes - [[self.calm_mean], [self.stressed_mean]]) / (
            volatilities := np.array([[self.calm_volatility], [self.stressed_volatility]])
        )
        chain = _Filter(
            shock.logpdf(shocks) - np.log(volatilities), self.calm_exit, self.stressed_exit
        )
        chances = chain.predicted()
        below = (chances * shock.cdf(shocks)).sum(axis=0)
        above = (chances * shock.sf(shocks)).sum(axis=0)
        tail = np.minimum(below, above).clip(1e-300, 0.5)
        return np.where(below < above, shock.ppf(tail), shock.isf(tail))

    def _resampled(self, shocks: Array, law: Shock, rng: np.random.Generator) -> Array:
        draws = {"shock": shocks[np.newaxis], "regime": rng.random((1, shocks.size))}
        return self.log_changes(draws, law).ravel()


class RegimeLikelihood(ProcessLikelihood):
    """A point is the mean, volatility and exit chance of the calm regime, then of the stressed."""

    def __init__(self, values: Array) -> None:
        self.values = values
        widest = 10 * max(float(np.ptp(values)), 1)
        self.parameters = tuple(
            parameter
            for regime in ("calm", "stressed")
            for parameter in (
                Parameter(f"{regime}_mean", power=1),
                Parameter(f"{regime}_volatility", 1e-3, widest, power=1, logarithmic=True),
                Parameter(f"{regime}_exit", _LEAST_CHANCE, 1 - _LEAST_CHANCE, logarithmic=True),
            )
        )

    def starts(self) -> list[list[Sequence[float]]]:
        """Long spells of each volatility compete with brief crashes, two trends and rare lulls."""
        middle, deviation = float(np.median(self.values)), float(self.values.std())
        skew = math.copysign(1, float(np.mean((self.values - middle) ** 3)))
        return [
            [[middle, 0.75, 0.03, middle, 1.3 * deviation, 0.05]],
            [[middle, 0.95, 0.03, middle + skew, 2 * deviation, 0.5]],
            [[middle - 0.4 * skew, 0.8, 0.25, middle + 0.6 * skew, deviation, 0.4]],
            [[middle + 0.2, 0.35, 0.1, middle, deviation, 0.02]],
        ]

    def _filter(self, point: Array, density: Density) -> tuple["_Filter", Array, Array, Array]:
        means, volatilities = point[0::3, np.newaxis], point[1::3, np.newaxis]
        shocks = (self.values - means) / volatilities
        logs, by_shock, by_shapes = density(shocks.ravel())
        chain = _Filter(logs.reshape(2, -1) - np.log(volatilities), point[2], point[5])
        return chain, shocks, by_shock.reshape(2, -1), by_shapes

    def evaluate(self, point: Array, density: Density) -> tuple[float, Array]:
        """The gradient is that of each regime's density, weighted by the chance of being in it."""
        chain, shocks, by_shock, by_shapes = self._filter(point, density)
        chances, by_exits = chain.smoothed()
        weighted = chances * by_shock
        gradient = np.empty(6 + len(by_shapes))
        gradient[0:6:3] = -weighted.sum(axis=1) / point[1::3]
        gradient[1:6:3] = -(chances + weighted * shocks).sum(axis=1) / point[1::3]
        gradient[2:6:3] = by_exits
        gradient[6:] = by_shapes @ chances.ravel()
        return chain.log_likelihood, gradient

    def relabelled(self, point: Array) -> Array:
        return point if point[1] <= point[4] else np.roll(point, 3)

    def degeneracy(self, point: Array, density: Density) -> str | None:
        with np.errstate(all="ignore"):
            periods = self._filter(point, density)[0].smoothed()[0].sum(axis=1)
        if periods.min() < _FEWEST_PERIODS:
            return (
                f"a regime has collapsed: it holds only {periods.min():.1f} of the "
                f"{self.values.size} periods"
            )
        if point[1::3].min() < _LEAST_VOLATILITY_RATIO * point[1::3].max().clip(0.1, 1):
            return "a regime has collapsed onto values that are equal, or nearly so"
        if np.abs(point[:2] - point[3:5]).max() < 0.02 * point[1]:
            return "the regimes have collapsed into one: their means and volatilities are the same"
        return None

    def process(self, point: Array, unit: float) -> Regimes:
        values = zip(self.parameters, point.tolist(), strict=True)
        return Regimes.model_validate({each.name: x * unit**each.power for each, x in values})


class _Filter:
    """Hamilton's filter, started from the long-run chances of the two regimes.

    With transition matrix P and densities d, ``forward[t] = (forward[t-1] @ P) * d[t]``. Left
    unnormalised this is a linear recursion, so it needs no Python loop over the periods. Each d[t]
    is first divided by its long-run mean, so the totals drift only slowly out of range.
    """

    def __init__(self, log_densities: Array, calm_exit: float, stressed_exit: float) -> None:
        self._exits = np.array([calm_exit, stressed_exit])
        self._long_run = self._exits[::-1] / (calm_exit + stressed_exit)
        self._moves = np.array([[1 - calm_exit, calm_exit], [stressed_exit, 1 - stressed_exit]])
        greater = np.maximum(*log_densities)
        self._densities = np.exp(log_densities - greater)
        means = self._long_run @ self._densities
        self._densities /= means
        self.log_likelihood = float(greater.sum() + np.log(means).sum())
        # The unknowns run through both regimes of a period and then the next period.
        self._band = np.zeros((greater.size, 2, 4))
        for before, after in np.ndindex(2, 2):
            coefficients = self._band[:-1, before, 2 + after - before]
            np.multiply(self._densities[after, 1:], -self._moves[before, after], out=coefficients)
        self._forward = np.zeros((greater.size, 2))
        self._run_forward()

    def _run_forward(self) -> None:
        first, chances = 0, self._long_run
        while True:
            window = self._forward[first : first + _WINDOW]
            window[0], window[1:] = chances * self._densities[:, first], 0
            band = self._band[first : first + _WINDOW].reshape(-1, 4)
            window[:] = solve_recursion(band, window.ravel()).reshape(-1, 2)
            totals = window[:, 0] + window[:, 1]
            unsafe = np.flatnonzero((totals < 1 / _SAFE_RANGE) | (totals > _SAFE_RANGE))
            kept = max(int(unsafe[0]), 1) if unsafe.size else len(window)
            first, total = first + kept, totals[kept - 1]
            self.log_likelihood += float(np.log(total))
            if first == len(self._forward):
                return
            self._densities[:, first] /= total
            self._band[first - 1] /= total
            chances = self._forward[first - 1] @ self._moves

    def predicted(self) -> Array:
        """Each regime's chance given the earlier periods, shaped (regime, period)."""
        filtered = self._forward / self._forward.sum(axis=1, keepdims=True)
        return np.vstack([self._long_run, filtered[:-1] @ self._moves]).T

    def smoothed(self) -> tuple[Array, Array]:
        """Each regime's chance given all the periods, and the gradient in the two exit chances."""
        last = np.zeros(self._forward.size)
        last[-2:] = 1 / self._forward[-1].sum()
        backward = solve_recursion(self._band.reshape(-1, 4), last, backward=True).reshape(-1, 2).T
        ahead = self._densities * backward
        to_stress = ahead[1] - ahead[0]
        by_exits = (to_stress[1:] @ self._forward[:-1]) * [1, -1]
        by_exits += to_stress[0] * self._long_run * [1, -1] / self._exits.sum()
        return np.multiply(self._forward.T, backward, order="C"), by_exits
