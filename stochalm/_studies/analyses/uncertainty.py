"""How far a measure would move if history had given another sample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from stochalm._measures import Estimate
from stochalm._measures.estimate import LEVEL
from stochalm._studies.analyses.trials import Analysis, RunOptions, run_each, shown_as, try_out
from stochalm._studies.files.changes import changed, flattened
from stochalm._studies.files.refusals import explain
from stochalm._studies.files.schema import (
    DEFAULT_MEASURE,
    DEFAULT_REFITS,
    FEWEST_REFITS,
    MOST_REFITS,
)
from stochalm._support import warn, whole_number
from stochalm._support.reliability import quietly, recorded
from stochalm.models import Model
from stochalm.models._base import Fittable, History
from stochalm.products import Product

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Uncertainty(Analysis):
    """One figure with two intervals: from finite scenarios, and from finite history.

    Attributes
    ----------
    measure : str
        The name of the figure.
    scenarios : int
        The number of scenarios in each run.
    simulation_error, parameter_error : Estimate
        The figure under the fitted model, with its 95% interval for simulation error, and with
        the middle 95% of its values under the refits.
    parameters : mapping of str to Estimate
        Each fitted parameter by dotted name, with the middle 95% of its refits.
    models : tuple of Model
        The refitted models.
    values : tuple of float
        The measure under each of them.
    failures : int
        How many bootstrap samples could not be fitted, and are left out.
    """

    simulation_error: Estimate
    parameter_error: Estimate
    parameters: Mapping[str, Estimate]
    models: tuple[Model, ...]
    values: tuple[float, ...]
    failures: int

    def to_pandas(self) -> "pd.DataFrame":
        """The refits as a table.

        Returns
        -------
        pandas.DataFrame
            A row a refit: its parameters and the measure.
        """
        import pandas as pd

        table = pd.DataFrame([_numbers(model) for model in self.models])
        return table.assign(**{self.measure: self.values}).rename_axis("refit")


def parameter_uncertainty(
    fit: Callable[[History], Model],
    history: History,
    product: Product,
    *,
    measure: str = DEFAULT_MEASURE,
    refits: int = DEFAULT_REFITS,
    changes: Mapping[str, object] | None = None,
    **options: Unpack[RunOptions],
) -> Uncertainty:
    """Refit on bootstrap samples of ``history``, and measure each refit on the same scenarios.

    Parameters
    ----------
    fit : callable
        Takes a history and returns a model, as ``MGWP.fit`` does.
    history : DataFrame or mapping
        What ``fit`` takes.
    product : Product
        The liability.
    measure : str
        The figure whose range is wanted.
    refits : int
        The number of bootstrap samples, from 39 to 100,000.
    changes : mapping, optional
        Parameters to set by dotted name after every fit.
    **options
        ``scenarios``, ``seed``, ``focus``, ``workers`` and ``executor``, as in ``run``. The seed
        also chooses the samples.

    Returns
    -------
    Uncertainty

    Examples
    --------
    >>> from functools import partial
    >>> import stochalm as alm
    >>> fit, history = partial(alm.MGWP.fit, shocks="normal"), alm.datasets.load("uk-dezoete")
    >>> product = alm.MaturityGuarantee.standard()
    >>> doubt = alm.parameter_uncertainty(fit, history, product, refits=39, scenarios=2000)
    >>> doubt.parameter_error.high > doubt.simulation_error.high
    True
    """
    refits = whole_number("refits", refits, FEWEST_REFITS)
    if refits > MOST_REFITS:
        raise ValueError(f"refits can be at most {MOST_REFITS:,}, not {refits:,}")
    seed = whole_number("seed", options.get("seed", 0), 0)
    fitted = fit(history)
    model = changed(fitted, changes or {})
    try_out((model, product), [measure])
    models = [changed(each, changes or {}) for each in _refit(fit, fitted, history, refits, seed)]
    results = run_each("Refits", [(each, product) for each in (model, *models)], options)
    central = next(results)
    estimate = central.measure(measure)
    with quietly():
        values = tuple(result.measure(measure).value for result in results)
    numbers = [_numbers(each) for each in models]
    parameters = {
        name: _range(value, refitted)
        for name, value in _numbers(model).items()
        if len(set(refitted := tuple(row[name] for row in numbers if name in row))) > 1
    }
    return Uncertainty(
        measure,
        len(central),
        estimate,
        _range(estimate.value, values),
        parameters,
        tuple(models),
        values,
        refits - len(models),
        _quantity=shown_as(product, measure),
    )


def _refit(
    fit: Callable[[History], Model], fitted: Model, history: History, refits: int, seed: int
) -> list[Model]:
    if not isinstance(fitted, Fittable):
        raise ValueError(f"{type(fitted).__name__} cannot draw bootstrap samples of a history")
    models, doubts, cause = [], [], ""
    for number in range(refits):
        try:
            with recorded() as caught:
                models.append(fit(fitted.resample(history, np.random.default_rng([seed, number]))))
            doubts += caught[:1]
        except ValueError as error:
            cause = explain(error)
    if failures := refits - len(models):
        failed = f"{failures} of {refits} bootstrap samples could not be fitted ({cause})"
        if 2 * failures > refits:
            raise ValueError(failed)
        warn(f"{failed}; the range leaves them out, so it may be too narrow")
    if doubts:
        warn(f"{len(doubts)} of {refits} refits are in doubt, and were kept: {doubts[0].message}")
    return models


def _range(value: float, refitted: tuple[float, ...]) -> Estimate:
    """The order statistics that a further refit would fall between with probability 95%."""
    ordered = np.sort(refitted)
    rank = max(1, int((ordered.size + 1) * (1 - LEVEL) / 2))
    return Estimate(value, float(ordered[rank - 1]), float(ordered[-rank]))


def _numbers(model: Model) -> dict[str, float]:
    fields = flattened(model.model_dump(warnings=False))
    return {name: value for name, value in fields.items() if isinstance(value, float)}
