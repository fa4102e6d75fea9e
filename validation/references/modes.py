"""Rows of the table of modes: the root of the slope by one route, confirmed by the other."""

from mpmath import mp, mpf

from validation.references.fourier import fourier
from validation.references.regions import Draw, light_tail_at
from validation.references.standard import skew
from validation.references.zolotarev import zolotarev


def find_mode(alpha: mpf, beta: mpf) -> tuple[mpf, mpf]:
    """The mode of the standard S1 law with beta > 0, and 1 / sqrt(-curvature of logpdf) there."""
    by_log = alpha < 0.8  # the mode closes in on 0 as alpha falls
    origin = (
        beta * light_tail_at(float(1 / alpha - 1), float(alpha)) if by_log else skew(alpha, beta)
    )

    def point(t: mpf) -> mpf:
        return origin * mp.exp(t) if by_log else origin + t

    def slope(t: mpf) -> mpf:
        return fourier(point(t), alpha, beta).slope * (origin if by_log else 1)

    near, at_near = mp.zero, slope(mp.zero)
    far = step = mp.sign(at_near)
    while (at_far := slope(far)) * step > 0:
        near, at_near, far = far, at_far, far + step
    # The Pegasus form of false position: mpmath's own solvers cannot stop at 20 digits.
    while abs(move := at_far * (far - near) / (at_near - at_far)) > 1e-19 / (beta if by_log else 1):
        if (value := slope(far + move)) * at_far < 0:
            near, at_near = far, at_far
        else:
            at_near *= at_far / (at_far + value)
        far, at_far = far + move, value
    mode = point(far)
    nudge = mpf("1e-8") * (origin / beta if by_log else 1)
    return mode, mp.sqrt(nudge / -fourier(mode + nudge, alpha, beta).slope)


def mode_row(index: int) -> dict[str, object]:
    draw = Draw(index)
    alpha, form = min(draw.hard_alpha(), 2 - 2**-52), draw.form()
    tiny = draw.sign() * draw.decades(-12, -2)
    beta = draw.choice((draw.uniform(-1, 1), draw.uniform(-1, 1), draw.sign(), tiny))
    with mp.workprec(200):
        a, b = mpf(alpha), mpf(abs(beta))
        mode, width = find_mode(a, b)
        left, right = (zolotarev(mode + side * width / 10**7, a, b).logpdf for side in (-1, 1))
        shift = abs(right - left) * 10**7 / 2  # in widths, to the other route's mode
        mode -= skew(a, b) if form == "S0" else 0
    return {
        "parameterization": form,
        "alpha": alpha,
        "beta": beta,
        "mode": float(mode if beta > 0 else -mode),
        "width": mp.nstr(width, 4),
        "routes": "zolotarev+fourier" if shift < 1e-12 else "fourier",
    }
