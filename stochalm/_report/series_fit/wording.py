"""The fit of a series in words and tables, for the terminal, the page and a notebook."""

import math
from typing import TYPE_CHECKING

import numpy as np

from stochalm._fits.reading import could_be_log_returns
from stochalm._fits.series import ANNUAL_PROBABILITIES, SeriesFit, annual_quantiles, series_of
from stochalm._fits.verdicts import conclusions, describe
from stochalm._report.document import Block, Cell, Notice, Table, Text
from stochalm._report.fit_tables import as_change, comparison_tables, likelihoods_table, tests_table
from stochalm._support import Array, bounded_exp

if TYPE_CHECKING:
    from stochalm._fits.comparison import Comparison

PARAMETERS = ("alpha", "beta", "loc", "scale")
_METHODS = {
    "ml": "maximum likelihood",
    "koutrouvelis": "Koutrouvelis's regression",
    "mcculloch": "McCulloch's quantile method",
    "fama-roll": "Fama and Roll's quantile method",
    "chi-square": "minimum chi-square",
    "paulson": "Paulson's characteristic function method",
}
_VALUES = {
    "none": "values",
    "diff": "changes",
    "log-ratio": "log ratios",
    "returns": "log returns",
    "percent-returns": "log returns",
    "gross-returns": "log returns",
}
_INTERVALS = {
    "information matrix": "Intervals: from the information matrix, as are the standard errors.",
    "profile likelihood": "Intervals: profile likelihood, because alpha or beta may be near a "
    "limit. They are lopsided, and a better guide than the standard errors.",
}


def summary(result: SeriesFit, *, intervals: bool) -> list[Block]:
    """The answer first, then the evidence. ``intervals`` are those of the simulated tails."""
    return [
        Text(description(result)),
        *answer(result),
        *ranking(result, intervals=intervals),
        *estimates(result),
        *tests(result),
    ]


def description(result: SeriesFit) -> str:
    """How many values of what, and their dates."""
    series, span = series_of(result), ""
    if series.dates is not None:
        first, last = series.dates[[0, -1]].astype("datetime64[D]")
        span = f", {first} to {last}"
    return f"{result.fit.n:,} {_VALUES[series.transform]} of {series.name}{span}"


def values_name(result: SeriesFit) -> str:
    """Such as "Log returns of price"."""
    return f"{_VALUES[series_of(result).transform].capitalize()} of {series_of(result).name}"


def answer(result: SeriesFit) -> list[Block]:
    """The few figures that matter, and the verdict."""
    if comparison := result.comparison:
        figures = [*_best_model(comparison), _alpha(result)]
        return [Text("\n".join(figures), "finding"), Text(comparison.verdict)]
    figures = [_alpha(result), *_bad_year(result)]
    return [Text("\n".join(figures), "finding"), *map(Text, result.verdict)]


def ranking(result: SeriesFit, *, intervals: bool) -> list[Block]:
    """The comparison of models, if there is one."""
    if (comparison := result.comparison) is None:
        return []
    *cautions, on_tails = comparison.notes
    tables = comparison_tables(comparison, intervals=intervals)
    return [*tables, Text(on_tails), *map(Notice, cautions)]


def estimates(result: SeriesFit) -> list[Block]:
    """The stable law, and what it says of a year."""
    return [_parameters(result), *_annual(result)]


def tests(result: SeriesFit) -> list[Block]:
    """The tests, and the rival laws. A comparison has those, and its verdict leads instead."""
    if (diagnosis := result.diagnosis) is None:
        return []
    if result.comparison:
        return [tests_table(diagnosis), Text(" ".join(conclusions(diagnosis, result.fit.data)))]
    return [tests_table(diagnosis), likelihoods_table(diagnosis.likelihoods)]


def _figure(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:#.4g}".removesuffix(".")


def _changes(logs: Array) -> list[str]:
    return [as_change(change) for change in bounded_exp(logs) - 1]


def _alpha(result: SeriesFit) -> str:
    fit = result.fit
    low, high = fit.conf_int()["alpha"]
    # Once volatility may change, the shocks have an alpha of their own.
    subject = "With fixed volatility, the stable law" if result.comparison else "The stable law"
    doubt = "fixed" if "alpha" in fit.fixed else f"95% interval {low:.2f} to {high:.2f}"
    return (
        f"{subject} has alpha {fit.law.alpha:.2f} ({doubt}). "
        "A normal law has 2; lower means heavier tails."
    )


def _best_model(comparison: "Comparison") -> list[str]:
    best, *others = comparison.models
    lines = [f"Best by AIC: {describe(best)}."]
    if best.tails and others:
        years, probability = min(best.tails)
        worst, *rest = (row.tails[years, probability].value for row in comparison.models)
        lines.append(
            f"Under it, one year in {1 / probability:g} returns {as_change(worst, 0)} or less. "
            f"The other models say {as_change(min(rest), 0)} to {as_change(max(rest), 0)}."
        )
    return lines


def _bad_year(result: SeriesFit) -> list[str]:
    """The year in 200 at each end, since a rise can be the danger as well as a fall."""
    if not (quantiles := annual_quantiles(result)):
        return []
    ends = np.array([quantiles["stable"], quantiles["normal"]])[:, [0, -1]].ravel()
    low, high, normal_low, normal_high = _changes(ends) if result.in_logs else map(_figure, ends)
    subject = "change" if result.in_logs else "total"
    units = "" if result.in_logs else ", in the column's own units"
    return [
        f"One year in {1 / ANNUAL_PROBABILITIES[0]:g}, the {subject} is below {low}, and one year "
        f"above {high}{units}. A normal law says {normal_low} and {normal_high}."
    ]


def _parameters(result: SeriesFit) -> Table:
    fit, annual = result.fit, result.annual_law
    errors, intervals = fit.stderr, fit.conf_int()
    headers = ["", "Estimate", "Std. error", "95% interval"]
    rows = []
    for name in PARAMETERS:
        low, high = intervals[name]
        interval = f"{_figure(low)} to {_figure(high)}" if high - low < math.inf else "unbounded"
        spread = ["fixed", ""] if name in fit.fixed else [_figure(errors[name]), interval]
        rows.append([name, _figure(getattr(fit.law, name)), *spread])
    if annual is not None and result.periods_per_year != 1:
        headers.append("For a year")
        for row, name in zip(rows, PARAMETERS, strict=True):
            row.append(_figure(getattr(annual, name)))
    form = fit.law.parameterization
    # Above alpha = 1 these two forms give beta the opposite sign.
    lower_sign = "positive" if form in ("GK", "CMS") and fit.law.alpha > 1 else "negative"
    notes = [
        "loc and scale are in logs."
        if result.in_logs
        else "loc and scale are in the column's own units.",
        f"A {lower_sign} beta is a longer lower tail.",
        _INTERVALS.get(fit.interval_method, f"Intervals: {fit.interval_method}."),
        *["The search did not converge."] * (not fit.converged),
    ]
    return Table(f"Stable law ({form}) by {_METHODS[fit.method]}", headers, rows, " ".join(notes))


def _annual(result: SeriesFit) -> list[Block]:
    series, periods, quantiles = (
        series_of(result),
        result.periods_per_year,
        annual_quantiles(result),
    )
    if periods is None:
        uneven = "The dates are not evenly spaced days or longer, so no law for a year is given."
        return [] if series.dates is None else [Text(uneven)]
    compared = result.comparison is not None and bool(result.comparison.models[0].tails)
    # The comparison has simulated this very law, and one figure should stand once.
    if not quantiles or (compared and result.fit.method == "ml" and not result.fit.fixed):
        return []
    notes = [f"A year is the sum of {periods} independent {_VALUES[series.transform]}."]
    notes *= periods > 1
    may_be_logs = series.transform == "none" and could_be_log_returns(series.values, periods)
    if result.in_logs:
        title = "Quantiles of the change over a year"
        notes.append("These figures are rises and falls, not logs.")
    else:
        title = "Quantiles of a year's total, in the column's own units"
        notes.append("They are in logs only if the column is.")
        if may_be_logs:
            notes.append("Each percentage is the change, if the values are log returns.")
    if compared:
        notes.append("The ranked stable law is a free fit by likelihood, so its tails differ.")

    def cells(sums: Array) -> list[Cell]:
        if result.in_logs:
            return list(map(Cell, _changes(sums)))
        changes = _changes(sums) if may_be_logs else [""] * sums.size
        return list(map(Cell, map(_figure, sums), changes))

    headers = ["", *(f"{100 * probability:g}%" for probability in ANNUAL_PROBABILITIES)]
    rows: list[list[str | Cell]] = [
        [name.capitalize(), *cells(sums)] for name, sums in quantiles.items()
    ]
    return [Table(title, headers, rows, " ".join(notes))]
