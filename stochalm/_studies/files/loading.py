"""Finding and reading a study or a model, by bundled name or from a TOML file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from stochalm import models
from stochalm._scenarios import ScenarioFile
from stochalm._scenarios.files.reading import file_account
from stochalm._studies.files.cautions import Cautions
from stochalm._studies.files.changes import flattened
from stochalm._studies.files.inputs import Inputs, as_argument
from stochalm._studies.files.refusals import located, nearest, unknown, validate
from stochalm._studies.files.schema import FORMAT, ScenarioFileTable, StudyFile, check_format
from stochalm._studies.files.sources import Source, build_product, build_source, file_source
from stochalm._studies.files.toml_files import read_toml
from stochalm._support import warn
from stochalm._tables.account import Account, collecting
from stochalm._tables.rules import as_toml
from stochalm.checks._calibration_points import STANDARDS, Point, read_points
from stochalm.models import Model
from stochalm.products import Product

_FILE_MODEL = "file"


@dataclass(frozen=True)
class Study:
    """A study file, read and checked. ``inputs`` cover it and every file that it names.

    ``arguments`` are those with which ``stochalm run`` would load the same.
    """

    name: str
    arguments: Sequence[str]
    text: str
    document: Mapping[str, object]
    file: StudyFile
    product: Product
    sources: Mapping[str, Source]
    inputs: Inputs
    cautions: Cautions
    calibration_points: Sequence[Point] = ()

    @property
    def title(self) -> str:
        """The study's own title, or else the name of its file."""
        return self.file.title or Path(self.name).stem

    def notes(self) -> list[str]:
        """What was skipped or assumed in reading each model's file."""
        remarks = (line for source in self.sources.values() for line in source.remarks())
        return list(dict.fromkeys(remarks))

    def accounts(self) -> Iterator[tuple[str, Account | None]]:
        """Each file by its name in the study, once for each distinct way in which it was read."""
        files = [each.model for each in self.sources.values()]
        streamed = [file_account(each) for each in files if isinstance(each, ScenarioFile)]
        for name, path in self.inputs.paths.items():
            own = {repr(x): x for x in [*self.inputs.accounts, *streamed] if x.source == str(path)}
            yield from ((name, account) for account in own.values() or [None])

    def files_named(self) -> dict[str, object]:
        """The keys of the product that name a file, at any depth."""
        return {
            key: value
            for key, value in self.file.product.items()
            if any(
                isinstance(item, str) and item in self.inputs.checksums
                for item in flattened({key: value}).values()
            )
        }

    def count(self, source: Source, asked: int | None) -> int | None:
        """Scenarios to take from ``source``. None is all of a file.

        A file that stands beside generated scenarios is always used whole.
        """
        if isinstance(source.model, Model):
            return asked or self.file.scenarios
        generates = any(isinstance(each.model, Model) for each in self.sources.values())
        return None if generates else asked


def bundled_studies() -> dict[str, Path]:
    """The file of each bundled study by name."""
    files = Path(__file__).with_name("bundled").glob("*.toml")
    return {path.stem: path for path in sorted(files)}


def load_study(study: str | os.PathLike[str], instead: ScenarioFileTable | None = None) -> Study:
    """The study with its models built or fitted, or with a scenario file ``instead`` of them."""
    name = os.fspath(study)
    path = bundled_studies().get(name) or _own_file(name, "study", bundled_studies())
    text, document = read_toml(path)
    inputs = Inputs(path.parent)
    inputs.record(name, path)
    sources, arguments, cautions = {}, [as_argument(name)], Cautions()
    with located(name), collecting(inputs.accounts):
        file = _study_file(document)
        with cautions.about("product"):
            product = build_product(file.product, inputs)
        with located("calibration"), cautions.about("calibration"):
            points = _calibration_points(file, inputs)
        for label, table in file.models.items() if instead is None else ():
            with cautions.about(label):
                sources[label] = build_source(table, inputs, ["models", label])
    if instead is not None:
        arguments += _as_flags(instead)
        with cautions.about(_FILE_MODEL):
            sources[_FILE_MODEL] = file_source(instead, replace(inputs, folder=Path()))
        if file.sweep or file.attribution or file.uncertainty:
            cautions.add(_FILE_MODEL, "the analyses of the study's own models are left out")
        file = file.replace(sweep=(), attribution=(), uncertainty=())
    return Study(name, arguments, text, document, file, product, sources, inputs, cautions, points)


def _as_flags(table: ScenarioFileTable) -> Iterator[str]:
    """The options of ``stochalm run`` that give these settings."""
    settings = table.model_dump(exclude_defaults=True)
    for key in dict.fromkeys(["scenario_file", *settings]):
        value = settings[key]
        flag, values = f"--{key.replace('_', '-')}", value if isinstance(value, tuple) else [value]
        if key == "where":
            values = [f"{column}={each}" for column in value for each in value[column]]
        for each in values:
            yield flag
            if each is not True:
                yield each if isinstance(each, str) else as_toml(each)


def _calibration_points(file: StudyFile, inputs: Inputs) -> list[Point]:
    if file.calibration is None:
        return []
    name = file.calibration.points
    if name not in STANDARDS and not (Path(name).suffix or (inputs.folder / name).exists()):
        raise ValueError(unknown("standard", name, STANDARDS) + ", or give a file")
    source = name if name in STANDARDS else inputs.resolve(name)
    return read_points(source, **file.calibration.read_options)


def load_model(model: str | os.PathLike[str]) -> Model:
    """A bundled model, the one in a TOML file, or one of a study's, as in "study.toml:fitted".

    A model file has the keys of a ``[models.NAME]`` table at its top level.
    """
    name = os.fspath(model)
    if name in models.EXAMPLES:
        return models.EXAMPLES[name][1]()
    if not Path(name).is_file():
        name = _in_bundled_study(name) or name
    stem, suffix, label = name.partition(".toml:")
    path = _own_file(f"{stem}.toml" if suffix else name, "model", models.EXAMPLES)
    _, document = read_toml(path)
    with located(path):
        check_format(document)
        table, at = {key: document[key] for key in document if key != "format"}, []
        if "models" in document or label:
            tables = _study_file(document).models
            if not label and len(tables) > 1:
                choices = ", ".join(f"{name}:{each}" for each in tables)
                raise ValueError(f"the study has several models; name one of {choices}")
            label = label or next(iter(tables))
            if label not in tables:
                raise ValueError(unknown("model", label, tables))
            table, at = tables[label], ["models", label]
        source = build_source(table, Inputs(path.parent), at)
        if not isinstance(source.model, Model):
            raise ValueError("this names a scenario file, not a model")
    for line in source.remarks():
        warn(line)
    return source.model


def _in_bundled_study(label: str) -> str | None:
    """Where a model that only a bundled study defines, such as "fitted", is to be found."""
    for path in bundled_studies().values():
        if label in _study_file(read_toml(path)[1]).models:
            return f"{path}:{label}"
    return None


def _study_file(document: Mapping[str, object]) -> StudyFile:
    check_format(document)
    if "format" not in document and not nearest("format", document, cutoff=0.7):
        raise ValueError(f"the key 'format' is missing: a study begins with format = {FORMAT}")
    file = validate(StudyFile, document)
    if not all(label.strip() for label in file.models):
        raise ValueError("models: a model's name cannot be empty")
    return file


def _own_file(name: str, what: str, bundled: Mapping[str, object]) -> Path:
    path = Path(name)
    if path.is_file() or path.suffix or len(path.parts) > 1:
        return path
    own = [each.name for each in Path().glob("*.toml") if each.stem == name]
    raise ValueError(unknown(what, name, [*own, *bundled]) + ", or give a TOML file")
