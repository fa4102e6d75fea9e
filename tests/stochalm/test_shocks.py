import numpy as np
import pytest
from scipy import stats

import stablecore as sc
import stochalm as alm
from stochalm.models import Streams
from stochalm.shocks import Empirical, Normal, Stable, StudentT

LAWS = [
    (Normal(sd=2, loc=1), stats.norm(1, 2)),
    (Stable(alpha=1, scale=3), stats.cauchy(0, 3)),
    (Stable(alpha=0.5, beta=1, loc=2), stats.levy(2)),
    (StudentT(df=3, scale=2, loc=-1), stats.t(3, -1, 2)),
    (StudentT(df=0.5), stats.t(0.5)),
    (Empirical(values=tuple(np.linspace(0, 1, 5001))), stats.uniform()),
]


def draws(shock, size=20_000):
    return shock.rvs((size,), np.random.default_rng(1))


@pytest.mark.parametrize(("shock", "law"), LAWS)
def test_draws_follow_the_law(shock, law):
    assert stats.kstest(draws(shock), law.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    "shock", [Stable(alpha=1.7), StudentT(df=4), Empirical(values=tuple(range(50)))]
)
def test_laws_share_their_random_numbers(shock):
    assert stats.spearmanr(draws(Normal()), draws(shock)).statistic > 0.95


def test_a_normal_shock_without_spread_is_constant_and_keeps_the_stream_in_step():
    assert (Streams(1, 0, 5).draw(Normal(sd=0, loc=0.25), 3) == 0.25).all()


@pytest.mark.parametrize(
    "year",
    [
        Normal(sd=0.2, loc=0.12),
        Stable(alpha=1.5, beta=0.8, scale=0.1, loc=0.3, parameterization="CMS"),
        Stable(alpha=1, beta=0.7, scale=0.1, parameterization="S0"),
        Empirical(values=(-1.01, 0.37, 2.2, 5.93), draws=12),
    ],
)
def test_twelve_monthly_shocks_add_up_to_a_year(year):
    months = year.per_step(12).rvs((8000, 12), np.random.default_rng(2)).sum(axis=1)
    assert stats.ks_2samp(months.round(9), draws(year).round(9)).pvalue > 0.01


def test_monthly_student_shocks_keep_the_variance():
    month = StudentT(df=5, scale=0.3).per_step(12)
    assert 12 * stats.t(month.df, scale=month.scale).var() == pytest.approx(0.09 * 5 / 3)


def test_yearly_observations_cannot_be_split():
    with pytest.raises(ValueError, match="cannot be split into 12"):
        Empirical(values=(1, 2)).per_step(12)


@pytest.mark.parametrize(("shock", "law"), [LAWS[i] for i in (0, 1, 3, 5)])
def test_correlated_shocks_keep_their_law_and_have_the_elliptical_rank_correlation(shock, law):
    matrix = [[1, 0.6, 0], [0.6, 1, -0.5], [0, -0.5, 1]]
    x, y, z = (part.ravel() for part in Streams(3, 0, 2000).correlated(shock, matrix, 4))
    assert stats.kstest(z, law.cdf).pvalue > 0.01
    for pair, rho in (((x, y), 0.6), ((y, z), -0.5), ((x, z), 0)):
        tau = stats.kendalltau(*pair).statistic
        assert tau == pytest.approx(2 / np.pi * np.arcsin(rho), abs=0.03)


@pytest.mark.parametrize(
    ("shock", "matrix", "cause"),
    [
        (Stable(alpha=1.5, beta=0.5), np.eye(2), "symmetric"),
        (Normal(), [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "impossible"),
        (Normal(), [[1, 0.5], [0.4, 1]], "symmetric"),
    ],
)
def test_bad_correlations_are_refused(shock, matrix, cause):
    with pytest.raises(ValueError, match=cause):
        Streams(0, 0, 2).correlated(shock, matrix, 1)


@pytest.mark.parametrize(
    "shock", [Normal(), Stable(alpha=1.3), StudentT(df=3), Empirical(values=(1, 2, 7), draws=3)]
)
def test_a_draw_depends_on_neither_the_count_nor_the_horizon(shock):
    whole, part = Streams(5, 2, 8192), Streams(5, 2, 7)
    matrix = [[1, 0.3], [0.3, 1]]
    assert np.array_equal(whole.draw(shock, 4)[:7, :3], part.draw(shock, 3))
    assert np.array_equal(whole.uniforms(4)[:7, :3], part.uniforms(3))
    assert np.array_equal(
        whole.correlated(shock, matrix, 4)[1][:7, :3], part.correlated(shock, matrix, 3)[1]
    )


def test_a_stablecore_law_serves_as_a_shock():
    model = alm.MGWP(yield_shock=sc.Stable(1.6, 0.2, 0, 0.1, parameterization="S0"))
    assert model.yield_shock == Stable(alpha=1.6, beta=0.2, scale=0.1, parameterization="S0")


@pytest.mark.parametrize(
    ("law", "fields", "name"),
    [
        (Stable, {"alpha": 2.5}, "alpha"),
        (Stable, {"alpha": 1.5, "scale": 0}, "scale"),
        (Normal, {"sd": np.nan}, "sd"),
        (Normal, {"sigma": 1}, "sigma"),
        (StudentT, {"df": 0}, "df"),
        (Empirical, {"values": (1, np.inf)}, "values"),
    ],
)
def test_bad_parameters_are_named(law, fields, name):
    with pytest.raises(ValueError, match=name):
        law(**fields)
