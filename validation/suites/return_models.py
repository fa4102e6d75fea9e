"""Return models beside arch, statsmodels and the Academy's published quantiles."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from arch import arch_model
from arch.data import frenchdata, sp500
from numpy.typing import NDArray
from scipy.stats import levy_stable
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import stochalm as alm
from stochalm.models import EquityIndex
from stochalm.processes import Estimation, Regimes
from stochalm.processes._fitting import fit_process
from validation.check import Check, published

_LIKELIHOOD_SHORTFALL = 0.02
# The estimates are compared in standard errors, and the standard errors by their ratio.
_ESTIMATE_GAP, _ERROR_GAP = 0.05, 0.03
_QUANTILE_GAP, _SCENARIOS = 0.03, 200_000
# Found by a search from one start, with differences for derivatives.
_STABLE_GARCH_LIKELIHOOD = -6832.822
_ACADEMY_REGIMES = Regimes(
    calm_mean=0.010675,
    calm_volatility=0.034126,
    calm_exit=0.039219,
    stressed_mean=-0.013616,
    stressed_volatility=0.060858,
    stressed_exit=0.193709,
)


def daily_percent_returns() -> NDArray[np.float64]:
    """The S&P 500 from 1999 to 2018, as arch ships it."""
    return np.asarray(100 * sp500.load()["Adj Close"].pct_change().dropna())


def monthly_percent_log_returns() -> NDArray[np.float64]:
    """Kenneth French's US market from 1926 to 2018, as arch ships it."""
    factors = frenchdata.load()
    return np.asarray(100 * np.log1p((factors["Mkt-RF"] + factors["RF"]) / 100))


def _estimation(percent: NDArray[np.float64], **options: Any) -> Estimation:
    """The fit behind ``EquityIndex.fit``, which takes any units; the peers work best in percent."""
    estimation = fit_process(percent, **options).estimation
    assert estimation is not None
    return estimation


def _beside(
    name: str, ours: Estimation, likelihood: float, theirs: Mapping[str, tuple[float, float]]
) -> Iterator[Check]:
    """``theirs`` has the peer's estimate and standard error under each of our names."""
    # Two-sided, since a likelihood well above the peer's would be a different likelihood.
    close = ours.converged and abs(ours.log_likelihood - likelihood) <= _LIKELIHOOD_SHORTFALL
    yield Check(
        f"{name}: log-likelihood", close, f"{ours.log_likelihood:.5f} against {likelihood:.5f}"
    )
    gap = np.max([abs(ours.estimates[key] - x) / error for key, (x, error) in theirs.items()])
    yield Check(
        f"{name}: estimates", bool(gap <= _ESTIMATE_GAP), f"within {gap:.4f} standard errors"
    )
    gap = np.max([abs(ours.standard_errors[key] / error - 1) for key, (_, error) in theirs.items()])
    yield Check(f"{name}: standard errors", bool(gap <= _ERROR_GAP), f"within {gap:.2%}")


def _garch() -> Iterator[Check]:
    daily, monthly = daily_percent_returns(), monthly_percent_log_returns()
    for returns, asymmetric, shocks, law, ar in (
        (daily, False, "normal", "normal", 0),
        (daily, False, "student-t", "t", 0),
        (daily, False, "normal", "normal", 2),
        (daily, False, "skew-student-t", "skewt", 0),
        # For the daily returns arch is at its limit of 0, where it has no standard error.
        (monthly, True, "normal", "normal", 0),
        (monthly, True, "skew-student-t", "skewt", 0),
    ):
        process = "gjr-garch" if asymmetric else "garch"
        ours = _estimation(returns, process=process, shocks=shocks, ar=ar)
        mean = "AR" if ar else "Constant"
        peer = arch_model(returns, mean=mean, lags=ar, o=int(asymmetric), dist=law)  # type: ignore[arg-type]
        found = peer.fit(disp="off", cov_type="classic")
        theirs = dict(
            zip(ours.estimates, zip(found.params, found.std_err, strict=True), strict=True)
        )
        name = f"{f'AR({ar})-' if ar else ''}{process.upper()}, {shocks}, beside arch"
        yield from _beside(name, ours, found.loglikelihood, theirs)


def _stable_garch() -> Iterator[Check]:
    """No peer fits this, so its likelihood is summed again in a loop, with scipy's density."""
    returns = daily_percent_returns()
    ours = _estimation(returns, process="garch", shocks="stable")
    yield Check(
        "GARCH, stable: log-likelihood",
        ours.converged and ours.log_likelihood >= _STABLE_GARCH_LIKELIHOOD - _LIKELIHOOD_SHORTFALL,
        f"{ours.log_likelihood:.4f} against {_STABLE_GARCH_LIKELIHOOD}",
    )
    returns = returns[:500]
    ours = _estimation(returns, process="garch", shocks="stable", fixed={"alpha": 1.8})
    mean, omega, arch, garch, beta = ours.estimates.values()
    before = np.average((returns[:75] - returns.mean()) ** 2, weights=0.94 ** np.arange(75))
    variances = [omega + (arch + garch) * before]
    for value in returns[:-1]:
        variances.append(omega + arch * (value - mean) ** 2 + garch * variances[-1])
    scales = np.sqrt(np.array(variances) / 2)
    in_s1 = (returns - mean) / scales + beta * np.tan(np.pi * 1.8 / 2)
    theirs = float(np.sum(levy_stable.logpdf(in_s1, 1.8, beta) - np.log(scales)))
    yield Check(
        "GARCH, stable, 500 days, beside a loop and scipy",
        abs(ours.log_likelihood - theirs) <= _LIKELIHOOD_SHORTFALL,
        f"{ours.log_likelihood:.5f} against {theirs:.5f}",
    )


def _regimes() -> Iterator[Check]:
    returns = monthly_percent_log_returns()
    found = MarkovRegression(returns, 2, switching_variance=True).fit()
    (stay, back, *means, calm, stressed), errors = found.params, found.bse
    theirs = {
        "calm_exit": (1 - stay, errors[0]),
        "stressed_exit": (back, errors[1]),
        "calm_mean": (means[0], errors[2]),
        "stressed_mean": (means[1], errors[3]),
        "calm_volatility": (calm**0.5, errors[4] / (2 * calm**0.5)),
        "stressed_volatility": (stressed**0.5, errors[5] / (2 * stressed**0.5)),
    }
    ours = _estimation(returns, process="regimes", shocks="normal")
    yield from _beside("Two regimes, beside statsmodels", ours, found.llf, theirs)


def _academy_quantiles() -> Iterator[Check]:
    table = published("academy_2005_wealth")
    models = {
        "log_volatility": alm.models.example("academy-equity"),
        "two_regimes": EquityIndex(process=_ACADEMY_REGIMES),
    }
    for column, model in models.items():
        yearly = model.replace(steps_per_year=1)
        index = alm.simulate(yearly, years=20, scenarios=_SCENARIOS, seed=1)["total_return_index"]
        points = zip(table["years"], table["probability"], strict=True)
        ours = np.array([np.quantile(index[:, years], p) for years, p in points])
        gap = float(np.abs(ours / table[column] - 1).max())
        yield Check(
            f"The Academy's {column.replace('_', ' ')} model",
            gap <= _QUANTILE_GAP,
            f"its {len(table)} published quantiles are within {gap:.1%}",
        )


def checks() -> Iterator[Check]:
    yield from _garch()
    yield from _stable_garch()
    yield from _regimes()
    yield from _academy_quantiles()
