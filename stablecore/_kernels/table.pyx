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
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from stablecore._kernels.law cimport Value, core_width, locate, prepare
from stablecore._kernels.quantile cimport solve
from stablecore._kernels.standard cimport evaluate

cdef double TOLERANCE = 8e-14  # on the last two coefficients; the error is about a third of it
cdef double ROUNDING = 1e-15  # of an argument or a value, as the coefficients see it
cdef double WORTHWHILE = 8  # points expected in a piece
cdef double DEEPEST = 2.0 ** 14  # pieces in a slot
cdef int32_t MOST_PIECES = 1 << 15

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


cdef inline Py_ssize_t slot_of(Table table, double v) noexcept nogil:
    """SLOTS for a point beyond the table, infinite or NaN."""
    cdef Py_ssize_t slot = 2 * (quarter_octave(fabs(v) + table.offset) - table.first_slot)
    return min(slot + (quarter_octave(v) < 0), SLOTS)  # the sign bit, to spare a branch


cdef inline double polynomial(const Piece* piece, double size) noexcept nogil:
    cdef const double* c = &piece.coefficient[0]
    cdef double s = (size - piece.middle) * piece.inverse_half_width, s2 = s * s, s4 = s2 * s2
    cdef double first = c[1] * s + s2 * (c[2] + c[3] * s)
    cdef double second = (c[4] + c[5] * s) + s2 * (c[6] + c[7] * s)
    cdef double third = (c[8] + c[9] * s) + s2 * (c[10] + c[11] * s)
    cdef double fourth = (c[12] + c[13] * s) + s2 * (c[14] + c[15] * s)
    return c[0] + ((first + s4 * second) + (s4 * s4) * (third + s4 * fourth))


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
        grown = <Piece*>realloc(table.pieces, max(64, 2 * table.capacity) * sizeof(Piece))
        if grown == NULL:
            return 0
        table.pieces = grown
        table.capacity = max(64, 2 * table.capacity)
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
        self.count = 1  # index 0 stands for "none"

    def __dealloc__(self):
        free(self.pieces)

    @property
    def nbytes(self):
        return self.capacity * sizeof(Piece) + sizeof(self.root) + sizeof(self.demand)

    cdef void look_up(self, double* values, Py_ssize_t n, double weight) noexcept nogil:
        """Replace each argument by the curve's value, or by NaN where the kernel must serve.

        The whole call has ``weight`` times as many points as these.
        """
        cdef Py_ssize_t i, slot
        cdef int32_t index, enough = <int32_t>ceil(WORTHWHILE / weight)
        cdef double v
        memset(self.demand, 0, sizeof(self.demand))
        for i in range(n):
            self.demand[slot_of(self, values[i])] += 1
        self.demand[SLOTS] = 0
        for i in range(n):
            v = values[i]
            slot = slot_of(self, v)
            if self.demand[slot] < enough:
                values[i] = NAN
                continue
            index = self.root[slot]
            if index == 0 or not self.pieces[index].accepted:
                index = find(self, v, slot, weight * self.demand[slot])
            values[i] = polynomial(&self.pieces[index], fabs(v)) if index else NAN
