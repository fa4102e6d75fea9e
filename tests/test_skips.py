"""Where skips are forbidden, as in CI, every way to skip a test fails it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SKIPPED_MODULE = """
import pytest
pytest.importorskip("a_missing_package")
"""
SKIPPED_TESTS = """
import pytest

def test_import():
    pytest.importorskip("a_missing_package")

@pytest.mark.skipif(True, reason="needs a later release")
def test_mark():
    pass

@pytest.mark.xfail
def test_expected_failure():
    assert False
"""


@pytest.mark.parametrize(
    ("forbidden", "status", "summary"),
    [("", 0, "3 skipped, 1 xfailed"), ("1", 1, "1 failed, 1 xfailed, 2 errors")],
)
def test_a_skip_fails_only_where_it_is_forbidden(tmp_path, forbidden, status, summary):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_module.py").write_text(SKIPPED_MODULE)
    (tmp_path / "test_tests.py").write_text(SKIPPED_TESTS)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--quiet", "-ra", "--continue-on-collection-errors"],
        cwd=tmp_path,
        env=os.environ | {"STABLECORE_FORBID_SKIPS": forbidden},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == status
    assert summary in done.stdout
    assert "a_missing_package" in done.stdout
