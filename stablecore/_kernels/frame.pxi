"""Between the caller's axis and the standard law's.

Next to alpha = 1 an S1 location can be huge and cancel against zeta. What is left would be mostly
rounding, so wherever that happens the lost digits are recovered with exact sums and products.

Knuth, D. E. (1997). The Art of Computer Programming, volume 2, third edition. Addison-Wesley.
"""

from libc.math cimport INFINITY, M_PI_2, NAN, fabs, fma, isfinite, isinf, log, nextafter


cdef enum:
    BLOCK = 256  # points for one pass of a vector loop


# How the caller's axis, with its location and scale, lies on the standard law's.
cdef struct Frame:
    double loc, scale, log_scale, shift
    bint about_zeta


# A stretch of one of the caller's arrays: a value for each point, or one for all.
cdef struct Column:
    const double* values
    Py_ssize_t step


cdef inline double entry(Column column, Py_ssize_t i) noexcept nogil:
    return column.values[i * column.step]


cdef inline double to_standard(Law* law, const Frame* frame, double x, bint to_zeta) noexcept nogil:
    """The caller's x as z, or as x in S0."""
    cdef double gap = x - frame.loc, standard, moved
    if isinf(gap):
        standard = 2 * ((0.5 * x - 0.5 * frame.loc) / frame.scale)
    else:
        standard = gap / frame.scale - frame.shift
    if frame.about_zeta == to_zeta:
        return standard
    moved = move_origin(law, standard, frame.about_zeta, to_zeta)
    return moved + rounding_of(frame, x, standard) if cancels(moved, law.skew) else moved


cdef inline Point standard_point(Law* law, const Frame* frame, double x) noexcept nogil:
    return Point(to_standard(law, frame, x, False), to_standard(law, frame, x, True))


cdef inline double log_distance(const Frame* frame, double x) noexcept nogil:
    """log(|x - loc| / scale), also where that overflows."""
    return log(fabs(0.5 * x - 0.5 * frame.loc)) + log(2) - frame.log_scale


cdef inline double to_caller(Law* law, const Frame* frame, double v) noexcept nogil:
    """The caller's x, from the variable of ``solve``."""
    cdef double x = frame.loc + frame.scale * (
        move_origin(law, v, law.centred, frame.about_zeta) + frame.shift
    )
    if frame.about_zeta != law.centred and cancels(x, frame.loc):
        return exactly_to_caller(law, frame, v, law.centred)
    return x


cdef inline void move_frame(
    Frame* frame, const Law* law, double loc, double scale, bint s1
) noexcept nogil:
    """``set_frame`` on a frame of the same law, sparing the logarithm where it can."""
    if scale != frame.scale:
        set_frame(frame, law, loc, scale, s1)
    frame.loc = loc


cdef void set_frame(Frame* frame, const Law* law, double loc, double scale, bint s1) noexcept nogil:
    frame.loc = loc
    frame.scale = scale
    frame.log_scale = log(scale)
    frame.shift = unit_alpha_shift(law.beta, scale) if s1 and law.alpha == 1 else 0
    frame.about_zeta = s1 and law.alpha != 1


cdef inline double lost_in_sum(double a, double b) noexcept nogil:
    """Knuth's two-sum: a + b less its rounded value."""
    cdef double total = a + b, from_b = total - a
    return (a - (total - from_b)) + (b - from_b)


cdef double rounding_of(const Frame* frame, double x, double standard) noexcept nogil:
    """(x - loc) / scale less ``standard``, its rounded value."""
    cdef double lost = fma(-standard, frame.scale, x - frame.loc) + lost_in_sum(x, -frame.loc)
    return lost / frame.scale if isfinite(lost) else 0


cdef double exactly_to_caller(
    Law* law, const Frame* frame, double v, bint from_zeta
) noexcept nogil:
    cdef double sign = frame.about_zeta - from_zeta
    cdef double rest = lost_in_sum(v, sign * law.skew) + sign * rest_of_skew(law)
    return fma(frame.scale, v + sign * law.skew, frame.loc) + frame.scale * rest


cdef inline bint in_support(Law* law, const Frame* frame, double x) noexcept nogil:
    return to_standard(law, frame, x, True) * law.beta > 0


cdef double support_edge(Law* law, const Frame* frame) noexcept nogil:
    """The finite end of a one-sided law, rounded so that no probability lies beyond it."""
    cdef double edge = exactly_to_caller(law, frame, 0, True)
    return nextafter(edge, -law.beta * INFINITY) if in_support(law, frame, edge) else edge


cdef double inside_support(Law* law, const Frame* frame, double x) noexcept nogil:
    """Step a quantile of a one-sided law back in, if rounding has put it on or past the edge."""
    cdef double step = 0
    for _ in range(64):
        if not isfinite(x) or in_support(law, frame, x):
            break
        step = 2 * step if step else nextafter(x, law.beta * INFINITY) - x
        x += step
    return x


cdef inline void repeat(double* values, double value, int n) noexcept nogil:
    cdef int i
    for i in range(min(n, <int>BLOCK)):
        values[i] = value


cdef void table_arguments(
    Law* law, Column x, Column loc, Column scale, bint s1, bint spare_centre, double* v, int n
) noexcept nogil:
    """Each x on the axis of the law's tables.

    ``spare_centre`` puts NaN for a symmetric law's centre, which sends it to the exact kernel.
    """
    cdef double[BLOCK] xs, locs, scales, moves
    cdef double move = (law.centred - (s1 and law.alpha != 1)) * law.skew
    cdef double shift_rate = law.beta / M_PI_2 if s1 and law.alpha == 1 else 0
    # A short move that ends in the smooth body of the law loses nothing that matters.
    cdef double delicate = fabs(move) / 16 if law.centred or fabs(move) > 32 else 0
    cdef const double* scales_here
    cdef Frame frame
    cdef int block, start, count, i
    repeat(xs, x.values[0], n)
    repeat(locs, loc.values[0], n)
    repeat(scales, scale.values[0], n)
    repeat(moves, move, n)
    set_frame(&frame, law, loc.values[0], scale.values[0], s1)
    for block in range((n + BLOCK - 1) // BLOCK):
        start = block * BLOCK
        count = min(n - start, <int>BLOCK)
        scales_here = &scale.values[start] if scale.step else scales
        if shift_rate:
            repeat(moves, 0, count)
            loops.subtract_logs(count, scales_here, moves)
            loops.affine(count, moves, 0, shift_rate, move)
        if not loops.standardise(
            count, &x.values[start] if x.step else xs, &loc.values[start] if loc.step else locs,
            scales_here, moves, delicate, &v[start],
        ):
            continue
        for i in range(start, start + count):
            if not delicate < fabs(v[i]) < INFINITY:
                move_frame(&frame, law, entry(loc, i), entry(scale, i), s1)
                v[i] = to_standard(law, &frame, entry(x, i), law.centred)
                if spare_centre and law.skew == 0 and v[i] == 0:
                    v[i] = NAN


cdef bint all_to_caller(const Law* law, const Frame* frame, double* v, int n) noexcept nogil:
    """``to_caller`` in place; or False, with nothing done, if some points could need its care."""
    cdef double move = (frame.about_zeta - law.centred) * law.skew
    if law.one_sided or fabs(move) > (0 if law.centred else 8):
        return False
    loops.affine(n, v, move + frame.shift, frame.scale, frame.loc)
    return True


cdef void subtract_log_scale(Column scale, double* values, int n) noexcept nogil:
    if scale.step:
        loops.subtract_logs(n, scale.values, values)
    elif scale.values[0] != 1:
        loops.affine(n, values, -log(scale.values[0]), 1, 0)
