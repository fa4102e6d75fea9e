"""Fitting the proposal to the weighted scores of scenarios that ended in a large loss.

This is the cross-entropy method (Rubinstein and Kroese 2004) for a mixture, whose updates are
those of the EM algorithm (Cappé and others 2008), with the noise smoothed out at each step.
"""

from dataclasses import replace

import numpy as np

from stochalm._engine.focus.bursts import Burst
from stochalm._engine.focus.proposal import JUMPS, Bands, Densities, Outliers, Proposal
from stochalm._engine.focus.smoothing import denoised, pooled
from stochalm._engine.focus.streams import Sources
from stochalm._measures.ranking import effective_count
from stochalm._support import Array

_ITERATIONS = 3
_EMPHASIS = 0.25
# No component or cell is ever given up, since the pilot may have missed a way to lose.
_LEAST_SHARE = 0.02
_JUMPS_ANYWHERE = 0.04
_JUMPS_ANYWHERE_COUNT = 2.0
_FIRST_SHIFT = 2.5
_LARGEST_SHIFT = 6.0
_SPANS_A_STREAM = 6


def first_proposal(sources: Sources, probability: float) -> Proposal:
    """A drift down, a drift up, and jumps as deep as one shock must go to be this rare."""
    streams = list(sources.values())
    shocks, bursts = streams[-1].stop, Burst.untrained(streams)
    bands = Bands.down_to(probability / shocks)
    jumps = {number: _anywhere(shocks, bands, count) for number, count in enumerate(JUMPS) if count}
    shifts = np.outer([-1, 1, 0, 0], np.full(shocks, _FIRST_SHIFT / np.sqrt(shocks)))
    shares = np.array([0.2, 0.2, 0.45, 0.15, *(0.2 for _ in bursts)])
    return Proposal(sources, bands, shares / shares.sum(), shifts, jumps, bursts)


def improved(proposal: Proposal, scores: Array, weights: Array) -> Proposal:
    """The proposal moved toward these scenarios."""
    _, outliers, sums = survey = proposal.survey(scores)
    for iteration in range(_ITERATIONS):
        densities = proposal.densities(survey)
        components = densities.components + np.finfo(float).tiny
        # Counting a scenario for more where the proposal is thin moves the fit from least
        # cross-entropy toward least variance.
        emphasis = weights * densities.weights**_EMPHASIS
        membership = components / components.sum(axis=0) * (emphasis / emphasis.sum()) + 1e-100
        shares = np.maximum(membership.sum(axis=1), _LEAST_SHARE)
        proposal = replace(
            proposal,
            shares=shares / shares.sum(),
            shifts=_shifts(scores, outliers, densities, membership[: len(JUMPS)], proposal.sources),
            bursts=tuple(
                burst.improved(sums, row)
                for burst, row in zip(proposal.bursts, membership[len(JUMPS) :], strict=True)
            ),
            jumps={
                number: _jumps(proposal, number, outliers, jumped, membership[number])
                for number, jumped in densities.jumped.items()
            },
        )
        if iteration == 0:
            proposal = _split(proposal, scores, membership[:2].sum(axis=0))
    return proposal


def _anywhere(shocks: int, bands: Bands, count: int) -> Array:
    """Equal chances for every shock and side. Each of two jumps needs only half the depth."""
    depths = np.arange(bands.probabilities.size)
    by_band = np.where(depths <= depths[-1] / count, 1.0, 0.1)
    return np.broadcast_to(by_band / (2 * shocks * by_band.sum()), (shocks, 2, depths.size)).copy()


def _shifts(
    scores: Array, outliers: Outliers, densities: Densities, membership: Array, sources: Sources
) -> Array:
    """Each component's mean of the scores that did not jump."""
    totals = membership.sum(axis=1, keepdims=True) + np.finfo(float).tiny
    means = np.einsum("cn,sn->cs", membership / totals, scores)
    variances = 1 / np.maximum([effective_count(row) for row in membership / totals], 1)
    for number, jumped in densities.jumped.items():
        shares = jumped * membership[number, outliers.scenario] / totals[number]
        means[number] -= np.bincount(outliers.shock, shares * outliers.score, len(scores))
        means[number] /= np.maximum(1 - np.bincount(outliers.shock, shares, len(scores)), 0.2)

    def smoothed(rows: Array, noise: Array) -> Array:
        return np.hstack([denoised(rows[:, stream], noise) for stream in sources.values()])

    # The components mostly lean the same way, and all the scenarios show that way more clearly.
    noise = np.array([1 / effective_count(membership.sum(axis=0))])
    common = smoothed((totals / totals.sum() * means).sum(axis=0, keepdims=True), noise)
    along = common * (means * common).sum(axis=1, keepdims=True)
    along /= np.square(common).sum() + variances[:, None]
    shifts: Array = along + smoothed(means - along, variances)
    return shifts.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT)


def _jumps(
    proposal: Proposal, number: int, outliers: Outliers, jumped: Array, membership: Array
) -> Array:
    shape = proposal.jumps[number].shape
    membership = membership / (membership.sum() + np.finfo(float).tiny)
    seen = np.bincount(outliers.cell, jumped * membership[outliers.scenario], int(np.prod(shape)))
    counts: Array = seen.astype(float).reshape(shape) * effective_count(membership)
    counts = np.concatenate([pooled(counts[stream]) for stream in proposal.sources.values()])
    # A larger shock in the same place is seldom less harmful, so it is made no less likely.
    probabilities = proposal.bands.probabilities
    counts = np.maximum.accumulate(counts / probabilities, axis=2) * probabilities
    floor = _JUMPS_ANYWHERE_COUNT + _JUMPS_ANYWHERE * counts.sum()
    counts += floor * _anywhere(shape[0], proposal.bands, JUMPS[number])
    chances: Array = counts / counts.sum()
    return chances


def _split(proposal: Proposal, scores: Array, weights: Array) -> Proposal:
    """Part the two components without jumps along the direction in which their scenarios spread.

    EM alone would keep them together, even when losses come from both a rise and a fall.
    """
    starts = np.concatenate(
        [
            np.unique(np.linspace(each.start, each.stop, _SPANS_A_STREAM, False, dtype=int))
            for each in proposal.sources.values()
        ]
    )
    sizes = np.diff(starts, append=len(scores))
    spans = np.add.reduceat(scores, starts) / np.sqrt(sizes)[:, None]
    weights = weights / (weights.sum() + np.finfo(float).tiny)
    spans -= (spans * weights).sum(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(np.einsum("an,bn->ab", spans * weights, spans))
    # Pure noise would give a greatest variance of about this (Marchenko and Pastur 1967).
    chance = (1 + np.sqrt(len(spans) / max(effective_count(weights), 1))) ** 2
    shares, shifts = proposal.shares.copy(), proposal.shifts.copy()
    if variances[-1] <= chance:
        return proposal
    step = np.sqrt(variances[-1] - 1) * (directions[:, -1] / np.sqrt(sizes)).repeat(sizes)
    centre = np.average(shifts[:2], axis=0, weights=shares[:2])
    shifts[:2], shares[:2] = [centre + step, centre - step], shares[:2].mean()
    return replace(proposal, shares=shares, shifts=shifts.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))
