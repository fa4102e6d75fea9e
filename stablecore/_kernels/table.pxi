"""Piecewise polynomials that stand in for the exact kernel when one law meets many points.

The axis is cut into slots by the exponent and two leading bits of |v| + offset, so finding a slot
takes no logarithm. A slot holds a Chebyshev interpolant of degree 15. One whose last coefficients
are not negligible is halved, and so on, but only while enough points fall there to repay the work.
Points left over go back to the kernel. A table of the score holds four curves on the same pieces.

A piece depends on the law alone, and whether it is used depends on the call alone. So a call gives
the same bits whatever was computed before it. A table serves one thread at a time.

Trefethen, L. N. (2013). Approximation Theory and Approximation Practice. SIAM.
"""

from libc.math cimport INFINITY, M_PI, NAN, ceil, copysign, cos, fabs
from libc.stdint cimport int32_t, int64_t, uint16_t, uintptr_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from stablecore._kernels.loops cimport COEFFICIENTS, SLOTS, Piece


cdef enum:
    MOST_POINTS = 8192  # in one look-up
    CACHE_LINE = 64  # bytes
    SCORE_LANES = 4
    BY_X = 2  # the lane of that derivative

# On the last two coefficients. The error is about a third of it.
cdef const double TOLERANCE = 4e-14
cdef const double SCORE_TOLERANCE = 2e-11  # the same for a derivative
cdef const double ROUNDING = 1e-15  # of an argument or a value, as the coefficients see it
cdef const double WORTHWHILE = 14  # points expected in a piece
cdef const double DEEPEST = 2.0 ** 14  # pieces in a slot
cdef const int32_t MOST_PIECES = 1 << 15

cdef uint16_t no_roots[SLOTS + 1]
cdef double node[COEFFICIENTS]
cdef double to_chebyshev[COEFFICIENTS][COEFFICIENTS]  # [node][degree]
cdef double to_powers[COEFFICIENTS][COEFFICIENTS]  # [degree][power]


# One curve of one standard law. Its axis is that of ``solve``.
cdef struct Table:
    Law law
    Curve curve
    int lanes  # numbers at each point
    double offset
    int32_t first_slot
    # Four slots to an octave, alternating between the two signs. Piece 0 stands for "none".
    uint16_t root[SLOTS + 1]
    uint16_t accepted_root[SLOTS + 1]
    Piece* pieces
    double* coefficients  # [piece][degree][lane], from the first cache line in `storage`
    char* storage
    int32_t count, capacity


cdef void set_up_tables() noexcept nogil:
    cdef int j, k
    for j in range(COEFFICIENTS):
        node[j] = cos(M_PI * (j + 0.5) / COEFFICIENTS)
        for k in range(COEFFICIENTS):
            to_chebyshev[j][k] = (2.0 if k else 1.0) / COEFFICIENTS * cos(
                M_PI * (k * (2 * j + 1) % (4 * COEFFICIENTS)) / (2 * COEFFICIENTS)
            )
    to_powers[0][0] = to_powers[1][1] = 1
    for k in range(2, COEFFICIENTS):
        for j in range(k + 1):
            to_powers[k][j] = (2 * to_powers[k - 1][j - 1] if j else 0) - to_powers[k - 2][j]


cdef inline int64_t quarter_octave(double y) noexcept nogil:
    cdef int64_t bits = 0
    memcpy(&bits, &y, sizeof(bits))
    return bits >> 50


cdef inline double start_of(int64_t quarter) noexcept nogil:
    cdef int64_t bits = quarter << 50
    cdef double y = 0
    memcpy(&y, &bits, sizeof(y))
    return y


cdef void sample(Table* table, const double* at, double* values) noexcept nogil:
    """Fill ``values``, as [lane][node]."""
    cdef Law* law = &table.law
    cdef Value value
    cdef Score score
    cdef bint hold_z = table.curve == SCORE_S1 and law.alpha != 1
    cdef int j, lane
    for j in range(COEFFICIENTS):
        if table.curve == QUANTILE:
            values[j] = solve(law, at[j], values[j - 1] if j else NAN)
        elif table.lanes == 1:
            value = evaluate(law, locate(law, at[j], law.centred), table.curve == LOGIT)
            values[j] = value.logit if table.curve == LOGIT else value.log_density
        else:
            score = score_at(law, locate(law, at[j], law.centred), hold_z)
            for lane in range(SCORE_LANES):
                values[lane * COEFFICIENTS + j] = (<double*>&score)[lane]


cdef double allowed_in_value(Curve curve, const double* at, const double* values) noexcept nogil:
    """The scaled error's allowance at the most demanding node."""
    cdef double allowed = INFINITY, slope, here
    cdef int j
    for j in range(1, COEFFICIENTS):
        slope = fabs((values[j] - values[j - 1]) / (at[j] - at[j - 1]))
        if curve == QUANTILE:
            here = TOLERANCE * max(1.0, fabs(at[j])) * slope + ROUNDING * fabs(values[j])
        else:
            here = TOLERANCE * max(1.0, fabs(values[j])) + ROUNDING * fabs(at[j]) * slope
        allowed = min(allowed, here)
    return allowed


cdef double allowed_in_derivative(const double* values, double unit) noexcept nogil:
    """Relative to the derivative where it is least, or to ``unit`` if that is more."""
    cdef double sign = copysign(1, values[0])
    cdef int j, last = COEFFICIENTS - 1
    # It may reach 0 between the outermost node and the piece's edge, which is an eighth as far
    # from that node as the next one is.
    cdef double least = min(
        sign * (values[0] + (values[0] - values[1]) / 4),
        sign * (values[last] + (values[last] - values[last - 1]) / 4),
    )
    for j in range(COEFFICIENTS):
        least = min(least, sign * values[j])
    return SCORE_TOLERANCE * max(unit, least)


cdef double allowed_error(
    Table* table, int lane, const double* at, const double* values
) noexcept nogil:
    if lane == table.lanes - 1:
        return allowed_in_value(table.curve, at, values)
    if lane != BY_X:
        return allowed_in_derivative(values, 1)
    # This one is divided by the scale, which is often small, and for the derivative in the scale
    # it is multiplied by the distance from the location.
    cdef bint moved = table.law.centred != (table.curve == SCORE_S1 and table.law.alpha != 1)
    return allowed_in_derivative(values, 1 / (256 + fabs(at[0]) + moved * fabs(table.law.skew)))


cdef double interpolate(const double* values, double* coefficients, int stride) noexcept nogil:
    """Fill in the polynomial, and return the size of its last two Chebyshev coefficients."""
    cdef double[COEFFICIENTS] chebyshev, powers
    cdef double level = values[COEFFICIENTS // 2]
    cdef int j, k
    for j in range(COEFFICIENTS):
        chebyshev[j] = powers[j] = 0
    for j in range(COEFFICIENTS):
        for k in range(COEFFICIENTS):
            chebyshev[k] += to_chebyshev[j][k] * (values[j] - level)
    for k in range(COEFFICIENTS - 1, -1, -1):
        for j in range(COEFFICIENTS):
            powers[j] += to_powers[k][j] * chebyshev[k]
    powers[0] += level
    for j in range(COEFFICIENTS):
        coefficients[j * stride] = powers[j]
    return fabs(chebyshev[COEFFICIENTS - 2]) + fabs(chebyshev[COEFFICIENTS - 1])


cdef void fit(Table* table, Piece* piece, double* coefficients, double sign) noexcept nogil:
    cdef double at[COEFFICIENTS]
    cdef double values[SCORE_LANES * COEFFICIENTS]
    cdef const double* curve
    cdef int j, lane, usable
    for j in range(COEFFICIENTS):
        at[j] = sign * (piece.middle + node[j] / piece.inverse_half_width)
    sample(table, at, values)
    piece.accepted = True
    for lane in range(table.lanes):
        curve = &values[lane * COEFFICIENTS]
        usable = 0
        for j in range(COEFFICIENTS):
            usable += fabs(curve[j]) < 1e300
        piece.hopeless |= usable == 0
        piece.accepted = piece.accepted and usable == COEFFICIENTS and (
            interpolate(curve, &coefficients[lane], table.lanes)
            <= allowed_error(table, lane, at, curve)
        )


cdef bint make_room(Table* table, int32_t capacity) noexcept nogil:
    cdef void* grown = realloc(table.pieces, capacity * sizeof(Piece))
    if grown == NULL:
        return False
    table.pieces = <Piece*>grown
    cdef size_t piece_size = table.lanes * COEFFICIENTS * sizeof(double)
    cdef char* storage = <char*>malloc(capacity * piece_size + CACHE_LINE)
    if storage == NULL:
        return False
    cdef double* aligned = <double*>(storage + CACHE_LINE - <uintptr_t>storage % CACHE_LINE)
    if table.count:
        memcpy(aligned, table.coefficients, table.count * piece_size)
    free(table.storage)
    table.storage, table.coefficients = storage, aligned
    table.capacity = capacity
    return True


cdef int32_t build(Table* table, double sign, double middle, double half_width) noexcept nogil:
    """Add a piece and return its index, or 0 if there is no room."""
    if table.count == table.capacity:
        if table.capacity >= MOST_PIECES or not make_room(table, 2 * table.capacity):
            return 0
    cdef Piece* piece = &table.pieces[table.count]
    memset(piece, 0, sizeof(Piece))
    piece.middle = middle
    piece.inverse_half_width = 1 / half_width
    fit(table, piece, &table.coefficients[table.count * table.lanes * COEFFICIENTS], sign)
    table.count += 1
    return table.count - 1


cdef int32_t find(Table* table, double v, Py_ssize_t slot, double expected) noexcept nogil:
    """The index of the accepted piece that holds v, built if need be, or 0."""
    cdef double sign = -1 if slot % 2 else 1, start, half
    cdef int32_t index = table.root[slot], child
    cdef const Piece* piece
    cdef bint upper
    if index == 0:
        start = start_of(table.first_slot + slot // 2)
        half = 0.5 * (start_of(table.first_slot + slot // 2 + 1) - start)
        index = table.root[slot] = build(table, sign, (start - table.offset) + half, half)
        table.accepted_root[slot] = index if table.pieces[index].accepted else 0
    expected = min(expected, WORTHWHILE * DEEPEST)
    while index != 0:
        piece = &table.pieces[index]
        if piece.accepted:
            return index
        expected *= 0.5
        if piece.hopeless or expected < WORTHWHILE:
            break
        upper = fabs(v) >= piece.middle
        child = piece.child[upper]
        if child == 0:
            half = 0.5 / piece.inverse_half_width
            child = build(table, sign, piece.middle + (half if upper else -half), half)
            table.pieces[index].child[upper] = child
        index = child
    return 0


cdef int assign_halves(
    Table* table, const double* v, uint16_t* index, uint16_t* waiting, int count
) noexcept nogil:
    """Serve the waiting points that lie in an accepted half of a slot. Returns how many remain."""
    cdef const Piece* pieces = table.pieces
    cdef const Piece* root
    cdef int i, k, half, served, left = 0
    for k in range(count):
        i = waiting[k]
        # Piece 0 stands for any that is not built: it has no halves, and is not accepted.
        root = &pieces[table.root[index[i]]]
        half = root.child[fabs(v[i]) >= root.middle]
        served = pieces[half].accepted
        index[i] = half if served else index[i]
        waiting[left] = i
        left += 1 - served
    return left


cdef int assign(
    Table* table, const double* v, int n, double weight, uint16_t* index
) noexcept nogil:
    """Give each argument its piece, and return how many have none."""
    cdef uint16_t demand[SLOTS + 1]
    cdef uint16_t waiting[MOST_POINTS]
    cdef int32_t enough = <int32_t>ceil(WORTHWHILE / weight), slot
    cdef int i, k, count, missing = 0
    memset(demand, 0, sizeof(demand))
    loops.slots(n, v, table.offset, table.first_slot, index)
    # In a long call one point is enough, so those in a slot that is ready need no counting.
    cdef const uint16_t* ready = &table.accepted_root[0] if enough == 1 else &no_roots[0]
    count = loops.known_pieces(n, ready, index, waiting)
    for k in range(count):
        demand[index[waiting[k]]] += 1
    demand[SLOTS] = 0
    # Only after counting, or the demand would depend on which pieces earlier calls had built.
    if weight >= 2 * WORTHWHILE:
        count = assign_halves(table, v, index, waiting, count)
    for k in range(count):
        i = waiting[k]
        slot = index[i]
        index[i] = find(table, v[i], slot, weight * demand[slot]) if demand[slot] >= enough else 0
        missing += index[i] == 0
    return missing


cdef bint open_table(Table* table, Curve curve, double alpha, double beta) noexcept nogil:
    """False if there is no memory. Either way the table needs ``close_table``."""
    cdef int j
    memset(table, 0, sizeof(Table))
    prepare(&table.law, alpha, beta)
    table.curve = curve
    table.lanes = SCORE_LANES if curve == SCORE_S0 or curve == SCORE_S1 else 1
    table.offset = 2 if curve == QUANTILE else core_width(&table.law)
    table.first_slot = quarter_octave(table.offset)
    if not make_room(table, 32):
        return False
    table.count = 1
    memset(table.pieces, 0, sizeof(Piece))
    for j in range(table.lanes * COEFFICIENTS):
        table.coefficients[j] = NAN
    return True


cdef void close_table(Table* table) noexcept nogil:
    free(table.pieces)
    free(table.storage)


cdef size_t table_bytes(const Table* table) noexcept nogil:
    cdef size_t piece = sizeof(Piece) + table.lanes * COEFFICIENTS * sizeof(double)
    return table.capacity * piece + 2 * sizeof(table.root)


cdef int look_up(Table* table, double* v, int n, double weight, double* scores) noexcept nogil:
    """Replace each argument by the curve's value, or for a score put its numbers in ``scores``.

    They are NaN where the kernel must serve, and the count of such points is returned. The
    whole call has ``weight`` times as many points as these.
    """
    cdef uint16_t index[MOST_POINTS]
    cdef int missing = assign(table, v, n, weight, index)
    if table.lanes == 1:
        loops.polynomials(n, table.pieces, table.coefficients, index, v)
    else:
        loops.four_polynomials(n, table.pieces, table.coefficients, index, v, scores)
    return missing
