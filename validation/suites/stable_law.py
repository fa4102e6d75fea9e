"""Density, tails and quantiles against the stored mpmath references and Klein's table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import stablecore as sc
from stablecore._verify import klein
from stablecore._verify.measure import TOLERANCE, References
from stablecore._verify.paths import worst_errors, worst_of
from validation.check import Check
from validation.references import ROUTES, TABLES, evaluate
from validation.references.values import AGREEMENT


def _klein() -> Iterator[Check]:
    differences = klein.differences()
    yield Check(
        "Klein's Table 1",
        bool(differences.max() <= klein.TOLERANCE),
        f"{np.sum(differences <= 5e-5)} of {len(differences)} cells round alike, with the misprint "
        f"corrected; the rest are within {differences.max():.6f}",
    )
    alpha, x, printed, misprint = klein.read_table()
    (at,) = np.flatnonzero(misprint)
    exact = np.exp(float(evaluate(x[at], alpha[at]).logcdf))
    ours = sc.cdf(x[at], alpha[at])
    yield Check(
        "its misprint",
        bool(round(exact, 4) == round(ours, 4) == klein.MISPRINT_CORRECTED),
        f"alpha {alpha[at]}, x {x[at]}: printed {printed[at]}, mpmath {exact:.6f}, ours {ours:.6f}",
    )


def _routes() -> Check:
    table = pd.read_csv(TABLES / "values.csv")
    agreed = table["routes"] == "+".join(ROUTES)
    return Check(
        "the two mpmath routes agree",
        bool(agreed.all() and table["gap"].max() <= AGREEMENT),
        f"at {agreed.sum()} of {len(table)} stored points, to {table['gap'].max():.0e}",
    )


def checks() -> Iterator[Check]:
    yield from _klein()
    yield _routes()
    # The promise stops at alpha 0.1. The region below it is held to the same tolerance.
    for region, points in References.read(TABLES / "values.csv").by_region().items():
        worst = worst_of(worst_errors(points, long_arrays=40))
        passed = worst.error <= TOLERANCE
        detail = f"{len(points)} points, worst scaled error {worst.error:.1e}"
        detail += f" ({worst.function if passed else worst.call}, {worst.path})"
        yield Check(region, passed, detail)
