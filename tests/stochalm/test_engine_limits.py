import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import stablecore as sc
import stochalm as alm
from stochalm._engine import cgroups, check_run, versions
from stochalm._engine.executors import worker_count

MODEL, STANDARD = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")


@pytest.fixture
def groups(tmp_path, monkeypatch):
    def lay_out(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
        monkeypatch.setattr(cgroups, "_ROOT", tmp_path)

    return lay_out


VERSION_2 = (
    "0::/pod/job\n",
    {
        "pod/job/memory.max": "max\n",
        "pod/job/cpu.max": "max 100000\n",
        "pod/memory.max": "900000000\n",
        "pod/memory.current": "500000000\n",
        "pod/memory.stat": "anon 1\ninactive_file 100000000\n",
        "pod/cpu.max": "50000 100000\n",
    },
)
VERSION_1 = (
    "4:memory:/pod/job\n2:cpu,cpuacct:/pod\n",
    {
        "memory/pod/memory.limit_in_bytes": "900000000\n",
        "memory/pod/memory.usage_in_bytes": "500000000\n",
        "memory/pod/memory.stat": "inactive_file 0\ntotal_inactive_file 100000000\n",
        "cpu,cpuacct/pod/cpu.cfs_quota_us": "-1\n",
        "cpu,cpuacct/pod/cpu.cfs_period_us": "100000\n",
        "cpu,cpuacct/cpu.cfs_quota_us": "100000\n",
        "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    },
)


@pytest.mark.parametrize("layout", [VERSION_1, VERSION_2])
def test_the_limits_of_an_enclosing_control_group_bind(groups, layout):
    groups(*layout)
    assert worker_count(None) == 1
    with pytest.raises(ValueError, match="and 500 MB is available"):
        alm.run(MODEL, STANDARD, scenarios=20_000_000)


def test_blocks_in_progress_count_and_default_threads_give_way(groups, monkeypatch):
    groups(*VERSION_2)
    with pytest.raises(ValueError, match=r"on 64 threads would need 1\.\d GB"):
        alm.run(MODEL, STANDARD, scenarios=1_000_000, workers=64)
    monkeypatch.setattr("stochalm._engine.checking.worker_count", lambda workers: 64)
    assert 1 < check_run(MODEL, STANDARD, 1_000_000) < 32


@linux_only
def test_memory_in_use_counts_against_a_limit_on_addresses():
    program = """
import resource, numpy as np, stochalm as alm
model, product = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9,) * 2)
held = np.empty(6 * 10**9, dtype=np.uint8)
alm.run(model, product, scenarios=60_000_000)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "ValueError: a run of 60,000,000 scenarios" in done.stderr


def test_years_have_a_limit():
    class Endless(alm.Product):
        def horizon(self):
            return 10**9

        def project(self, scenarios):
            return {}

    for call in (lambda: alm.simulate(MODEL, years=10_001), lambda: alm.run(MODEL, Endless())):
        with pytest.raises(ValueError, match="at most 10,000"):
            call()


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "change", [(sc, "__version__", "0.9"), (versions, "_source_digest", lambda: "edited")]
)
def test_a_worker_with_other_code_is_refused(change):
    with (
        ProcessPoolExecutor(1, get_context("fork"), setattr, change) as pool,
        pytest.raises(ValueError, match=r"a worker has stablecore .*(0\.9|edited).* same version"),
    ):
        alm.run(MODEL, STANDARD, scenarios=100, executor=pool)


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_result_names_the_workers_kernels():
    change = (sc, "instruction_set", lambda: "neon")
    with ProcessPoolExecutor(1, get_context("fork"), setattr, change) as pool:
        assert alm.run(MODEL, STANDARD, scenarios=100, executor=pool).instruction_sets == ("neon",)
