"""Maximum likelihood on the exact density, by Newton's method from Koutrouvelis's estimate."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablecore._fit.constraints import (
    LOWEST_ALPHA,
    Constraints,
    Estimate,
    alpha_with_drift,
    loc_drift,
)
from stablecore._fit.koutrouvelis import koutrouvelis
from stablecore._fit.likelihood import ALPHA, BETA, Likelihood
from stablecore._fit.newton import Summit, climb
from stablecore._fit.sample import Tie
from stablecore._stable import Stable
from stablecore._types import FloatArray

# Log-likelihood that a search may leave ungained: in a fit, and in each refit of a bootstrap,
# where the typical gain from the true law is 2.
FINE, COARSE = 1e-5, 0.05

_MOST_ROUNDS = 8

# In smaller samples, either sign of beta can make a local maximum.
_SMALL_SAMPLE = 40

# Below this alpha the peak is so narrow that single values make local maxima in the location.
_SPIKY_ALPHA = 0.5

# Fewer values than this can lie close together by chance.
_FEWEST_IN_CLUSTER = 6


def maximum_likelihood(
    ordered: FloatArray, constraints: Constraints, near: Stable | None = None
) -> Estimate:
    """Given ``near``, the search starts there and ends sooner, as suits a bootstrap."""
    if near is None or (near.alpha == 1 and constraints.isolate_alpha_one):
        law, height, converged = _search(ordered, constraints)
    else:
        law, height, converged = maximise(ordered, constraints, near, COARSE)
    if height == -math.inf:
        raise ValueError(
            f"the likelihood is zero with {constraints.fixed} fixed: "
            "some of the data lie outside the support of every such law"
        )
    if law.alpha < 1 or not converged:
        _refuse_collapse(ordered, constraints, law)
    return Estimate(constraints.impose(law), converged)


class Found(NamedTuple):
    law: Stable
    height: float
    converged: bool


def _search(ordered: FloatArray, constraints: Constraints) -> Found:
    """The highest of the maxima that the different starts lead to."""
    pilot = koutrouvelis(ordered, replace(constraints, loc=None)).law.to("S0")
    found = [maximise(ordered, constraints, s, FINE) for s in _starts(ordered, constraints, pilot)]
    # A fixed beta of the wrong sign can throw the pilot's alpha anywhere.
    near_pole = abs(pilot.alpha - 1) < _alpha_doubt(ordered.size) or constraints.skew_turns_at_pole
    if constraints.isolate_alpha_one and near_pole:
        found.append(_search(ordered, constraints.holding("alpha", 1.0)))
    best = max(found, key=lambda each: each.height)
    for start in _second_starts(ordered, constraints, best.law.to("S0")):
        rival = maximise(ordered, constraints, start, FINE)
        if rival.converged and rival.height > best.height + FINE:
            best = rival
    return best


def _second_starts(ordered: FloatArray, constraints: Constraints, law: Stable) -> Iterator[Stable]:
    """Where a peak higher than the one at ``law`` may lie."""
    if law.alpha >= _SPIKY_ALPHA and not constraints.fixed.keys() & {"loc", "scale"}:
        yield from _cluster_starts(ordered, law.scale)
    if constraints.parameterization == "CMS" and constraints.scale and constraints.alpha is None:
        # Near alpha = 1 that scale is about the drift, which either side of 1 can supply.
        free = koutrouvelis(ordered, Constraints("S0")).law
        beta = 0.95 * free.beta
        if constraints.scale > 2 * free.scale:
            for drift in (-constraints.scale, constraints.scale):
                alpha = alpha_with_drift(drift, beta * free.scale)
                yield Stable(alpha, beta, free.loc, free.scale, parameterization="S0")
    if ordered.size < _SMALL_SAMPLE and constraints.beta is None and 0.5 < abs(law.beta) < 1:
        yield Stable(law.alpha, round(law.beta), law.loc, law.scale, parameterization="S0")


def _alpha_doubt(n: int) -> float:
    """How far the pilot's alpha may lie from a true alpha of 1: five errors, and a margin."""
    return 0.1 + 6 / math.sqrt(n)


def _cluster_starts(ordered: FloatArray, scale: float) -> Iterator[Stable]:
    """A law on the tightest third of the data, if a fit of this scale has overlooked it.

    Data in distant clusters have one maximum that spans them all, and another, often far higher,
    that sits on one cluster and leaves the others to its tail.
    """
    count = max(ordered.size // 3, _FEWEST_IN_CLUSTER)
    widths = ordered[count:] - ordered[:-count]
    first = int(widths.argmin())
    width, centre = widths.item(first), ordered.item(first + count // 2)
    if 0 < width < scale / 10:
        lean = (ordered[0] + ordered[-1]) / 2 - centre
        yield Stable(0.6, math.copysign(0.5, lean), centre, 2 * width, parameterization="S0")


def maximise(
    ordered: FloatArray, constraints: Constraints, start: Stable, tolerance: float
) -> Found:
    """The best law found, its log-likelihood, and whether it is a maximum."""
    law, height, converged = start, -math.inf, False
    for _ in range(_MOST_ROUNDS):  # each round chooses its coordinates afresh
        surface = Likelihood(ordered, constraints, law)
        point = _foothold(surface, ordered, constraints)
        if surface(point) == -math.inf:
            break
        summit = climb(surface, point, tolerance)
        better = _way_up(surface, ordered, constraints, summit, tolerance)
        stuck = summit.height < height + tolerance / 100
        law = surface.law(summit.point if better is None else better)
        height, converged = summit.height, summit.converged and better is None
        if converged or stuck:
            break
    return Found(law, height, converged)


def unbounded_tie(ordered: FloatArray, constraints: Constraints) -> Tie | None:
    """The largest tie on which the constraints let a law collapse."""
    if constraints.scale is not None:
        return None
    if constraints.loc is None:
        return Tie.largest(ordered)
    return Tie(constraints.loc, int((ordered == constraints.loc).sum()), ordered.size)


def _refuse_collapse(ordered: FloatArray, constraints: Constraints, law: Stable) -> None:
    tie = unbounded_tie(ordered, constraints)
    if tie is not None and tie.repeats > 1 and law.alpha <= tie.critical_alpha:
        raise ValueError(
            f"ties make the likelihood unbounded: {tie}, and the fit collapses onto them. "
            "Use the method 'koutrouvelis', or data with fewer ties"
        )


def _starts(ordered: FloatArray, constraints: Constraints, pilot: Stable) -> list[Stable]:
    """Where to search from: one law, or more where the likelihood may have several peaks."""

    def start(alpha: float, beta: float) -> Stable:
        # Keep off the bounds, where one outlier can make the likelihood all but zero.
        alpha = constraints.alpha or min(max(alpha + 1e-3 * (alpha == 1), LOWEST_ALPHA), 1.95)
        beta = constraints.beta_at(alpha, min(max(beta, -0.95), 0.95))
        return Stable(alpha, beta, pilot.loc, pilot.scale, parameterization="S0")

    def height(law: Stable) -> float:
        surface = Likelihood(ordered, constraints, law)
        return surface(_foothold(surface, ordered, constraints))

    starts = [start(pilot.alpha, pilot.beta)]
    if constraints.loc is not None and constraints.loc_form == "S1" and constraints.beta != 0:
        # Beta or alpha must carry the law from its fixed location to where the data lie.
        gap, alpha, beta = pilot.loc - constraints.loc, starts[0].alpha, starts[0].beta
        for each in (alpha, 2 - alpha):
            if drift := loc_drift(start(each, 0).alpha, pilot.scale):
                starts.append(start(each, gap / drift))
        starts.append(start(alpha_with_drift(gap, beta * pilot.scale), beta))
        # With beta fixed too, no search can cross alpha = 1, and a start's height says little.
        walled = constraints.beta is not None and abs(alpha - 1) < _alpha_doubt(ordered.size)
        if ordered.size >= _SMALL_SAMPLE and not walled:
            return [max(starts, key=height)]
    if constraints.skew_turns_at_pole:
        starts += [start(alpha, pilot.beta) for alpha in (0.8, 1.2)]
    if ordered.size < _SMALL_SAMPLE:
        starts += [start(pilot.alpha, -1), start(pilot.alpha, 1)]
    return list(dict.fromkeys(starts))


def _foothold(surface: Likelihood, ordered: FloatArray, constraints: Constraints) -> FloatArray:
    """The best of the origin and some points that serve where it is a poor start."""
    points = [surface.origin]
    law = surface.law(surface.origin)
    if abs(law.beta) == 1 and law.alpha < 2:
        if constraints.loc is None:  # bring the last value in the light tail within reach
            end = 0 if law.beta > 0 else -1
            level = (1 if law.beta > 0 else ordered.size) / (ordered.size + 1)
            points.append(surface.moved_by(surface.origin, ordered[end] - float(law.ppf(level))))
        if surface(surface.origin) == -math.inf:
            if constraints.beta is None:
                points.append(surface.origin * [1, 0.9, 1, 1])
            elif constraints.alpha is None:
                points.append(np.array([1.5, law.beta, 0.0, 0.0]))
    point = max(points, key=surface) if len(points) > 1 else surface.origin
    return _best_peak(surface, ordered, constraints, point)


def _way_up(
    surface: Likelihood,
    ordered: FloatArray,
    constraints: Constraints,
    summit: Summit,
    tolerance: float,
) -> FloatArray | None:
    """A higher point that Newton's method cannot see from where it stopped."""
    point = max(_neighbours(surface, ordered, constraints, summit.point), key=surface, default=None)
    return None if point is None or surface(point) < summit.height + tolerance else point


def _neighbours(
    surface: Likelihood, ordered: FloatArray, constraints: Constraints, point: FloatArray
) -> Iterator[FloatArray]:
    if point[ALPHA] == 2 and surface.free[ALPHA] and surface.free[BETA]:
        # Beta is idle at alpha = 2, yet decides whether the likelihood rises away from it.
        for alpha in (1.999, 1.95):
            yield from (np.array([alpha, beta, *point[2:]]) for beta in (-1.0, 1.0))
    if (peak := _best_peak(surface, ordered, constraints, point)) is not point:
        yield peak


def _best_peak(
    surface: Likelihood, ordered: FloatArray, constraints: Constraints, point: FloatArray
) -> FloatArray:
    """For small alpha, try the mode on the values around it, closing in by rank."""
    if constraints.loc is not None or point[ALPHA] >= _SPIKY_ALPHA:
        return point
    law = surface.law(point)
    mode, n = law.mode(), ordered.size
    best, height = point, surface(point)
    rank, stride = int(n * float(law.cdf(mode))), 2 + 2 * math.isqrt(n)
    while stride > 1:
        stride = -(-stride // 4)
        ranks = np.unique(np.clip(rank + stride * np.arange(-6, 7), 0, n - 1))
        points = [surface.moved_by(point, ordered[i] - mode) for i in ranks]
        heights = [surface(candidate) for candidate in points]
        top = int(np.argmax(heights))
        rank = ranks[top]
        if heights[top] > height:
            best, height = points[top], heights[top]
    return best
