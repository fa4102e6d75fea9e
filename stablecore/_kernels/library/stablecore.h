/* Stable distributions, from the stablecore package (BSD 3-Clause licence). Python is not needed.

   A law is given by alpha in (0, 2], beta in [-1, 1], a finite loc, a finite scale above 0, and
   the form of those parameters. Any other values are bad parameters.

   Every function is safe from many threads, and none needs setting up. */
#ifndef STABLECORE_H
#define STABLECORE_H

#include <stddef.h>

#ifndef STABLECORE_API
#define STABLECORE_API extern
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The forms. S1 is the default in Python and in scipy; S0 is continuous in alpha. */
enum { STABLECORE_S0 = 0, STABLECORE_S1 = 1 };

/* What the functions on arrays return. */
enum { STABLECORE_OK = 0, STABLECORE_BAD_PARAMETER = 1, STABLECORE_NULL_POINTER = 2 };

/* The package's version, such as "1.1.0". The string is not to be freed. */
STABLECORE_API const char *stablecore_version(void);

/* One point. Bad parameters give NaN, as does a probability p outside [0, 1].
   sf is 1 - cdf; ppf is the inverse of cdf, and isf that of sf. */
STABLECORE_API double stablecore_pdf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_logpdf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_cdf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_logcdf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_sf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_logsf(
    double x, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_ppf(
    double p, double alpha, double beta, double loc, double scale, int form);
STABLECORE_API double stablecore_isf(
    double p, double alpha, double beta, double loc, double scale, int form);

/* Returns logpdf, and writes its derivatives in alpha, beta, loc and scale to gradient[0..3].
   If gradient is NULL it returns NaN. */
STABLECORE_API double stablecore_logpdf_gradient(
    double x, double alpha, double beta, double loc, double scale, int form, double *gradient);

/* The draw that two independent uniforms in [0, 1) stand for. Any other number gives NaN. */
STABLECORE_API double stablecore_draw(
    double u_angle, double u_exponential,
    double alpha, double beta, double loc, double scale, int form);

/* n points of one law, which for a large n is far faster. out may be the same array as an input,
   but arrays must not overlap in any other way. Bad parameters fill the outputs with NaN. If n is
   above 0 and a pointer is NULL, nothing is written. */
STABLECORE_API int stablecore_pdf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_logpdf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_cdf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_logcdf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_sf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_logsf_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_ppf_array(
    size_t n, const double *p, double *out,
    double alpha, double beta, double loc, double scale, int form);
STABLECORE_API int stablecore_isf_array(
    size_t n, const double *p, double *out,
    double alpha, double beta, double loc, double scale, int form);

/* gradient has room for 4 n numbers: those of point i start at gradient[4 * i]. */
STABLECORE_API int stablecore_logpdf_gradient_array(
    size_t n, const double *x, double *out,
    double alpha, double beta, double loc, double scale, int form, double *gradient);

STABLECORE_API int stablecore_draw_array(
    size_t n, const double *u_angle, const double *u_exponential, double *out,
    double alpha, double beta, double loc, double scale, int form);

#ifdef __cplusplus
}
#endif

#endif
