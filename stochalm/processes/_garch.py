"""Autoregression with GARCH(1,1) volatility, which may be asymmetric, and its likelihood."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._support import LARGEST_SHOCK, Array, shocks_by_step, special
from stochalm.processes._base import Process
from stochalm.processes._likelihood import Density, Parameter, ProcessLikelihood, solve_recursion
from stochalm.processes._long_run import GRID_SIZE, chain_mean
from stochalm.shocks import Shock
from stochalm.shocks._facts import Decays, law_facts
from stochalm.shocks._quantiles import normal_rule

# The variance before a history is a mean of its first squares, weighted as the arch package does.
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
# Relative to the squared spread. The likelihood has no bound as the variance closes in on ties.
_LEAST_VARIANCE = 1e-6
# The periods over which a surprise is followed through the ar terms.
_RESPONSE_LENGTH = 2000


class Garch(Process):
    """GARCH(1, 1), in which large moves come together.

    The variance h of the log change r rises after a large surprise e, and then decays::

        r[t] = intercept + ar[0] r[t-1] + ar[1] r[t-2] + ... + e[t]
        e[t] = sqrt(h[t]) z[t]
        h[t] = min(omega + (arch + asymmetry [e[t-1] < 0]) e[t-1]^2 + garch h[t-1], variance_cap)

    With ``asymmetry`` it is the GJR model, in which a fall raises the variance more than a rise.

    The process must be stationary, even without its cap. For the variance that means
    ``E log(garch + (arch + asymmetry [z < 0]) z^2) < 0`` (Nelson 1990). For a symmetric shock z
    with a variance of at most 1, ``arch + asymmetry / 2 + garch < 1`` ensures it. A stable shock
    has no variance.

    References
    ----------
    Bollerslev, T. (1986). Generalized autoregressive conditional heteroskedasticity. Journal of
    Econometrics 31, 307-327.

    Glosten, L. R., Jagannathan, R. and Runkle, D. E. (1993). On the relation between the expected
    value and the volatility of the nominal excess return on stocks. Journal of Finance 48,
    1779-1801.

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
        description="The first period's variance. By default, "
        "omega / (1 - arch - asymmetry / 2 - garch).",
    )
    initial_changes: tuple[float, ...] | None = Field(
        default=None,
        description="The log changes before the start, the latest first, one for each of `ar`. "
        "By default, their long-run mean.",
    )
    asymmetry: float = Field(
        default=0.0, description="What is added to `arch` when the last surprise was a fall."
    )
    variance_cap: float | None = Field(
        default=None,
        gt=0,
        description="The greatest variance of one period, in simulation: a month's 0.03 is a "
        "volatility of 60% a year.",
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
        if self.initial_variance is None and self._reversion <= 0:
            raise ValueError(
                f"arch{' + asymmetry / 2' * bool(self.asymmetry)} + garch is "
                f"{1 - self._reversion:g}, so the variance is not stationary and has no long-run "
                "level to start from; lower them, or give initial_variance"
            )
        return self

    @model_validator(mode="after")
    def _variance_can_move(self) -> Self:
        if self.arch + self.asymmetry < 0:
            raise ValueError(
                f"arch + asymmetry is {self.arch + self.asymmetry:g}, so a large fall would make "
                "the variance negative; it must be at least 0"
            )
        if self.variance_cap is not None and self.variance_cap <= self._least_variance:
            raise ValueError(
                f"variance_cap is {self.variance_cap:g}, so the variance would stay at it: even "
                f"without surprises it tends to omega / (1 - garch) = {self._least_variance:.3g}"
            )
        return self

    @property
    def _reversion(self) -> float:
        return 1 - self.arch - self.asymmetry / 2 - self.garch

    @property
    def _least_variance(self) -> float:
        return self.omega / (1 - self.garch)

    @property
    def _cap(self) -> float:
        return min(self.variance_cap or math.inf, LARGEST_SHOCK)

    @property
    def _first_variance(self) -> float:
        return min(self.initial_variance or self.omega / self._reversion, self._cap)

    def _next_variance(self, variance: Array, surprise: Array) -> Array:
        """Before the cap."""
        weight = surprise_weights(self.arch, self.asymmetry, surprise)
        return self.garch * variance + (weight * np.square(surprise) + self.omega)

    @property
    def _volatility(self) -> float:
        return math.sqrt(self._first_variance)

    @property
    def _drift(self) -> float:
        return self.intercept / (1 - sum(self.ar))

    def _decays(self, shock: Shock) -> Decays:
        decays, weights = law_facts(shock).decays, (self.arch + self.asymmetry, self.arch)
        if not any(weights):
            greatest = max(self._first_variance, self._least_variance)
        elif self.variance_cap is not None:
            greatest = self.variance_cap
        elif any(w > 0 and rate < math.inf for w, rate in zip(weights, decays, strict=True)):
            return Decays(0, 0)  # Through the variance, a huge move makes the next huge either way.
        else:
            return Decays(*(rate if rate == math.inf else 0 for rate in decays))
        least, most = summed_response(self.ar)
        return decays.scaled(most * math.sqrt(greatest), least * math.sqrt(greatest))

    def _long_run_mean(self, shock: Shock) -> float:
        mean = law_facts(shock).mean
        surprise = mean and mean * self._mean_volatility(shock)
        return (self.intercept + surprise) / (1 - sum(self.ar))

    def _mean_volatility(self, shock: Shock) -> float:
        shocks, chances = _quadrature(shock)
        factors = _variance_factors(self.arch, self.asymmetry, self.garch, shocks)
        if self.variance_cap is None and chances @ np.sqrt(factors) >= 1:
            raise ValueError("the volatility has no long-run mean; give the process a variance_cap")
        least, cap = math.sqrt(self._least_variance), math.sqrt(self._cap)
        # Far above its least the volatility moves in proportion, so the grid can stop there.
        grid = np.geomspace(least, min(cap, 1000 * least), GRID_SIZE)
        following = np.sqrt(self.omega + np.outer(np.square(grid), factors)).clip(max=cap)
        return chain_mean(grid, following, chances, grid, self._volatility)

    def check(self, shock: Shock, periods_per_year: int) -> None:
        """The variance must not explode under this law; see `Process.check`."""
        if (rate := growth_rate(self.arch, self.garch, shock, self.asymmetry)) >= 0:
            raise ValueError(
                "the process is explosive, not stationary: with this shock z, "
                f"{_growth_formula(bool(self.asymmetry))} is {rate:.3g} and must be below 0; "
                f"lower arch{', asymmetry' * bool(self.asymmetry)} or garch"
            )

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """The recursion above; see `Process.log_changes`."""
        changes = shocks_by_step(draws, "shock")
        variance = np.full(changes.shape[1], self._first_variance)
        mean = self.intercept / (1 - sum(self.ar))
        earlier: list[float | Array] = list(self.initial_changes or [mean] * len(self.ar))
        for change in changes:
            change *= np.sqrt(variance)
            np.minimum(self._next_variance(variance, change), self._cap, out=variance)
            change += self.intercept
            for coefficient, lagged in zip(self.ar, earlier, strict=True):
                change += coefficient * lagged
            earlier = [change, *earlier][: len(self.ar)]
        return changes.T

    def _filtered(self, changes: Array) -> tuple[Array, Array]:
        """The surprises in a history, and their variances, which no cap limits."""
        history = GarchLikelihood(changes, ar=len(self.ar), asymmetric=True)
        weights = self.arch, self.asymmetry, self.garch
        return history.surprises_and_variances(
            np.array([self.intercept, *self.ar, self.omega, *weights])
        )

    def _residuals(self, changes: Array, shock: Shock) -> Array:
        surprises, variances = self._filtered(changes)
        return surprises / np.sqrt(variances)

    def _continuing(self, changes: Array) -> Self:
        surprises, variances = self._filtered(changes)
        return self.replace(
            initial_variance=float(self._next_variance(variances, surprises)[-1]),
            initial_changes=tuple(changes[::-1][: len(self.ar)].tolist()) or None,
        )


class GarchLikelihood(ProcessLikelihood):
    """Conditional on the first ``ar`` values.

    A point is intercept, ar..., omega, arch, the asymmetry if the process has one, and garch.
    """

    def __init__(self, values: Array, *, ar: int = 0, asymmetric: bool = False) -> None:
        self.values, self._asymmetric = values[ar:], asymmetric
        self.growth_formula = _growth_formula(asymmetric)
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
            *[Parameter("asymmetry", 0, 10, added_to_previous=True)] * asymmetric,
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
                [*coefficients, level * (1 - arch - garch), arch, *[0.0] * self._asymmetric, garch]
                for arch, garch in group
                for coefficients, level in levels
            ]
            for group in groups
        ]

    def _parts(self, point: Array) -> tuple[Array, float, float, float, float]:
        """The intercept with the ar terms; then omega, arch, asymmetry and garch."""
        count = len(self._regressors)
        omega, arch, *asymmetry, garch = point[count:].tolist()
        return point[:count], omega, arch, sum(asymmetry), garch

    def surprises_and_variances(self, point: Array) -> tuple[Array, Array]:
        coefficients, omega, arch, asymmetry, garch = self._parts(point)
        surprises = self.values - coefficients @ self._regressors
        inputs, earlier = np.empty_like(surprises), surprises[:-1]
        inputs[0] = omega + (arch + asymmetry / 2 + garch) * self._backcast
        inputs[1:] = omega + surprise_weights(arch, asymmetry, earlier) * np.square(earlier)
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
        _, _, arch, asymmetry, _ = self._parts(point)
        earlier = surprises[:-1]
        through_arch = by_variance[1:] * earlier
        by_surprise = by_shock / volatilities
        by_surprise[:-1] += 2 * surprise_weights(arch, asymmetry, earlier) * through_arch
        at_start = by_variance[0] * self._backcast
        gradient = [
            *-(self._regressors @ by_surprise),
            by_variance.sum(),
            at_start + through_arch @ earlier,
            *([at_start / 2 + through_arch @ earlier.clip(max=0)] if self._asymmetric else []),
            at_start + by_variance[1:] @ variances[:-1],
            *by_shapes.sum(axis=1),
        ]
        return float(logs.sum() - np.log(volatilities).sum()), np.array(gradient)

    def degeneracy(self, point: Array, density: Density) -> str | None:
        if self.surprises_and_variances(point)[1].min() < _LEAST_VARIANCE:
            return "the variance has collapsed onto a run of values that are equal, or nearly so"
        return None

    def caution(self, point: Array) -> str | None:
        _, _, arch, asymmetry, garch = self._parts(point)
        if max(arch, arch + asymmetry) < 1e-6 < garch:
            return (
                "GARCH finds no clustering of volatility (arch is 0), so its variance only drifts "
                "from where it began; the independent process is safer"
            )
        return None

    def growth_rate(self, point: Array, shock: Shock) -> float:
        _, _, arch, asymmetry, garch = self._parts(point)
        return growth_rate(arch, garch, shock, asymmetry)

    def process(self, point: Array, unit: float) -> Garch:
        coefficients, omega, arch, asymmetry, garch = self._parts(point)
        intercept, *ar = coefficients.tolist()
        return Garch(
            intercept=intercept * unit,
            ar=tuple(ar),
            omega=omega * unit**2,
            arch=arch,
            asymmetry=asymmetry,
            garch=garch,
            initial_variance=self._backcast * unit**2 or omega * unit**2,
        )


def surprise_weights(arch: float, asymmetry: float, surprises: Array) -> Array | float:
    """The weight of each one's square in the next variance."""
    return arch + asymmetry * (surprises < 0) if asymmetry else arch


def growth_rate(arch: float, garch: float, shock: Shock, asymmetry: float = 0.0) -> float:
    """The mean growth of the log of a large variance."""
    shocks, chances = _quadrature(shock)
    return float(chances @ np.log(_variance_factors(arch, asymmetry, garch, shocks) + 1e-300))


def _growth_formula(asymmetric: bool) -> str:
    return f"E log(garch + {'(arch + asymmetry [z < 0])' if asymmetric else 'arch'} z^2)"


def _variance_factors(arch: float, asymmetry: float, garch: float, shocks: Array) -> Array:
    """What each shock multiplies the variance by, before omega is added."""
    return garch + surprise_weights(arch, asymmetry, shocks) * np.square(shocks)


@lru_cache(maxsize=32)
def _quadrature(shock: Shock) -> tuple[Array, Array]:
    """Quantiles at evenly spaced normal scores, and their probabilities."""
    # With garch = 0 the log is singular at z = 0. A sixth of a step off, its error cancels.
    scores, chances = normal_rule(6.5, 200, offset=1 / 6)
    return np.clip(shock.ppf(special.ndtr(scores)), -LARGEST_SHOCK, LARGEST_SHOCK), chances


@lru_cache(maxsize=32)
def summed_response(ar: tuple[float, ...]) -> tuple[float, float]:
    """The least and greatest that a surprise of 1 comes to add to the sum of the log changes."""
    if not ar:
        return 1.0, 1.0
    band, impulse = (
        np.tile([1, *np.negative(ar)], (_RESPONSE_LENGTH, 1)),
        np.zeros(_RESPONSE_LENGTH),
    )
    impulse[0] = 1
    sums = solve_recursion(band, impulse).cumsum()
    return float(sums.min()), float(sums.max())


def largest_root(ar: tuple[float, ...]) -> float:
    """An autoregression is stationary if this is below 1."""
    if not any(ar):
        return 0.0
    # Rounded, so that coefficients such as (0.7, 0.3) are seen to have a unit root.
    return round(float(np.abs(np.roots([1, *np.negative(ar)])).max()), 12)
