"""Results that another program has open, as Excel does on Windows, while they are replaced."""

import errno
import itertools
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from stochalm._support import files

OLD, NEW = {"a": "old", "c": "old"}, dict.fromkeys("abc", "new")
HELD = "another program has this file open; close it there and try again"


@pytest.fixture(autouse=True)
def without_pauses(monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", (0,))


@contextmanager
def held_open(path):
    """Open a file. Off Windows, imitate its rule that such a file can be neither moved nor lost."""
    replace = os.replace

    def is_held(other):
        return Path(other).resolve() == path.resolve()

    def refusing(source, target):
        if is_held(source) or is_held(target):
            raise PermissionError(errno.EACCES, "Access is denied", source)
        replace(source, target)

    with path.open("rb"), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(os, "replace", refusing)
            patch.setattr(files, "is_held_open", is_held)
        yield


def texts(folder):
    return {path.name: path.read_text("utf-8") for path in folder.glob("[!.]*")}


RUN = "run job/study.toml --out r --seed"
FIT = "fit returns.csv --method mcculloch --out r --seed"
SCENARIOS = "scenarios us-lognormal --scenarios 3 --years 2 --out r/s.csv --seed"


@pytest.mark.parametrize(
    ("first", "second", "name"),
    [
        *((f"{RUN} 1", f"{RUN} 2", x) for x in ("report.html", "outcomes.csv", "results.json")),
        *((f"{FIT} 1", f"{FIT} 2", x) for x in ("fit.html", "fit.json")),
        (f"{RUN} 1", "report r", "report.html"),
        (f"{SCENARIOS} 1", f"{SCENARIOS} 2", "s.csv"),
    ],
)
def test_a_command_names_the_open_file_and_changes_nothing(
    stochalm, study, monkeypatch, first, second, name
):
    np.savetxt("returns.csv", np.random.default_rng(1).standard_t(3, 99), header="x", comments="")
    study('[models.A]\npreset = "A"')
    first, second = first.split(), second.split()
    folder = Path("r")
    folder.mkdir()
    assert stochalm(*first).status == 0
    earlier = texts(folder)
    with held_open(folder / name):
        at_once = stochalm(*second)
        # As if it were opened during the work.
        monkeypatch.setattr(files, "require_closed", lambda _: None)
        monkeypatch.setattr("stochalm._cli.options.require_closed", lambda _: None)
        at_the_end = stochalm(*second)
    for done in (at_once, at_the_end):
        assert (done.status, done.err.splitlines()[-1]) == (2, f"Error: {folder / name}: {HELD}")
    assert not at_once.out
    assert (texts(folder), set(os.listdir(folder))) == (earlier, set(earlier))


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    replace, refusals = os.replace, itertools.cycle([True, False])

    def hesitant(source, target):
        if next(refusals):
            raise PermissionError(errno.EACCES, "Access is denied", source)
        replace(source, target)

    files.write_together(tmp_path, OLD)
    monkeypatch.setattr(os, "replace", hesitant)
    files.write_together(tmp_path, NEW)
    assert texts(tmp_path) == NEW


@pytest.mark.parametrize("fault", [OSError(errno.EIO, "Bad disk"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    "failing", [pair for pair in itertools.combinations(range(10), 2) if pair[0] < 5], ids=str
)
def test_no_two_failures_mix_the_sets_or_lose_an_old_file(tmp_path, monkeypatch, fault, failing):
    replace, calls = os.replace, itertools.count()

    def unreliable(source, target):
        if next(calls) in failing:
            raise fault
        replace(source, target)
        assert len(set(texts(tmp_path).values())) <= 1  # What a killed writer would leave.

    files.write_together(tmp_path, OLD)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", unreliable)
        with pytest.raises(type(fault)) as caught:
            files.write_together(tmp_path, NEW)
    with files.atomic_write(tmp_path / ".other") as draft:  # Clears what was abandoned.
        draft.touch()
    if texts(tmp_path) != OLD:
        [kept] = tmp_path.glob(".unfinished-*/old")
        assert OLD.items() <= (texts(tmp_path) | texts(kept)).items()
        assert isinstance(fault, KeyboardInterrupt) or str(kept) in caught.value.strerror
    files.write_together(tmp_path, NEW)
    assert (texts(tmp_path), sorted(os.listdir(tmp_path))) == (NEW, [".other", *NEW])
