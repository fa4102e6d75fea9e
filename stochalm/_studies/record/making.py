"""From what a study found to its record. Nothing is run again."""

import platform
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

import stablecore as sc
from stochalm._engine import Result
from stochalm._engine.result import run_facts
from stochalm._studies.analyses.results import StudyResult, study_of
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.trials import shown_as
from stochalm._studies.files.changes import changed
from stochalm._studies.files.fields import fields_of, json_fields, other_forms
from stochalm._studies.files.loading import Study
from stochalm._studies.files.sources import Source
from stochalm._studies.record.format import (
    FORMAT,
    AttributionEntry,
    AxisInS1,
    Input,
    Ledger,
    MeanFlows,
    ModelEntry,
    Record,
    SweepEntry,
    UncertaintyEntry,
)
from stochalm.models import Model
from stochalm.models._process_model import ProcessModel
from stochalm.products._facts import product_facts
from stochalm.products._measure_names import split_level

_MOST_KEY_MEASURES = 3


def record_of(found: StudyResult, ledgers: Sequence[Ledger] = ()) -> Record:
    """Its figures, with all that is needed to show them as tables and to run it again."""
    study, runs = study_of(found), found.results
    file, product, files = study.file, study.product, study.files_named()
    measures = list(next(iter(found.measures.values())))
    models = {name: _model(study.sources[name], run, measures) for name, run in runs.items()}
    products = (run.product for run in runs.values())
    if any(each is not product and json_fields(each) != json_fields(product) for each in products):
        for name, run in runs.items():
            models[name].product = json_fields(run.product)
    named = [
        *measures,
        *(each.measure for each in (*file.sweep, *file.attribution, *file.uncertainty)),
        *next(iter(runs.values())).outcomes,
        *(name for ledger in ledgers for name in ledger.columns),
    ]
    # With the versions, the kernels that did the work decide the last digits of a result.
    kernels = {name for run in runs.values() for name in run.instruction_sets}
    return Record(
        format=FORMAT,
        version=sc.__version__,
        environment={
            "python": platform.python_version(),
            "numpy": np.__version__,
            "instruction_set": ", ".join(sorted(kernels)) or sc.instruction_set(),
        },
        title=study.title,
        description=file.description,
        valuation_date=file.valuation_date,
        currency=file.currency,
        command=found.command,
        seed=found.seed,
        focus=file.focus,
        scenarios=max(map(len, runs.values())),
        results=found.measures,
        key_measures=_key_measures(study, measures),
        quantities={name: shown_as(product, name) for name in named},
        warnings=found.warnings,
        sweeps=[
            _study_sweep(sweep, study, asked.model)
            for sweep, asked in zip(found.sweeps, file.sweep, strict=True)
        ],
        attributions=[
            AttributionEntry.of(gap, asked.start, asked.end)
            for gap, asked in zip(found.attributions, file.attribution, strict=True)
        ],
        uncertainties=[
            UncertaintyEntry.of(ranges, asked.model)
            for ranges, asked in zip(found.uncertainties, file.uncertainty, strict=True)
        ],
        calibrations=found.calibrations,
        models=models,
        product=json_fields(product, exclude=set(files)) | files,
        inputs=[Input.of(name, study.inputs.checksums[name], x) for name, x in study.accounts()],
        study=study.document,
        ledgers=ledgers,
    )


def _key_measures(study: Study, names: list[str]) -> list[str]:
    """The few figures that matter most: the first that the study lists, or the product's.

    Of the product's, one at the level of the focus comes first, since it is the most precise.
    """
    wanted = () if study.file.measures else product_facts(study.product).key_measures
    if focus := study.file.focus:
        wanted = tuple(sorted(wanted, key=lambda name: split_level(name)[1] != focus))
    return ([name for name in wanted if name in names] or names)[:_MOST_KEY_MEASURES]


def _model(source: Source, result: Result, measures: Sequence[str]) -> ModelEntry:
    model, run, focusing = source.model, run_facts(result), result.focusing()
    fit = model.estimation if isinstance(model, ProcessModel) else None
    means = {name: values.tolist() for name, values in run.mean_flows.items()}
    return ModelEntry(
        origin=source.origin,
        notes=[note for _, part in source.parts("") for note in part.notes],
        scenarios=len(result),
        seed=result.seed,
        focusing=focusing and asdict(focusing),
        parameters=json_fields(model) if isinstance(model, Model) else None,
        aic=fit and fit.aic,
        money={name: whole for name in measures if (whole := result.product.money(name))},
        cash_flows=MeanFlows(
            time=run.flow_time.tolist(), means=means, without_mean=run.flows_without_mean
        ),
    )


def _study_sweep(sweep: Sweep, study: Study, name: str) -> SweepEntry:
    entry, model, in_s1 = SweepEntry.of(sweep, name), study.sources[name].model, {}
    for axis, values in sweep.axes.items():
        if isinstance(model, Model) and (form := other_forms(model).get(axis.rpartition(".")[0])):
            converted = tuple(fields_of(changed(model, {axis: x}))[axis] for x in values)
            if converted != values:
                in_s1[axis] = AxisInS1(form=form, values=converted)
    written = fields_of(model, as_written=True) | fields_of(
        {"product": study.product}, as_written=True
    )
    entry.includes_model = all(written.get(axis) in values for axis, values in sweep.axes.items())
    entry.s1 = in_s1
    return entry
