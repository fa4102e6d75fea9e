"""The equity model of the Maturity Guarantees Working Party (Ford and others, 1980)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, Self, Unpack

import numpy as np
from pydantic import Field, model_validator

import stablecore as sc
from stochalm._scenarios import Scenarios
from stochalm._scenarios.scenarios import mark_no_mean
from stochalm._support import Array, accumulate, bounded_exp
from stochalm._support.arrays import extreme_scenarios
from stochalm._tables import CheckedHistory, MappingOptions
from stochalm.models._base import Draws, History, Model, Streams
from stochalm.models._equity_history import log_series
from stochalm.models._mgwp_trend import fit_trend
from stochalm.models._shocks import FitMethod, ShockKind, check_carries_scale, fit_shock
from stochalm.shocks import Normal, Shock, Stable
from stochalm.shocks._facts import law_facts

# Finkelstein's (1997) alpha, beta and scale in the CMS form, for dividends and then yields.
_STABLE_PRESETS = {
    "A": ((1.75, 0.5, 0.05), (1.75, -0.5, 0.10)),
    "Z": ((1.77, 0.6, 0.05), (1.77, -0.3, 0.10)),
    "F": ((1.52, 0.4, 0.033), (1.70, -0.5, 0.11)),
    "F-text": ((1.52, 0.4, 0.045), (1.70, -0.5, 0.095)),
}

# Sums of shocks this large still cannot overflow.
_LARGEST_SUMMABLE_SHOCK = 1e290


class MGWP(Model):
    """The equity model of the Maturity Guarantees Working Party.

    Annual dividends D, prospective yields Y and prices P::

        log D[t] = log D[t-1] + dividend_growth + dividend shock
        log Y[t] = a log Y[t-1] + (1 - a) log mean_yield + yield shock,  a = yield_persistence
        P[t]     = D[t+1] / Y[t]
        1 + I[t] = (P[t] + (1 - tax) D[t]) / P[t-1]

    The defaults are the working party's own, model M.

    References
    ----------
    Ford, A. and others (1980). Report of the Maturity Guarantees Working Party. *Journal of the
    Institute of Actuaries* 107.

    Finkelstein, G. S. (1997). *A Stochastic Asset-Liability Model Using Stable Distributions*.
    Master's thesis, University of Cape Town.

    Examples
    --------
    >>> import stochalm as alm
    >>> scenarios = alm.simulate(alm.MGWP.preset("A"), years=10, scenarios=100, seed=1)
    >>> scenarios["total_return_index"].shape
    (100, 11)
    """

    kind: Literal["mgwp"] = Field(default="mgwp", description="The model's name in a study file.")
    dividend_growth: float = Field(
        default=0.04, gt=-1, lt=1, description="Yearly drift of the log of the dividend."
    )
    mean_yield: float = Field(
        default=0.05, gt=0, lt=1, description="The yield to which it reverts in logs, a fraction."
    )
    yield_persistence: float = Field(
        default=0.6,
        ge=-1,
        le=1,
        description="Share of the log yield's distance from its mean that is left after a year.",
    )
    initial_yield: float | None = Field(
        default=None, gt=0, lt=1, description="The yield at time 0, a fraction; else `mean_yield`."
    )
    tax: float = Field(default=0.0, ge=0, lt=1, description="Share of each dividend lost to tax.")
    dividend_shock: Shock = Field(
        default_factory=lambda: Normal(sd=0.13),
        description="Law of the yearly shock to the log dividend.",
    )
    yield_shock: Shock = Field(
        default_factory=lambda: Normal(sd=0.20),
        description="Law of the yearly shock to the log yield.",
    )

    @model_validator(mode="after")
    def _shocks_in_fractions(self) -> Self:
        check_carries_scale(self.dividend_shock, "dividend_shock")
        check_carries_scale(self.yield_shock, "yield_shock")
        return self

    @classmethod
    def preset(cls, name: str) -> Self:
        """A published set of parameters.

        Parameters
        ----------
        name
            "M" (normal), or Finkelstein's stable "A", "Z" or "F". "F" has the scales behind his
            results, and "F-text" those that his text gives.

        Returns
        -------
        MGWP
        """
        if name == "M":
            return cls()
        if name not in _STABLE_PRESETS:
            raise ValueError(f"no preset {name!r}; choose from M, {', '.join(_STABLE_PRESETS)}")
        dividends, yields = (
            Stable(alpha=alpha, beta=beta, scale=scale, parameterization="CMS")
            for alpha, beta, scale in _STABLE_PRESETS[name]
        )
        return cls(dividend_shock=dividends, yield_shock=yields)

    def draw(self, streams: Streams, years: int) -> Draws:
        """The last price looks a year ahead, so there is one more dividend shock than years."""
        return {
            "dividend_shock": streams.draw(self.dividend_shock, years + 1, stream=0),
            "yield_shock": streams.draw(self.yield_shock, years, stream=1),
        }

    def paths(self, draws: Draws) -> Scenarios:
        """``total_return_index``, ``price_index``, ``dividend_index`` and ``dividend_yield``."""
        count, years = np.shape(draws["yield_shock"])
        if np.shape(draws["dividend_shock"]) != (count, years + 1):
            raise ValueError(f"{years} yield shocks a scenario need {years + 1} dividend shocks")
        dividend_shocks, yield_shocks = draws["dividend_shock"], draws["yield_shock"]

        def growth() -> Array:
            return _bounded(dividend_shocks) + self.dividend_growth

        def log_yields() -> Array:
            return self._log_yields(_bounded(yield_shocks), self._log_initial_yield)

        def price_index() -> Array:
            logs = log_yields()
            return bounded_exp(accumulate(growth()[:, 1:]) - (logs - logs[:, :1]))

        scenarios = Scenarios(
            np.arange(years + 1),
            {
                "total_return_index": self._total_return_index(dividend_shocks, yield_shocks),
                "price_index": price_index,
                "dividend_index": lambda: bounded_exp(accumulate(growth()[:, :-1])),
                "dividend_yield": lambda: bounded_exp(log_yields()),
            },
            log_changes={
                "total_return_index": lambda: self._log_returns(dividend_shocks, yield_shocks)
            },
        )
        return mark_no_mean(scenarios, (), inverses=self._heavy_falls())

    def _heavy_falls(self) -> list[str]:
        """The indices whose logs have so heavy a lower tail that their reciprocals have no mean.

        A year's return is at least the yield after tax, so the total return collapses only if the
        dividend and the yield do so together.
        """
        cuts, a = law_facts(self.dividend_shock).decays.lower, self.yield_persistence
        yields = law_facts(self.yield_shock).decays
        decays = {
            # A fall in the yield lasts, and so counts 1 / (1 - a) times.
            "total_return_index": cuts + (1 - max(a, 0)) * yields.lower,
            "price_index": min(cuts, yields.scaled(1, a).upper),
            "dividend_index": cuts,
        }
        return [name for name in decays if decays[name] <= 1]

    def _total_return_index(self, dividend_shocks: Array, yield_shocks: Array) -> Array:
        """The running product of ``1 + I[t] = Y[t-1] (P[t] / D[t] + 1 - tax)``.

        It is formed in place for speed, and again in logs where that came near to overflow.
        """
        with np.errstate(all="ignore"):
            log_yields = self._log_yields(yield_shocks, self._log_initial_yield).T
            index = np.empty_like(log_yields)
            index[0], factors = 1, index[1:]
            np.subtract(dividend_shocks.T[1:], log_yields[1:], out=factors)
            factors += self.dividend_growth
            np.exp(factors, out=factors)
            factors += 1 - self.tax
            factors *= np.exp(log_yields, out=log_yields)[:-1]
            for before, now in pairwise(index):
                now *= before
        if (extreme := extreme_scenarios(index.T)).size:
            logs = self._log_returns(dividend_shocks[extreme], yield_shocks[extreme])
            index[:, extreme] = bounded_exp(accumulate(logs)).T
        return index.T

    def _log_returns(self, dividend_shocks: Array, yield_shocks: Array) -> Array:
        log_yields = self._log_yields(_bounded(yield_shocks), self._log_initial_yield)
        log_multiple = _bounded(dividend_shocks[:, 1:]) + self.dividend_growth - log_yields[:, 1:]
        # Beyond 40 the dividend is lost in rounding beside the price, and may be left out.
        capped = log_multiple.clip(None, 40)
        logs: Array = np.log(np.exp(capped) + (1 - self.tax)) + (log_multiple - capped)
        logs += log_yields[:, :-1]
        return logs

    @property
    def _log_initial_yield(self) -> float:
        return math.log(self.initial_yield or self.mean_yield)

    def _log_yields(self, shocks: Array, start: float) -> Array:
        a = self.yield_persistence
        logs = np.empty((shocks.shape[1] + 1, shocks.shape[0]))
        logs[0] = start
        np.add(shocks.T, (1 - a) * math.log(self.mean_yield), out=logs[1:])
        for before, now in pairwise(logs):
            now += a * before
        return logs.T

    def log_dividend_law(self, years: int) -> sc.Stable:
        """The law of ``log(D[years] / D[0])``, for normal or stable shocks.

        Parameters
        ----------
        years
            A whole number from 1.

        Returns
        -------
        stablecore.Stable
        """
        return _summable(self.dividend_shock, years).sum(years) + years * self.dividend_growth

    def log_yield_law(self, years: int) -> sc.Stable:
        """The law of ``log Y[years]``, for normal or stable shocks.

        Parameters
        ----------
        years
            A whole number from 1.

        Returns
        -------
        stablecore.Stable
        """
        shock = total = _summable(self.yield_shock, years)
        a = self.yield_persistence
        if a != 0:
            for _ in range(years - 1):
                total = (a * total).convolve(shock)
        left = a**years
        return total + (left * self._log_initial_yield + (1 - left) * math.log(self.mean_yield))

    @classmethod
    def fit(
        cls,
        history: History,
        *,
        shocks: ShockKind = "stable",
        method: FitMethod = "koutrouvelis",
        fixed: Mapping[str, float] | None = None,
        power: float | tuple[float, float] = 2.0,
        **options: Unpack[MappingOptions],
    ) -> Self:
        """Fit growth, mean yield and persistence, and then each shock law to the residuals.

        Parameters
        ----------
        history
            A DataFrame or dict with annual ``price`` and ``dividend`` columns. Dates, in a column
            or the index, put the rows in order. Without them the oldest row comes first.
        shocks
            The kind of law for both shocks.
        method, fixed
            Passed to ``stablecore.fit``, for stable shocks.
        power
            The sum of ``|residual| ** power`` is minimised. From 1 to 2, where 2 is least squares;
            or a pair, for dividends and yields. Finkelstein (1997, 3.2.5) takes ``(1.5, 1.65)``,
            just under each shock's alpha, so that the terms have a finite mean.
        **options
            ``columns``, ``where``, ``ignore`` and ``expect``, as for ``read_table``.

        Returns
        -------
        MGWP

        Examples
        --------
        >>> import stochalm as alm
        >>> model = alm.MGWP.fit(alm.datasets.load("uk-dezoete"), power=(1.5, 1.65))
        >>> round(model.dividend_growth, 4), round(model.yield_persistence, 3)
        (0.0455, 0.606)
        """
        history = CheckedHistory.of(history, **options)
        logs = log_series(history)
        history.settle()
        trend = cls.model_validate(fit_trend(*logs, power))
        laws = {
            name: fit_shock(residuals, name, shocks=shocks, method=method, fixed=fixed)
            for name, residuals in trend.residuals(history).items()
        }
        return trend.replace(**laws)

    def residuals(self, history: History) -> dict[str, Array]:
        """The dividend and yield shocks that would have produced a history.

        Parameters
        ----------
        history
            As for :meth:`fit`.

        Returns
        -------
        dict
            ``dividend_shock`` and ``yield_shock``, oldest first.
        """
        log_dividends, log_yields = log_series(history)
        gaps = log_yields - math.log(self.mean_yield)
        return {
            "dividend_shock": np.diff(log_dividends) - self.dividend_growth,
            "yield_shock": gaps[1:] - self.yield_persistence * gaps[:-1],
        }

    def resample(self, history: History, rng: np.random.Generator) -> dict[str, Array]:
        """A history of the same length and start, rebuilt from resampled residuals.

        Parameters
        ----------
        history
            As for :meth:`fit`.
        rng
            Draws the residuals, with replacement.

        Returns
        -------
        dict
            ``price`` and ``dividend``.
        """
        history = CheckedHistory.of(history)
        log_dividends, log_yields = log_series(history)
        dividend, yields = (rng.choice(x, (1, x.size)) for x in self.residuals(history).values())
        dividends = np.exp(accumulate(dividend + self.dividend_growth, log_dividends[0])[0])
        prices = dividends[-log_yields.size :] / np.exp(self._log_yields(yields, log_yields[0])[0])
        # The last price belongs to the year before the last dividend.
        rows = prices.size + 1
        return {
            "price": np.append(prices, np.nan),
            "dividend": np.append(np.full(rows - dividends.size, np.nan), dividends),
        }


def _bounded(shocks: Array) -> Array:
    return np.clip(shocks, -_LARGEST_SUMMABLE_SHOCK, _LARGEST_SUMMABLE_SHOCK)


def _summable(shock: Shock, years: int) -> sc.Stable:
    if years < 1 or years != int(years):
        raise ValueError(f"years must be a whole number from 1, not {years}")
    if not isinstance(shock, Normal | Stable):
        kind = getattr(shock, "kind", type(shock).__name__)
        raise ValueError(f"a forecast law needs normal or stable shocks, not {kind}")
    return shock.law
