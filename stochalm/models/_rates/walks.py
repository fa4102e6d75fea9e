"""Random walks of one yield, with the rest of the curve shifted in parallel."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Literal, Self, Unpack

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import Basis, Maturities, Rate, YieldCurve, convert
from stochalm._scenarios import Scenarios
from stochalm._support import Array, shocks_by_step
from stochalm._support.arrays import sums_of_steps
from stochalm._tables import CheckedHistory, MappingOptions
from stochalm.models._base import Draws, History, Streams
from stochalm.models._process_model import ProcessModel, Resampled
from stochalm.models._rates.base import RateModel, klein_curve, require_positive
from stochalm.models._rates.fields import PositiveRate
from stochalm.models._rates.steps import HIGHEST_RATE, LOWEST_RATE, started_at
from stochalm.models._rates.yield_history import observed_yields
from stochalm.models._shocks import FitMethod, ShockKind, check_carries_scale, fit_shock
from stochalm.processes import Independent
from stochalm.processes._base import AnyProcess
from stochalm.processes._facts import implied_shocks, resampled_changes
from stochalm.processes._fitting import FittedProcess, ProcessFit, fit_process, independent_at
from stochalm.shocks import Shock

_PERIODS_A_YEAR = {"year": 1, "month": 12}
# A walk on log(1 + I) could take a yield to -100%, where discount factors overflow.
_LOWEST_DISPLACED_RATE = -0.5

_MATURITY = "The maturity of the yield that walks, in years."
_BASIS = "How that yield is quoted while it walks."
_FLOOR = "The least bond-equivalent yield after a step, as a fraction."


class _Walk(RateModel):
    shock: Shock = Field(description="The law of the shock over one `shock_period`.")
    shock_period: Literal["year", "month"] = Field(
        default="year", description="The period that one shock covers."
    )
    curve: YieldCurve = Field(default_factory=klein_curve, description="The starting yield curve.")
    maturity: float = Field(default=30.0, gt=0, le=100, description=_MATURITY)
    basis: Basis = Field(default="effective", description=_BASIS)
    floor: PositiveRate | None = Field(default=None, description=_FLOOR)
    cap: PositiveRate | None = Field(
        default=None, description="The greatest bond-equivalent yield after a step, as a fraction."
    )
    maturities: Annotated[Maturities, Field(min_length=1)] = Field(
        default=(1.0, 5.0, 20.0, 30.0), description="The maturities of the yields given, in years."
    )

    @model_validator(mode="after")
    def _starts_within_limits(self) -> Self:
        if not self._displacement:
            require_positive(self.curve, [self.maturity])
        lowest, highest = self._limits
        if not lowest <= self._start <= highest:
            raise ValueError(
                f"the {self.maturity:g}-year yield starts at {self._start:g}, which is not "
                f"between the floor {lowest if self._displacement else self.floor} and the cap "
                f"{self.cap}"
            )
        return self

    @property
    def _displacement(self) -> float:
        return 0.0

    @property
    def _start(self) -> float:
        return float(self.curve.par(self.maturity))

    @property
    def _limits(self) -> tuple[float, float]:
        lowest = LOWEST_RATE if self.floor is None else self.floor
        if self.floor is None and self._displacement:
            least = max(LOWEST_RATE - self._displacement, _LOWEST_DISPLACED_RATE)
            lowest = float(convert(least, self.basis, "bond-equivalent"))
        return lowest, self.cap or HIGHEST_RATE

    @abstractmethod
    def _log_changes(self, draws: Draws) -> Array:
        """One for each shock, shaped (step, scenario)."""

    def draw(self, streams: Streams, years: int) -> Draws:
        """``shock``: one draw for each step, or for each month if that is the shock's period."""
        if self.shock_period == "month":
            return {"shock": streams.draw(self.shock, 12 * years)}
        steps = self.steps_per_year
        return {"shock": streams.draw(self.shock.per_step(steps), steps * years)}

    def paths(self, draws: Draws) -> Scenarios:
        """The yields, which all move by the same amount; see `Model.paths`."""
        changes = self._log_changes(draws)
        if self.shock_period == "month":
            changes = sums_of_steps(changes.T, 12 // self.steps_per_year).T
        marks = [self._limits[0], self._start, self._limits[1]]
        lowest, start, highest = _logs(np.array(marks), self.basis, self._displacement)
        logs = started_at(start, changes)
        for before, change, after in zip(logs, changes, logs[1:], strict=False):
            np.clip(before + change, lowest, highest, out=after)
        rates = np.exp(logs)
        if self._displacement:
            rates -= self._displacement
        rates = convert(rates, self.basis, "bond-equivalent").clip(*self._limits)

        def shifted(maturity: float) -> Array:
            initial = float(self.curve.par(maturity))
            # Rounded so that a floor equal to the gap gives exactly 0.
            yields: Array = rates + round(initial - self._start, 15)
            yields[0] = initial
            return yields

        return self._scenarios(len(rates), self._each_yield(shifted))


class LogWalk(_Walk, ProcessModel):
    """One yield whose logarithm follows a random walk, or another process.

    Klein's (1993) generator, and Jetton's (1988) second model: ``I' = I exp(log change)``.

    I is the yield at ``maturity``, plus any ``displacement``. By default each log change is an
    independent shock. After each step the yield is held between ``floor`` and ``cap``, and the
    next step starts from there.

    References
    ----------
    Klein, G. E. (1993). The sensitivity of cash-flow analysis to the choice of statistical model
    for interest rate changes. Transactions of the Society of Actuaries 45. Its discussion has
    Stone's AR(2)-ARCH(1) process and Shiu's walk on log(1 + I).

    Jetton, M. F. (1988). Interest rate scenarios. Transactions of the Society of Actuaries 40.

    Examples
    --------
    >>> import stochalm as alm
    >>> history = alm.datasets.load("treasury-30y")
    >>> stone = LogWalk.fit(history, process="garch", shocks="normal", ar=2, fixed={"garch": 0})
    >>> [round(coefficient, 1) for coefficient in stone.process.ar]
    [0.5, -0.3]
    """

    kind: Literal["log-walk"] = Field(default="log-walk", description="The model's name.")
    floor: Rate | None = Field(default=None, description=_FLOOR)
    process: AnyProcess = Field(
        default_factory=Independent,
        description="How shocks become log changes, one for each `shock_period`.",
    )
    displacement: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="A fraction added to the yield before taking logs, which lets it be negative. "
        "1 gives Shiu's walk on log(1 + I).",
    )

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        floor = None if self.floor is None else convert(self.floor, "bond-equivalent", self.basis)
        if floor is not None and floor <= -self.displacement:
            raise ValueError(
                f"floor must be greater than {0 - self.displacement:g}, not {self.floor:g}; "
                "a larger displacement lets the yield go lower"
            )
        periods = _PERIODS_A_YEAR[self.shock_period]
        if self.steps_per_year > periods and not isinstance(self.process, Independent):
            raise ValueError(
                "only independent yearly shocks can be split into steps; give steps_per_year = 1, "
                'or a monthly process with shock_period = "month"'
            )
        self._check_process(periods)
        return self

    @property
    def _displacement(self) -> float:
        return self.displacement

    def draw(self, streams: Streams, years: int) -> Draws:
        """The process's inputs, for each step or each ``shock_period``; see `Model.draw`."""
        if isinstance(self.process, Independent):
            return super().draw(streams, years)
        return self.process.draw(streams, self.shock, _PERIODS_A_YEAR[self.shock_period] * years)

    def _log_changes(self, draws: Draws) -> Array:
        return self.process.log_changes(draws, self.shock).T

    @classmethod
    def fit(
        cls,
        history: History,
        *,
        shocks: ShockKind = "stable",
        method: FitMethod = "ml",
        fixed: Mapping[str, float] | None = None,
        process: FittedProcess = "independent",
        ar: int = 0,
        displacement: float = 0.0,
        **options: Unpack[MappingOptions],
    ) -> Self:
        """Fit to the log changes of a bond-equivalent yield, in its effective form.

        Parameters
        ----------
        history : DataFrame or dict
            It has ``date``, and ``rate`` in fractions or ``yield_pct`` in percent. Daily or weekly
            yields are taken at month ends.
        shocks : str
            The ``kind`` of a law in ``stochalm.shocks``, or of your own. Independent normal shocks
            are centred. All other fits keep the history's drift, unless ``fixed`` holds ``loc`` or
            ``intercept`` at 0.
        method : str
            The estimator of ``stablecore.fit``, for independent stable shocks.
        fixed : mapping, optional
            Parameters of the process or the law to hold, such as ``{"garch": 0}`` for ARCH(1).
        process : {"independent", "garch", "gjr-garch", "regimes"}
            "gjr-garch" is a ``Garch`` with its asymmetry. Either starts from the history's last
            state.
        ar : int
            How many autoregressive terms a GARCH process has.
        displacement : float
            What to add to the yield before taking logs.
        **options
            ``columns``, ``where``, ``ignore`` and ``expect``, as for ``read_table``.

        Returns
        -------
        LogWalk
            It starts from a flat curve at the last yield, with no floor or cap. After a fit by
            likelihood, its ``estimation`` has the log-likelihood, AIC and standard errors.
        """
        if not 0 <= displacement <= 1:
            raise ValueError(f"displacement must be a fraction from 0 to 1, not {displacement}")
        history = CheckedHistory.of(history, **options) if options else history
        yields, period = observed_yields(history, above=-displacement)
        changes = np.diff(_logs(yields, "effective", displacement))
        if process == "independent" and not ar and (shocks, method) != ("stable", "ml"):
            fitted = _fit_independent(changes, shocks, method, fixed or {})
        elif method == "ml":
            fitted = fit_process(changes, process, shocks, ar=ar, fixed=fixed)
        else:
            raise ValueError(f"the {process} process is fitted by the method ml, not {method}")
        curve = YieldCurve.flat(float(yields[-1]))
        fields = {"shock_period": period, "curve": curve, "displacement": displacement}
        return cls._from_fit(fitted, history, {}, **fields)

    def residuals(self, history: History) -> dict[str, Array]:
        """Recover the shocks from a history.

        Parameters
        ----------
        history : DataFrame or dict
            As for ``fit``.

        Returns
        -------
        dict of str to ndarray
            ``"shock"``: for the independent process, the log changes themselves.
        """
        yields, _ = observed_yields(history, above=-self.displacement)
        changes = np.diff(_logs(yields, self.basis, self.displacement))
        return {"shock": implied_shocks(self.process, changes, self.shock)}

    def resample(self, history: History, rng: np.random.Generator) -> History:
        """Make a bootstrap history, by driving the process with resampled residuals.

        Parameters
        ----------
        history : DataFrame or dict
            As for ``fit``.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        dict of str to ndarray
            ``"date"`` and ``"yield_pct"``, with the same length and last yield.
        """
        yields, period = observed_yields(history, above=-self.displacement)
        logs = _logs(yields, self.basis, self.displacement)
        observed = np.diff(logs)
        changes = resampled_changes(self.process, observed, self.shock, rng)
        if isinstance(self.process, Independent):
            # Their order does not matter, and this is the one that seeded studies have had.
            changes = changes[::-1]
        to_the_end = np.append(changes[::-1].cumsum()[::-1], 0)
        rebuilt = np.exp(logs[-1] - to_the_end) - self.displacement
        columns = {
            "date": np.arange(yields.size).astype("M8[Y]" if period == "year" else "M8[M]"),
            "yield_pct": 100 * convert(rebuilt, self.basis, "bond-equivalent"),
        }
        return Resampled(columns, observed, _PERIODS_A_YEAR[period])


class ProportionalWalk(_Walk):
    """Jetton's (1988) first model: ``I' = I (1 + shock)``, which needs a ``floor``.

    References
    ----------
    Jetton, M. F. (1988). Interest rate scenarios. Transactions of the Society of Actuaries 40.
    """

    kind: Literal["proportional-walk"] = Field(
        default="proportional-walk", description="The model's name."
    )
    maturity: float = Field(default=1.0, gt=0, le=100, description=_MATURITY)
    basis: Basis = Field(default="bond-equivalent", description=_BASIS)
    floor: PositiveRate = Field(description=_FLOOR)

    @model_validator(mode="after")
    def _shock_in_fractions(self) -> Self:
        check_carries_scale(self.shock, "shock", _PERIODS_A_YEAR[self.shock_period])
        return self

    def _log_changes(self, draws: Draws) -> Array:
        return np.log(np.maximum(1 + shocks_by_step(draws, "shock"), 1e-300))


def _logs(yields: Array, basis: Basis, displacement: float) -> Array:
    return np.log(convert(yields, "bond-equivalent", basis) + displacement)


def _fit_independent(
    changes: Array, shocks: ShockKind, method: FitMethod, fixed: Mapping[str, float]
) -> ProcessFit:
    """By the estimators for a model's residuals, of which the normal one has no drift."""
    shock = fit_shock(changes, "shock", shocks=shocks, method=method, fixed=fixed)
    if shocks == "stable":
        return ProcessFit(Independent(), shock, None)
    if shocks == "normal":
        return independent_at(shock, changes, {"loc": 0, **fixed}, searched=False)
    return independent_at(shock, changes, fixed)
