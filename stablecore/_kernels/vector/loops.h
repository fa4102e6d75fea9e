/* The loops that are compiled once for each instruction set, and the data they work on. */
#ifndef STABLECORE_LOOPS_H
#define STABLECORE_LOOPS_H

#include <stdint.h>

#if (defined(__x86_64__) && defined(__GNUC__)) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define SC_X86_DISPATCH 1
#else
#define SC_X86_DISPATCH 0
#endif

#define SC_PANEL_NODES 16
#define SC_PANEL_BATCH 8
#define SC_DRAW_BATCH 256
#define SC_BLOCK 64
#define SC_RAY_NODES 128
#define SC_COEFFICIENTS 16
#define SC_SLOTS 2048

/* Zolotarev's interval on one side of zeta; law.pxi defines the three angles. */
typedef struct {
    double length, gap_left, gap_right;
} sc_side;

typedef struct {
    double alpha, delta;
    sc_side above, below;
    double skew;        /* beta tan(pi alpha / 2), which is -zeta */
    double cosine;      /* 1 / hypot(1, skew) */
    int about_zeta;     /* draws are measured from zeta, as in S1 */
    double loc, scale;
} sc_sampler;

/* log g = kappa log(factor sin(psi) / sin(alpha phi)) + log(sin(gamma) / sin(psi)) + offset,
   at the point whose distances from the two ends are in the ratio anchor * exp(tau). */
typedef struct {
    double alpha, delta, kappa, length;
    double gamma_start; /* gamma at the end where g is least */
    double factor, factor_m1, offset;
    int near_one;       /* kappa is large: keep the first logarithm's relative accuracy */
    double anchor;
    double least;       /* the minimum of g, factored out of exp(-g) */
} sc_integrand;

/* With e = exp(least - g), the integrals over one panel of g e, of e and of 1 - e. */
typedef struct {
    double lo, hi;
    double density, below, above;
    double density_error, below_error, above_error;
    double rest_lo, rest_hi; /* bounds on what lies beyond each edge */
} sc_panel;

/* Nodes v in (0, 1] and their weights. */
typedef struct {
    int count;
    double log_v[SC_RAY_NODES], v[SC_RAY_NODES], weight[SC_RAY_NODES];
} sc_ray_rule;

/* The integrand exp(i angle + v (p + q (v^delta - less))), with complex p and q. */
typedef struct {
    double delta, less, angle, p_re, p_im, q_re, q_im;
} sc_ray;

/* The integrals of its imaginary part and of that part's size; then of the integrand times v,
   v M and v dM/d(delta), where M = (v^delta - 1) / delta. */
typedef struct {
    double density, size, re[3], im[3];
} sc_ray_sums;

/* A table's piece, whose polynomials are in (|v| - middle) * inverse_half_width. */
typedef struct {
    double middle, inverse_half_width;
    int child[2]; /* 0 until built */
    int accepted, hopeless;
} sc_piece;

typedef struct {
    const char *name;
    const double *gauss_node, *gauss_weight; /* integrand.h gives their order */
    void (*draw)(const sc_sampler *, int n, const double *u_angle, const double *u_exponential,
                 double *out);
    void (*exponent)(const sc_integrand *, int n, const double *tau, double *log_g);
    void (*slope)(const sc_integrand *, int n, const double *tau, double *log_g, double *slope,
                  double *low, double *high);
    void (*integrate)(const sc_integrand *, int n, sc_panel *const *panels, int tails);
    void (*ray_density)(const sc_ray *, const sc_ray_rule *, sc_ray_sums *);
    void (*ray_moments)(const sc_ray *, const sc_ray_rule *, sc_ray_sums *);
    int (*standardise)(int n, const double *x, const double *loc, const double *scale,
                       const double *move, double delicate, double *v);
    void (*subtract_logs)(int n, const double *x, double *out);
    void (*logits)(int n, const double *p, double sign, double *out);
    void (*slots)(int n, const double *v, double offset, int32_t first_slot, uint16_t *slot);
    int (*known_pieces)(int n, const uint16_t *pieces, uint16_t *index, uint16_t *waiting);
    void (*polynomials)(int n, const sc_piece *, const double *coefficients, const uint16_t *index,
                        double *values);
    void (*four_polynomials)(int n, const sc_piece *, const double *coefficients,
                             const uint16_t *index, const double *v, double *values);
    void (*exponential)(int n, double *values);
    void (*logistic)(int n, double *values, double sign);
    void (*log_logistic)(int n, double *values, double sign);
    void (*affine)(int n, double *values, double move, double scale, double loc);
} sc_loops;

/* Each returns NULL where the build or the processor lacks the instruction set. */
const sc_loops *sc_baseline_loops(void);
const sc_loops *sc_avx2_loops(void);
const sc_loops *sc_avx512_loops(void);

#if SC_X86_DISPATCH
/* For processor.c, which first sees that they can run. */
extern const sc_loops *const sc_avx2_unchecked, *const sc_avx512_unchecked;
#endif

#endif
