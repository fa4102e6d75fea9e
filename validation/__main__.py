"""Run the validation suites and exit with status 1 if any check fails."""

import argparse
import importlib
import pkgutil
import sys
from collections import Counter
from collections.abc import Iterable

from validation import suites
from validation.check import Check, Figure, Miss


def _mark(line: Check | Figure) -> str:
    if isinstance(line, Figure):
        return "figure"
    if not line.passed:
        return "FAIL"
    return "miss" if isinstance(line, Miss) else "ok"


def report(groups: Iterable[tuple[str, Iterable[Check | Figure]]]) -> int:
    """Print each check and figure as it arrives and return the exit status."""
    marks: Counter[str] = Counter()
    for title, lines in groups:
        print(f"\n{title}")
        for line in lines:
            mark = _mark(line)
            marks[mark] += 1
            print(f"  {mark:6}  {line.name}: {line.detail}", flush=True)
    print(
        f"\nvalidation: {marks['ok'] + marks['miss']} passed, {marks['FAIL']} failed. "
        f"Passes that pin our figure where a paper's is missed: {marks['miss']}. "
        f"Figures shown and not checked: {marks['figure']}."
    )
    return 1 if marks["FAIL"] else 0


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("suite", nargs="*", help=f"any of {', '.join(known)}; all by default")
    chosen = parser.parse_args().suite or known
    if unknown := sorted(set(chosen) - set(known)):
        parser.error(f"no suite named {', '.join(unknown)}; choose from {', '.join(known)}")
    return report(
        (name, importlib.import_module(f"{suites.__name__}.{name}").checks()) for name in chosen
    )


if __name__ == "__main__":
    sys.exit(main())
