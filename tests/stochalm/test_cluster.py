import os
import signal
import socket
import threading
from concurrent.futures import Executor

import numpy as np
import pytest

import stochalm as alm

distributed = pytest.importorskip("distributed")

MODEL = alm.MGWP.preset("A")
STANDARD = alm.MaturityGuarantee.standard()


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        silence_logs=100,
    )


class KillsAWorker(Executor):
    """Passes tasks on, and kills a process when the first of them is done."""

    def __init__(self, executor, pid):
        self.executor, self.pid = executor, pid
        self.futures = []
        self.unfinished = None
        self.once = threading.Lock()

    def submit(self, *call):
        self.futures.append(self.executor.submit(*call))
        self.futures[-1].add_done_callback(self.kill)
        return self.futures[-1]

    def kill(self, _):
        if self.once.acquire(blocking=False):
            os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.unfinished = sum(not future.done() for future in self.futures)


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed():
    expected = alm.run(MODEL, STANDARD, scenarios=100_000, seed=3, workers=1)
    with local_cluster(2) as cluster, alm.connect(cluster.scheduler_address) as executor:
        killer = KillsAWorker(executor, cluster.workers[0].pid)
        # By default the scheduler tries for 30 seconds to fetch a dead worker's results.
        cluster.scheduler.rpc.timeout = 1
        result = alm.run(MODEL, STANDARD, scenarios=100_000, seed=3, executor=killer)
    assert killer.unfinished > 0
    for name, values in expected.outcomes.items():
        assert np.array_equal(result.outcomes[name], values)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_an_error(listening):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with (
            pytest.raises(ValueError, match=f"cannot reach a Dask scheduler at {address}"),
            alm.connect(address, timeout=0.3),
        ):
            pass


def test_a_cluster_without_workers_is_an_error():
    with (
        local_cluster(0) as cluster,
        pytest.raises(ValueError, match="has no workers"),
        alm.connect(cluster.scheduler_address, timeout=0.3),
    ):
        pass


def test_losing_the_scheduler_is_an_error():
    def run_and_stop(cluster, executor):
        stopper = threading.Timer(0.2, cluster.close)
        stopper.start()
        try:
            alm.run(MODEL, STANDARD, scenarios=20_000_000, executor=executor)
        finally:
            stopper.join()

    with (
        local_cluster(1) as cluster,
        pytest.raises(ConnectionError, match="lost the Dask scheduler"),
        alm.connect(cluster.scheduler_address, timeout=1) as executor,
    ):
        run_and_stop(cluster, executor)


def test_a_focused_run_is_the_same_on_a_cluster_and_another_version_is_refused():
    def downgrade():
        import stablecore

        stablecore.__version__ = "0.9"

    options = {"scenarios": 10_000, "seed": 3, "focus": 0.001}
    expected = alm.run(MODEL, STANDARD, workers=1, **options)
    with local_cluster(1) as cluster:
        with alm.connect(cluster.scheduler_address) as executor:
            result = alm.run(MODEL, STANDARD, executor=executor, **options)
        assert result.to_pandas().equals(expected.to_pandas())
        with distributed.Client(cluster, set_as_default=False) as client:
            result = alm.run(MODEL, STANDARD, executor=client, **options)
            assert result.to_pandas().equals(expected.to_pandas())
            study = alm.run_study("guarantees", scenarios=10_000, executor=client)
            assert study.measures == alm.run_study("guarantees", scenarios=10_000).measures
            client.run(downgrade)
            with pytest.raises(ValueError, match=r"worker has stablecore 0\.9"):
                alm.run(MODEL, STANDARD, scenarios=100, executor=client.get_executor())
        with (
            pytest.raises(ValueError, match=r"has stablecore 0\.9, and the client"),
            alm.connect(cluster.scheduler_address),
        ):
            pass
