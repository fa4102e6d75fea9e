"""The standard law's log density with its derivatives in alpha, beta and x, at one point.

They come from one ray if that is accepted, and else from the path of descent. ``hold_z`` keeps z
fixed as alpha and beta move, as S1 does, and otherwise x is fixed, as in S0. Each is integrated as
it stands, since the one can be a small difference of the other's terms.

Far in a heavy tail the log density is log C(alpha, beta) - (alpha + 1) log|x| to rounding, so the
derivatives at one such point give those at all the others.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, M_PI_2, NAN, copysign, exp, fabs, isfinite, isnan, lgamma, log

# The log of |x|^min(alpha, 1) beyond which a tail's first term is exact.
cdef const double LOG_PURE_POWER = 42
cdef const double NEAR_CENTRE = 1e-3


cdef inline bint is_heavy(const Law* law, double sign) noexcept nogil:
    return law.alpha < 2 and sign * law.beta > -1


cdef inline double log_far(const Law* law) noexcept nogil:
    return min(LOG_PURE_POWER / min(law.alpha, 1.0), 700.0)


cdef inline Score integrated(Law* law, Point point, bint hold_z) noexcept nogil:
    cdef Score score
    if not ray_score(law, point, hold_z, &score):
        score = descent_score(law, point, hold_z)
    return score


cdef Score far_score(Law* law, double sign, double log_size, bint hold_z) noexcept nogil:
    """The derivatives at x = sign exp(log_size), which may overflow. The log density is left."""
    if not is_heavy(law, sign):
        return score_at(law, locate(law, sign * DBL_MAX, False), hold_z)
    cdef double start = log_far(law)
    cdef Score score = integrated(law, locate(law, sign * exp(start), False), False)
    score.by_alpha -= log_size - start
    score.by_x = -sign * (law.alpha + 1) * exp(-log_size)
    if hold_z:
        score.by_alpha -= law.beta * M_PI_2 * (1 + law.tangent * law.tangent) * score.by_x
        score.by_beta -= law.tangent * score.by_x
    return score


cdef void mend_odd_derivatives(Law* law, double x, bint hold_z, Score* score) noexcept nogil:
    """A symmetric law's derivatives in beta and x are odd, and by 0 they are mostly rounding.

    A narrow peak makes that large, as does S1 next to alpha = 1. So there each is taken as
    a x + b x^3, through two points that are a small share of the peak's width away.
    """
    if x == 0:
        score.by_beta = score.by_x = 0
        return
    cdef double step = NEAR_CENTRE * exp(0.5 * (lgamma(3 / law.alpha) - lgamma(5 / law.alpha)))
    if not fabs(x) < step:
        return
    cdef Score near = integrated(law, Point(step, step), hold_z)
    cdef Score far = integrated(law, Point(2 * step, 2 * step), hold_z)
    cdef double t = x / step, of_near = t * (4 - t * t) / 3, of_far = t * (t * t - 1) / 6
    score.by_beta = of_near * near.by_beta + of_far * far.by_beta
    score.by_x = of_near * near.by_x + of_far * far.by_x


cdef Score score_at(Law* law, Point point, bint hold_z) noexcept nogil:
    cdef Score score
    cdef double sign = copysign(1, point.x)
    if not isfinite(point.x):
        return Score(NAN, NAN, NAN, point.x if isnan(point.x) else -INFINITY)
    if law.one_sided and point.z * law.beta <= 0:  # any other beta has a density here
        return Score(NAN, -law.beta * INFINITY, NAN, -INFINITY)
    if fabs(point.x) > 1e18 and is_heavy(law, sign) and log(fabs(point.x)) > log_far(law):
        score = far_score(law, sign, log(fabs(point.x)), hold_z)
        score.by_x, score.log_density = -(law.alpha + 1) / point.x, NAN
    else:
        score = integrated(law, point, hold_z)
    if law.alpha == 2:
        score.by_beta, score.by_x, score.log_density = 0, -0.5 * point.x, NAN
    elif law.beta == 0 and fabs(point.x) < NEAR_CENTRE:
        mend_odd_derivatives(law, point.x, hold_z, &score)
    if isnan(score.log_density):
        score.log_density = evaluate(law, point, False).log_density
    return score
