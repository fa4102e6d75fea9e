"""A measure over a grid of one or two parameters."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Unpack

from stochalm._measures import Estimate
from stochalm._scenarios import ScenarioSource
from stochalm._studies.analyses.trials import (
    Analysis,
    Case,
    RunOptions,
    run_each,
    shown_as,
    try_out,
)
from stochalm._studies.files.changes import changed
from stochalm._studies.files.schema import DEFAULT_MEASURE, MOST_SWEEP_POINTS, check_sweep_size
from stochalm.models import Model
from stochalm.products import Product

if TYPE_CHECKING:
    import pandas as pd

_PRODUCT = "product."


@dataclass(frozen=True)
class Sweep(Analysis):
    """What ``sweep`` returns.

    Attributes
    ----------
    measure : str
        The name of the figure.
    scenarios : int
        The number of scenarios at each point.
    axes : mapping of str to tuple of float
        The values of each parameter.
    estimates : mapping of tuple to Estimate
        The measure at each point, which is a tuple with a value for each of ``axes``.
    """

    axes: Mapping[str, tuple[float, ...]]
    estimates: Mapping[tuple[float, ...], Estimate]

    def to_pandas(self) -> "pd.DataFrame":
        """The estimates as a table.

        Returns
        -------
        pandas.DataFrame
            ``value``, ``low`` and ``high``, indexed by the parameters.
        """
        import pandas as pd

        rows = [
            dict(zip(self.axes, point, strict=True)) | asdict(estimate)
            for point, estimate in self.estimates.items()
        ]
        return pd.DataFrame(rows).set_index(list(self.axes))


def sweep(
    model: Model | ScenarioSource,
    product: Product,
    vary: Mapping[str, Iterable[float]],
    *,
    measure: str = DEFAULT_MEASURE,
    **options: Unpack[RunOptions],
) -> Sweep:
    """``measure`` at every combination of the values in ``vary``, on common random numbers.

    Parameters
    ----------
    model : Model, Scenarios or ScenarioFile
        Where the scenarios come from.
    product : Product
        The liability.
    vary : mapping of str to iterable of float
        One or two parameters: the model's, as in "yield_shock.alpha", or the product's, as in
        "product.discount_rate".
    measure : str
        The figure to find at each point.
    **options
        ``scenarios``, ``seed``, ``focus``, ``workers`` and ``executor``, as in ``run``. With a
        focus, each point has its own pilot.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import stochalm as alm
    >>> model, product = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
    >>> found = alm.sweep(model, product, {"tax": [0, 0.3]}, scenarios=5000)
    >>> found.estimates[0.3,].value > found.estimates[0,].value
    True
    """
    axes = {
        name: tuple(map(float, itertools.islice(values, MOST_SWEEP_POINTS + 1)))
        for name, values in vary.items()
    }
    cases = sweep_cases(model, product, axes, measure)
    estimates = {}
    for point, result in zip(cases, run_each("Sweep", list(cases.values()), options), strict=True):
        estimates[point] = result.measure(measure)
    return Sweep(measure, len(result), axes, estimates, _quantity=shown_as(product, measure))


def sweep_cases(
    model: Model | ScenarioSource,
    product: Product,
    axes: Mapping[str, tuple[float, ...]],
    measure: str,
) -> dict[tuple[float, ...], Case]:
    """The model and product at each point, all checked before any is run."""
    if len(axes) not in (1, 2):
        raise ValueError(f"a sweep varies one or two parameters, not {len(axes)}")
    for name, values in axes.items():
        if not values or len(set(values)) < len(values):
            raise ValueError(f"{name}: needs a list of values, each given once")
    check_sweep_size(axes)
    points = itertools.product(*axes.values())
    cases = {
        point: _case_at(model, product, dict(zip(axes, point, strict=True))) for point in points
    }
    for corner in itertools.product(*({min(values), max(values)} for values in axes.values())):
        try_out(cases[corner], [measure])
    return cases


def _case_at(model: Model | ScenarioSource, product: Product, point: Mapping[str, float]) -> Case:
    of_model = {name: x for name, x in point.items() if not name.startswith(_PRODUCT)}
    of_product = {name.removeprefix(_PRODUCT): point[name] for name in point.keys() - of_model}
    for name in of_model:
        first = name.partition(".")[0]
        if first in type(product).model_fields and not hasattr(model, first):
            raise ValueError(f"unknown key {name!r}; did you mean '{_PRODUCT}{name}'?")
    if isinstance(model, Model):
        model = changed(model, of_model)
    elif of_model:
        raise ValueError(f"given scenarios have no parameter {min(of_model)!r} to vary")
    return model, changed(product, of_product, ["product"])
