"""Every parameter of the models and the product, with the text that describes it."""

from collections.abc import Iterator, Mapping

from stochalm._report.document import Cell, Table
from stochalm._report.numbers import listed
from stochalm._studies.record.evidence import Evidence, ParameterList

_IN_S1 = "Stable laws are shown in the form S1, where a negative beta is a longer lower tail."


def assumptions(evidence: Evidence) -> Iterator[Table]:
    """A table for each kind of model, and one for the product."""
    by_kind: dict[str, dict[str, ParameterList]] = {}
    for name, run in evidence.runs.items():
        if run.parameters:
            by_kind.setdefault(run.parameters.kind, {})[name] = run.parameters
    for kind, models in by_kind.items():
        yield _table(f"Models: {kind}", models, _forms(models))
    products = {name or "Value": each.parameters for name, each in evidence.products.items()}
    title = f"Product{'s' * (len(products) > 1)}: {next(iter(products.values())).kind}"
    yield _table(title, products, "results.json has every parameter in full.")


def _table(title: str, columns: Mapping[str, ParameterList], note: str) -> Table:
    lists = columns.values()
    rows: list[list[str | Cell]] = []
    for key in _grouped([*dict.fromkeys(key for each in lists for key in each.values)]):
        texts = dict.fromkeys(each.descriptions.get(key, "").replace("`", "") for each in lists)
        name = Cell(key, " Or: ".join(filter(None, texts)))
        rows.append([name, *(each.values.get(key, "") for each in lists)])
    return Table(title, ["Parameter", *columns], rows, note)


def _grouped(keys: list[str]) -> list[str]:
    """The fields of a part stay together, although the models may differ in them."""
    first: dict[tuple[str, ...], int] = {}

    def place(key: str) -> list[int]:
        path = tuple(key.split("."))
        return [first.setdefault(path[: i + 1], len(first)) for i in range(len(path))]

    return sorted(keys, key=place)


def _forms(models: Mapping[str, ParameterList]) -> str:
    """What a reader needs who sets the table beside the study file or results.json."""
    fields = (key for model in models.values() for key in model.values)
    if not any(key.endswith(".parameterization") for key in fields):
        return ""
    converted = [
        f"{name} ({listed(sorted(set(forms.values())))})"
        for name, model in models.items()
        if (forms := model.other_forms)
    ]
    if not converted:
        return _IN_S1
    return (
        f"{_IN_S1} Converted from another form: {listed(converted)}. results.json has the "
        "parameters as written; for alpha above 1, beta has the opposite sign in CMS and GK."
    )
