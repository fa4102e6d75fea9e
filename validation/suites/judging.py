"""The figures for judging scenarios: Tan, Miller, Shiu, Becker and Vanderhoof."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from scipy import stats

import stablecore as sc
import stochalm as alm
from stochalm import checks as judge
from stochalm._measures import Sample
from validation.check import Check, Figure

_TAN = {0.9: 0.85, 0.95: 0.84, 0.99: 0.81}
_TAIL, _TAIL_SCENARIOS, _TRIALS = 0.05, 10_000, 400
_LEAST_COVERAGE = 0.92  # 95% less about three standard errors


def _tan() -> Iterator[Check]:
    for confidence, printed in _TAN.items():
        ours = judge.adequate_share(54, 60, confidence=confidence, method="normal").low
        name = f"Tan's bound for 54 of 60 at {confidence:.0%}"
        yield Check(name, round(ours, 2) == printed, f"{ours:.4f} against {printed}")
    exact = judge.adequate_share(54, 60, confidence=0.9).low
    chance = sum(math.comb(60, k) * exact**k * (1 - exact) ** (60 - k) for k in range(54, 61))
    yield Check(
        "The exact bound for 54 of 60 at 90%",
        round(exact, 3) == 0.831 and abs(chance - 0.1) < 1e-12,
        f"{exact:.4f} against 0.831; at that share 54 or more have probability {chance:.12f}",
    )


def _widest_gap(test: judge.ArbitrageTest) -> float:
    return float(np.max([abs(bond.yield_gap) for bond in test.bonds]))


def _arbitrage() -> Iterator[Check]:
    every_coupon_date = tuple(np.arange(1, 41) / 2)
    for name in ("hull-white", "vasicek", "cir"):
        model = alm.models.example(name).replace(maturities=every_coupon_date, steps_per_year=1)
        scenarios = alm.simulate(model, years=20, scenarios=10_000, seed=1)
        test = judge.arbitrage_test(scenarios, tolerance=0)
        detail = f"{len(test.bonds)} bonds, widest gap {1e4 * _widest_gap(test):.1f} basis points"
        yield Check(f"{name} reprices its curve within sampling error alone", test.passed, detail)

    scenarios = alm.simulate(alm.models.example("jetton"), years=20, scenarios=1000, seed=1)
    before, correction = judge.arbitrage_test(scenarios), judge.correcting_scenario(scenarios)
    after = _widest_gap(judge.arbitrage_test(correction.corrected()))
    detail = f"widest gap {1e4 * _widest_gap(before):.0f} basis points"
    yield Check("Jetton's model allows arbitrage, as Miller says", not before.passed, detail)
    detail = f"widest gap {after:.0e} with {correction.copies:,} copies"
    yield Check("Miller's correcting scenario removes it", after < 1e-12, detail)


def _shiu() -> Iterator[Check]:
    for name in ("jacobs-five", "jacobs-twenty"):
        model = alm.models.example(name)
        law = judge.stationary_law(model)
        values, vectors = np.linalg.eig(np.transpose(model.model_dump()["transitions"]))
        vector = vectors[:, np.abs(values - 1).argmin()].real
        gap = float(np.abs(vector / vector.sum() - law.probabilities).max())
        yield Check(
            f"Stationary law of {name} against the eigenvector",
            gap < 1e-12,
            f"largest gap {gap:.0e}; the longest yield goes from {law.starting_curve[-1]:.2%} to "
            f"a mean of {law.mean_curve[-1]:.2%}",
        )


def _becker() -> Iterator[Check | Figure]:
    """Monthly changes at 3 months and 30 years, for 1965-88. He has 1953-88 and no 30 years."""
    facts = judge.stylised_facts(judge.load_history("treasury-curves"))
    hurst, first, sixth = (
        [fact.value for fact in facts if fact.statistic.startswith(f"{start} of monthly")]
        for start in ("Hurst exponent", "autocorrelation", "lag-6 autocorrelation")
    )
    yield Figure(
        "Hurst exponents of monthly changes at 3 months and 30 years",
        "{:.2f}, {:.2f}; Becker has 0.57 to 0.70, for spans of up to five years".format(*hurst),
    )
    yield Check(
        "Their autocorrelations at lag 1 are positive, as he found",
        all(value > 0 for value in first),
        "{:.2f}, {:.2f}".format(*first),
    )
    yield Check(
        "That at lag 6 is negative at 3 months and fades with maturity, as he found",
        sixth[0] < -abs(sixth[1]),
        "{:.2f}, {:.2f}".format(*sixth),
    )


def _tail_expectation() -> Iterator[Check]:
    law, rng = sc.Stable(1.7), np.random.default_rng(1)
    truth = float(law.expected_shortfall(_TAIL, tail="upper"))
    usual = ours = 0
    for losses in np.sort(law.rvs((_TRIALS, _TAIL_SCENARIOS), rng)):
        tail = losses[-round(_TAIL * _TAIL_SCENARIOS) :]
        variance = (tail.var(ddof=1) + (1 - _TAIL) * (tail.mean() - tail[0]) ** 2) / tail.size
        usual += bool(abs(tail.mean() - truth) <= 1.96 * math.sqrt(variance))
        with warnings.catch_warnings(action="ignore", category=alm.ReliabilityWarning):
            estimate = Sample(losses).tail_expectation(_TAIL)
        ours += estimate.low <= truth <= estimate.high
    name = "Coverage of a 95% interval for the 5% tail expectation at alpha 1.7"
    detail = f"{usual / _TRIALS:.0%} of {_TRIALS} trials"
    yield Check(f"{name}, the usual formula falls short", usual / _TRIALS < _LEAST_COVERAGE, detail)
    detail = f"{ours / _TRIALS:.0%}, leaving the top open where the variance may be infinite"
    yield Check(f"{name}, ours", bool(ours / _TRIALS >= _LEAST_COVERAGE), detail)


def _vanderhoof() -> Check:
    defaults = alm.products.BondDefaults(mean=0.02, sd=0.015)
    law = stats.beta(defaults.a, defaults.b)
    found = [law.mean(), law.std(), law.cdf(defaults.reserve(0.99))]
    return Check(
        "Vanderhoof's beta law has the mean, deviation and confidence asked for",
        bool(np.allclose(found, [0.02, 0.015, 0.99], rtol=1e-12, atol=0)),
        f"a {defaults.a:.4f}, b {defaults.b:.3f}, reserve at 99% {defaults.reserve(0.99):.3%}",
    )


def _calibration() -> Iterator[Check]:
    """A sum of independent normal or stable returns has quantiles that need no simulation."""
    for name in ("us-lognormal", "us-stable"):
        model = alm.models.example(name)
        month = model.shock.law  # type: ignore[attr-defined]
        test = judge.calibration_test(model, scenarios=50_000)
        covered = misjudged = missed = 0
        for point in test.points:
            exact = math.exp(month.sum(round(12 * point.years)).ppf(point.probability))
            met = (exact < point.limit) == (point.probability < 0.5)
            missed += not met
            covered += point.low <= exact <= point.high
            misjudged += met != point.met and not point.too_close
        yield Check(
            f"Calibration points of {name} against its exact quantiles",
            misjudged == 0 and covered >= 17,
            f"{test.missed} missed against {missed}; {covered} of 22 intervals hold the quantile",
        )


def checks() -> Iterator[Check | Figure]:
    yield from _tan()
    yield from _arbitrage()
    yield from _shiu()
    yield from _becker()
    yield from _tail_expectation()
    yield _vanderhoof()
    yield from _calibration()
