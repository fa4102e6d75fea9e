"""Yield-curve jumping (Jacobs 1988, Jetton 1988): a Markov chain over a universe of curves."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._curves import Basis, YieldCurve, interpolate
from stochalm._scenarios import Scenarios
from stochalm._support import Array
from stochalm.models._base import Draws, Streams
from stochalm.models._rates.base import RateModel

# Jacobs's Slide 5: the chances of moving up to three curves either way, and those of the lowest
# seven curves for a chain that is among the lowest three.
_MOVES = (0.015, 0.08, 0.225, 0.36, 0.225, 0.08, 0.015)
_FROM_THE_EDGE = (0.05, 0.10, 0.25, 0.25, 0.20, 0.10, 0.05)


class MarkovCurves(RateModel):
    """A Markov chain that jumps among a fixed list of yield curves.

    References
    ----------
    Jetton, M. F. (1988). Interest rate scenarios. Transactions of the Society of Actuaries 40.

    Examples
    --------
    >>> chain = MarkovCurves(
    ...     curves=[YieldCurve.flat(0.03), YieldCurve.flat(0.06)],
    ...     transitions=[[0.9, 0.1], [0.3, 0.7]],
    ...     start=0,
    ... )
    >>> chain.stationary().round(2).tolist()
    [0.75, 0.25]
    """

    kind: Literal["markov"] = Field(default="markov", description="The name in a study file.")
    curves: tuple[YieldCurve, ...] = Field(
        min_length=1, description="The curves that the chain can be on."
    )
    transitions: tuple[tuple[Annotated[float, Field(ge=0)], ...], ...] = Field(
        description="Chances in one step: a row for each curve left, a column for each reached."
    )
    start: int = Field(ge=0, description="The position of the first curve, counted from 0.")

    @model_validator(mode="after")
    def _is_a_chain(self) -> Self:
        size = len(self.curves)
        if len(self.transitions) != size or any(len(row) != size for row in self.transitions):
            raise ValueError(f"transitions must have {size} rows of {size}, one for each curve")
        for i, row in enumerate(self.transitions):
            if abs(sum(row) - 1) > 1e-9:
                raise ValueError(
                    f"row {i} of transitions (counted from 0) sums to {sum(row):.10g}, not 1"
                )
        if self.start >= size:
            raise ValueError(f"start is {self.start}, but the curves count from 0 to {size - 1}")
        return self

    @classmethod
    def from_history(
        cls,
        maturities: ArrayLike,
        yields: ArrayLike,
        *,
        basis: Basis = "bond-equivalent",
        size: int = 19,
    ) -> Self:
        """Jacobs's universe of curves, from a history.

        The curves run evenly from the lows through the means to the highs, with his chances
        of moving between them. The latest curve is added as the start and never revisited.

        Parameters
        ----------
        maturities : array_like
            In years.
        yields : array_like
            Par yields as fractions, shaped (date, maturity), oldest first.
        basis : {"bond-equivalent", "effective", "continuous"}
            How the yields are quoted.
        size : int
            The number of curves, besides the start: odd, and at least 7.

        Returns
        -------
        MarkovCurves
        """
        years = tuple(np.atleast_1d(np.asarray(maturities, dtype=float)))
        history = np.asarray(yields, dtype=float)
        if history.ndim != 2 or len(history) < 2 or history.shape[1] != len(years):
            raise ValueError(
                f"yields must have at least 2 rows and {len(years)} columns, one a maturity; "
                f"their shape is {history.shape}"
            )
        if not np.isfinite(history).all():
            raise ValueError("yields has values that are NaN or infinite")
        if not np.ptp(history, axis=0).any():
            raise ValueError("the yields are constant, so they span no universe")
        levels = history.min(axis=0), history.mean(axis=0), history.max(axis=0)
        return cls.model_validate(universe(years, *levels, history[-1], basis=basis, size=size))

    def stationary(self) -> Array:
        """The long-run share of time on each curve (Shiu).

        It depends on ``start`` only if some curves cannot be reached from others.

        Returns
        -------
        numpy.ndarray
            A share for each of ``curves``.
        """
        # Staying put half the time keeps this law and removes cycles, so the powers converge.
        power = (np.eye(len(self.curves)) + np.array(self.transitions)) / 2
        for _ in range(64):
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return np.array(power[self.start])

    def stationary_curve(self) -> YieldCurve:
        """The mean curve in the long run.

        Returns
        -------
        YieldCurve
            Par yields at the model's ``maturities``.
        """
        means = self.stationary() @ [curve.par(self.maturities) for curve in self.curves]
        return YieldCurve(maturities=self.maturities, rates=tuple(means))

    def draw(self, streams: Streams, years: int) -> Draws:
        """``uniform``: a low value picks an early curve."""
        return {"uniform": streams.uniforms(years * self.steps_per_year)}

    def paths(self, draws: Draws) -> Scenarios:
        """The yields of the curve that each scenario is on."""
        uniforms = np.clip(draws["uniform"].T, 0, np.nextafter(1, 0))
        thresholds = np.cumsum(self.transitions, axis=1)
        thresholds /= thresholds[:, -1:]
        states = np.full((len(uniforms) + 1, uniforms.shape[1]), self.start)
        for t, uniform in enumerate(uniforms):
            states[t + 1] = (thresholds[states[t]] <= uniform[:, None]).sum(axis=1)

        def yields(maturity: float) -> Array:
            by_curve: Array = np.array([curve.par(maturity) for curve in self.curves])
            return by_curve.take(states)

        return self._scenarios(len(states), self._each_yield(yields))


def universe(
    maturities: tuple[float, ...],
    low: Sequence[float],
    mean: Sequence[float],
    high: Sequence[float],
    today: Sequence[float],
    *,
    basis: Basis,
    size: int,
) -> dict[str, object]:
    """The fields of Jacobs's chain. Today's curve moves like the one that is nearest to it."""
    width = len(_MOVES)
    if size < width or size % 2 == 0:
        raise ValueError(f"size must be an odd number from {width}, not {size}")
    rates = interpolate((0, 1, 2), np.transpose([low, mean, high]), np.linspace(0, 2, size)).T
    transitions = np.zeros((size + 1, size + 1))
    transitions[:3, :width] = _FROM_THE_EDGE
    transitions[size - 3 : size, size - width : size] = _FROM_THE_EDGE[::-1]
    for i in range(3, size - 3):
        transitions[i, i - 3 : i + 4] = _MOVES
    transitions[size] = transitions[np.square(rates - np.asarray(today)).sum(axis=1).argmin()]
    curves = [
        YieldCurve(maturities=maturities, rates=row, basis=basis)
        for row in np.vstack([rates, today]).tolist()
    ]
    return {
        "curves": curves,
        "transitions": transitions.tolist(),
        "start": size,
        "maturities": sorted({*maturities, 1.0, 5.0}),
    }
