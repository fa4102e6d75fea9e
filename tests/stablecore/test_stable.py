"""The Stable type: forms, algebra and moments, against characteristic functions in mpmath."""

import dataclasses
import math
import pickle

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import stablecore as sc

FORMS = ["S0", "S1", "GK", "CMS"]
SHAPES = [(0.4, -1), (0.8, 0.3), (1, 0.6), (1.1, -0.4), (1.75, 0.5), (1.5, 1), (2, 0.5)]
T = np.array([-1.3, -0.2, 0.05, 0.9])


@np.vectorize
@mpmath.workdps(50)
def textbook_cf(t, alpha, beta, loc, scale, form):
    t, alpha, beta, loc, scale = (mpmath.mpf(float(x)) for x in (t, alpha, beta, loc, scale))
    size, lean = abs(scale * t), 1j * beta * mpmath.sign(t)
    if alpha == 1:
        shape = 1 + lean * 2 / mpmath.pi * mpmath.log(size if form == "S0" else abs(t))
    elif form == "CMS":
        shape = mpmath.exp(-lean * mpmath.pi / 2 * min(alpha, 2 - alpha))
    else:
        factor = {"S0": size ** (1 - alpha) - 1, "S1": -1, "GK": 1}[form]
        shape = 1 + lean * mpmath.tan(mpmath.pi * alpha / 2) * factor
    return complex(mpmath.exp(1j * loc * t - size**alpha * shape))


def expected_cf(law, t=T):
    return textbook_cf(t, *dataclasses.astuple(law))


@pytest.fixture(params=[(*shape, form) for shape in SHAPES for form in FORMS], ids=str)
def law(request):
    alpha, beta, form = request.param
    return sc.Stable(alpha, beta, 0.7, 1.6, parameterization=form)


def test_characteristic_function(law):
    assert_allclose(law.cf(T), expected_cf(law), rtol=1e-13)
    assert_allclose(law.cf([0, np.inf, np.nan]), [1, 0, np.nan])


def test_every_form_is_the_same_law(law):
    for form in FORMS:
        other = law.to(form)
        assert other.parameterization == form
        assert_allclose(expected_cf(other), expected_cf(law), rtol=1e-13)
        direct = sc.cdf(T, other.alpha, other.beta, other.loc, other.scale, parameterization=form)
        assert_allclose(direct, law.cdf(T), rtol=1e-12)


def test_the_thesis_form_has_the_published_equivalent():
    law = sc.Stable(1.75, 0.5, parameterization="CMS").to("S1")
    assert (law.beta, law.scale) == pytest.approx((-0.480217, 0.988975), abs=1e-6)


@pytest.mark.parametrize("alpha", [0.3, 0.77, 0.999, 1.001, 1.3, 1.999])
def test_total_skewness_survives_conversion_exactly(alpha):
    assert abs(sc.Stable(alpha, 1, parameterization="CMS").to("S1").beta) == 1
    assert abs(sc.Stable(alpha, 1).to("CMS").beta) == 1


@pytest.mark.parametrize("factor", [3, np.float64(-0.4)])
def test_affine_maps(law, factor):
    assert_allclose(expected_cf(factor * law + 2), expected_cf(law, factor * T) * np.exp(2j * T))
    assert_allclose(expected_cf(1 - law / factor), expected_cf(law, -T / factor) * np.exp(1j * T))


def test_sums(law):
    assert_allclose(expected_cf(law.sum(3)), expected_cf(law) ** 3, rtol=1e-12)
    assert_allclose(expected_cf(law.sum(1 / 12)) ** 12, expected_cf(law), rtol=1e-12)
    other = sc.Stable(law.alpha, -0.2, -1, 2.5, parameterization="S0")
    assert_allclose(expected_cf(law.convolve(other)), expected_cf(law) * expected_cf(other))


def test_sums_in_s0_keep_their_digits_next_to_alpha_one():
    law = sc.Stable(1 + 1e-14, 0.8, parameterization="S0")
    assert_allclose(law.cf(T), expected_cf(law), rtol=1e-13)
    assert_allclose(expected_cf(law.sum(5)), expected_cf(law) ** 5, rtol=1e-13)
    assert_allclose(expected_cf(law.convolve(2 * law)), expected_cf(law) * expected_cf(law, 2 * T))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda law: 0 * law, ValueError, "not 0"),
        (lambda law: law + law, TypeError, "convolve"),
        (lambda law: law.sum(0), ValueError, "n must be positive"),
        (lambda law: law.convolve(sc.Stable(1.6)), ValueError, "1.5 and 1.6"),
        (lambda law: law.to("s0"), ValueError, "parameterization"),
        (lambda law: law.expected_shortfall(0.1, tail="left"), ValueError, "'lower' or 'upper'"),
        (lambda law: sc.Stable([1.5, 1.6]), TypeError, "alpha must be one number"),
        (lambda law: sc.Stable(1.5, scale=-1), ValueError, "scale must be positive"),
        (lambda law: setattr(law, "alpha", 1), dataclasses.FrozenInstanceError, "alpha"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call(sc.Stable(1.5))


def test_pickles_and_hashes(law):
    law.pdf(0.0)
    assert {pickle.loads(pickle.dumps(law)), law} == {law}


def test_moments_say_when_they_do_not_exist():
    assert sc.Stable(2, 0, 1, 3).var() == 18
    assert sc.Stable(1.999).var() == math.inf
    assert sc.Stable(1.5, 1, 2, parameterization="S0").mean() == pytest.approx(3)
    assert math.isnan(sc.Stable(1, 0.5).mean())
    assert sc.Stable(1, -1).mean() == -math.inf
    assert sc.Stable(0.5, -1, parameterization="GK").mean() == math.inf


def test_the_levy_law_has_its_known_summaries():
    law = sc.Stable(0.5, 1, 2, 3)
    assert law.support() == (2, math.inf)
    assert (-law).to("S0").support() == (-math.inf, pytest.approx(-2))
    assert law.mode() == pytest.approx(3, rel=1e-13)
    assert law.median() == pytest.approx(2 + 1.5 / special.erfcinv(0.5) ** 2, rel=1e-14)
    assert law.expected_shortfall(0.1, tail="upper") == math.inf


def test_expected_shortfall_of_the_normal_law():
    p = np.array([1e-300, 1e-5, 0.05, 0.5, 0.999])
    spread = 3 * 2**0.5 * np.exp(stats.norm.logpdf(stats.norm.ppf(p)) - np.log(p))
    law = sc.Stable(2, 0, 1, 3)
    assert_allclose(law.expected_shortfall(p), 1 - spread, rtol=1e-12)
    assert_allclose(law.expected_shortfall(p, tail="upper"), 1 + spread, rtol=1e-12)
    assert_allclose(law.expected_shortfall([0, 1, 2]), [-np.inf, 1, np.nan])


def test_nothing_overflows_on_the_way_to_a_finite_answer():
    unit = sc.Stable(1.5).expected_shortfall(0.01)
    assert sc.Stable(1.5, scale=1e280).expected_shortfall(0.01) == pytest.approx(1e280 * unit)
    for t, law in [
        (1e200, sc.Stable(0.001, 0.5, 0, 1e200)),
        (1e-320, sc.Stable(0.01, 0.5).to("S0")),
        (1e-200, sc.Stable(0.01, 1, 0, 1e-200)),
        (-1e-200, sc.Stable(0.01, 1, 0, 1e-200, parameterization="S0")),
        (1e-160, sc.Stable(0.001, 1, 0, 3e-163)),
    ]:
        assert_allclose(law.cf(t), expected_cf(law, t), rtol=1e-12)


@pytest.mark.parametrize("scale", [5e-324, 1e-200, 1e200, 1.7e308])
@pytest.mark.parametrize("form", ["S0", "S1"])
def test_characteristic_function_keeps_its_ends_at_any_scale(scale, form):
    alpha = np.array([[0.3], [0.9], [1], [1.2], [2]])
    ends = sc.cf([0, np.inf, -np.inf], alpha, 0.5, 2, scale, parameterization=form)
    assert ends.tolist() == [[1, 0, 0]] * 5


def test_characteristic_function_of_many_laws_at_once():
    alpha = np.repeat([0.7, 1, 1.9], 6000)  # the law changes inside some chunks and not in others
    values = sc.cf(np.float32(0.5), alpha, 0.4, 1, 3)
    assert_allclose(values, np.repeat(textbook_cf(0.5, alpha[::6000], 0.4, 1, 3, "S1"), 6000))


def test_arithmetic_is_exact_where_it_can_be():
    assert sc.Stable(1.5, 0.2, 49, 49) / 49 - np.uint8(1) == sc.Stable(1.5, 0.2)
    with pytest.raises(ValueError, match="not 0"):
        sc.Stable(1.5) / 0
