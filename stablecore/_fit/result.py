"""The result of a fit."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from stablecore._fit import notes
from stablecore._fit.bootstrap import Bootstrap
from stablecore._fit.constraints import NAMES, RANGES, Constraints, parameters
from stablecore._fit.estimator import Estimator, Method
from stablecore._fit.information import Information
from stablecore._fit.profile import profile_interval
from stablecore._stable import Stable
from stablecore._types import FloatArray, Seed

_TITLES = {
    "ml": "maximum likelihood",
    "koutrouvelis": "Koutrouvelis's regression",
    "mcculloch": "McCulloch's quantile method",
    "fama-roll": "Fama and Roll's quantile method",
}


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted law, as ``fit`` returns it. Errors and intervals are computed on first use."""

    law: Stable
    converged: bool
    data: FloatArray = field(repr=False)
    _estimator: Estimator = field(repr=False)
    _requested_bootstrap: Bootstrap | None = field(default=None, repr=False)

    @property
    def method(self) -> Method:
        return self._estimator.method

    @property
    def n(self) -> int:
        return self.data.size

    @property
    def fixed(self) -> dict[str, float]:
        return self._estimator.constraints.fixed

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.law.logpdf(self.data).sum())

    @property
    def at_boundary(self) -> tuple[str, ...]:
        """The free parameters whose estimates lie at an end of their range."""
        free = (item for item in parameters(self.law).items() if item[0] not in self.fixed)
        return tuple(name for name, value in free if value in RANGES[name])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences that anyone relying on this fit should read."""
        bootstrap = self._requested_bootstrap
        sentences = [] if self.converged else [notes.NOT_CONVERGED]
        sentences += notes.on_ties(self._ordered, self._estimator)
        sentences += notes.on_boundary(self.law, self.at_boundary, self._by_likelihood)
        if self.method == "ml":
            constraints = self._estimator.constraints
            sentences += notes.on_fixed(self._ordered, constraints, self.log_likelihood)
        elif self.log_likelihood == -math.inf:
            sentences.append(notes.OUTSIDE_SUPPORT)
        if self._isolated:
            sentences.append(notes.ISOLATED)
        sentences += notes.on_range(self.law, self._estimator)
        sentences += notes.on_pole(self.law, self._estimator.constraints, self.n)
        if bootstrap is not None and bootstrap.failures:
            sentences.append(f"{bootstrap.failures} bootstrap samples could not be fitted.")
        return tuple(sentences)

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors by name, zero for a fixed parameter.

        Maximum likelihood takes them from the observed information, and gives NaN for a parameter
        on its boundary. The other methods use ``bootstrap()`` with its defaults.
        """
        if self._by_likelihood:
            errors = self._information.stderr()
            errors |= dict.fromkeys((*self.at_boundary, *self._idle), math.nan)
            if self._isolated:
                errors["alpha"] = math.nan
        else:
            errors = self._bootstrap.stderr()
        return errors | dict.fromkeys(self.fixed, 0.0)

    def conf_int(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence intervals by name, each as (low, high).

        Maximum likelihood uses normal theory where that keeps clear of the bounds on alpha and
        beta, and the profile likelihood otherwise. The other methods use the bootstrap.
        """
        z = _normal_point(level)
        if z not in self._intervals:
            alpha = self._interval("alpha", z)
            lost = self._estimator.constraints.lost_at_pole if alpha[0] <= 1 <= alpha[1] else ()
            self._intervals[z] = {"alpha": alpha} | {
                name: RANGES[name] if name in (*lost, *self._idle) else self._interval(name, z)
                for name in NAMES[1:]
            }
        return dict(self._intervals[z])

    @property
    def interval_method(self) -> str:
        """Where the 95% intervals come from."""
        if not self._by_likelihood:
            return str(self._bootstrap)
        normal = self._information.holds(_normal_point(0.95))
        return "information matrix" if normal else "profile likelihood"

    def bootstrap(self, replications: int = 499, *, rng: Seed = 0, resample: bool = False) -> "Fit":
        """This fit with errors and intervals from refitting to new samples of the same size.

        The samples come from the fitted law or, with ``resample``, from the data with replacement.
        """
        generator = np.random.default_rng(rng)
        run = Bootstrap.run(self._estimator, self.law, self.data, replications, generator, resample)
        return replace(self, _requested_bootstrap=run)

    def summary(self) -> str:
        """The estimates with their errors and 95% intervals, and the notes, as text."""
        errors, intervals = self.stderr, self.conf_int()
        lines = [
            f"Stable law ({self.law.parameterization}) fitted to {self.n:,} values "
            f"by {_TITLES[self.method]}",
            f"{'':6}{'estimate':>13}{'std. error':>13}   95% interval",
        ]
        for name, value in parameters(self.law).items():
            # A location far from zero needs more digits to show its interval.
            far = abs(value) / self.law.scale if name == "loc" else 0
            style = f".{5 + int(math.log10(1 + far))}g"
            error = "-" if math.isnan(errors[name]) else f"{errors[name]:.3g}"
            low, high = intervals[name]
            rest = f"{error:>13}   {low:{style}} to {high:{style}}"
            if name in self.fixed:
                rest = f"{'fixed':>13}"
            lines.append(f"{name:6}{value:13{style}}{rest}")
        state = "converged" if self.converged else "NOT converged"
        lines.append(
            f"Log-likelihood {self.log_likelihood:.2f}; {state}; intervals: {self.interval_method}"
        )
        return "\n".join([*lines, *self.notes])

    @property
    def _by_likelihood(self) -> bool:
        return self.method == "ml" and self._requested_bootstrap is None

    @property
    def _isolated(self) -> bool:
        """Whether the likelihood jumps at this alpha, and so has no derivatives in it."""
        cut_off = self.law.alpha == 1 and self._estimator.constraints.isolate_alpha_one
        return cut_off and self._by_likelihood

    @property
    def _smooth_constraints(self) -> Constraints:
        constraints = self._estimator.constraints
        return constraints.holding("alpha", 1.0) if self._isolated else constraints

    @property
    def _idle(self) -> tuple[str, ...]:
        return ("beta",) if self.law.alpha == 2 and "beta" not in self.fixed else ()

    @cached_property
    def _ordered(self) -> FloatArray:
        return np.sort(self.data)

    @cached_property
    def _information(self) -> Information:
        return Information(self._ordered, self._smooth_constraints, self.law)

    @cached_property
    def _bootstrap(self) -> Bootstrap:
        return self._requested_bootstrap or self.bootstrap()._bootstrap

    @cached_property
    def _intervals(self) -> dict[float, dict[str, tuple[float, float]]]:
        return {}

    def _interval(self, name: str, z: float) -> tuple[float, float]:
        estimate = parameters(self.law)[name]
        if name in self.fixed:
            return estimate, estimate
        if not self._by_likelihood:
            return self._bootstrap.interval(name, z, estimate)
        if self._isolated and name == "alpha":
            free = Estimator("ml", Constraints("S0"))
            low, high = Fit(*free(self._ordered), self.data, free)._interval(name, z)
            return min(low, estimate), max(high, estimate)
        if self._information.holds(z):
            return self._information.interval(name, z)
        constraints = self._smooth_constraints
        return profile_interval(self._ordered, constraints, self.law, name, z, self.stderr[name])


Fit.__module__ = "stablecore"  # so that pickles name the public home


def _normal_point(level: float) -> float:
    from scipy.special import ndtri

    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, as 0.95 does, not {level!r}")
    return float(ndtri((1 + level) / 2))
