"""The sampler of Chambers, Mallows and Stuck (1976): two uniforms a draw, whatever the law.

The first uniform gives the angle pi (u - 1/2) and the second the exponential w = -log(1 - u).
The draw is the z at which Zolotarev's g equals w. In the terms of zolotarev.pxi,

    z c = sin(alpha phi) / sin(psi) * (w c sin(psi) / sin(gamma))^((alpha - 1) / alpha)

Every sine is taken from the triangle's angles, so no draw is NaN or leaves the support, even at
the ends of the interval. In S0, z c - 1 is formed directly, which makes draws continuous through
alpha = 1. The arithmetic is in vector/draw.h.

Chambers, J. M., Mallows, C. L. and Stuck, B. W. (1976). A method for simulating stable random
variables. Journal of the American Statistical Association 71(354), 340-344.
"""

from stablecore._kernels.loops cimport Sampler


cdef Sampler sampler_for(
    double alpha, double beta, double loc, double scale, bint s1
) noexcept nogil:
    cdef Law law
    prepare(&law, alpha, beta)
    if s1 and alpha == 1:
        loc += scale * unit_alpha_shift(beta, scale)
    cdef Sampler sampler
    sampler.alpha, sampler.delta = alpha, law.delta
    sampler.above, sampler.below = law.above, law.below
    sampler.skew, sampler.cosine = law.skew, law.cosine
    sampler.about_zeta = s1 and alpha != 1
    sampler.loc, sampler.scale = loc, scale
    return sampler
