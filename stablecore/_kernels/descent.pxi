"""Derivatives of the log density where no one ray will do: in and next to a light tail.

In the terms of fourier.pxi, the contour leaves 0 along the real axis, and then takes short straight
steps in w, each to the lowest of a fan of points, with a Gauss-Legendre rule on each. The upper
half plane has one valley, so by Cauchy's theorem any such path gives the integral. This one keeps
to the axis as far as the saddle point, and so loses nothing to cancellation.

In a light tail K is real along the axis and has its least value, -g, at the saddle point. Where g
is large the contour starts there, and at a distance d in w,

    K + g = g (exp(d) expm1(delta d) / delta - expm1(d))

The stretch along the axis then adds only to the derivative that leaves the bound: in beta, or in
alpha at alpha = 2. That is a power tail over a light one, and soon overflows.

de Bruijn, N. G. (1958). Asymptotic Methods in Analysis. North-Holland.
"""

from libc.math cimport INFINITY, M_PI, NAN, copysign, exp, fabs, log, log1p, sqrt

from stablecore._kernels.loops cimport SC_PANEL_NODES


cdef enum:
    DIRECTIONS = 7
    MOST_STEPS = 4000

cdef const double FALL = 9  # the most that K may change in a step, by its first two derivatives
cdef const double NEGLIGIBLE = 1e-16
# A deeper saddle is given this depth. Its peak is then 1e-7 wide, which moves a mean by 1e-14.
cdef const double DEEPEST_SADDLE = 1e14

cdef double complex fan[DIRECTIONS]


cdef void set_up_descent() noexcept nogil:
    cdef int k
    for k in range(DIRECTIONS):
        fan[k] = polar(0, M_PI * (k - 2) / 6)


cdef struct Contour:
    Exponent k
    double log_unit  # s is measured in this unit, to keep it in range
    double saddle, depth  # w and g at the saddle point, if K is measured from there; else g is 0
    Moments moments
    double mass  # the integral of the integrand's modulus


cdef double complex height(const Contour* contour, double complex w, Node* at) noexcept nogil:
    """K at w, or K + g. The node is left with its s in the contour's unit."""
    cdef double complex s = polar(w.real - contour.log_unit, w.imag), value
    cdef Node offset, plain
    if contour.depth == 0:
        set_node(at, contour.k.delta, w, times(exp(contour.log_unit), s))
        value = exponent_at(&contour.k, at)
        at.s = s
        return value
    set_node(at, contour.k.delta, w, s)
    set_node(&offset, contour.k.delta, w - contour.saddle, s)
    set_node(&plain, 1, offset.w, s)
    value = times(1 / contour.k.delta, plain.power * offset.power_m1) - plain.power_m1
    return times(contour.depth, value)


cdef void add_step(Contour* contour, double complex start, double complex end) noexcept nogil:
    cdef double complex half = times(0.5, end - start), value, term
    cdef Node at
    cdef int j
    for j in range(SC_PANEL_NODES):
        value = height(contour, start + times(1 + loops.gauss_node[j], half), &at)
        term = times(loops.gauss_weight[j % (SC_PANEL_NODES // 2)], half) * at.s
        term *= polar(value.real, value.imag)
        contour.moments.density += term.imag
        contour.mass += taxicab(term)
        add_moments(&contour.moments, &contour.k, &at, term * at.s, 0, 0)


cdef double step_length(const Contour* contour, Node at, double complex value) noexcept nogil:
    """From dK/dw = K + Q and its derivative K + (1 + alpha) Q, with Q the ``excess_slope``."""
    cdef double complex excess
    cdef double alpha = 1 + contour.k.delta
    if contour.depth == 0:
        at.s = times(exp(contour.log_unit), at.s)
        excess = excess_slope(&contour.k, &at)
    else:
        excess = polar(alpha * (at.w.real - contour.saddle), alpha * at.w.imag)
        excess = times(contour.depth, excess)
        value -= contour.depth
    cdef double slope = taxicab(value + excess), bend = taxicab(value + times(1 + alpha, excess))
    return min(1.0, 2 * FALL / (slope + sqrt(slope * slope + 4 * FALL * bend)))


cdef void descend(Contour* contour, double complex w, bint axis_only) noexcept nogil:
    """Add the integrals from w onward, until the rest is negligible.

    That is judged against the density, or with ``axis_only``, where there is none, the mass.
    """
    cdef double complex value, best, trial
    cdef double length, lowest, level, rest
    cdef Node at
    cdef int j
    for _ in range(MOST_STEPS):
        value = height(contour, w, &at)
        length = step_length(contour, at, value)
        rest = exp(value.real) * taxicab(at.s) * length
        if not rest > NEGLIGIBLE * (contour.mass if axis_only else fabs(contour.moments.density)):
            if not rest * taxicab(at.s) > NEGLIGIBLE * taxicab(contour.moments.s):
                return
        best, lowest = w + length, INFINITY
        for j in range(0 if axis_only else DIRECTIONS):
            trial = w + times(length, fan[j])
            trial.imag = min(max(trial.imag, 0.0), M_PI)
            if taxicab(trial - w) > 0.45 * length:
                level = height(contour, trial, &at).real
                if level < lowest:
                    best, lowest = trial, level
        add_step(contour, w, best)
        w = best
    contour.moments.density = NAN


cdef void from_origin(Contour* contour, double alpha, bint axis_only) noexcept nogil:
    cdef double start = -log(2 + 2 * fabs(contour.k.x))
    # For a small alpha and z the weight lies far out, where s^alpha is about 1 / alpha.
    contour.log_unit = max(start, min(-log(fabs(contour.k.z)), -log(alpha) / alpha))
    contour.depth = contour.mass = 0
    contour.moments = Moments(0, 0, 0, 0, 0, 0)
    add_step(contour, start - 3, start)  # |K| is below 1 up to the start
    add_step(contour, start - 11, start - 3)
    add_step(contour, start - 33, start - 11)
    descend(contour, start, axis_only)


cdef double saddle_point(const Exponent* k) noexcept nogil:
    """w where dK/ds = 0 in a light tail: alpha s^delta = -C z. NaN if there is none."""
    cdef double log_ratio
    if fabs(k.z) < fabs(k.x):
        log_ratio = log(-k.cosine * k.z)
    else:  # -C z - 1, formed from x
        log_ratio = log1p(-k.cosine * (k.x + k.cosine / (1 + k.sine)))
    return (log_ratio - log1p(k.delta)) / k.delta


cdef inline Score in_plain_units(const Contour* contour, bint hold_z) noexcept nogil:
    cdef Score score = derivatives(&contour.k, &contour.moments, hold_z)
    cdef double root = min(exp(0.5 * contour.log_unit), 1e308)  # overflow only if the result does
    score.by_alpha = score.by_alpha * root * root
    score.by_beta = score.by_beta * root * root
    score.by_x = score.by_x * root * root
    return score


cdef Score descent_score(const Law* law, Point point, bint hold_z) noexcept nogil:
    """The derivatives at a finite point of the support. The log density is left NaN."""
    cdef Contour contour, axis
    cdef Score score, along_axis
    cdef double depth = 0, log_ratio
    set_exponent(&contour.k, law, point, copysign(1, point.x))
    if contour.k.about_zeta.imag == 0:
        contour.saddle = saddle_point(&contour.k)
        depth = exp(law.alpha * contour.saddle + log(law.delta * contour.k.about_zeta.real))
    if not depth > 70 + 8 / law.alpha:  # short of this, the two stretches overlap
        from_origin(&contour, law.alpha, False)
        score = in_plain_units(&contour, hold_z)
        score.log_density = NAN
        return score

    # Beyond 1e4 every derivative overflows, and the doubles are too coarse for the peak.
    contour.saddle = min(contour.saddle, 1e4)
    # Next to the edge of a support s^delta is as small as z, and a small unit keeps it in range.
    contour.log_unit = contour.saddle - (64 if law.delta < 0 else 0)
    contour.depth, contour.mass = min(depth, DEEPEST_SADDLE), 0
    contour.moments = Moments(0, 0, 0, 0, 0, 0)
    descend(&contour, contour.saddle, False)
    score = in_plain_units(&contour, hold_z)
    score.log_density = NAN
    if law.alpha == 2 and contour.k.beta == -1:  # the tail stays light as alpha leaves 2
        return score

    axis.k = contour.k
    from_origin(&axis, law.alpha, True)
    axis.moments.density = contour.moments.density
    along_axis = derivatives(&axis.k, &axis.moments, hold_z)
    log_ratio = depth - contour.log_unit + 2 * axis.log_unit
    if law.alpha == 2:
        score.by_alpha = with_power_tail(score.by_alpha, along_axis.by_alpha, log_ratio, -1)
    else:
        score.by_beta = with_power_tail(score.by_beta, along_axis.by_beta, log_ratio, -law.beta)
    return score


cdef inline double with_power_tail(
    double light, double power, double log_ratio, double sign
) noexcept nogil:
    if log_ratio > 2000:
        return sign * INFINITY
    return light + sign * exp(log(fabs(power)) + log_ratio)
