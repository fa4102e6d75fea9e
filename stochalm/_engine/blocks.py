"""The work of one block: making its scenarios, and projecting a product over them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from stochalm._engine.flow_totals import FlowTotals
from stochalm._measures.run_outcomes import Sides
from stochalm._scenarios import Scenarios
from stochalm._scenarios.scenarios import context_of, in_any_case, with_context
from stochalm._support import Array, whole_number
from stochalm.models import Model, Streams
from stochalm.products import Outcomes, Product
from stochalm.products._facts import product_facts
from stochalm.products._projection import Projection, without_mean_in
from stochalm.shocks._streams import BLOCK_SIZE

DEFAULT_SCENARIOS = 100_000
MOST_YEARS = 10_000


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
    return paths_from(model, model.draw(streams, years), streams)


def paths_from(model: Model, draws: Mapping[str, Array], streams: Streams) -> Scenarios:
    """The scenarios of these draws, placed in the run where ``streams`` is."""
    scenarios = model.paths(draws)
    if len(scenarios) != streams.count:
        raise ValueError(
            f"{type(model).__name__} made {len(scenarios)} scenarios when asked for {streams.count}"
        )
    return with_context(scenarios, first=streams.first, seed=streams.seed)


def prepare(product: Product, scenarios: Scenarios, years: float | None = None) -> Scenarios:
    """The scenarios on the product's grid, if they have what it needs: by default, to its end."""
    scenarios = in_any_case(scenarios, product.required_series())
    if missing := [name for name in product.required_series() if name not in scenarios]:
        raise ValueError(
            f"{type(product).__name__} needs the series {', '.join(missing)}, "
            f"but the scenarios have only {', '.join(scenarios.names)}"
            + context_of(scenarios).advice
        )
    step = float(np.diff(scenarios.time).min())
    if step * product.steps_per_year > 1.1:
        raise ValueError(
            f"{type(product).__name__} needs {product.steps_per_year} step(s) a year, but the "
            f"scenarios have {1 / step:.3g}, and so no values at time "
            f"{1 / product.steps_per_year:.3g} years"
        )
    return scenarios.on_grid(years or product_facts(product).years_needed, product.steps_per_year)


@dataclass(frozen=True)
class Projected:
    """All that a run keeps of the projection of some consecutive scenarios."""

    outcomes: dict[str, Array]
    weights: Array | None
    flows: FlowTotals | None
    no_mean: Mapping[str, Sides]


def pieces(
    product: Product, scenarios: Scenarios, weights: Array | None = None
) -> Iterator[tuple[Scenarios, Array | None]]:
    """A block on the product's grid, with its weights, in even pieces of a size that it likes."""
    scenarios, count = prepare(product, scenarios), len(scenarios)
    number = -(-count // (product_facts(product).scenarios_at_once or count))
    size = -(-count // number)
    for first in range(0, count, size):
        rows = slice(first, first + size)
        piece = scenarios if number == 1 else scenarios.select(rows)
        yield piece, None if weights is None else weights[rows]


def project(
    product: Product, scenarios: Scenarios, weights: Array | None = None
) -> list[Projected]:
    """Each piece of a block in turn. Its flows by scenario are let go before the next begins."""
    return [
        _checked(product, product.project(piece), len(piece), ratios)
        for piece, ratios in pieces(product, scenarios, weights)
    ]


def project_outcomes(product: Product, scenarios: Scenarios) -> dict[str, Array]:
    parts = [part.outcomes for part in project(product, scenarios)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _checked(product: Product, found: Outcomes, count: int, weights: Array | None) -> Projected:
    outcomes = {name: np.asarray(values, dtype=float) for name, values in found.items()}
    if not outcomes:
        raise ValueError(f"{type(product).__name__} gave no outcomes")
    for name, values in outcomes.items():
        if values.shape != (count,):
            raise ValueError(
                f"outcome {name!r} must have one value for each of {count} scenarios, "
                f"but has shape {values.shape}"
            )
        if np.isnan(values).any():
            raise ValueError(f"outcome {name!r} is NaN in some scenarios")
    flows = FlowTotals.of(found, weights) if isinstance(found, Projection) else None
    return Projected(outcomes, weights, flows, without_mean_in(found))
