/* The integrand of ray.pxi on the nodes of its rule, whose count is a multiple of 8.
   Each stage is a short loop of its own, so that the processor overlaps its iterations. */

SC_INLINE double sum_of_eights(int n, const double *restrict terms)
{
    double lanes[8] = {0.0};
    for (int j = 0; j < n; j += 8, terms += 8) {
        for (int k = 0; k < 8; k++)
            lanes[k] += terms[k];
    }
    return sum_of_eight(lanes);
}

/* The integrand as modulus * exp(i phase), with whole half turns moved into the modulus's sign. */
SC_INLINE void ray_terms(const sc_ray *ray, const sc_ray_rule *restrict rule,
                         double *restrict bend, double *restrict modulus, double *restrict phase)
{
    const int n = rule->count;
    const double delta = ray->delta, less = ray->less, angle = ray->angle;
    const double p_re = ray->p_re, p_im = ray->p_im, q_re = ray->q_re, q_im = ray->q_im;
    for (int j = 0; j < n; j++) {
        double power, rest = exp_parts(delta * rule->log_v[j], &power);
        bend[j] = (power - less) + power * rest;
    }
    for (int j = 0; j < n; j++)
        modulus[j] = rule->weight[j] * v_exp(rule->v[j] * (p_re + q_re * bend[j]));
    for (int j = 0; j < n; j++) {
        double whole = rule->v[j] * (p_im + q_im * bend[j]);
        double shifted = (whole + angle) * (1.0 / SC_PI) + SC_ROUNDER, turns = shifted - SC_ROUNDER;
        phase[j] = (whole - turns * SC_PI_HI) + (angle - turns * SC_PI_LO);
        modulus[j] = from_bits(to_bits(modulus[j]) ^ (to_bits(shifted) << 63));
    }
}

static void ray_density(const sc_ray *ray, const sc_ray_rule *rule, sc_ray_sums *sums)
{
    double bend[SC_RAY_NODES], modulus[SC_RAY_NODES], phase[SC_RAY_NODES];
    double term[SC_RAY_NODES], size[SC_RAY_NODES];
    const int n = rule->count;
    ray_terms(ray, rule, bend, modulus, phase);
    for (int j = 0; j < n; j++) {
        term[j] = modulus[j] * v_sin(phase[j]);
        size[j] = fabs(term[j]);
    }
    sums->density = sum_of_eights(n, term);
    sums->size = sum_of_eights(n, size);
}

/* (u exp(u) - expm1(u)) / u^2 for |u| < 1/16, where that form cancels. */
SC_INLINE double expm1_ratio_slope(double u)
{
    double u2 = u * u;
    return (1.0 / 2 + u * (1.0 / 3)) + u2 * ((1.0 / 8 + u * (1.0 / 30))
        + u2 * ((1.0 / 144 + u * (1.0 / 840)) + u2 * (1.0 / 5760 + u * (1.0 / 45360))));
}

static void ray_moments(const sc_ray *ray, const sc_ray_rule *rule, sc_ray_sums *sums)
{
    double bend[SC_RAY_NODES], modulus[SC_RAY_NODES], phase[SC_RAY_NODES];
    double term[SC_RAY_NODES], size[SC_RAY_NODES], re[3][SC_RAY_NODES], im[3][SC_RAY_NODES];
    const int n = rule->count;
    const double delta = ray->delta, inverse = 1.0 / delta, to_expm1 = ray->less - 1.0;
    ray_terms(ray, rule, bend, modulus, phase);
    for (int j = 0; j < n; j++) {
        term[j] = modulus[j] * v_sin(phase[j]);
        size[j] = fabs(term[j]);
        im[0][j] = rule->v[j] * term[j];
        re[0][j] = rule->v[j] * modulus[j] * v_sin(0.5 * SC_PI - fabs(phase[j]));
    }
    for (int j = 0; j < n; j++) {
        double log_v = rule->log_v[j], u = delta * log_v, grown = bend[j] + to_expm1;
        double m = grown * inverse, near = log_v * log_v * expm1_ratio_slope(u);
        double by_delta = fabs(u) < 0.0625 ? near : (log_v * (1.0 + grown) - m) * inverse;
        re[1][j] = re[0][j] * m;
        im[1][j] = im[0][j] * m;
        re[2][j] = re[0][j] * by_delta;
        im[2][j] = im[0][j] * by_delta;
    }
    sums->density = sum_of_eights(n, term);
    sums->size = sum_of_eights(n, size);
    for (int k = 0; k < 3; k++) {
        sums->re[k] = sum_of_eights(n, re[k]);
        sums->im[k] = sum_of_eights(n, im[k]);
    }
}
