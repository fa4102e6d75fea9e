"""What every model must do. A model added to the table is tested here without further work."""

import json
import pickle

import numpy as np
import pytest

import stochalm as alm
from stochalm import models
from stochalm._curves import rate_maturities
from stochalm.shocks import Empirical, Normal, SkewStudentT, Stable, StudentT
from stochalm.shocks._streams import BLOCK_SIZE

MODELS = {name: models.example(name) for name in models.EXAMPLES} | {
    "own-paths": models.PresetPaths(
        shifts=[
            {"times": [2], "amounts": [0.01]},
            {"times": [0], "amounts": [0.02], "long_amounts": [-0.01]},
        ]
    ),
    "ar-arch-walk": models.LogWalk(
        process=alm.processes.Garch(ar=(0.5, -0.3), omega=0.0009, arch=0.18),
        shock=Normal(),
        shock_period="month",
    ),
}
LAWS = {
    "normal": Normal(sd=0.3),
    "stable": Stable(alpha=1.5, scale=0.2),
    "student-t": StudentT(df=3, scale=0.2),
    "skew-student-t": SkewStudentT(df=4, skew=-0.3, scale=0.2),
    "empirical": Empirical(values=(-0.1, 0.0, 0.02, 0.08), draws=12),
    "overflowing": Stable(alpha=0.05, scale=1e100),
}


def shock_fields(model):
    return [name for name in type(model).model_fields if name.endswith("shock")]


def each_model(wanted=lambda model: True):
    chosen = {name: model for name, model in MODELS.items() if wanted(model)}
    return pytest.mark.parametrize("model", chosen.values(), ids=chosen.keys())


def values(scenarios):
    return np.array([scenarios[name] for name in scenarios.names])


def simulated(model, scenarios=5, seed=1, years=2):
    return values(alm.simulate(model, years=years, scenarios=scenarios, seed=seed, workers=1))


def is_garch(model):
    return isinstance(getattr(model, "process", None), alm.processes.Garch)


def is_rate_model(model):
    return "maturities" in type(model).model_fields


def test_every_kind_is_covered_under_its_own_name():
    assert {model.kind: type(model) for model in MODELS.values()} == models.KINDS.bundled


def test_an_unknown_example_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=r"'vasicec'.*vasicek"):
        models.example("vasicec")


@each_model()
def test_shapes_and_finite_values_from_one_start(model):
    scenarios = alm.simulate(model, years=3, scenarios=20)
    steps = 3 * getattr(model, "steps_per_year", 1)
    np.testing.assert_allclose(scenarios.time, np.linspace(0, 3, steps + 1))
    found = values(scenarios)
    assert found.shape == (len(scenarios.names), model.scenario_count() or 20, steps + 1)
    assert np.isfinite(found).all()
    assert (found[:, :, 0] == found[:, :1, 0]).all()
    assert np.ptp(found[:, :, -1], axis=1).min() > 0


@each_model()
def test_the_seed_decides_the_scenarios(model):
    first = simulated(model)
    np.testing.assert_array_equal(first, simulated(model))
    is_fixed_list = model.scenario_count() is not None
    assert np.array_equal(first, simulated(model, seed=2)) == is_fixed_list


@each_model()
def test_scenario_k_does_not_depend_on_the_count_or_the_workers(model):
    many = simulated(model, BLOCK_SIZE + 3, years=1)
    threaded = alm.simulate(model, years=1, scenarios=BLOCK_SIZE + 3, seed=1, workers=2)
    np.testing.assert_array_equal(values(threaded), many)
    for count in (1, 5):
        np.testing.assert_array_equal(simulated(model, count, years=1), many[:, :count])
    if model.scenario_count() is None:
        alone = values(model.paths(model.draw(models.Streams(1, 1, 1), 1)))
        np.testing.assert_array_equal(alone[:, 0], many[:, BLOCK_SIZE])


@each_model()
def test_a_longer_horizon_extends_the_same_paths(model):
    short = simulated(model, years=1)
    np.testing.assert_allclose(simulated(model)[..., : short.shape[-1]], short, rtol=1e-12)


@each_model()
def test_paths_leave_the_draws_unchanged(model):
    draws = model.draw(models.Streams(1, 0, 3), 2)
    kept = {name: draw.copy() for name, draw in draws.items()}
    values(model.paths(draws))
    np.testing.assert_equal(dict(draws), kept)


@each_model()
def test_models_and_scenarios_survive_pickle_and_json(model):
    stored = json.loads(json.dumps(model.model_dump(mode="json")))
    for copy in (pickle.loads(pickle.dumps(model)), type(model).model_validate(stored)):
        assert copy == model
        assert hash(copy) == hash(model)
    lazy = model.paths(model.draw(models.Streams(1, 0, 2), 2))
    np.testing.assert_array_equal(values(pickle.loads(pickle.dumps(lazy))), simulated(copy, 2))


@each_model()
@pytest.mark.parametrize("size", [1e3, 1e300, np.inf])
def test_no_shock_is_too_large(model, size):
    draws = dict(model.draw(models.Streams(1, 0, 16), 3))
    rng = np.random.default_rng(1)
    for name, draw in draws.items():
        if name != "path":
            signs = [1] if name in ("chi_square", "exponential") else [-1, 1]
            hit = rng.random(draw.shape) < 0.5
            draws[name] = np.where(hit, size * rng.choice(signs, draw.shape), draw)
    assert np.isfinite(values(model.paths(draws))).all()


@each_model(shock_fields)
@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS.keys())
@pytest.mark.filterwarnings("ignore:.*shock has a scale of", "ignore:the figures are taken")
def test_any_shock_law(model, law):
    if law is LAWS["overflowing"] and is_garch(model):
        with pytest.raises(ValueError, match="explosive"):
            model.replace(shock=law)
        return
    changed = model.replace(**dict.fromkeys(shock_fields(model), law))
    found = simulated(changed, 20)
    assert np.isfinite(found).all()
    assert not np.array_equal(found, simulated(model, 20))
    np.testing.assert_array_equal(simulated(changed, 3), found[:, :3])


@each_model(shock_fields)
def test_a_shock_in_the_wrong_units_is_pointed_out(model):
    for name in shock_fields(model):
        is_standard = getattr(model, name) == Normal() or is_garch(model)
        size = 0.1 if is_standard else 13
        for law in (
            Normal(sd=size),
            Stable(alpha=1.6, scale=size),
            StudentT(df=4, scale=size),
            Empirical(values=(-size / 12**0.5, size / 12**0.5), draws=12),
        ):
            with pytest.warns(alm.ReliabilityWarning, match=f"^{name} has a scale of {size},"):
                model.replace(**{name: law})
        model.replace(**{name: Normal(sd=0)})


@each_model(is_rate_model)
@pytest.mark.parametrize("steps", [1, 12])
def test_annual_and_monthly_steps(model, steps):
    if steps == 12 and isinstance(model, models.Jetton | models.Strommen):
        with pytest.raises(ValueError, match="steps_per_year"):
            model.replace(steps_per_year=steps)
    else:
        found = simulated(model.replace(steps_per_year=steps))
        assert found.shape[-1] == 2 * steps + 1
        assert np.isfinite(found).all()


@each_model(lambda model: hasattr(model, "curve"))
def test_the_first_yields_are_the_starting_curve(model):
    scenarios = alm.simulate(model, years=1, scenarios=1)
    for name, years in rate_maturities(scenarios.names).items():
        if years in model.curve.maturities:
            assert scenarios[name][0, 0] == pytest.approx(model.curve.par(years), abs=1e-14)


@each_model(is_rate_model)
def test_every_rate_model_drives_the_annuity(model):
    scenarios = alm.simulate(model, years=10, scenarios=20)
    surplus = alm.run(scenarios, alm.DeferredAnnuity(find_required_assets=False)).outcomes[
        "surplus"
    ]
    assert np.isfinite(surplus).all()
    assert np.ptp(surplus) > 0


@each_model()
def test_models_are_frozen_and_refuse_unknown_keys_and_nan(model):
    with pytest.raises(ValueError, match="frozen"):
        model.kind = "other"
    with pytest.raises(ValueError, match="volatilty"):
        model.replace(volatilty=0.1)
    for name, value in model:
        if isinstance(value, float):
            with pytest.raises(ValueError, match=name):
                model.replace(**{name: np.nan})


@each_model(lambda model: not isinstance(model, models.MarketModel))
def test_a_rate_or_volatility_typed_in_percent_is_refused(model):
    fields = model.model_dump()
    mistakes = [
        {name: 100 * value}
        for name, value in fields.items()
        if isinstance(value, float)
        and value
        and name.endswith(("rate", "yield", "volatility", "cap"))
    ]
    mistakes += [{"dividend_yield": 2.0}] * ("dividend_yield" in fields)
    in_percent = {"maturities": [1, 30], "rates": [7.0, 8.25]}
    mistakes += [{"curve": in_percent}] * ("curve" in fields)
    mistakes += [{"curves": [in_percent]}] * ("curves" in fields)
    assert mistakes
    for mistake in mistakes:
        with pytest.raises(ValueError, match=next(iter(mistake))):
            model.replace(**mistake)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("jacobs-five", {"transitions": [[0.2] * 5] * 4 + [[0.19] * 5]}, "row 4.*0.95, not 1"),
        ("jacobs-five", {"transitions": [[20] * 5] * 5}, "sums to 100"),
        ("jacobs-five", {"transitions": [[1.5, -0.5, 0, 0, 0]] * 5}, "greater than or equal"),
        ("jacobs-five", {"transitions": [[1.0]]}, "5 rows of 5"),
        ("jacobs-five", {"start": 5}, "from 0 to 4"),
        ("gurski", {"correlations": (0.85, 1.2)}, "correlations"),
        ("academy", {"correlation": -1.1}, "correlation"),
        ("dmrp", {"correlation": 32}, "correlation"),
        ("fong-vasicek", {"correlation": 2}, "correlation"),
        ("fong-vasicek", {"variance_volatility": 0.5}, "no finite price"),
        ("gurski", {"shock": Stable(alpha=1.7, beta=0.5)}, "symmetric"),
        ("vasicek", {"shock": Stable(alpha=1.7)}, "shock"),
        ("vasicek", {"initial_rate": 5}, "write 0.05 for 5%"),
        ("vasicek", {"maturities": (5, 1)}, "increasing"),
        ("academy", {"maturities": ()}, "maturities"),
        ("academy", {"long_range": (0.18, 0.01)}, "lower end first"),
        ("strommen", {"normal_range": (0.1, 0.04)}, "lower end first"),
        ("cir", {"initial_rate": -0.01}, "initial_rate"),
        ("lognormal", {"floor": 0.09}, "between the floor"),
        ("lognormal", {"curve": alm.YieldCurve.flat(-0.01)}, "must be positive"),
        ("lognormal", {"shock": Empirical(values=(0, 1)), "steps_per_year": 12}, "12 steps"),
        ("jetton-first", {"floor": None}, "floor"),
        ("jetton", {"spreads": [{"name": "rate_5y", "maturity": 5}]}, "taken"),
        ("lattice", {"initial_rate": 0}, "positive initial_rate"),
        ("lattice", {"moves": "additive", "volatility": 0.5}, "percentage"),
        ("own-paths", {"shifts": [{"times": [1], "amounts": [3]}]}, "percentage"),
        ("own-paths", {"shifts": [{"times": [1, 2], "amounts": [0.01]}]}, "1 amounts for 2"),
        ("hull-white", {"curve": {"maturities": [20, 30], "rates": [0.3, 0.6]}}, "too steeply"),
    ],
)
def test_bad_parameters_are_refused_with_the_cause(name, changes, cause):
    with pytest.raises(ValueError, match=cause):
        MODELS[name].replace(**changes)
