/* The C library from C. `make example-c` builds and runs this. */
#include <math.h>
#include <stdio.h>

#include "stablecore.h"

int main(void)
{
    const double alpha = 1.7, beta = -0.3, loc = 0.005, scale = 0.03; /* a monthly log return */
    const int form = STABLECORE_S1;
    printf("stablecore %s\n", stablecore_version());

    double worst = stablecore_ppf(0.005, alpha, beta, loc, scale, form);
    double chance = stablecore_cdf(worst, alpha, beta, loc, scale, form);
    printf("1-in-200 return: %.6f\n", worst);

    double x[3] = {-0.2, 0.0, 0.2}, density[3];
    if (stablecore_pdf_array(3, x, density, alpha, beta, loc, scale, form) != STABLECORE_OK)
        return 1;
    printf("densities: %.6f %.6f %.6f\n", density[0], density[1], density[2]);

    /* The two uniforms would come from your own generator. */
    printf("draw: %.6f\n", stablecore_draw(0.25, 0.5, alpha, beta, loc, scale, form));

    return fabs(chance - 0.005) < 1e-12 ? 0 : 1;
}
