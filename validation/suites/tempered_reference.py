"""The tempered stable law's mpmath reference against itself and against closed forms."""

from collections.abc import Callable, Iterator
from itertools import product

import pandas as pd
from mpmath import mp, mpf

from validation.check import Check
from validation.references import TABLES, tempered_closed_forms as closed
from validation.references.tempered import AGREEMENT, DIFFERENCE_DIGITS
from validation.references.tempered_cumulants import Cumulants
from validation.references.tempered_inversion import evaluate
from validation.references.tempered_regions import Shape

_AGREEMENTS = {
    "tempered": AGREEMENT,
    "tempered_gradients": 10.0**-DIFFERENCE_DIGITS,
    "tempered_shortfalls": AGREEMENT,
}
# Each case is a law, x, and the closed form's parameters.
_Case = tuple[Shape, float, tuple[float, ...]]
_ONE_SIDED = [(0.01, -0.0099), (0.01, 3000.0), (0.8, -0.79), (0.8, 0.0), (30.0, -20.0), (30.0, 9.0)]
_CLOSED_FORMS: dict[str, tuple[Callable[..., list[mpf]], list[_Case]]] = {
    "variance gamma": (
        closed.variance_gamma,
        [
            (Shape(0, *decays, 0), x, decays)
            for decays, x in product(((0.02, 0.3), (1.8, 3.5), (40, 7)), (-900, -0.01, 2))
        ],
    ),
    "gamma": (closed.gamma, [(Shape(0, 1, d, 1), x, (d,)) for d, x in _ONE_SIDED]),
    "inverse Gaussian": (
        closed.inverse_gaussian,
        [(Shape(0.5, 1, d, 1), x, (d,)) for d, x in _ONE_SIDED],
    ),
    "tilted stable": (
        closed.tilted_stable,
        [(Shape(a, 1, 0.7, 1), x, (a, 0.7)) for a, x in product((0.75, 1.3, 1.99), (-2, 12))],
    ),
    "narrow peak": (closed.narrow_peak, [(Shape(0.01, 0.3, 0.3, 0), 0, (0.01, 0.3))]),
}


def _closed_form(name: str, formula: Callable[..., list[mpf]], cases: list[_Case]) -> Check:
    gaps = []
    with mp.workprec(300):
        for shape, x, parameters in cases:
            known = formula(mpf(x), *map(mpf, parameters))
            pairs = zip(evaluate(Cumulants(*shape), x), known, strict=False)
            gaps += [float(abs(ours - exact) / max(1, abs(exact))) for ours, exact in pairs]
    passed = all(gap <= AGREEMENT for gap in gaps)
    return Check(name, passed, f"{len(gaps)} values, to {max(gaps):.0e}")


def checks() -> Iterator[Check]:
    for table, limit in _AGREEMENTS.items():
        gaps = pd.read_csv(TABLES / f"{table}.csv")["gap"]
        detail = f"at {len(gaps)} points, to {gaps.max():.0e}"
        yield Check(f"the two contours agree in {table}.csv", all(gaps <= limit), detail)
    for name, (formula, cases) in _CLOSED_FORMS.items():
        yield _closed_form(name, formula, cases)
