"""How the normal and Student t laws fare on the same data."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stablecore._fit import Fit
from stablecore._fit.constraints import parameters
from stablecore._fit.sample import Tie, checked_sample
from stablecore._types import FloatArray
from stablecore.diagnostics._statistic import FEWEST_VALUES, Statistic


@dataclass(frozen=True)
class Candidate:
    """A fitted family. A lower ``aic`` is better; a gap under 2 says little, over 10 a lot."""

    name: str
    log_likelihood: float
    aic: float
    parameters: dict[str, float]


@dataclass(frozen=True)
class Moments:
    """Bias-corrected sample moments. A small two-sided p-value speaks against the normal law."""

    skewness: Statistic
    excess_kurtosis: Statistic


def compare_likelihoods(fit: Fit) -> tuple[Candidate, ...]:
    """The "stable", "normal" and "student-t" laws by maximum likelihood, lowest AIC first.

    A stable law that came from another method is refitted, with the same parameters fixed. If
    ties leave the likelihood no maximum, it is taken as it is. If the stable or the Student t law
    has collapsed onto tied values, no comparison is possible and ValueError is raised.
    """
    law = fit.law
    if fit.method != "ml":
        try:
            refit = replace(fit._estimator, method="ml")(np.sort(fit.data))
        except ValueError:
            pass
        else:
            law = refit.law if refit.converged else law
    stable = _candidate("stable", law.logpdf(fit.data), parameters(law), len(fit.fixed))
    student = _student_t(fit.data, law.alpha)
    _refuse_collapse(fit.data, law.alpha, law.to("S0").scale)
    _refuse_collapse(fit.data, student.parameters["df"], student.parameters["scale"])
    candidates = stable, _normal(fit.data), student
    return tuple(sorted(candidates, key=lambda candidate: candidate.aic))


def moments(data: ArrayLike) -> Moments:
    """Skewness and excess kurtosis, with D'Agostino's and Anscombe and Glynn's tests."""
    from scipy import stats

    values = checked_sample(data, FEWEST_VALUES)
    values = values - np.median(values)
    values /= np.abs(values).max()  # fourth powers must not overflow
    return Moments(
        Statistic(float(stats.skew(values, bias=False)), float(stats.skewtest(values).pvalue)),
        Statistic(
            float(stats.kurtosis(values, bias=False)), float(stats.kurtosistest(values).pvalue)
        ),
    )


def _refuse_collapse(data: FloatArray, tail_index: float, scale: float) -> None:
    tie = Tie.largest(data)
    nearest = np.abs(data[data != tie.value] - tie.value).min()
    if tie.repeats > 1 and tail_index <= tie.critical_alpha and scale < nearest / 100:
        raise ValueError(f"ties make the likelihoods unbounded, so they cannot be compared: {tie}")


def _candidate(
    name: str, logpdf: FloatArray, values: dict[str, float], fixed: int = 0
) -> Candidate:
    log_likelihood = float(logpdf.sum())
    return Candidate(name, log_likelihood, 2 * (len(values) - fixed - log_likelihood), values)


def _normal(data: FloatArray) -> Candidate:
    from scipy import stats

    unit = float(np.ptp(data))
    mean, sd = float(data.mean()), unit * float(np.std(data / unit))
    return _candidate("normal", stats.norm.logpdf(data, mean, sd), {"mean": mean, "sd": sd})


def _t_logpdf(x: FloatArray, df: float, loc: float, scale: float) -> FloatArray:
    """In logs throughout: scipy's squares x, which overflows for a wild value."""
    from scipy import stats

    with np.errstate(divide="ignore"):
        log_square = 2 * (np.log(np.abs(x - loc)) - math.log(scale)) - math.log(df)
    peak = float(stats.t.logpdf(0.0, df)) - math.log(scale)
    return np.asarray(peak - (df + 1) / 2 * np.logaddexp(0, log_square))


def _student_t(data: FloatArray, alpha: float) -> Candidate:
    from scipy import optimize

    lower, centre, upper = np.quantile(data, [0.25, 0.5, 0.75]).tolist()
    unit = (upper - lower) / 2 or float(np.ptp(data))
    standard = (data - centre) / unit

    def cost(point: FloatArray) -> float:
        # In 1 / df the normal law is an ordinary point, at the lower bound.
        inverse_df, loc, log_scale = point
        return -float(_t_logpdf(standard, 1 / inverse_df, loc, math.exp(log_scale)).mean())

    start = [max(1 / alpha - 0.45, 0.05), 0.0, 0.0]
    bounds = [(1e-6, 10.0), (None, None), (-30.0, 30.0)]
    best = optimize.minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12})
    inverse_df, loc, log_scale = best.x.tolist()
    df, loc, scale = 1 / inverse_df, centre + unit * loc, unit * math.exp(log_scale)
    values = {"df": df, "loc": loc, "scale": scale}
    return _candidate("student-t", _t_logpdf(data, df, loc, scale), values)
