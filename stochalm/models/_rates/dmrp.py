"""Tenney's double mean-reverting process (Merrill, Klein, Tenney and Becker 1995)."""

import dataclasses
import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._scenarios import Scenarios
from stochalm._support import Array
from stochalm.dependence import Dependence, Elliptical
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.dmrp_curves import Dynamics, yields_at
from stochalm.models._rates.fields import Correlation, LogVolatility, PositiveRate, Speed
from stochalm.models._rates.short_rate import ShortRateModel
from stochalm.models._rates.steps import (
    HIGHEST_RATE,
    LOWEST_RATE,
    autoregression,
    monthly_log_discounts,
)
from stochalm.models._shocks import check_is_standard
from stochalm.shocks import Normal, Shock


class DMRP(ShortRateModel):
    """Tenney's double mean-reverting process for the short rate.

    The log short rate u follows a target theta, which itself reverts::

        du     = speed (theta - premium - u) dt + volatility dz1
        dtheta = target_speed (log long_run_target - target_premium - theta) dt
                   + target_volatility dz2

    The two premiums are his lambdas. The paths may also have speeds of their own,
    ``real_world_speed`` and ``real_world_target_speed``. Bonds are priced without these four and
    with normal shocks, whatever ``shock`` drives the paths. For risk-neutral paths, set both
    premiums to 0 and leave the real-world speeds unset.

    The defaults are his fit to 1970-94 with one pair of speeds, **a version that he rejects** for
    cash-flow testing: in the long run its short rate is over 15% for 16% of the time. His final
    model is the example ``dmrp-tenney``, which prices alike and is over 15% for 2% of the time.

    References
    ----------
    Merrill, Klein, Tenney and Becker (1995). Generating stochastic interest rate scenarios. Record
    of the Society of Actuaries 21 (4B).

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.example("dmrp-tenney")
    >>> model.target_speed, model.real_world_target_speed
    (0.037, 0.15)
    >>> print(f"{alm.simulate(model, years=1, scenarios=1)['short_rate'][0, 0]:.2%}")
    5.47%
    """

    kind: Literal["dmrp"] = Field(default="dmrp", description="The name in a study file.")
    initial_rate: PositiveRate | None = Field(
        default=None,
        description="The short rate at time 0, as a fraction. The default is its long-run median.",
    )
    initial_target: PositiveRate | None = Field(
        default=None,
        description="exp(theta) at time 0, as a fraction. The default is its long-run median.",
    )
    long_run_target: PositiveRate = Field(
        default=0.1068,
        description="The rate to which the target reverts in pricing, as a fraction.",
    )
    speed: Speed = Field(default=0.69, description="Speed at which u follows theta, per year.")
    target_speed: Speed = Field(
        default=0.037, description="Speed at which theta reverts, per year."
    )
    volatility: LogVolatility = Field(
        default=0.30, description="Yearly volatility of the log short rate."
    )
    target_volatility: LogVolatility = Field(
        default=0.21, description="Yearly volatility of theta."
    )
    correlation: Correlation = Field(default=0.32, description="Correlation of dz1 and dz2.")
    premium: float = Field(
        default=0.1982, gt=-3, lt=3, description="How far below theta the paths of u aim, in logs."
    )
    target_premium: float = Field(
        default=0.2830,
        gt=-3,
        lt=3,
        description="How far below its pricing level the paths of theta aim, in logs.",
    )
    real_world_speed: Speed | None = Field(
        default=None,
        description="The paths' own speed of u, per year. The default is speed, as in pricing.",
    )
    real_world_target_speed: Speed | None = Field(
        default=None,
        description="The paths' own speed of theta, per year. The default is target_speed.",
    )
    shock: Shock = Field(
        default_factory=Normal, description="The law of a year's shock, with a scale near 1."
    )
    dependence: Dependence = Field(
        default_factory=Elliptical, description="How the correlated shocks move together."
    )

    @model_validator(mode="after")
    def _standard_shock(self) -> Self:
        check_is_standard(self.shock, max(self.volatility, self.target_volatility))
        return self

    @property
    def _pricing(self) -> Dynamics:
        return Dynamics(
            self.speed,
            self.target_speed,
            math.log(self.long_run_target),
            self.volatility,
            self.target_volatility,
            self.correlation,
        )

    def _month(self) -> tuple[Array, Array]:
        """The decay and covariance of the paths, which move at the real-world speeds."""
        return dataclasses.replace(
            self._pricing,
            speed=self.real_world_speed or self.speed,
            target_speed=self.real_world_target_speed or self.target_speed,
        ).month()

    def draw(self, streams: Streams, years: int) -> Draws:
        """Monthly ``shock`` and ``target_shock``, with the correlation of an exact month's step."""
        _, covariance = self._month()
        product = covariance[0, 0] * covariance[1, 1]
        rho = np.clip(covariance[0, 1] / math.sqrt(product), -1, 1) if product > 0 else 0.0
        pair = streams.correlated(
            self.shock.per_step(12), [[1, rho], [rho, 1]], 12 * years, dependence=self.dependence
        )
        return dict(zip(("shock", "target_shock"), pair, strict=True))

    def paths(self, draws: Draws) -> Scenarios:
        """``short_rate``, the yields and ``discount_factor``."""
        decay, covariance = self._month()
        # A month of a standard yearly shock has variance 1 / 12.
        own_scale, target_scale = np.sqrt(12 * np.abs(np.diag(covariance)))
        median_target = math.log(self.long_run_target) - self.target_premium
        median = median_target - self.premium

        target_gaps = autoregression(
            _gap(self.initial_target, median_target),
            decay[1, 1],
            draws["target_shock"].T,
            scale=target_scale,
        )
        logs = median + autoregression(
            _gap(self.initial_rate, median),
            decay[0, 0],
            draws["shock"].T,
            scale=own_scale,
            drift=decay[0, 1] * target_gaps,
        )
        monthly = np.exp(logs.clip(math.log(LOWEST_RATE), math.log(HIGHEST_RATE)))

        def curves() -> Array:
            targets = median_target + self._from_monthly(target_gaps)
            return yields_at(self._pricing, self.maturities, self._from_monthly(logs), targets)

        return self._short_rate_scenarios(
            self._from_monthly(monthly),
            curves,
            lambda: self._from_monthly(monthly_log_discounts(monthly)),
        )


def _gap(initial: float | None, log_median: float) -> float:
    return 0.0 if initial is None else math.log(initial) - log_median
