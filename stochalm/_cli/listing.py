"""``stochalm list``: what is bundled or added by plug-ins, and the parameters of each."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Annotated

import typer

from stochalm import datasets, models, products
from stochalm._cli.output import note, show
from stochalm._report.document import Code, Table, Text
from stochalm._studies.files.fields import parameter_values
from stochalm._studies.files.loading import bundled_studies
from stochalm._studies.files.refusals import unknown
from stochalm._studies.files.toml_files import read_toml
from stochalm._support import Parameters
from stochalm._support.documentation import description

_COMMENT_WIDTH = 118


def command(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A model, product or data set to show in full."),
    ] = None,
) -> None:
    """List the bundled studies, models, products and data sets."""
    catalogue = datasets.catalogue()
    if name is None:
        studies = {
            key: read_toml(path)[1]["description"] for key, path in bundled_studies().items()
        }
        show(
            _table("Study", {key: str(words) for key, words in studies.items()}),
            _table("Model", {key: words for key, (words, _) in models.EXAMPLES.items()}),
            _table(
                "Product", {key: _first_line(kind) for key, kind in products.KINDS.bundled.items()}
            ),
            _table("Data set", {key: entry.description for key, entry in catalogue.items()}),
            *_plug_ins(),
            Text("`stochalm list NAME` shows the parameters of a model or a product."),
        )
    elif name in catalogue:
        entry, columns = catalogue[name], ", ".join(datasets.columns(name))
        show(Text(f"{entry.description}\nColumns: {columns}\nSource: {entry.credit}\n{entry.path}"))
    elif name in models.EXAMPLES:
        model = models.EXAMPLES[name][1]()
        show(Code(_as_file(model, parameter_values(model))))
    elif name in products.KINDS or name in models.KINDS:
        kind = products.KINDS[name] if name in products.KINDS else models.KINDS[name]
        show(Code(_defaults(name, kind)))
        if name in bundled_studies():
            note(f"There is also a study of this name: stochalm init {name}")
    elif name in bundled_studies():
        show(Code(read_toml(bundled_studies()[name])[0].rstrip()))
    else:
        names = [*models.EXAMPLES, *models.KINDS, *products.KINDS, *catalogue, *bundled_studies()]
        raise ValueError(unknown("name", name, dict.fromkeys(names)))


def _as_file(owner: Parameters, values: Mapping[str, object]) -> str:
    """Each key under its description. One that has no value is named in a comment."""
    lines = {key: f"{key} = {_as_toml(item)}" for key, item in values.items()}
    given = {key.partition(".")[0] for key in values}
    for key, field in type(owner).model_fields.items():
        if key not in given:
            lines[key] = f"# {key} is {'required' if field.is_required() else 'optional'}."
    paragraphs: list[list[str]] = []
    previous = None
    for key, line in lines.items():
        words = "" if key == "kind" else description(owner, key)
        if words != previous:
            paragraphs.append([f"# {part}" for part in textwrap.wrap(words, _COMMENT_WIDTH)])
        paragraphs[-1].append(line)
        previous = words
    return "\n\n".join(map("\n".join, paragraphs))


def _as_toml(value: object) -> str:
    """A value as a study file would spell it."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        separator = ",\n  " if value and isinstance(value[0], list | Mapping) else ", "
        return "[" + separator.join(map(_as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _defaults(name: str, kind: type[Parameters]) -> str:
    try:
        value = kind()
    except ValueError:
        value = kind.model_construct()
    return _as_file(value, {"kind": name} | parameter_values(value))


def _plug_ins() -> Iterator[Table]:
    rows = []
    for what, kinds in (("Model", models.KINDS), ("Product", products.KINDS)):
        for name in kinds.added():
            try:
                words = _first_line(kinds[name])
            except ValueError as error:
                note(f"Warning: {error}")
                words = "cannot be used"
            rows.append((name, f"{what}: {words}" if words else what))
    if rows:
        yield Table("", ["Kind from a plug-in", "What it is"], rows, text_columns=2)


def _table(what: str, descriptions: dict[str, str]) -> Table:
    return Table("", [what, "What it is"], list(descriptions.items()), text_columns=2)


def _first_line(kind: type) -> str:
    return (kind.__doc__ or "").strip().partition("\n")[0].removesuffix(".")
