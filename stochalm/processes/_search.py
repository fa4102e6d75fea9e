"""The search for the highest peak of a likelihood, and the standard errors there."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm.processes._likelihood import Parameter, ProcessLikelihood
from stochalm.shocks._likelihood import StandardFamily

_MOST_ITERATIONS = 300
# In units of log-likelihood: the change at which a search stops, and the most that a Newton step
# may still promise at a peak.
_TOLERANCE = 1e-6
CONVERGED_GAIN = 1e-2
# A search that comes this near to a known peak, in every coordinate, would only find it again.
_SAME_PEAK = 0.1
_DIFFERENCE_STEP = 1e-5
_AT_LIMIT = 1e-6
# The growth rate at which an explosive fit is held.
_LEAST_DECAY = -1e-4


class Peak(NamedTuple):
    """The end of a search. ``position`` has the free parameters, some as logs or as sums."""

    position: Array
    log_likelihood: float
    finished: bool
    fault: str | None = None


class _KnownPeakError(Exception):
    """Ends a search early."""


class Search:
    """Maximises over a process's parameters and its law's shapes, but for those ``fixed``.

    These are given in the history's own units, and the likelihood's values are over ``unit``.
    """

    def __init__(
        self,
        likelihood: ProcessLikelihood,
        law: StandardFamily,
        fixed: Mapping[str, float],
        unit: float,
    ) -> None:
        self.likelihood, self.law = likelihood, law
        # A shape whose limits are far apart, as degrees of freedom are, is searched in logs.
        self.parameters = likelihood.parameters + tuple(
            Parameter(name, low, high, logarithmic=0 < 50 * low < high)
            for name, low, high, _ in law.shapes
        )
        _check_fixed(fixed, self.parameters, unit)
        self._split = len(likelihood.parameters)
        self._held = np.array([fixed.get(x.name, np.nan) / unit**x.power for x in self.parameters])
        self.free = np.flatnonzero(np.isnan(self._held))
        free = [self.parameters[i] for i in self.free]
        self._logarithmic = np.array([each.logarithmic for each in free], dtype=bool)
        low, high = np.array([(each.low, each.high) for each in self.parameters], dtype=float).T
        self._added = [i for i in self.free if self.parameters[i].added_to_previous]
        for i, each in enumerate(self.parameters):
            if each.added_to_previous and i not in self._added:
                low[i - 1] = max(low[i - 1], low[i] - self._held[i])
        self._low, self._high = self._in_logs(low), self._in_logs(high)

    def point(self, position: Array) -> tuple[Array, Array]:
        """The process's parameters and the law's shapes."""
        values = self._held.copy()
        values[self.free] = np.exp(position, where=self._logarithmic, out=position.copy())
        for i in self._added:
            values[i] -= values[i - 1]
        return values[: self._split], values[self._split :]

    def highest_peak(self) -> Peak:
        """The best of the peaks reached from each group of starts, sound ones first."""
        shapes = [shape.starts[0] for shape in self.law.shapes]
        peaks: list[Peak] = []
        for group in self.likelihood.starts():
            starts = [self._inside([*start, *shapes]) for start in group]
            start = starts[0] if len(starts) == 1 else max(starts, key=lambda at: self._at(at)[0])
            with suppress(_KnownPeakError):
                peaks.append(self._climb(start, known=peaks))
        best = max(peaks, key=lambda peak: (peak.fault is None, peak.log_likelihood))
        if not math.isfinite(best.log_likelihood):
            raise ValueError("the likelihood is 0 at every starting point")
        if not (best.finished and self._interior(best.position).all()):
            again = self._climb(best.position, held=self._pressed(best.position))
            best = again if again.log_likelihood >= best.log_likelihood else best
        if (rate := self._growth_rate(best.position)) >= 0:
            explosive = (
                f"the likeliest process is explosive, with {self.likelihood.growth_formula} = "
                f"{rate:.2g}, so the fit was held just inside the stationary ones"
            )
            held = self._climb(best.position, stationary=True)
            return held._replace(fault=best.fault or explosive)
        return best

    def limits_reached(self, peak: Peak) -> list[Parameter]:
        """The free parameters that ended at a limit of the search."""
        return [self.parameters[i] for i in self.free[~self._interior(peak.position)]]

    def standard_errors(self, peak: Peak) -> tuple[Array, bool]:
        """One for each free parameter, from the observed information, and whether this is a peak.

        They are NaN at a limit, and for a parameter on which the likelihood does not depend.
        """
        inside = np.flatnonzero(self._interior(peak.position))
        gradient = self._at(peak.position)[1][inside]
        information = np.empty((inside.size, inside.size))
        for row, i in zip(information, inside, strict=True):
            moved = peak.position.copy()
            step = math.copysign(_DIFFERENCE_STEP, self._high[i] - moved[i] - _DIFFERENCE_STEP)
            moved[i] += step
            row[:] = (gradient - self._at(moved)[1][inside]) / step
        # From the sums that are searched to their own terms.
        terms = np.eye(len(self.parameters))
        terms[self._added, [i - 1 for i in self._added]] = 1
        terms = terms[np.ix_(self.free[inside], self.free[inside])]
        errors = np.full(peak.position.size, np.nan)
        errors[inside], gain = errors_and_gain(terms.T @ information @ terms, gradient @ terms)
        errors[self._logarithmic] *= np.exp(peak.position[self._logarithmic])
        return errors, peak.finished and not gain > CONVERGED_GAIN

    def _in_logs(self, values: Array) -> Array:
        free = values[self.free]
        np.log(free, where=self._logarithmic, out=free)
        return free

    def _inside(self, values: Sequence[float] | Array) -> Array:
        """The nearest position within the limits to these values of all the parameters."""
        sums = np.array(values, dtype=float)
        for i in self._added:
            sums[i] += sums[i - 1]
        return self._in_logs(sums).clip(self._low, self._high)

    def _interior(self, position: Array) -> NDArray[np.bool_]:
        return (position > self._low + _AT_LIMIT) & (position < self._high - _AT_LIMIT)

    def _pressed(self, position: Array) -> NDArray[np.bool_]:
        """Which parameters are at a limit that they would cross.

        Their slopes can be steep enough to stall the search in the others, so it is run again
        with them held.
        """
        slopes = self._at(position)[1]
        outward = np.where(position <= self._low + _AT_LIMIT, slopes < 0, slopes > 0)
        return ~self._interior(position) & outward

    def _at(self, position: Array) -> tuple[float, Array]:
        """The log-likelihood and its gradient."""
        point, shapes = self.point(position)
        with np.errstate(all="ignore"):
            value, gradient = self.likelihood.evaluate(point, partial(self.law.logpdf, shapes))
            for i in self._added:
                gradient[i - 1] -= gradient[i]
            gradient = gradient[self.free]
            gradient[self._logarithmic] *= np.exp(position[self._logarithmic])
            if not math.isfinite(value + gradient.sum()):
                return -math.inf, np.zeros_like(gradient)
        return value, gradient

    def _growth_rate(self, position: Array) -> float:
        point, shapes = self.point(position.clip(self._low, self._high))
        return self.likelihood.growth_rate(point, self.law.member(shapes))

    def _climb(
        self,
        start: Array,
        *,
        known: Sequence[Peak] = (),
        held: NDArray[np.bool_] | bool = False,
        stationary: bool = False,
    ) -> Peak:
        from scipy.optimize import minimize

        count = self.likelihood.values.size
        low, high = np.where(held, start, self._low), np.where(held, start, self._high)

        def loss(position: Array) -> tuple[float, Array]:
            if any(np.abs(position - peak.position).max() < _SAME_PEAK for peak in known):
                raise _KnownPeakError
            value, gradient = self._at(position.clip(low, high))
            return min(-value / count, 1e300), np.where(held, 0, gradient / -count)

        decays = {"type": "ineq", "fun": lambda at: _LEAST_DECAY - self._growth_rate(at)}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(  # type: ignore[call-overload]
                loss,
                start,
                jac=True,
                method="SLSQP",
                bounds=list(zip(self._low, self._high, strict=True)),
                constraints=[decays] if stationary else [],
                options={"ftol": _TOLERANCE / count, "maxiter": _MOST_ITERATIONS},
            )
        point, shapes = self.point(found.x.clip(low, high))
        if self.free[: self._split].tolist() == list(range(self._split)):
            point = self.likelihood.relabelled(point)
        return Peak(
            self._inside([*point, *shapes]),
            -count * found.fun if found.fun < 1e300 else -math.inf,
            bool(found.success),
            self.likelihood.degeneracy(point, partial(self.law.logpdf, shapes)),
        )


def _check_fixed(fixed: Mapping[str, float], parameters: Sequence[Parameter], unit: float) -> None:
    known = {each.name: each for each in parameters}
    for previous, each in pairwise(parameters):
        if each.added_to_previous:
            least, most = (fixed.get(previous.name, x) for x in (previous.low, previous.high))
            known[each.name] = replace(each, low=each.low - most, high=each.high - least)
    for name, value in fixed.items():
        if name not in known:
            raise ValueError(f"fixed: there is no parameter {name!r}, only {', '.join(known)}")
        factor = unit ** known[name].power
        low, high = factor * known[name].low, factor * known[name].high
        if not (low <= value <= high and math.isfinite(value)):
            raise ValueError(f"fixed: {name} must be from {low:.6g} to {high:.6g}, not {value:g}")
    if fixed.keys() == known.keys():
        raise ValueError("fixed: every parameter is fixed, so there is nothing to fit")


def errors_and_gain(information: Array, gradient: Array) -> tuple[Array, float]:
    """Standard errors, and the log-likelihood that a Newton step would gain.

    All are NaN unless the likelihood curves down in every parameter on which it depends.
    """
    errors = np.full(gradient.size, np.nan)
    matters = np.flatnonzero(np.abs(np.diag(information)) > 1e-8)
    part = information[np.ix_(matters, matters)]
    part = (part + part.T) / 2
    if not (matters.size and np.isfinite(part).all() and np.linalg.eigvalsh(part)[0] > 0):
        return errors, math.nan
    covariance = np.linalg.inv(part)
    errors[matters] = np.sqrt(np.diag(covariance))
    return errors, float(gradient[matters] @ covariance @ gradient[matters]) / 2
