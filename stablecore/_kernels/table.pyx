"""Piecewise polynomials that stand in for the exact kernel when one law meets many points.

The axis is cut into slots by the exponent and two leading bits of |v| + offset, so finding a slot
takes no logarithm. A slot holds a Chebyshev interpolant of degree 15. One whose last coefficients
are not negligible is halved, and so on, but only while enough points fall there to repay the work.
Points left over go back to the kernel.

A piece depends on the law alone, and whether it is used depends on the call alone. So a call gives
the same bits whatever was computed before it. A table serves one thread at a time.
"""

cimport cython
from libc.math cimport INFINITY, M_PI, NAN, ceil, cos, fabs
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset

from stablecore._kernels.law cimport Value, core_width, locate, prepare
from stablecore._kernels.quantile cimport solve
from stablecore._kernels.simd cimport COEFFICIENTS, Loops, chosen_loops
from stablecore._kernels.standard cimport evaluate

cdef double TOLERANCE = 8e-14  # on the last two coefficients; the error is about a third of it
cdef double ROUNDING = 1e-15  # of an argument or a value, as the coefficients see it
cdef double WORTHWHILE = 8  # points expected in a piece
cdef double DEEPEST = 2.0 ** 14  # pieces in a slot
cdef int32_t MOST_PIECES = 1 << 15

cdef const Loops* loops = chosen_loops()
cdef double node[COEFFICIENTS]
cdef double to_chebyshev[COEFFICIENTS][COEFFICIENTS]  # [node][degree]
cdef double to_powers[COEFFICIENTS][COEFFICIENTS]  # [degree][power]


cdef void fill_transforms() noexcept:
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


fill_transforms()


cdef inline int64_t quarter_octave(double y) noexcept nogil:
    cdef int64_t bits = 0
    memcpy(&bits, &y, sizeof(bits))
    return bits >> 50


cdef inline double start_of(int64_t quarter) noexcept nogil:
    cdef int64_t bits = quarter << 50
    cdef double y = 0
    memcpy(&y, &bits, sizeof(y))
    return y


cdef inline int64_t slot_of(double v, double offset, int64_t first_slot) noexcept nogil:
    """SLOTS for a point beyond the table, infinite or NaN."""
    cdef int64_t slot = 2 * (quarter_octave(fabs(v) + offset) - first_slot)
    return min(slot + (quarter_octave(v) < 0), SLOTS)  # the sign bit, to spare a branch


cdef void sample(Table table, const double* at, double* values) noexcept nogil:
    cdef Law* law = &table.law
    cdef Value value
    cdef double guess
    cdef int j
    for j in range(COEFFICIENTS):
        if table.curve == QUANTILE:
            guess = values[j - 1] if j else NAN
            values[j] = solve(law, at[j], guess)
        else:
            value = evaluate(law, locate(law, at[j], law.centred), table.curve == LOGIT)
            values[j] = value.logit if table.curve == LOGIT else value.log_density


cdef double allowed_error(Curve curve, const double* at, const double* values) noexcept nogil:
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


cdef void fit(Table table, Piece* piece, double sign) noexcept nogil:
    cdef double[COEFFICIENTS] at, values, chebyshev
    cdef int j, k, usable = 0
    for j in range(COEFFICIENTS):
        at[j] = sign * (piece.middle + node[j] / piece.inverse_half_width)
        chebyshev[j] = 0
    sample(table, at, values)
    for j in range(COEFFICIENTS):
        usable += fabs(values[j]) < 1e300
    piece.hopeless = usable == 0
    if usable < COEFFICIENTS:
        return
    cdef double level = values[COEFFICIENTS // 2]
    for j in range(COEFFICIENTS):
        for k in range(COEFFICIENTS):
            chebyshev[k] += to_chebyshev[j][k] * (values[j] - level)
    for k in range(COEFFICIENTS - 1, -1, -1):
        for j in range(COEFFICIENTS):
            piece.coefficient[j] += to_powers[k][j] * chebyshev[k]
    piece.coefficient[0] += level
    piece.accepted = (
        fabs(chebyshev[COEFFICIENTS - 2]) + fabs(chebyshev[COEFFICIENTS - 1])
        <= allowed_error(table.curve, at, values)
    )


cdef int32_t build(Table table, double sign, double middle, double half_width) noexcept nogil:
    """Add a piece and return its index, or 0 if there is no room."""
    cdef Piece* grown
    if table.count >= table.capacity:
        if table.capacity >= MOST_PIECES:
            return 0
        grown = <Piece*>realloc(table.pieces, 2 * table.capacity * sizeof(Piece))
        if grown == NULL:
            return 0
        table.pieces = grown
        table.capacity *= 2
    cdef Piece* piece = &table.pieces[table.count]
    memset(piece, 0, sizeof(Piece))
    piece.middle = middle
    piece.inverse_half_width = 1 / half_width
    fit(table, piece, sign)
    table.count += 1
    return table.count - 1


cdef int32_t find(Table table, double v, Py_ssize_t slot, double expected) noexcept nogil:
    """The index of the accepted piece that holds v, built if need be, or 0."""
    cdef double sign = -1 if slot % 2 else 1, start, half
    cdef int32_t index = table.root[slot], child
    cdef const Piece* piece
    cdef bint upper
    if index == 0:
        start = start_of(table.first_slot + slot // 2)
        half = 0.5 * (start_of(table.first_slot + slot // 2 + 1) - start)
        index = table.root[slot] = build(table, sign, (start - table.offset) + half, half)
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


@cython.final
cdef class Table:
    """One curve of one standard law. Its axis is that of ``quantile.solve``."""

    def __cinit__(self, Curve curve, double alpha, double beta):
        prepare(&self.law, alpha, beta)
        self.curve = curve
        self.offset = 2 if curve == QUANTILE else core_width(&self.law)
        self.first_slot = quarter_octave(self.offset)
        self.count, self.capacity = 1, 64
        self.pieces = <Piece*>calloc(self.capacity, sizeof(Piece))
        if self.pieces == NULL:
            raise MemoryError
        self.pieces[0].coefficient[0] = NAN  # piece 0 stands for "none"

    def __dealloc__(self):
        free(self.pieces)

    @property
    def nbytes(self):
        return self.capacity * sizeof(Piece) + sizeof(self.root)

    cdef void look_up(self, double* values, int n, double weight) noexcept nogil:
        """Replace each argument by the curve's value, or by NaN where the kernel must serve.

        The whole call has ``weight`` times as many points as these.
        """
        cdef unsigned short index[MOST_POINTS]  # each point's slot, and then its piece
        cdef int32_t demand[SLOTS + 1]
        cdef int32_t enough = <int32_t>ceil(WORTHWHILE / weight), i, slot, piece
        cdef double offset = self.offset
        cdef int64_t first_slot = self.first_slot
        memset(demand, 0, sizeof(demand))
        for i in range(n):
            index[i] = <unsigned short>slot_of(values[i], offset, first_slot)
            demand[index[i]] += 1
        demand[SLOTS] = 0
        for i in range(n):
            slot = index[i]
            piece = self.root[slot]
            if demand[slot] < enough:
                piece = 0
            elif not self.pieces[piece].accepted:
                piece = find(self, values[i], slot, weight * demand[slot])
            index[i] = <unsigned short>piece
        loops.polynomials(n, self.pieces, index, values)
