# What vector/loops.h declares. There is no module behind this file, so nothing is imported.

from libc.stdint cimport int32_t, uint16_t


cdef extern from "loops.h" nogil:
    enum:
        SC_PANEL_NODES
        SC_PANEL_BATCH
        SC_DRAW_BATCH
        SC_RAY_NODES
        COEFFICIENTS "SC_COEFFICIENTS"
        SLOTS "SC_SLOTS"

    ctypedef struct Side "sc_side":
        double length, gap_left, gap_right

    ctypedef struct Sampler "sc_sampler":
        double alpha, delta
        Side above, below
        double skew, cosine
        bint about_zeta
        double loc, scale

    ctypedef struct Integrand "sc_integrand":
        double alpha, delta, kappa, length, gamma_start
        double factor, factor_m1, offset
        bint near_one
        double anchor, least

    ctypedef struct Panel "sc_panel":
        double lo, hi
        double density, below, above
        double density_error, below_error, above_error
        double rest_lo, rest_hi

    ctypedef struct RayRule "sc_ray_rule":
        int count
        double log_v[SC_RAY_NODES]
        double v[SC_RAY_NODES]
        double weight[SC_RAY_NODES]

    ctypedef struct Ray "sc_ray":
        double delta, less, angle, p_re, p_im, q_re, q_im

    ctypedef struct RaySums "sc_ray_sums":
        double density, size
        double re[3]
        double im[3]

    ctypedef struct Piece "sc_piece":
        double middle, inverse_half_width
        int child[2]
        bint accepted, hopeless

    ctypedef struct Loops "sc_loops":
        const char* name
        const double* gauss_node
        const double* gauss_weight
        void (*draw)(const Sampler*, int, const double*, const double*, double*) noexcept nogil
        void (*exponent)(const Integrand*, int, const double*, double*) noexcept nogil
        void (*slope)(
            const Integrand*, int, const double*, double*, double*, double*, double*
        ) noexcept nogil
        void (*integrate)(const Integrand*, int, Panel**, int) noexcept nogil
        void (*ray_density)(const Ray*, const RayRule*, RaySums*) noexcept nogil
        void (*ray_moments)(const Ray*, const RayRule*, RaySums*) noexcept nogil
        int (*standardise)(
            int, const double*, const double*, const double*, const double*, double, double*
        ) noexcept nogil
        void (*subtract_logs)(int, const double*, double*) noexcept nogil
        void (*logits)(int, const double*, double, double*) noexcept nogil
        void (*slots)(int, const double*, double, int32_t, uint16_t*) noexcept nogil
        int (*known_pieces)(int, const uint16_t*, uint16_t*, uint16_t*) noexcept nogil
        void (*polynomials)(
            int, const Piece*, const double*, const uint16_t*, double*
        ) noexcept nogil
        void (*four_polynomials)(
            int, const Piece*, const double*, const uint16_t*, const double*, double*
        ) noexcept nogil
        void (*exponential)(int, double*) noexcept nogil
        void (*logistic)(int, double*, double) noexcept nogil
        void (*log_logistic)(int, double*, double) noexcept nogil
        void (*affine)(int, double*, double, double, double) noexcept nogil

    const Loops* sc_baseline_loops()
    const Loops* sc_avx2_loops()
    const Loops* sc_avx512_loops()
