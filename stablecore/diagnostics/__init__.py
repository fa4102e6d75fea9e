"""Tests of whether a stable law suits a series. ``diagnose`` runs them all."""

from stablecore.diagnostics._addition import Addition, stability_under_addition
from stablecore.diagnostics._dependence import Hurst, Runs, hurst_exponent, hurst_test, runs_test
from stablecore.diagnostics._diagnosis import Diagnosis, diagnose
from stablecore.diagnostics._goodness import GoodnessOfFit, goodness_of_fit
from stablecore.diagnostics._rivals import Candidate, Moments, compare_likelihoods, moments
from stablecore.diagnostics._statistic import Statistic

__all__ = [
    "Addition",
    "Candidate",
    "Diagnosis",
    "GoodnessOfFit",
    "Hurst",
    "Moments",
    "Runs",
    "Statistic",
    "compare_likelihoods",
    "diagnose",
    "goodness_of_fit",
    "hurst_exponent",
    "hurst_test",
    "moments",
    "runs_test",
    "stability_under_addition",
]
