"""The standard tempered stable law at one point, by inverting its Laplace transform.

For x >= 0, with the path rising from a vertex z0 in (0, right_decay) into the upper half plane,

    I(k) = Im int exp(K(z) - z x) z^k dz / pi

is the density for k = 0, minus its derivative for k = 1, P(X > x) for k = -1 and E[(X - x)+] for
k = -2. A negative x is mirrored. The map z = z0 + i r sinh(w) takes the half strip Re w > 0,
|Im w| < pi / 2 to that half plane, with the pole and both cuts on its edges. The path is a chain
of Gauss-Legendre panels in w, each aimed where the integrand is least. If the sum has cancelled,
it is made again with as many more digits as were lost.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from mpmath import mp, mpc, mpf

from validation.references.quadrature import MOST_PANELS, add_panel
from validation.references.standard import Values, bits_of, from_tails, zero_density
from validation.references.tempered_cumulants import EXACT_BITS, Cumulants

_SPARE_DIGITS = 4
_MOST_DIGITS = 90  # what the quadrature's nodes hold


class Contour(NamedTuple):
    """A choice of path and precision, on which the result must not depend."""

    repulsion: float  # of the vertex, from the pole and the branch point
    bend: float  # the largest |Im w|
    digits: int


FIRST = Contour(repulsion=1.0, bend=0.6, digits=21)
SECOND = Contour(repulsion=2.5, bend=0.5, digits=24)


def _vertex(law: Cumulants, x: mpf, repulsion: float) -> tuple[mpf, mpf]:
    """z0, near the saddle point if there is one, and r, within which the integrand is tame."""
    end = law.upper_end
    low, high = mpf(-200), mpf(200)
    for _ in range(EXACT_BITS):
        middle = (low + high) / 2
        z = 1 / (mp.exp(-middle) + 1 / end)
        radius = min(z, end - z, 1 / mp.sqrt(law.curvature(z)))
        rise = law.slope(z) - x + repulsion * (1 / (end - z) - 1 / z)
        if abs(rise) * radius < 0.1:
            return z, radius
        low, high = (low, middle) if rise > 0 else (middle, high)
    raise ArithmeticError(f"no vertex for x = {x} and {law.shape}")


class _Integrals:
    """The I(k) at one point, along one contour."""

    def __init__(self, law: Cumulants, x: mpf, powers: Sequence[int], contour: Contour) -> None:
        self.law, self.powers, self.bend = law, powers, contour.bend
        with mp.workprec(EXACT_BITS):
            self.offset = x - law.drift
            self.vertex, self.radius = _vertex(law, x, contour.repulsion)
            terms = (law.gamma, law.constant, self.vertex * self.offset, law(self.vertex))
            self.guard_bits = 30 + max(map(bits_of, terms))

    def _at(self, w: mpc, step: mpc) -> list[mpc]:
        """The integrands at w, over a parameter along which w moves at the rate ``step``."""
        grow = mp.exp(w)
        shrink, half = 1 / grow, mpc(0, self.radius / 2)
        z = self.vertex + half * (grow - shrink)
        value = mp.exp(self.law.less_drift(z) - z * self.offset) * half * (grow + shrink) * step
        return [value * z**k if k else value for k in self.powers]

    def _along(self, start: mpc, step: mpc, share: mpf) -> list[mpc]:
        return self._at(start + share * step, step)

    def _aim(self, start: mpc, length: float) -> mpc:
        """The end of the next panel: straight on, or a little to either side if that is lower."""
        turn = min(length, self.bend) / 2
        heights = (min(self.bend, max(-self.bend, start.imag + k * turn)) for k in (0, -1, 1))
        ends = (mpc(start.real + length, height) for height in heights)
        return min(ends, key=lambda w: abs(self._at(w, mp.one)[0]))

    def to_digits(self, digits: int) -> tuple[list[mpf], list[mpf]]:
        """The integrals, and the largest size that each met: its error is relative to that."""
        with mp.workprec(int(3.33 * digits) + self.guard_bits):
            tolerance = mpf(10) ** -digits
            totals, peaks = [mp.zero] * len(self.powers), [mp.zero] * len(self.powers)
            here, length = mpc(0), 0.75
            for _ in range(MOST_PANELS):
                end = self._aim(here, length)
                growth = add_panel(totals, partial(self._along, here, end - here), tolerance)
                if growth is None:
                    length *= 0.6
                    continue
                here, length = end, length * growth
                sizes = [abs(value) for value in self._at(here, mp.one)]
                peaks = [max(each) for each in zip(peaks, sizes, map(abs, totals), strict=True)]
                if all(size < tolerance * peak for size, peak in zip(sizes, peaks, strict=True)):
                    return [total.imag / mp.pi for total in totals], peaks
        raise ArithmeticError(f"the integral does not end for {self.law.shape}")


def upper_integrals(
    law: Cumulants, x: mpf, powers: Sequence[int], contour: Contour = FIRST
) -> list[mpf]:
    """I(k) for each k in ``powers``, to the contour's digits. I(1) may be 0, and is not held."""
    integrals = _Integrals(law, x, powers, contour)
    digits = contour.digits + _SPARE_DIGITS
    while digits <= _MOST_DIGITS:
        totals, peaks = integrals.to_digits(digits)
        held = (each for k, *each in zip(powers, totals, peaks, strict=True) if k < 1)
        lost = int(max(mp.log10(peak / abs(total)) for total, peak in held))
        if digits - lost > contour.digits:
            return totals
        digits = contour.digits + _SPARE_DIGITS + lost
    raise ArithmeticError(f"the integral cancels for x = {x} and {law.shape}")


def _at_the_centre(law: Cumulants, contour: Contour) -> Values:
    """A symmetric law at 0, where the slope's integral may diverge, and at a pole the density's."""
    pole = law.alpha == 0 and sum(side.weight for side in law.jumps) <= 1
    (pdf,) = [mp.inf] if pole else upper_integrals(law, mp.zero, (0,), contour)
    return from_tails(pdf, mpf(0.5), mpf(0.5), mp.nan if pole else mp.zero)


def evaluate(law: Cumulants, x: mpf, contour: Contour = FIRST) -> Values:
    """logpdf, logcdf, logsf and the slope of logpdf."""
    alpha, left_decay, right_decay, beta = law.shape
    with mp.workprec(EXACT_BITS):
        if x < 0:
            return evaluate(law.mirrored(), -x, contour).mirrored()
        if alpha < 1 and beta == -1 and x >= law.drift:
            return zero_density(beta)
        if x == beta == 0 and left_decay == right_decay:
            return _at_the_centre(law, contour)
        pdf, sf, fall = upper_integrals(law, mpf(x), (0, -1, 1), contour)
        return from_tails(pdf, 1 - sf, sf, -fall / pdf)
