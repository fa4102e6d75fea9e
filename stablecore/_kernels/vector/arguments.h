/* From the caller's arguments to those of a table; frame.pxi has the careful scalar forms. */

/* v = (x - loc) / scale + move, where each is an array.
   Returns how many are not in (delicate, infinity) in size, and so need the scalar form. */
static int standardise(int n, const double *restrict x, const double *restrict loc,
                       const double *restrict scale, const double *restrict move, double delicate,
                       double *restrict v)
{
    int64_t doubtful = 0;
    for (int i = 0; i < n; i++) {
        v[i] = (x[i] - loc[i]) / scale[i] + move[i];
        doubtful += !((delicate < fabs(v[i])) & (fabs(v[i]) < HUGE_VAL));
    }
    return (int)doubtful;
}

#define SC_2_TO_64 18446744073709551616.0

/* out -= log(x), for any positive finite x, subnormal too. */
static void subtract_logs(int n, const double *restrict x, double *restrict out)
{
    double k[SC_BLOCK], f[SC_BLOCK], s[SC_BLOCK];
    for (int count; n > 0; n -= count, x += count, out += count) {
        count = n < SC_BLOCK ? n : SC_BLOCK;
        for (int i = 0; i < count; i++) {
            double power, part = log_parts(x[i] < 1e-300 ? x[i] * SC_2_TO_64 : x[i], &power);
            k[i] = x[i] < 1e-300 ? power - 64.0 : power;
            f[i] = part;
            s[i] = part / (2.0 + part);
        }
        for (int i = 0; i < count; i++)
            out[i] -= log_of_parts(k[i], f[i], s[i]);
    }
}

/* sign * log(p / (1 - p)), or NaN where p is not in (1e-300, 1). */
static void logits(int n, const double *restrict p, double sign, double *restrict out)
{
    for (int i = 0; i < n; i++) {
        double logit = sign * v_log(p[i] / (1.0 - p[i]));
        out[i] = ((1e-300 < p[i]) & (p[i] < 1.0)) ? logit : NAN;
    }
}
