/* R's .C passes every argument as a pointer, and these pass them on.
   `law` is alpha, beta, loc, scale and form. */
#include "stablecore.h"

#define WRAP(name)                                                                        \
    void r_##name(int *n, double *x, double *law)                                         \
    {                                                                                     \
        stablecore_##name##_array(*n, x, x, law[0], law[1], law[2], law[3], law[4] != 0); \
    }

WRAP(pdf)
WRAP(cdf)
WRAP(ppf)

void r_draw(int *n, double *u_angle, double *u_exponential, double *law)
{
    stablecore_draw_array(
        *n, u_angle, u_exponential, u_angle, law[0], law[1], law[2], law[3], law[4] != 0);
}
