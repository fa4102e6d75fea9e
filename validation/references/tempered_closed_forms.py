"""Tempered stable laws whose values are known by other means. They check the inversion.

Each function returns logpdf, then logcdf and logsf if those are known too.
"""

from mpmath import mp, mpf

from validation.references import evaluate


def variance_gamma(x: mpf, left_decay: mpf, right_decay: mpf) -> list[mpf]:
    """Alpha 0 and beta 0: the difference of two gamma variables of one shape."""
    shape = 1 / (left_decay**-2 + right_decay**-2)
    y = x + shape * (1 / right_decay - 1 / left_decay)
    rate, order = (left_decay + right_decay) / 2, shape - 0.5
    factor = (left_decay * right_decay) ** shape / (mp.gamma(shape) * mp.sqrt(mp.pi))
    bessel = (abs(y) / (2 * rate)) ** order * mp.besselk(order, rate * abs(y))
    return [mp.log(factor * bessel) + (left_decay - right_decay) * y / 2]


def gamma(x: mpf, decay: mpf) -> list[mpf]:
    """Alpha 0 and beta 1."""
    shape, y = decay**2, decay * (x + decay)
    tails = (mp.gammainc(shape, *ends, regularized=True) for ends in ((0, y), (y, mp.inf)))
    return [mp.log(decay * y ** (shape - 1)) - y - mp.loggamma(shape), *map(mp.log, tails)]


def inverse_gaussian(x: mpf, decay: mpf) -> list[mpf]:
    """Alpha 1/2 and beta 1."""
    mean = 2 * decay
    shape, y = mean**3, x + mean
    below, above = (mp.sqrt(shape / y) * (y / mean + k) for k in (-1, 1))
    reflected = mp.exp(2 * shape / mean) * mp.ncdf(-above)
    pdf = mp.sqrt(shape / y**3) * mp.npdf(below)
    return [mp.log(pdf), mp.log(mp.ncdf(below) + reflected), mp.log(mp.ncdf(-below) - reflected)]


def tilted_stable(x: mpf, alpha: mpf, decay: mpf) -> list[mpf]:
    """Beta 1: a stable density, from Zolotarev's integral, times an exponential."""
    weight = decay ** (2 - alpha) / mp.gamma(2 - alpha)
    size = weight * mp.gamma(-alpha)
    y = x + weight * mp.gamma(1 - alpha) * decay ** (alpha - 1)
    scale = (-size * mp.cospi(alpha / 2)) ** (1 / alpha)
    stable = evaluate(y, alpha, 1.0, 0.0, scale, route="zolotarev")
    return [stable.logpdf - decay * y - size * decay**alpha]


def narrow_peak(x: mpf, alpha: mpf, decay: mpf) -> list[mpf]:
    """A symmetric law at x = 0, for a small alpha and a decay well below 1.

    The peak is then made of frequencies so far above the decay that the law is stable there.
    """
    if x != 0:
        raise ValueError("the formula holds at 0 only")
    size = decay ** (2 - alpha) / (alpha * (1 - alpha))
    stable = mp.loggamma(1 + 1 / alpha) - mp.log(size * mp.cospi(alpha / 2)) / alpha
    return [stable - mp.log(mp.pi) + size * decay**alpha]
