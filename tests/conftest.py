import os
import signal

import pytest
from hypothesis import settings

# Tables follow the width of the terminal, which the tests must not inherit.
os.environ.pop("COLUMNS", None)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def fail_if_skipped(report):
    """CI forbids skips, so that a package which is missing there cannot hide a test."""
    forbidden = os.environ.get("STABLECORE_FORBID_SKIPS") == "1"
    if forbidden and report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"{reason}\nSTABLECORE_FORBID_SKIPS is set, so a skip is a failure."
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))


@pytest.fixture
def ctrl_c():
    """Make SIGINT raise KeyboardInterrupt. A shell's background jobs start with it ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
