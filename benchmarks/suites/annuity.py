"""The annuity's projection beside the plain NumPy version that the tests compare it with."""

from collections.abc import Iterator

import stochalm as alm
from benchmarks.timing import Comparison, seconds
from tests.plain import annuity as plain

_SCENARIOS = 50_000


def comparisons() -> Iterator[Comparison]:
    scenarios = alm.simulate(alm.models.example("log-stable"), years=10, scenarios=_SCENARIOS)
    peer = seconds(lambda: plain.surplus(scenarios["rate_30y"]))

    def ours(*, search: bool) -> float:
        product = alm.DeferredAnnuity(find_required_assets=search)
        return seconds(lambda: alm.run(scenarios, product, workers=1, progress=False))

    name = f"Annuity, {_SCENARIOS:,} scenarios"
    yield Comparison(name, ours(search=False), "plain NumPy", peer, target=2)
    yield Comparison(
        f"{name}, with required assets", ours(search=True), "plain NumPy, without", peer
    )
