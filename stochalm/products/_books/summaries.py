"""How a product sums up its business in force."""

from collections.abc import Mapping

import numpy as np

from stochalm._support import Array

#: Totals by group of policies, and then by item. The last group is the whole book.
InForce = Mapping[str, Mapping[str, float]]

_YEARS_A_BAND = 5


class Unquoted(str):
    """Words that stand for a book in a repr, without quotes."""

    __repr__ = str.__str__


def book_size(points: int, policies: float) -> str:
    noun = "policy" if policies == 1 else "policies"
    return f"{points:,} model point{'s' * (points > 1)} of {policies:,.0f} {noun}"


def by_term(years: Array, policies: Array, amounts: Mapping[str, Array]) -> InForce:
    """Model points in bands of their remaining ``years``. ``amounts`` are for one policy."""
    items = {"Model points": np.ones(years.size), "Policies": policies}
    items |= {name: policies * each for name, each in amounts.items() if each.any()}
    bands = np.ceil(years / _YEARS_A_BAND).astype(np.intp)
    groups = {_band(band): bands == band for band in np.unique(bands).tolist()}
    if len(groups) > 1:
        groups["Total"] = bands == bands
    return {
        group: {name: float(values[chosen].sum()) for name, values in items.items()}
        for group, chosen in groups.items()
    }


def _band(number: int) -> str:
    last = number * _YEARS_A_BAND
    start = f"Over {last - _YEARS_A_BAND}, up" if number > 1 else "Up"
    return f"{start} to {last} years left"
