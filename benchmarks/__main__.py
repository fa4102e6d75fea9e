"""Run the benchmark suites and print a Markdown table. Use an idle machine."""

import argparse
import importlib
import os
import pkgutil

from benchmarks import suites
from benchmarks.timing import Comparison


def _duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def _row(item: Comparison) -> str:
    verdict = ""
    if item.target is not None:
        verdict = f"{item.target:.3g}" + ("" if item.speedup >= item.target else " (missed)")
    return (
        f"| {item.name} | {_duration(item.ours)} | {item.peer_name} | {_duration(item.peer)} "
        f"| {item.speedup:,.2f} | {verdict} |"
    )


def main() -> None:
    # Both sides run on one thread; this has to precede the first import of NumPy.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    known = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", nargs="*", help=f"any of {', '.join(known)}; all by default")
    chosen = parser.parse_args().suite or known
    print("| Call | Time | Peer | Peer's time | Speed-up | Target |\n|---|---|---|---|---|---|")
    for name in chosen:
        for item in importlib.import_module(f"{suites.__name__}.{name}").comparisons():
            print(_row(item), flush=True)


if __name__ == "__main__":
    main()
