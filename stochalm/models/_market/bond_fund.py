"""A bond fund whose return follows one point of the yield curve."""

from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._support import LARGEST_SHOCK, Array, Parameters
from stochalm.models._base import Draws, Streams
from stochalm.models._shocks import check_is_standard
from stochalm.shocks import Normal, Shock

# What is left of a fund after a month in which the formula takes all of it, or more.
_LEAST_GROWTH = 1e-12


class BondFund(Parameters):
    """A bond fund in a ``MarketModel``.

    With i the yield at ``maturity``, a month's simple return is::

        (i[t-1] + spread) / 12 - duration (i[t] - i[t-1]) + volatility sqrt(i[t-1]) Z

    A negative yield counts as 0 under the root, and a month's loss stops just short of 100%.

    References
    ----------
    American Academy of Actuaries (2005). Construction and use of pre-packaged scenarios to support
    the determination of regulatory risk-based capital requirements for variable annuities and
    similar products.
    """

    maturity: float = Field(gt=0, description="Maturity of the yield that it follows, in years.")
    spread: Rate = Field(default=0.0, description="Yearly income above that yield, as a fraction.")
    duration: float = Field(gt=-100, lt=100, description="Loss for a unit rise in yield, in years.")
    volatility: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="Monthly standard deviation of the rest of the return, over the yield's root.",
    )
    shock: Shock = Field(default_factory=Normal, description="The law of Z, with a scale near 1.")

    @model_validator(mode="after")
    def _standard_shock(self) -> Self:
        check_is_standard(self.shock, self.volatility)
        return self


class FundMember(NamedTuple):
    """A bond fund at work in a market, where it draws as a model does."""

    fund: BondFund

    def draw(self, streams: Streams, years: int) -> Draws:
        return {"shock": streams.draw(self.fund.shock, 12 * years)}

    def log_returns(self, yields: Array, shocks: Array) -> Array:
        """From monthly yields and shocks, both shaped (scenario, month)."""
        opening, closing = yields[:, :-1], yields[:, 1:]
        returns = (opening + self.fund.spread) / 12 - self.fund.duration * (closing - opening)
        deviation = self.fund.volatility * np.sqrt(np.maximum(opening, 0))
        returns += deviation * np.clip(shocks, -LARGEST_SHOCK, LARGEST_SHOCK)
        return np.log1p(np.maximum(returns, _LEAST_GROWTH - 1))
