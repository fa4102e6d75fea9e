"""A history of yields or of equity returns, as a single scenario."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from stochalm import datasets
from stochalm._curves import convert, rate_maturities, rate_name
from stochalm._scenarios import Scenarios
from stochalm._scenarios.yields import yield_series
from stochalm._support import Array
from stochalm._tables import InputTable, ReadOptions
from stochalm._tables.history_account import settle_history
from stochalm.checks._grid import PERIODS

INDEX = "total_return_index"

# As in rate_10y, yield_90d_pct, "3 Mo" and "30-year", or the Federal Reserve's DGS10 and DGS3MO.
_MATURITY = re.compile(r"(\d+(?:\.\d+)?)[ _-]?(d(?:ay)?|m(?:o|onth)?|y(?:r|ear)?)s?(?![a-z])")
_FRED_MATURITY = re.compile(r"d?gs(\d+)(m?)o?$")
_DAYS_IN = {"d": 1, "m": 30, "y": 360}
_THIRTY_YEAR_SETS = ("treasury-30y", "treasury-30y-month-end")
_EFFECTIVE_SETS = ("treasury-curves",)
_HIGHEST_FRACTION = 0.5


def usual_histories(scenarios: Scenarios) -> list[str]:
    """The bundled data sets that are most like these scenarios."""
    suits = {"treasury-curves": yield_series(scenarios), "uk-hybrid": INDEX in scenarios}
    return [name for name in suits if suits[name]]


def load_history(source: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Scenarios:
    """A bundled data set or a dated table, as one scenario.

    Yields are bond-equivalent, in columns that name a maturity, such as ``rate_10y`` or ``3 Mo``.
    Equity is a ``total_return_index``, or a ``price`` and a ``dividend`` at its yearly rate.
    Daily and weekly values are taken at each month's end. The longest stretch without a gap is
    used, and a maturity whose gaps would cut it by more than half is left out with a warning.

    Parameters
    ----------
    source
        The name of a bundled data set, or the path of a table.
    **options
        How to read the file, as for `stochalm.read_table`.

    Returns
    -------
    Scenarios
        One scenario, whose time starts at the first date used.
    """
    bundled = datasets.catalogue().get(str(source))
    if bundled is None and not Path(source).exists():
        names = ", ".join(datasets.catalogue())
        raise ValueError(f"the history {source} is neither a file nor one of {names}")
    table = InputTable.read(bundled.path if bundled else source, **options).in_date_order()
    frequency = table.periods_per_year()
    if table.dates is None or frequency is None or not (frequency in PERIODS or frequency > 12):
        raise ValueError(f"the history {source} needs dates, at even steps of a year or less")
    per_year = min(round(frequency), 12)

    read: dict[str, str] = {}
    if source in _THIRTY_YEAR_SETS:
        read["yield_pct"] = rate_name(30)
        columns = {rate_name(30): _yields(table, "yield_pct")}
    else:
        columns = _equity(table, read) or _curve(table, read)
    if not columns:
        raise ValueError(
            f"the history {source} has no column that names a maturity, such as rate_10y, and "
            f"neither {INDEX} nor price and dividend; it has {', '.join(table.names[:20])}"
        )
    table.notes.extend(settle_history(table, read))
    periods = table.dates.astype("datetime64[M]").astype(np.intp) * per_year // 12
    series = _unbroken(table, {n: _period_ends(v, periods) for n, v in columns.items()}, per_year)
    if source in _EFFECTIVE_SETS:
        series = {name: convert(v, "effective", "bond-equivalent") for name, v in series.items()}
    if "price" in series:
        price, dividend = series["price"], series["dividend"]
        growth = (price[1:] + dividend[1:] / per_year) / price[:-1]
        series = {INDEX: np.cumprod(np.append(1.0, growth))}
    if not bundled:
        table.warn()
    time = np.arange(len(next(iter(series.values())))) / per_year
    return Scenarios(time, {name: values[None] for name, values in series.items()})


def _equity(table: InputTable, read: dict[str, str]) -> dict[str, Array]:
    names = {INDEX: table.find(INDEX)}
    if not names[INDEX]:
        names = {"price": table.find("price", "p"), "dividend": table.find("dividend", "d")}
    found = {}
    for series, name in names.items():
        if name is None:
            return {}
        values = found[series] = _observed(table, name)
        if (wrong := values < 0 if series == "dividend" else values <= 0).any():
            raise table.error(int(wrong.argmax()), name, "must be positive")
    read |= {name: series for series, name in names.items() if name}
    return found


def _curve(table: InputTable, read: dict[str, str]) -> dict[str, Array]:
    found: dict[str, str] = {}
    for name in table.numeric_names():
        if match := _MATURITY.search(name.lower()) or _FRED_MATURITY.match(name.lower()):
            series = rate_name(float(match[1]) * _DAYS_IN[match[2][:1] or "y"] / _DAYS_IN["y"])
            if found.setdefault(series, name) != name:
                raise ValueError(f"the history has both {found[series]} and {name} for {series}")
    yields = {series: _yields(table, name) for series, name in found.items()}
    read |= {name: series for series, name in found.items()}
    unmarked = [s for s, x in found.items() if not (table.in_percent(x) or table.is_converted(x))]
    highest = max((np.nanmax(np.abs(yields[series])) for series in unmarked), default=0)
    if highest > _HIGHEST_FRACTION:
        table.notes.append(f"Read the yields as percentages, since they reach {highest:g}.")
        yields |= {series: yields[series] / 100 for series in unmarked}
    return yields


def _yields(table: InputTable, name: str) -> Array:
    return _observed(table, name) / (100 if table.in_percent(name) else 1)


def _observed(table: InputTable, name: str) -> Array:
    values, slips = table.observations(name)
    for slip in slips:
        table.note(slip)
    return values


def _period_ends(values: Array, periods: NDArray[np.intp]) -> Array:
    """The last value in each period from the first to the last, or NaN where it has none."""
    ends = np.full(periods[-1] - periods[0] + 1, np.nan)
    known = np.flatnonzero(~np.isnan(values))[::-1]
    places, last = np.unique(periods[known] - periods[0], return_index=True)
    ends[places] = values[known[last]]
    return ends


def _unbroken(table: InputTable, series: dict[str, Array], per_year: int) -> dict[str, Array]:
    """The longest stretch without a gap, of the yields that do not shorten it by over half."""
    stretches = {name: _longest_stretch([values]) for name, values in series.items()}
    longest = max(map(len, stretches.values()))
    kept, left_out = dict(series), []
    # A maturity that was added late, or suspended for years, would cost the others their history.
    for name in sorted(rate_maturities(series), key=lambda name: len(stretches[name]))[:-1]:
        common = len(_longest_stretch(kept.values()))
        if len(stretches[name]) < longest and (common <= per_year or 2 * common < longest):
            del kept[name]
            left_out.append(f"{name} ({len(stretches[name])} in a row)")
    stretch, count = _longest_stretch(kept.values()), len(next(iter(series.values())))
    if len(stretch) <= per_year:
        raise ValueError(
            f"the history {table.grid.source} does not last a year with every column present"
        )
    used = f"{len(stretch)} of {count} {PERIODS[per_year]} values"
    if left_out:
        table.notes.append(f"Left out for too few values: {', '.join(left_out)}.")
    if left_out or len(stretch) < count:
        table.notes.append(f"Used the longest stretch without a gap: {used}.")
    return {name: values[stretch.start : stretch.stop] for name, values in kept.items()}


def _longest_stretch(columns: Iterable[Array]) -> range:
    complete = ~np.isnan(list(columns)).any(axis=0)
    edges = np.flatnonzero(np.diff(complete, prepend=False, append=False)).reshape(-1, 2)
    return max((range(*ends) for ends in edges.tolist()), key=len, default=range(0))
