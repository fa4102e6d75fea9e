"""Fixed lists of rate paths: the New York seven, and your own."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Rate, YieldCurve
from stochalm._scenarios import Scenarios
from stochalm._support import Array, Parameters
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import RateModel, klein_curve


class Shift(Parameters):
    """One path: the starting curve has moved by ``amounts`` at ``times``, in years.

    The shift is linear between the times and stays after the last. One at time 0 comes at once
    after the start. With ``long_amounts`` the curve also turns: ``amounts`` then hold up to 1 year
    and ``long_amounts`` from 30 years, with a straight line between.
    """

    times: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        min_length=1, description="Times in years, in increasing order."
    )
    amounts: tuple[Rate, ...] = Field(description="The shift at each time, as a fraction.")
    long_amounts: tuple[Rate, ...] | None = Field(
        default=None, description="The shift from 30 years' maturity, as a fraction, if it differs."
    )

    @model_validator(mode="after")
    def _one_amount_a_time(self) -> Self:
        for amounts in (self.amounts, self.long_amounts):
            if amounts is not None and len(amounts) != len(self.times):
                raise ValueError(f"there are {len(amounts)} amounts for {len(self.times)} times")
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            raise ValueError("times must be in increasing order, without repeats")
        return self


def _amounts_at(shift: Shift, time: Array, maturity: float) -> Array:
    weight = np.interp(maturity, [1, 30], [0, 1])
    amounts = np.array(shift.amounts)
    amounts += weight * (np.array(shift.long_amounts or shift.amounts) - amounts)
    times = np.array(shift.times)
    if times[0] > 0:
        times, amounts = np.append(0, times), np.append(0, amounts)
    return np.where(time > 0, np.interp(time, times, amounts), 0)


class _FixedPaths(RateModel):
    curve: YieldCurve = Field(default_factory=klein_curve, description="The yield curve at time 0.")

    @abstractmethod
    def _shifts(self) -> tuple[Shift, ...]: ...

    @abstractmethod
    def _lowest(self, maturity: float) -> float: ...

    def scenario_count(self) -> int:
        """One scenario for each path."""
        return len(self._shifts())

    def draw(self, streams: Streams, years: int) -> Draws:
        """``path``: nothing random, only the number of each scenario's path at every step."""
        numbers = (streams.first + np.arange(streams.count, dtype=float)) % self.scenario_count()
        shape = (streams.count, years * self.steps_per_year)
        return {"path": np.broadcast_to(numbers[:, None], shape)}

    def paths(self, draws: Draws) -> Scenarios:
        """The yields along each path."""
        time = np.arange(draws["path"].shape[1] + 1) / self.steps_per_year
        numbers = draws["path"][:, 0].astype(np.intp)

        def yields(maturity: float) -> Array:
            shifts = np.stack([_amounts_at(x, time, maturity) for x in self._shifts()], axis=1)
            return np.maximum(self.curve.par(maturity) + shifts, self._lowest(maturity))[:, numbers]

        return self._scenarios(time.size, self._each_yield(yields))


class PresetPaths(_FixedPaths):
    """One scenario for each of ``shifts``, with an optional ``floor`` under every yield."""

    kind: Literal["preset-paths"] = Field(
        default="preset-paths", description="The name in a study file."
    )
    shifts: tuple[Shift, ...] = Field(min_length=1, description="The paths, one for each scenario.")
    floor: Rate | None = Field(
        default=None, description="The least yield, as a fraction, if there is one."
    )

    def _shifts(self) -> tuple[Shift, ...]:
        return self.shifts

    def _lowest(self, maturity: float) -> float:
        if self.floor is None:
            return -np.inf
        return min(self.floor, float(self.curve.par(maturity)))


class NewYorkSeven(_FixedPaths):
    """The New York seven: fixed parallel shifts of a yield curve.

    Level; up 0.5 points a year for 10 years; up 1 a year for 5 and down again; up 3 at once;
    then the mirrors of those three.

    The floor is half the starting 5-year yield. With ``floor_on="shift"`` the whole curve stops
    when its 5-year yield gets there. With ``"each-maturity"`` each yield stops on its own, and
    one that starts lower does not fall.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.NewYorkSeven()
    >>> alm.simulate(model, years=2, scenarios=10)["rate_5y"].shape
    (7, 3)
    """

    kind: Literal["new-york-7"] = Field(
        default="new-york-7", description="The name in a study file."
    )
    floor_on: Literal["shift", "each-maturity"] = Field(
        default="shift", description="Whether the floor stops the whole curve or each yield."
    )

    def _shifts(self) -> tuple[Shift, ...]:
        rises = (((10,), (0.05,)), ((5, 10), (0.05, 0.0)), ((0,), (0.03,)))
        moves = (
            Shift(times=times, amounts=tuple(sign * amount for amount in amounts))
            for sign in (1, -1)
            for times, amounts in rises
        )
        return (Shift(times=(0,), amounts=(0,)), *moves)

    def _lowest(self, maturity: float) -> float:
        start, half = float(self.curve.par(maturity)), float(self.curve.par(5)) / 2
        return min(start, start - half if self.floor_on == "shift" else half)
