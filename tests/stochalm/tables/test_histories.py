"""A history reaches every model in date order and at its true spacing, however it is held."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import stochalm as alm
from stochalm._tables import CheckedHistory, InputTable, SpacingError
from stochalm.models._equity_history import observed_returns
from stochalm.models._rates.yield_history import observed_yields

UK = alm.datasets.load("uk-dezoete")[["year", "price", "dividend"]]
RETURNS = np.random.default_rng(0).normal(0.005, 0.04, 61)


def holdings(columns, periods):
    """The same columns and dates, in the ways that people hold them."""
    frame, stamps = pd.DataFrame(columns), periods.to_timestamp()
    yield frame.set_axis(periods)
    yield frame.set_axis(stamps.tz_localize("Asia/Tokyo"))
    yield frame.assign(when=periods)
    yield frame.assign(Date=stamps.strftime("%d %b %Y"))
    yield frame.assign(Date=stamps.tz_localize("America/New_York").astype(str))
    yield frame.assign(Year=stamps.year, Month=stamps.month).set_index(["Year", "Month"])
    yield frame.set_axis(stamps.year * 100 + stamps.month)
    yield frame.assign(day=stamps.date).convert_dtypes()


def orders(frame):
    yield frame
    yield frame[::-1]
    yield frame.sample(frac=1, random_state=1)
    if isinstance(frame.index, pd.RangeIndex):
        yield {name: list(column)[::-1] for name, column in frame.items()}
    else:
        yield {name: column[::-1] for name, column in frame.items()}


def every_way(columns, frequency):
    periods = pd.period_range("1950-01", periods=61, freq=frequency)
    return [each for frame in holdings(columns, periods) for each in orders(frame)]


def test_an_annual_history_however_it_is_held():
    growth = np.log(UK.dividend.iloc[-1] / UK.dividend.iloc[1]) / 59
    stamped = UK.assign(downloaded=pd.Timestamp("2020"))[::-1]
    unnamed = UK.set_index("year").rename_axis(None)[::-1]
    for history in [*every_way(UK[["price", "dividend"]], "Y"), unnamed, stamped]:
        assert alm.MGWP.fit(history, shocks="normal").dividend_growth == pytest.approx(growth)


@pytest.mark.parametrize("frequency", ["M", "Q"])
def test_shorter_periods_are_never_taken_for_years(frequency):
    for history in every_way(UK[["price", "dividend"]], frequency):
        with pytest.raises(SpacingError, match="one row a year"):
            alm.MGWP.fit(history)


@pytest.mark.parametrize(
    "column",
    [
        {"t": 1980 + np.arange(61) / 4},
        {"obs": [f"{80 + i // 4}Q{i % 4 + 1}" for i in range(61)]},
        {"obs": [f"{1980 + i // 2} half {i % 2 + 1}" for i in range(61)]},
        {"month": np.arange(1, 62)},
        {"week": np.arange(1, 62)},
        {"year": np.arange(61, 0, -1)},
        {"t": 1900 + 2 * np.arange(61)},
    ],
)
def test_a_column_of_times_that_are_not_years_is_refused(column):
    with pytest.raises(SpacingError):
        alm.MGWP.fit(pd.DataFrame(column).join(UK[["price", "dividend"]]))


@pytest.mark.parametrize(
    "labels",
    [[f"FY{1918 + i}" for i in range(61)], [f"{1918 + i}/{19 + i}" for i in range(61)], range(61)],
)
def test_labels_that_count_years_are_taken(labels):
    history = pd.DataFrame({"obs": labels}).join(UK[["price", "dividend"]])
    assert alm.MGWP.fit(history, shocks="normal") == alm.MGWP.fit(UK, shocks="normal")


def test_samples_out_of_order_or_not_annual(samples, tmp_path):
    model = alm.MGWP.fit(pd.read_csv(samples / "newest-first.csv"))
    assert round(model.dividend_growth, 4) == 0.0321
    with pytest.raises(SpacingError):
        alm.MGWP.fit(pd.read_csv(samples / "monthly.csv"))
    (tmp_path / "study.toml").write_text(
        'format = 1\n[product]\nkind = "maturity-guarantee"\n[models.m]\nkind = "mgwp"\n'
        f"fit.data = '{samples / 'quarters.csv'}'"
    )
    with pytest.raises(ValueError, match=r"0\.25 years after.*fit\.month = 10"):
        alm.run_study(tmp_path / "study.toml")


def test_codes_and_slips_in_a_frame():
    with pytest.raises(ValueError, match="row 8, column 'price': -999 looks like a code"):
        alm.MGWP.fit(UK.assign(price=UK.price.mask(UK.index == 7, -999)))
    with pytest.warns(alm.ReliabilityWarning, match="row 8 holds .* 100 times"):
        alm.MGWP.fit(UK.assign(price=UK.price * np.where(UK.index == 7, 100, 1)), shocks="normal")


def test_columns_of_different_lengths():
    with pytest.raises(ValueError, match="'dividend' has 60 values, and the others have 61"):
        alm.MGWP.fit({"price": UK.price.values, "dividend": UK.dividend.values[1:]})


def test_yields_however_they_are_held():
    rates = 0.05 * np.exp(RETURNS.cumsum())
    series = pd.Series(rates, pd.period_range("2000", periods=61, freq="M"))[::-1]
    for history in [*every_way({"rate": rates}, "M"), series]:
        yields, period = observed_yields(history)
        assert (yields.tolist(), period) == (rates.tolist(), "month")


@pytest.mark.parametrize(("frequency", "periods"), [("M", 12), ("Q", 4), ("Y", 1)])
def test_returns_however_they_are_held(frequency, periods):
    for history in every_way({"x": RETURNS}, frequency):
        values, found = observed_returns(history)
        assert (values.tolist(), found) == (RETURNS.tolist(), periods)
    with pytest.raises(SpacingError, match=f"has {periods} rows a year, not 2"):
        observed_returns(history, 2)


@pytest.mark.parametrize(
    ("index", "periods"),
    [
        (range(1950, 2011), 1),
        (1990 + np.arange(61) / 4, 4),
        (pd.to_timedelta(30 * np.arange(61), "D"), 12),
    ],
)
def test_an_unnamed_index_of_times(index, periods):
    values, found = observed_returns(pd.Series(RETURNS, index)[::-1])
    assert (values.tolist(), found) == (RETURNS.tolist(), periods)


def test_daily_returns_are_compounded_to_whole_months():
    days = pd.bdate_range("2020-01-20", "2020-07-03")
    daily = pd.Series(np.resize(RETURNS, len(days)) / 5, days)
    values, periods = observed_returns(daily)
    months = daily.groupby(days.month).sum()
    assert (periods, values.tolist()) == (12, pytest.approx(months.loc[2:6].tolist()))


def test_a_change_across_a_gap_is_left_out():
    prices = pd.Series(np.exp(RETURNS.cumsum()), pd.period_range("2000", periods=61, freq="M"))
    history = CheckedHistory(
        InputTable.from_data(prices.drop(prices.index[9])), transform="log-ratio"
    )
    with pytest.warns(alm.ReliabilityWarning, match="1 gap, the first before row 10"):
        values, _ = observed_returns(history)
    assert values == pytest.approx(np.delete(RETURNS, [0, 9, 10]))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (100 * RETURNS, "percentages"),
        (100 * np.exp(RETURNS.cumsum()), "levels"),
        (np.append(RETURNS, np.nan), "row 62.*missing"),
        (np.append(RETURNS, np.inf), "row 62"),
        (np.ones((5, 3)), "one value a row"),
        ("returns.csv", "read_table"),
    ],
)
def test_what_cannot_be_log_returns_is_refused(values, cause):
    with pytest.raises(ValueError, match=cause):
        observed_returns(values)


@pytest.mark.parametrize("power", [(1.5, 1.65), 1.2, 2])
def test_least_powers_agree_with_a_general_minimiser(power):
    changes = np.diff(np.log(UK.dividend.dropna()))
    logs = np.log(UK.dividend.values[1:] / UK.price.values[:-1])
    p, q = np.broadcast_to(power, 2)

    def total(x):
        gaps = logs - np.log(x[2])
        return np.sum(abs(changes - x[0]) ** p) + np.sum(abs(gaps[1:] - x[1] * gaps[:-1]) ** q)

    best = minimize(total, [0.04, 0.6, 0.05], method="Nelder-Mead", tol=1e-12)
    model = alm.MGWP.fit(UK, shocks="normal", power=power)
    found = [model.dividend_growth, model.yield_persistence, model.mean_yield]
    assert found == pytest.approx(best.x, abs=1e-6)
    # Finkelstein (1997, 3.2.5) finds them the same as the working party's to one figure.
    assert found[1:] == pytest.approx([0.6, 0.05], rel=0.1)


@pytest.mark.parametrize("power", [0.5, 3, np.nan, (1, 2, 2)])
def test_a_power_out_of_range_is_refused(power):
    with pytest.raises(ValueError, match="power must be"):
        alm.MGWP.fit(UK, power=power)
