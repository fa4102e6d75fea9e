"""Rows of the tempered stable law's tables: values, derivatives and expected shortfalls."""

from collections.abc import Iterator
from itertools import count

from mpmath import mp, mpf

from validation.references.regions import Draw
from validation.references.tempered_cumulants import EXACT_BITS, Cumulants
from validation.references.tempered_inversion import (
    FIRST,
    SECOND,
    Contour,
    evaluate,
    upper_integrals,
)
from validation.references.tempered_regions import Shape, draw_point, draw_smooth_point
from validation.references.values import largest_gap

AGREEMENT = 1e-20
DIFFERENCE_DIGITS = 14
PARAMETERS = (*Shape._fields, "loc", "scale")
_STEP = 1e-15


def value_row(index: int) -> dict[str, object]:
    """Point ``index`` along both contours. ``gap`` is how far apart they are."""
    region, shape, x = draw_point(index)
    law = Cumulants(*shape)
    first, second = evaluate(law, x), evaluate(law, x, SECOND)
    gap = f"{largest_gap(first, second):.0e}"
    return {**shape._asdict(), "x": x, **second.columns(), "region": region, "gap": gap}


def located(shape: Shape, seed: int) -> dict[str, float]:
    """All six parameters. Half of the laws are left standard."""
    draw = Draw(-1 - seed)
    scale = draw.decades(-2, 1)
    loc, scale = draw.choice(((0.0, 1.0), (scale * draw.uniform(-1, 1), scale)))
    return {**shape._asdict(), "loc": loc, "scale": scale}


def _logpdf(x: float, law: dict[str, mpf], contour: Contour) -> mpf:
    *shape, loc, scale = map(mpf, law.values())
    return evaluate(Cumulants(*shape), (x - loc) / scale, contour).logpdf - mp.log(scale)


def _difference(x: float, law: dict[str, float], name: str, step: float, contour: Contour) -> mpf:
    """A central difference. The inversion integral is analytic in alpha through 0."""
    step *= 1 - abs(law["beta"]) if name == "beta" else 1
    if step == 0:
        return mp.nan
    finer = contour._replace(
        digits=DIFFERENCE_DIGITS - int(mp.log10(step)) + contour.digits - FIRST.digits
    )
    down, up = (_logpdf(x, law | {name: mpf(law[name]) + h}, finer) for h in (-step, step))
    return (up - down) / (2 * step)


def gradient_row(index: int) -> dict[str, object]:
    """The six derivatives of logpdf. ``gap`` is to those by another step and contour."""
    region, shape, standard_x = draw_smooth_point(index)
    law = located(shape, index)
    x = law["loc"] + law["scale"] * standard_x
    with mp.workprec(EXACT_BITS):
        first, second = (
            [_difference(x, law, name, step, contour) for name in PARAMETERS]
            for step, contour in ((2 * _STEP, FIRST), (_STEP, SECOND))
        )
        pairs = zip(first, second, strict=True)
        gap = max(abs(a - b) / max(1, abs(b)) for a, b in pairs if not mp.isnan(b))
        logpdf = _logpdf(x, law, SECOND)
    derivatives = {f"by_{name}": float(by) for name, by in zip(PARAMETERS, second, strict=True)}
    notes = {"region": region, "gap": f"{float(gap):.0e}"}
    return {**law, "x": x, "logpdf": float(logpdf), **derivatives, **notes}


def _tail_and_excess(law: Cumulants, x: mpf, contour: Contour) -> tuple[mpf, mpf]:
    """P(X > x) and E[(X - x)+]. Below the mean they follow from those of -X."""
    if x < 0:
        tail, excess = _tail_and_excess(law.mirrored(), -x, contour)
        return 1 - tail, excess - x
    tail, excess = upper_integrals(law, mpf(x), (-1, -2), contour)
    return tail, excess


def _likely_points(index: int) -> Iterator[tuple[Shape, float]]:
    """Points whose tail probabilities a double can hold."""
    for attempt in count():
        _, shape, x = draw_point(index + 1000 * attempt)
        if x != 0 and min(evaluate(Cumulants(*shape), x)[1:3]) > -690:
            yield shape, x


def shortfall_row(index: int) -> dict[str, object]:
    """As for the stable law, p is the rounded tail probability of a point that is drawn first."""
    shape, x = next(_likely_points(index))
    law = located(shape, index)
    side = (1 if x > 0 else -1) * (1 if index % 5 else -1)
    upper = Cumulants(*shape) if side > 0 else Cumulants(*shape).mirrored()
    with mp.workprec(EXACT_BITS):
        (_, other), (tail, excess) = (_tail_and_excess(upper, side * x, c) for c in (FIRST, SECOND))
        p = float(tail)
        return {
            **law,
            "tail": "upper" if side > 0 else "lower",
            "p": p,
            "expected_shortfall": float(law["loc"] + law["scale"] * (x + side * excess / p)),
            "mean_excess": mp.nstr(law["scale"] * excess / p, 4),
            "gap": f"{float(abs(other / excess - 1)):.0e}",
        }
