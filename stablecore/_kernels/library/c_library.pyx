"""The functions of stablecore.h, for programs without Python.

This is compiled like a module but never imported: loading.h removes the module's entry point, and
with it every use of Python. So nothing here may run at module level.

An array is cut into the same chunks as in _broadcast.py, and so gets the same bits.
"""

from libc.math cimport NAN
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, getenv, malloc
from libc.string cimport memcpy, strcmp

from stablecore._kernels.loops cimport (
    SC_DRAW_BATCH, Loops, Sampler, sc_avx2_loops, sc_avx512_loops, sc_baseline_loops
)

include "../enums.pxi"
include "../kernels.pxi"
include "../parameters.pxi"


cdef extern from "loading.h" nogil:
    enum:
        STABLECORE_S1
        STABLECORE_OK
        STABLECORE_BAD_PARAMETER
        STABLECORE_NULL_POINTER
    const char* SC_VERSION
    void* sc_exchange(void** place, void* value)


cdef enum:
    TABLE_FROM = 96  # points; fewer cannot repay building pieces
    TABLES_KEPT = 32
    LARGEST_KEPT = 1 << 19  # bytes, so the cache holds at most 16 MB

# Each place holds a table or NULL. A call takes its table out, so no lock is needed.
cdef void* kept_tables[TABLES_KEPT]


cdef public void on_load "sc_on_load"() noexcept nogil:
    """Use the loops that STABLECORE_ISA names if the processor has them, or else the fastest."""
    cdef const Loops* built[3]
    cdef const Loops* chosen = NULL
    cdef const char* wanted = getenv("STABLECORE_ISA")
    cdef int i
    built[:] = [sc_baseline_loops(), sc_avx2_loops(), sc_avx512_loops()]
    for i in range(3):
        if built[i] != NULL:
            chosen = built[i]
            if wanted != NULL and strcmp(wanted, chosen.name) == 0:
                break
    set_up(chosen)


cdef public void on_unload "sc_on_unload"() noexcept nogil:
    cdef int i
    for i in range(TABLES_KEPT):
        discard(<Table*>sc_exchange(&kept_tables[i], NULL))


cdef void discard(Table* table) noexcept nogil:
    if table != NULL:
        close_table(table)
        free(table)


cdef void** place_of(Curve curve, double alpha, double beta) noexcept nogil:
    """By a multiplicative hash. One law's curves are neighbours, so they never evict each other."""
    cdef uint64_t alpha_bits = 0, beta_bits = 0, golden = 0x9E3779B97F4A7C15ULL
    memcpy(&alpha_bits, &alpha, sizeof(alpha))
    memcpy(&beta_bits, &beta, sizeof(beta))
    cdef uint64_t mixed = (alpha_bits * golden + beta_bits) * golden
    return &kept_tables[((mixed >> 56) + <uint64_t>curve) % <uint64_t>TABLES_KEPT]


cdef Table* take_table(Curve curve, double alpha, double beta) noexcept nogil:
    """NULL if there is no memory."""
    cdef Table* table = <Table*>sc_exchange(place_of(curve, alpha, beta), NULL)
    if table != NULL:
        if table.curve == curve and table.law.alpha == alpha and table.law.beta == beta:
            return table
        discard(table)
    table = <Table*>malloc(sizeof(Table))
    if table != NULL and not open_table(table, curve, alpha, beta):
        discard(table)
        return NULL
    return table


cdef void keep_table(Table* table) noexcept nogil:
    if table != NULL and table_bytes(table) <= <size_t>LARGEST_KEPT:
        table = <Table*>sc_exchange(place_of(table.curve, table.law.alpha, table.law.beta), table)
    discard(table)


cdef int refuse(size_t n, double* out) noexcept nogil:
    cdef size_t i
    for i in range(n):
        out[i] = NAN
    return STABLECORE_BAD_PARAMETER


cdef int fill_array(
    Function function, size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form, double* gradient,
) noexcept nogil:
    """The function's values; or if ``gradient`` is not NULL, log densities and their gradients."""
    if n and (x == NULL or out == NULL):
        return STABLECORE_NULL_POINTER
    if not is_valid(alpha, beta, loc, scale, form):
        if gradient != NULL:
            refuse(4 * n, gradient)
        return refuse(n, out)

    cdef bint s1 = form == STABLECORE_S1
    cdef Curve curve = curve_of(function) if gradient == NULL else (SCORE_S1 if s1 else SCORE_S0)
    cdef Column xs, alphas = Column(&alpha, 0), betas = Column(&beta, 0)
    cdef Column locs = Column(&loc, 0), scales = Column(&scale, 0)
    cdef Table* table = NULL  # stays so if memory is short, as the exact kernel needs none
    cdef double* saved = NULL  # a table reads x again after it has written to out
    if n >= <size_t>TABLE_FROM:
        if x == out:
            saved = <double*>malloc(MOST_POINTS * sizeof(double))
        if x != out or saved != NULL:
            table = take_table(curve, alpha, beta)

    cdef size_t start = 0
    cdef int count
    cdef double weight
    while start < n:
        count = <int>min(n - start, <size_t>MOST_POINTS)
        weight = <double>n / count
        xs = Column(&x[start], count > 1)
        if saved != NULL:
            xs.values = <double*>memcpy(saved, xs.values, count * sizeof(double))
        if gradient == NULL and table == NULL:
            exact_values(function, xs, alphas, betas, locs, scales, s1, &out[start], count)
        elif gradient == NULL:
            table_values(function, table, weight, xs, locs, scales, s1, &out[start], count)
        elif table == NULL:
            exact_gradients(
                xs, alphas, betas, locs, scales, s1, &out[start], &gradient[4 * start], count
            )
        else:
            table_gradients(
                table, weight, xs, locs, scales, s1, &out[start], &gradient[4 * start], count
            )
        start += count
    keep_table(table)
    free(saved)
    return STABLECORE_OK


cdef public const char* version "stablecore_version"() noexcept nogil:
    return SC_VERSION


cdef public int draw_array "stablecore_draw_array"(
    size_t n, const double* u_angle, const double* u_exponential, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    if n and (u_angle == NULL or u_exponential == NULL or out == NULL):
        return STABLECORE_NULL_POINTER
    if not is_valid(alpha, beta, loc, scale, form):
        return refuse(n, out)
    cdef Sampler sampler = sampler_for(alpha, beta, loc, scale, form == STABLECORE_S1)
    cdef double[SC_DRAW_BATCH] first, second  # copies, since out may be either input
    cdef size_t start = 0
    cdef int i, count
    while start < n:
        count = <int>min(n - start, <size_t>SC_DRAW_BATCH)
        memcpy(first, &u_angle[start], count * sizeof(double))
        memcpy(second, &u_exponential[start], count * sizeof(double))
        loops.draw(&sampler, count, first, second, &out[start])
        for i in range(count):
            if not (0 <= first[i] < 1 and 0 <= second[i] < 1):
                out[start + i] = NAN
        start += count
    return STABLECORE_OK


cdef public double draw "stablecore_draw"(
    double u_angle, double u_exponential,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    cdef double value = NAN
    draw_array(1, &u_angle, &u_exponential, &value, alpha, beta, loc, scale, form)
    return value


cdef public double logpdf_gradient "stablecore_logpdf_gradient"(
    double x, double alpha, double beta, double loc, double scale, int form, double* gradient
) noexcept nogil:
    return checked_gradient(x, alpha, beta, loc, scale, form, gradient)


cdef public int logpdf_gradient_array "stablecore_logpdf_gradient_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form, double* gradient,
) noexcept nogil:
    if n and gradient == NULL:
        return STABLECORE_NULL_POINTER
    return fill_array(LOGPDF, n, x, out, alpha, beta, loc, scale, form, gradient)


cdef public double pdf "stablecore_pdf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(PDF, x, alpha, beta, loc, scale, form)


cdef public int pdf_array "stablecore_pdf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(PDF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double logpdf "stablecore_logpdf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGPDF, x, alpha, beta, loc, scale, form)


cdef public int logpdf_array "stablecore_logpdf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(LOGPDF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double cdf "stablecore_cdf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(CDF, x, alpha, beta, loc, scale, form)


cdef public int cdf_array "stablecore_cdf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(CDF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double logcdf "stablecore_logcdf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGCDF, x, alpha, beta, loc, scale, form)


cdef public int logcdf_array "stablecore_logcdf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(LOGCDF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double sf "stablecore_sf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(SF, x, alpha, beta, loc, scale, form)


cdef public int sf_array "stablecore_sf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(SF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double logsf "stablecore_logsf"(
    double x, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(LOGSF, x, alpha, beta, loc, scale, form)


cdef public int logsf_array "stablecore_logsf_array"(
    size_t n, const double* x, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(LOGSF, n, x, out, alpha, beta, loc, scale, form, NULL)


cdef public double ppf "stablecore_ppf"(
    double p, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(PPF, p, alpha, beta, loc, scale, form)


cdef public int ppf_array "stablecore_ppf_array"(
    size_t n, const double* p, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(PPF, n, p, out, alpha, beta, loc, scale, form, NULL)


cdef public double isf "stablecore_isf"(
    double p, double alpha, double beta, double loc, double scale, int form
) noexcept nogil:
    return checked(ISF, p, alpha, beta, loc, scale, form)


cdef public int isf_array "stablecore_isf_array"(
    size_t n, const double* p, double* out,
    double alpha, double beta, double loc, double scale, int form,
) noexcept nogil:
    return fill_array(ISF, n, p, out, alpha, beta, loc, scale, form, NULL)
