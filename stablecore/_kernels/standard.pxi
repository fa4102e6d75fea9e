"""The standard law at one point: a closed form, else the first method that is accepted.

A series and the ray are tried before the integral, which always is. The series and the integral
work beyond zeta, and a point before it is the mirror image of one under -beta.
With ``tails`` unset only the density is computed. With it set, the logit has full accuracy and
the density is good enough for a Newton step.
"""

from libc.math cimport INFINITY, copysign, fabs, isinf, isnan, log


cdef inline bint series(Law* law, double z, bint tails, Value* value) noexcept nogil:
    cdef double log_z = log(fabs(z))
    # Either series can be the better one near |z| = 1 when alpha is small.
    if law.alpha * log_z + law.log_cosine < 0:
        if centre_series(law, side_of(law, z), log_z, tails, value):
            return True
        if law.alpha > 0.5:
            return False
    return tail_series(law, side_of(law, z), log_z, tails, value)


cdef inline bint quick_density(Law* law, Point point, Value* value) noexcept nogil:
    """A series is the quicker where it is accepted, which is seldom in the body if alpha > 1."""
    if law.alpha < 1 or fabs(point.x) > 8:
        return series(law, point.z, False, value) or ray_density(law, point, &value.log_density)
    return ray_density(law, point, &value.log_density) or series(law, point.z, False, value)


cdef inline Value unmirrored(Value value, double z) noexcept nogil:
    return Value(value.log_density, value.logit if z >= 0 else -value.logit)


cdef Value evaluate(Law* law, Point point, bint tails) noexcept nogil:
    cdef Value value = Value(0, 0)
    if isnan(point.x):
        return Value(point.x, point.x)
    if isinf(point.x):
        return Value(-INFINITY, point.x)
    if law.one_sided and point.z * law.beta <= 0:
        return Value(-INFINITY, copysign(INFINITY, -law.beta))
    if law.alpha == 2:
        return normal(point.x, tails)
    if law.alpha == 1 and law.beta == 0:
        return cauchy(point.x, tails)
    if law.alpha == 0.5 and law.one_sided:
        value = levy(fabs(point.z), tails)
    elif tails:
        if not series(law, point.z, True, &value):
            if ray_tails(law, point, &value):
                return value
            value = integral(law, point, True)
    elif not quick_density(law, point, &value):
        value = integral(law, point, False)
    return unmirrored(value, point.z)
