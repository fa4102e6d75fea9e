"""Hansen's skewed Student law, beside the arch package and mpmath."""

import mpmath as mp
import numpy as np
import pytest
from arch.univariate import SkewStudent
from scipy import optimize, stats

from stochalm.models import EquityIndex, Streams
from stochalm.shocks import Normal, SkewStudentT
from stochalm.shocks._facts import standard_family

SHAPES = [(2.3, 0.9), (5, -0.3), (40, 0.0), (7, -0.98)]


def hansen_density(x, df, skew):
    df, skew = mp.mpf(df), mp.mpf(skew)
    c = mp.gamma((df + 1) / 2) / (mp.sqrt(mp.pi * (df - 2)) * mp.gamma(df / 2))
    a = 4 * skew * c * (df - 2) / (df - 1)
    b = mp.sqrt(1 + 3 * skew**2 - a**2)
    stretch = 1 - skew if x < -a / b else 1 + skew
    return b * c * (1 + ((b * x + a) / stretch) ** 2 / (df - 2)) ** (-(df + 1) / 2)


@pytest.mark.parametrize(("df", "skew"), SHAPES)
def test_the_functions_agree_with_arch(df, skew):
    law, peer = SkewStudentT(df=df, skew=skew, loc=1, scale=2), SkewStudent()
    x, p = np.array([-9, -1, -0.1, 0, 0.3, 2, 9]), np.array([1e-4, 0.03, 0.5, 0.7, 0.999])
    logs = peer.loglikelihood([df, skew], 2 * x, np.full(7, 4.0), individual=True)
    np.testing.assert_allclose(law.logpdf(1 + 2 * x), logs, rtol=1e-12)
    np.testing.assert_allclose(law.cdf(1 + 2 * x), peer.cdf(x, [df, skew]), rtol=1e-11)
    np.testing.assert_allclose(law.ppf(p), 1 + 2 * peer.ppf(p, [df, skew]), rtol=1e-7)
    np.testing.assert_allclose(law.isf(1 - p), law.ppf(p), rtol=1e-10)


@pytest.mark.parametrize("side", [-1, 1])
def test_far_tails_keep_their_digits(side):
    law = SkewStudentT(df=5, skew=-0.3)
    with mp.workdps(30):
        scaled = mp.quad(lambda u: 1e36 * hansen_density(side * 1e6 / u, 5, -0.3) / u**2, [0, 1])
    chance = scaled / 1e30
    tail, invert = (law.sf, law.isf) if side > 0 else (law.cdf, law.ppf)
    assert tail(side * 1e6) == pytest.approx(float(chance), rel=1e-12, abs=0)
    assert invert(float(chance)) == pytest.approx(side * 1e6, rel=1e-12)


def test_the_ends_and_what_lies_beyond_them():
    law = SkewStudentT(df=5, skew=0.4)
    assert law.ppf([0, 1]).tolist() == law.isf([1, 0]).tolist() == [-np.inf, np.inf]
    assert law.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert np.isnan([*law.ppf([-0.1, 1.1, np.nan]), law.cdf(np.nan), law.pdf(np.nan)]).all()
    assert np.ndim(law.ppf(0.1)) == np.ndim(law.sf(0.1)) == np.ndim(law.logpdf(0.1)) == 0


@pytest.mark.parametrize(("df", "skew"), SHAPES)
def test_draws_have_the_ranks_of_the_normal_ones(df, skew):
    streams = Streams(1, 0, 8192)
    draws = streams.draw(SkewStudentT(df=df, skew=skew), 4).ravel()
    ranks = stats.norm.cdf(streams.draw(Normal(), 4).ravel())
    np.testing.assert_allclose(SkewStudent().cdf(draws, [df, skew]), ranks, rtol=1e-9)


@pytest.mark.parametrize("x", [-1.3, 2.0])
def test_the_derivatives_of_the_standard_density(x):
    value, in_x, in_shapes = standard_family(SkewStudentT).logpdf(
        np.array([5, -0.3]), np.array([x])
    )
    orders = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    for found, order in zip([value, in_x, *in_shapes], orders, strict=True):
        exact = mp.diff(lambda *at: mp.log(hansen_density(*at)), (x, 5, -0.3), order)
        assert found[0] == pytest.approx(float(exact), rel=1e-11)


def test_a_fit_reaches_the_peak_of_archs_likelihood_and_gives_every_error():
    half = np.random.default_rng(1).standard_t(5, 400)
    for values in (half - 0.1 * half**2, np.r_[half, -half + 1e-3 * half**2]):

        def cost(point, values=values):
            variances = np.full(values.size, point[3] ** 2)
            return -SkewStudent().loglikelihood(point[:2], values - point[2], variances)

        limits = [(2.05, 50), (-0.9, 0.9), (-1, 1), (0.1, 9)]
        peak = optimize.minimize(cost, [5, 0, 0, 1], bounds=limits)
        found = EquityIndex.fit(values / 30, shocks="skew-student-t").estimation
        assert found.log_likelihood == pytest.approx(values.size * np.log(30) - peak.fun, abs=1e-4)
        assert found.converged
        assert 0.01 < found.standard_errors["skew"] < 0.1


@pytest.mark.parametrize("fields", [{"df": 2}, {"df": 5, "skew": -1}, {"df": 5, "scale": 0}])
def test_bad_parameters_are_refused_by_name(fields):
    with pytest.raises(ValueError, match=list(fields)[-1]):
        SkewStudentT(**fields)
