"""The work of one block: making its scenarios, and projecting a product over them."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from stochalm._engine.memory import keep_freed_memory
from stochalm._measures.weighted_outcomes import InfiniteTails
from stochalm._scenarios import Scenarios, ScenarioSource
from stochalm._support import Array, whole_number
from stochalm.models import Model, Streams
from stochalm.products import Product
from stochalm.shocks._streams import BLOCK_SIZE

DEFAULT_SCENARIOS = 100_000
MOST_YEARS = 10_000
#: The column that holds a focused run's likelihood ratios.
WEIGHT = "weight"


def checked_years(years: int, name: str = "years") -> int:
    if (years := whole_number(name, years, 1)) > MOST_YEARS:
        raise ValueError(f"{name} can be at most {MOST_YEARS:,}, not {years:,}")
    return years


def scenario_count(model: Model, asked: int | None, default: int) -> int:
    """How many scenarios to make. A fixed list has no more than its own."""
    listed = model.scenario_count()
    if asked is None:
        return listed or default
    asked = whole_number("scenarios", asked, 1)
    return min(asked, listed or asked)


def block_streams(seed: int, count: int, block: int) -> Streams:
    return Streams(seed, block, min(BLOCK_SIZE, count - block * BLOCK_SIZE))


def block_numbers(count: int) -> range:
    return range(-(-count // BLOCK_SIZE))


def generate(model: Model, years: int, streams: Streams) -> Scenarios:
    scenarios = model.paths(model.draw(streams, years))
    if len(scenarios) != streams.count:
        raise ValueError(
            f"{type(model).__name__} made {len(scenarios)} scenarios when asked for {streams.count}"
        )
    scenarios.first, scenarios._seed = streams.first, streams.seed
    return scenarios


def prepare(product: Product, scenarios: Scenarios) -> Scenarios:
    """The scenarios on the product's grid, if they have what it needs."""
    scenarios = _in_any_case(scenarios, product.required_series())
    if missing := [name for name in product.required_series() if name not in scenarios]:
        raise ValueError(
            f"{type(product).__name__} needs the series {', '.join(missing)}, "
            f"but the scenarios have only {', '.join(scenarios.names)}"
        )
    step = float(np.diff(scenarios.time).min())
    if step * product.steps_per_year > 1.1:
        raise ValueError(
            f"{type(product).__name__} needs {product.steps_per_year} step(s) a year, but the "
            f"scenarios have {1 / step:.3g}, and so no values at time "
            f"{1 / product.steps_per_year:.3g} years"
        )
    return scenarios.on_grid(product._years_needed(), product.steps_per_year)


def _in_any_case(scenarios: Scenarios, wanted: Sequence[str]) -> Scenarios:
    """With each wanted name that differs from just one series in letter case standing for it."""
    aliases = {}
    for name in wanted:
        alike = [each for each in scenarios.names if each.casefold() == name.casefold()]
        if len(alike) == 1 and name not in scenarios:
            aliases[name] = alike[0]
    if not aliases:
        return scenarios
    sources = {name: name for name in scenarios.names} | aliases
    renamed = scenarios._derived(
        scenarios.time,
        {name: partial(scenarios.__getitem__, source) for name, source in sources.items()},
        ids=scenarios.ids,
        log_changes={
            name: partial(scenarios.log_changes, source)
            for name, source in sources.items()
            if source in scenarios._log_changes
        },
        first=scenarios.first,
    )
    renamed._quantities |= {name: scenarios.quantity(source) for name, source in aliases.items()}
    return renamed


def project(product: Product, scenarios: Scenarios) -> dict[str, Array]:
    found = product.project(prepare(product, scenarios))
    outcomes = {name: np.asarray(values, dtype=float) for name, values in found.items()}
    if not outcomes:
        raise ValueError(f"{type(product).__name__} gave no outcomes")
    for name, values in outcomes.items():
        if values.shape != (len(scenarios),):
            raise ValueError(
                f"outcome {name!r} must have one value for each of {len(scenarios)} scenarios, "
                f"but has shape {values.shape}"
            )
        if np.isnan(values).any():
            raise ValueError(f"outcome {name!r} is NaN in some scenarios")
    return outcomes


def project_generated(model: Model, product: Product, streams: Streams) -> dict[str, Array]:
    keep_freed_memory()
    return project(product, generate(model, product.horizon(), streams))


def project_given(product: Product, scenarios: Scenarios) -> dict[str, Array]:
    """Like ``project``, for scenarios that come from outside and may have gaps."""
    scenarios = prepare(product, scenarios)
    for name in product.required_series() or scenarios.names:
        if not np.isfinite(scenarios[name]).all():
            raise ValueError(f"series {name!r} has values that are NaN or infinite")
    return project(product, scenarios)


def infinite_tails(source: Model | ScenarioSource, product: Product) -> InfiniteTails:
    """The outcomes that are known to have no mean, which a sample may not show."""
    if not isinstance(source, Model):
        return {}
    return product._infinite_tails(source._series_without_mean())


def join(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
