"""Processes and shock laws ranked on one history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from stochalm._fits.reading import could_be_log_returns, periods_in_year
from stochalm._fits.verdicts import describe, fit_summary, ranking_verdict
from stochalm._measures import Estimate, Sample
from stochalm._support import bounded_exp, whole_number
from stochalm._support.display import Displayed
from stochalm._tables import CheckedHistory, MappingOptions, Series, Transform, are_levels, quoted
from stochalm.models._base import History
from stochalm.models._equity_history import doubt_months
from stochalm.processes import Estimation
from stochalm.processes._fitting import ProcessFit, check_can_be_fitted, fit_process
from stochalm.shocks._registry import law_named
from stochalm.shocks._streams import BLOCK_SIZE, Streams

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

BASIC_PROCESSES = ("independent", "garch", "regimes")
BASIC_SHOCKS = ("normal", "student-t", "stable")
_EXTENDED_PROCESSES = (*BASIC_PROCESSES, "gjr-garch")
_EXTENDED_SHOCKS = (*BASIC_SHOCKS, "skew-student-t")
_RUINOUS_RETURN = -0.9
_YEARS = (1, 10)
_PROBABILITIES = (0.005, 0.025, 0.975)
# Weekly and daily paths have many more steps, so fewer are drawn, and fewer at a time.
_SCENARIOS, _SCENARIOS_OF_SHORT_PERIODS, _BATCH_OF_SHORT_PERIODS = 2 * BLOCK_SIZE, 4096, 2048


@dataclass(frozen=True)
class ComparedFit(Estimation):
    """One row of a `Comparison`: an ``Estimation``, with the tails that it implies.

    Attributes
    ----------
    process, shocks, log_likelihood, observations : as in Estimation
        What was fitted to how many values, and how well.
    estimates, standard_errors, converged, notes : as in Estimation
        What the search found.
    tails : mapping of (int, float) to Estimate
        By years and probability, that quantile of the whole period's simple return, with its
        simulation error. Empty if the values are not log returns as fractions.
    """

    tails: Mapping[tuple[int, float], Estimate]


@dataclass(frozen=True)
class Comparison(Displayed):
    """What `compare_fits` found. It shows as a table when printed, and in a notebook.

    Attributes
    ----------
    models : tuple of ComparedFit
        Best first: in order of AIC, except that the first is one that converged, if any did.
    verdict : str
        In plain words, whether changing volatility explains the data better than a stable law.
    periods_per_year : int or None
        How many of the values make a year, if that is known.
    notes : tuple of str
        What the reader skipped, fits that were left out or are in doubt, and what the tails assume.
    """

    models: tuple[ComparedFit, ...]
    verdict: str
    periods_per_year: int | None
    notes: tuple[str, ...]

    def to_pandas(self) -> "pd.DataFrame":
        """Tabulate the fits.

        Returns
        -------
        pandas.DataFrame
            A row a fit, best first, with its tails in columns such as ``return_10y_0.025``.
        """
        import pandas as pd

        return pd.DataFrame(
            fit_summary(row)
            | {f"return_{years}y_{p}": tail.value for (years, p), tail in row.tails.items()}
            for row in self.models
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each model's AIC is above the best.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax)

    def __str__(self) -> str:
        tails = [f"{years}y {p:.1%}" for years, p in self.models[0].tails]
        lines = [["Model", "Log-likelihood", "Parameters", "AIC", *tails]]
        lines += [
            [
                describe(row) + ("" if row.converged else " (in doubt)"),
                *(f"{row.log_likelihood:.2f}", str(row.parameters), f"{row.aic:.1f}"),
                *(f"{tail.value:+z.0%}" for tail in row.tails.values()),
            ]
            for row in self.models
        ]
        first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
        table = [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in lines
        ]
        return "\n".join([*table, "", self.verdict, *self.notes])


def compare_fits(
    history: History | ArrayLike,
    *,
    processes: Sequence[str] = BASIC_PROCESSES,
    shocks: Sequence[str] = BASIC_SHOCKS,
    column: str | None = None,
    transform: Transform | None = None,
    missing: float | Sequence[float] | None = None,
    periods_per_year: int | None = None,
    seed: int = 0,
    extended: bool = True,
    **options: Unpack[MappingOptions],
) -> Comparison:
    """Fit every process with every shock law, and rank them by Akaike's criterion (AIC).

    Every likelihood is that of all the transformed values, in the units in which they come.

    Parameters
    ----------
    history : array_like, Series, DataFrame or dict
        Log returns, or what ``transform`` turns into them.
    processes, shocks : sequence of str
        The kinds to try, as ``EquityIndex.fit`` names them. A process for which the history is too
        short is left out, with a note.
    column, transform, missing : optional
        As for ``EquityIndex.fit``.
    periods_per_year : int, optional
        For the tails. By default what the dates show, or 12 without dates. Daily returns are
        compared as they are, and not compounded to months.
    seed : int
        For the simulation of the tails, in which all the models share their random numbers.
    extended : bool
        Whether to add gjr-garch if ``processes`` is not given, and skew-student-t and
        tempered-stable if ``shocks`` is not. That makes twenty fits in place of nine.
    **options
        ``columns``, ``where``, ``ignore`` and ``expect``, as for ``read_table``.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import stochalm as alm
    >>> paths = alm.simulate(alm.models.example("us-garch"), years=80, scenarios=1)
    >>> returns = paths.log_changes("total_return_index")[0]
    >>> found = alm.compare_fits(returns, processes=["independent", "garch"])
    >>> found.models[0].process
    'garch'
    >>> found.verdict.split(":")[0]
    'Changing volatility explains these data better than a stable law'
    """
    checked = CheckedHistory.of(
        history, column=column, transform=transform, missing=missing, **options
    )
    series = checked.series()
    checked.settle()
    if checked.transform is None and are_levels(series.values):
        raise ValueError(
            f"each value in {quoted(series.name)} is close to the last, as levels are; give the "
            "transform log-ratio to compare their changes, or none to compare them as they are"
        )
    if periods_per_year is None and series.dates is None:
        periods_per_year = round(checked.periods_per_year(series.name) or 0) or None
        if periods_per_year is None and not _against_tails(series, 12):
            checked.warn(*doubt_months(series.values))
    found = compare_series(
        series,
        processes=_EXTENDED_PROCESSES if extended and processes is BASIC_PROCESSES else processes,
        shocks=_EXTENDED_SHOCKS if extended and shocks is BASIC_SHOCKS else shocks,
        periods_per_year=periods_per_year,
        seed=whole_number("seed", seed, 0),
    )
    return replace(found, notes=(*series.notes, *found.notes))


def compare_series(
    series: Series,
    *,
    processes: Sequence[str] = _EXTENDED_PROCESSES,
    shocks: Sequence[str] = _EXTENDED_SHOCKS,
    periods_per_year: int | None = None,
    seed: int = 0,
    tails: bool = True,
) -> Comparison:
    """`compare_fits` for a series that has been read. Without ``tails`` nothing is simulated."""
    periods = periods_in_year(series, periods_per_year) or (12 if series.dates is None else None)
    doubt = _against_tails(series, periods)
    rows, notes, refusals = [], [], []
    for process, law in _pairs(processes, shocks):
        try:
            fit = fit_process(series.values, process, law)
        except ValueError as error:
            refusals.append(error)
            notes.append(f"A fit of the {process} process was left out: {error}.")
            continue
        if fit.estimation is None:
            raise ValueError(f"{law} shocks have no likelihood, so they cannot be compared")
        quantiles = _tails(fit, periods, seed) if tails and periods and not doubt else {}
        rows.append(row := ComparedFit(**vars(fit.estimation), tails=quantiles))
        for cause in fit.doubts:
            notes.append(f"{'Caution' if row.converged else f'For {describe(row)}'}: {cause}.")
    if not rows:
        raise refusals[0]
    rows.sort(key=lambda row: row.aic)
    rows.insert(0, rows.pop(next((i for i, row in enumerate(rows) if row.converged), 0)))
    notes += _ruinous_tails(rows)
    if tails and doubt:
        notes.append(f"No tails are given, because {doubt}.")
    elif tails:
        assumed = series.dates is None and not periods_per_year
        notes.append(
            "The tails are quantiles of the simple return over the whole period, at "
            f"{periods} value{'s' * (periods != 1)} a year"
            + (", which is assumed because there are no dates." if assumed else ".")
            + " The values are taken to be log returns." * (series.transform == "none")
            + " GARCH starts from the history's last state."
        )
    return Comparison(tuple(rows), ranking_verdict(rows), periods, tuple(dict.fromkeys(notes)))


def _against_tails(series: Series, periods_per_year: int | None) -> str | None:
    """Why the values cannot be added up to a year's log return, if they cannot."""
    if periods_per_year is None:
        return "the dates do not say how many values make a year"
    if periods_per_year > 366:
        return "the values come more often than daily"
    if series.transform == "diff":
        return "differences are not returns"
    if not series.values.size or could_be_log_returns(series.values, periods_per_year):
        return None
    size = np.median(np.abs(series.values))
    return (
        f"a typical value of {size:.3g} is too large for a log return as a fraction; for simple "
        "returns in percent use the transform percent-returns"
    )


def _ruinous_tails(rows: Sequence[ComparedFit]) -> list[str]:
    """A caution if the best fit loses nearly everything more often than the others do."""
    years, probability = max(_YEARS), _PROBABILITIES[1]
    lows = [row.tails[years, probability].value for row in rows if row.tails]
    if not (lows and lows[0] < _RUINOUS_RETURN < np.median(lows)):
        return []
    return [
        f"Caution: under {describe(rows[0])}, {probability:.1%} of {years}-year returns are below "
        f"{_RUINOUS_RETURN:.0%}. AIC judges the forecast of one period, so look at the tails "
        "before choosing a model for a long horizon."
    ]


def _pairs(processes: Sequence[str], shocks: Sequence[str]) -> list[tuple[str, str]]:
    """Each process with each law, once every name is known to be sound."""
    processes, shocks = ([each] if isinstance(each, str) else each for each in (processes, shocks))
    if not (processes and shocks):
        raise ValueError("a comparison needs at least one process and one shock law")
    for process in processes:
        check_can_be_fitted(process)
    for law in shocks:
        law_named(law)
    return list(dict.fromkeys((process, law) for process in processes for law in shocks))


def _tails(fit: ProcessFit, periods_per_year: int, seed: int) -> dict[tuple[int, float], Estimate]:
    count, batch = _SCENARIOS, BLOCK_SIZE
    if periods_per_year > 12:
        count, batch = _SCENARIOS_OF_SHORT_PERIODS, _BATCH_OF_SHORT_PERIODS
    totals = []
    for block in range(count // batch):
        streams = Streams(seed, block, batch)
        draws = fit.process.draw(streams, fit.shock, max(_YEARS) * periods_per_year)
        changes = fit.process.log_changes(draws, fit.shock)
        totals.append([changes[:, : years * periods_per_year].sum(axis=1) for years in _YEARS])
    samples = (Sample(bounded_exp(logs) - 1, bounds=(-1, np.inf)) for logs in np.hstack(totals))
    return {
        (years, p): sample.quantile(p)
        for years, sample in zip(_YEARS, samples, strict=True)
        for p in _PROBABILITIES
    }
