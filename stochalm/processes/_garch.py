"""Autoregression with GARCH(1,1) volatility, and its likelihood."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._support import LARGEST_SHOCK, Array, shocks_by_step, special
from stochalm.processes._base import Process
from stochalm.processes._likelihood import Density, Parameter, ProcessLikelihood, solve_recursion
from stochalm.shocks import Shock
from stochalm.shocks._facts import Tails, law_facts

# The variance before a history is a mean of its first squares, weighted as the arch package does.
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
# Relative to the squared spread. The likelihood has no bound as the variance closes in on ties.
_LEAST_VARIANCE = 1e-6


class Garch(Process):
    """GARCH(1, 1), in which large moves come together.

    The variance h of the log change r rises after a large surprise e, and then decays::

        r[t] = intercept + ar[0] r[t-1] + ar[1] r[t-2] + ... + e[t]
        e[t] = sqrt(h[t]) z[t]
        h[t] = omega + arch e[t-1]^2 + garch h[t-1]

    The process must be stationary. For the variance that means ``E log(garch + arch z^2) < 0``
    (Nelson 1990), which ``arch + garch < 1`` ensures only if the shock z has a variance of at
    most 1. A stable shock has none.

    References
    ----------
    Bollerslev, T. (1986). Generalized autoregressive conditional heteroskedasticity. Journal of
    Econometrics 31, 307-327.

    Nelson, D. B. (1990). Stationarity and persistence in the GARCH(1,1) model. Econometric Theory
    6, 318-334.
    """

    kind: Literal["garch"] = Field(default="garch", description="The process's name.")
    intercept: float = Field(
        default=0.0, description="The constant term of a period's log change, as a fraction."
    )
    ar: tuple[float, ...] = Field(
        default=(), description="Coefficients on earlier log changes, the latest first."
    )
    omega: float = Field(gt=0, description="The constant term of a period's variance.")
    arch: float = Field(ge=0, description="The weight of the last squared surprise.")
    garch: float = Field(
        default=0.0, ge=0, lt=1, description="The weight of the last variance; 0 gives ARCH(1)."
    )
    initial_variance: float | None = Field(
        default=None,
        gt=0,
        description="The first period's variance. By default, omega / (1 - arch - garch).",
    )
    initial_changes: tuple[float, ...] | None = Field(
        default=None,
        description="The log changes before the start, the latest first, one for each of `ar`. "
        "By default, their long-run mean.",
    )

    @model_validator(mode="after")
    def _has_a_stationary_mean_and_a_start(self) -> Self:
        if (root := largest_root(self.ar)) >= 1:
            raise ValueError(
                f"the process is not stationary: ar = {list(self.ar)} has a characteristic root "
                f"of size {root:.4g}, and all must be below 1"
            )
        if self.initial_changes is not None and len(self.initial_changes) != len(self.ar):
            raise ValueError(
                f"there are {len(self.initial_changes)} initial_changes for {len(self.ar)} ar terms"
            )
        if self.initial_variance is None and self.arch + self.garch >= 1:
            raise ValueError(
                f"arch + garch is {self.arch + self.garch:g}, so the variance is not stationary "
                "and has no long-run level to start from; lower them, or give initial_variance"
            )
        return self

    @property
    def _first_variance(self) -> float:
        return self.initial_variance or self.omega / (1 - self.arch - self.garch)

    @property
    def _volatility(self) -> float:
        return math.sqrt(self._first_variance)

    @property
    def _drift(self) -> float:
        return self.intercept / (1 - sum(self.ar))

    def _power_tails(self, shock: Shock) -> Tails:
        # Through the variance, a huge move either way makes the next huge too.
        tails = law_facts(shock).power_tails
        return Tails(True, True) if any(tails) and self.arch > 0 else tails

    def check(self, shock: Shock, periods_per_year: int) -> None:
        """The variance must not explode under this law; see `Process.check`."""
        if (rate := growth_rate(self.arch, self.garch, shock)) >= 0:
            raise ValueError(
                "the process is explosive, not stationary: with this shock z, "
                f"E log(garch + arch z^2) is {rate:.3g} and must be below 0; lower arch or garch"
            )

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """The recursion above; see `Process.log_changes`."""
        changes = shocks_by_step(draws, "shock")
        variance = np.full(changes.shape[1], self._first_variance)
        mean = self.intercept / (1 - sum(self.ar))
        earlier: list[float | Array] = list(self.initial_changes or [mean] * len(self.ar))
        for change in changes:
            change *= np.sqrt(variance)
            variance *= self.garch
            variance += self.arch * np.square(change) + self.omega
            np.minimum(variance, LARGEST_SHOCK, out=variance)
            change += self.intercept
            for coefficient, lagged in zip(self.ar, earlier, strict=True):
                change += coefficient * lagged
            earlier = [change, *earlier][: len(self.ar)]
        return changes.T

    def _filtered(self, changes: Array) -> tuple[Array, Array]:
        """The surprises in a history, and their variances."""
        history = GarchLikelihood(changes, ar=len(self.ar))
        point = np.array([self.intercept, *self.ar, self.omega, self.arch, self.garch])
        return history.surprises_and_variances(point)

    def _residuals(self, changes: Array, shock: Shock) -> Array:
        surprises, variances = self._filtered(changes)
        return surprises / np.sqrt(variances)

    def _continuing(self, changes: Array) -> Self:
        surprises, variances = self._filtered(changes)
        following = self.omega + self.arch * surprises[-1] ** 2 + self.garch * variances[-1]
        return self.replace(
            initial_variance=float(following),
            initial_changes=tuple(changes[::-1][: len(self.ar)].tolist()) or None,
        )


class GarchLikelihood(ProcessLikelihood):
    """Conditional on the first ``ar`` values. A point is intercept, ar..., omega, arch, garch."""

    def __init__(self, values: Array, *, ar: int = 0) -> None:
        self.values = values[ar:]
        lagged = [values[ar - lag : -lag] for lag in range(1, ar + 1)]
        self._regressors = np.array([np.ones(self.values.size), *lagged])
        self._least_squares = np.linalg.lstsq(self._regressors.T, self.values, rcond=None)[0]
        squares = np.square(self.values - self._least_squares @ self._regressors)
        weights = _BACKCAST_WEIGHTS[: squares.size]
        self._backcast = float(weights @ squares[: weights.size] / weights.sum())
        self._variance = float(squares.mean())
        self._band = np.empty((squares.size, 2))
        self.parameters = (
            Parameter("intercept", power=1),
            *(Parameter(f"ar_{lag}") for lag in range(1, ar + 1)),
            Parameter("omega", 1e-8, 1e3 * max(self._variance, 1), power=2, logarithmic=True),
            Parameter("arch", 0, 10),
            Parameter("garch", 0, 1 - 1e-6),
        )

    def starts(self) -> list[list[Sequence[float]]]:
        """In a short history, slowly changing volatility competes with brief bursts."""
        slow, brief = [(0.03, 0.95), (0.1, 0.87), (0.15, 0.7)], [(0.2, 0.2)]
        groups, levels = [slow, brief], [(self._least_squares.tolist(), self._variance)]
        if self._variance > 4:
            # A few huge values have swamped the moments, but not the median or the spread of 1.
            median = [float(np.median(self.values))] + [0.0] * (self._least_squares.size - 1)
            levels.append((median, 1.0))
            groups.append([(0.0, 0.0)])
        return [
            [
                [*coefficients, level * (1 - arch - garch), arch, garch]
                for arch, garch in group
                for coefficients, level in levels
            ]
            for group in groups
        ]

    def surprises_and_variances(self, point: Array) -> tuple[Array, Array]:
        omega, arch, garch = point[-3:]
        surprises = self.values - point[:-3] @ self._regressors
        inputs = np.empty_like(surprises)
        inputs[0] = omega + (arch + garch) * self._backcast
        inputs[1:] = omega + arch * np.square(surprises[:-1])
        self._band[:, 1] = -garch
        return surprises, solve_recursion(self._band, inputs)

    def evaluate(self, point: Array, density: Density) -> tuple[float, Array]:
        surprises, variances = self.surprises_and_variances(point)
        volatilities = np.sqrt(variances)
        shocks = surprises / volatilities
        logs, by_shock, by_shapes = density(shocks)
        # A variance acts on its own period, and through the recursion on all later ones.
        by_variance = solve_recursion(
            self._band, -0.5 * (1 + shocks * by_shock) / variances, backward=True
        )
        through_arch = by_variance[1:] * surprises[:-1]
        by_surprise = by_shock / volatilities
        by_surprise[:-1] += 2 * point[-2] * through_arch
        at_start = by_variance[0] * self._backcast
        gradient = [
            *-(self._regressors @ by_surprise),
            by_variance.sum(),
            at_start + through_arch @ surprises[:-1],
            at_start + by_variance[1:] @ variances[:-1],
            *by_shapes.sum(axis=1),
        ]
        return float(logs.sum() - np.log(volatilities).sum()), np.array(gradient)

    def degeneracy(self, point: Array, density: Density) -> str | None:
        if self.surprises_and_variances(point)[1].min() < _LEAST_VARIANCE:
            return "the variance has collapsed onto a run of values that are equal, or nearly so"
        return None

    def caution(self, point: Array) -> str | None:
        if point[-2] < 1e-6 < point[-1]:
            return (
                "GARCH finds no clustering of volatility (arch is 0), so its variance only drifts "
                "from where it began; the independent process is safer"
            )
        return None

    def growth_rate(self, point: Array, shock: Shock) -> float:
        return growth_rate(point[-2], point[-1], shock)

    def process(self, point: Array, unit: float) -> Garch:
        intercept, *ar, omega, arch, garch = point.tolist()
        return Garch(
            intercept=intercept * unit,
            ar=tuple(ar),
            omega=omega * unit**2,
            arch=arch,
            garch=garch,
            initial_variance=self._backcast * unit**2 or omega * unit**2,
        )


def growth_rate(arch: float, garch: float, shock: Shock) -> float:
    """``E log(garch + arch z^2)``, the mean growth of the log of a large variance."""
    squares, weights = _quadrature(shock)
    return float(weights @ np.log(garch + arch * squares + 1e-300))


@lru_cache(maxsize=32)
def _quadrature(shock: Shock) -> tuple[Array, Array]:
    """Squared quantiles at evenly spaced normal scores, and their probabilities."""
    # With garch = 0 the log is singular at z = 0. A sixth of a step off, its error cancels.
    scores = (np.arange(-100, 100) + 1 / 6) * 0.065
    weights = np.exp(-np.square(scores) / 2)
    quantiles = np.clip(shock.ppf(special.ndtr(scores)), -LARGEST_SHOCK, LARGEST_SHOCK)
    return np.square(quantiles), weights / weights.sum()


def largest_root(ar: tuple[float, ...]) -> float:
    """An autoregression is stationary if this is below 1."""
    if not any(ar):
        return 0.0
    # Rounded, so that coefficients such as (0.7, 0.3) are seen to have a unit root.
    return round(float(np.abs(np.roots([1, *np.negative(ar)])).max()), 12)
