from dataclasses import dataclass

import pytest

from stochalm._cli import main

HEAD = 'format = 1\nscenarios = 500\nmeasures = ["claim_frequency", "reserve_0.05"]\n'
GUARANTEE = '[product]\nkind = "maturity-guarantee"\n'


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def stochalm(capsys):
    """Call the command line in this process."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return call


@pytest.fixture
def study(tmp_path):
    """Write a small guarantee study, away from the working folder, that ends with this text."""

    def write(text, head=HEAD + GUARANTEE):
        path = tmp_path / "job" / "study.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(head + text, encoding="utf-8")
        return path

    return write
