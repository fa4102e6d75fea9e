cdef extern from "loops.h" nogil:
    enum:
        SC_PANEL_NODES
        SC_PANEL_BATCH
        SC_DRAW_BATCH
        COEFFICIENTS "SC_COEFFICIENTS"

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

    ctypedef struct Piece "sc_piece":
        double coefficient[COEFFICIENTS]
        double middle, inverse_half_width
        int child[2]
        bint accepted, hopeless

    ctypedef struct Loops "sc_loops":
        const char* name
        void (*draw)(const Sampler*, int, const double*, const double*, double*) noexcept nogil
        void (*exponent)(const Integrand*, int, const double*, double*) noexcept nogil
        void (*slope)(
            const Integrand*, int, const double*, double*, double*, double*, double*
        ) noexcept nogil
        void (*integrate)(const Integrand*, int, Panel**, int) noexcept nogil
        void (*polynomials)(int, const Piece*, const unsigned short*, double*) noexcept nogil
        void (*exponential)(int, double*) noexcept nogil
        void (*logistic)(int, double*, double) noexcept nogil
        void (*log_logistic)(int, double*, double) noexcept nogil


cdef const Loops* chosen_loops() noexcept nogil
