"""The stochastic log-volatility process of the American Academy of Actuaries."""

import math
from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._support import Array, shocks_by_step
from stochalm.processes._base import Process
from stochalm.processes._long_run import GRID_SIZE, chain_mean
from stochalm.shocks import Normal, Shock
from stochalm.shocks._facts import Decays, law_facts
from stochalm.shocks._quantiles import normal_rule
from stochalm.shocks._streams import Streams

_MONTHS = 12


class LogVolatility(Process):
    """Monthly log returns r whose yearly volatility s reverts, in logs, to a target::

        pulled   = min(log soft_cap, (1 - reversion) log s[t-1] + reversion log target_volatility)
        log s[t] = clip(pulled + log_volatility_sd zv[t], log floor, log cap)
        r[t]     = (drift + drift_linear s[t] + drift_quadratic s[t]^2) / 12 + s[t] z[t] / sqrt(12)

    The shock z has the model's law, and zv is standard normal. A Gaussian copula joins them. The
    defaults are the Academy's for diversified US equity. The process has no likelihood in closed
    form, so it cannot be fitted here.

    References
    ----------
    American Academy of Actuaries (2005). Recommended approach for setting regulatory risk-based
    capital requirements for variable annuities and similar products (C-3 Phase II), Appendix 2.
    """

    kind: Literal["log-volatility"] = Field(
        default="log-volatility", description="The process's name."
    )
    target_volatility: float = Field(
        default=0.12515, gt=0, lt=3, description="The yearly volatility to which s reverts (tau)."
    )
    reversion: float = Field(
        default=0.35229,
        ge=0,
        le=1,
        description="The share of the gap in log volatility that closes each month (phi).",
    )
    log_volatility_sd: float = Field(
        default=0.32645,
        ge=0,
        lt=3,
        description="The standard deviation of a month's shock to log volatility (sigma v).",
    )
    correlation: float = Field(
        default=-0.2488,
        ge=-1,
        le=1,
        description="The correlation of the shocks to the return and to log volatility (rho).",
    )
    drift: float = Field(
        default=0.055, gt=-1, lt=1, description="The yearly mean log return at no volatility (A)."
    )
    drift_linear: float = Field(
        default=0.56, description="The coefficient of s in the yearly mean log return (B)."
    )
    drift_quadratic: float = Field(
        default=-0.9, description="The coefficient of s squared in the yearly mean log return (C)."
    )
    initial_volatility: float = Field(
        default=0.1476, gt=0, lt=3, description="The yearly volatility before the first month."
    )
    floor: float = Field(
        default=0.0305, gt=0, lt=3, description="The least yearly volatility (sigma -)."
    )
    soft_cap: float = Field(
        default=0.3,
        gt=0,
        lt=3,
        description="The greatest yearly volatility before the month's shock (sigma +).",
    )
    cap: float = Field(
        default=0.7988,
        gt=0,
        lt=3,
        description="The greatest yearly volatility after the month's shock (sigma star).",
    )

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.floor > self.cap:
            raise ValueError(f"the floor {self.floor:g} is above the cap {self.cap:g}")
        return self

    @property
    def _volatility(self) -> float:
        return self.target_volatility

    def _decays(self, shock: Shock) -> Decays:
        return law_facts(shock).decays.scaled(self.cap / math.sqrt(_MONTHS))

    def _long_run_mean(self, shock: Shock) -> float:
        """A return's shock is correlated with its own volatility, so both are averaged together."""
        facts, (scores, chances) = law_facts(shock), normal_rule(8, 400)
        joined = self.correlation * scores[:, None] + math.sqrt(1 - self.correlation**2) * scores
        shocks = facts.at_scores(joined) @ chances  # The mean, given each shock to volatility.
        shocks += facts.mean - chances @ shocks  # What the rule misses of a heavy tail.
        grid = np.linspace(math.log(self.floor) - 0.01, math.log(self.cap) + 0.01, GRID_SIZE)
        following = self._next_logs(grid[:, None], scores)
        means = self._changes(np.exp(following), shocks) @ chances
        return chain_mean(grid, following, chances, means, math.log(self.initial_volatility))

    def check(self, shock: Shock, periods_per_year: int) -> None:
        """The period must be a month; see `Process.check`."""
        if periods_per_year != _MONTHS:
            raise ValueError(
                f"the log-volatility process is monthly, but the model has {periods_per_year} "
                "period(s) a year"
            )

    def draw(self, streams: Streams, shock: Shock, periods: int) -> dict[str, Array]:
        """``shock`` and ``volatility_shock``, already correlated; see `Process.draw`."""
        matrix = [[1, self.correlation], [self.correlation, 1]]
        returns, volatility = streams.correlated([shock, Normal()], matrix, periods)
        return {"shock": returns, "volatility_shock": volatility}

    def log_changes(self, draws: Mapping[str, Array], shock: Shock) -> Array:
        """The recursion above; see `Process.log_changes`."""
        changes = shocks_by_step(draws, "shock")
        logs = np.full(changes.shape[1], math.log(self.initial_volatility))
        for change, surprise in zip(
            changes, shocks_by_step(draws, "volatility_shock"), strict=True
        ):
            logs = self._next_logs(logs, surprise)
            change[:] = self._changes(np.exp(logs), change)
        return changes.T

    def _next_logs(self, logs: Array, surprises: Array) -> Array:
        soft_cap, floor, cap = np.log([self.soft_cap, self.floor, self.cap])
        pull = self.reversion * math.log(self.target_volatility)
        pulled = np.minimum(soft_cap, (1 - self.reversion) * logs + pull)
        following: Array = np.clip(pulled + self.log_volatility_sd * surprises, floor, cap)
        return following

    def _changes(self, volatility: Array, shocks: Array) -> Array:
        mean = self.drift + volatility * (self.drift_linear + self.drift_quadratic * volatility)
        return shocks * (volatility / math.sqrt(_MONTHS)) + mean / _MONTHS
