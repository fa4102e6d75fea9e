"""Run every example in the manual, page by page, in an empty folder.

Python blocks of a page share a namespace. Shell lines that call one of the two commands are run.
Any other block is written to a file if the line before it ends with "`NAME`:".
"""

import re
import shlex
import subprocess
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(
    r"(?:`(?P<file>[\w./-]+\.\w+)`:\n+)?^```(?P<kind>\w+)\n(?P<body>.*?)^```$", re.M | re.S
)
COMMAND = re.compile(r"^(?:stochalm|stablecore) .*", re.M)


def examples(page):
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["kind"] == "sh":
            for line in COMMAND.findall(block["body"].replace("\\\n", " ")):
                yield "command", line
        elif block["kind"] == "python":
            yield "python", block["body"]
        elif block["file"] and block["kind"] != "text":
            yield block["file"], block["body"]


PAGES = [page for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")] if any(examples(page))]


def run_command(line):
    line, _, target = line.partition(" > ")
    arguments = [sys.executable, "-m", *shlex.split(line, comments=True)]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    if target:
        Path(target.split()[0]).write_text(done.stdout, encoding="utf-8")


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.stem)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module = types.ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", module)
    for kind, text in examples(page):
        if kind == "python":
            exec(compile(text, page.name, "exec"), vars(module))
        elif kind == "command":
            run_command(text)
        else:
            Path(kind).parent.mkdir(parents=True, exist_ok=True)
            Path(kind).write_text(text, encoding="utf-8")
