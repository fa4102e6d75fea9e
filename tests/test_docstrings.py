"""Everything public is documented, the examples run, and help() shows what the source says."""

import dataclasses
import doctest
import functools
import importlib
import inspect
import pydoc
import re
import sys
import warnings

import pydantic
import pytest

import stablecore
import stochalm as alm
from stochalm._cli import listing
from stochalm._support.documentation import sections

PACKAGES = [stablecore, alm]
MODULES = PACKAGES + [
    value
    for package in PACKAGES
    for name in package.__all__
    if inspect.ismodule(value := getattr(package, name))
]
PUBLIC = {
    value: f"{module.__name__}.{name}"
    for module in reversed(MODULES)
    for name in module.__all__
    if inspect.isclass(value := getattr(module, name)) or inspect.isfunction(value)
}
# Sets of keywords or methods that the docstrings spell out, validators, and pandas' Series.
NEVER_RECEIVED = {"MappingOptions", "ReadOptions", "RunOptions", "Law", "ByKind", "Kinds", "Series"}


def ours(value):
    return value.__module__.partition(".")[0] in ("stablecore", "stochalm")


def members(cls):
    """The methods and properties that this project wrote, inherited ones included."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name, None)
        is_property = isinstance(member, property | functools.cached_property)
        for wrapped in ("fget", "func", "__func__"):
            member = getattr(member, wrapped, member)
        if not name.startswith("_") and inspect.isfunction(member) and ours(member):
            yield name, member, is_property


def listed(text):
    """The names that a section describes. Several may share an entry."""
    entries = re.findall(r"^([*\\\w, ]+?)(?: :.*)?\n +\S", text, re.M)
    return {name for entry in entries for name in re.findall(r"\w+", entry)}


def function_gaps(function, docstring):
    parts, signature = sections(docstring), inspect.signature(function)
    arguments = set(signature.parameters) - {"self", "cls"}
    described = listed(parts.get("Parameters", ""))
    if not parts[""]:
        yield "has no summary"
    # The keys of **options may be described in its place.
    options = {p.name for p in signature.parameters.values() if p.kind is p.VAR_KEYWORD}
    if missing := arguments - described - (options if described - arguments else set()):
        yield f"does not describe {', '.join(sorted(missing))}"
    if not options and (stale := described - arguments):
        yield f"has no parameter {', '.join(sorted(stale))}"
    if signature.return_annotation not in (None, "None") and not {"Returns", "Yields"} & set(parts):
        yield "has no Returns"


def class_gaps(cls):
    parts = sections(cls.__doc__)
    described = listed(parts.get("Parameters", "")) | listed(parts.get("Attributes", ""))
    if not parts[""] or parts[""].startswith((f"{cls.__name__}(", f"{cls.__name__}.")):
        yield "has no summary"
    if issubclass(cls, pydantic.BaseModel):
        fields = {name for name, field in cls.model_fields.items() if field.description}
        missing = set(cls.model_fields) - (fields & described)
    elif dataclasses.is_dataclass(cls):
        missing = {field.name for field in dataclasses.fields(cls)} - described
    else:
        missing = set(getattr(cls, "_fields", ())) - described
        if "Parameters" in parts:
            missing |= set(inspect.signature(cls).parameters) - described - {"options"}
    if missing := sorted(name for name in missing if not name.startswith("_")):
        yield f"does not describe {', '.join(missing)}"


def gaps(value):
    if inspect.isfunction(value):
        yield from ((value, gap) for gap in function_gaps(value, value.__doc__))
        return
    yield from ((value, gap) for gap in class_gaps(value))
    for name, member, is_property in members(value):
        docstring = inspect.getdoc(getattr(value, name))
        if not is_property:
            yield from ((member, gap) for gap in function_gaps(member, docstring))
        elif not docstring:
            yield member, "has no summary"


def test_everything_public_has_a_full_docstring():
    found = {
        f"{owner.__module__}: {owner.__qualname__} {gap}"
        for value in PUBLIC
        for owner, gap in gaps(value)
    }
    assert not found, "\n".join(sorted(found))


def test_a_gap_is_found():
    def lacking(x, y) -> float:
        """A sum.

        Parameters
        ----------
        x, z : float
            Terms.
        """

    found = [gap for _, gap in gaps(lacking)]
    assert found == ["does not describe y", "has no parameter z", "has no Returns"]


def test_every_type_in_a_public_signature_is_importable():
    defined = {
        name
        for module_name, module in list(sys.modules.items())
        if module_name.startswith(("stablecore.", "stochalm."))
        for name, value in vars(module).items()
        if inspect.isclass(value) and ours(value)
    }
    hidden = defined - {value.__name__ for value in PUBLIC} - NEVER_RECEIVED
    found = set()
    for value in PUBLIC:
        owners = [member for _, member, _ in members(value)] if inspect.isclass(value) else []
        for owner in [value, *owners]:
            hints = [hint for key, hint in inspect.get_annotations(owner).items() if key[0] != "_"]
            names = hidden & set(re.findall(r"\w+", str(hints)))
            found |= {f"{name} in {owner.__qualname__}" for name in names}
    assert not found


def examples():
    for package in PACKAGES:
        for name in package.__all__:
            getattr(package, name)
    for name in sorted(sys.modules):
        if name.partition(".")[0] in ("stablecore", "stochalm"):
            for test in doctest.DocTestFinder().find(importlib.import_module(name)):
                if test.examples:
                    yield pytest.param(test, id=test.name)


@pytest.mark.parametrize("example", list(examples()))
def test_example(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    with warnings.catch_warnings():
        # Examples use few scenarios, to be quick.
        warnings.simplefilter("ignore", alm.ReliabilityWarning)
        assert not runner.run(example, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("subject", [alm.MGWP, alm.MGWP()], ids=["class", "instance"])
def test_help_is_about_the_model(subject):
    page = pydoc.render_doc(subject, renderer=pydoc.plaintext)
    assert alm.MGWP.model_fields["tax"].description in page
    assert "dividend_shock=Normal(sd=0.13)" in page
    assert "fit(history" in page
    assert "model_dump" not in page
    assert "__pydantic" not in page


def test_a_subclass_shows_its_signature_and_fields_before_and_after_use():
    class Taxed(alm.MGWP):
        """With a levy."""

        levy: float = pydantic.Field(description="A share of the price, a year.")
        payers: tuple[str, ...] = pydantic.Field(default_factory=tuple)

        def paths(self, draws):
            """Less the levy."""

    for _ in range(2):
        keywords = inspect.signature(Taxed).parameters
        assert keywords["levy"].default is inspect.Parameter.empty
        assert keywords["levy"].annotation is float
        assert keywords["payers"].default == ()
        assert keywords["yield_shock"].default == alm.shocks.Normal(sd=0.2)
        Taxed(levy=0.01)
    assert "levy : float\n    A share of the price, a year." in Taxed.__doc__
    assert "tax : float, default 0.0" in Taxed.__doc__
    assert set(sections(Taxed.paths.__doc__)) == {"", "Parameters", "Returns"}


def test_a_subclass_keeps_the_arguments_of_its_own_constructor():
    class Term(alm.products.Makeham):
        def __init__(self, name, c=1.1, **fields):
            super().__init__(c=c, **fields)

    keywords = inspect.signature(Term).parameters
    assert list(keywords)[:3] == ["name", "c", "a"]
    assert keywords["c"].default == 1.1


@pytest.mark.parametrize("name", ["A", "mgwp"])
def test_list_shows_the_descriptions(name, capsys):
    listing.command(name)
    shown, fields = capsys.readouterr().out, alm.MGWP.model_fields
    assert f"# {fields['tax'].description}\ntax = 0.0\n" in shown
    assert f"# {fields['initial_yield'].description}\n# initial_yield is optional.\n" in shown
    assert f"# {fields['yield_shock'].description}\nyield_shock.kind = " in shown


def test_documenting_a_class_does_not_build_its_schema():
    class Unused(alm.MGWP):
        """Building every schema at import would slow each command."""

    inspect.signature(Unused)
    assert not Unused.__pydantic_complete__
