"""Fitting a process and its shock law to a series of log changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, Self, get_args

import numpy as np

import stablecore as sc
from stochalm._support import Array, whole_number
from stochalm.processes._base import KINDS, Independent, Process
from stochalm.processes._estimation import Estimation
from stochalm.processes._facts import implied_shocks, starting_after
from stochalm.processes._garch import GarchLikelihood
from stochalm.processes._likelihood import ProcessLikelihood
from stochalm.processes._regimes import RegimeLikelihood
from stochalm.processes._search import CONVERGED_GAIN, Search, errors_and_gain
from stochalm.shocks import Empirical, Normal, Shock, ShockLaw, Stable
from stochalm.shocks._facts import law_facts, standard_family
from stochalm.shocks._likelihood import StandardFamily, shapes_of
from stochalm.shocks._registry import law_named

FittedProcess = Literal["independent", "garch", "gjr-garch", "regimes"]
FITTED_PROCESSES = get_args(FittedProcess)
#: The two ways to fit a ``Garch``: with its asymmetry held at 0, or free.
GARCH_FITS = ("garch", "gjr-garch")

# With fewer changes a fit is refused, and one of GARCH or regimes doubted below the last.
_FEWEST_INDEPENDENT, _FEWEST_DEPENDENT, _ADVISED = 10, 50, 150
_MOST_AR_TERMS = 24
_NOT_CONVERGED = "the search for the greatest likelihood did not converge"


@dataclass(frozen=True)
class ProcessFit:
    """``estimation`` is None if the law has no likelihood. ``doubts`` deserve a warning."""

    process: Process
    shock: Shock
    estimation: Estimation | None
    doubts: tuple[str, ...] = ()

    def continuing(self, changes: Array) -> Self:
        """The same fit, with the process starting where these changes end."""
        return replace(self, process=starting_after(self.process, changes))


def fit_process(
    changes: Array,
    process: str,
    shocks: str | type[ShockLaw],
    *,
    ar: int = 0,
    fixed: Mapping[str, float] | None = None,
) -> ProcessFit:
    """Maximum likelihood for finite ``changes``, oldest first and in any units."""
    law, fixed = law_named(shocks), dict(fixed or {})
    check_can_be_fitted(process)
    if whole_number("ar", ar, 0) and process not in GARCH_FITS:
        raise ValueError(f"only the garch and gjr-garch processes have ar terms, not {process}")
    if ar > _MOST_AR_TERMS:
        raise ValueError(f"ar is {ar}, and can be at most {_MOST_AR_TERMS}")
    if process == "independent":
        _require_history(changes, _FEWEST_INDEPENDENT, process)
        if law is Stable:
            return _independent_stable(changes, fixed)
        return independent_at(law.fit(changes, fixed=fixed), changes, fixed)
    if process in GARCH_FITS and law is Empirical:
        # Filtered historical simulation: the normal likelihood is consistent for other laws too.
        normal = fit_process(changes, process, Normal, ar=ar, fixed=fixed)
        residuals = implied_shocks(normal.process, changes, normal.shock)
        return ProcessFit(normal.process, Empirical.fit(residuals), None, normal.doubts)
    _require_history(changes, _FEWEST_DEPENDENT + 5 * ar, process)
    unit = _spread(changes)
    scaled = changes / unit
    likelihood = (
        GarchLikelihood(scaled, ar=ar, asymmetric=process == "gjr-garch")
        if process in GARCH_FITS
        else RegimeLikelihood(scaled)
    )
    fit = _dependent(process, likelihood, standard_family(law), changes, unit, fixed)
    return fit.continuing(changes)


def check_can_be_fitted(process: str) -> None:
    if process not in FITTED_PROCESSES:
        cause = f"no process is named {process!r}"
        if process in KINDS:
            cause = f"the {process} process has no likelihood, so it cannot be fitted"
        raise ValueError(f"{cause}; choose from {', '.join(FITTED_PROCESSES)}")


def _require_history(changes: Array, fewest: int, process: str) -> None:
    if changes.size < fewest:
        raise ValueError(
            f"the history is too short: it has {changes.size} changes, and this fit of the "
            f"{process} process needs {fewest}"
        )
    if np.ptp(changes) <= 1e-10 * np.abs(changes).max():
        raise ValueError("cannot fit changes that are constant")
    if not 1e-100 < (size := np.abs(changes).max()) < 1e100:  # Variances would leave the floats.
        raise ValueError(f"cannot fit changes that reach a size of {size:.1g}; rescale them")


def _spread(changes: Array) -> float:
    """The standard deviation of normal values, which a few huge ones do not disturb."""
    lower, upper = np.quantile(changes, [0.25, 0.75])
    return float((upper - lower) / 1.349 or np.abs(changes - lower).mean())


def _dependent(
    name: str,
    likelihood: ProcessLikelihood,
    law: StandardFamily,
    changes: Array,
    unit: float,
    fixed: Mapping[str, float],
) -> ProcessFit:
    search = Search(likelihood, law, fixed, unit)
    peak = search.highest_peak()
    errors, at_peak = search.standard_errors(peak)
    point, shapes = search.point(peak.position)
    free = [search.parameters[i] for i in search.free]
    names, units = [each.name for each in free], np.array([unit**each.power for each in free])
    estimates = dict(zip(names, (np.r_[point, shapes][search.free] * units).tolist(), strict=True))

    count = likelihood.values.size
    doubts = [peak.fault] if peak.fault else [] if at_peak else [_NOT_CONVERGED]
    converged = not doubts
    if caution := likelihood.caution(point):
        doubts.append(caution)
    if count < _ADVISED:
        doubts.append(
            f"the history is short: {count} changes say little about the {name} process, "
            f"which wants {_ADVISED} or more"
        )
    remarks = [
        f"the estimate of {each.name} is {estimates[each.name]:.4g}, at a limit of its range"
        for each in search.limits_reached(peak)
    ]
    if converged and np.isnan(errors).all():
        remarks.append("the likelihood is too flat in some direction to give standard errors")
    process, shock = likelihood.process(point, unit), law.member(shapes)
    estimation = Estimation(
        name,
        _kind(shock),
        peak.log_likelihood - count * math.log(unit),
        count,
        estimates,
        dict(zip(names, (np.where(converged, errors, np.nan) * units).tolist(), strict=True)),
        converged,
        tuple(map(_sentence, doubts + remarks)),
        process,
        shock,
        changes,
    )
    return ProcessFit(process, shock, estimation, tuple(doubts))


def _independent_stable(changes: Array, fixed: Mapping[str, float]) -> ProcessFit:
    fit = sc.fit(changes, "ml", fixed=fixed)
    shock = Stable.model_validate(fit.law)
    errors = {name: error for name, error in fit.stderr.items() if name not in fixed}
    return _independent(shock, changes, fit.log_likelihood, errors, fit.converged, fit.notes)


def independent_at(
    shock: Shock, changes: Array, fixed: Mapping[str, float], *, searched: bool = True
) -> ProcessFit:
    """The likelihood of a law that has been fitted, and standard errors by differences.

    If it was ``searched`` for, and did not come from a formula, it is checked to be a peak.
    """
    if not law_facts(shock).has_density:
        return ProcessFit(Independent(), shock, None)
    free = {name: x for name, x in shock if isinstance(x, float) and name not in fixed}
    size = law_facts(shock).size
    # A shape that can have either sign may be near 0, and is then no measure of its own step.
    signed = {shape.name for shape in shapes_of(type(shock)) if -math.inf < shape.low < 0}
    units = {name: 1 if name in signed else abs(x) or 1 for name, x in free.items()} | {"loc": size}
    step = 1e-3

    def log_likelihood(*names: str, sign: int = 1) -> float:
        try:
            moved = shock.replace(**{key: free[key] + sign * step * units[key] for key in names})
        except ValueError:
            return math.nan
        return float(moved.logpdf(changes).sum())

    def curvature(*names: str) -> float:
        return (2 * peak - log_likelihood(*names) - log_likelihood(*names, sign=-1)) / step**2

    peak = log_likelihood()
    # The likelihood does not peak at the edge of a range, nor at thousands of degrees of freedom.
    curvatures = {name: curve for name in free if 0.01 < (curve := curvature(name)) < math.inf}
    information = np.diag(list(curvatures.values()))
    for (i, one), (j, other) in combinations(enumerate(curvatures), 2):
        information[i, j] = information[j, i] = (
            curvature(one, other) - curvatures[one] - curvatures[other]
        ) / 2
    slopes = np.array(
        [log_likelihood(name) - log_likelihood(name, sign=-1) for name in curvatures]
    ) / (2 * step)
    errors, gain = errors_and_gain(information, slopes)
    found = dict.fromkeys(free, math.nan)
    found |= {name: float(x * units[name]) for name, x in zip(curvatures, errors, strict=True)}
    failed = searched and (gain > CONVERGED_GAIN or size < 1e-6 * _spread(changes))
    notes = (_sentence(_NOT_CONVERGED),) if failed else ()
    return _independent(shock, changes, peak, found, not failed, notes)


def _independent(
    shock: Shock,
    changes: Array,
    peak: float,
    errors: dict[str, float],
    converged: bool,
    notes: tuple[str, ...],
) -> ProcessFit:
    """``peak`` is the log-likelihood, and ``errors`` has an entry for each free parameter."""
    estimates = {name: getattr(shock, name) for name in errors}
    figures = peak, changes.size, estimates, errors, converged, notes
    estimation = Estimation("independent", _kind(shock), *figures, Independent(), shock, changes)
    return ProcessFit(Independent(), shock, estimation, () if converged else (_NOT_CONVERGED,))


def _kind(shock: Shock) -> str:
    return str(getattr(shock, "kind", type(shock).__name__))


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
