import math
import pickle
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stochalm as alm
from stochalm.models import EquityIndex, LogWalk, example
from stochalm.processes._fitting import fit_process
from stochalm.processes._garch import GarchLikelihood, growth_rate
from stochalm.processes._regimes import RegimeLikelihood
from stochalm.shocks import Empirical, Normal, SkewStudentT, Stable, StudentT
from stochalm.shocks._facts import standard_family
from tests.plain import processes as plain

fit_garch = partial(EquityIndex.fit, process="garch", shocks="normal")
fit_regimes = partial(EquityIndex.fit, process="regimes", shocks="normal")


@cache
def history(name="us-garch", years=50):
    model = example(name)
    draws = model.draw(alm.models.Streams(3, 0, 1), years)
    return model.paths(draws).log_changes("total_return_index")[0]


def months(count):
    return pd.date_range("1960-01-01", periods=count, freq="MS")


@pytest.mark.parametrize(
    ("law", "shapes"),
    [(Normal, []), (StudentT, [5.0]), (Stable, [1.7, -0.3]), (SkewStudentT, [5.0, -0.3])],
)
@pytest.mark.parametrize(
    ("kind", "point"),
    [
        (partial(GarchLikelihood, ar=2), [0.1, 0.2, -0.1, 0.1, 0.15, 0.7]),
        (partial(GarchLikelihood, ar=1, asymmetric=True), [0.1, 0.2, 0.1, 0.05, 0.2, 0.7]),
        (RegimeLikelihood, [0.3, 0.7, 0.05, -0.4, 1.8, 0.2]),
    ],
)
def test_gradients_are_those_of_the_likelihood(kind, point, law, shapes):
    likelihood, at = kind(25 * history()[:80]), np.array(point + shapes)

    def evaluate(x):
        return likelihood.evaluate(x[:6], partial(standard_family(law).logpdf, x[6:]))

    slopes = [(evaluate(at + h)[0] - evaluate(at - h)[0]) / 2e-5 for h in 1e-5 * np.eye(at.size)]
    assert evaluate(at)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-5)


def test_the_regime_filter_is_exact_where_it_has_to_rescale():
    rng = np.random.default_rng(1)
    values = np.repeat([0.1, 5, 0.1, 5], 1500) * rng.standard_normal(6000)
    point = np.array([0, 0.1, 1e-3, 0.1, 5, 1e-4])
    density = partial(standard_family(Normal).logpdf, [])
    value, gradient = RegimeLikelihood(values).evaluate(point, density)
    expected = partial(plain.regime_likelihood, values, stats.norm.logpdf)
    assert value == pytest.approx(expected(*point), rel=1e-12)
    step = np.array([0, 0, 1e-7, 0, 0, 0])
    slope = (expected(*point + step) - expected(*point - step)) / 2e-7
    assert gradient[2] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("shocks", ["normal", "student-t", "stable"])
def test_a_garch_fit_is_a_peak_of_the_plain_likelihood_and_starts_where_history_ends(shocks):
    model = fit_garch(history(), shocks=shocks)
    found = model.estimation
    point = np.array(list(found.estimates.values())[:4])
    likelihood = partial(plain.garch_likelihood, history(), model.shock.logpdf)
    value, following = likelihood(*point)
    assert found.converged
    assert found.log_likelihood == pytest.approx(value, abs=1e-7)
    assert found.aic == pytest.approx(
        2 * (4 + len(standard_family(type(model.shock)).shapes)) - 2 * value
    )
    assert model.process.initial_variance == pytest.approx(following)
    for step in np.diag(0.01 * point):
        assert max(likelihood(*point + step)[0], likelihood(*point - step)[0]) < value


@pytest.mark.parametrize(("name", "shocks"), [("us-garch", "student-t"), ("us-regimes", "normal")])
def test_a_long_history_gives_back_its_model_and_its_shocks(name, shocks):
    truth, values = example(name), history(name, 500)
    model = EquityIndex.fit(values, process=truth.process.kind, shocks=shocks)
    known = dict(truth.process) | dict(truth.shock)
    for parameter, estimate in model.estimation.estimates.items():
        assert abs(estimate - known[parameter]) < 3.5 * model.estimation.standard_errors[parameter]
    assert stats.kstest(truth.residuals(values)["shock"], truth.shock.cdf).pvalue > 0.01


def test_independent_normal_returns_have_the_closed_form():
    values = history()
    found = EquityIndex.fit(values, shocks="normal").estimation
    sd, n = values.std(), values.size
    assert found.estimates == pytest.approx({"loc": values.mean(), "sd": sd})
    errors = {"loc": sd / math.sqrt(n), "sd": sd / math.sqrt(2 * n)}
    assert found.standard_errors == pytest.approx(errors, rel=1e-4)
    assert found.log_likelihood == pytest.approx(-n / 2 * math.log(2 * math.pi * math.e * sd**2))
    assert "Log-likelihood" in str(found)


def test_prices_and_returns_in_any_order_give_one_fit():
    logs = history()
    expected = fit_garch(logs).estimation.log_likelihood
    prices = pd.Series(100 * np.exp(np.append(0, logs).cumsum()), months(logs.size + 1))
    table = pd.DataFrame(
        {"date": months(logs.size), "a": np.expm1(logs), "b": 100 * np.expm1(logs)}
    )
    for given, options in [
        (prices.to_numpy(), {"transform": "log-ratio"}),
        (prices[::-1], {"transform": "log-ratio"}),
        (np.log(prices).diff().dropna(), {}),
        (table, {"column": "a", "transform": "returns"}),
        (table, {"column": "b", "transform": "percent-returns"}),
    ]:
        model = fit_garch(given, **options)
        assert model.estimation.log_likelihood == pytest.approx(expected, abs=1e-5)
        assert model.replace(dividend_yield=0.02).residuals(given)["shock"].std() == pytest.approx(
            1, abs=0.02
        )


@pytest.mark.filterwarnings("ignore:the history is short")
def test_the_dates_give_the_period():
    values = history()[:60]
    yearly = pd.Series(values, pd.date_range("1960-01-01", periods=60, freq="YS"))
    weekly = pd.Series(values, pd.date_range("1960-01-01", periods=60, freq="7D"))
    for given, stated, expected in [
        (values, None, (12, 12, 60)),
        (yearly, None, (1, 1, 60)),
        (weekly, 52, (52, 12, 60)),
        (weekly, None, (12, 12, 13)),
    ]:
        model = EquityIndex.fit(given, shocks="normal", periods_per_year=stated)
        count = model.residuals(given)["shock"].size
        assert (model.periods_per_year, model.steps_per_year, count) == expected


def test_the_estimation_belongs_to_the_fitted_parameters_alone():
    model = fit_garch(history())
    stored = EquityIndex.model_validate(model.model_dump(mode="json"))
    assert (stored, hash(stored), stored.estimation) == (model, hash(model), None)
    assert pickle.loads(pickle.dumps(model)).estimation.aic == model.estimation.aic
    assert model.replace(dividend_yield=0.02).estimation is model.estimation
    assert model.replace(shock=Normal(sd=0.9)).estimation is None


def test_fixed_parameters_are_held_in_the_historys_units():
    model = fit_garch(history(), shocks="student-t", fixed={"intercept": 0.005, "df": 6})
    assert (model.process.intercept, model.shock.df) == pytest.approx((0.005, 6))
    assert list(model.estimation.estimates) == ["omega", "arch", "garch"]


def test_empirical_shocks_are_the_normal_fits_residuals():
    model, normal = fit_garch(history(), shocks="empirical"), fit_garch(history())
    assert model.shock == Empirical(values=tuple(normal.residuals(history())["shock"]))
    assert model.estimation is None


def test_an_explosive_fit_is_said_and_held_stationary():
    shocks = np.random.default_rng(2).standard_normal(300)
    values = np.array(plain.garch_changes(shocks, 0, (), 1e-9, 0.3, 0.8, 1e-8, ()))
    with pytest.warns(alm.ReliabilityWarning, match="explosive"):
        model = fit_garch(values / (10 * np.abs(values).max()))
    assert not model.estimation.converged
    assert -0.001 < growth_rate(model.process.arch, model.process.garch, model.shock) < 0


@pytest.mark.filterwarnings("ignore:.*far from all the other values")
@pytest.mark.parametrize("spoilt", [{17: 0.9}, dict.fromkeys(range(0, 300, 2), 0.0)])
def test_a_collapsed_regime_is_said(spoilt):
    values = np.random.default_rng(1).uniform(-0.05, 0.05, 300)
    values[list(spoilt)] = list(spoilt.values())
    with pytest.warns(alm.ReliabilityWarning, match="collapsed"):
        assert not fit_regimes(values).estimation.converged


def test_one_huge_value_does_not_hide_the_constant_variance_that_garch_includes():
    values = np.random.default_rng(5).normal(0, 0.01, 300)
    values[100] = 100
    garch, constant = (fit_process(values, kind, "stable") for kind in ("garch", "independent"))
    assert garch.estimation.log_likelihood > constant.estimation.log_likelihood - 0.01


def test_doubtful_histories_are_said():
    with pytest.warns(alm.ReliabilityWarning, match="history is short: 120 changes"):
        fit_garch(history()[-120:])
    with pytest.warns(alm.ReliabilityWarning, match="no clustering"):
        fit_garch(np.tile([0.01, -0.05, -0.01, 0.05], 50) * np.linspace(1.1, 1, 200))
    with pytest.warns(alm.ReliabilityWarning, match="collapsed onto a run"):
        fit_garch(np.append(history()[:200], np.zeros(60)))
    with pytest.warns(alm.ReliabilityWarning, match="1 gap"):
        fit_garch(pd.Series(history(), months(600)).drop(pd.Timestamp("1970-05-01")))


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (history()[:30], {}, "too short: it has 30 changes.*needs 50"),
        (np.full(100, 0.01), {}, "constant"),
        (1 + history("us-lognormal"), {}, "look like levels"),
        (100 * history(), {}, "percent-returns"),
        (history(), {"process": "log-volatility"}, "cannot be fitted"),
        (history(), {"process": "arch"}, "choose from independent"),
        (history(), {"process": "regimes", "ar": 1}, "only the garch"),
        (history(), {"process": "regimes", "shocks": "empirical"}, "no likelihood"),
        (history(), {"fixed": {"alpha": 1.5}}, "no parameter 'alpha'"),
        (history(), {"fixed": {"garch": 1.2}}, "garch must be from 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_fits_are_refused_with_the_cause(values, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_garch(values, **options)


def test_a_refit_keeps_the_dependence_and_starts_from_the_real_historys_state():
    simple = np.expm1(history())
    model = fit_garch(simple, transform="returns")
    refit = fit_garch(model.resample(simple, np.random.default_rng(1)), transform="returns")
    found = refit.estimation.estimates
    assert found != model.estimation.estimates
    assert found["arch"] + found["garch"] > 0.7
    following = plain.garch_likelihood(history(), stats.norm.logpdf, *found.values())[1]
    assert refit.process.initial_variance == pytest.approx(following)


@pytest.mark.filterwarnings("ignore:.*refits are in doubt")
def test_a_study_fits_a_file_and_shows_parameter_uncertainty(tmp_path):
    table = pd.DataFrame({"date": months(600), "return": np.expm1(history()), "bills": 0.003})
    table.to_csv(tmp_path / "sp500.csv", index=False)
    (tmp_path / "study.toml").write_text(
        """
        format = 1
        scenarios = 500
        measures = ["claim_frequency"]
        product = { kind = "maturity-guarantee", points = [{ term = 1, premium = 1 }] }
        uncertainty = [{ model = "garch", measure = "claim_frequency", refits = 39 }]
        [models.garch]
        kind = "equity-index"
        fit.data = "sp500.csv"
        fit.column = "return"
        fit.transform = "returns"
        fit.process = "garch"
        fit.shocks = "normal"
        """,
        encoding="utf-8",
    )
    (found,) = alm.run_study(tmp_path / "study.toml").uncertainties
    direct = fit_garch(history()).estimation
    intercept = found.parameters["process.intercept"]
    assert intercept.value == pytest.approx(direct.estimates["intercept"], rel=1e-4)
    width = (intercept.high - intercept.low) / direct.standard_errors["intercept"]
    assert 2.5 < width < 7


def test_stones_process_is_fitted_to_kleins_yields_and_resampled():
    yields = alm.datasets.load("treasury-30y")
    fit = partial(LogWalk.fit, process="garch", shocks="normal", ar=2, fixed={"garch": 0})
    model = fit(yields)
    assert stats.shapiro(model.residuals(yields)["shock"]).pvalue == pytest.approx(0.469, abs=0.02)
    refit = fit(model.resample(yields, np.random.default_rng(1)))
    assert refit.process.ar == pytest.approx(model.process.ar, abs=0.25)
    assert refit.process.initial_changes == model.process.initial_changes
    assert refit.curve.par(30) == pytest.approx(model.curve.par(30))
    with pytest.raises(ValueError, match="method ml"):
        fit(yields, method="fama-roll")


def test_shius_walk_is_fitted_to_negative_yields():
    rates = 0.001 * np.random.default_rng(1).standard_normal(120).cumsum() - 0.002
    assert rates.min() < 0
    model = LogWalk.fit({"date": months(120), "rate": rates}, shocks="normal", displacement=1)
    assert model.shock.sd == pytest.approx(np.diff(2 * np.log1p(rates / 2)).std(ddof=1))
    assert model.estimation.parameters == 1


def test_a_fit_that_does_not_keep_the_mean_of_the_history_says_so():
    returns = np.random.default_rng(1).normal(0.01, 0.03, 300)
    returns[::30] = -0.2
    with pytest.warns(alm.ReliabilityWarning, match="hold loc at"):
        (note,) = EquityIndex.fit(returns, shocks="student-t").estimation.notes
    assert f"the history's mean is {12 * returns.mean():.1%}" in note
    assert not EquityIndex.fit(returns, shocks="normal").estimation.notes


def test_a_year_of_returns_is_called_short():
    with pytest.warns(UserWarning, match="short: 12 returns"):
        EquityIndex.fit(history()[:12], shocks="normal")


def test_a_code_for_a_missing_return_is_doubted_as_a_fraction_too():
    returns = np.expm1(history())
    returns[40] = -99.99 / 100
    with pytest.warns(UserWarning, match="row 41 is a loss of 99.99%"):
        EquityIndex.fit(returns, transform="returns", shocks="normal")
