"""A model, a process, two laws and a product, written as a user writes them: on public names."""

from typing import Literal

import numpy as np
from pydantic import Field
from scipy import stats

import stochalm as alm


class Sech(alm.shocks.ShockLaw):
    """A law with no sampler of its own."""

    kind: Literal["own-sech"] = "own-sech"
    loc: float = 0.0
    scale: float = Field(default=1.0, gt=0)

    def logpdf(self, x):
        return stats.hypsecant.logpdf(x, self.loc, self.scale)

    def cdf(self, x):
        return stats.hypsecant.cdf(x, self.loc, self.scale)

    def ppf(self, p):
        return stats.hypsecant.ppf(p, self.loc, self.scale)


class SampledSech(Sech):
    """The same law, drawn as the log of a Cauchy variable's size."""

    kind: Literal["own-sampled-sech"] = "own-sampled-sech"

    def rvs(self, size, rng):
        return self.loc + self.scale * np.log(np.abs(rng.standard_cauchy(size)))


class Echo(alm.processes.Process):
    """A moving average of the last two shocks."""

    share: float = 0.3

    def log_changes(self, draws, shock):
        shocks = draws["shock"]
        return shocks + self.share * np.pad(shocks[:, :-1], [(0, 0), (1, 0)])


class Walk(alm.Model):
    """A monthly index whose volatility follows a second stream."""

    shock: alm.shocks.Shock = alm.shocks.Normal(loc=0.005, sd=0.04)

    def draw(self, streams, years):
        return {
            "shock": streams.draw(self.shock, 12 * years),
            "mood": streams.draw(alm.shocks.Normal(sd=0.02), 12 * years, stream=1),
        }

    def paths(self, draws):
        changes = draws["shock"] * np.exp(draws["mood"].cumsum(axis=1))
        logs = np.pad(changes.cumsum(axis=1), [(0, 0), (1, 0)])
        return alm.Scenarios(np.arange(logs.shape[1]) / 12, {"total_return_index": np.exp(logs)})


class Floor(alm.Product):
    """Pays the index's shortfall at each year end, to the survivors of random deaths."""

    series = ("total_return_index",)
    years: int = 4
    random_deaths: bool = True

    def horizon(self):
        return self.years

    def paid(self, scenarios):
        shortfalls = (1 - scenarios["total_return_index"][:, 1:]).clip(0)
        if not self.random_deaths:
            return shortfalls
        return shortfalls * (1 - 0.1 * scenarios.streams.uniforms(self.years)).cumprod(axis=1)

    def project(self, scenarios):
        return {"loss": self.paid(scenarios).sum(axis=1)}

    def measures(self, outcomes):
        # "cte_90" is given a meaning of its own, which must hold when it is asked for by name.
        loss = self.sample(outcomes, "loss")
        return {"reserve_0.01": loss.exceeded(0.01), "cte_90": loss.mean_above(0)}

    def ledger(self, scenario):
        return {"year": scenario.time[1:], "paid": self.paid(scenario)[0]}
