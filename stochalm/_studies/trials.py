"""What sweeps, attribution and parameter uncertainty share: many runs on the same numbers."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import TypedDict

from stochalm._engine import Result, check_run, run
from stochalm._engine.blocks import DEFAULT_SCENARIOS, scenario_count
from stochalm._engine.progress import progress_bar
from stochalm._scenarios import ScenarioSource
from stochalm._studies.cautions import quietly
from stochalm._studies.checking import located, unknown
from stochalm._support import warn
from stochalm.models import Model
from stochalm.products import Product
from stochalm.products._base import split_level

DEFAULT_MEASURE = "reserve_0.01"

Case = tuple[Model | ScenarioSource, Product]


class RunOptions(TypedDict, total=False):
    """The options of ``stochalm.run``."""

    scenarios: int | None
    seed: int
    workers: int | None
    executor: Executor | None


def try_out(case: Case, measures: Iterable[str] = ()) -> None:
    """Refuse, on the evidence of one scenario, what a long run would refuse at its end."""
    with quietly():
        result = run(*case, scenarios=1, workers=1, progress=False)
        standard = result.measures()
        for name in measures:
            try:
                result.measure(name)
            except ValueError as error:
                if name in standard or not str(error).startswith("no measure"):
                    with located(name):
                        raise
                raise ValueError(unknown("measure", name, standard)) from None


def warn_of_confidence_levels(product: Product, measures: Iterable[str]) -> None:
    """Regulators say "99.5%" of what is here the reserve at a chance of ruin of 0.005."""
    for name in measures:
        stem, level = split_level(name)
        of_capital = stem == product.capital != product.headline
        by_chance = of_capital or stem.endswith(("reserve", "tail_expectation"))
        if by_chance and level is not None and level > 0.5:
            warn(
                f"the level in {name} is the share of scenarios that are worse; for "
                f"{100 * level:g}% confidence, ask for {stem}_{1 - level:.10g}"
            )


def count_for(case: Case, asked: int | None, *, results: int = 1) -> int | None:
    """The scenarios that a run will have, if known, once it is clear that they fit in memory."""
    model, product = case
    if not isinstance(model, Model):
        return asked
    count = scenario_count(model, asked, DEFAULT_SCENARIOS)
    check_run(model, product, count, results=results)
    return count


def run_each(label: str, cases: Sequence[Case], options: RunOptions) -> Iterator[Result]:
    """The result of each case in turn. One seed gives them all the same random numbers."""
    count = count_for(cases[0], options.get("scenarios"))
    with progress_bar(label, count and count * len(cases)) as show:
        done = 0
        for case in cases:
            result = run(*case, progress=False, **options)
            show(done := done + len(result))
            yield result
