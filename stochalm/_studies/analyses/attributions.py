"""The gap between two models, taken one parameter at a time (Finkelstein 1997, 4.4.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, TypeVar, Unpack, cast

import numpy as np

from stochalm._engine import Result
from stochalm._engine.result import run_facts
from stochalm._measures import Estimate
from stochalm._studies.analyses.trials import Analysis, RunOptions, run_each, shown_as, try_out
from stochalm._studies.files.changes import changed
from stochalm._studies.files.fields import fields_of
from stochalm._studies.files.refusals import located, unknown
from stochalm._studies.files.schema import DEFAULT_MEASURE
from stochalm._support import Array, Parameters
from stochalm._support.reliability import quietly
from stochalm.models import Model
from stochalm.processes import Process
from stochalm.processes._facts import typical_volatility
from stochalm.products import Product
from stochalm.shocks import ShockLaw
from stochalm.shocks._facts import in_form_of

if TYPE_CHECKING:
    import pandas as pd

_Value = TypeVar("_Value")

_SECTIONS = 10
_STUDENT_T = 2.262157  # Its 97.5% point with _SECTIONS - 1 degrees of freedom.


@dataclass(frozen=True)
class AttributionStep:
    """One parameter's move in an attribution.

    Attributes
    ----------
    parameter : str
        Its dotted name.
    before, after : object
        Its values in the two models: numbers, or whole shock laws. A stable law's are in the
        second model's parameterization, although tables show them in S1.
    change, estimate : Estimate
        The change that the move makes to the measure, and the measure after it.
    """

    parameter: str
    before: object
    after: object
    change: Estimate
    estimate: Estimate
    _in_s1: tuple[object, object] | None = field(default=None, repr=False, compare=False)


def values_in_s1(step: AttributionStep) -> tuple[object, object] | None:
    """``before`` and ``after`` in S1, if they differ there."""
    return step._in_s1  # noqa: SLF001


@dataclass(frozen=True)
class Attribution(Analysis):
    """What ``attribution`` returns.

    Attributes
    ----------
    measure : str
        The name of the figure.
    scenarios : int
        The number of scenarios at each step.
    start : Estimate
        The measure under the first model.
    steps : tuple of AttributionStep
        The moves in order. Their changes add up to the gap.
    """

    start: Estimate
    steps: tuple[AttributionStep, ...]

    @property
    def end(self) -> Estimate:
        """The measure under the second model."""
        return self.steps[-1].estimate

    def to_pandas(self) -> "pd.DataFrame":
        """The steps as a table.

        Returns
        -------
        pandas.DataFrame
            A row a step: the parameter's values, the change with its interval, and the new level.
        """
        import pandas as pd

        rows = {
            step.parameter: {"before": step.before, "after": step.after}
            | dict(zip(("change", "low", "high"), asdict(step.change).values(), strict=True))
            | {self.measure: step.estimate.value}
            for step in self.steps
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


@dataclass(frozen=True)
class _Move:
    parameter: str
    before: object
    after: object
    model: Model
    in_s1: tuple[object, object] | None


def attribution(
    start: Model,
    end: Model,
    product: Product,
    *,
    measure: str = DEFAULT_MEASURE,
    order: Sequence[str] = (),
    **options: Unpack[RunOptions],
) -> Attribution:
    """Move from ``start`` to ``end`` a parameter at a time, on common random numbers.

    Parameters
    ----------
    start, end : Model
        Two models of one kind.
    product : Product
        The liability.
    measure : str
        The figure whose gap is to be explained.
    order : sequence of str
        Dotted names of the parameters to move first; the rest follow as the model lists them.
        Parameters interact, so each one's share depends on the order.
    **options
        ``scenarios``, ``seed``, ``focus``, ``workers`` and ``executor``, as in ``run``.

    Returns
    -------
    Attribution

    References
    ----------
    Finkelstein (1997), *A Stochastic Asset-Liability Model Using Stable Distributions*, 4.4.2.
    """
    moves = attribution_moves(start, end, product, measure, order)
    models = [start, *(move.model for move in moves[:-1]), end]
    levels, sections = [], []
    for result in run_each("Attribution", [(model, product) for model in models], options):
        levels.append(result.measure(measure))
        sections.append(_by_section(result, measure))
    steps = tuple(
        AttributionStep(
            move.parameter,
            move.before,
            move.after,
            _paired_change(levels[i + 1].value - levels[i].value, *sections[i : i + 2]),
            levels[i + 1],
            move.in_s1,
        )
        for i, move in enumerate(moves)
    )
    return Attribution(measure, len(result), levels[0], steps, _quantity=shown_as(product, measure))


def attribution_moves(
    start: Model, end: Model, product: Product, measure: str, order: Sequence[str]
) -> list[_Move]:
    """The models along the way, all checked before any is run."""
    if type(start) is not type(end):
        kinds = " and ".join(type(model).__name__ for model in (start, end))
        raise ValueError(f"attribution needs two models of one kind, not {kinds}")
    model, target = _comparable(start, end)
    differences = _differences(model, target)
    if not differences:
        raise ValueError("the two models are the same, so there is no gap to attribute")
    shocks = _shocks_tied_to_processes(differences, target)
    tied = tuple(f"{name}." for each in shocks.values() for name in each)
    differences = {name: x for name, x in differences.items() if not f"{name}.".startswith(tied)}
    for name in order:
        if name not in differences:
            raise ValueError(f"order: {unknown('differing parameter', name, differences)}")
    moves = []
    for name in dict.fromkeys([*order, *differences]):
        before, after = differences[name]
        earlier = fields_of(model)
        with located(f"cannot move {name} at this step; give another order"):
            model = changed(model, {name: after, **shocks.get(name, {})})
        in_s1 = earlier[name], fields_of(model)[name]
        label = f"{name} and shock" if name in shocks else name
        moves.append(
            _Move(label, before, after, model, None if in_s1 == (before, after) else in_s1)
        )
    try_out((start, product), [measure])
    return moves


def _shocks_tied_to_processes(
    differences: Mapping[str, tuple[object, object]], target: Model
) -> dict[str, dict[str, object]]:
    """The shock that must move with each process, if only one of the two sets its own scale."""
    fields, tied = fields_of(target, as_written=True), {}
    for name, (before, after) in differences.items():
        shock = name.removesuffix("process") + "shock"
        if (
            isinstance(before, Process)
            and isinstance(after, Process)
            and (typical_volatility(before) is None) != (typical_volatility(after) is None)
            and shock in fields
        ):
            tied[name] = {shock: fields[shock]}
    return tied


def _comparable(start: _Value, end: _Value) -> tuple[_Value, _Value]:
    """The two with each pair of shock laws written in one form, the laws unchanged."""
    if isinstance(start, ShockLaw) and isinstance(end, ShockLaw):
        ours = in_form_of(start, end)
        return cast(tuple[_Value, _Value], (ours, in_form_of(end, ours)))
    if (parts := _paired_parts(start, end)) is None:
        return start, end
    pairs = {name: _comparable(*pair) for name, pair in parts.items()}

    def rewritten(whole: _Value, side: int) -> _Value:
        new = {name: pair[side] for name, pair in pairs.items()}
        if not isinstance(whole, Parameters):
            return cast(_Value, new)
        new = {name: part for name, part in new.items() if part != parts[name][side]}
        return whole.replace(**new) if new else whole

    return rewritten(start, 0), rewritten(end, 1)


def _paired_parts(start: object, end: object) -> dict[str, tuple[object, object]] | None:
    """The parts of two values side by side, if they have the same parts."""
    if isinstance(start, Parameters) and type(start) is type(end):
        return {name: (part, getattr(end, name)) for name, part in start}
    if isinstance(start, Mapping) and isinstance(end, Mapping) and start.keys() == end.keys():
        return {name: (part, end[name]) for name, part in start.items()}
    return None


def _differences(start: object, end: object) -> Mapping[str, tuple[object, object]]:
    found: dict[str, tuple[object, object]] = {}
    for name, (before, after) in (_paired_parts(start, end) or {}).items():
        if _paired_parts(before, after) is not None:
            found |= {f"{name}.{key}": pair for key, pair in _differences(before, after).items()}
        elif before != after:
            found[name] = (before, after)
    return found


def _by_section(result: Result, measure: str) -> Array:
    """The measure within each tenth of the scenarios. The tenths are independent."""
    size = len(result) // _SECTIONS
    if size < _SECTIONS:
        return np.full(_SECTIONS, np.nan)
    parts = (
        run_facts(result).outcomes_of(slice(i * size, (i + 1) * size)) for i in range(_SECTIONS)
    )
    with quietly():
        return np.array([result.product.measure(part, measure).value for part in parts])


def _paired_change(change: float, before: Array, after: Array) -> Estimate:
    """Pairing the sections keeps the narrowing that common random numbers bring."""
    if not np.isfinite([before, after]).all():
        return Estimate(change, -math.inf, math.inf)
    margin = _STUDENT_T * float(np.std(after - before, ddof=1)) / math.sqrt(_SECTIONS)
    return Estimate(change, change - margin, change + margin)
