"""Model points as columns, in the order in which they are projected."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray

from stochalm._support import Array
from stochalm.products._guarantee.unit_fund import INDEX
from stochalm.products._mortality import SEXES, Mortality
from stochalm.products._variable_annuity.lapse import DynamicLapse, MonthlyPersistency
from stochalm.products._variable_annuity.points import VariableAnnuityPoint, nearest_month

_NUMBERS = (
    *("count", "fund", "maturity_guarantee", "death_guarantee", "ratchet", "roll_up", "lapse"),
    *("premium", "withdrawal", "charge", "rider_fee"),
)


@dataclass(frozen=True, eq=False)
class Policies:
    """One row a model point. Amounts and rates are columns, to broadcast over scenarios.

    ``premium``, ``withdrawal``, ``charge`` and ``rider_fee`` are a month's; ``roll_up`` and
    ``lapse`` are a year's.
    """

    count: Array
    fund: Array
    maturity_guarantee: Array
    death_guarantee: Array
    ratchet: Array
    roll_up: Array
    lapse: Array
    premium: Array
    withdrawal: Array
    charge: Array
    rider_fee: Array
    term: NDArray[np.intp]
    #: The column of ``Book.death_rates`` for the point's sex and its age now.
    life: NDArray[np.intp]
    #: The row of ``Book.mixes``.
    mix: NDArray[np.intp]

    def __len__(self) -> int:
        return len(self.term)

    @property
    def steps_up(self) -> NDArray[np.bool_]:
        """Whether each point has a ratchet, and an anniversary left on which it can act."""
        return (self.ratchet[:, 0] > 0) & (self.term > 12)

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Book:
    """All that a projection needs and that does not depend on the scenarios."""

    #: Policies that need the same steps, longest term first.
    groups: tuple[Policies, ...]
    months: int
    #: The index series in use, and each distinct mix of them, shaped (mix, series).
    series: tuple[str, ...]
    mixes: Array
    #: The share who die in a month, by projection year and then by sex and age in months.
    death_rates: Array
    dynamic_lapse: DynamicLapse
    persistency: MonthlyPersistency

    @classmethod
    def of(
        cls, points: Sequence[VariableAnnuityPoint], mortality: Mortality, lapse: DynamicLapse
    ) -> Self:
        numbers = {name: _column(points, name)[:, None] for name in _NUMBERS}
        for name in ("premium", "withdrawal", "charge", "rider_fee"):
            numbers[name] /= 12
        term = _column(points, "term_months").astype(np.intp)
        age = np.array([nearest_month(point.age) for point in points])
        sex = np.array([SEXES.index(point.sex) for point in points])
        months, ages = int(term.max()), math.ceil((age + term).max() / 12)
        yearly = mortality.yearly_rates(years=math.ceil(months / 12), ages=ages)
        with np.errstate(divide="ignore"):
            monthly = -np.expm1(np.log1p(-yearly) / 12)
        series, mixes, mix = _mixes(points)
        policies = Policies(**numbers, term=term, life=12 * ages * sex + age, mix=mix)
        return cls(
            groups=tuple(_groups(policies)),
            months=months,
            series=series,
            mixes=mixes,
            death_rates=monthly.repeat(12, axis=2).reshape(len(monthly), -1),
            dynamic_lapse=lapse,
            persistency=MonthlyPersistency.up_to(lapse.cap * float(policies.lapse.max())),
        )

    @property
    def policy_count(self) -> float:
        return math.fsum(float(each.count.sum()) for each in self.groups)

    @cached_property
    def greatest_claims(self) -> dict[str, float]:
        """The most that each kind of claim can come to. A ratchet sets it no limit."""
        most = dict.fromkeys(("maturity_claims", "death_claims", "withdrawal_claims"), 0.0)
        for each in self.groups:
            months = each.term[:, None]
            most["withdrawal_claims"] += float(np.sum(each.count * each.withdrawal * months))
            for name, guarantee in (
                ("maturity_claims", each.maturity_guarantee),
                ("death_claims", each.death_guarantee),
            ):
                insured = each.count * (guarantee > 0)
                highest = (guarantee + each.premium * months) * (1 + each.roll_up) ** (months // 12)
                unlimited = insured[each.steps_up].any()
                most[name] += math.inf if unlimited else float(np.sum(insured * highest))
        return most

    def flows_growing_with(self, series: Collection[str]) -> set[str]:
        """The cash flows that have no limit as any of these indices rises."""
        names = {name.casefold() for name in series}
        held = self.mixes @ [float(name.casefold() in names) for name in self.series] > 0
        flows: set[str] = set()
        for each in self.groups:
            exposed = held[each.mix] & ((each.count * (each.fund + each.premium))[:, 0] > 0)
            for name, amount, acts in (
                ("fees", each.rider_fee, each.term > 1),
                ("maturity_claims", each.maturity_guarantee, each.steps_up),
                ("death_claims", each.death_guarantee, each.steps_up),
            ):
                if amount[exposed & acts].any():
                    flows.add(name)
        return flows

    def total(self, name: str) -> float:
        """An amount for one policy, summed over all that are in force."""
        return math.fsum(float(np.sum(each.count * getattr(each, name))) for each in self.groups)


def _column(points: Sequence[VariableAnnuityPoint], name: str) -> Array:
    return np.fromiter(map(attrgetter(name), points), dtype=float, count=len(points))


def _mixes(
    points: Sequence[VariableAnnuityPoint],
) -> tuple[tuple[str, ...], Array, NDArray[np.intp]]:
    """The series that are held, the distinct mixes of them, and the mix of each point."""
    rows: dict[tuple[tuple[str, float], ...], int] = {}
    mix = np.array([rows.setdefault(tuple(point.shares.items()), len(rows)) for point in points])
    held = [dict(row) or {INDEX: 1.0} for row in rows]
    series = tuple(sorted({name for shares in held for name in shares if shares[name]}))
    mixes = np.array([[shares.get(name, 0.0) for name in series] for shares in held])
    return series, mixes / mixes.sum(axis=1, keepdims=True), mix


def _groups(policies: Policies) -> Iterator[Policies]:
    """Policies with and without each costly feature are apart, so that steps can be skipped."""
    costly = np.hstack([policies.ratchet, policies.withdrawal, policies.death_guarantee]) > 0
    features = costly @ [1, 2, 4]
    order = np.lexsort((-policies.term, features))
    edges = [0, *(np.flatnonzero(np.diff(features[order])) + 1), len(order)]
    for start, end in pairwise(edges):
        yield policies[order[start:end]]
