"""The density, its derivatives and the tails by Fourier inversion on one ray, with a fixed rule.

In the terms of fourier.pxi, the ray runs from 0 to near the point e at which K = -depth. That
point is on the path of steepest descent, so along s = e v the integrand falls from 1 to
exp(-depth) with little oscillation, whatever the law and x. One trapezoidal rule then serves a
whole range of alpha. Its nodes, log v = -(step j + lead expm1(rate j)), crowd double exponentially
towards the singularity at 0.

With R = depth^(1 / alpha), p = i R / e and xi = (x - beta T (R^delta - 1)) R / depth, e solves

    p - 1 + (delta + i beta q) (1 - p^-delta) / delta = i xi

A Pade approximant to the last factor makes this a quadratic, whose root is nearly always close
enough; Newton's method mends the rest. Far in a tail the ray is the real axis.

The upper tail is (arg(e) + Im(integral of exp(K) dv / v)) / pi. That integrand is like
v^(alpha - 1) at 0, which only the first rule, for alpha from 0.9, can follow.

A sum is accepted only if rounding, magnified by cancellation, and what lies beyond the end are
both negligible. That fails in and next to a light tail, and each function then returns False.

Takahasi, H. and Mori, M. (1974). Double exponential formulas for numerical integration.
Publications of the Research Institute for Mathematical Sciences 9(3), 721-741.
"""

from libc.math cimport M_PI, NAN, atan2, copysign, exp, expm1, fabs, isnan, log, sqrt

from stablecore._kernels.loops cimport Ray, RayRule, RaySums


cdef enum:
    RULES = 4

cdef double[RULES] RULE_FROM, RULE_DEPTH, RULE_STEP, RULE_RATE
cdef int[RULES] RULE_NODES
cdef const double RULE_LEAD = 0.024

cdef const double VALUE_CANCELLATION = 12  # the most that rounding may grow in the scaled error
cdef const double SCORE_CANCELLATION = 1000  # and in the derivatives, promised to fewer digits
cdef const double RAY_ROUNDING = 1e-16
cdef const double FARTHEST = 1e40  # beyond this, leave x to the series
cdef const double AXIS_PROBE = 6  # K is tried at this multiple of e, to bound a light tail's share

cdef RayRule rules[RULES]
cdef RayRule tail_rule  # the first, with its weights over v


cdef void fill_rules() noexcept nogil:
    global tail_rule
    cdef int i, j
    cdef double growth
    for i in range(RULES):
        rules[i].count = RULE_NODES[i]
        for j in range(RULE_NODES[i]):
            growth = RULE_LEAD * expm1(RULE_RATE[i] * j)
            rules[i].log_v[j] = -(RULE_STEP[i] * j + growth)
            rules[i].v[j] = exp(rules[i].log_v[j])
            rules[i].weight[j] = RULE_STEP[i] + RULE_RATE[i] * (RULE_LEAD + growth)
        if i == 0:
            tail_rule = rules[0]
        for j in range(RULE_NODES[i]):
            rules[i].weight[j] *= rules[i].v[j]


cdef void set_up_ray() noexcept nogil:
    # A rule serves from its alpha up to that of the one before. validation/constants finds the
    # step and rate.
    RULE_FROM[:] = [0.9, 0.5, 0.25, 0.1]
    RULE_DEPTH[:] = [44, 45, 55, 78]
    RULE_NODES[:] = [40, 40, 64, 128]
    RULE_STEP[:] = [0.11, 0.15, 0.19, 0.2]
    RULE_RATE[:] = [0.188, 0.188, 0.156, 0.059]
    fill_rules()


cdef struct Course:
    Exponent k
    Node end
    Ray ray
    const RayRule* rule
    double length
    double beyond  # a bound on the integral beyond the end, in units of the length


cdef inline double complex rough_end(const Exponent* k, double alpha, double xi) noexcept nogil:
    """p, from the quadratic."""
    cdef double complex linear = pair(alpha, -k.beta * k.delta * k.tangent - 0.5 * alpha * xi)
    cdef double complex square = linear * linear + pair(0, 2 * alpha * xi), root
    cdef double large = sqrt(0.5 * (sqrt(square.real ** 2 + square.imag ** 2) + fabs(square.real)))
    cdef double small = 0.5 * square.imag / large if large > 0 else 0
    root = pair(large, small) if square.real >= 0 else pair(small, large)
    return pair(max(root.real, 0.0) / alpha, (root.imag - linear.imag) / alpha)


cdef bint set_course(Course* course, Law* law, Point point) noexcept nogil:
    cdef int i = 0
    if law.alpha < RULE_FROM[RULES - 1] or not fabs(point.x) < FARTHEST:
        return False
    while law.alpha < RULE_FROM[i]:
        i += 1
    cdef double depth = RULE_DEPTH[i], log_radius
    course.rule = &rules[i]
    if law.ray_radius == 0:
        log_radius = log(depth) / law.alpha
        law.ray_radius = exp(log_radius)
        law.ray_middle = law.skew * expm1(law.delta * log_radius)
        law.ray_bend = NAN

    cdef Exponent* k = &course.k
    cdef Node* end = &course.end
    cdef double xi = (point.x - law.ray_middle) * law.ray_radius / depth
    set_exponent(k, law, point, copysign(1, xi))
    cdef double complex p = rough_end(k, law.alpha, fabs(xi)), w, s, value, slope, miss, step
    cdef double inverse_size = 1 / sqrt(p.real ** 2 + p.imag ** 2)
    course.length = law.ray_radius * inverse_size
    w = log(course.length)
    cdef bint on_axis = fabs(xi) > law.alpha and (
        k.about_zeta.imag * exp(law.alpha * w.real) < 0.3 * depth
    )
    if on_axis:
        s = course.length
    else:
        w.imag = atan2(p.real, p.imag)
        s = times(course.length * inverse_size, pair(p.imag, p.real))

    for _ in range(5):
        set_node(end, law.delta, w, s)
        value = exponent_at(k, end)
        slope = excess_slope(k, end)
        miss = pair(value.real + depth, 0 if on_axis else value.imag)
        if -6 < miss.real < 2 and fabs(miss.imag) < 8:
            set_ray(course, law, value, slope)
            return True
        step = miss / (pair(value.real + slope.real, 0) if on_axis else value + slope)
        w -= times(1 / max(1.0, 1.2 * taxicab(step)), step)
        w.imag = min(max(w.imag, 0.0), M_PI)
        course.length = exp(w.real)
        s = polar(w.real, w.imag)
    return False


cdef inline void set_ray(
    Course* course, Law* law, double complex value, double complex slope
) noexcept nogil:
    """Fill in the integrand and the bound, from K and ``excess_slope`` at the end."""
    cdef double complex q = times(1 / law.delta, slope), p = value
    cdef double less = 1, lowest = value.real
    if fabs(law.delta) >= 0.25:  # v^delta strays far from 1, and z is as good as x
        p, less = times(-course.k.z, course.end.s), 0
    course.ray = Ray(law.delta, less, course.end.w.imag, p.real, p.imag, q.real, q.imag)
    course.beyond = exp(lowest) / max(0.7 * taxicab(value + slope) - 2, 1.0)
    if course.end.w.imag < 0.01:
        # Along the axis the rest is as nearly real as the start, until the contour must leave it.
        if isnan(law.ray_bend):
            law.ray_bend = expm1(law.delta * log(AXIS_PROBE))
        lowest = min(lowest, AXIS_PROBE * (value.real + q.real * law.ray_bend))
        course.beyond *= min(1.0, course.end.w.imag + 2 * fabs(value.imag))
        course.beyond += exp(max(lowest, -500.0))


cdef inline double checked_log(const Course* course, const RaySums* sums) noexcept nogil:
    """The log density, or NaN if it may lack its last digits."""
    if not sums.density > 0:
        return NAN
    cdef double log_density = log(course.length * sums.density / M_PI)
    cdef double allowed = VALUE_CANCELLATION * max(1.0, fabs(log_density)) * sums.density
    return log_density if sums.size + course.beyond / RAY_ROUNDING < allowed else NAN


cdef bint ray_density(Law* law, Point point, double* log_density) noexcept nogil:
    cdef Course course
    cdef RaySums sums
    if not set_course(&course, law, point):
        return False
    loops.ray_density(&course.ray, course.rule, &sums)
    log_density[0] = checked_log(&course, &sums)
    return not isnan(log_density[0])


cdef bint ray_tails(Law* law, Point point, Value* value) noexcept nogil:
    """The logit, with a log density that is good enough for a Newton step."""
    cdef Course course
    cdef RaySums sums, tail
    if law.alpha < RULE_FROM[0] or not set_course(&course, law, point):
        return False
    loops.ray_density(&course.ray, course.rule, &sums)
    cdef double angle = course.ray.angle
    course.ray.angle = 0
    loops.ray_density(&course.ray, &tail_rule, &tail)
    cdef double upper = angle + tail.density, lower = M_PI - upper
    if not (upper > 0 and lower > 0 and sums.size < SCORE_CANCELLATION * sums.density):
        return False
    value.log_density = log(course.length * sums.density / M_PI)
    value.logit = course.k.sign * log(lower / upper)
    cdef double allowed = VALUE_CANCELLATION * max(1.0, fabs(value.logit)) * min(lower, upper)
    return angle + tail.size + course.beyond / RAY_ROUNDING < allowed


cdef bint ray_score(Law* law, Point point, bint hold_z, Score* score) noexcept nogil:
    """The log density is NaN where only the derivatives are accurate enough."""
    cdef Course course
    cdef RaySums sums
    if not set_course(&course, law, point):
        return False
    loops.ray_moments(&course.ray, course.rule, &sums)
    if not sums.size + course.beyond / RAY_ROUNDING < SCORE_CANCELLATION * sums.density:
        return False
    cdef Moments moments = Moments(sums.density, 0, 0, 0, 0, 0)
    cdef double complex s = course.end.s
    add_moments(
        &moments, &course.k, &course.end, s * pair(sums.re[0], sums.im[0]),
        s * pair(sums.re[1], sums.im[1]), s * pair(sums.re[2], sums.im[2]),
    )
    score[0] = derivatives(&course.k, &moments, hold_z)
    score.log_density = checked_log(&course, &sums)
    return True
