"""The evidence of a study's page, for which scenarios are made again and rival models fitted."""

import inspect
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stochalm._curves import rate_maturities
from stochalm._engine import Result
from stochalm._engine.blocks import prepare
from stochalm._engine.result import run_facts
from stochalm._fits.evidence import shock_evidence
from stochalm._fits.law_curves import form_of
from stochalm._measures.sample import tail_curve
from stochalm._scenarios import Scenarios
from stochalm._studies.analyses.results import StudyResult, study_of
from stochalm._studies.analyses.trials import shown_as
from stochalm._studies.files.fields import (
    fields_of,
    in_brief,
    kind_of,
    other_forms,
    parameter_values,
    shock_laws,
)
from stochalm._studies.files.loading import Study
from stochalm._studies.files.sources import Fitting
from stochalm._studies.record.cash_flows import (
    expected_cash_flows,
    expected_outcomes,
    unfocused_scenarios,
    yearly_flows,
)
from stochalm._studies.record.evidence import (
    FAN_LEVELS,
    Evidence,
    Fan,
    FittedModel,
    FullRecord,
    Line,
    ParameterList,
    ProductEvidence,
    RunEvidence,
    Tail,
    Worst,
)
from stochalm._studies.record.format import Record
from stochalm._studies.record.ledgers import label_at, worst_position
from stochalm._support import Array, Parameters, Quantity
from stochalm._support.documentation import description
from stochalm._support.reliability import quietly
from stochalm.models import Model
from stochalm.models._base import Fittable
from stochalm.models._process_model import ProcessModel
from stochalm.processes._facts import fit_facts
from stochalm.products import Product
from stochalm.products._facts import product_facts


def with_evidence(record: Record, found: StudyResult) -> FullRecord:
    """The ``record`` of what a study ``found``, with all else that its page shows."""
    study = study_of(found)
    product = study.product
    products = {
        name: found.results[name].product
        for name, x in record.models.items()
        if x.product is not None
    }
    with quietly():
        evidence = Evidence(
            headline=product.headline,
            capital=product.capital,
            capital_basis=product_facts(product).quantity(product.capital).basis,
            products={
                name: _product(each, study) for name, each in (products or {"": product}).items()
            },
            runs={name: _run(result) for name, result in found.results.items()},
            fits=list(_fitted_models(study, found.seed)),
            file_notes=study.notes(),
            study_text=study.text,
        )
    return FullRecord(**dict(record), evidence=evidence)


def _product(product: Product, study: Study) -> ProductEvidence:
    return ProductEvidence(
        description=product.describe(),
        in_force=product_facts(product).in_force(),
        parameters=_parameters(product, study.files_named()),
    )


def _parameters(whole: Parameters, files: Mapping[str, object]) -> ParameterList:
    """With stable laws in S1, and a file's name in place of what was read from it."""
    values = {**files, **parameter_values(whole, exclude={"kind", *files})}
    shown, forms = fields_of(whole), other_forms(whole)
    for law in forms:
        values |= {key: shown[key] for key in values if key.startswith(f"{law}.")}
    return ParameterList(
        kind=kind_of(whole),
        values={key: in_brief(value) for key, value in values.items()},
        descriptions={key: description(whole, key) for key in values},
        other_forms=forms,
    )


def _run(result: Result) -> RunEvidence:
    model, product, flows = result.model, result.product, expected_cash_flows(result)
    has_headline = product.headline in result.outcomes
    return RunEvidence(
        weighted=result.weights is not None,
        parameters=_parameters(model, {}) if isinstance(model, Model) else None,
        tail=tail_of(result) if has_headline else None,
        ruin=list(result.ruin_curve().items()) if product.capital in result.outcomes else None,
        worst=_worst(result) if has_headline else None,
        flows=flows,
        outcomes=expected_outcomes(result),
        fans=_fans(result),
    )


def tail_of(result: Result) -> Tail:
    """The headline outcome against how rarely it is reached."""
    product, upper = result.product, result.product.adverse_tail == "upper"
    if product.headline not in result.outcomes:
        raise ValueError(f"the product's headline, {product.headline!r}, is not among its outcomes")
    with quietly():
        sample = run_facts(result).sample(product.headline)
    shares, values = tail_curve(sample, 120, rarest=1e-7, upper=upper)
    name, quantity = (
        product_facts(product).quantity(product.headline).label,
        shown_as(product, product.headline),
    )
    return Tail(quantity=quantity, name=name, upper=upper, scenarios=1 / shares, values=values)


def _worst(result: Result) -> Worst:
    product, position = result.product, worst_position(result)
    path = prepare(product, result.scenario(position))
    return Worst(
        label=label_at(result, position),
        outcomes={name: values[position] for name, values in result.outcomes.items()},
        series={name: _line(path.quantity(name), path.time, path[name]) for name in path.names},
        series_read=_series_read(product, path),
        flows={
            name: _line(flow.quantity, np.arange(1.0, flow.amounts.size + 1), flow.amounts)
            for name, flow in yearly_flows(product, path).items()
        },
    )


def _line(quantity: Quantity, time: Array, row: Array) -> Line:
    return Line(quantity=quantity, time=time, values=row[0], never_negative=quantity.bounds[0] == 0)


def main_series(scenarios: Scenarios) -> str:
    """The longest yield, or else the first series."""
    return [scenarios.names[0], *rate_maturities(scenarios.names)][-1]


def _series_read(product: Product, scenarios: Scenarios) -> Sequence[str]:
    return product.required_series() or [main_series(scenarios)]


def _fans(result: Result) -> dict[str, Fan]:
    parts: dict[str, list[Array]] = {}
    for block in unfocused_scenarios(result):
        for name in _series_read(result.product, block):
            parts.setdefault(name, []).append(block[name])
    return {name: fan_of(block, name, np.vstack(rows)) for name, rows in parts.items()}


def fan_of(scenarios: Scenarios, name: str, values: Array) -> Fan:
    """The fan of ``values``, which have the grid and the unit of the series ``name``."""
    quantiles = np.quantile(values.clip(-1e300, 1e300), FAN_LEVELS, axis=0)
    return Fan(quantity=scenarios.quantity(name), time=scenarios.time, quantiles=quantiles)


def _fitted_models(study: Study, seed: int) -> Iterator[FittedModel]:
    """Those that the study fits, and those given to it with the record of a fit by likelihood."""
    for label, whole in study.sources.items():
        parts = {name: part.fitting for name, part in whole.parts(label) if part.fitting}
        for name, fitting in parts.items():
            yield _fitted(name, fitting.fitted, fitting, seed)
        for name, part in fields_of({label: whole.model}).items():
            if isinstance(part, ProcessModel) and not parts and part.estimation:
                yield _fitted(name, part, None, seed)


def _fitted(name: str, model: Model, fitting: Fitting | None, seed: int) -> FittedModel:
    fit, laws = model.estimation if isinstance(model, ProcessModel) else None, shock_laws(model)
    residuals: Mapping[str, Array] = {"shock": fit_facts(fit).residuals} if fit else {}
    options = {}
    if fitting and isinstance(model, Fittable):
        residuals = model.residuals(fitting.history)
        keywords = inspect.signature(fitting.fit).parameters.items()
        options = {key: each.default for key, each in keywords if each.default is not each.empty}
    return FittedModel(
        name=name,
        estimation=fit,
        form=form_of(fit_facts(fit).law) if fit else "",
        descriptions={
            key: description(model, f"process.{key}") or description(model, f"shock.{key}")
            for key in (fit.estimates if fit else ())
        },
        shocks=[
            shock_evidence(
                field, description(model, field), laws[field], values, fit, options, seed
            )
            for field, values in residuals.items()
            if field in laws
        ],
        credit=fitting.credit if fitting else "",
        changed=bool(fitting and fitting.changes),
    )
