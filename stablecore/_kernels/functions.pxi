"""The distribution functions of a law with location and scale, in S0 or S1, on valid parameters.

Every function is a simple transform of one of three curves of the standard law: the log density,
the logit of the distribution function, and that logit's inverse.
"""

from libc.math cimport INFINITY, NAN, copysign, exp, fabs, isfinite, isinf, isnan, log

cdef const double PURE_POWER = 37  # a logit beyond which a tail's first term is exact


cpdef inline Curve curve_of(Function function) noexcept nogil:
    if function == PDF or function == LOGPDF:
        return LOG_DENSITY
    return QUANTILE if function >= PPF else LOGIT


cdef inline double logit_of(Function function, double p) noexcept nogil:
    if function == LOGIT_QUANTILE:
        return p
    if not 0 <= p <= 1:
        return NAN
    cdef double logit = log(p / (1 - p))
    return logit if function == PPF else -logit


cdef inline void finish(Function function, int n, double* values) noexcept nogil:
    """Turn values of a function's curve into the function's own."""
    if function == PDF:
        loops.exponential(n, values)
    elif function == CDF or function == SF:
        loops.logistic(n, values, 1 if function == CDF else -1)
    elif function == LOGCDF or function == LOGSF:
        loops.log_logistic(n, values, 1 if function == LOGCDF else -1)


cdef Value past_the_doubles(Law* law, const Frame* frame, double x) noexcept nogil:
    """A finite x whose standardised value overflows. Only a light tail refuses the series here."""
    cdef double sign = 1 if x > frame.loc else -1
    cdef Value value = Value(-INFINITY, INFINITY)
    tail_series(law, side_of(law, sign), log_distance(frame, x), True, &value)
    return Value(value.log_density, sign * value.logit)


cdef inline double from_quantile(
    Law* law, const Frame* frame, double logit, double v
) noexcept nogil:
    if isinf(v) and fabs(logit) > PURE_POWER:  # a small scale may bring it back in range
        return frame.loc + copysign(
            exp((log_tail_weight(law, v) + fabs(logit)) / law.alpha + frame.log_scale), v
        )
    if isinf(v):
        return v
    cdef double x = to_caller(law, frame, v)
    return inside_support(law, frame, x) if law.one_sided else x


cdef double exact_quantile(Law* law, const Frame* frame, double logit) noexcept nogil:
    if isfinite(logit):
        return from_quantile(law, frame, logit, solve(law, logit, NAN))
    if law.one_sided and logit * law.beta < 0:
        return support_edge(law, frame)
    return logit


cdef double exact_curve(Function function, Law* law, const Frame* frame, double x) noexcept nogil:
    """The function's curve at x, from the kernel."""
    cdef Curve curve = curve_of(function)
    if curve == QUANTILE:
        return exact_quantile(law, frame, logit_of(function, x))
    cdef Point point = standard_point(law, frame, x)
    cdef Value value
    if isinf(point.x) and isfinite(x):
        value = past_the_doubles(law, frame, x)
    else:
        value = evaluate(law, point, curve == LOGIT)
    return value.logit if curve == LOGIT else value.log_density - frame.log_scale


cpdef double at_point(
    Function function, double x, double alpha, double beta, double loc, double scale, bint s1
) noexcept nogil:
    cdef Law law
    cdef Frame frame
    prepare(&law, alpha, beta)
    set_frame(&frame, &law, loc, scale, s1)
    cdef double value = exact_curve(function, &law, &frame, x)
    finish(function, 1, &value)
    return value


cdef void exact_values(
    Function function, Column xs, Column alphas, Column betas, Column locs, Column scales, bint s1,
    double* out, Py_ssize_t n,
) noexcept nogil:
    cdef Law law
    cdef Frame frame
    cdef Py_ssize_t i
    for i in range(n):
        if i == 0 or entry(alphas, i) != law.alpha or entry(betas, i) != law.beta:
            prepare(&law, entry(alphas, i), entry(betas, i))
        set_frame(&frame, &law, entry(locs, i), entry(scales, i), s1)
        out[i] = exact_curve(function, &law, &frame, entry(xs, i))
    finish(function, <int>n, out)


cdef void quantile_arguments(
    Function function, const Law* law, Column p, double* logits, int n
) noexcept nogil:
    cdef int i
    if p.step and function != LOGIT_QUANTILE:
        loops.logits(n, p.values, 1 if function == PPF else -1, logits)
    else:
        for i in range(n):
            logits[i] = logit_of(function, entry(p, i))
    if law.skew == 0:  # NaN sends a symmetric law's centre to the kernel, which keeps it exact
        for i in range(n):
            if logits[i] == 0:
                logits[i] = NAN


cdef void table_values(
    Function function, Table* table, double weight, Column xs, Column locs, Column scales, bint s1,
    double* values, int n,
) noexcept nogil:
    """For 1 to MOST_POINTS points. The whole call has ``weight`` times as many."""
    cdef Law* law = &table.law
    cdef Frame frame
    cdef int i, missing
    cdef bint inverse = table.curve == QUANTILE
    cdef bint one_by_one = inverse  # quantiles have yet to be moved to the caller's axis
    if inverse:
        quantile_arguments(function, law, xs, values, n)
    else:
        table_arguments(law, xs, locs, scales, s1, table.curve == LOGIT, values, n)
    missing = look_up(table, values, n, weight, NULL)
    set_frame(&frame, law, locs.values[0], scales.values[0], s1)
    if table.curve == LOG_DENSITY:
        subtract_log_scale(scales, values, n)
    elif inverse and not (locs.step or scales.step):
        one_by_one = not all_to_caller(law, &frame, values, n)
    for i in range(n if missing or one_by_one else 0):
        if isnan(values[i]):
            move_frame(&frame, law, entry(locs, i), entry(scales, i), s1)
            values[i] = exact_curve(function, law, &frame, entry(xs, i))
        elif one_by_one:
            move_frame(&frame, law, entry(locs, i), entry(scales, i), s1)
            values[i] = from_quantile(law, &frame, 0, values[i])
    finish(function, n, values)
