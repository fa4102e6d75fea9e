"""The binomial lattice of a short rate (Jetton 1988; Merrill 1995)."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._curves import Rate
from stochalm._scenarios import Scenarios
from stochalm._support import Array, bounded_exp
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.fields import StepsPerYear
from stochalm.models._rates.short_rate import ShortRateModel
from stochalm.models._rates.steps import HIGHEST_RATE, running_total


class Lattice(ShortRateModel):
    """A binomial lattice of short rates.

    Each step the rate moves up with ``up_probability``, and otherwise down.

    With ``moves="multiplicative"`` a year's move multiplies or divides it by ``1 + volatility``;
    with ``"additive"`` it adds or takes ``volatility``. Shorter steps keep the yearly variance. The
    rate is simple interest for one step, and nodes below ``floor`` pay the floor.

    References
    ----------
    Jetton, M. F. (1988). Interest rate scenarios. Transactions of the Society of Actuaries 40.
    """

    kind: Literal["lattice"] = Field(default="lattice", description="The name in a study file.")
    steps_per_year: StepsPerYear = Field(default=1, description="Steps a year in the scenarios.")
    initial_rate: Rate = Field(description="The short rate at time 0, as a fraction.")
    volatility: float = Field(ge=0, lt=1, description="The size of a year's move, as a fraction.")
    moves: Literal["multiplicative", "additive"] = Field(
        default="multiplicative", description="Whether a move scales the rate or adds to it."
    )
    up_probability: float = Field(
        default=0.5, ge=0, le=1, description="The chance of a move up, in one step."
    )
    floor: Annotated[Rate, Field(ge=-0.5)] = Field(
        default=0.0, description="The least rate, as a fraction."
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.initial_rate < self.floor:
            raise ValueError(f"initial_rate {self.initial_rate:g} is below floor {self.floor:g}")
        if self.moves == "multiplicative" and self.initial_rate <= 0:
            raise ValueError("multiplicative moves need a positive initial_rate")
        if self.moves == "additive" and self.volatility > 0.2:
            raise ValueError(
                f"an additive volatility of {self.volatility:g} looks like a percentage; "
                "half a point is 0.005"
            )
        return self

    def value(
        self,
        cash_flows: Sequence[float | Callable[[Array], ArrayLike]],
        *,
        exercise: Callable[[int, Array, Array], ArrayLike] | None = None,
    ) -> float:
        """The value now, by backward induction, of cash flows at the ends of steps 1, 2, ...

        Parameters
        ----------
        cash_flows : sequence
            Each is an amount, or a function of the rates at that time's nodes, lowest first.
        exercise : callable, optional
            At each step from 0 before the last, ``exercise(step, rates, values)`` replaces the
            value of the later flows: by the lesser of it and a call price, say.

        Returns
        -------
        float

        Examples
        --------
        >>> round(Lattice(initial_rate=0.05, volatility=0.25).value([0, 100]), 2)
        90.61
        """
        values: Array = np.zeros(len(cash_flows) + 1)
        for step, flow in reversed(list(enumerate(cash_flows))):
            paid = flow(self._nodes(step + 1)) if callable(flow) else flow
            values = values + np.asarray(paid, dtype=np.float64)
            rates = self._nodes(step)
            values = self._discounted_mean(values[:-1], values[1:], rates)
            if exercise is not None:
                chosen = np.asarray(exercise(step, rates, values), dtype=np.float64)
                values = np.broadcast_to(chosen, rates.shape)
        if not np.isfinite(values[0]):
            raise ValueError("the cash flows and exercise values must be finite")
        return float(values[0])

    def draw(self, streams: Streams, years: int) -> Draws:
        """``uniform``: a high value moves the rate up."""
        return {"uniform": streams.uniforms(years * self.steps_per_year)}

    def paths(self, draws: Draws) -> Scenarios:
        """``short_rate``, the yields that the lattice implies there, and ``discount_factor``."""
        levels = running_total(np.where(1 - self.up_probability <= draws["uniform"].T, 1.0, -1.0))
        rates, highest = self._rates(levels), len(levels) - 1
        return self._short_rate_scenarios(
            rates,
            lambda: self._yields(self._log_prices(highest))[:, levels.astype(np.intp) + highest],
            lambda: running_total(-np.log1p(rates[:-1] / self.steps_per_year)),
        )

    def _rates(self, levels: Array) -> Array:
        """The rates after so many more moves up than down."""
        moves = levels / math.sqrt(self.steps_per_year)
        if self.moves == "additive":
            rates = self.initial_rate + self.volatility * moves
        else:
            rates = self.initial_rate * bounded_exp(math.log1p(self.volatility) * moves)
        return np.clip(rates, self.floor, HIGHEST_RATE)

    def _nodes(self, step: int) -> Array:
        return self._rates(np.arange(-step, step + 1, 2.0))

    def _discounted_mean(self, down: Array, up: Array, rates: Array) -> Array:
        mean = self.up_probability * up + (1 - self.up_probability) * down
        return mean / (1 + rates / self.steps_per_year)

    def _log_prices(self, highest: int) -> Array:
        """Log bond prices by (term, level from -highest to highest), linear within a step."""
        positions = self._terms * self.steps_per_year
        longest = math.ceil(positions.max())
        prices = np.ones(2 * (highest + longest) + 1)
        logs = np.zeros((longest + 1, 2 * highest + 1))
        for steps in range(1, longest + 1):
            spare = longest - steps
            rates = self._rates(np.arange(-highest - spare, highest + spare + 1.0))
            prices = self._discounted_mean(prices[:-2], prices[2:], rates)
            logs[steps] = np.log(np.maximum(prices[spare : prices.size - spare], 1e-300))
        before, after = (logs[edge(positions).astype(np.intp)] for edge in (np.floor, np.ceil))
        return np.asarray(before + (positions % 1)[:, None] * (after - before))
