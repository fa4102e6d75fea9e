"""The ways in which a caller or a study file may give rates."""

import math
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, cast

import numpy as np

from stochalm._support import warn
from stochalm.products._mortality.basis import Rates, SameRates, Sex
from stochalm.products._mortality.doubts import odd_size
from stochalm.products._mortality.headers import SEX_WORDS
from stochalm.products._mortality.purposes import MORTALITY, Purpose
from stochalm.products._mortality.rates import AgeTable, ImprovementScale, Makeham

_Resolve = Callable[[str], Path]


@dataclass(frozen=True)
class Checked:
    """Rates that ``as_rates`` has given already, and will not doubt again."""

    rates: Rates


def as_rates(given: object, purpose: Purpose, resolve: _Resolve | None = None) -> Rates:
    """Rates from a number, a law, a table or a file, or from one of them for each sex."""
    if isinstance(given, Checked):
        return given.rates
    if not isinstance(given, Mapping) or SEX_WORDS.keys().isdisjoint(map(_folded, given)):
        return _rates(given, purpose, resolve or Path, None)
    by_sex: dict[Sex, SameRates] = {}
    for key, value in given.items():
        sex = SEX_WORDS.get(_folded(key))
        if sex is None or sex in by_sex:
            raise ValueError(f"the keys are male and female, once each, and {key!r} is one more")
        rates = _rates(value, purpose, resolve or Path, sex)
        if isinstance(rates, dict):
            if sex not in rates:
                raise ValueError(f"the file given for {sex} has rates only for {', '.join(rates)}")
            rates = rates[sex]
        by_sex[sex] = rates
    return by_sex


def _folded(key: object) -> str:
    return str(key).casefold()


def _rates(given: object, purpose: Purpose, resolve: _Resolve, sex: Sex | None) -> Rates:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.Series):
        if given.index.name is None and 0 in given.index:
            raise ValueError(
                "the Series' index starts at 0, as positions do; if it holds ages, name it 'age'"
            )
        given = given.rename_axis(given.index.name or "age").to_frame(given.name or "rate")
    if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        given = {"file": given}
    if isinstance(given, Mapping) and "file" in given:
        from stochalm.products._mortality.files import read_rates

        return read_rates(given, purpose, resolve, sex)
    rates = _possible(_from_keys(given) if isinstance(given, Mapping) else given, purpose)
    has_unit = isinstance(given, Mapping) and "per" in given
    is_open = purpose is MORTALITY and not has_unit
    if is_open and isinstance(rates, AgeTable | float) and (cause := odd_size(rates)):
        keys = f"rate = {rates:g}" if isinstance(rates, float) else "first_age = ..., rates = [...]"
        warn(
            f"{sex + ' ' if sex else ''}mortality: {cause}. For rates per thousand give "
            f"{{ {keys}, per = 1000 }}; per = 1 confirms them as they are"
        )
    return rates


def _from_keys(keys: Mapping[str, Any]) -> object:
    """The value that the keys spell out, or the keys if they spell none."""
    per, rest = keys.get("per", 1), {key: x for key, x in keys.items() if key != "per"}
    if not (_is_number(per) and 1 <= per < math.inf):
        raise ValueError(f"per must be a number of at least 1, not {per!r:.60}")
    if list(rest) == ["rate"] and _is_number(rest["rate"]):
        return rest["rate"] / per
    if rest.keys() & ImprovementScale.model_fields:
        with suppress(KeyError, TypeError, ValueError):  # The class says what is wrong with them.
            rest["rates"] = (np.array(rest["rates"], dtype=float) / per).tolist()
        return (ImprovementScale if "first_year" in rest else AgeTable).model_validate(rest)
    if keys and keys.keys() <= Makeham.model_fields.keys():
        return Makeham.model_validate(keys)
    return keys


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _possible(given: Any, purpose: Purpose) -> SameRates:
    if isinstance(given, Makeham) and purpose is MORTALITY:
        return given
    if isinstance(given, AgeTable if purpose is MORTALITY else AgeTable | ImprovementScale):
        for age, rates in enumerate(given.rates, given.first_age):
            if cause := next(filter(None, map(purpose.fault, np.ravel(rates))), None):
                raise ValueError(f"at age {age}, {cause}")
        return cast(SameRates, given)
    if _is_number(given):
        if cause := purpose.fault(float(given)):
            raise ValueError(cause)
        return float(given)
    law = 'a law such as { kind = "makeham" }, ' if purpose is MORTALITY else ""
    raise ValueError(
        f"give the path of a table, a 'file' key with options, a rate for every age, {law}"
        f"or one of these for each of male and female, and not {given!r:.80}"
    )
