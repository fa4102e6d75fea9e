/* The polynomial pieces of table.pyx, in Estrin's form. */

static void polynomials(int n, const sc_piece *restrict pieces, const unsigned short *restrict index,
                        double *restrict values)
{
    for (int i = 0; i < n; i++) {
        const sc_piece *piece = pieces + index[i];
        const double *c = piece->coefficient;
        double s = (fabs(values[i]) - piece->middle) * piece->inverse_half_width;
        double s2 = s * s, s4 = s2 * s2;
        double first = c[1] * s + s2 * (c[2] + c[3] * s);
        double second = (c[4] + c[5] * s) + s2 * (c[6] + c[7] * s);
        double third = (c[8] + c[9] * s) + s2 * (c[10] + c[11] * s);
        double fourth = (c[12] + c[13] * s) + s2 * (c[14] + c[15] * s);
        values[i] = c[0] + ((first + s4 * second) + (s4 * s4) * (third + s4 * fourth));
    }
}
