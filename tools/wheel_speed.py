"""Time a wheel beside the checkout's own build, in processor time, taking turns."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def jobs() -> dict[str, Callable[[], object]]:
    import numpy as np

    import stablecore

    law = stablecore.Stable(1.7, 0.3)
    rng = np.random.default_rng(1)
    x, p = law.rvs(1_000_000, rng=rng), rng.uniform(size=1_000_000)
    alphas = rng.uniform(0.5, 2, 5_000)
    return {
        "draws": lambda: law.rvs(x.size, rng=rng),
        "pdf, one law": lambda: law.pdf(x),
        "cdf, one law": lambda: law.cdf(x),
        "ppf, one law": lambda: law.ppf(p),
        "pdf, a law for each point": lambda: stablecore.pdf(x[:5_000], alphas, 0.3),
        "cdf, a law for each point": lambda: stablecore.cdf(x[:5_000], alphas, 0.3),
        "ppf, a law for each point": lambda: stablecore.ppf(p[:1_000], alphas[:1_000], 0.3),
        "gradient": lambda: stablecore.logpdf_gradient(x[:200_000], 1.7, 0.3),
        "fit": lambda: stablecore.fit(x[:2_000]),
    }


def least_time(job: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def times_of(folder: str | Path) -> dict[str, float]:
    """Run the jobs in a new process, on the stablecore that is in this folder."""
    env = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    times: dict[str, float] = json.loads(
        subprocess.check_output([sys.executable, __file__], env=env)
    )
    return times


def compare(wheel: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        rounds = [(times_of(ROOT), times_of(folder)) for _ in range(3)]
    print(f"{'':28}{'checkout':>11}{'wheel':>11}{'ratio':>7}")
    for name in rounds[0][0]:
        own, other = (min(pair[side][name] for pair in rounds) for side in (0, 1))
        print(f"{name:28}{own * 1e3:8.2f} ms{other * 1e3:8.2f} ms{other / own:7.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", nargs="?", type=Path, help="if none, print one build's seconds")
    wheel = parser.parse_args().wheel
    if wheel:
        compare(wheel)
    else:
        print(json.dumps({name: least_time(job) for name, job in jobs().items()}))


if __name__ == "__main__":
    main()
