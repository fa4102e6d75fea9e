"""The distribution functions of a law with location and scale, in S0 or S1, on valid parameters.

Every function is a simple transform of one of three curves of the standard law: the log density,
the logit of the distribution function, and that logit's inverse.
"""

from libc.math cimport INFINITY, NAN, copysign, exp, fabs, isfinite, isinf, isnan, log

from stablecore._kernels.bergstrom cimport tail_series
from stablecore._kernels.frame cimport (
    Frame, inside_support, set_frame, support_edge, to_caller, to_standard
)
from stablecore._kernels.law cimport Law, Point, Value, log_tail_weight, prepare, side_of
from stablecore._kernels.quantile cimport solve
from stablecore._kernels.simd cimport Loops, chosen_loops
from stablecore._kernels.standard cimport evaluate
from stablecore._kernels.table cimport LOG_DENSITY, LOGIT, MOST_POINTS, QUANTILE, Curve, Table

cdef double PURE_POWER = 37  # a logit beyond which a tail's first term is exact
cdef const Loops* loops = chosen_loops()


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
    cdef double half_gap = 0.5 * x - 0.5 * frame.loc
    cdef double log_z = log(fabs(half_gap)) + log(2) - frame.log_scale
    cdef Value value = Value(-INFINITY, INFINITY)
    tail_series(law, side_of(law, half_gap), log_z, True, &value)
    return Value(value.log_density, value.logit if half_gap > 0 else -value.logit)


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


cdef double exact(Function function, Law* law, const Frame* frame, double x) noexcept nogil:
    """The function's curve at x, from the kernel."""
    cdef Curve curve = curve_of(function)
    if curve == QUANTILE:
        return exact_quantile(law, frame, logit_of(function, x))
    cdef Point point = Point(to_standard(law, frame, x, False), to_standard(law, frame, x, True))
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
    cdef double value = exact(function, &law, &frame, x)
    finish(function, 1, &value)
    return value


def at_points(
    Function function, const double[::1] x, const double[::1] alpha, const double[::1] beta,
    const double[::1] loc, const double[::1] scale, double[::1] out, bint s1,
):
    """Fill ``out`` from the exact kernel, with a law for each point."""
    cdef Law law
    cdef Frame frame
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            if i == 0 or alpha[i] != law.alpha or beta[i] != law.beta:
                prepare(&law, alpha[i], beta[i])
            set_frame(&frame, &law, loc[i], scale[i], s1)
            out[i] = exact(function, &law, &frame, x[i])
        finish(function, <int>out.shape[0], &out[0])


cdef inline void move_frame(
    Frame* frame, const Law* law, double loc, double scale, bint s1
) noexcept nogil:
    if scale != frame.scale:
        set_frame(frame, law, loc, scale, s1)
    frame.loc = loc


cdef inline double table_argument(
    Function function, Law* law, const Frame* frame, double x
) noexcept nogil:
    cdef Curve curve = curve_of(function)
    cdef double v = logit_of(function, x) if curve == QUANTILE else to_standard(
        law, frame, x, law.centred
    )
    # NaN sends a symmetric law's centre to the kernel, which keeps it exact.
    return NAN if law.skew == 0 and v == 0 and curve != LOG_DENSITY else v


cdef void arguments_in_one_frame(
    Function function, Law* law, const Frame* frame, const double* x, double* out, int n
) noexcept nogil:
    """``table_argument`` for a density or a tail, sparing most points its special cases."""
    cdef double loc = frame.loc, scale = frame.scale, v
    cdef double move = (law.centred - frame.about_zeta) * law.skew - frame.shift
    # A short move that ends in the smooth body of the law loses nothing that matters.
    cdef double delicate = fabs(move) / 16 if law.centred or fabs(move) > 32 else 0
    cdef int i
    for i in range(n):
        v = (x[i] - loc) / scale + move
        out[i] = v if delicate < fabs(v) < INFINITY else table_argument(function, law, frame, x[i])


def from_table(
    Function function, const double[::1] x, const double[::1] loc, const double[::1] scale,
    double[::1] out, bint s1, Table table not None, double weight,
):
    """Fill ``out`` for the table's law. The whole call has ``weight`` times as many points.

    ``loc`` and ``scale`` have either one value each or one for each point.
    """
    if not 0 < out.shape[0] <= MOST_POINTS:
        raise ValueError(f"a table takes 1 to {MOST_POINTS} points at a time")
    cdef Law* law = &table.law
    cdef Frame frame
    cdef int i, n = <int>out.shape[0]
    cdef double* values = &out[0]
    cdef bint moving = loc.shape[0] > 1, inverse = table.curve == QUANTILE
    cdef double is_density = table.curve == LOG_DENSITY
    with nogil:
        set_frame(&frame, law, loc[0], scale[0], s1)
        if moving or inverse:
            for i in range(n):
                if moving:
                    move_frame(&frame, law, loc[i], scale[i], s1)
                values[i] = table_argument(function, law, &frame, x[i])
        else:
            arguments_in_one_frame(function, law, &frame, &x[0], values, n)
        table.look_up(values, n, weight)
        for i in range(n):
            if moving:
                move_frame(&frame, law, loc[i], scale[i], s1)
            if isnan(values[i]):
                values[i] = exact(function, law, &frame, x[i])
            elif inverse:
                values[i] = from_quantile(law, &frame, 0, values[i])
            else:
                values[i] -= is_density * frame.log_scale
        finish(function, n, values)
