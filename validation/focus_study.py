"""Importance sampling over many seeds, against long plain runs and exact values.

`python -m validation.focus_study` prints the table in docs/importance-sampling.md. It takes about
25 minutes on one processor.
"""

import argparse
import math
import sys
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

import stablecore as sc
import stochalm as alm
from stochalm._studies.files.loading import load_study
from stochalm.models import Streams

Array = NDArray[np.float64]

SCENARIOS = 16_384
_PLAIN_SEEDS_FROM = 1_000_000
_BIAS_ERRORS = 3.5


class ShockSum(alm.Model):
    """The running sum of independent stable shocks, whose law is known exactly."""

    shock: alm.shocks.Shock

    def draw(self, streams: Streams, years: int) -> Mapping[str, Array]:
        return {"shock": streams.draw(self.shock, years)}

    def paths(self, draws: Mapping[str, Array]) -> alm.Scenarios:
        sums = np.pad(draws["shock"], [(0, 0), (1, 0)]).cumsum(axis=1)
        return alm.Scenarios(np.arange(sums.shape[1]), {"sum": sums})


class FinalSum(alm.Product):
    """Loses the sum of all the shocks."""

    terms: int

    def horizon(self) -> int:
        return self.terms

    def project(self, scenarios: alm.Scenarios) -> Mapping[str, Array]:
        return {"loss": scenarios["sum"][:, -1]}


@dataclass(frozen=True)
class Case:
    """Each seed's plain run has ``plain`` scenarios. ``exact`` replaces the plain runs' mean."""

    name: str
    model: alm.Model
    product: alm.Product
    focus: float
    plain: int
    least_gain: float
    exact: float | None = None

    def figures(self, result: alm.Result) -> list[alm.Estimate]:
        """The reserve and, where its variance is finite, the tail expectation."""
        reserve = result.reserve(self.focus)
        if self.exact is not None:
            return [reserve]
        return [reserve, result.tail_expectation(self.focus, outcome=self.product.capital)]


def stable_sum(alpha: float, beta: float, terms: int, focus: float) -> Case:
    # In S1, a sum of standard shocks is one of them times terms ** (1 / alpha).
    exact = terms ** (1 / alpha) * float(sc.isf(focus, alpha, beta))
    model = ShockSum(shock=alm.shocks.Stable(alpha=alpha, beta=beta))
    name = f"Sum of {terms} stable shocks, alpha {alpha:g}"
    return Case(name, model, FinalSum(terms=terms), focus, 50_000, 10, exact)


def cases() -> Iterator[Case]:
    example, guarantee = alm.models.example, alm.MaturityGuarantee.standard()
    for name in "MA":
        for focus in (1e-3, 1e-4):
            yield Case(f"Guarantee, {name}", example(name), guarantee, focus, 150_000, 100)
    deferred, variable = alm.DeferredAnnuity(), load_study("variable-annuity").product
    yield Case("Deferred annuity, log-stable", example("log-stable"), deferred, 1e-3, 30_000, 10)
    yield Case("Variable annuity, us-stable", example("us-stable"), variable, 1e-3, 10_000, 10)
    yield stable_sum(1.7, 0.3, 30, 1e-3)
    yield stable_sum(2.0, 0.0, 30, 1e-4)


@dataclass(frozen=True)
class Finding:
    """One figure of one case over the seeds. ``bias`` is in standard errors."""

    mean: float
    reference: float
    bias: float
    gain: float
    coverage: float


def focused_figures(case: Case, seeds: int) -> Array:
    """Shaped (figure, value or low or high, seed)."""
    run = partial(alm.run, case.model, case.product, scenarios=SCENARIOS, progress=False)
    results = (run(seed=seed, focus=case.focus) for seed in range(seeds))
    return np.transpose([list(map(astuple, case.figures(each))) for each in results], (1, 2, 0))


@lru_cache(maxsize=1)
def _plain_runs(model: alm.Model, product: alm.Product, scenarios: int, seeds: int) -> Array:
    """The capital that each scenario needs, shaped (seed, scenario)."""
    run = partial(alm.run, model, product, scenarios=scenarios, progress=False)
    results = (run(seed=_PLAIN_SEEDS_FROM + seed) for seed in range(seeds))
    return np.array([result.outcomes[product.capital] for result in results])


def measure(case: Case, seeds: int) -> list[Finding]:
    """Coverage is of the focused runs' mean, which is far more precise than the plain runs'."""
    capital, runs = case.product.capital, _plain_runs(case.model, case.product, case.plain, seeds)
    results = (alm.Result(case.model, case.product, {capital: run}) for run in runs)
    plain = np.transpose([[each.value for each in case.figures(result)] for result in results])
    pooled = {capital: runs.ravel()}
    references = case.figures(alm.Result(case.model, case.product, pooled))
    findings = []
    for (values, low, high), others, reference in zip(
        focused_figures(case, seeds), plain, references, strict=True
    ):
        known = case.exact is not None
        truth = reference.value if case.exact is None else case.exact
        variance = values.var(ddof=1) + (0 if known else others.var(ddof=1))
        centre = truth if known else values.mean()
        findings.append(
            Finding(
                values.mean(),
                truth,
                (values.mean() - truth) / math.sqrt(variance / seeds),
                others.var(ddof=1) * case.plain / (values.var(ddof=1) * SCENARIOS),
                np.mean((low <= centre) & (centre <= high)),
            )
        )
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.focus_study", description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--only", default="", help="the cases whose names hold this text")
    arguments = parser.parse_args()
    print("| Case | Figure | Focused | Plain or exact | Gap in errors | Gain | Coverage |")
    print("|---|---|---|---|---|---|---|")
    missed = 0
    for case in (each for each in cases() if arguments.only in each.name):
        with warnings.catch_warnings(action="ignore", category=alm.ReliabilityWarning):
            findings = measure(case, arguments.seeds)
        for figure, found in zip(("Reserve", "Tail expectation"), findings, strict=False):
            met = abs(found.bias) < _BIAS_ERRORS and 0.92 <= found.coverage <= 0.98
            met &= figure != "Reserve" or found.gain >= case.least_gain
            missed += not met
            print(
                f"| {case.name} | {figure}, {case.focus:g} | {found.mean:,.5g} "
                f"| {found.reference:,.5g} | {found.bias:.1f} | {found.gain:,.0f} "
                f"| {found.coverage:.1%}{'' if met else ' (missed)'} |",
                flush=True,
            )
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
