"""Every test at once."""

from dataclasses import dataclass

import numpy as np

from stablecore._fit import Fit
from stablecore._types import Seed
from stablecore.diagnostics import _addition
from stablecore.diagnostics._addition import Addition, stability_under_addition
from stablecore.diagnostics._dependence import Hurst, Runs, hurst_test, runs_test
from stablecore.diagnostics._goodness import GoodnessOfFit, goodness_of_fit
from stablecore.diagnostics._rivals import Candidate, Moments, compare_likelihoods, moments
from stablecore.diagnostics._statistic import REPLICATIONS


@dataclass(frozen=True)
class Diagnosis:
    """``addition`` is None for fewer than 40 values."""

    moments: Moments
    runs: Runs
    hurst: Hurst
    likelihoods: tuple[Candidate, ...]
    goodness_of_fit: GoodnessOfFit
    addition: Addition | None


def diagnose(fit: Fit, *, replications: int = REPLICATIONS, rng: Seed = 0) -> Diagnosis:
    """Run all the tests on a fit to at least 20 values, given in time order."""
    generator = np.random.default_rng(rng)
    return Diagnosis(
        moments(fit.data),
        runs_test(fit.data),
        hurst_test(fit.data, replications=replications, rng=generator),
        compare_likelihoods(fit),
        goodness_of_fit(fit, replications=replications, rng=generator),
        stability_under_addition(fit.data, replications=replications, rng=generator)
        if fit.n >= _addition.FEWEST_VALUES
        else None,
    )
