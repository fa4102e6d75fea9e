"""Stopping at a date, and what a run that goes on from there must keep to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from stochalm._engine.blocks import (
    block_numbers,
    block_streams,
    paths_from,
    prepare,
    scenario_count,
)
from stochalm._engine.checking import check_arguments
from stochalm._engine.memory import require_memory
from stochalm._engine.origin import Origin, made
from stochalm._engine.simulation import DEFAULT_PATHS, scenario_bytes
from stochalm._scenarios import Scenarios, ScenarioSource, State, gather
from stochalm._scenarios.state import Past, first_steps, is_same, past_of
from stochalm._support import Array, warn, whole_number
from stochalm.models import Model
from stochalm.products import Product
from stochalm.products._facts import product_facts
from stochalm.shocks._streams import Streams

# A state holds its draws beside its scenarios, and they are copied once as blocks are joined.
_COPIES_OF_SCENARIOS = 3
_ROWS_CHECKED = 4
# Among so many independent pairs, so high a correlation of signs is nine standard errors from 0.
_PAIRS, _RELATED = 900, 0.3


def advance(
    model: Model | ScenarioSource,
    product: Product,
    *,
    years: int,
    scenarios: int | None = None,
    seed: int = 0,
) -> State:
    """Stop a run at a date, so that ``run(..., start=state)`` can go on from there.

    Parameters
    ----------
    model : Model, Scenarios or ScenarioFile
        Where the scenarios come from. Given ones need reach only as far as ``years``.
    product : Product
        The liability.
    years : int
        The date, in whole years. It is at most the product's horizon.
    scenarios : int, optional
        How many. The default is 1,000 from a model, and otherwise all that are given.
    seed : int
        It decides every random number, as in ``run``.

    Returns
    -------
    State

    Examples
    --------
    >>> import stochalm as alm
    >>> model, product = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
    >>> state = alm.advance(model, product, years=1, scenarios=2000, seed=1)
    >>> whole = alm.run(model, product, scenarios=2000, seed=1)
    >>> alm.run(model, product, seed=1, start=state).reserve(0.01) == whole.reserve(0.01)
    True
    """
    check_arguments(model, product)
    years, seed = whole_number("years", years, 1), whole_number("seed", seed, 0)
    if years > product.horizon():
        raise ValueError(f"years is {years:,}, beyond the product's horizon of {product.horizon()}")
    if not isinstance(model, Model):
        limit = None if scenarios is None else whole_number("scenarios", scenarios, 1)
        reach = min(years, product_facts(product).years_needed)
        given = Origin(model, product, seed).blocks(limit)
        blocks = [prepare(product, made(block)[0], reach) for block in given]
        so_far = gather(iter(blocks), sum(map(len, blocks)))
        return State(Past(None, product, seed, np.arange(len(so_far)), so_far, {}))
    count = scenario_count(model, scenarios, DEFAULT_PATHS)
    size = _COPIES_OF_SCENARIOS * count * scenario_bytes(model, years)
    require_memory(size, f"a state of {count:,} scenarios")
    short = model.draw(Streams(seed, 0, 1), years)
    _check_can_stop(model, product, years, short, Streams(seed, 0, min(count, _ROWS_CHECKED)))
    parts = []

    def drawn() -> Iterator[Scenarios]:
        for number in block_numbers(count):
            # The whole horizon is drawn, since a model's first draws may depend on their number.
            streams = block_streams(seed, count, number)
            parts.append(_cut(model.draw(streams, product.horizon()), short))
            yield paths_from(model, parts[-1], streams)

    so_far = gather(drawn(), count)
    draws = {name: np.concatenate([part[name] for part in parts]) for name in short}
    return State(Past(model, product, seed, np.arange(count), so_far, draws))


def _cut(draws: Mapping[str, Array], short: Mapping[str, Array]) -> dict[str, Array]:
    return {
        name: np.array(first_steps(np.asarray(draws[name]), np.asarray(like)))
        for name, like in short.items()
    }


def _check_can_stop(
    model: Model, product: Product, years: int, short: Mapping[str, Array], streams: Streams
) -> None:
    """The first draws must decide the first years, and the later draws must leave them alone."""
    cannot = f"{type(model).__name__} cannot stop at year {years}"
    draws = model.draw(streams, product.horizon())
    for name, values in draws.items():
        if name not in short or np.shape(values)[:1] != (streams.count,):
            raise ValueError(f"{cannot}: its draws {name!r} are not shaped (scenario, step)")
    whole, early = (paths_from(model, each, streams) for each in (draws, _cut(draws, short)))
    prepare(product, whole)
    if not np.isclose(early.time[-1], years):
        raise ValueError(f"{cannot}: its draws for that long reach year {early.time[-1]:g}")
    for name in early.names:
        same_years = first_steps(whole[name], early[name])
        if not np.allclose(early[name], same_years, rtol=1e-9, atol=1e-12, equal_nan=True):
            raise ValueError(f"{cannot}: its {name} up to then depends on later draws")


def checked_past(start: State | None, product: Product, focus: float | None) -> Past | None:
    """What ``run`` is to go on from."""
    if start is None:
        return None
    if not isinstance(start, State):
        raise TypeError(f"start must be a State from advance, not {type(start).__name__}")
    if focus is not None:
        raise ValueError("focus cannot be used with start: it would need to draw the past anew")
    if not is_same((past := past_of(start)).product, product):
        raise ValueError(
            "start is the state of another product, or of this one with other fields. Advance "
            "with the product that is to be run"
        )
    return past


def count_from(past: Past | None, asked: int | None) -> int | None:
    """The scenarios of a run. A state of several rows decides them."""
    if past is None or len(past) == 1:
        return asked
    if asked not in (None, len(past)):
        raise past.count_error(f"{asked:,}")
    return len(past)


def refusals(origin: Origin, count: int | None) -> dict[str, str]:
    """A product's own random numbers follow the seed and each scenario's position in the run.

    It projects the past again, so it may not read them if either has changed since then.
    """
    if (past := origin.past) is None:
        return {}
    anew = (
        f"{type(origin.product).__name__} has random numbers of its own, and those of the past "
        "would be drawn anew. "
    )
    if not np.array_equal(past.positions, np.arange(count or 0)):
        advice = "Start from the whole state, with one scenario for each of its rows"
        return dict.fromkeys(["first", "streams"], anew + advice)
    return {} if past.seed == origin.seed else {"streams": f"{anew}Give seed={past.seed}"}


def check_independent_steps(origin: Origin, count: int | None) -> None:
    """New draws can follow another scenario's past only if they owe nothing to their own."""
    past, model = origin.past, origin.source
    if past is None or not isinstance(model, Model) or not is_same(past.model, model):
        return
    if past.seed == origin.seed and np.array_equal(past.positions, np.arange(count or 0)):
        return
    if model.scenario_count():
        raise ValueError("a fixed list of scenarios can go on only from its whole state and seed")
    for name, values in model.draw(Streams(0, 0, _PAIRS), past.years + 1).items():
        if np.ndim(values) == 2 and 0 < (steps := past.draws[name].shape[1]) < values.shape[1]:
            last, following = (x > np.median(x) for x in values[:, steps - 1 : steps + 1].T)
            if 4 * abs((last & following).mean() - last.mean() * following.mean()) > _RELATED:
                raise ValueError(
                    f"{type(model).__name__} cannot go on with other rows or another seed: each "
                    f"step of its draws {name!r} depends on the last. Accumulate them in paths"
                )


def warn_of_lost_series(origin: Origin) -> None:
    """A product that names no series reads whichever there are, so losing one may matter."""
    past = origin.past
    if past is None or origin.product.required_series():
        return
    future = replace(origin, past=None).scenario(0)
    if lost := sorted({*past.scenarios.names} ^ {*future.names}):
        warn(
            f"{', '.join(lost)}: in only one of the state and the scenarios that follow it, and so "
            "left out of the whole projection, so the past's cash flows change if the product "
            "reads them. Give both the same series"
        )
