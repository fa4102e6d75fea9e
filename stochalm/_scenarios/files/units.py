"""Signs that a well-formed scenario file holds other units, codes or slips."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stochalm._curves import rate_maturities
from stochalm._scenarios.files.growth import GROWTH_UNITS
from stochalm._scenarios.files.names import WEALTH, is_rate, rate_named_in, standard_name
from stochalm._scenarios.scenarios import Scenarios
from stochalm._support import Array
from stochalm._tables import is_negative_code, name_words, quoted
from stochalm._tables.account import Account
from stochalm._tables.rules import UNITS, as_toml, toml_key

_LONGEST_USUAL_HORIZON = 100
_HIGHEST_USUAL_RATE = 0.25
# Equities move by 4% to 7% in a month and by 14% or more in a year. A fund that moves less than
# that in a year still grows by more than any does in a month.
_MONTHS_SPREAD, _YEARS_SPREAD = 0.08, 0.1
_MONTHS_GROWTH, _YEARS_GROWTH = 0.012, 0.025
# A short rate moves by 0.2% to 0.5% in a month and by 0.7% or more in a year. Longer rates move
# less: one for 20 years by about 0.6 of that.
_MONTHS_RATE_SPREAD, _YEARS_RATE_SPREAD = 0.0055, 0.007
_FEWEST_MOVES = 10
_WILDEST_YEAR = 0.6
_WEIGHT = re.compile(r"(scenario.?)?(weight|prob(ability)?)")
_INCOME = {"income", "dividend", "dividends", "div", "coupon"}


def setting(account: Account, name: str, unit: str) -> str:
    """The entry of ``columns`` that gives a field this unit."""
    return f"columns.{toml_key(name)} = {as_toml({**account.fields[name].rule, 'unit': unit})}"


def _is_open(account: Account, name: str) -> bool:
    """Whether neither the file nor the user has given the field's unit."""
    return account.fields[name].assumed or not account.fields[name].rule.get("unit")


def rates_in_percent(block: Scenarios, account: Account) -> dict[str, str]:
    """The refusal of each interest rate that starts at 100% or more."""
    with np.errstate(over="ignore"):
        starts = {name: np.median(block[name][:, 0]) for name in filter(is_rate, block.names)}
    return {
        name: f"{name} starts at {start:g}, which looks like a percentage; rates are fractions, "
        f"such as 0.05, unless you set {setting(account, name, 'percent')}"
        for name, start in starts.items()
        if start >= 1 and name != "dividend_yield" and _is_open(account, name)
    }


def unit_doubts(block: Scenarios, account: Account) -> Iterator[str]:
    """Each way in which the first scenarios suit another unit than the one that was assumed."""
    refused = rates_in_percent(block, account)
    unsettled = [x for x in block.names if _is_open(account, x) and x not in refused]
    for name in filter(is_rate, unsettled):
        level = max(np.median(block[name][:, 0]), np.median(block[name]))
        if level > _HIGHEST_USUAL_RATE:
            yield (
                f"{name} is about {level:.3g}, which is read as {level:.0%}. If the file holds "
                f'percentages, set {setting(account, name, "percent")}; the unit "fraction" '
                "confirms it."
            )
    for name in _indices(block):
        # Few or short paths can look like factors by chance.
        if name in unsettled and min(block[name].shape) > 9 and look_like_factors(block[name]):
            yield (
                f"{name} is read as cumulative wealth, but it jumps about 1 as each step's growth "
                f'factor would. If so, set {setting(account, name, "factors")}; the unit "levels" '
                "confirms it."
            )
        elif name in unsettled:
            yield from _change_of_base(block, account, name)
    yield from _unlikely_growth(block, account)
    if weights := [
        x for x in block.names if _WEIGHT.fullmatch(x.casefold()) and _is_open(account, x)
    ]:
        yield (
            f"The scenarios are taken to be equally likely, whatever {quoted(weights[0])} holds; "
            "list it in ignore if that is right."
        )
    returns = {x: unit for x in unsettled if (unit := _unit_of_returns(x, block[x]))}
    mapping: dict[str, object] = {}
    if account.fields["time"].assumed:
        if "column" not in account.fields["time"].rule:
            yield from _too_large_for_months(block, refused)
        elif (cause := _sign_of_months(block, returns, refused)) is not None:
            mapping["time"] = {**account.fields["time"].rule, "unit": "months"}
            yield (
                f"time runs to {block.time[-1]:g}, which is read as years{cause}. If it counts "
                f'months, set {setting(account, "time", "months")}; the unit "years" confirms it.'
            )
    if returns and WEALTH not in block:
        name, unit = next(iter(returns.items()))
        yield (
            f"There is no {WEALTH}, and {quoted(name)} is read as it stands, but it looks like "
            f"each step's return. To compound it, set columns = "
            f"{as_toml(mapping | _proposal(block, account, name, unit))}. If it is not needed, "
            'list it in ignore; the unit "fraction" keeps it as it is.'
        )


def _unlikely_growth(block: Scenarios, account: Account) -> Iterator[str]:
    """An index compounded from a stated unit that no market's returns would give."""
    for name in block.names:
        if (unit := str(account.fields[name].rule.get("unit"))) in GROWTH_UNITS:
            years = np.diff(block.time)
            moves = np.nan_to_num(np.diff(np.log(block[name])))
            spread = _spread_and_growth(moves / np.sqrt(years))[0]
            growth = _spread_and_growth(moves / years)[1]
            is_wild = max(spread, growth) > _WILDEST_YEAR and moves.size >= _FEWEST_MOVES
            is_flat = unit == "percent-returns" and max(spread, growth) < 0.01 * _WILDEST_YEAR
            if (is_wild or (is_flat and moves.min() < 0)) and name not in account.expected:
                yield (
                    f'Read in the unit "{unit}", {name} moves by about {max(spread, growth):.2%} a '
                    f"year. See that the unit of columns.{toml_key(name)} is right; the sum of "
                    "that field in expect confirms it."
                )


def _proposal(block: Scenarios, account: Account, name: str, unit: str) -> dict[str, object]:
    """An index from these returns and any income on them, and the rates that have a maturity."""
    own = {x: account.fields[x].rule.get("column", x) for x in block.names if not standard_name(x)}
    fund = set(name_words(name)) - {"price", "capital", "return", "returns"}
    income = [
        own[other]
        for other in own
        if other != name
        and _INCOME & (words := set(name_words(other)))
        and words - _INCOME - {"return", "returns"} == fund
    ]
    column = [own[name], income[0]] if income else own[name]
    mapping: dict[str, object] = {WEALTH: {"column": column, "unit": unit}}
    for other in own:
        if (rate := rate_named_in(other)) and rate not in block and other != name:
            in_percent = np.median(block[other]) > _HIGHEST_USUAL_RATE
            percent = {"column": own[other], "unit": "percent"}
            mapping.setdefault(rate, percent if in_percent else own[other])
    return mapping


def _unit_of_returns(name: str, values: Array) -> str | None:
    """Returns are of both signs, and one differs from the last by as much as from 0."""
    steps = values[:, 1:]
    if standard_name(name) or steps.size < _FEWEST_MOVES or steps.shape[1] < 2:
        return None
    size, jump = np.median(np.abs(steps)), np.median(np.abs(np.diff(steps)))
    if not (0.1 < (steps < 0).mean() < 0.7 and jump > 0.8 * size and 0.003 < size < 30):
        return None
    return "returns" if size < 0.3 else "percent-returns"


def _spread_and_growth(moves: Array) -> tuple[float, float, float]:
    """The standard deviation as the middle of the moves shows it, their median and its error."""
    low, middle, high = np.quantile(moves, [0.1, 0.5, 0.9]).tolist()
    spread = (high - low) / 2.563
    return spread, abs(middle), 1.25 * spread / moves.size**0.5


def _sign_of_months(
    block: Scenarios, returns: Mapping[str, str], refused: Mapping[str, str]
) -> str | None:
    """Why a time in whole numbers may count months, in words that follow 'read as years'."""
    end, in_dozens = block.time[-1], block.time[-1] % 12 == 0
    if (block.time % 1).any() or end < 12:
        return None
    if end > _LONGEST_USUAL_HORIZON and in_dozens:
        return ""
    steps = np.sqrt(np.diff(block.time))
    moves = {x: block[x][:, 1:] * float(UNITS[unit][1]) for x, unit in returns.items()}
    moves |= {x: np.diff(np.log(block[x])) for x in _indices(block)}
    sizes = {name: _spread_and_growth(each / steps) for name, each in moves.items()}
    # A series that is not random shows nothing, and other series show less than the main index.
    sizes = {name: size for name, size in sizes.items() if size[0] > 0.001}
    if WEALTH in sizes:
        sizes = {WEALTH: sizes[WEALTH]}
    elif not in_dozens:
        return None
    small = {
        name: spread
        for name, (spread, growth, error) in sizes.items()
        if spread < _MONTHS_SPREAD and growth < (_MONTHS_GROWTH + 2 * error) * steps[0]
    }
    if not sizes:
        small = _rates_in_months(block, [x for x in block.names if x not in refused])
    if 3 * len(small) <= 2 * len(sizes):
        return None
    name = max(small, key=small.__getitem__)
    return f", but {name} moves by only about {100 * small[name]:.2g}% in each"


def _rates_in_months(block: Scenarios, names: list[str]) -> dict[str, float]:
    """The typical moves of the random rates, if all rates move too little for years."""
    maturities = rate_maturities(names) | {x: 0.0 for x in names if x == "short_rate"}
    found = {}
    for name, years in maturities.items():
        moves = np.diff(block[name]) / np.sqrt(np.diff(block.time))
        spread, most = _spread_and_growth(moves)[0], _MONTHS_RATE_SPREAD / (1 + years) ** 0.17
        if not spread * (1 + 4 / moves.size**0.5) < most:
            return {}
        # Prescribed scenarios repeat a few moves.
        if np.unique(moves.round(9)).size > min(20, moves.size / 2):
            found[name] = spread
    return found


def _too_large_for_months(block: Scenarios, refused: Mapping[str, str]) -> Iterator[str]:
    [name] = block.names
    if name in refused or (block.time.size - 1) * len(block) < _FEWEST_MOVES:
        return
    if name in _indices(block):
        spread, growth, error = _spread_and_growth(np.diff(np.log(block[name])))
        is_large = spread > _YEARS_SPREAD or (spread > 0.001 and growth > _YEARS_GROWTH + 2 * error)
    else:
        spread, growth, _ = _spread_and_growth(np.diff(block[name]))
        is_large = is_rate(name) and spread > max(_YEARS_RATE_SPREAD, 0.1 * np.median(block[name]))
    if is_large:
        yield (
            f"Each step is read as a month, but {name} moves by about "
            f"{100 * max(spread, growth):.2g}% in each. If they are years, set steps_per_year "
            "(--steps-per-year) to 1; 12 confirms months."
        )


def _change_of_base(block: Scenarios, account: Account, name: str) -> Iterator[str]:
    """A step at which many scenarios leap the same way, as chance does not make them."""
    values, count = block[name], len(block)
    moves = np.diff(np.log(values))
    limit = np.log(5 if count > 1 else 50) + 0.2 * np.diff(block.time)
    for leaps in (moves > limit, moves < -limit):
        if (shared := leaps.sum(axis=0) >= min(count, max(3, count / 4))).any():
            step = int(shared.argmax())
            before, after = values[int(leaps[:, step].argmax()), step : step + 2]
            advice = "put it on one base"
            if step == 0 and leaps[:, 0].all() and "column" in (rule := account.fields[name].rule):
                base = before * 10 ** np.round(np.median(moves[:, 0]) / np.log(10))
                mended = {
                    "column": rule["column"],
                    "values": {f"{before:.15g}": float(f"{base:g}")},
                }
                advice += f", as columns.{toml_key(name)} = {as_toml(mended)} would"
            yield (
                f"{name} leaps from {before:g} to {after:g} at time {block.time[step + 1]:g}, and "
                f"does the like in {leaps[:, step].sum():,} of the first {count:,} scenarios. If "
                f"its base changes there, {advice}; {setting(account, name, 'levels')} confirms "
                "the leap."
            )
            return


def _indices(block: Scenarios) -> list[str]:
    """The total return index, and any positive series of another name that a fund may follow."""
    return [
        name
        for name in block.names
        if name == WEALTH or (not standard_name(name) and block[name].min() > 0)
    ]


def check_codes(
    path: Path,
    rows: Sequence[int] | NDArray[np.intp],
    column: str,
    values: Array,
    scale: Fraction = Fraction(1),
) -> None:
    """Refuse a number such as -999 in an index or a rate, which ``scale`` has since multiplied."""
    if scale != 1:
        with np.errstate(over="ignore"):
            values = (values / float(scale)).round(9)
    if (codes := is_negative_code(values)).any():
        at = int(np.argmax(codes))
        raise ValueError(
            f"{path}, row {rows[at]}, column {quoted(column)}: {values[at]:.10g} looks like a code "
            "for a missing value, and a scenario needs every value"
        )


def find_slip(block: Scenarios) -> str | None:
    """Words on a value about 100 or 1,000 times, or 1/100 of, both values beside it.

    Heavy tails make such leaps too, but they also make lesser ones and seldom leap straight back.
    """
    for name in (*_indices(block), *filter(is_rate, block.names)):
        values = block[name]
        with np.errstate(all="ignore"):
            ratios = values[:, 1:] / values[:, :-1]
            leaps = ~((ratios > 0.2) & (ratios < 5))
            if not 0 < leaps.sum() <= 20:
                continue
            decades = np.nan_to_num(np.log10(ratios), posinf=0, neginf=0)
        powers = np.where(np.abs(decades - decades.round()) < 0.15, decades.round(), 0)
        undone = (np.abs(powers[:, :-1]) >= 2) & (powers[:, :-1] == -powers[:, 1:])
        if 2 * undone.sum() == leaps.sum():
            scenario, step = np.argwhere(undone)[0]
            label = "a scenario" if block.ids is None else f"scenario {block.ids[scenario]}"
            return (
                f"{label} has a {name} of "
                f"{values[scenario, step + 1]:g} at time {block.time[step + 1]:g}, between "
                f"{values[scenario, step]:g} and {values[scenario, step + 2]:g}; check its units"
            )
    return None


def step_and_level(values: Array) -> tuple[float, float]:
    """The typical move of the logarithm in a step, and its typical distance from 0."""
    logs = np.log(np.maximum(values[:, 1:], np.finfo(float).tiny))
    return float(np.median(np.abs(np.diff(logs)))), float(np.median(np.abs(logs)))


def look_like_factors(values: Array) -> bool:
    """Growth factors jump about 1 by as much as they differ from it."""
    step, level = step_and_level(values)
    return step > 0.9 * level and level < 0.2
