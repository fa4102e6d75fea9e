"""The released interface, pinned line by line in public_interface.txt.

After adding to it, run `python -m tests.test_public_interface` to extend that file. No line ever
leaves it: a function that gains an optional argument has a line for each form that was released.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import tomllib
from pathlib import Path

import pydantic
import typer

import stablecore
import stochalm
from stablecore._c_library import HEADER
from stochalm import datasets, models, products
from stochalm._cli.commands import application

PINNED = Path(__file__).with_name("public_interface.txt")
# Other plain classes are only handed out, so their constructors are free to change.
MADE_BY_USERS = [
    stablecore.EllipticalStable,
    stablecore.Stable,
    stochalm.Estimate,
    stochalm.Scenarios,
    stochalm.ScenarioFile,
]
MODULES = [
    "stablecore",
    "stablecore.diagnostics",
    "stochalm",
    "stochalm.checks",
    "stochalm.datasets",
    "stochalm.dependence",
    "stochalm.models",
    "stochalm.processes",
    "stochalm.products",
    "stochalm.shocks",
]


def signature(function):
    plain = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(plain))


def ours(cls):
    return cls.__module__.split(".")[0] in ("stablecore", "stochalm")


def members(name, cls):
    fields = set()
    if issubclass(cls, pydantic.BaseModel):
        fields = set(cls.model_fields)
        for key, field in cls.model_fields.items():
            shown = (
                repr(field.default)
                if isinstance(field.default, str | int | float | None)
                else "..."
            )
            yield f"{name}({key})" if field.is_required() else f"{name}({key}={shown})"
    elif dataclasses.is_dataclass(cls):
        fields = {field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")}
        yield from (f"{name}.{key}" for key in fields)
    if cls in MADE_BY_USERS:
        yield name + signature(cls)
    keys = {key for base in filter(ours, cls.__mro__) for key in vars(base)} - fields
    for key in keys - set(dir(pydantic.BaseModel)):
        if not key.startswith("_"):
            member = getattr(cls, key)
            is_method = inspect.isroutine(member) and callable(member)
            yield f"{name}.{key}{signature(member) if is_method else ''}"


def interface():
    first_names = {}
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name + (signature(value) if inspect.isfunction(value) else "")
            if inspect.isclass(value) and first_names.setdefault(value, name) == name:
                yield from members(name, value)
    for name, command in typer.main.get_command(application()).commands.items():
        for parameter in command.params:
            yield from (f"stochalm {name} {option}" for option in parameter.opts)
    for label, table in [
        ("model kind", models.KINDS),
        ("bundled model", models.EXAMPLES),
        ("product kind", products.KINDS),
        ("data set", datasets.catalogue()),
    ]:
        yield from (f"{label} {key}" for key in table)
    declarations = Path(stablecore.__file__).with_name("capi.pxd").read_text(encoding="utf-8")
    for declaration in re.findall(r"cdef (double .*?) noexcept nogil", declarations, re.S):
        yield "capi " + re.sub(r"\n *", "", declaration)
    header = HEADER.read_text(encoding="utf-8")
    for declaration in re.findall(r"^STABLECORE_API ([^;]*);", header, re.M):
        yield "C " + " ".join(declaration.split()).replace("( ", "(")
    yield from (f"C {constant}" for constant in re.findall(r"STABLECORE_\w+ = \d+", header))


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def is_earlier_form(line, later):
    """Whether ``later`` is the same signature with optional arguments added at its end."""
    added = r"(, \*)?(, \w+=[^,]+)+\)"
    if later.endswith(", **options)"):
        line, later = (each.replace(", **options)", ")") for each in (line, later))
        if line == later:
            return True
    return line.endswith(")") and re.fullmatch(re.escape(line[:-1]) + added, later)


def test_the_interface_is_the_pinned_one():
    lines = set(interface())
    assert lines - pinned() == set()
    broken = [old for old in pinned() - lines if not any(is_earlier_form(old, x) for x in lines)]
    assert broken == []


def test_only_an_optional_argument_at_the_end_keeps_a_promise():
    assert is_earlier_form("run(model, *, seed=0)", "run(model, *, seed=0, start=None)")
    assert is_earlier_form("read(*, a=0, **options)", "read(*, a=0, b=1, **options)")
    assert is_earlier_form("read(*, a=0)", "read(*, a=0, b=1, **options)")
    assert not is_earlier_form("read(*, a=0, **options)", "read(*, a=0, b=1)")
    for later in ["run(model, *, seed=0, start)", "run(model, *, seed=1)", "run(model)"]:
        assert not is_earlier_form("run(model, *, seed=0)", later)


def test_the_import_contract_names_every_private_module_of_stablecore():
    settings = tomllib.loads((PINNED.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    [contract] = (
        c
        for c in settings["tool"]["importlinter"]["contracts"]
        if c.get("source_modules") == ["stochalm"]
    )
    modules = pkgutil.iter_modules(stablecore.__path__, "stablecore.")
    private = {each.name for each in modules if re.match(r"stablecore\._[a-z]", each.name)}
    assert private - set(contract["forbidden_modules"]) == set()


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | set(interface()))) + "\n", encoding="utf-8")
