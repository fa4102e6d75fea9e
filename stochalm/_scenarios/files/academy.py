"""Files with one scenario a row, as the American Academy of Actuaries' generator writes them.

Its files have no header. Each row is a scenario of one series, month by month from time 0. An
equity or bond fund is given as cumulative wealth from 1, or as 1 and then each month's growth
factor. Other programs' files may have another step, and a header that numbers the steps.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from stochalm._scenarios.files.growth import GROWTH_UNITS, compounded, impossible_step
from stochalm._scenarios.files.long_table import check_distinct, whole_or_text
from stochalm._scenarios.files.names import (
    SCENARIO_NAMES,
    TIME_NAMES,
    WEALTH,
    standard_name,
    steps_named_in,
)
from stochalm._scenarios.files.pieces import scenario_labels
from stochalm._scenarios.files.tables import FilePass
from stochalm._scenarios.files.units import check_codes, look_like_factors, step_and_level
from stochalm._scenarios.scenarios import Scenarios
from stochalm._support import Array
from stochalm._tables import InputTable, ReadOptions, name_key, quoted
from stochalm._tables.account import UNUSED, Account, FieldAccount
from stochalm._tables.grid import Grid
from stochalm._tables.messages import UnmappedError
from stochalm._tables.rules import UNITS, Rule, parse_rule

MONTHS = 12
# R calls its columns V1 or X1.
_STEP = re.compile(
    r"(?i)((?:[tymqvx]|time|step|period|year|yr|quarter|qtr|month|mth|week|day)?[ _=.]*)"
    r"(\d{1,9}(?:\.\d+)?)"
)
_UNIT_OF_CONTENT: dict[str | None, str] = {"wealth": "levels", "factors": "factors"}


def series_name(content: str) -> str:
    """The series that a file of this content holds."""
    name = WEALTH if content in ("wealth", "factors") else standard_name(content)
    if name is None:
        raise ValueError(
            "academy must be 'wealth', 'factors' or the name of a series such as 'rate_1y', "
            f"not {content!r}"
        )
    return name


def has_scenario_rows(grid: Grid) -> bool:
    """Whether the table has no header, or one that numbers the steps."""
    return not grid.has_header or bool(_step_headers(list(grid.columns)))


def _step_headers(names: list[str]) -> dict[str, float]:
    """The last columns, if they count evenly as '0, 1, 2' or 'Year 1, Year 2, Year 3' do."""
    if not {*map(name_key, names)}.isdisjoint(map(name_key, TIME_NAMES)):
        return {}
    matches = [_STEP.fullmatch(name) for name in names]
    stem = matches[-1] and matches[-1][1]
    steps = {x[0]: float(x[2]) for x in matches if x and x[1] == stem}
    if len(steps) < 3 or list(steps) != names[-len(steps) :]:
        return {}
    gaps = np.diff(list(steps.values()))
    return steps if gaps[0] > 0 and np.allclose(gaps, gaps[0], rtol=0.05) else {}


@dataclass(frozen=True)
class _Rows:
    """How to read the rows, which the start of the file and the settings decide."""

    label: str | None
    is_counted: bool
    """Whether the label was known by its counting up, in a file with no header."""
    steps: list[str]
    used: set[str]
    """Those columns, and the ones in ``ignore``."""
    steps_per_year: int | None
    name: str | None
    unit: str | None
    starts_late: bool
    """Whether the header numbers the first column of values as other than 0."""

    @classmethod
    def find(cls, file: FilePass, table: InputTable, academy: str | None) -> Self:
        rules = {
            name: parse_rule(name, x) for name, x in (file.options.get("columns") or {}).items()
        }
        scenario, time = rules.pop("scenario", None), rules.pop("time", Rule(("time",)))
        plain = (x == Rule((name,), x.unit) for name, x in [*rules.items(), ("time", time)])
        if len(rules) > 1 or not all(plain):
            raise ValueError(
                f"{file.path} has one scenario a row, so columns takes the column of scenario, "
                'and only a unit for time and for one series, as in rate_1y = { unit = "percent" }'
            )
        name, unit = academy and series_name(academy), _UNIT_OF_CONTENT.get(academy)
        for given, rule in rules.items():
            if name not in (None, standard_name(given) or given):
                raise ValueError(f"{file.path}: academy gives {name}, but columns gives {given}")
            name, unit = standard_name(given) or given, rule.unit or unit
        numbers = _step_headers(table.names) if table.grid.has_header else {}
        label: str | None
        if scenario:
            label = table.choose(scenario.headers[0] if scenario.headers else "scenario")
        else:
            label = _label_column(table, numbers)
        ignore = file.options.get("ignore") or []
        others = {label or "", *map(table.choose, [] if ignore == "rest" else map(str, ignore))}
        steps = [each for each in numbers or table.names if each not in others]
        if len(steps) < 2:
            raise ValueError(f"{file.path} has no header and one value a row: it is not scenarios")
        file.dimension("time", time.unit)
        count = UNITS[time.unit][1].denominator if time.unit else file.steps_per_year
        if numbers and not count:
            named = (steps_named_in(re.sub(r"\d", " ", steps[0])) or 0) / (
                numbers[steps[1]] - numbers[steps[0]]
            )
            if not (count := int(named) if named.is_integer() else 0):
                raise _no_step(file.path, "the header")
        is_counted = bool(label and not (numbers or scenario) and table.holds_numbers(label))
        starts_late = bool(numbers and numbers[steps[0]])
        return cls(label, is_counted, steps, {*steps, *others}, count, name, unit, starts_late)


def _label_column(table: InputTable, steps: Collection[str]) -> str | None:
    """Before a header's steps, or else a first column of names or one that counts up by one."""
    first = table.names[0]
    if steps:
        before = [name for name in table.names if name not in steps]
        named = [x for x in before if name_key(x) in map(name_key, SCENARIO_NAMES)]
        distinct = [x for x in before if len(set(table.grid.columns[x])) == len(table)]
        return next(iter(named + distinct), None)
    if not table.holds_numbers(first):
        return first
    values = table.numbers(first, complete=True)
    counts = len(values) > 1 and (values[1:] - 1 == values[:-1]).all() and abs(values[0]) < 1e15
    return first if counts else None


def _no_step(path: Path, place: str) -> UnmappedError:
    return UnmappedError(
        f"{path} has one scenario a row, and {place} counts the steps but does not give their "
        "length; set steps_per_year (--steps-per-year) to 12 for months or to 1 for years"
    )


def academy_blocks(
    file: FilePass, grids: Iterator[Grid], academy: str | None
) -> Iterator[Scenarios]:
    """The scenarios in a file's pieces. Unless a setting says what they are, the values must."""
    first = next(grids)
    top = [cells[0].removesuffix(".0") for cells in first.columns.values()]
    # The header that pandas writes, 0, 1, 2..., looks like data.
    if not first.has_header and len(top) > 2 and top == [str(step) for step in range(len(top))]:
        if not (file.steps_per_year or "time" in (file.options.get("columns") or {})):
            raise _no_step(file.path, f"row {first.rows[0]}")
        first = first.take(list(range(1, len(first.rows))))
    rows = _Rows.find(file, InputTable(first, file.options, file.notes), academy)
    name, unit, has_start = rows.name, rows.unit, None
    labels: list[NDArray[np.generic]] = []
    # The label may be asked for by its field's name, as well as by its column's.
    where = {
        rows.label if key == "scenario" and rows.label else key: value
        for key, value in (file.options.get("where") or {}).items()
    }
    options: ReadOptions = {**file.options, "columns": None, "ignore": None, "where": where}
    for table in file.tables(chain([first], grids), options):
        if table.names != list(first.columns):
            raise ValueError(
                f"{file.path}, row {table.grid.rows[0]} is ragged: {len(table.names)} values where "
                f"the rows before have {len(first.columns)}"
            )
        values = np.array([table.numbers(step, complete=True) for step in rows.steps], float).T
        if has_start is None:
            if name in (None, WEALTH) and not unit and academy is None:
                name, unit = WEALTH, _UNIT_OF_CONTENT[_content(file.path, values)]
            name = name or WEALTH
            has_start = _has_start(file.path, values, rows, name, unit)
            file.notes.append(_described(rows, name, unit))
            file.doubt_unused(replace(table, options=file.options), rows.used)
        assert name is not None
        for place in np.flatnonzero((values < 0).any(axis=0)).tolist():
            check_codes(file.path, table.grid.rows, rows.steps[place], values[:, place])
        if unit and UNITS[unit][1] != 1 and not table.has_percent_signs(rows.steps[-1]):
            values = values * UNITS[unit][1].numerator / UNITS[unit][1].denominator
        series, is_growth = values, unit in GROWTH_UNITS
        if name == WEALTH or is_growth:
            checked = values[:, int(has_start and is_growth) :]
            if fault := impossible_step(checked, str(unit) if is_growth else "factors", name):
                raise table.error(fault[0], rows.steps[fault[1] - checked.shape[1]], fault[2])
            series = compounded(checked, str(unit)) if is_growth else values
        time = np.arange(series.shape[1]) / (rows.steps_per_year or MONTHS)
        block = Scenarios(time, {name: series}, ids=_ids(table, rows))
        if block.ids is not None and not rows.is_counted:
            labels.append(block.ids)
        file.add(_account(file, table, rows, block, values, unit))
        yield block
    if labels:
        check_distinct(file.path, labels)


def _ids(table: InputTable, rows: _Rows) -> NDArray[np.generic] | None:
    if rows.label is None:
        return None
    if rows.is_counted:
        return table.numbers(rows.label, complete=True).astype(int)
    return whole_or_text(scenario_labels(table, rows.label))


def _has_start(path: Path, values: Array, rows: _Rows, name: str, unit: str | None) -> bool:
    """Whether the first column is time 0, which only growth may leave out."""
    if unit in GROWTH_UNITS:
        return bool((values[:, 0] == int(unit == "factors")).all())
    if (values[:, 0] != values[0, 0]).any():
        if unit == "levels" and name == WEALTH:
            raise ValueError(f"{path}: cumulative wealth must start every row at one value")
        if rows.starts_late:
            raise ValueError(
                f"{path} starts at {quoted(rows.steps[0])}, where the scenarios differ; each needs "
                "its value at time 0"
            )
    return True


def _described(rows: _Rows, name: str, unit: str | None) -> str:
    count = rows.steps_per_year or MONTHS
    step = {1: "year by year", 12: "month by month"}.get(count, f"{count} steps a year")
    words = {"levels": "cumulative wealth", "factors": "growth factors"}.get(unit or "", unit)
    return f"Read one scenario a row, {step}, as {words if unit and name == WEALTH else name}."


def _account(
    file: FilePass,
    table: InputTable,
    rows: _Rows,
    block: Scenarios,
    values: Array,
    unit: str | None,
) -> Account:
    """The time and the series lie across many columns, so their rules give only a unit."""

    def field(numbers: Array, unit: str | None, assumed: bool) -> FieldAccount:
        with np.errstate(over="ignore", invalid="ignore"):
            figures = float(numbers.sum()), float(numbers.min()), float(numbers.max())
        rule = {"unit": unit} if unit else {}
        return FieldAccount(rule, assumed, False, numbers[0, :3].tolist(), *figures)

    [name], fields = block.names, {}
    if rows.label and block.ids is not None:
        fields["scenario"] = FieldAccount(
            {"column": rows.label}, False, False, block.ids[:3].tolist()
        )
    step = {1: "years", 4: "quarters", 12: "months"}.get(rows.steps_per_year or MONTHS)
    fields["time"] = field(np.tile(block.time, (len(block), 1)), step, not rows.steps_per_year)
    usual = {"rate": "fraction", "index": "levels"}.get(file.dimension(name, unit) or "")
    fields[name] = field(values, unit or usual, bool(usual and not rows.unit))
    gives = {rows.label or "": "scenario", **dict.fromkeys(rows.steps, name)}
    columns = {header: gives.get(header, UNUSED) for header in table.names}
    return Account(table.grid.source, len(table), {}, columns, fields, file.notes)


def _content(path: Path, values: Array) -> str:
    """Wealth or factors, where the values leave no doubt.

    Wealth moves in small steps to far from its start. A cash fund's factors are smooth too, but
    no month's is typically 5% from 1.
    """
    start = values[0, 0] if (values[:, 0] == values[0, 0]).all() else None
    if start in (100, 1000):
        return "wealth"
    if values.shape[1] > 6 and start in (1, None) and np.median(values) > 0:
        if look_like_factors(values):
            return "factors"
        step, level = step_and_level(values)
        if start == 1 and step < 0.6 * level and np.median(np.abs(values[:, -1] - 1)) > 0.05:
            return "wealth"
    raise UnmappedError(
        f"{path} has one scenario a row, and its values do not show what they "
        "are; set academy (--academy) to wealth (cumulative, from 1), factors (each step's "
        "growth) or the name of a series such as rate_1y"
    )


def academy_values(block: Scenarios, content: str) -> Array:
    """The rows to write. Between coarser steps, wealth grows evenly and a rate moves evenly."""
    name = series_name(content)
    if name not in block:
        raise ValueError(f"the scenarios have no series {name}, only {', '.join(block.names)}")
    values = block[name]
    if not np.isfinite(values).all() or (name == WEALTH and values.min() <= 0):
        raise ValueError(f"{name} must be finite, and wealth positive, in the Academy's layout")
    if name == WEALTH:
        values = values / values[:, :1]
    if not is_monthly(block):
        months = np.arange(int(block.time[-1] * MONTHS + 0.01) + 1) / MONTHS
        place = np.interp(months, block.time, np.arange(len(block.time)))
        before, part = np.divmod(np.round(place, 9), 1)
        low = values[:, before.astype(int)]
        high = values[:, np.ceil(before + part).astype(int)]
        values = low ** (1 - part) * high**part if name == WEALTH else low + part * (high - low)
    if content == "factors":
        return np.insert(values[:, 1:] / values[:, :-1], 0, 1.0, axis=1)
    return values


def is_monthly(block: Scenarios) -> bool:
    """Whether every step is a month."""
    return bool(np.allclose(block.time, np.arange(len(block.time)) / MONTHS, rtol=0, atol=1e-3))
