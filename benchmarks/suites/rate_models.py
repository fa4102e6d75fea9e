"""10,000 scenarios of 360 months beside pyesg, with the same parameters and output."""

from collections.abc import Iterator

import pyesg

import stochalm as alm
from benchmarks.timing import Comparison, seconds

_SCENARIOS, _YEARS = 10_000, 30


def _ours(model: alm.Model) -> float:
    return seconds(lambda: alm.simulate(model, years=_YEARS, scenarios=_SCENARIOS, workers=1))


def comparisons() -> Iterator[Comparison]:
    grid = {"dt": 1 / 12, "n_scenarios": _SCENARIOS, "n_steps": 12 * _YEARS, "random_state": 0}

    short_rate_alone = alm.models.Vasicek(
        initial_rate=0.03,
        mean_rate=0.05,
        speed=0.15,
        volatility=0.01,
        maturities=(),
        discount_factor=False,
    )
    process = pyesg.OrnsteinUhlenbeckProcess(mu=0.05, sigma=0.01, theta=0.15)
    yield Comparison(
        "Vasicek short rate, 10,000 scenarios of 360 months",
        _ours(short_rate_alone),
        "pyesg OrnsteinUhlenbeckProcess",
        seconds(lambda: process.scenarios(x0=0.03, **grid)),
        target=3,
    )

    peer = pyesg.AcademyRateModel()
    curve = alm.YieldCurve(maturities=tuple(peer.yield_curve.index), rates=tuple(peer.yield_curve))
    yield Comparison(
        "Academy model, ten maturities, 10,000 scenarios of 360 months",
        _ours(alm.models.Academy(curve=curve, mean_long_rate=peer.process.tau1)),
        "pyesg AcademyRateModel",
        seconds(lambda: peer.scenarios(**grid), repeats=3),
        target=5,
    )
