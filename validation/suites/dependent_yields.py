"""Stone's and Den Heyer's dependent processes, from the discussion of Klein (1993)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.stats import shapiro

import stablecore as sc
import stochalm as alm
from stochalm.models import LogWalk
from stochalm.processes import Fractional, Garch
from stochalm.shocks import Normal, Stable
from validation.check import Check, Figure

# Stone's p-values of the Shapiro-Wilk test, by the number of AR terms and whether there is ARCH.
_PRINTED = {(0, False): 0.014, (2, False): 0.181, (0, True): 0.059, (2, True): 0.469}
# He gives neither his coefficients nor how he found them.
_RELATIVE_GAP = 0.1
# Klein's initial assets for 1% ruin.
_LOGNORMAL_ASSETS, _STABLE_ASSETS = 10.85e6, 15.85e6
_SCENARIOS = 40_000
_MEASURES = ("ruin_probability", "surplus_0.01", "required_assets_0.01")


def _regression(values: NDArray[np.float64], lags: int) -> NDArray[np.float64]:
    """The constant and the coefficients, by least squares."""
    earlier = [values[lags - lag : -lag] for lag in range(1, lags + 1)]
    regressors = np.column_stack([np.ones(values.size - lags), *earlier])
    return np.asarray(np.linalg.lstsq(regressors, values[lags:], rcond=None)[0])


def _walk(process: Garch | Fractional, shock: Normal | Stable) -> LogWalk:
    """With Klein's curve, floor and cap."""
    return LogWalk(process=process, shock=shock, shock_period="month", floor=0.0125, cap=0.5)


def _in_two_steps(lags: int, has_arch: bool) -> tuple[Garch, NDArray[np.float64]]:
    """Regress the changes on their lags, and then the squared surprises on theirs."""
    history = alm.datasets.load("treasury-30y")
    changes = LogWalk(shock=Normal(sd=0.1)).residuals(history)["shock"]
    intercept, *ar = _regression(changes, lags) if lags else [0.0]
    surprises = np.convolve(changes, [1, *np.negative(ar)], "valid") - intercept
    omega, arch = _regression(surprises**2, 1) if has_arch else (surprises.var(), 0.0)
    shocks = surprises[1:] / np.sqrt(omega + arch * surprises[:-1] ** 2) if has_arch else surprises
    return Garch(ar=tuple(ar), omega=omega, arch=arch), shocks


def _beside_stone(name: str, shocks: NDArray[np.float64], printed: float) -> Check:
    ours = float(shapiro(shocks).pvalue)
    close = abs(ours / printed - 1) <= _RELATIVE_GAP
    return Check(f"Shapiro-Wilk p, {name}", close, f"ours {ours:.3f}, Stone {printed}")


def _normality() -> Iterator[Check | Figure]:
    alphas = {}
    for (lags, has_arch), printed in _PRINTED.items():
        name = "-".join(["AR(2)"] * bool(lags) + ["ARCH(1)"] * has_arch) or "no filter"
        shocks = _in_two_steps(lags, has_arch)[1]
        yield _beside_stone(name, shocks, printed)
        alphas[name] = sc.fit(shocks).law.alpha
    unfiltered, ar, arch, both = alphas.values()
    yield Check(
        "Each filter brings alpha nearer to the normal law's 2, and both bring it nearest",
        unfiltered < ar < both and unfiltered < arch < both,
        ", ".join(f"{name} {alpha:.2f}" for name, alpha in alphas.items()),
    )
    history = alm.datasets.load("treasury-30y")
    model = LogWalk.fit(history, process="garch", shocks="normal", ar=2, fixed={"garch": 0})
    shocks = model.residuals(history)["shock"]
    yield _beside_stone("AR(2)-ARCH(1) by likelihood", shocks, _PRINTED[2, True])
    assert model.estimation is not None
    estimates = ", ".join(f"{name} {x:.3g}" for name, x in model.estimation.estimates.items())
    detail = f"{estimates}; alpha is {sc.fit(shocks).law.alpha:.2f} for the shocks"
    yield Figure("AR(2)-ARCH(1) by likelihood", detail)


def _cash_flow_tests() -> Iterator[Check | Figure]:
    """Klein asked for these, so nothing is printed. Like his own models, they have no drift."""
    history = alm.datasets.load("treasury-30y")
    joint = LogWalk.fit(history, process="garch", shocks="normal", ar=2, fixed={"garch": 0}).process
    assert isinstance(joint, Garch)
    at_rest = joint.replace(intercept=0, initial_variance=None, initial_changes=None)
    models = {
        "ARCH(1)": _walk(_in_two_steps(0, True)[0], Normal()),
        "AR(2)-ARCH(1) in two steps": _walk(_in_two_steps(2, True)[0], Normal()),
        "AR(2)-ARCH(1) by likelihood": _walk(at_rest, Normal()),
        "fractional": _walk(Fractional(hurst=0.68), Stable(alpha=1.9, scale=0.0217)),
    }
    for name, model in models.items():
        result = alm.run(model, alm.DeferredAnnuity(), scenarios=_SCENARIOS, seed=1, progress=False)
        ruin, surplus, assets = map(result.measure, _MEASURES)
        detail = f"ruin {ruin:.3f}, 1% surplus {surplus:,.0f}, assets for 1% ruin {assets:,.0f}"
        if name == "fractional":
            yield Figure(f"Cash-flow test, {name}", detail)
        else:
            yield Check(
                f"Cash-flow test, {name}, needs assets far nearer Klein's lognormal than stable",
                abs(assets.value - _LOGNORMAL_ASSETS) < abs(assets.value - _STABLE_ASSETS) / 4,
                detail,
            )


def _scaling() -> Iterator[Check]:
    """Den Heyer's rule: the scale of a sum of k changes grows as k ** (H - 1/2 + 1 / alpha)."""
    alpha, hurst = 1.9, 0.68
    model = alm.models.EquityIndex(
        process=Fractional(hurst=hurst), shock=Stable(alpha=alpha, scale=0.0217)
    )
    paths = alm.simulate(model, years=3, scenarios=16_384, seed=1)["total_return_index"]
    short, long = (np.median(np.abs(np.log(paths[:, months]))) for months in (4, 32))
    ours, theory = float(np.log(long / short) / np.log(8)), hurst - 0.5 + 1 / alpha
    detail = f"{ours:.3f} from 4 to 32 months, against {theory:.3f}"
    yield Check("Growth of the fractional process's scale", abs(ours - theory) < 0.025, detail)


def checks() -> Iterator[Check | Figure]:
    yield from _normality()
    yield from _scaling()
    yield from _cash_flow_tests()
