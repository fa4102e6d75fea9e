"""Ruff lets some modules read private members. Those must belong to the module's own package."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1] / "stochalm"
OF_LIBRARIES = {"_getframe", "_get_source", "_replace", "_asdict"}


def test_no_package_reads_the_private_members_of_another():
    defined, used = defaultdict(set), defaultdict(set)
    for path in ROOT.rglob("*.py"):
        package = path.relative_to(ROOT).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
                    defined[package].add(name)
                case ast.Attribute(value=ast.Name(id="self" | "cls"), attr=name):
                    defined[package].add(name)
                case ast.Attribute(value=ast.Call(func=ast.Name(id="super"))):
                    pass
                case ast.Attribute(attr=name) if name.startswith("_") and not name.endswith("__"):
                    used[package].add(name)
    assert len(used) > 5
    foreign = {package: used[package] - defined[package] - OF_LIBRARIES for package in used}
    assert {package: names for package, names in foreign.items() if names} == {}
