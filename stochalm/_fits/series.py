"""The fit of one series and the tests of it: all that ``stochalm fit`` reports."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

import stablecore as sc
from stablecore import diagnostics
from stochalm._fits.cautions import on_averages, on_influence
from stochalm._fits.reading import holds_levels, may_be_prices, periods_in_year, read_values
from stochalm._fits.verdicts import FEWEST_TO_TEST, conclusions
from stochalm._support import Array, warn, whole_number
from stochalm._support.display import Displayed
from stochalm._support.estimators import FitMethod
from stochalm._tables import (
    RETURN_TRANSFORMS,
    InputTable,
    MappingOptions,
    Series,
    Transform,
    quoted,
)
from stochalm._tables.history_account import settle_history

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from stochalm._fits.comparison import Comparison
    from stochalm.models._base import History
    from stochalm.shocks import StudentT

Parameterization: TypeAlias = Literal["S1", "S0", "GK", "CMS"]

ANNUAL_PROBABILITIES = (0.005, 0.05, 0.5, 0.95, 0.995)

_FEWEST_REPLICATIONS = 19
_MOST_REPLICATIONS = 1_000_000
# Each simulated sample costs a refit, so the longer the series the fewer are drawn.
_REPLICATIONS_UP_TO = {5_000: 99, 100_000: 39}


@dataclass(frozen=True, eq=False)
class SeriesFit(Displayed):
    """What `fit_series` found. It shows as tables in a notebook.

    Attributes
    ----------
    fit : stablecore.Fit
        The stable law of the transformed values, with its intervals.
    diagnosis : stablecore.diagnostics.Diagnosis or None
        The tests, if they were run.
    comparison : Comparison or None
        The ranking of processes and laws, if it was asked for.
    periods_per_year : int or None
        How many of the values make a year, if that is known.
    annual_law : stablecore.Stable or None
        The law of the sum of a year's values, if they are changes at known intervals.
    warnings : tuple of str
        Reasons to doubt the data or the fit.
    """

    fit: sc.Fit
    diagnosis: diagnostics.Diagnosis | None
    comparison: Comparison | None
    periods_per_year: int | None
    annual_law: sc.Stable | None
    warnings: tuple[str, ...]
    _series: Series = field(repr=False)

    @property
    def verdict(self) -> tuple[str, ...]:
        """In plain words: on the stable law, its rivals, independence and changing volatility."""
        tests = conclusions(self.diagnosis, self._series.values) if self.diagnosis else []
        return (*tests, self.comparison.verdict) if self.comparison else tuple(tests)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed in reading the values."""
        return tuple(self._series.notes)

    @property
    def in_logs(self) -> bool:
        """Whether the transform took logarithms, so that the laws are those of log changes."""
        return self._series.transform in ("log-ratio", *RETURN_TRANSFORMS)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: Literal["density", "qq", "lower-tail", "upper-tail"] = "density",
    ) -> Axes:
        """Draw the values beside the stable, Student and normal laws.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure.
        kind : {"density", "qq", "lower-tail", "upper-tail"}
            The tails are on log scales.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, kind)

    def __str__(self) -> str:
        parts = [self.fit.summary(), *self.verdict]
        return "\n".join(parts + [text for text in self.warnings if text not in self.fit.notes])


def series_of(result: SeriesFit) -> Series:
    """The values that were fitted, with their name, dates and transform."""
    return result._series  # noqa: SLF001


def annual_quantiles(result: SeriesFit) -> dict[str, Array]:
    """Of a year's sum, under the stable law and the normal with the data's two moments."""
    if result.annual_law is None or result.periods_per_year is None:
        return {}
    values = result.fit.data
    size = float(np.abs(values).max())  # Squares of the values themselves can overflow.
    normal = sc.Stable(2, 0, float(values.mean()), size * float(np.std(values / size)) / 2**0.5)
    laws = {"stable": result.annual_law, "normal": normal.sum(result.periods_per_year)}
    return {name: np.asarray(law.ppf(ANNUAL_PROBABILITIES)) for name, law in laws.items()}


def student_rival(result: SeriesFit) -> StudentT | None:
    """Student's law for the same values, unless ties leave it no fit."""
    from stochalm.shocks import StudentT

    tests = result.diagnosis
    try:
        laws = tests.likelihoods if tests else diagnostics.compare_likelihoods(result.fit)
    except ValueError:
        return None
    return StudentT.model_validate(next(law for law in laws if law.name == "student-t").parameters)


def fit_series(
    history: History | ArrayLike,
    *,
    column: str | None = None,
    transform: Transform | None = None,
    missing: float | Sequence[float] | None = None,
    periods_per_year: int | None = None,
    method: FitMethod = "ml",
    fixed: Mapping[str, float] | None = None,
    parameterization: Parameterization = "S1",
    replications: int | None = None,
    compare: bool = False,
    seed: int = 0,
    **options: Unpack[MappingOptions],
) -> SeriesFit:
    """Fit a stable law to a series, test it, and give the verdict of ``stochalm fit``.

    Parameters
    ----------
    history : array_like, Series, DataFrame or dict
        Levels or changes. Without dates they must be oldest first.
    column : str, optional
        Which column to fit, if there are several.
    transform : {"none", "diff", "log-ratio", "returns", "percent-returns", "gross-returns"}
        By default "log-ratio" for values that look like levels, and otherwise "none".
    missing : float or sequence of float, optional
        Numbers that stand for a missing value.
    periods_per_year : int, optional
        How many values make a year, if there are no dates to show it.
    method, fixed, parameterization : optional
        As for `stablecore.fit`.
    replications : int, optional
        Simulated samples for the tests, or 0 for no tests. By default 99 for up to 5,000 values,
        39 for up to 100,000, and none beyond.
    compare : bool
        Also rank processes and shock laws, as `compare_fits` does.
    seed : int
        For everything that is simulated.
    **options
        ``columns``, ``where``, ``ignore`` and ``expect``, as for ``read_table``.

    Returns
    -------
    SeriesFit

    Warns
    -----
    ReliabilityWarning
        If the data look like period averages, one observation carries the estimate, or the search
        did not converge, for example. The result's ``warnings`` also has the fit's milder notes.

    Examples
    --------
    >>> import numpy as np, stochalm as alm
    >>> returns = np.random.default_rng(2).laplace(scale=0.01, size=2000)
    >>> found = alm.fit_series(returns, transform="returns", replications=39)
    >>> found.verdict[0].split(":")[0]
    'The data speak against a stable law'
    """
    # The command line has read its table already, so that a refusal can name the file and row.
    table = (
        history
        if isinstance(history, InputTable)
        else InputTable.from_data(history, missing=missing, **options)
    )
    seed = whole_number("seed", seed, 0)
    _check_replications(replications)
    series = read_values(table, column, transform)
    doubts = settle_history(table.in_date_order(), {series.name: ""}, series.transform)
    periods = periods_in_year(series, periods_per_year)
    comparison = None
    try:
        # What a fit warns of is also in its notes.
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit = sc.fit(
                series.values, method, fixed=fixed or {}, parameterization=parameterization
            )
            if compare:
                from stochalm._fits.comparison import compare_series  # It imports every model.

                comparison = compare_series(series, periods_per_year=periods, seed=seed)
    except ValueError as error:
        raise ValueError(f"{table.grid.source}, column {quoted(series.name)}: {error}") from None
    usual = next((count for n, count in _REPLICATIONS_UP_TO.items() if fit.n <= n), 0)
    count = usual if replications is None else replications
    if method != "ml":
        fit = fit.bootstrap(max(5 * usual + 4, count, 39), rng=seed)
    notices, annual_law = [*series.warnings, *doubts, *fit.notes], None
    if holds_levels(series):
        notices.append(
            "Each value is close to the last, as levels are, but the fit takes them to be "
            "independent. Fit their changes with --transform diff or log-ratio."
        )
    elif transform is None and may_be_prices(series):
        notices.append(
            "The values are all of one size, as prices or growth factors would be, so they are not "
            "added up to a year. For prices give --transform log-ratio, for 1 plus the return "
            "gross-returns, and otherwise none."
        )
    else:
        annual_law = None if periods is None else fit.law.sum(periods)
        notices += [*on_averages(series), *on_influence(fit, series, table)]
    diagnosis = None
    if fit.n < FEWEST_TO_TEST:
        notices.append(f"The tests of fit need at least {FEWEST_TO_TEST} values.")
    elif count:
        try:
            diagnosis = diagnostics.diagnose(fit, replications=count, rng=seed)
        except ValueError as error:
            notices.append(f"The tests of fit could not be run: {error}.")
    elif replications is None:
        notices.append(
            f"The tests of fit were left out, because on {fit.n:,} values they take long. "
            "Ask for them with --replications 39."
        )
    alarms = {str(each.message) for each in caught}
    for notice in notices:
        if notice in alarms or notice not in fit.notes:
            warn(notice)
    return SeriesFit(fit, diagnosis, comparison, periods, annual_law, tuple(notices), series)


def _check_replications(replications: int | None) -> None:
    count = 0 if replications is None else whole_number("replications", replications, 0)
    if count and not _FEWEST_REPLICATIONS <= count <= _MOST_REPLICATIONS:
        raise ValueError(
            f"--replications must be 0, or at least {_FEWEST_REPLICATIONS} and at most "
            f"{_MOST_REPLICATIONS:,}"
        )
