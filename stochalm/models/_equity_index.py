"""An equity index whose log returns follow a process."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from stochalm._scenarios import Scenarios
from stochalm._scenarios.scenarios import mark_no_mean
from stochalm._support import Array, accumulate, bounded_exp, warn, whole_number
from stochalm._support.derived import derived
from stochalm._tables import CheckedHistory, MappingOptions, Transform
from stochalm.models._base import Draws, History, Streams
from stochalm.models._equity_history import observed_returns, suits_a_year
from stochalm.models._process_model import ProcessModel, Resampled
from stochalm.models._shocks import ShockKind, centre_beyond
from stochalm.processes import Garch, Independent, LogVolatility
from stochalm.processes._base import AnyProcess
from stochalm.processes._facts import (
    implied_shocks,
    long_run_drift,
    long_run_mean,
    resampled_changes,
    tail_decays,
    typical_volatility,
)
from stochalm.processes._fitting import FittedProcess, ProcessFit, fit_process
from stochalm.shocks import Normal, Shock
from stochalm.shocks._facts import law_facts

# For independent returns. GARCH and regimes have a limit of their own.
_ADVISED_YEARS = 3
# A gap in the yearly mean log return that moves a ten-year fund by a tenth.
_MATERIAL_GAP = 0.01


class EquityIndex(ProcessModel):
    """A total return index, starting at 1, whose log returns follow a process.

    Examples
    --------
    >>> import stochalm as alm
    >>> model = alm.models.EquityIndex(
    ...     process=alm.processes.Garch(intercept=0.008, omega=0.0001, arch=0.12, garch=0.82)
    ... )
    >>> alm.simulate(model, years=10, scenarios=500)["total_return_index"].shape
    (500, 121)
    """

    kind: Literal["equity-index"] = Field(default="equity-index", description="The model's name.")
    process: AnyProcess = Field(
        default_factory=Independent, description="How shocks become log returns."
    )
    shock: Shock = Field(
        default_factory=Normal,
        description="The law of one period's shock: the log return itself, as a fraction, for the "
        "independent and fractional processes, and a law with a scale near 1 for the others.",
    )
    dividend_yield: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="Yearly dividends as a fraction, reinvested, if the process describes prices "
        "alone: the index gains this much a year on them.",
    )
    periods_per_year: int = Field(
        default=12, ge=1, le=366, description="How many of the process's periods make a year."
    )
    steps_per_year: Literal[1, 2, 4, 12] = Field(
        default=12, description="How many times a year the scenarios give the index."
    )
    mean_log_return: float | None = Field(
        default=None,
        gt=-1,
        lt=1,
        description="A year's long-run mean log return, as a fraction, dividends included. If it "
        "is given, a constant is added to each period's log return to make it so.",
    )

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.steps_per_year > self.periods_per_year:
            raise ValueError(
                f"a process with {self.periods_per_year} period(s) a year cannot give "
                f"{self.steps_per_year} steps a year; lower steps_per_year"
            )
        in_fractions = self._check_process(self.periods_per_year)
        if in_fractions and "periods_per_year" not in self.model_fields_set:
            self._doubt_default_period()
        _ = self._added_return  # A mean that cannot be set is refused now.
        return self

    @derived
    def _added_return(self) -> float:
        """What is added to a year of the process's log changes."""
        if self.mean_log_return is None:
            return math.log1p(self.dividend_yield)
        try:
            own = self.periods_per_year * long_run_mean(self.process, self.shock)
        except ValueError as error:
            raise ValueError(f"mean_log_return cannot be set: {error}") from None
        return self.mean_log_return - own

    def _doubt_default_period(self) -> None:
        if isinstance(self.process, LogVolatility):  # Its parameters are yearly, and its steps not.
            return
        centre, size = long_run_drift(self.process), typical_volatility(self.process)
        if size is None:
            centre += centre_beyond(self.shock, _MATERIAL_GAP)
        size = law_facts(self.shock).size if size is None else size
        if suits_a_year(centre, size):
            warn(
                f"the figures are taken as a month's, which gives a yearly log return of about "
                f"{12 * centre:.0%} with a volatility of {12**0.5 * size:.0%}. For a year's "
                "figures set periods_per_year = 1 and steps_per_year = 1, or else confirm with "
                "periods_per_year = 12"
            )

    def draw(self, streams: Streams, years: int) -> Draws:
        """The process's inputs, one for each period; see `Model.draw`."""
        return self.process.draw(streams, self.shock, self.periods_per_year * years)

    def paths(self, draws: Draws) -> Scenarios:
        """``total_return_index``, with its exact log changes; see `Model.paths`."""
        changes = self.process.log_changes(draws, self.shock)
        if self.periods_per_year != self.steps_per_year:
            # 52 weeks do not divide into 12 months, so each step ends at the nearest period.
            periods_a_step = self.periods_per_year / self.steps_per_year
            steps = round(changes.shape[1] / periods_a_step)
            firsts = np.rint(periods_a_step * np.arange(steps)).astype(np.intp)
            changes = np.add.reduceat(changes.T, firsts).T
        if self._added_return:
            changes = changes + self._added_return / self.steps_per_year
        time, index = np.arange(changes.shape[1] + 1) / self.steps_per_year, "total_return_index"
        scenarios = Scenarios(
            time, {index: bounded_exp(accumulate(changes))}, log_changes={index: changes}
        )
        falls, rises = tail_decays(self.process, self.shock).without_mean
        return mark_no_mean(scenarios, [index] if rises else [], inverses=[index] if falls else [])

    @classmethod
    def fit(
        cls,
        history: History | ArrayLike,
        *,
        process: FittedProcess = "independent",
        shocks: ShockKind = "stable",
        ar: int = 0,
        fixed: Mapping[str, float] | None = None,
        column: str | None = None,
        transform: Transform | None = None,
        missing: float | Sequence[float] | None = None,
        periods_per_year: int | None = None,
        dividend_yield: float = 0.0,
        mean_log_return: float | None = None,
        **options: Unpack[MappingOptions],
    ) -> Self:
        """Fit a process and its shock law together, by maximum likelihood.

        Parameters
        ----------
        history : array_like, Series, DataFrame or dict
            Log returns as fractions, or what ``transform`` turns into them. Without dates they
            must be oldest first.
        process : {"independent", "garch", "gjr-garch", "regimes"}
            "gjr-garch" is a ``Garch`` with its asymmetry. A GARCH process starts from the history's
            last state, and regimes from their long-run chances.
        shocks : str
            The ``kind`` of a law in ``stochalm.shocks``, such as "tempered-stable", or of your own.
            Empirical shocks are the residuals of the normal fit, and regimes cannot have them.
        ar : int
            How many autoregressive terms a GARCH process has.
        fixed : mapping, optional
            Parameters of the process or the law to hold, such as ``{"garch": 0}`` for ARCH(1).
        column : str, optional
            Which column to fit, if there are several.
        transform : {"none", "log-ratio", "returns", "percent-returns", "gross-returns", "diff"}
            "log-ratio" for prices or an index, and "returns" or "percent-returns" for simple
            returns, or "gross-returns" for 1 plus those. By default the values are log returns.
        missing : float or sequence of float, optional
            Numbers that stand for a missing value.
        periods_per_year : int, optional
            By default what the dates show, or 12 without dates. Daily and weekly returns are
            compounded to months, unless this is their own number.
        dividend_yield : float
            The yearly dividends to add, if the history is of prices alone.
        mean_log_return : float, optional
            A year's long-run mean log return, dividends included, to have in place of the fitted
            one. It changes no estimate.
        **options
            ``columns``, ``where``, ``ignore`` and ``expect``, as for ``read_table``.

        Returns
        -------
        EquityIndex
            Its ``estimation`` has the log-likelihood, AIC, standard errors and convergence flag.

        Warns
        -----
        ReliabilityWarning
            If the search did not converge, a regime collapsed, the likeliest GARCH process is
            explosive, the history is short for the process, or the model's drift is far from the
            history's.

        Examples
        --------
        >>> import stochalm as alm
        >>> paths = alm.simulate(alm.models.example("us-garch"), years=80, scenarios=1)
        >>> returns = paths.log_changes("total_return_index")[0]
        >>> model = alm.models.EquityIndex.fit(returns, process="garch", shocks="student-t")
        >>> model.estimation.parameters, model.estimation.converged
        (5, True)
        """
        if periods_per_year is not None:
            periods_per_year = whole_number("periods_per_year", periods_per_year, 1)
        reading = {"column": column, "transform": transform, "missing": missing, **options}
        returns, periods = _log_returns(history, periods_per_year, reading)
        reading.pop("expect", None)  # The rest will serve for the residuals of any history.
        fit = fit_process(returns, process, shocks, ar=ar, fixed=fixed)
        fields = {"dividend_yield": dividend_yield, "mean_log_return": mean_log_return}
        # A drift that the user has fixed, or that of a bootstrap history, is no cause for doubt.
        is_free = not isinstance(history, Resampled) and not {"loc", "intercept"} & set(fixed or ())
        fit = _with_caution_if_short(fit, returns, periods)
        if mean_log_return is None:
            fit = _with_caution_on_mean(fit, returns, periods, doubt_drift=is_free)
        return cls._from_fit(fit, history, reading, **fields, **grid_of(periods))

    def residuals(self, history: History | ArrayLike) -> dict[str, Array]:
        """Recover the shocks from a history.

        Parameters
        ----------
        history : array_like, Series, DataFrame or dict
            It is read with the options that were given to ``fit``.

        Returns
        -------
        dict of str to ndarray
            ``"shock"``: values that are independent draws from ``shock`` if the model is right.
        """
        returns, _ = self._read(history)
        return {"shock": implied_shocks(self.process, returns, self.shock)}

    def resample(self, history: History | ArrayLike, rng: np.random.Generator) -> History:
        """Make a bootstrap history, by driving the process with resampled residuals.

        Parameters
        ----------
        history : array_like, Series, DataFrame or dict
            It is read with the options that were given to ``fit``.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        dict of str to ndarray
            ``"log_return"``, of the same length. ``fit`` takes it as it is, whatever the
            transform, and starts the refitted model from the real history's last state.
        """
        returns, periods = self._read(history)
        resampled = resampled_changes(self.process, returns, self.shock, rng)
        return Resampled({"log_return": resampled}, returns, periods)

    def _read(self, history: object) -> tuple[Array, int]:
        _, reading = self._record
        return _log_returns(history, self.periods_per_year, reading)


def grid_of(periods_per_year: int) -> dict[str, Any]:
    """The fields of an index with these periods, and as many steps as they allow."""
    steps = max(each for each in (1, 2, 4, 12) if each <= max(periods_per_year, 1))
    return {"periods_per_year": periods_per_year, "steps_per_year": steps}


def _log_returns(
    history: object, periods_per_year: int | None, reading: Mapping[str, Any]
) -> tuple[Array, int]:
    if isinstance(history, Resampled):
        return history["log_return"], history.periods_per_year
    checked = CheckedHistory.of(history, **reading)
    found = observed_returns(checked, periods_per_year)
    checked.settle()
    return found


def _with_caution_if_short(fit: ProcessFit, returns: Array, periods_per_year: int) -> ProcessFit:
    if isinstance(fit.process, Independent) and returns.size < _ADVISED_YEARS * periods_per_year:
        doubt = (
            f"the history is short: {returns.size} returns say little about the mean or the tails"
        )
        return replace(fit, doubts=(*fit.doubts, doubt))
    return fit


def _with_caution_on_mean(
    fit: ProcessFit, returns: Array, periods_per_year: int, *, doubt_drift: bool
) -> ProcessFit:
    """The fit with a note or a doubt if the history's mean is lost."""
    doubts, notes = [], []
    fitted, observed = periods_per_year * _centre(fit), periods_per_year * float(returns.mean())
    if abs(fitted - observed) > _MATERIAL_GAP:
        notes.append(
            f"The model's log returns centre on {fitted:.1%} a year, but the history's mean is "
            f"{observed:.1%}. A symmetric law centres on the usual period, and over a long term "
            "that gap can outweigh its tails."
        )
    # Under a symmetric law, chance alone seldom parts the two by more than the mean's own error.
    error = periods_per_year * float(returns.std()) / math.sqrt(returns.size)
    is_far = abs(fitted - observed) > max(2 * _MATERIAL_GAP, 1.3 * error)
    if doubt_drift and is_far and (fit.estimation is None or fit.estimation.converged):
        name, held = "loc", float(returns.mean())
        if isinstance(fit.process, Garch):
            name, held = "intercept", held * (1 - sum(fit.process.ar))
        doubts.append(
            f"the scenarios' log returns will centre on {fitted:.1%} a year, but the history's "
            f"mean is {observed:.1%}, since the fit gives little weight to the largest moves. To "
            f"keep the history's mean, set fixed to hold {name} at {held:.3g}"
        )
    estimation = fit.estimation and replace(fit.estimation, notes=(*fit.estimation.notes, *notes))
    return replace(fit, estimation=estimation, doubts=(*fit.doubts, *doubts))


def _centre(fit: ProcessFit) -> float:
    """The long-run centre of a period's log return, or NaN unless it is known to be symmetric."""
    form = law_facts(fit.shock).normal_mixture() if getattr(fit.shock, "beta", 0) == 0 else None
    if form and isinstance(fit.process, Independent):
        return form.loc
    if form and isinstance(fit.process, Garch):
        return long_run_drift(fit.process)
    return math.nan
