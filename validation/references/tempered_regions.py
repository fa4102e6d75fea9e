"""Where the tempered law's reference points lie: a sweep of the whole range, and its corners."""

from collections.abc import Callable
from typing import NamedTuple

from mpmath import mp, mpc, mpf

from validation.references.regions import Draw
from validation.references.tempered_cumulants import EXACT_BITS, Cumulants

CUSP_DISTANCES = (1e-3, 1e-6, 1e-9, 1e-12)
_SPECIAL_ALPHAS = (0.0, 1e-9, 0.5, 0.75, 1 - 1e-9, 1.0, 1 + 1e-9, 1.99)
_NEAREST = 1e-12  # to the drift, relatively, so that rounding cannot move x across an edge


class Shape(NamedTuple):
    alpha: float
    left_decay: float
    right_decay: float
    beta: float


Case = tuple[Shape, mpf]
_Place = Callable[[Draw, Cumulants], mpf]


def _crossing(rising: Callable[[mpf], mpf], low: float, high: float) -> mpf:
    """Where the function passes 0, or the nearer end if it does not."""
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(mpf(middle)) > 0 else (middle, high)
    return mpf(low)


def _centre_and_width(law: Cumulants) -> tuple[mpf, mpf]:
    """Of the body, from the frequency at which the characteristic function has fallen to 1/e."""
    frequency = mp.exp(_crossing(lambda t: -1 - law(mpc(0, mp.exp(t))).real, -2, 25))
    return law(mpc(0, frequency)).imag / frequency, 1 / frequency


def _at_depth(law: Cumulants, side: float, depth: float) -> mpf:
    """The x on this side at which Chernoff's bound on the tail is exp(-depth)."""
    if side < 0:
        return -_at_depth(law.mirrored(), 1, depth)

    def tilt(t: mpf) -> mpf:
        return 1 / (mp.exp(-t) + 1 / law.upper_end)

    z = tilt(_crossing(lambda t: tilt(t) * law.slope(tilt(t)) - law(tilt(t)) - depth, -10, 60))
    return (law(z) + depth) / z


def _body(draw: Draw, law: Cumulants) -> mpf:
    centre, width = _centre_and_width(law)
    return centre + width * draw.uniform(-4, 4)


def _power_stretch(draw: Draw, law: Cumulants) -> mpf:
    """From the body out to where the tempering has taken hold."""
    centre, width = _centre_and_width(law)
    side = draw.choice(law.jumps)
    return centre + side.sign * width * max(10, 3 / (side.decay * width)) ** draw.random()


def _far_tail(draw: Draw, law: Cumulants) -> mpf:
    return _at_depth(law, draw.sign(), draw.decades(0.7, draw.choice((2.8, 6))))


def _anywhere(draw: Draw, law: Cumulants) -> mpf:
    return draw.choice((_body, _power_stretch, _far_tail))(draw, law)


def _swept(draw: Draw) -> Shape:
    return Shape(draw.uniform(0, 1.99), draw.decades(-2, 2), draw.decades(-2, 2), draw.beta())


def _hard(draw: Draw) -> Shape:
    """A swept shape in which alpha and each decay may be moved to a special value."""
    alpha, left, right, beta = _swept(draw)
    left, right = (draw.choice((decay, decay, 0.01, 100.0)) for decay in (left, right))
    return Shape(draw.choice((alpha, draw.choice(_SPECIAL_ALPHAS))), left, right, beta)


def _placed(draw: Draw, shape: Shape, place: _Place = _anywhere) -> Case:
    return shape, place(draw, Cumulants(*shape))


def _with_alpha(*alphas: float) -> Callable[[Draw], Case]:
    return lambda draw: _placed(draw, _hard(draw)._replace(alpha=draw.choice(alphas)))


def _extreme_decays(draw: Draw) -> Case:
    left, right = draw.choices((0.01, 100.0), k=2)
    return _placed(draw, _hard(draw)._replace(left_decay=left, right_decay=right))


def _one_sided(draw: Draw) -> Case:
    return _placed(draw, _hard(draw)._replace(beta=draw.sign()))


def _almost_one_sided(draw: Draw) -> Case:
    gap = draw.choice((1e-3, 1e-8, 1e-15))
    return _placed(draw, _hard(draw)._replace(beta=draw.sign() * (1 - gap)))


def _light_side(draw: Draw) -> Case:
    """Where the rare jumps of an almost one-sided law, if any, take over from its light tail."""
    shape = _hard(draw)._replace(beta=draw.sign())
    x = _at_depth(Cumulants(*shape), -shape.beta, draw.decades(0, draw.choice((2, 4))))
    return shape._replace(beta=shape.beta * (1 - draw.choice((0, 1e-3, 1e-8, 1e-15)))), x


def _at_the_mean(draw: Draw) -> Case:
    """The decays differ, since the centre of a symmetric law belongs to another region."""
    return _hard(draw)._replace(right_decay=draw.decades(-2, 2)), mp.zero


def _last_saddle(draw: Draw) -> Case:
    """About K'(decay). Beyond it the saddle point has left the real axis."""
    alpha = draw.choice((draw.uniform(1, 1.99), draw.uniform(1, 1.99), 1.5, 1.99))
    shape = _hard(draw)._replace(alpha=alpha)
    law = Cumulants(*shape)
    side = draw.choice(law.jumps)
    offset = draw.choice((0, draw.decades(-12, -3), draw.decades(-3, -0.3), draw.decades(-2, -0.3)))
    return shape, law.slope(side.sign * side.decay) * (1 + draw.sign() * offset)


def _support_edge(draw: Draw) -> Case:
    alpha = draw.choice((0.0, 1e-9, 0.5, 0.75, draw.uniform(0, 0.3), draw.uniform(0, 0.95)))
    shape = _hard(draw)._replace(alpha=alpha, beta=draw.sign())
    inward = -1 if draw.random() < 0.1 else 1
    return shape, Cumulants(*shape).drift * (1 - inward * draw.decades(-12, -0.3))


def _peaked(draw: Draw) -> Shape:
    """A law with a cusp or a pole at its drift, or a peak too narrow to tell from one."""
    alpha = draw.choice((0.0, 0.0, 1e-9, draw.decades(-3, -1), draw.uniform(0.1, 0.4)))
    left, right = (draw.choice((draw.decades(-2, 0), draw.uniform(0.5, 1.6))) for _ in range(2))
    return Shape(alpha, left, right, draw.choice((0.0, draw.uniform(-1, 1))))


def _beside_a_cusp(draw: Draw) -> Case:
    shape = _peaked(draw)
    return shape, Cumulants(*shape).drift + draw.sign() * draw.choice(CUSP_DISTANCES)


def _symmetric_cusp(draw: Draw) -> Case:
    """The drift is exactly 0, so x can come as near as it likes."""
    alpha, decay, _, _ = _peaked(draw)
    distance = draw.choice((0, 1e-200, draw.decades(-200, -30), *[draw.decades(-30, -3)] * 2))
    if distance == 0 and 0 < alpha < 0.01:  # the integrand would peak beyond exp(1 / alpha)
        alpha = 0.01
    return Shape(alpha, decay, decay, 0.0), mpf(draw.sign() * distance)


SWEEP: dict[str, Callable[[Draw], Case]] = {
    "body": lambda draw: _placed(draw, _swept(draw), _body),
    "power_stretch": lambda draw: _placed(draw, _swept(draw), _power_stretch),
    "far_tail": lambda draw: _placed(draw, _swept(draw), _far_tail),
}
CORNERS: dict[str, Callable[[Draw], Case]] = {
    "alpha_0": _with_alpha(0.0, 1e-9),
    "alpha_0.5_0.75": _with_alpha(0.5, 0.75),
    "alpha_1": _with_alpha(1 - 1e-9, 1.0, 1 + 1e-9),
    "alpha_1.99": _with_alpha(1.99),
    "extreme_decays": _extreme_decays,
    "one_sided": _one_sided,
    "almost_one_sided": _almost_one_sided,
    "light_side": _light_side,
    "at_the_mean": _at_the_mean,
    "last_saddle": _last_saddle,
    "support_edge": _support_edge,
    "beside_a_cusp": _beside_a_cusp,
    "symmetric_cusp": _symmetric_cusp,
}
# The first turns cover every region once, and the sweep then has two more.
TURNS = (*SWEEP, *CORNERS, *SWEEP, *SWEEP)


def draw_point(index: int) -> tuple[str, Shape, float]:
    """The region, the law and x of point number ``index``."""
    region = TURNS[index % len(TURNS)]
    with mp.workprec(EXACT_BITS):
        shape, x = (SWEEP | CORNERS)[region](Draw(index))
        drift = Cumulants(*shape).drift
        if region != "beside_a_cusp" and abs(x - drift) < _NEAREST * abs(drift):
            x = drift * (1 - _NEAREST)
        return region, shape, float(x) + 0.0


def draw_smooth_point(index: int) -> tuple[str, Shape, float]:
    """The next point of the same turn that is in the support and clear of the drift.

    Within 1e-5 of the drift, a derivative can move by more than its tolerance when x is rounded.
    """
    region, shape, x = draw_point(index)
    drift = Cumulants(*shape).drift
    outside = shape.alpha < 1 and abs(shape.beta) == 1 and shape.beta * (x - drift) < 0
    if outside or abs(x - drift) <= 1e-5:
        return draw_smooth_point(index + 100 * len(TURNS))
    return region, shape, x
