/* The loops that are compiled once for each instruction set, and the data they work on. */
#ifndef STABLECORE_LOOPS_H
#define STABLECORE_LOOPS_H

#if defined(__x86_64__) && defined(__GNUC__)
#define SC_X86_DISPATCH 1
#else
#define SC_X86_DISPATCH 0
#endif

#define SC_PANEL_NODES 16
#define SC_PANEL_BATCH 8
#define SC_DRAW_BATCH 256
#define SC_COEFFICIENTS 16

/* Zolotarev's interval on one side of zeta; law.pyx defines the three angles. */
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

/* A polynomial in (|v| - middle) * inverse_half_width, and its place in a table. */
typedef struct {
    double coefficient[SC_COEFFICIENTS];
    double middle, inverse_half_width;
    int child[2]; /* 0 until built */
    int accepted, hopeless;
} sc_piece;

typedef struct {
    const char *name;
    void (*draw)(const sc_sampler *, int n, const double *u_angle, const double *u_exponential,
                 double *out);
    void (*exponent)(const sc_integrand *, int n, const double *tau, double *log_g);
    void (*slope)(const sc_integrand *, int n, const double *tau, double *log_g, double *slope,
                  double *low, double *high);
    void (*integrate)(const sc_integrand *, int n, sc_panel *const *panels, int tails);
    void (*polynomials)(int n, const sc_piece *, const unsigned short *index, double *values);
    void (*exponential)(int n, double *values);
    void (*logistic)(int n, double *values, double sign);
    void (*log_logistic)(int n, double *values, double sign);
} sc_loops;

/* Each returns NULL where the build or the processor lacks the instruction set. */
const sc_loops *sc_baseline_loops(void);
const sc_loops *sc_avx2_loops(void);
const sc_loops *sc_avx512_loops(void);

#endif
