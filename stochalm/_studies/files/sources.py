"""From a table in a study file to a model, a scenario file or a product."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar, get_args, get_origin, get_type_hints

from pydantic import create_model

from stochalm import datasets, models, products
from stochalm._scenarios import ScenarioFile, ScenarioSource
from stochalm._studies.files.changes import changed, flattened
from stochalm._studies.files.fields import shocks_in_words
from stochalm._studies.files.fit_data import fit_to_file
from stochalm._studies.files.inputs import Inputs
from stochalm._studies.files.refusals import dotted, located, nearest, unknown, validate
from stochalm._studies.files.schema import FitTable, ScenarioFileTable, StudyFile
from stochalm.models import Model
from stochalm.models._base import Fittable, History
from stochalm.products import Product

_Entry = TypeVar("_Entry")
_Table = Mapping[str, object]
_MODEL_STARTS = ("preset", "kind", "scenario_file")


@dataclass(frozen=True)
class Fitting:
    """How a model was fitted. ``fitted`` is the model before the study's own ``changes``."""

    fit: Callable[[History], Model]
    history: History
    fitted: Model
    changes: _Table
    credit: str


@dataclass(frozen=True)
class Source:
    """Where one set of scenarios comes from. ``notes`` say how its ``file`` was read."""

    model: Model | ScenarioSource
    origin: str
    file: str = ""
    notes: Sequence[str] = ()
    fitting: Fitting | None = None
    members: Mapping[str, "Source"] = field(default_factory=dict)

    def parts(self, name: str) -> Iterator[tuple[str, "Source"]]:
        """This source under ``name``, then those of the models within it."""
        yield name, self
        for key, member in self.members.items():
            yield from member.parts(f"{name}.{key}")

    def remarks(self) -> list[str]:
        """What was skipped or assumed in reading each file."""
        return [f"{part.file}: {' '.join(part.notes)}" for _, part in self.parts("") if part.notes]


def build_product(table: _Table, inputs: Inputs) -> Product:
    """The product that a study's ``[product]`` table describes."""
    if "kind" not in table:
        raise ValueError(f"product: {_lacks(table, ['kind'])} ({' or '.join(products.KINDS)})")
    kind = _choose(products.KINDS, table, "kind", ["product"])
    _check_keys(table, ["kind", *kind.model_fields], ["product"])
    return validate(kind, _fields(kind, table), ["product"], inputs.context)


def build_source(table: _Table, inputs: Inputs, at: Sequence[str]) -> Source:
    """A model is a ``preset`` with any changes, a ``kind`` with parameters or a fit, or a file."""
    place = dotted(at)
    if "scenario_file" in table:
        if other := next((key for key in ("preset", "kind", "fit") if key in table), None):
            with located(place):
                raise ValueError(f"a model has either 'scenario_file' or {other!r}")
        wanted = validate(ScenarioFileTable, table, at)
        with located(place):
            return file_source(wanted, inputs)
    changes = {key: value for key, value in table.items() if key not in ("preset", "fit")}
    members = _Members(inputs, at)
    if "preset" in table:
        if "fit" in table:
            with located(place):
                raise ValueError("a model has either 'preset' or 'fit'; to fit, give its 'kind'")
        origin, build = _choose(models.EXAMPLES, table, "preset", at)
        preset = build()
        _check_keys(table, ["preset", *type(preset).model_fields], at, preset)
        model = changed(preset, members.built(type(preset), changes), at, inputs.context)
        return members.described(Source(model, origin + _mention(changes)))
    if "kind" not in table:
        with located(place):
            raise ValueError(_lacks(table, _MODEL_STARTS))
    kind = _choose(models.KINDS, table, "kind", at)
    _check_keys(table, ["fit", "kind", *kind.model_fields], at)
    if "fit" in table:
        del changes["kind"]
        return _fitted_source(kind, table["fit"], changes, inputs, at)
    model = validate(kind, members.built(kind, _fields(kind, table)), at, inputs.context)
    origin = (
        f"The {table['kind']} model with the study's own parameters{with_shocks(model, ' and ')}"
    )
    return members.described(Source(model, origin))


def file_source(wanted: ScenarioFileTable, inputs: Inputs) -> Source:
    """The scenarios of a file, which is not read until they are needed."""
    path = inputs.resolve(wanted.scenario_file)
    file = ScenarioFile(
        path,
        academy=wanted.academy,
        steps_per_year=wanted.steps_per_year,
        finite_mean=wanted.finite_mean,
        **wanted.read_options,
    )
    return Source(file, f"Scenarios from {wanted.scenario_file}", wanted.scenario_file, file.notes)


def _fields(kind: type[Model | Product], table: _Table) -> _Table:
    """A plug-in's class need not have a ``kind`` field."""
    return {key: table[key] for key in table if key != "kind" or key in kind.model_fields}


class _Members:
    """The models within a model, such as a market's, which are written like any other."""

    def __init__(self, inputs: Inputs, at: Sequence[str]) -> None:
        self._inputs, self._at = inputs, at
        self._sources: dict[str, Source] = {}

    def built(self, kind: type[Model], table: _Table) -> _Table:
        """``table`` with a model in place of each table that describes one."""
        return {
            key: self._value(kind.model_fields[key].annotation, value, [key])
            if key in kind.model_fields
            else value
            for key, value in table.items()
        }

    def described(self, whole: Source) -> Source:
        """``whole`` with the origins and notes of its members."""
        origins = [f"{name}: {source.origin}" for name, source in self._sources.items()]
        return replace(whole, origin=". ".join([whole.origin, *origins]), members=self._sources)

    def _value(self, annotation: object, value: object, path: list[str]) -> object:
        if not isinstance(value, Mapping):
            return value
        if annotation is Model:
            if value.keys().isdisjoint((*_MODEL_STARTS, "fit")):
                return value  # Changes to a preset's member.
            if "scenario_file" in value:
                place = dotted([*self._at, *path])
                raise ValueError(f"{place}: a scenario file cannot be part of a model")
            source = build_source(value, self._inputs, [*self._at, *path])
            return self._sources.setdefault(dotted(path), source).model
        arguments = get_args(annotation)
        if get_origin(annotation) in (dict, Mapping) and arguments:
            return {key: self._value(arguments[1], value[key], [*path, key]) for key in value}
        for argument in arguments:  # The members of a union, or what Annotated wraps.
            value = self._value(argument, value, path)
        return value


def _fitted_source(
    kind: type[Model], table: object, changes: _Table, inputs: Inputs, at: Sequence[str]
) -> Source:
    place = dotted([*at, "fit"])
    if not issubclass(kind, Fittable):
        able = ", ".join(
            name for name, each in models.KINDS.bundled.items() if issubclass(each, Fittable)
        )
        raise ValueError(f"{place}: this kind of model cannot be fitted; those that can are {able}")
    if not isinstance(table, Mapping):
        raise ValueError(f"{place}: must be a table with the key 'data'")
    method: Callable[..., Model] = kind.fit
    wanted = validate(_fit_table(method), table, [*at, "fit"])
    options = {key: getattr(wanted, key) for key in table if key not in FitTable.model_fields}
    fit: Callable[[History], Model] = partial(method, **options)
    with located(place):
        fitted, history = fit_to_file(fit, _data_path(wanted.data, inputs), wanted)
    bundled = datasets.catalogue().get(wanted.data)
    fitting = Fitting(fit, history, fitted, changes, bundled.credit if bundled else "")
    selection = ("column", "transform", "where", "years", "month")
    choices = {key: table[key] for key in (*options, *selection) if key in table}
    choices = {key: value for key, value in choices.items() if key not in ("shocks", "process")}
    origin = f"Fitted to {wanted.data}" + (f" ({bundled.description})" if bundled else "")
    origin += with_shocks(fitted) + _mention(choices, "; ") + _mention(changes, "; then ")
    model = changed(fitted, changes, at, inputs.context)
    return Source(model, origin, wanted.data, history.table.notes, fitting)


def with_shocks(model: Model, opening: str = ", with ") -> str:
    """The end of a sentence that names a model's laws, if it has any."""
    words = shocks_in_words(model)
    return words and opening + words


def _mention(table: _Table, opening: str = "; with ") -> str:
    words = ", ".join(f"{key} = {value!s:.40}" for key, value in flattened(table).items())
    return words and opening + words


def _fit_table(fit: Callable[..., object]) -> type[FitTable]:
    """The keys that every fit has, with the keyword options of this one."""
    hints = get_type_hints(fit)
    options = {
        name: (hints[name], ... if option.default is option.empty else option.default)
        for name, option in inspect.signature(fit).parameters.items()
        if option.kind is option.KEYWORD_ONLY and name not in FitTable.model_fields
    }
    return create_model("FitTable", __base__=FitTable, **options)  # type: ignore[call-overload, no-any-return]


def _data_path(name: str, inputs: Inputs) -> Path:
    bundled = datasets.catalogue()
    if name in bundled:
        return inputs.record(name, bundled[name].path)
    if not Path(name).suffix and not (inputs.folder / name).exists():
        raise ValueError(unknown("data set", name, bundled))
    return inputs.resolve(name)


def _choose(entries: Mapping[str, _Entry], table: _Table, key: str, at: Sequence[str]) -> _Entry:
    name = table[key]
    with located(dotted(at)):
        if not isinstance(name, str) or name not in entries:
            raise ValueError(unknown(key, name, entries))
        return entries[name]


def _check_keys(
    table: _Table, keys: Collection[str], at: Sequence[str], preset: Model | None = None
) -> None:
    with located(dotted(at)):
        for key in table:
            if key in keys:
                continue
            if at and key in StudyFile.model_fields:
                raise ValueError(f"the key {key!r} belongs at the top, above the first [table]")
            if "fit" in keys and key in FitTable.model_fields:
                raise ValueError(f"unknown key {key!r}; did you mean 'fit.{key}'?")
            nested = flattened(preset.model_dump()) if preset else {}
            if meant := [repr(path) for path in nested if path.endswith(f".{key}")]:
                raise ValueError(f"unknown key {key!r}; did you mean {' or '.join(meant)}?")
            raise ValueError(unknown("key", key, dict.fromkeys(keys)))


def _lacks(table: _Table, keys: Sequence[str]) -> str:
    for given in table:
        if meant := nearest(given, keys, cutoff=0.7):
            return f"unknown key {given!r}; did you mean {meant!r}?"
    return f"needs the key {' or '.join(map(repr, keys))}"
