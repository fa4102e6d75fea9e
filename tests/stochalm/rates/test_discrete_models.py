"""The lattice, Markov chains and fixed paths."""

from itertools import product

import numpy as np
import pytest

import stochalm as alm
from stochalm._curves import zero_prices
from stochalm.models import Lattice, MarkovCurves, NewYorkSeven, PresetPaths, Shift, example


def chain(transitions, start=0):
    curves = [alm.YieldCurve.flat((i + 1) / 100) for i in range(len(transitions))]
    return MarkovCurves(curves=curves, transitions=transitions, start=start, maturities=(1,))


@pytest.mark.parametrize("steps_per_year", [1, 4])
@pytest.mark.parametrize(("moves", "volatility"), [("multiplicative", 0.25), ("additive", 0.02)])
def test_induction_and_the_curves_agree_with_every_path(moves, volatility, steps_per_year):
    lattice = Lattice(
        initial_rate=0.05,
        volatility=volatility,
        moves=moves,
        up_probability=0.4,
        steps_per_year=steps_per_year,
        maturities=np.arange(1, 17) / 2,
    )
    ups = np.array(list(product((False, True), repeat=8)))
    chances = np.where(ups, 0.4, 0.6).prod(axis=1)
    found = lattice.paths({"uniform": np.where(ups, 0.61, 0.59)})
    rates, discounts = found["short_rate"], found["discount_factor"]
    np.testing.assert_allclose(discounts[:, 8], (1 / (1 + rates[:, :8] / steps_per_year)).prod(1))

    bond = lattice.value([0] * 7 + [1])
    assert bond == pytest.approx(chances @ discounts[:, 8])
    curves = np.stack([found[name][:, 4] for name in found.names if "rate_" in name], axis=-1)
    halfway = zero_prices(lattice.maturities, curves, 4 / steps_per_year)[:, 0]
    assert bond == pytest.approx(chances @ (discounts[:, 4] * halfway))

    def caplet(rate):
        return np.maximum(rate - 0.05, 0)

    by_paths = chances @ (discounts * caplet(rates))[:, 1:].sum(axis=1)
    assert lattice.value([caplet] * 8) == pytest.approx(by_paths)


def test_lattice_nodes():
    uniforms = {"uniform": np.array([[0.9, 0.9, 0.1]])}
    merrill = example("lattice").paths(uniforms)["short_rate"][0]
    assert merrill == pytest.approx([0.05, 0.0625, 0.078125, 0.0625])
    jetton = Lattice(initial_rate=0.1, volatility=0.005, moves="additive", steps_per_year=4)
    assert jetton.paths(uniforms)["short_rate"][0] == pytest.approx([0.1, 0.1025, 0.105, 0.1025])


def test_a_callable_bond_by_hand():
    def call_at_par(step, rates, values):
        return np.minimum(values, 100) if step else values

    expected = (5 + (100 + 105 / 1.0625) / 2) / 1.05
    assert example("lattice").value([5, 105], exercise=call_at_par) == pytest.approx(expected)
    with pytest.raises(ValueError, match="finite"):
        example("lattice").value([np.nan])


@pytest.mark.parametrize(
    ("transitions", "law"),
    [
        ([[0.9, 0.1], [0.3, 0.7]], [0.75, 0.25]),
        ([[0, 1], [1, 0]], [0.5, 0.5]),
        ([[0.5, 0.1, 0.4], [0, 1, 0], [0, 0, 1]], [0, 0.2, 0.8]),
        ([[1 - 3e-12, 3e-12], [1e-12, 1 - 1e-12]], [0.25, 0.75]),
    ],
    ids=["ergodic", "periodic", "absorbing", "slow"],
)
def test_stationary_law(transitions, law):
    assert chain(transitions).stationary() == pytest.approx(law)


def test_jacobs_five_curves_end_equally_likely():
    assert example("jacobs-five").stationary_curve().par(5) == pytest.approx(0.083)


def test_moves_have_their_chances_and_impossible_ones_never_happen():
    model = chain([[0, 0.3, 0.7, 0]] * 4)
    uniforms = np.append(np.arange(0.005, 1, 0.01), [0, np.nextafter(1, 0)])
    ends = model.paths({"uniform": uniforms[:, None]})["rate_1y"][:, 1]
    assert np.bincount(np.rint(100 * ends).astype(int), minlength=5).tolist() == [0, 0, 31, 71, 0]


def test_jacobs_effective_yields_come_out_bond_equivalent():
    found = alm.simulate(example("jacobs-twenty"), years=1, scenarios=1)
    assert (1 + found["rate_30y"][0, 0] / 2) ** 2 == pytest.approx(1.0954)


def test_a_universe_runs_from_the_low_through_the_mean_to_the_high():
    model = MarkovCurves.from_history([10], [[0.02], [0.14], [0.02], [0.02]], size=7)
    rates = [curve.rates[0] for curve in model.curves]
    assert rates == pytest.approx([0.02, 0.03, 0.04, 0.05, 0.08, 0.11, 0.14, 0.02])
    assert model.stationary()[model.start] == pytest.approx(0)


@pytest.mark.parametrize(
    ("yields", "size", "cause"),
    [
        ([[0.05], [np.nan]], 19, "NaN"),
        ([[0.05]], 19, "at least 2 rows"),
        ([[0.05], [0.05]], 19, "constant"),
        ([[5.0], [6.0]], 19, "percentage"),
        ([[0.05], [0.06]], 8, "odd number"),
    ],
)
def test_a_bad_history_is_refused(yields, size, cause):
    with pytest.raises(ValueError, match=cause):
        MarkovCurves.from_history([10], yields, size=size)


def test_the_new_york_seven():
    found = alm.simulate(NewYorkSeven(curve=alm.YieldCurve.flat(0.12)), years=12, scenarios=1000)
    rises = np.array(
        [
            [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5, 5],
            [0, 1, 2, 3, 4, 5, 4, 3, 2, 1, 0, 0, 0],
            [0] + [3] * 12,
        ]
    )
    np.testing.assert_allclose(100 * found["rate_5y"], 12 + np.vstack([[0] * 13, rises, -rises]))


@pytest.mark.parametrize(
    ("floor_on", "lowest"),
    [("shift", [-0.01, 0.03, 0.04]), ("each-maturity", [0.02, 0.03, 0.03])],
)
def test_the_two_readings_of_the_floor(floor_on, lowest):
    curve = alm.YieldCurve(maturities=(1, 5, 30), rates=(0.02, 0.06, 0.07))
    model = NewYorkSeven(curve=curve, floor_on=floor_on, maturities=curve.maturities)
    found = alm.simulate(model, years=10)
    assert [found[name].min() for name in found.names] == pytest.approx(lowest)


def test_own_paths_by_the_month():
    model = PresetPaths(
        curve=alm.YieldCurve.flat(0.05),
        shifts=[
            Shift(times=(0,), amounts=(0.02,), long_amounts=(-0.01,)),
            Shift(times=(1,), amounts=(-0.06,)),
        ],
        floor=0.0,
        steps_per_year=12,
    )
    found = alm.simulate(model, years=2)
    assert found["rate_1y"][0, :2] == pytest.approx([0.05, 0.07])
    assert found["rate_30y"][0, -1] == pytest.approx(0.04)
    assert found["rate_1y"][1, [6, 12]] == pytest.approx([0.02, 0])
