"""Every parameter of the models and the product, with the text that describes it."""

from collections.abc import Iterator, Mapping

from stochalm._report.document import Block, Cell, Table
from stochalm._report.numbers import listed
from stochalm._report.parameters import in_brief, parameter_values
from stochalm._report.study_data import files_named, has_one_product
from stochalm._studies import StudyResult
from stochalm._studies.files.fields import fields_of, other_forms
from stochalm._support import Parameters
from stochalm._support.documentation import description
from stochalm.models import Model

_IN_S1 = "Stable laws are shown in the form S1, where a negative beta is a longer lower tail."


def assumptions(answer: StudyResult) -> Iterator[Block]:
    """A table for each kind of model, and one for the product."""
    study = answer._study
    by_kind: dict[str, dict[str, Parameters]] = {}
    for name, source in study.sources.items():
        if isinstance(source.model, Model):
            by_kind.setdefault(_kind(source.model), {})[name] = source.model
    for kind, models in by_kind.items():
        yield _table(f"Models: {kind}", models, {}, _forms(models))
    products: dict[str, Parameters] = {name: run.product for name, run in answer.results.items()}
    if has_one_product(answer):
        products = {"Value": study.product}
    title = f"Product{'s' * (len(products) > 1)}: {_kind(study.product)}"
    yield _table(title, products, files_named(study), "results.json has every parameter in full.")


def _kind(value: Parameters) -> str:
    return str(getattr(value, "kind", type(value).__name__))


def _table(
    title: str, columns: Mapping[str, Parameters], files: Mapping[str, object], note: str
) -> Table:
    values = [_values(each, files) for each in columns.values()]
    rows: list[list[str | Cell]] = []
    for key in _grouped([*dict.fromkeys(key for each in values for key in each)]):
        owners = (x for x, each in zip(columns.values(), values, strict=True) if key in each)
        texts = dict.fromkeys(description(owner, key).replace("`", "") for owner in owners)
        name = Cell(key, " Or: ".join(filter(None, texts)))
        rows.append([name, *(in_brief(each.get(key, "")) for each in values)])
    return Table(title, ["Parameter", *columns], rows, note)


def _values(whole: Parameters, files: Mapping[str, object]) -> dict[str, object]:
    """With stable laws in S1, and a file's name in place of what was read from it."""
    values, shown = parameter_values(whole, exclude={"kind", *files}), fields_of(whole)
    for law in other_forms(whole):
        values |= {key: shown[key] for key in values if key.startswith(f"{law}.")}
    return {**files, **values}


def _grouped(keys: list[str]) -> list[str]:
    """The fields of a part stay together, although the models may differ in them."""
    first: dict[tuple[str, ...], int] = {}

    def place(key: str) -> list[int]:
        path = tuple(key.split("."))
        return [first.setdefault(path[: i + 1], len(first)) for i in range(len(path))]

    return sorted(keys, key=place)


def _forms(models: Mapping[str, Parameters]) -> str:
    """What a reader needs who sets the table beside the study file or results.json."""
    fields = (key for model in models.values() for key in fields_of(model))
    if not any(key.endswith(".parameterization") for key in fields):
        return ""
    converted = [
        f"{name} ({listed(sorted(set(forms.values())))})"
        for name, model in models.items()
        if (forms := other_forms(model))
    ]
    if not converted:
        return _IN_S1
    return (
        f"{_IN_S1} Converted from another form: {listed(converted)}. results.json has the "
        "parameters as written; for alpha above 1, beta has the opposite sign in CMS and GK."
    )
