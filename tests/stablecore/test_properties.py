"""What must hold of any stable law, tried on parameters from the whole range and its corners."""

import math
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from numpy.testing import assert_allclose

import stablecore as sc
from stablecore._verify.measure import TOLERANCE, scaled_error

LARGEST = np.finfo(float).max
NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)
S0 = {"parameterization": "S0"}


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


def signed(sizes):
    return st.builds(math.copysign, sizes, st.sampled_from([-1, 1]))


alphas = st.one_of(
    st.floats(0.1, 2),
    st.sampled_from([0.1, 0.5, 1.0, 1.5, 2.0]),
    signed(decades(-16, -1)).map(lambda gap: 1 + gap),
    decades(-16, -1).map(lambda gap: 2 - gap),
)
betas = st.one_of(
    st.floats(-1, 1),
    st.sampled_from([-1.0, 0.0, 1.0]),
    signed(decades(-20, -1)),
    signed(decades(-16, -1).map(lambda gap: 1 - gap)),
)
forms = st.sampled_from(["S0", "S1"])
laws = st.builds(sc.Stable, alphas, betas, parameterization=forms)
points = st.one_of(st.floats(-30, 30), signed(decades(-20, 20)), signed(decades(20, 308)))


def whole_line(law, size):
    """Sorted points that are dense in the body, around zeta and far into both tails."""
    zeta = law.to("S1").loc
    offsets = np.concatenate([np.geomspace(1e-25, 1e4, size), np.geomspace(1e4, 1e307, size // 4)])
    body = np.linspace(-25, 25, size) + law.median()
    return np.unique(
        np.concatenate([zeta - offsets, [zeta, -LARGEST, LARGEST], zeta + offsets, body])
    )


def sensitivity(law, x, log_tail):
    """x d(log tail)/dx. It is capped, as in a very light tail the two logs cancel."""
    with np.errstate(all="ignore"):
        rate = np.exp(np.minimum(law.logpdf(x) - log_tail, 700))
        return np.where(log_tail > -1e12, x * rate, 0.0)


@given(laws, points)
def test_tails_sum_to_one(law, x):
    assert law.cdf(x) + law.sf(x) == pytest.approx(1, rel=0, abs=2 * TOLERANCE)


@given(laws)
def test_tails_of_a_long_array_sum_to_one(law):
    x = whole_line(law, 1000)
    assert_allclose(law.cdf(x) + law.sf(x), 1, rtol=0, atol=2 * TOLERANCE)


@given(laws, points)
def test_the_log_of_the_larger_tail_keeps_its_digits(law, x):
    smaller, larger = sorted([law.logcdf(x), law.logsf(x)])
    assume(smaller > -600)
    error = scaled_error(math.log(-math.expm1(larger)), smaller, sensitivity(law, x, smaller))
    assert error <= 2 * TOLERANCE


@given(laws)
def test_tails_are_monotone_along_the_whole_line(law):
    x = whole_line(law, 1000)
    for rising, at in ((law.logcdf(x), x), (law.logsf(x)[::-1], x[::-1])):
        before, after = rising[:-1], rising[1:]
        falls = ~(after >= before)
        noise = scaled_error(after, before, sensitivity(law, at[:-1], before))
        assert np.all(noise[falls] <= 2 * TOLERANCE)


def largest_jump(function, low, high):
    """Close in on the least smooth place in a range, and return the scaled jump found there.

    This finds a switch of method without knowing where the switches are. Eighth differences
    remove what is smooth, and turn a jump into a spike of up to 35 times its size.
    """
    for _ in range(4):
        x = np.linspace(low, high, 65)
        values = function(x)
        slope = np.abs(np.diff(values)).max() / (x[1] - x[0])
        allowance = max(1, np.abs(values).max(), np.abs(x).max() * slope)
        spikes = np.abs(np.diff(values, 8)) / 35
        at = spikes.argmax()
        low, high = x[at], x[at + 8]
    return spikes[at] / allowance


def test_the_search_for_jumps_finds_a_small_one():
    assert largest_jump(lambda x: np.log(x) + 1e-11 * (x > 1.2345), 1, 2) > 2 * TOLERANCE


@pytest.mark.parametrize("alpha", [0.1, 0.4, 0.8, 0.97, 1, 1 + 1e-9, 1.1, 1.5, 1.9, 2 - 1e-9])
@pytest.mark.parametrize("beta", [-1 + 1e-9, 0, 1e-3, 0.6, 1])
def test_no_switch_of_method_along_x_leaves_a_jump(alpha, beta):
    near_one = abs(alpha - 1) < 0.05
    law = sc.Stable(alpha, beta, parameterization="S0" if near_one else "S1")
    edges = np.geomspace(1e-3 if alpha > 0.5 else 1e-9, 1e4, 22 if alpha > 0.5 else 40)
    for low, high in pairwise(edges):
        for function in (law.logpdf, law.logsf):
            assert largest_jump(function, low, high) <= 2 * TOLERANCE, (function, low)


@pytest.mark.parametrize("x", [-20, -3, 3, 20])
@pytest.mark.parametrize("beta", [0, 1e-3, 0.3, 0.95])
def test_no_switch_of_method_along_alpha_leaves_a_jump(x, beta):
    for low, high in pairwise(np.linspace(0.1, 2, 16)):
        for function in (sc.logpdf, sc.logcdf):
            along_alpha = partial(function, x, beta=beta, **S0)
            assert largest_jump(along_alpha, low, min(high, 1.999)) <= 2 * TOLERANCE, (
                function,
                low,
            )


@given(laws, points)
def test_reflection(law, x):
    mirror = sc.Stable(law.alpha, -law.beta, parameterization=law.parameterization)
    assert scaled_error(mirror.logpdf(-x), law.logpdf(x)) <= TOLERANCE
    assert scaled_error(mirror.logsf(-x), law.logcdf(x)) <= TOLERANCE


@given(laws, decades(-300, -0.31) | st.floats(0.01, 0.5))
def test_quantiles_round_trip(law, p):
    for quantile, log_tail in ((law.ppf, law.logcdf), (law.isf, law.logsf)):
        x = quantile(p)
        # Within rounding of x, the tail must pass through p.
        ends = np.clip(x * (1 + np.array([-1, 1]) * TOLERANCE), -LARGEST, LARGEST)
        least, most = np.sort(log_tail(ends))
        slack = 2 * TOLERANCE * max(1, -math.log(p))
        assert most >= math.log(p) - slack
        assert least <= math.log(p) + slack or math.isinf(x)


@given(laws)
def test_quantiles_of_a_long_array_rise_and_round_trip(law):
    p = np.geomspace(1e-25, 0.5, 3000)
    x = law.ppf(p)
    assert np.all(np.diff(x) >= -TOLERANCE * np.abs(x[1:]))
    least, most = (law.logcdf(x + side * TOLERANCE * np.abs(x)) for side in (-1, 1))
    slack = 2 * TOLERANCE * np.maximum(1, -np.log(p))
    assert np.all((least - slack <= np.log(p)) & (np.log(p) <= most + slack))


def masses(law, edges):
    """The density's integral over each interval, by Gauss's rule."""
    half = np.diff(edges)[:, None] / 2
    return (half * law.pdf(edges[:-1, None] + half * (1 + NODES))) @ WEIGHTS


@given(
    st.builds(sc.Stable, alphas.filter(lambda a: a >= 0.4), betas, parameterization=st.just("S0"))
)
def test_the_density_integrates_to_the_distribution_function(law):
    edges = law.ppf(np.linspace(0.02, 0.98, 97))
    if law.alpha < 0.9:  # the density turns sharply at zeta
        rings = np.geomspace(1e-4, 1, 20)
        edges = np.union1d(edges, law.to("S1").loc + np.concatenate([-rings, rings]))
    expected = law.cdf(edges[1:]) - law.cdf(edges[0])
    assert_allclose(np.cumsum(masses(law, edges)), expected, rtol=0, atol=3 * TOLERANCE)


@given(st.floats(0.1, 1.99), st.floats(-0.99, 1), st.floats(-25, 100))
def test_the_density_integrates_to_the_tail_over_a_decade(alpha, beta, start):
    law = sc.Stable(alpha, beta)
    low = 10.0**start if abs(alpha - 1) > 0.3 else 10.0 ** max(start, 20)
    mass = masses(law, np.geomspace(low, 10 * low, 21)).sum()
    allowed = 2 * TOLERANCE * max(1, -law.logsf(low))
    assert mass + law.sf(10 * low) == pytest.approx(law.sf(low), rel=allowed, abs=0)


@given(st.sampled_from([0.5, 1.0, 1.5]), decades(-16, -7), betas, st.floats(0.001, 0.999))
def test_s0_is_continuous_in_alpha(alpha, step, beta, p):
    """The value at alpha lies midway between its neighbours', also where a closed form serves."""
    x = sc.ppf(p, alpha, beta, **S0)
    assume(alpha > 0.5 or abs(x + beta) > 0.05)  # next to zeta the curvature in alpha is large
    step = (alpha + step) - alpha
    for function in (sc.logpdf, sc.logcdf, sc.logsf):
        below, at, above = function(x, alpha + np.array([-step, 0, step]), beta, **S0)
        assert scaled_error((below + above) / 2, at) <= 2 * TOLERANCE + 1e5 * step**2


@given(betas, st.floats(-3, 3), decades(-15, -5))
def test_the_law_tends_to_the_normal(beta, x, gap):
    normal = -x * x / 4 - math.log(2 * math.sqrt(math.pi))
    assert abs(sc.logpdf(x, 2 - gap, beta) - normal) <= 10 * gap + TOLERANCE


@pytest.mark.parametrize("alpha", [0.6, 1 - 1e-10, 1, 1.3, 1.9, 2])
@pytest.mark.parametrize(("beta", "other_beta"), [(0, 0), (1, -0.4), (0.3, 0.9)])
def test_the_sum_of_two_laws_has_the_convolution_as_its_density(alpha, beta, other_beta):
    form = "S1" if alpha == 1 else "S0"
    first = sc.Stable(alpha, beta, 0.5, 2.0, parameterization=form)
    second = sc.Stable(alpha, other_beta, -1.0, 0.7, parameterization=form)
    x = np.array([-4.0, 1.5, 10.0])
    step = 0.001  # the trapezoid rule converges geometrically here
    t = np.arange(-20, 20, step)
    y = np.sinh(t)
    convolution = first.pdf(x[:, None] - y) @ (second.pdf(y) * np.cosh(t) * step)
    assert_allclose(first.convolve(second).pdf(x), convolution, rtol=1e-11)
    twice = second.pdf(x[:, None] - y) @ (second.pdf(y) * np.cosh(t) * step)
    assert_allclose(second.sum(2).pdf(x), twice, rtol=1e-11)


@given(laws, st.floats(allow_nan=False))
def test_every_double_gives_a_probability(law, x):
    assert 0 <= law.cdf(x) <= 1
    assert 0 <= law.sf(x) <= 1
    assert 0 <= law.pdf(x) < math.inf
