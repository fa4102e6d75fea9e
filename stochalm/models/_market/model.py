"""Equity indices, interest rates and bond funds in one set of scenarios."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial, reduce
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochalm._curves import rate_maturities, rate_name
from stochalm._scenarios import Scenarios
from stochalm._scenarios.scenarios import context_of, mark_no_mean
from stochalm._support import Array, Quantity, accumulate, bounded_exp
from stochalm._support.arrays import sums_of_steps
from stochalm._support.derived import derived
from stochalm._support.kinds import ByKind
from stochalm.dependence import Dependence, Elliptical, GaussianCopula
from stochalm.models._base import KINDS, Draws, Model, Streams
from stochalm.models._equity_index import EquityIndex, grid_of
from stochalm.models._market.bond_fund import BondFund, FundMember
from stochalm.models._market.joint_shocks import JointShocks, member_shocks
from stochalm.models._rates.fields import Correlation, StepsPerYear
from stochalm.shocks import Stable
from stochalm.shocks._inputs import Drawing, SuppliedStreams

if TYPE_CHECKING:
    import stablecore as sc

_INDEX = "total_return_index"
_RATES = "rates"
_RESERVED = (_INDEX, _RATES, "scenario", "time", "short_rate", "discount_factor")

_Member = Annotated[Model, ByKind(KINDS)]


class MarketModel(Model):
    """Several equity indices, a rate model and bond funds, with correlated shocks.

    The scenarios have a total return index under each asset's name, ``total_return_index`` for the
    ``mix``, and the series of the rate model. Shocks that are not ``correlated`` are independent
    of other members', apart from what follows through their own model's correlations.

    Examples
    --------
    >>> import stochalm as alm
    >>> market = alm.models.MarketModel(
    ...     equities={name: alm.models.example("us-stable") for name in ("home", "abroad")},
    ...     correlation=0.6,
    ...     dependence=alm.dependence.StudentCopula(df=4),
    ... )
    >>> alm.simulate(market, years=2, scenarios=100).names
    ('total_return_index', 'home', 'abroad')
    """

    kind: Literal["market"] = Field(default="market", description="The name in a study file.")
    equities: Mapping[str, _Member] = Field(
        default_factory=dict, description="By name, models that give a total_return_index."
    )
    rates: _Member | None = Field(default=None, description="The model of interest rates.")
    bond_funds: Mapping[str, BondFund] = Field(
        default_factory=dict, description="By name, funds whose returns follow the rates."
    )
    correlated: tuple[str, ...] = Field(
        default=(),
        description='The shocks to correlate, as "MEMBER.KEY" with a key of its draws, or as '
        '"MEMBER" for its main shock. The rate model is named "rates". The default is every '
        "equity index and then every bond fund.",
    )
    correlation: Correlation | tuple[tuple[Correlation, ...], ...] | None = Field(
        default=None,
        description="The correlation matrix of those shocks, or one number for every pair from "
        "different members. It is required if there are two or more.",
    )
    dependence: Dependence = Field(
        default_factory=GaussianCopula, description="How the correlated shocks move together."
    )
    mix: Mapping[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        default_factory=dict,
        description="The share of each asset in total_return_index, as fractions that add to 1, "
        "restored at every step. The default is all in the first asset.",
    )
    steps_per_year: StepsPerYear = Field(
        default=12,
        description="Steps a year in the scenarios. A member with fewer is run with this many.",
    )

    def __hash__(self) -> int:
        return hash(tuple(frozenset(x.items()) if isinstance(x, Mapping) else x for _, x in self))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not self._assets:
            raise ValueError("a market needs at least one of equities and bond_funds")
        if self.bond_funds and self.rates is None:
            raise ValueError("bond_funds need a model of interest rates, under the key rates")
        self._check_names()
        if unknown := self.mix.keys() - self._assets:
            choices = ", ".join(self._assets)
            raise ValueError(f"mix: no asset named {min(unknown)!r}; there are {choices}")
        if self.mix and abs((total := sum(self.mix.values())) - 1) > 1e-6:
            raise ValueError(f"mix: the shares add to {total:g}, not 1")
        self._check_series()
        self.draw(Streams(0, 0, 1), 1)
        return self

    def _check_names(self) -> None:
        for name in self._assets:
            if not re.fullmatch(r"[\w-]+", name):
                raise ValueError(f"an asset's name has only letters, digits, _ and -, not {name!r}")
            if name in _RESERVED or rate_maturities([name]) or self._assets.count(name) > 1:
                raise ValueError(f"the name {name!r} is taken; give the asset another")

    def _check_series(self) -> None:
        series = {name: year.names for name, year in self._trial_years.items()}
        for name in self.equities:
            if _INDEX not in series[name]:
                raise ValueError(f"equities: the model {name} gives no {_INDEX}")
        if self.rates is None:
            return
        if not rate_maturities(series[_RATES]) and "short_rate" not in series[_RATES]:
            raise ValueError(f"rates: the model gives no rates, only {', '.join(series[_RATES])}")
        if taken := {_INDEX, *self._assets} & set(series[_RATES]):
            raise ValueError(f"the name {min(taken)!r} is taken by a series of the rate model")
        for name, fund in self.bond_funds.items():
            if rate_name(fund.maturity) not in series[_RATES]:
                raise ValueError(
                    f"the bond fund {name} follows {rate_name(fund.maturity)}, which the rate "
                    f"model does not give; add {fund.maturity:g} to its maturities"
                )

    @classmethod
    def from_elliptical(
        cls, law: "sc.EllipticalStable", names: Sequence[str], *, periods_per_year: int = 12
    ) -> Self:
        """The market whose indices' log returns, in each period, are one draw from a joint law.

        Parameters
        ----------
        law : stablecore.EllipticalStable
            The law of one period's log returns, as fractions.
        names : sequence of str
            A name for each of its variables.
        periods_per_year : int
            How many periods make a year.

        Returns
        -------
        MarketModel
            Use ``replace`` to add a ``mix``, rates or bond funds.
        """
        scales = np.sqrt(np.diag(law.dispersion))
        if isinstance(names, str) or not len(set(names)) == len(names) == len(scales):
            raise ValueError(f"the law has {len(scales)} variables, so it needs as many names")
        grid = grid_of(periods_per_year)
        equities = {
            name: EquityIndex(shock=Stable(alpha=law.alpha, loc=loc, scale=scale), **grid)
            for name, loc, scale in zip(names, law.loc, scales, strict=True)
        }
        return cls(
            equities=equities,
            correlated=tuple(names),
            correlation=(law.dispersion / np.outer(scales, scales)).clip(-1, 1).tolist(),
            dependence=Elliptical(),
            steps_per_year=grid["steps_per_year"],
        )

    @property
    def _assets(self) -> list[str]:
        return [*self.equities, *self.bond_funds]

    @property
    def _shares(self) -> Mapping[str, float]:
        return self.mix or {self._assets[0]: 1.0}

    @derived
    def _models(self) -> dict[str, Model]:
        """The members that are models, each with steps fine enough for its use here."""
        steps, advice = self.steps_per_year, "lower the market's steps_per_year"
        models = {name: _with_steps(name, x, steps, advice) for name, x in self.equities.items()}
        if self.bond_funds:
            steps, advice = 12, "bond funds need monthly rates"
        if self.rates is not None:
            models[_RATES] = _with_steps(_RATES, self.rates, steps, advice)
        return models

    @derived
    def _trial_years(self) -> dict[str, Scenarios]:
        """A year of each of those, which shows its series and their marks."""
        return {name: _one_year(model) for name, model in self._models.items()}

    @property
    def _members(self) -> dict[str, Drawing]:
        return {**self._models, **{name: FundMember(x) for name, x in self.bond_funds.items()}}

    @derived
    def _joint_shocks(self) -> JointShocks:
        names = self.correlated or self._assets
        if self.correlation is None and len(names) > 1:
            raise ValueError(
                f"give the correlation of {', '.join(names)}: a matrix, or one number for every "
                "pair, which is 0 for none"
            )
        if len(names) == 1 and self.correlation not in (None, 0, ((1,),)):
            raise ValueError(
                f"correlation needs two or more shocks, but there is only {names[0]}; "
                "list them under the key correlated"
            )
        shocks = {name: member_shocks(name, member) for name, member in self._members.items()}
        correlation = 0.0 if self.correlation is None else self.correlation
        try:
            # Even at a correlation of 0, so that a sweep through it keeps its random numbers.
            return JointShocks.named(names, correlation, shocks)
        except ValueError:
            independent = correlation == 0 and self.dependence == GaussianCopula()
            if self.correlated or not (independent or len(names) == 1):
                raise
            return JointShocks.named([], 0.0, {})  # Members that are not tied need no main shock.

    def draw(self, streams: Streams, years: int) -> Draws:
        """Every member's inputs, as ``"MEMBER.KEY"``; see `Model.draw`."""
        supplied = self._joint_shocks.draw(streams, years, self.dependence)
        draws: dict[str, Array] = {}
        for name, member in self._members.items():
            own = SuppliedStreams.over(streams.child("members").child(name), supplied[name])
            draws |= {f"{name}.{key}": x for key, x in member.draw(own, years).items()}
        return draws

    def paths(self, draws: Draws) -> Scenarios:
        """The indices with their exact log changes, and the rates; see `Model.paths`."""

        # Each is worked out when it is first needed.
        @cache
        def member_paths(name: str) -> Scenarios:
            prefix = f"{name}."
            own = {k.removeprefix(prefix): x for k, x in draws.items() if k.startswith(prefix)}
            return self._models[name].paths(own)

        def member(name: str, steps_per_year: int = self.steps_per_year) -> Scenarios:
            return member_paths(name).on_grid(round(member_paths(name).time[-1]), steps_per_year)

        def asset_returns(name: str) -> Array:
            if name in self.equities:
                return member(name).log_changes(_INDEX)
            fund = self.bond_funds[name]
            yields = member(_RATES, 12)[rate_name(fund.maturity)]
            monthly = FundMember(fund).log_returns(yields, draws[f"{name}.shock"])
            return sums_of_steps(monthly, 12 // self.steps_per_year)

        assets = {name: cache(partial(asset_returns, name)) for name in self._assets}
        log_returns = {_INDEX: cache(partial(self._mix_returns, assets)), **assets}
        series: dict[str, Callable[[], Array]] = {
            name: partial(_index, returns) for name, returns in log_returns.items()
        }
        quantities = {name: Quantity(name, bounds=(0, math.inf)) for name in self._assets}
        if self.rates is not None:
            rates = member(_RATES)
            series |= {name: partial(rates.__getitem__, name) for name in rates.names}
            quantities |= {name: rates.quantity(name) for name in rates.names}
        time = member(next(iter(self._models))).time
        scenarios = Scenarios(time, series, log_changes=log_returns, quantities=quantities)
        return self._marked(scenarios)

    def _marked(self, scenarios: Scenarios) -> Scenarios:
        """One asset's huge rise lifts the mix, but it collapses only if all its assets do."""
        marks = {name: context_of(self._trial_years[name]) for name in self.equities}
        rises = {name for name in marks if _INDEX in marks[name].no_mean}
        falls = {name for name in marks if _INDEX in marks[name].no_inverse_mean}
        held = {name for name, share in self._shares.items() if share}
        if held & rises:
            rises.add(_INDEX)
        if held <= falls and (len(held) == 1 or self._joint_shocks.can_fall_together):
            falls.add(_INDEX)
        return mark_no_mean(scenarios, rises, inverses=falls)

    def _mix_returns(self, assets: Mapping[str, Callable[[], Array]]) -> Array:
        total = sum(self._shares.values())
        parts = (assets[name]() + math.log(x / total) for name, x in self._shares.items() if x)
        return reduce(np.logaddexp, parts)


def _index(log_returns: Callable[[], Array]) -> Array:
    return bounded_exp(accumulate(log_returns()))


def _one_year(model: Model) -> Scenarios:
    return model.paths(model.draw(Streams(0, 0, 1), 1))


def _with_steps(name: str, model: Model, steps: int, advice: str) -> Model:
    if model.scenario_count() is not None:
        raise ValueError(f"{name} is a fixed list of scenarios, which cannot be part of a market")
    own = _one_year(model).time.size - 1
    if own % steps == 0:
        return model
    try:
        return model.replace(steps_per_year=steps)
    except ValueError:
        raise ValueError(
            f"the model {name} has {own} step(s) a year and cannot be run with {steps}; {advice}"
        ) from None
