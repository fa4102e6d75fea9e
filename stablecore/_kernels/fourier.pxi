"""Fourier inversion along a contour: its exponent, and the derivatives of the log density.

With s = i t = exp(w), the density is Im(integral of exp(K) ds) / pi from 0 to infinity in the
upper half plane, where K = -x s + log cf(t). Write S, C and T for the sine, cosine and tangent of
pi alpha / 2, and delta = alpha - 1. In terms of x in S0, or of z = x + beta T,

    K = s (-x + beta T (s^delta - 1) + A s^delta)     A = -C (1 + beta S / (1 + S)) + i (1 + beta) S
      = -z s + B s^alpha                              B = A + beta T

The first form is smooth through alpha = 1, since T (s^delta - 1) = -q M with q = -delta T and
M = (s^delta - 1) / delta, and both are. On the real axis Im K is a multiple of (1 + beta) S, so a
contour that starts along it gives a heavy tail, however faint, with no cancellation.

A derivative of the density is the integral of exp(K) times that of K. The contour does not move
with the parameters, so this holds on their bounds too, from the one side. Every derivative of K is
a sum of five functions of s, whose integrals are the ``Moments``. ray.pxi and descent.pxi supply
contours; both mirror a point in the lower part of the law, so that theirs lie towards s > 0.

Zolotarev, V. M. (1986). One-dimensional Stable Distributions. Translations of Mathematical
Monographs 65, American Mathematical Society.
"""

from libc.math cimport M_PI_2, copysign, cos, exp, expm1, fabs, sin, sqrt


# K for one point of one law, or for their mirror images if ``sign`` is -1.
cdef struct Exponent:
    double sign, x, z, beta, delta, tangent
    double sine, cosine  # S and C
    double complex about_origin, about_zeta  # A and B


# A point of a contour.
cdef struct Node:
    double complex w, s
    double complex power, power_m1  # s^delta, and that less 1


# Integrals of exp(K) ds, alone and times s, s M, s dM/d(delta), s^alpha and s^alpha w.
# Any factor common to all six, and any common to the last five, is for the caller to keep.
cdef struct Moments:
    double density
    double complex s, bend, bend_by_delta, power, power_log


cdef inline double complex pair(double real, double imag) noexcept nogil:
    cdef double complex number
    number.real, number.imag = real, imag
    return number


cdef inline double complex times(double factor, double complex number) noexcept nogil:
    return pair(factor * number.real, factor * number.imag)


cdef inline double taxicab(double complex number) noexcept nogil:
    """Between the modulus and 1.5 times it, with no square to overflow."""
    return fabs(number.real) + fabs(number.imag)


cdef inline double complex polar(double log_modulus, double angle) noexcept nogil:
    return times(exp(log_modulus), pair(cos(angle), sin(angle)))


cdef inline void set_node(
    Node* at, double delta, double complex w, double complex s
) noexcept nogil:
    cdef double growth = delta * w.real, half = 0.5 * delta * w.imag, modulus, modulus_m1
    cdef double half_sine = sin(half), half_cosine = cos(half)
    cdef double versine = 2 * half_sine * half_sine
    if fabs(growth) < 0.5:
        modulus_m1 = expm1(growth)
        modulus = 1 + modulus_m1
    else:
        modulus = exp(growth)
        modulus_m1 = modulus - 1
    at.w, at.s = w, s
    at.power = times(modulus, pair(1 - versine, 2 * half_sine * half_cosine))
    at.power_m1 = pair(modulus_m1 - modulus * versine, at.power.imag)


cdef inline double complex exponent_at(const Exponent* k, const Node* at) noexcept nogil:
    """K, from whichever of x and z is smaller."""
    if fabs(k.z) < fabs(k.x):
        return at.s * (k.about_zeta * at.power - k.z)
    return at.s * (k.about_origin * at.power + times(k.beta * k.tangent, at.power_m1) - k.x)


cdef inline double complex excess_slope(const Exponent* k, const Node* at) noexcept nogil:
    """dK/dw less K, which is delta B s^alpha."""
    return times(k.delta, k.about_zeta) * at.power * at.s


cdef void set_exponent(Exponent* k, const Law* law, Point point, double sign) noexcept nogil:
    cdef double beta = sign * law.beta, secant = sqrt(1 + law.tangent * law.tangent)
    k.sign, k.x, k.z, k.beta = sign, sign * point.x, sign * point.z, beta
    k.delta, k.tangent = law.delta, law.tangent
    k.sine, k.cosine = fabs(law.tangent) / secant, copysign(1 / secant, -law.delta)
    k.about_origin = pair(-k.cosine * (1 + beta * k.sine / (1 + k.sine)), (1 + beta) * k.sine)
    k.about_zeta = pair(beta * k.sine * k.tangent - k.cosine, k.about_origin.imag)


cdef inline double complex bend_slope(double delta, const Node* at) noexcept nogil:
    """dM/d(delta), by its series where the closed form cancels."""
    cdef double complex u = times(delta, at.w), series = 1
    cdef int n
    if taxicab(u) > 0.0625:
        return times(1 / (delta * delta), u * at.power - at.power_m1)
    for n in range(7, 0, -1):
        series = 1 + times((n + 1.0) / (n * (n + 2.0)), u * series)
    return times(0.5, at.w * at.w * series)


cdef void add_moments(
    Moments* total, const Exponent* k, const Node* at, double complex plain, double complex bend,
    double complex bend_by_delta,
) noexcept nogil:
    """Add a stretch of contour, given its integrals times s, s M and s dM/d(delta).

    In those three, M is that of s over the node's s. For the node alone the last two are 0.
    """
    cdef double complex power = plain + times(k.delta, bend)
    total.s += plain
    total.bend += times(1 / k.delta, at.power_m1) * plain + at.power * bend
    total.bend_by_delta += (
        bend_slope(k.delta, at) * plain + at.power * (at.w * bend + bend_by_delta)
    )
    total.power += at.power * power
    total.power_log += at.power * (at.w * power + bend + times(k.delta, bend_by_delta))


cdef inline double q_slope(double delta, double tangent) noexcept nogil:
    """dq/d(delta) = cot(y) - y / sin(y)^2 at y = pi delta / 2, or its series next to 0."""
    cdef double y = M_PI_2 * delta, y2 = y * y
    if fabs(y) > 0.03125:
        return -tangent - y * (1 + tangent * tangent)
    return -y * (2.0 / 3 + y2 * (4.0 / 45 + y2 * (4.0 / 315 + y2 * (8.0 / 4725))))


cdef Score derivatives(const Exponent* k, const Moments* moments, bint hold_z) noexcept nogil:
    """Those of the log density, with the mirroring undone. The log density itself is left at 0."""
    cdef double sine = k.sine, cosine = k.cosine, tangent = k.tangent, beta = k.beta
    cdef double q = -k.delta * tangent, by_alpha, by_beta
    cdef double turn  # with the next line, the derivative of A or B in pi alpha / 2
    cdef double lift = (1 + beta) * cosine
    if hold_z:
        turn = sine + beta * (sine + tangent / cosine)
        by_alpha = (k.about_zeta * moments.power_log).imag
        by_beta = (pair(sine * tangent, sine) * moments.power).imag
    else:
        turn = sine + beta * (sine * sine + sine - 1) / (1 + sine)
        by_alpha = (k.about_origin * moments.power_log).imag - beta * (
            q_slope(k.delta, tangent) * moments.bend.imag + q * moments.bend_by_delta.imag
        )
        by_beta = (pair(-cosine * sine / (1 + sine), sine) * moments.power).imag
        by_beta -= q * moments.bend.imag
    by_alpha += M_PI_2 * (pair(turn, lift) * moments.power).imag
    return Score(
        by_alpha / moments.density,
        k.sign * by_beta / moments.density,
        -k.sign * moments.s.imag / moments.density,
        0,
    )
