"""The command as a process of its own: what it imports, closed streams and signals."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import stochalm as alm

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(alm.__file__).parents[1])}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and signals")


def python(script):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, timeout=120)


def shell(line):
    command = ["sh", "-c", f'"$0" -m stochalm {line}', sys.executable]
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT)


def test_help_imports_no_numerical_library():
    done = python(
        "import sys; from stochalm._cli import main; main(['--help']);"
        "print(*{'numpy', 'pydantic', 'stablecore'} & set(sys.modules), end='.')"
    )
    assert "scenarios" in done.stdout
    assert done.stdout.splitlines()[-1] == "."


def test_every_public_name_is_there_although_imported_late():
    names = {}
    exec("from stochalm import *", names)
    assert names.keys() - {"__builtins__"} == set(alm.__all__) <= set(dir(alm))
    assert alm.models.MGWP is alm.MGWP
    assert not hasattr(alm, "absent")


@posix
def test_with_standard_error_closed_warnings_stay_out_of_the_json():
    done = shell("run guarantees --scenarios 99 --json 2>&-")
    assert json.loads(done.stdout)["warnings"]


@posix
def test_with_standard_output_closed_the_work_is_still_done():
    done = shell("init guarantees >&-")
    assert (done.returncode, done.stderr) == (0, "")
    assert Path("guarantees.toml").read_text().count("[product]") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_output_that_cannot_be_written_is_one_error():
    done = shell("--help >/dev/full")
    assert (done.returncode, done.stderr) == (2, "Error: No space left on device\n")


@posix
@pytest.mark.parametrize(
    ("module", "raised"),
    [("typer", "KeyboardInterrupt"), ("numpy", "ImportError"), ("numpy", "RuntimeError")],
)
def test_ctrl_c_during_an_import_gives_no_traceback(module, raised):
    done = python(f"""
import signal, sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {raised}
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
sys.argv[1:] = ["run", "guarantees"]
from stochalm._cli import main
sys.exit(main())
""")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGHUP", 129), ("SIGTERM", 143)])
def test_a_signal_removes_the_draft_and_waits_for_no_thread(name, status):
    done = python(f"""
import os, signal, sys, threading
def fsync(_):
    threading.Thread(target=threading.Event().wait).start()
    signal.raise_signal(signal.{name})
os.fsync = fsync
signal.signal(signal.{name}, signal.SIG_DFL)
sys.argv[1:] = ["init", "guarantees"]
from stochalm._cli import main
sys.exit(main())
""")
    assert (done.returncode, os.listdir()) == (status, [])


@posix
def test_ctrl_c_in_a_finalizer_is_not_lost():
    done = python("""
import signal, sys, time
class Interrupting:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
class Finder:
    def find_spec(self, name, *_):
        if name == "typer":
            Interrupting()
            while True:
                time.sleep(0.01)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from stochalm._cli import main
sys.exit(main())
""")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
