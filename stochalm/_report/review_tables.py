"""The checks of a scenario set, as tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from stochalm._curves import rate_name
from stochalm._report.document import Block, Cell, Table, Text
from stochalm.checks import ArbitrageTest, Correction, Fact, StationaryLaw
from stochalm.checks._review import Adequacy, Review

_FORMATS = {"share": "z.1%", "rate": "z.2%", "number": "z.2f"}
_SHOWN_YEARS = (0, 1, 2, 5, 10, 20)
_SHOWN_MATURITIES = (0.5, 1, 5, 10)
_BASIS_POINTS = 10_000
_TITLES = {
    "arbitrage": "No arbitrage test",
    "correction": "No correcting scenario",
    "adequacy": "No bounds on the adequate share",
}


def review_blocks(
    review: Review, *, count: int, history: str, confidence: float, margin: float
) -> Iterator[Block]:
    """Each check that was made, then the reasons for the others."""
    yield from _facts(review.facts, history)
    if review.arbitrage is not None:
        yield _arbitrage(review.arbitrage)
    if review.correction is not None:
        yield _correction(review.correction, count)
    if review.stationary is not None:
        yield _stationary(review.stationary)
    if review.adequacy:
        yield _adequacy(review.adequacy, count, confidence, margin)
    for check, reason in review.skipped.items():
        yield Text(f"{_TITLES[check]}: {reason}.")


def _facts(facts: Sequence[Fact], history: str) -> Iterator[Block]:
    def row(fact: Fact) -> list[str | Cell]:
        spec = _FORMATS[fact.unit]
        return [
            fact.statistic[0].upper() + fact.statistic[1:],
            Cell(f"{fact.value:{spec}}", f"({fact.low:{spec}} to {fact.high:{spec}})"),
            "" if fact.history is None else f"{fact.history:{spec}}",
            "*" if fact.unlike_history else "",
        ]

    for series, group in groupby(facts, key=lambda fact: fact.series):
        rows = [row(fact) for fact in group]
        yield Table(f"Stylised facts: {series}", ["", "Scenarios", "History", ""], rows)
    compared = sum(fact.history is not None for fact in facts)
    unlike = sum(fact.unlike_history for fact in facts)
    verdict = (
        f" The history ({history}) lies outside it for {unlike} of {compared} facts, marked *; "
        "one in ten would by chance, if the paths were as long as the history."
    )
    yield Text(
        "Shares are means over the paths, other figures are medians, and volatilities are yearly. "
        f"Nine paths in ten lie in the range in brackets.{verdict if compared else ''}"
    )


def _arbitrage(test: ArbitrageTest) -> Table:
    rows = [
        [
            f"{bond.year}",
            f"{bond.term}",
            f"{bond.price:.5f}",
            f"{bond.mean:.5f}",
            f"{bond.standard_error:.5f}",
            f"{bond.allowed:.5f}",
            f"{_BASIS_POINTS * bond.yield_gap:+z.1f}",
            "" if bond.passed else "*",
        ]
        for bond in test.bonds
    ]
    failed = sum(not bond.passed for bond in test.bonds)
    return Table(
        f"Arbitrage test: {'passed' if test.passed else 'failed'}",
        ["Year", "Term", "Starting price", "Mean", "Standard error", "Allowed", "Gap, bp", ""],
        rows,
        "Zero-coupon bonds sold in that year with that term left, discounted along each path. "
        f"{failed} of {len(rows)} means, marked *, are further from the starting price than is "
        f"allowed: {test.critical_value:.1f} standard errors, the error of interpolating the "
        f"curves and {_BASIS_POINTS * test.tolerance:g} basis points of yield. Scenarios for "
        "pricing should pass; real-world ones are not meant to. More scenarios and more "
        "maturities make the test sharper.",
        text_columns=0,
    )


def _correction(correction: Correction, count: int) -> Table:
    scenario = correction.scenario
    names = [name for name in map(rate_name, _SHOWN_MATURITIES) if name in scenario]
    rows = [
        [f"{year}", f"{scenario['discount_factor'][0, year]:.5f}"]
        + [f"{scenario[name][0, year]:z.2%}" for name in names]
        for year in _SHOWN_YEARS
        if year < scenario.time.size
    ]
    times = "once" if correction.copies == 1 else f"{correction.copies:,} times"
    return Table(
        "Miller's correcting scenario",
        ["Year", "Discount factor", *names],
        rows,
        f"Added {times} to the {count:,} scenarios, it removes every gap. "
        "--corrected FILE writes them all.",
        text_columns=0,
    )


def _stationary(law: StationaryLaw) -> Table:
    def row(label: str, probability: str, curve: Sequence[float]) -> list[str]:
        return [label, probability, *(f"{rate:z.2%}" for rate in curve)]

    rows = [
        row(f"{number}", f"{probability:.2%}", curve)
        for number, (probability, curve) in enumerate(
            zip(law.probabilities, law.curves, strict=True)
        )
    ]
    rows += [row("Long-run mean", "", law.mean_curve), row("Start", "", law.starting_curve)]
    return Table(
        "Stationary law of the Markov chain",
        ["Curve", "Probability", *map(rate_name, law.maturities)],
        rows,
        "The gap from the start to the long-run mean is a trend that the transitions build in.",
    )


def _adequacy(cases: Sequence[Adequacy], count: int, confidence: float, margin: float) -> Table:
    rows = [
        [
            f"{case.adequate:,}",
            f"{case.share.value:.2%}",
            f"{case.share.low:.2%}",
            f"{case.scenarios_needed:,}",
        ]
        for case in cases
    ]
    return Table(
        f"What {count:,} scenarios can show",
        ["If adequate in", "Share", "True share at least", "Scenarios needed"],
        rows,
        f"Exact one-sided bounds at {100 * confidence:g}% confidence. The last column brings the "
        f"bound within {margin:g} of the share.",
        text_columns=0,
    )
