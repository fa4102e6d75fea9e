"""Zolotarev's (1986) integral, in the form of Nolan (1997), at a distance z > 0 beyond zeta.

Let phi and psi be the distances of the angle from the two ends of its interval. Then alpha phi,
psi and gamma = pi - alpha phi - psi are the angles of a triangle, each a sum of positive terms.
With c = cos(atan(skew)) and kappa = alpha / (alpha - 1),

    g = (z c sin(psi) / sin(alpha phi))^kappa * sin(gamma) / (c sin(psi))

    density = |kappa| / (pi z) * integral of g exp(-g)
    pi sf   = integral of exp(-g) if alpha > 1, else of 1 - exp(-g)
    pi cdf  = gap_left + the other of those two

g is monotone. Its minimum is 0, except in a light tail, where it is factored out. The variable
of integration is tau, the log of the ratio of the distances from the two ends, measured from the
crossing where g exceeds its minimum by 1. One of three rules applies:

- Adaptive Gauss-Legendre panels, as a rule.
- Where log g is so steep that the integrand is a spike (alpha near 1 with beta near 0 or x large),
  rounding in the angle would swamp it. There u = log g becomes the variable: the integrals are
  means, under the Gumbel weight exp(u - exp(u)), of the angle and its derivative in u. Those are
  nearly constant, and an eight-point Gauss rule is exact to rounding.
- Far into a light tail, Laplace's approximation is exact to rounding in the logarithm.

Zolotarev, V. M. (1986). One-dimensional Stable Distributions. Translations of Mathematical
Monographs 65, American Mathematical Society.
Nolan, J. P. (1997). Numerical calculation of stable densities and distribution functions.
Communications in Statistics: Stochastic Models 13(4), 759-774.
"""

from libc.math cimport INFINITY, M_PI, exp, expm1, fabs, log, log1p

from stablecore._kernels.loops cimport SC_PANEL_BATCH, Integrand, Panel, Side


cdef enum:
    GRID = 16
    SPIKE_NODES = 8
    FIRST_PANELS = 9
    MAX_PANELS = 192

# Beyond this |alpha - 1|, kappa magnifies rounding harmlessly.
cdef const double NEAR_ONE = 1.0 / 16
cdef const double SPIKE_SLOPE = 100  # of log g in tau: the two rules both err by 1e-14 here
cdef const double LAPLACE_FROM = 1e8  # the error 1 / g is then below the rounding of g
cdef const double PANEL_TOLERANCE = 1e-13  # on a cautious estimate of the error
cdef const double REST_TOLERANCE = 2e-15
cdef const double TAU_LIMIT = 600  # keeps both distances normal numbers
cdef const double WIDEST_PANEL = 12

cdef double[SPIKE_NODES] GUMBEL_NODE, GUMBEL_WEIGHT
cdef double first_grid[GRID]  # of tau, on which the crossing is bracketed
cdef double first_edges[FIRST_PANELS + 1]  # levels of log g


cdef void fill_starts() noexcept nogil:
    """Both are only where an adaptive search starts, so they bear on speed and not on accuracy."""
    cdef int k
    for k in range(GRID // 2):  # even steps in the middle, and geometric ones out to 160
        first_grid[GRID // 2 + k] = 1.2 * (k + 0.5) + 0.0125 * 3.5 ** (k + 0.5)
        first_grid[GRID // 2 - 1 - k] = -first_grid[GRID // 2 + k]
    # g exp(-g) dies double exponentially above its peak, by 3.7, and only as g below it, by -31.
    for k in range(4):
        first_edges[FIRST_PANELS - k] = 3.7 - 0.8 * k - 0.05 * k * k
    for k in range(FIRST_PANELS - 3):
        first_edges[FIRST_PANELS - 4 - k] = 4.5 - 4.85 * 1.49 ** k


cdef void set_up_integral() noexcept nogil:
    # The Gauss rule for the Gumbel weight; validation/constants makes it.
    GUMBEL_NODE[:] = [
        -21.53453436740946, -14.417925261875896, -9.445240768664462, -5.75137968386692,
        -3.0111848183384646, -1.0393281477335987, 0.36632350313264894, 1.439934040621453,
    ]
    GUMBEL_WEIGHT[:] = [
        3.9548112470629214e-09, 3.1814159031868473e-06, 0.00033646850946366915,
        0.010079895238525845, 0.1090565434636168, 0.40991075944099753, 0.40913260216831815,
        0.06148054580836354,
    ]
    fill_starts()


cdef struct Integrals:  # with e = exp(least - g): of g e, of e and of 1 - e
    double density, below, above


cdef struct Crossing:
    double tau, slope


cdef double set_integrand(Integrand* f, const Law* law, Point point) noexcept nogil:
    """Fill in the integrand, and return the log of the minimum of g."""
    cdef const Side* side = side_of(law, point.z)
    cdef double sign = 1 if point.z > 0 else -1, c = law.cosine, z = fabs(point.z)
    cdef double skew = sign * law.skew, bounded = min(max(z, 1e-140), 1e140), log_factor
    f.alpha = law.alpha
    f.delta = law.delta
    f.kappa = law.alpha / law.delta
    f.length = side.length
    f.gamma_start = side.gap_right if law.delta > 0 else side.gap_left
    f.factor = bounded * c
    f.offset = -law.log_cosine
    if bounded != z:
        f.offset += f.kappa * (log(z) - log(bounded))
    # z c - 1 from x, which near alpha = 1 holds the digits that z has lost.
    f.factor_m1 = sign * point.x * c - c * c / (1 + skew * c) if skew > 1 else f.factor - 1
    f.near_one = fabs(law.delta) < NEAR_ONE and 0.5 < f.factor < 2
    f.anchor = 1
    if f.gamma_start > 0:
        return -INFINITY
    log_factor = log1p(f.factor_m1) - log1p(law.delta) if f.near_one else log(f.factor / law.alpha)
    return f.kappa * log_factor + log(fabs(law.delta)) + f.offset


cdef inline double log_excess(const Integrand* f, double log_g) noexcept nogil:
    if f.least == 0 or log_g > 100:
        return log_g
    return log(max(exp(log_g) - f.least, 1e-16 * f.least))


cdef Crossing find_crossing(const Integrand* f) noexcept nogil:
    """Narrow a bracket, a grid at a time, until log(g - least) is nearly linear across it."""
    cdef double tau[GRID]
    cdef double log_g[GRID]
    cdef double level = log1p(f.least), lo = -TAU_LIMIT, hi = TAU_LIMIT
    cdef double at_lo = -INFINITY, at_hi = INFINITY, start, rise, width
    cdef int i
    tau[:] = first_grid
    while True:
        loops.exponent(f, GRID, tau, log_g)
        for i in range(GRID):
            if log_g[i] > level:
                hi, at_hi = tau[i], log_g[i]
                break
            lo, at_lo = tau[i], log_g[i]
        start = log_excess(f, at_lo)
        rise = log_excess(f, at_hi) - start
        width = hi - lo
        if width < 2 and not 0 < rise < INFINITY:  # the crossing is past the limit, or on a plateau
            return Crossing(0.5 * (lo + hi), 1)
        if width < 0.02 or (width < 2 and rise < 5):
            return Crossing(lo - width * start / rise, rise / width)
        for i in range(GRID):
            tau[i] = lo + width * (i + 1) / (GRID + 1)


cdef Integrals spike(const Integrand* f, double slope) noexcept nogil:
    cdef double[SPIKE_NODES] tau, log_g, derivative, low, high
    cdef Integrals total = Integrals(0, 0, 0)
    cdef double step, largest
    cdef int i
    for i in range(SPIKE_NODES):
        tau[i] = GUMBEL_NODE[i] / slope
    for _ in range(12):  # Newton's method; it takes three or four steps
        loops.slope(f, SPIKE_NODES, tau, log_g, derivative, low, high)
        largest = 0
        for i in range(SPIKE_NODES):
            step = (GUMBEL_NODE[i] - log_g[i]) * f.length / (derivative[i] * low[i] * high[i])
            tau[i] += step
            largest = max(largest, fabs(step))
        if largest < 4e-15:
            break
    for i in range(SPIKE_NODES):
        total.density += GUMBEL_WEIGHT[i] / derivative[i]
        total.below += GUMBEL_WEIGHT[i] * low[i]
        total.above += GUMBEL_WEIGHT[i] * high[i]
    return total


cdef struct Mesh:
    Panel panel[MAX_PANELS]
    Panel* pending[MAX_PANELS]
    Panel* lowest
    Panel* highest
    int count, waiting


cdef inline Panel* add_panel(Mesh* mesh, double lo, double hi) noexcept nogil:
    cdef Panel* panel = &mesh.panel[mesh.count]
    panel.lo = lo
    panel.hi = hi
    panel.below = panel.above = 0
    mesh.pending[mesh.waiting] = panel
    mesh.count += 1
    mesh.waiting += 1
    return panel


cdef inline void bisect(Mesh* mesh, Panel* panel) noexcept nogil:
    cdef Panel* upper = add_panel(mesh, 0.5 * (panel.lo + panel.hi), panel.hi)
    panel.hi = upper.lo
    mesh.pending[mesh.waiting] = panel
    mesh.waiting += 1
    if panel == mesh.highest:
        mesh.highest = upper


cdef inline Integrals sum_panels(const Integrand* f, Mesh* mesh, bint tails) noexcept nogil:
    cdef Integrals total = Integrals(0, 0, 0)
    cdef int i = 0
    while i < mesh.waiting:
        loops.integrate(f, min(mesh.waiting - i, <int>SC_PANEL_BATCH), &mesh.pending[i], tails)
        i += SC_PANEL_BATCH
    mesh.waiting = 0
    for i in range(mesh.count):
        total.density += mesh.panel[i].density
        total.below += mesh.panel[i].below
        total.above += mesh.panel[i].above
    return total


cdef inline void extend(Mesh* mesh, double centre, double allowed) noexcept nogil:
    """Add a panel at each end beyond which more than ``allowed`` may lie."""
    cdef double edge = mesh.lowest.lo, width
    if mesh.lowest.rest_lo > allowed and centre + edge > -TAU_LIMIT:
        width = min(-0.45 * edge, WIDEST_PANEL)
        mesh.lowest = add_panel(mesh, edge - width, edge)
    edge = mesh.highest.hi
    if mesh.highest.rest_hi > allowed and centre + edge < TAU_LIMIT:
        width = min(0.35 * edge, WIDEST_PANEL)
        mesh.highest = add_panel(mesh, edge, edge + width)


cdef inline double first_edge(int i, double slope) noexcept nogil:
    # On the low side the shrinking measure speeds the decay.
    return first_edges[i] / (slope + 0.75 if first_edges[i] < -1 else slope)


cdef Integrals panels(const Integrand* f, Crossing crossing, bint tails) noexcept nogil:
    cdef Mesh mesh
    cdef Integrals total
    cdef Panel* panel
    cdef double slope = max(crossing.slope, 1.0), noise = max(1.0, f.least)
    cdef double allowed, error, inner
    cdef int i, settled
    cdef bint by_below
    mesh.count = mesh.waiting = 0
    for i in range(FIRST_PANELS):
        mesh.highest = add_panel(&mesh, first_edge(i, slope), first_edge(i + 1, slope))
    mesh.lowest = &mesh.panel[0]

    while mesh.waiting:
        total = sum_panels(f, &mesh, tails)
        # Beyond the mesh e is 1 on the low side and 0 on the high side.
        inner = f.anchor * exp(mesh.lowest.lo) if tails or f.least > 0 else 0
        inner = f.length * inner / (1 + inner)
        total.density += inner * f.least
        if tails:
            total.below += inner
            total.above += f.length / (1 + f.anchor * exp(mesh.highest.hi))
        settled = mesh.count
        if settled > MAX_PANELS - 2:
            break
        extend(&mesh, crossing.tau, REST_TOLERANCE * noise * total.density)
        by_below = total.below < total.above
        allowed = PANEL_TOLERANCE * noise * (
            min(total.below, total.above) if tails else total.density
        )
        for i in range(settled):
            panel = &mesh.panel[i]
            if not tails:
                error = panel.density_error
            else:
                error = panel.below_error if by_below else panel.above_error
            if error > allowed and mesh.count < MAX_PANELS:
                bisect(&mesh, panel)
    return total


cdef Value integral(const Law* law, Point point, bint tails) noexcept nogil:
    """The value as seen from the side of zeta on which the point lies, as if it were above."""
    cdef Integrand f
    cdef Integrals total
    cdef Crossing crossing
    cdef Value value
    cdef double log_least = set_integrand(&f, law, point), log_below, above
    cdef double gap_left = side_of(law, point.z).gap_left
    f.least = exp(log_least) if log_least > -200 else 0

    if f.least > LAPLACE_FROM:
        if f.least == INFINITY:
            return Value(-INFINITY, INFINITY if law.delta > 0 else -INFINITY)
        # log g rises from its minimum as alpha / 2 times the squared distance from the end.
        log_below = 0.5 * (log(0.5 * M_PI / law.alpha) - log_least) - f.least
        value.log_density = log_of_density(f.kappa, 1, fabs(point.z)) + log_least + log_below
        value.logit = log(M_PI) - log_below if law.delta > 0 else log_below - log(M_PI)
        return value

    crossing = find_crossing(&f)
    f.anchor = exp(crossing.tau)
    if crossing.slope > SPIKE_SLOPE:
        total = spike(&f, crossing.slope)
    else:
        total = panels(&f, crossing, tails)
    value = Value(log_of_density(f.kappa, total.density, fabs(point.z)) - f.least, 0)
    if not tails:
        return value

    # Only the smaller of the two was held to the tolerance.
    if total.below < total.above:
        total.above = f.length - total.below
    else:
        total.below = f.length - total.above
    above = exp(-f.least) * total.above - f.length * expm1(-f.least)
    if law.delta > 0:
        value.logit = log((gap_left + above) / total.below) + f.least
    else:  # gap_left is 0 wherever the minimum is not
        value.logit = log((gap_left + total.below) / above) - f.least
    return value


cdef inline double log_of_density(double kappa, double area, double z) noexcept nogil:
    """One logarithm where possible: near alpha = 1 the factors are huge and cancel."""
    cdef double scaled = fabs(kappa) / M_PI * area
    return log(scaled / z) if 1e-100 < z < 1e40 else log(scaled) - log(z)
