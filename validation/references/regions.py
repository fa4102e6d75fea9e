"""Where the reference points lie: the body of the law, and each place where methods break down."""

import math
import sys
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from mpmath import mp, mpf

from validation.references.standard import skew

UNPROMISED = "below_alpha_0.1"


class Point(NamedTuple):
    parameterization: str
    alpha: float
    beta: float
    x: float
    loc: float = 0.0
    scale: float = 1.0


class Draw(Random):
    """Random parameters, with weight on the values that are hard."""

    def sign(self) -> float:
        return self.choice((-1.0, 1.0))

    def decades(self, low: float, high: float) -> float:
        return math.pow(10, self.uniform(low, high))

    def form(self) -> str:
        return self.choice(("S0", "S1"))

    def body(self) -> float:
        return self.uniform(-4, 4) if self.random() < 0.6 else self.sign() * self.uniform(4, 40)

    def beta(self) -> float:
        return self.uniform(-1, 1) if self.random() < 0.7 else self.choice((-1.0, 0.0, 1.0))

    def beta_near_one(self) -> float:
        return self.sign() * (1 - self.decades(-16, -2))

    def hard_beta(self) -> float:
        tiny = self.sign() * self.decades(self.choice((-18, -18, -100)), -3)
        return self.choice((0.0, tiny, self.beta_near_one(), self.sign(), self.uniform(-1, 1)))

    def alpha_near_one(self) -> float:
        return 1 + self.sign() * self.decades(-15.5, -1.5)

    def alpha_near_two(self) -> float:
        return 2 - self.decades(-15.5, -2)

    def hard_alpha(self) -> float:
        special = self.choice((0.1, 0.5, 1.0, 1.0, 1.5, 2.0))
        anywhere = [self.uniform(0.1, 2) for _ in range(3)]
        return self.choice((special, self.alpha_near_one(), self.alpha_near_two(), *anywhere))

    def wide(self) -> float:
        """Any x: in the body, or some decades into a tail."""
        return self.body() if self.random() < 0.7 else self.sign() * self.decades(1, 18)


def _place(form: str, alpha: float, beta: float, y: mpf) -> Point:
    """The point whose S1 coordinate is nearest y."""
    return Point(form, alpha, beta, float(y - skew(mpf(alpha), mpf(beta)) if form == "S0" else y))


def light_tail_at(depth: float, alpha: float) -> mpf:
    """The S1 point where the log density of the law with beta = 1 is about -depth."""
    if alpha == 1:
        return -2 / mp.pi * (mp.log(mp.pi * depth / 2) + 1)
    a = mpf(alpha)
    y = a * (depth / abs(a - 1)) ** (1 - 1 / a) * abs(mp.cospi(a / 2)) ** (-1 / a)
    return y if alpha < 1 else -y


def _light_tail(draw: Draw) -> Point:
    alpha, side = draw.hard_alpha(), draw.sign()
    y = light_tail_at(draw.decades(-0.5, draw.choice((3, 12))), alpha)
    return _place("S1" if alpha < 0.6 else draw.form(), alpha, side, side * y)


def _almost_light_tail(draw: Draw) -> Point:
    """Where a light tail gives way to a faint power tail."""
    alpha, beta = draw.hard_alpha(), draw.beta_near_one()
    y = light_tail_at(draw.uniform(1, 70), alpha)
    return _place(draw.form(), alpha, beta, y if beta > 0 else -y)


def _support_edge(draw: Draw) -> Point:
    alpha, side, form = draw.uniform(0.1, 0.9), draw.sign(), draw.form()
    y = light_tail_at(draw.decades(0, 12), alpha)
    if form == "S0":  # nearer than this, x cannot tell which side of the edge it is on
        y = max(y, skew(mpf(alpha), mp.one) * draw.decades(-14.5, -10))
    return _place(form, alpha, side, side * y * (-1 if draw.random() < 0.08 else 1))


def _near_zeta(draw: Draw) -> Point:
    alpha, beta = draw.uniform(0.1, 2), draw.choice((draw.uniform(-1, 1), draw.beta_near_one()))
    return _place("S0", alpha, beta, mpf(draw.sign() * draw.decades(-17, -1)))


def _near_zeta_near_alpha_1(draw: Draw) -> Point:
    beta = draw.choice((draw.uniform(-1, 1), draw.beta_near_one(), draw.decades(-16, -1)))
    return _place(draw.form(), draw.alpha_near_one(), beta, mpf(draw.sign() * draw.decades(-9, 3)))


def _near_zero(draw: Draw) -> Point:
    alpha, beta = draw.uniform(0.1, 2), draw.hard_beta()
    x = draw.sign() * draw.decades(draw.choice((-6, -20, -300)), -1)
    if alpha < 1 and abs(beta) == 1:
        beta /= 2
    return Point("S1", alpha, beta, 0.0 if draw.random() < 0.1 else x)


def _far(draw: Draw, x: float) -> Point:
    """Always a power tail: the light ones have their own region."""
    alpha, beta, side = min(draw.hard_alpha(), 2 - 2**-52), draw.hard_beta(), draw.sign()
    return Point(draw.form(), alpha, side if abs(beta) == 1 else beta, side * x)


def _extreme_x(draw: Draw) -> Point:
    return _far(draw, sys.float_info.max if draw.random() < 0.2 else draw.decades(100, 308))


def _located(draw: Draw, alpha: float, form: str) -> Point:
    beta, scale = draw.beta(), draw.decades(*draw.choice(((-2, 2), (-8, 8))))
    loc = draw.choice((0.0, scale * draw.uniform(-10, 10)))
    z = draw.uniform(-4, 4) if abs(beta) == 1 else draw.body()
    if alpha == 1 and form == "S1":
        z += 2 / math.pi * beta * math.log(scale)
    return Point(form, alpha, beta, loc + scale * z, loc, scale)


def _small_alpha(draw: Draw, low: float, high: float, decades: float) -> Point:
    alpha, beta = draw.uniform(low, high), draw.beta()
    side = beta if abs(beta) == 1 else draw.sign()
    y = side * draw.decades(-decades, decades)
    return _place("S1" if abs(y) < 1e-13 else draw.form(), alpha, beta, mpf(y))


def _near_cauchy(draw: Draw) -> Point:
    alpha = draw.choice((1.0, draw.alpha_near_one(), draw.alpha_near_one()))
    return Point("S0", alpha, draw.sign() * draw.decades(-16, -1), draw.wide())


def _in_s0(draw: Draw, alpha: float, beta: float) -> Point:
    """A point in the body, or in a tail that is not so light that its log overflows."""
    x = draw.wide()
    return Point("S0", alpha, beta, draw.uniform(-12, 12) if abs(beta) == 1 and x * beta < 0 else x)


REGIONS: dict[str, Callable[[Draw], Point]] = {
    "finance": lambda d: Point(d.form(), d.uniform(1.1, 2), d.uniform(-1, 1), d.body()),
    "general": lambda d: Point(d.form(), d.uniform(0.5, 2), d.beta(), d.body()),
    "alpha_1": lambda d: _in_s0(d, 1.0, d.beta()),
    "near_alpha_1": lambda d: _in_s0(d, d.alpha_near_one(), d.beta()),
    "ulps_from_alpha_1": lambda d: _in_s0(d, 1 + d.sign() * d.decades(-15.9, -15), d.hard_beta()),
    "near_cauchy": _near_cauchy,
    "near_alpha_2": lambda d: Point("S0", d.alpha_near_two(), d.beta(), d.uniform(-20, 20)),
    "ulps_from_alpha_2": lambda d: _in_s0(d, 2 - d.randrange(5) * 2**-52, d.hard_beta()),
    "near_beta_1": lambda d: _in_s0(d, d.hard_alpha(), d.beta_near_one()),
    "small_alpha": lambda d: _small_alpha(d, 0.1, 0.5, d.choice((3, 10, 20))),
    "near_zeta": _near_zeta,
    "near_zeta_near_alpha_1": _near_zeta_near_alpha_1,
    "near_zero_in_s1": _near_zero,
    "light_tail": _light_tail,
    "almost_light_tail": _almost_light_tail,
    "support_edge": _support_edge,
    "far_tail": lambda d: _far(d, d.decades(2, d.choice((8, 100)))),
    "extreme_x": _extreme_x,
    "loc_scale_at_alpha_1": lambda d: _located(d, 1.0, "S1"),
    "loc_scale": lambda d: _located(d, d.uniform(0.5, 2), d.form()),
    UNPROMISED: lambda d: _small_alpha(d, 0.01, 0.1, d.choice((5, 40, 200))),
}


def draw_point(index: int) -> tuple[str, Point]:
    """Point number ``index``. The regions take turns, so any run of points covers them all."""
    region = list(REGIONS)[index % len(REGIONS)]
    with mp.workprec(200):
        return region, REGIONS[region](Draw(index))
