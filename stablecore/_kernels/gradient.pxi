"""The log density and its derivatives in alpha, beta, loc and scale, in S0 or S1.

With u = (x - loc) / scale and L the standard law's log density, the derivative in loc is
-L'(u) / scale and that in the scale is -(1 + u L'(u)) / scale. In S1 at alpha = 1 the standard
law is met at u - (2 / pi) beta log(scale), which adds a term to those in beta and the scale. There
the law is not continuous in alpha unless beta is 0, and that derivative is NaN.
"""

from libc.math cimport INFINITY, M_PI_2, NAN, isfinite, isinf, isnan, log


cdef enum:
    ALPHA, BETA, LOC, SCALE, PARAMETERS


cdef inline void store(Score score, double stretch, double scale, double* gradient) noexcept nogil:
    """``stretch`` is u L'(u)."""
    gradient[ALPHA] = score.by_alpha
    gradient[BETA] = score.by_beta
    gradient[LOC] = (0 - score.by_x) / scale  # not a negation, which would give -0.0
    gradient[SCALE] = -(1 + stretch) / scale


cdef inline void allow_for_shift(double beta, double scale, double* gradient) noexcept nogil:
    """For S1 at alpha = 1."""
    if scale != 1 and isfinite(gradient[BETA]):
        gradient[BETA] += gradient[LOC] * scale * log(scale) / M_PI_2
    if beta != 0:
        gradient[ALPHA] = NAN
        if isfinite(gradient[SCALE]):
            gradient[SCALE] += gradient[LOC] * beta / M_PI_2


cdef double gradient_past_the_doubles(
    Law* law, const Frame* frame, double x, double* gradient
) noexcept nogil:
    """A finite x whose standardised value overflows."""
    cdef double sign = 1 if x > frame.loc else -1, log_size = log_distance(frame, x)
    cdef Value value
    if not tail_series(law, side_of(law, sign), log_size, False, &value):  # a light tail
        store(far_score(law, sign, log_size, frame.about_zeta), -INFINITY, frame.scale, gradient)
        if law.one_sided:  # x is outside the support
            gradient[SCALE] = NAN
        return -INFINITY
    store(far_score(law, sign, log_size, frame.about_zeta), -1 - law.alpha, frame.scale, gradient)
    gradient[LOC] = 0.5 * (1 + law.alpha) / (0.5 * x - 0.5 * frame.loc)
    return value.log_density


cdef double exact_gradient(Law* law, const Frame* frame, double x, double* gradient) noexcept nogil:
    """The standard law's log density, with the gradient but for ``allow_for_shift``."""
    cdef Point point = standard_point(law, frame, x)
    if isinf(point.x) and isfinite(x):
        return gradient_past_the_doubles(law, frame, x, gradient)
    cdef Score score = score_at(law, point, frame.about_zeta)
    cdef double u = point.z if frame.about_zeta else point.x + frame.shift
    cdef double stretch = u * score.by_x if u != 0 or isnan(score.by_x) else 0
    if isinf(score.by_x) and law.one_sided and frame.about_zeta and score.log_density < -1e16:
        stretch = law.alpha / law.delta * score.log_density  # which is that power of z, to rounding
    store(score, stretch, frame.scale, gradient)
    return score.log_density


cdef inline double in_frame(
    Law* law, double x, double loc, double scale, bint s1, double* gradient
) noexcept nogil:
    cdef Frame frame
    set_frame(&frame, law, loc, scale, s1)
    cdef double value = exact_gradient(law, &frame, x, gradient) - frame.log_scale
    if s1 and law.alpha == 1:
        allow_for_shift(law.beta, scale, gradient)
    return value


cdef double gradient_at_point(
    double x, double alpha, double beta, double loc, double scale, bint s1, double* gradient
) noexcept nogil:
    cdef Law law
    prepare(&law, alpha, beta)
    return in_frame(&law, x, loc, scale, s1, gradient)


cdef void exact_gradients(
    Column xs, Column alphas, Column betas, Column locs, Column scales, bint s1, double* out,
    double* gradient, Py_ssize_t n,
) noexcept nogil:
    """Fill ``out``, and ``gradient`` with four numbers a point."""
    cdef Law law
    cdef Py_ssize_t i
    for i in range(n):
        if i == 0 or entry(alphas, i) != law.alpha or entry(betas, i) != law.beta:
            prepare(&law, entry(alphas, i), entry(betas, i))
        out[i] = in_frame(
            &law, entry(xs, i), entry(locs, i), entry(scales, i), s1, &gradient[PARAMETERS * i]
        )


cdef void table_gradients(
    Table* table, double weight, Column xs, Column locs, Column scales, bint s1, double* values,
    double* row, int n,
) noexcept nogil:
    """The same for 1 to MOST_POINTS points. The whole call has ``weight`` times as many."""
    cdef Law* law = &table.law
    cdef Frame frame
    cdef Score score
    cdef int i
    cdef bint shifted = s1 and law.alpha == 1
    cdef double move = (law.centred - (s1 and not shifted)) * law.skew, u
    table_arguments(law, xs, locs, scales, s1, True, values, n)
    look_up(table, values, n, weight, row)
    set_frame(&frame, law, locs.values[0], scales.values[0], s1)
    for i in range(n):
        score = Score(row[0], row[1], row[2], row[3])
        if isnan(score.log_density):
            move_frame(&frame, law, entry(locs, i), entry(scales, i), s1)
            values[i] = exact_gradient(law, &frame, entry(xs, i), row)
        else:
            u = values[i] - move
            if shifted:
                u += unit_alpha_shift(law.beta, entry(scales, i))
            store(score, u * score.by_x, entry(scales, i), row)
            values[i] = score.log_density
        if shifted:
            allow_for_shift(law.beta, entry(scales, i), row)
        row += PARAMETERS
    subtract_log_scale(scales, values, n)
