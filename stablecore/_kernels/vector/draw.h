/* The Chambers-Mallows-Stuck transform; sampler.pxi gives the formula. */

#define SC_LEAST_UNIFORM 5.551115123125783e-17 /* half a step of the uniforms stands in for 0 */

typedef struct {
    double sign[SC_DRAW_BATCH], turn[SC_DRAW_BATCH], psi[SC_DRAW_BATCH], gamma[SC_DRAW_BATCH];
} draw_angles;

static void draw_normal(int n, const double *restrict u_angle, const double *restrict w,
                        double *restrict out)
{
    for (int i = 0; i < n; i++)
        out[i] = 2.0 * v_sin(SC_PI * (u_angle[i] - 0.5)) * sqrt(w[i]);
}

/* Find each draw's side of zeta and its triangle there; `turn` is alpha phi. */
static void place_angles(const sc_sampler *s, int n, const double *restrict u_angle,
                         draw_angles *restrict out)
{
    const double alpha = s->alpha, spread = fabs(s->delta), share = s->delta > 0.0 ? 1.0 : 0.0;
    const double start_above = s->delta > 0.0 ? s->above.gap_right : s->above.gap_left;
    const double start_below = s->delta > 0.0 ? s->below.gap_right : s->below.gap_left;
    /* The angle of zeta is known best as a distance from the nearer end. */
    const double from_top = s->above.length < s->below.length ? 1.0 : 0.0;
    const double split = s->above.length < s->below.length ? s->above.length : -s->below.length;
    for (int i = 0; i < n; i++) {
        double left = SC_PI * larger(u_angle[i], SC_LEAST_UNIFORM);
        double right = SC_PI * (1.0 - u_angle[i]);
        double past = split + ((1.0 - from_top) * left - from_top * right);
        double phi = larger(fabs(past), 1e-150), psi = past > 0.0 ? right : left;
        out->sign[i] = past > 0.0 ? 1.0 : -1.0;
        out->turn[i] = alpha * phi;
        out->psi[i] = psi;
        out->gamma[i] = (past > 0.0 ? start_above : start_below)
            + spread * (share * psi + (1.0 - share) * phi);
    }
}

static void draw_stable(const sc_sampler *s, int n, const double *restrict u_angle,
                        const double *restrict w, double *restrict out)
{
    draw_angles at;
    double ratio[SC_DRAW_BATCH], inverse[SC_DRAW_BATCH], power[SC_DRAW_BATCH];
    const double c = s->cosine, secant = 1.0 / c, skew = s->skew;
    const double exponent = larger(s->delta / s->alpha, -1e300);

    place_angles(s, n, u_angle, &at);
    for (int i = 0; i < n; i++) {
        double turn = at.turn[i], psi = at.psi[i], gamma = at.gamma[i];
        inverse[i] = 1.0 / corner_sin(psi, turn, gamma);
        ratio[i] = corner_sin(turn, psi, gamma) * inverse[i];
        power[i] = corner_sin(gamma, turn, psi) * inverse[i] * secant / w[i];
    }
    for (int i = 0; i < n; i++)
        power[i] = clamp(-exponent * v_log(power[i]), -1400.0, 1400.0);

    if (s->about_zeta || fabs(skew) <= 8.0) {
        const double shift = s->about_zeta ? 0.0 : skew;
        for (int i = 0; i < n; i++) {
            double root = v_exp(0.5 * power[i]); /* in halves, to overflow only if the draw does */
            out[i] = at.sign[i] * (ratio[i] * secant * root) * root - shift;
        }
        return;
    }
    /* Near alpha = 1 most draws lie about |skew| from zeta: subtract that analytically. */
    const double near = skew > 0.0 ? 1.0 : -1.0, rest = c / (1.0 + fabs(skew) * c);
    for (int i = 0; i < n; i++) {
        double grown = v_expm1(power[i]);
        double ratio_m1 = 2.0 * v_sin(0.5 * at.gamma[i]) * v_sin(0.5 * (at.turn[i] - at.psi[i]))
            * inverse[i];
        double same = (ratio_m1 + ratio[i] * grown) * secant + rest;
        double opposite = -(ratio[i] * (1.0 + grown) * secant + fabs(skew));
        out[i] = near * (at.sign[i] == near ? same : opposite);
    }
}

static void draw(const sc_sampler *s, int n, const double *restrict u_angle,
                 const double *restrict u_exponential, double *restrict out)
{
    double w[SC_DRAW_BATCH];
    const double loc = s->loc, scale = s->scale;
    for (int i = 0; i < n; i++) {
        double u = larger(u_exponential[i], SC_LEAST_UNIFORM);
        w[i] = -log_with_excess(1.0 - u, -u);
    }
    if (s->alpha == 2.0)
        draw_normal(n, u_angle, w, out);
    else
        draw_stable(s, n, u_angle, w, out);
    for (int i = 0; i < n; i++)
        out[i] = loc + scale * out[i];
}
