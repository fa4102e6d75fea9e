"""Rows of the table of expected shortfalls, by Fourier inversion.

The mean beyond the quantile q is q + E[(X - q)+] / p. That is stationary in q, so a point is
drawn first and p is its tail probability rounded to a double, which costs only its square.
"""

from mpmath import mp, mpf

from validation.references.fourier import upper_integrals
from validation.references.regions import Draw, light_tail_at
from validation.references.standard import skew


def upper_shortfall(y: mpf, alpha: mpf, beta: mpf) -> tuple[float, mpf]:
    """P(X > y) for the standard S1 law, and the mean excess over y. The tail must have a mean."""
    excess, sf = upper_integrals(y, alpha, beta, (-1, 0))
    return float(sf), excess / float(sf)


def _light_case(draw: Draw) -> tuple[float, float, mpf]:
    alpha = draw.hard_alpha()
    return alpha, -1.0, -light_tail_at(draw.decades(-1, 2.8), alpha)


def _power_case(draw: Draw) -> tuple[float, float, mpf]:
    near_one = 1 + draw.decades(-15, -1)
    alpha = draw.choice((draw.uniform(1, 2), draw.uniform(1.2, 2), near_one, draw.alpha_near_two()))
    beta = draw.choice((draw.uniform(-1, 1), draw.hard_beta()))
    x = draw.uniform(-1.5, 4)
    if beta != -1:
        x = draw.choice((x, x, draw.decades(0.5, 2), draw.decades(2, 100)))
    if beta < 0.9 and draw.random() < 0.15:
        x = -draw.decades(0, 4)
    return alpha, beta, x + skew(mpf(alpha), mpf(beta))


def shortfall_row(index: int) -> dict[str, object]:
    draw = Draw(index)
    with mp.workprec(300):
        alpha, beta, y = (_power_case if index % 3 else _light_case)(draw)
        form, side = draw.form(), draw.sign()
        p, excess = upper_shortfall(y, mpf(alpha), mpf(beta))
        mean = y + excess - (skew(mpf(alpha), mpf(beta)) if form == "S0" else 0)
    return {
        "parameterization": form,
        "alpha": alpha,
        "beta": side * beta + 0.0,
        "tail": "upper" if side > 0 else "lower",
        "p": p,
        "expected_shortfall": side * float(mean),
        "mean_excess": mp.nstr(excess, 4),
    }
