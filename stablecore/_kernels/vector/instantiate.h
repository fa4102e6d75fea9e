/* Define `loops` for the instruction set that the including file has switched on. */
#if defined(_MSC_VER)
#define restrict __restrict
#endif

#include "elementary.h"

#include "draw.h"
#include "finish.h"
#include "integrand.h"
#include "polynomial.h"

static const sc_loops loops = {
    SC_NAME, draw, exponent, slope, integrate, polynomials, exponential, logistic, log_logistic};
