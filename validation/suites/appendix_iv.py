"""Finkelstein's Appendix IV, replayed with its own random numbers through the product."""

from collections import Counter
from collections.abc import Iterator

import stochalm as alm
from validation.check import Check, pinned
from validation.thesis import cells
from validation.thesis.replay import CLAMP, Run, statistics

_CLAIMS = {"M": 799, "A": 679, "Z": 601, "F": 895}
_SINGLE_TERM_CLAIMS = {"M": {10: 307, 20: 39, 30: 4}, "A": {10: 164, 20: 47, 30: 27}}
_LEAST_MATCHES = 1934
# Either side of the inferred clamp, and one too small to move any uniform but 0.
_OTHER_CLAMPS = (0.00009, 0.00011, 0.00001)

# How many cells differ for each cause.
_MISSES = {
    cells.ALPHA_ONE: (129, "have an alpha of 1, for which his program has no proper sampler"),
    cells.ZERO_UNIFORM: (
        44,
        "are within reach of the ten or so scenarios that meet a uniform of exactly 0, whose "
        "shock only the clamp keeps finite",
    ),
    cells.TERM_FIVE: (12, "are in the term-5 columns, whose claim counts no 5-year run nears"),
    cells.MISPRINT: (7, "are misprints that their neighbours contradict"),
    cells.OFF_BY_ONE: (5, "are counts or whole-percent reserves that differ by one, cause unknown"),
    cells.UNEXPLAINED: (3, "differ by more, cause unknown"),
}


def checks() -> Iterator[Check]:
    for name, printed in _CLAIMS.items():
        found = statistics(Run(alm.MGWP.preset(name)))["nz"]
        yield Check(f"claims in model {name}", found == printed, f"{found:.0f}, printed {printed}")
    for name, by_term in _SINGLE_TERM_CLAIMS.items():
        runs = [Run(alm.MGWP.preset(name), f"term{term}", term) for term in by_term]
        counts = [round(statistics(run)["nz"]) for run in runs]
        yield Check(
            f"claims at terms 10, 20 and 30 in model {name}",
            counts == list(by_term.values()),
            f"{counts}, printed {list(by_term.values())}",
        )
    verdicts = Counter(cell.verdict for cell in cells.cells())
    matched, total = verdicts[cells.MATCH], verdicts.total()
    yield Check(
        "all printed cells",
        matched >= _LEAST_MATCHES,
        f"{matched:,} of {total:,} match ({matched / total:.1%}; {_LEAST_MATCHES:,} must): "
        "counts and reserves exactly, extreme fractiles within 5%, the rest within 0.1",
    )
    for verdict, (count, cause) in _MISSES.items():
        name = f"cells that differ, {verdict}"
        yield pinned(name, verdicts[verdict], [str(count)], paper=f"the printed cells {cause}")
    others = {c: sum(cell.verdict == cells.MATCH for cell in cells.cells(c)) for c in _OTHER_CLAMPS}
    yield Check(
        f"the inferred clamp of the uniforms, {CLAMP}, matches more cells than others",
        matched > max(others.values()),
        ", ".join(f"{count:,} at {clamp:.5f}" for clamp, count in others.items()),
    )
