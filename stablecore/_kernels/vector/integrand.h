/* Zolotarev's integrand on many nodes at once; zolotarev.pxi gives the formula.
   Each stage is a short loop of its own, so that the processor overlaps its iterations. */

#define SC_NODES (SC_PANEL_NODES * SC_PANEL_BATCH)
#define SC_HALF (SC_PANEL_NODES / 2)

/* The 16-point Gauss-Legendre rule. */
static const double gauss_node[SC_PANEL_NODES] = {
    -0.9894009349916499, -0.9445750230732326, -0.8656312023878318, -0.755404408355003,
    -0.6178762444026438, -0.45801677765722737, -0.2816035507792589, -0.09501250983763744,
    0.9894009349916499, 0.9445750230732326, 0.8656312023878318, 0.755404408355003,
    0.6178762444026438, 0.45801677765722737, 0.2816035507792589, 0.09501250983763744};
static const double gauss_weight[SC_HALF] = {
    0.027152459411754096, 0.062253523938647894, 0.09515851168249279, 0.12462897125553388,
    0.14959598881657674, 0.16915651939500254, 0.18260341504492358, 0.1894506104550685};
/* Weights that give twice the Legendre coefficients of degree 14 and 15 instead. */
static const double legendre_14[SC_HALF] = {
    0.12541090090624693, -0.40987080774027984, 0.7082429899115894, -0.9256895753290527,
    0.9954044735034365, -0.8870812242157842, 0.611666874879208, -0.21808363191536415};
static const double legendre_15[SC_HALF] = {
    0.06556260972792348, -0.2244418249011768, 0.4231970612637689, -0.6338392355944417,
    0.8332807540519227, -1.0017866994319289, 1.1234922896585582, -1.1872318578856036};

typedef struct {
    double low[SC_NODES], high[SC_NODES]; /* distances from the ends where g is least, greatest */
    double turn[SC_NODES], psi[SC_NODES], gamma[SC_NODES];
    double sin_turn[SC_NODES], sin_psi[SC_NODES], sin_gamma[SC_NODES];
} nodes;

static void place_nodes(const sc_integrand *f, int n, const double *restrict tau,
                        nodes *restrict at)
{
    const double anchor = f->anchor, length = f->length, alpha = f->alpha;
    const double start = f->gamma_start, spread = fabs(f->delta);
    const double psi_is_low = f->delta > 0.0 ? 1.0 : 0.0, psi_is_high = 1.0 - psi_is_low;
    for (int i = 0; i < n; i++) {
        double odds = anchor * v_exp(clamp(tau[i], -700.0, 700.0));
        at->high[i] = length / (1.0 + odds);
        at->low[i] = odds * at->high[i];
    }
    for (int i = 0; i < n; i++) {
        double turn = alpha * (psi_is_low * at->high[i] + psi_is_high * at->low[i]);
        double psi = psi_is_low * at->low[i] + psi_is_high * at->high[i];
        double gamma = start + spread * at->low[i];
        at->turn[i] = turn;
        at->psi[i] = psi;
        at->gamma[i] = gamma;
        at->sin_turn[i] = corner_sin(turn, psi, gamma);
        at->sin_psi[i] = corner_sin(psi, turn, gamma);
        at->sin_gamma[i] = corner_sin(gamma, turn, psi);
    }
}

SC_INLINE double clamped_log(double x) { return v_log(clamp(x, 1e-305, 1e305)); }

static void log_g_at(const sc_integrand *f, int n, const nodes *restrict at,
                     double *restrict log_g)
{
    const double factor = f->factor, factor_m1 = f->factor_m1;
    const double kappa = f->kappa, offset = f->offset;
    if (f->near_one) {
        for (int i = 0; i < n; i++) {
            double scaled = factor / at->sin_turn[i];
            double base = clamp(scaled * at->sin_psi[i], 1e-305, 1e305);
            /* sin(psi) - sin(turn) as a product, since the three angles sum to pi */
            double gap = 2.0 * v_sin(0.5 * at->gamma[i]) * v_sin(0.5 * (at->psi[i] - at->turn[i]));
            log_g[i] = log_with_excess(base, factor_m1 + scaled * gap);
        }
    } else {
        for (int i = 0; i < n; i++)
            log_g[i] = clamped_log(factor * at->sin_psi[i] / at->sin_turn[i]);
    }
    for (int i = 0; i < n; i++)
        log_g[i] = kappa * log_g[i] + (clamped_log(at->sin_gamma[i] / at->sin_psi[i]) + offset);
}

static void exponent(const sc_integrand *f, int n, const double *tau, double *log_g)
{
    nodes at;
    place_nodes(f, n, tau, &at);
    log_g_at(f, n, &at, log_g);
}

/* log g with its derivative in the angle, written as a sum of squares so that nothing cancels. */
static void slope(const sc_integrand *f, int n, const double *restrict tau,
                  double *restrict log_g, double *restrict derivative, double *restrict low,
                  double *restrict high)
{
    nodes at;
    const double delta = f->delta;
    place_nodes(f, n, tau, &at);
    log_g_at(f, n, &at, log_g);
    for (int i = 0; i < n; i++) {
        double lean = delta * at.sin_psi[i] / at.sin_gamma[i];
        double along = 1.0 + lean * v_sin(0.5 * SC_PI - at.turn[i]);
        double across = lean * at.sin_turn[i];
        derivative[i] = (along * along + across * across) / (fabs(lean) * at.sin_turn[i]);
        low[i] = at.low[i];
        high[i] = at.high[i];
    }
}

/* The Gauss sum. The rule's error is of the size of the Legendre coefficient of degree 32;
   geometric decay would make that the square of the last two known, relative to the sum.
   The power 3/2 leaves a margin. A wide panel earns no such credit: near beta = +-1 it can hide a
   faint step, of unit width in tau, whose coefficients hardly decay. */
SC_INLINE double gauss_sum(const double *restrict v, double half_width, double *error)
{
    double plain[SC_HALF], even[SC_HALF], odd[SC_HALF];
    for (int j = 0; j < SC_HALF; j++) {
        plain[j] = gauss_weight[j] * (v[j] + v[j + SC_HALF]);
        even[j] = legendre_14[j] * (v[j] + v[j + SC_HALF]);
        odd[j] = legendre_15[j] * (v[j] - v[j + SC_HALF]);
    }
    double sum = sum_of_eight(plain), last = fabs(sum_of_eight(even)) + fabs(sum_of_eight(odd));
    double wide = 0.008 * half_width * half_width * half_width;
    *error = half_width * last * (sqrt(last / (sum + 1e-305)) + smaller(wide * wide, 2.0));
    return half_width * sum;
}

static void integrate(const sc_integrand *f, int count, sc_panel *const *panels, int tails)
{
    nodes at;
    double tau[SC_NODES], excess[SC_NODES], peak[SC_NODES];
    double density[SC_NODES], below[SC_NODES], above[SC_NODES];
    const double least = f->least, inverse_length = 1.0 / f->length;
    const int n = count * SC_PANEL_NODES;

    if (n <= 0)
        return;
    for (int k = 0; k < count; k++) {
        double half = 0.5 * (panels[k]->hi - panels[k]->lo), middle = panels[k]->lo + half;
        for (int j = 0; j < SC_PANEL_NODES; j++)
            tau[k * SC_PANEL_NODES + j] = middle + half * gauss_node[j];
    }
    place_nodes(f, n, tau, &at);
    log_g_at(f, n, &at, excess);
    /* The clamps keep subnormal numbers, which are slow, out of terms too small to count. */
    for (int i = 0; i < n; i++)
        excess[i] = clamp(v_exp(clamp(excess[i], -300.0, 300.0)) - least, 0.0, 550.0);
    for (int i = 0; i < n; i++) {
        double power, rest = exp_parts(-excess[i], &power), decay = power + power * rest;
        double measure = at.low[i] * at.high[i] * inverse_length;
        peak[i] = (least + excess[i]) * decay;
        density[i] = measure * peak[i];
        below[i] = measure * decay;
        above[i] = measure * ((1.0 - power) - power * rest);
    }
    for (int k = 0; k < count; k++) {
        sc_panel *p = panels[k];
        const int first = k * SC_PANEL_NODES, last = first + SC_HALF;
        const double half = 0.5 * (p->hi - p->lo), height = larger(1.0, least);
        p->density = gauss_sum(density + first, half, &p->density_error);
        if (tails) {
            p->below = gauss_sum(below + first, half, &p->below_error);
            p->above = gauss_sum(above + first, half, &p->above_error);
        }
        /* g is monotone, so the outermost nodes bound everything beyond them. */
        p->rest_lo = at.low[first] * height * smaller(excess[first], 1.0);
        p->rest_hi = at.high[last] * (excess[last] > 1.0 ? peak[last] : height);
    }
}
