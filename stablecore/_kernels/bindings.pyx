"""The kernels as a Python module. Parameters must be valid.

In the functions on arrays, each input has one value, or one for each point. Those that take a
table are for its law, and the whole call has ``weight`` times as many points as ``out``.
"""

cimport cython

from stablecore._kernels.simd cimport chosen_loops

include "kernels.pxi"

set_up(chosen_loops())


@cython.final
cdef class CurveTable:
    """One curve of one standard law."""

    cdef Table table

    def __cinit__(self, Curve curve, double alpha, double beta):
        if not open_table(&self.table, curve, alpha, beta):
            raise MemoryError

    def __dealloc__(self):
        close_table(&self.table)

    @property
    def nbytes(self):
        return table_bytes(&self.table)


cdef inline Column column(const double[::1] values) noexcept nogil:
    return Column(&values[0], values.shape[0] > 1)


cdef int table_count(Py_ssize_t points) except -1:
    if not 0 < points <= MOST_POINTS:
        raise ValueError(f"a table takes 1 to {MOST_POINTS} points at a time")
    return <int>points


def values_at_points(
    Function function, const double[::1] x, const double[::1] alpha, const double[::1] beta,
    const double[::1] loc, const double[::1] scale, double[::1] out, bint s1,
):
    with nogil:
        exact_values(
            function, column(x), column(alpha), column(beta), column(loc), column(scale), s1,
            &out[0], out.shape[0],
        )


def values_from_table(
    Function function, const double[::1] x, const double[::1] loc, const double[::1] scale,
    double[::1] out, bint s1, CurveTable table not None, double weight,
):
    cdef int n = table_count(out.shape[0])
    with nogil:
        table_values(
            function, &table.table, weight, column(x), column(loc), column(scale), s1, &out[0], n
        )


def gradients_at_points(
    const double[::1] x, const double[::1] alpha, const double[::1] beta, const double[::1] loc,
    const double[::1] scale, double[::1] out, double[::1] gradient, bint s1,
):
    with nogil:
        exact_gradients(
            column(x), column(alpha), column(beta), column(loc), column(scale), s1, &out[0],
            &gradient[0], out.shape[0],
        )


def gradients_from_table(
    const double[::1] x, const double[::1] loc, const double[::1] scale, double[::1] out,
    double[::1] gradient, bint s1, CurveTable table not None, double weight,
):
    cdef int n = table_count(out.shape[0])
    with nogil:
        table_gradients(
            &table.table, weight, column(x), column(loc), column(scale), s1, &out[0], &gradient[0],
            n,
        )


def by_ray(double x, double alpha, double beta):
    """(log density, logit) at x in S0 by the ray. Each is None if it is not accepted."""
    cdef Law law
    cdef Value value = Value(0, 0)
    cdef double log_density = 0
    prepare(&law, alpha, beta)
    cdef Point point = locate(&law, x, False)
    cdef bint has_density = ray_density(&law, point, &log_density)
    cdef bint has_tails = ray_tails(&law, point, &value)
    return log_density if has_density else None, value.logit if has_tails else None


def by_series(double x, double alpha, double beta):
    """(log density, logit) at x in S0 by Bergstrom's series, or None if neither is accepted."""
    cdef Law law
    cdef Value value = Value(0, 0)
    prepare(&law, alpha, beta)
    cdef Point point = locate(&law, x, False)
    if not series(&law, point.z, True, &value):
        return None
    return value.log_density, unmirrored(value, point.z).logit


def by_integral(double x, double alpha, double beta):
    """(log density, logit) at x in S0 by Zolotarev's integral, for x in the support, not zeta."""
    cdef Law law
    prepare(&law, alpha, beta)
    cdef Point point = locate(&law, x, False)
    return (
        integral(&law, point, False).log_density,
        unmirrored(integral(&law, point, True), point.z).logit,
    )


def by_both(double x, double alpha, double beta, bint hold_z):
    """The three derivatives at x in S0 by the ray and by descent; None if the ray is refused."""
    cdef Law law
    cdef Score first, second
    prepare(&law, alpha, beta)
    cdef Point point = locate(&law, x, False)
    if not ray_score(&law, point, hold_z, &first):
        return None
    second = descent_score(&law, point, hold_z)
    return (
        (first.by_alpha, first.by_beta, first.by_x), (second.by_alpha, second.by_beta, second.by_x)
    )
