"""The cumulant function of the standard tempered stable law, straight from its Levy density.

Jumps of sign s have the density c exp(-l |x|) |x|^(-1-alpha). Compensated, they add

    c (P(l - s z) - P(l) + s z P'(l))

to K(z) = log E exp(zX). P(v) is Gamma(-alpha) v^alpha, or its finite part at a pole of Gamma:
-log v at alpha = 0 and v log v at alpha = 1. Nothing is rearranged to avoid cancellation, which
is paid for in bits.
"""

from typing import NamedTuple

from mpmath import mp, mpc, mpf

EXACT_BITS = 600  # for the constants, so that x - drift keeps its digits


class Jumps(NamedTuple):
    """One side of the Levy density."""

    sign: int
    weight: mpf
    decay: mpf


class Cumulants:
    """K and its derivatives. ``jumps`` leaves out a side that has none."""

    def __init__(self, alpha: mpf, left_decay: mpf, right_decay: mpf, beta: mpf) -> None:
        with mp.workprec(EXACT_BITS):
            self.alpha = a = mpf(alpha)
            self.shape = (a, mpf(left_decay), mpf(right_decay), mpf(beta))
            self.gamma = mp.one if a in (0, 1) else mp.gamma(-a)
            self._second = mp.gamma(2 - a)
            sides = [(-1, 1 - mpf(beta), mpf(left_decay)), (1, 1 + mpf(beta), mpf(right_decay))]
            variance = self._second * sum(share * decay ** (a - 2) for _, share, decay in sides)
            self.jumps = [Jumps(s, share / variance, decay) for s, share, decay in sides if share]
            self.upper_end = mp.inf if beta == -1 else mpf(right_decay)  # of K's real domain
            self.constant = -sum(c * self._power(decay) for _, c, decay in self.jumps)
            # For alpha < 1 the law is this drift plus the sum of its jumps.
            self.drift = sum(s * c * self._power_slope(decay) for s, c, decay in self.jumps)

    def _power(self, v: mpc) -> mpc:
        log = mp.ln(v)
        if self.alpha in (0, 1):
            return v * log if self.alpha else -log
        return self.gamma * mp.exp(self.alpha * log)

    def _power_slope(self, v: mpf) -> mpf:
        if self.alpha in (0, 1):
            return mp.ln(v) + 1 if self.alpha else -1 / v
        return self.gamma * self.alpha * v ** (self.alpha - 1)

    def mirrored(self) -> "Cumulants":
        """Those of -X."""
        alpha, left_decay, right_decay, beta = self.shape
        return Cumulants(alpha, right_decay, left_decay, mp.fneg(beta, exact=True))

    def less_drift(self, z: mpc) -> mpc:
        """K(z) - drift z."""
        return sum((c * self._power(decay - s * z) for s, c, decay in self.jumps), self.constant)

    def __call__(self, z: mpc) -> mpc:
        with mp.workprec(EXACT_BITS):
            return self.less_drift(mp.mpmathify(z)) + self.drift * z

    def slope(self, z: mpf) -> mpf:
        """K'(z), the mean of the law tilted by z."""
        with mp.workprec(EXACT_BITS):
            pulls = (s * c * self._power_slope(decay - s * z) for s, c, decay in self.jumps)
            return self.drift - sum(pulls)

    def curvature(self, z: mpf) -> mpf:
        """K''(z), the variance of the law tilted by z."""
        spreads = (c * (decay - s * z) ** (self.alpha - 2) for s, c, decay in self.jumps)
        return self._second * sum(spreads)
