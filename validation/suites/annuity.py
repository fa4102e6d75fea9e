"""Klein's (1993) cash-flow test: four fixed paths, and his simulations beside ours."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import stochalm as alm
from stochalm.products import Prepayment
from validation.check import Check, pinned, published

_SCENARIOS, _KLEIN_SCENARIOS = 100_000, 6_000
_STANDARD_ERRORS = 3

# The 30-year yield from year 1 on, and the surplus from a separate NumPy implementation.
_FIXED_PATHS = {0.0825: 2_472_433, 0.1125: 1_588_718, 0.0525: 1_971_330, 0.5: -239_470_141}
_CASES = {"lognormal": "lognormal", "log-stable": "stable_paretian"}
# Klein's Section III.D.
_PRINTED = {
    "lognormal": {
        "ruin_probability": 0.078,
        "ruin_probability_at_10850000": 0.010,
        "ruin_probability_at_15850000": 0.000,
        "required_assets_0.01": 10.85e6,
    },
    "log-stable": {
        "ruin_probability": 0.234,
        "ruin_probability_at_10850000": 0.120,
        "ruin_probability_at_15850000": 0.010,
        "required_assets_0.01": 15.85e6,
    },
}
_UPPER_RANK = 5961
_STATED, _FLAT = "his stated rules", "a flat 5% prepayment at valuation"
# Where his upper tail is not reproduced: our surplus at that rank, in millions.
_UPPER_TAIL_PINS = {
    ("lognormal", _STATED): "3.097",
    ("lognormal", _FLAT): "3.759",
    ("log-stable", _STATED): "3.106",
}


class _StartOfYearPrepayment(Prepayment):
    """Klein's rule, on the coupon of a new mortgage at the start of each year, not its end."""

    def rate(
        self, coupon: NDArray[np.float64], current_coupon: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        return super().rate(coupon, np.vstack([coupon, current_coupon[:-1]]))


def _ranked_surplus(model: str) -> dict[int, float]:
    table = published("klein_surplus")
    rows = table[(table["case"] == _CASES[model]) & (table["scenarios"] == _KLEIN_SCENARIOS)]
    return dict(zip(rows["rank"], rows["surplus"].astype(float), strict=True))


def _fixed_paths() -> Iterator[Check]:
    paths = alm.Scenarios(np.arange(11), {"rate_30y": [[0.0825] + [r] * 10 for r in _FIXED_PATHS]})
    found = alm.run(paths, alm.DeferredAnnuity()).outcomes["surplus"]
    for (rate, expected), ours in zip(_FIXED_PATHS.items(), found, strict=True):
        detail = f"{ours:,.0f} against {expected:,}"
        yield Check(
            f"Surplus with the 30-year yield at {rate:.2%}", round(ours) == expected, detail
        )
    repeated = _ranked_surplus("log-stable")[3]
    gap = abs(found[-1] / repeated - 1)
    detail = f"{found[-1]:,.0f} against {repeated:,.0f}, {gap:.3%} apart"
    yield Check("The value repeated in Klein's Table 9", bool(gap < 0.0004), detail)


def _beside_klein(model: str, result: alm.Result, measure: str, printed: float) -> Check:
    """Our interval, widened to his number of scenarios, gives his sampling error."""
    ours = result.measure(measure)
    side = ours.high if printed > ours.value else ours.low
    our_error = abs(side - ours.value) / 1.96 or (ours.high - ours.low) / 1.96
    error = our_error * math.sqrt(1 + _SCENARIOS / _KLEIN_SCENARIOS)
    gap = (printed - ours.value) / error
    spec = ".4f" if result.product.unit(measure) == "fraction" else ",.0f"
    return Check(
        f"{model}: {result.product.label(measure)}",
        abs(gap) <= _STANDARD_ERRORS,
        f"ours {ours:{spec}}, Klein {printed:{spec}}, {gap:+.1f} standard errors",
    )


def _simulations(model: str) -> Iterator[Check]:
    generator, company = alm.models.example(model), alm.DeferredAnnuity()
    result = alm.run(generator, company, scenarios=_SCENARIOS, seed=1, progress=False)
    ranked = _ranked_surplus(model)
    printed = {"surplus_0.5": ranked[3000], "surplus_0.01": ranked[60]} | _PRINTED[model]
    for measure, figure in printed.items():
        yield _beside_klein(model, result, measure, figure)

    def rerun(**rules: object) -> alm.Result:
        changed = company.replace(find_required_assets=False, **rules)
        return alm.run(generator, changed, scenarios=_SCENARIOS, seed=1, progress=False)

    for rules, variant in {
        _STATED: result,
        _FLAT: rerun(market_value={"flat_prepayment": 0.05}),
        "prepayment on the start-of-year coupon": rerun(prepayment=_StartOfYearPrepayment()),
    }.items():
        yield _upper_tail(model, rules, variant, ranked)
    gross = rerun(crediting={"net_of_loans": False})
    yield _explosions(model, gross, result, ranked[1])
    if model == "lognormal":
        yield _normal_percentile(gross, result)


def _upper_tail(model: str, rules: str, result: alm.Result, ranked: dict[int, float]) -> Check:
    """His count of the best outcomes is a Poisson draw, if these were his rules."""
    name, surplus = f"{model}: upper tail under {rules}", result.outcomes["surplus"]
    level, his_count = ranked[_UPPER_RANK], _KLEIN_SCENARIOS - _UPPER_RANK + 1
    expected = _KLEIN_SCENARIOS * np.mean(surplus >= level)
    detail = (
        f"{expected:.0f} of {_KLEIN_SCENARIOS:,} reach {level:,.0f} (Klein {his_count}); median "
        f"{np.median(surplus):,.0f} (Klein {ranked[3000]:,.0f}); standard deviation "
        f"{surplus.std():,.0f}"
    )
    if pin := _UPPER_TAIL_PINS.get((model, rules)):
        ours = np.quantile(surplus, _UPPER_RANK / _KLEIN_SCENARIOS) / 1e6
        return pinned(f"{name}, millions", ours, [pin], paper=f"Klein {level / 1e6:.3f}. {detail}")
    return Check(name, abs(his_count - expected) <= _STANDARD_ERRORS * math.sqrt(expected), detail)


def _explosions(model: str, gross: alm.Result, net: alm.Result, his_worst: float) -> Check:
    """Ruin differs in under one scenario in 1,000, and the worst loss at least doubles."""
    with_them, without = net.outcomes["surplus"], gross.outcomes["surplus"]
    changed = np.mean((with_them < 0) != (without < 0))
    return Check(
        f"{model}: an exploding portfolio yield deepens the worst loss and hardly moves ruin",
        changed < 0.001 and with_them.min() < 2 * without.min() < 0,
        f"in {net.outcomes['yield_exploded'].mean():.2%} of scenarios; the worst surplus is "
        f"{with_them.min():,.0f} (Klein {his_worst:,.0f} of {_KLEIN_SCENARIOS:,}). On invested "
        f"assets alone it is {without.min():,.0f}, the 1% quantile "
        f"{gross.quantile(0.01).value:,.0f} and ruin {gross.measure('ruin_probability').value:.4f}",
    )


def _normal_percentile(gross: alm.Result, net: alm.Result) -> Check:
    """Judged without explosions, of which Klein's sample had no large one: they swamp the sd."""
    surplus = gross.outcomes["surplus"]
    normal, swamped = (s.mean() - 2.3 * s.std(ddof=1) for s in (surplus, net.outcomes["surplus"]))
    return Check(
        "lognormal: the mean less 2.3 standard deviations is no first percentile",
        bool(normal > gross.quantile(0.01).high),
        f"on invested assets alone it is {normal:,.0f} (Klein -962,796), with "
        f"{np.mean(surplus < normal):.1%} below it; explosions drag it to {swamped:,.0f}",
    )


def _with_shock(shock: alm.shocks.Shock, scenarios: int) -> alm.Result:
    model = alm.models.example("lognormal").replace(shock=shock)
    return alm.run(model, alm.DeferredAnnuity(), scenarios=scenarios, seed=1, progress=False)


def _cardinals_parameters() -> Iterator[Check]:
    """From Klein's reply to the discussion, which misprints the monthly scale as 0.002172."""
    shock = alm.shocks.Stable(alpha=1.78, scale=0.02172 * 12 ** (1 / 1.78))
    result = _with_shock(shock, _SCENARIOS)
    assets = result.measure("required_assets_0.01")
    paper = f"Klein 13.75; our interval is {assets.low / 1e6:.2f} to {assets.high / 1e6:.2f}"
    name = "alpha 1.78: Initial assets for 1% ruin, millions"
    yield pinned(name, assets.value / 1e6, ["12.876"], paper=paper)
    # A count of ruins has a known error. That of so far a quantile is skewed and poorly estimated.
    yield _beside_klein("alpha 1.78", result, "ruin_probability_at_13750000", 0.01)


def _averaged_data() -> Check:
    """Huber objects that Klein's yields are monthly averages. Nobody prints the effect."""
    ruin, details = [], []
    walk = alm.models.LogWalk(shock=alm.shocks.Normal(sd=0.1))
    for name in ("treasury-30y", "treasury-30y-month-end"):
        history = alm.datasets.load(name)
        changes = walk.residuals(history[history["date"] < "1991"])["shock"]
        sd = math.sqrt(12) * changes.std(ddof=1)
        result = _with_shock(alm.shocks.Normal(sd=sd), 40_000)
        ruin.append(result.measure("ruin_probability"))
        surplus, assets = map(result.measure, ("surplus_0.01", "required_assets_0.01"))
        details.append(
            f"yearly sd {sd:.3f}, ruin {ruin[-1]:.3f}, 1% surplus {surplus:,.0f}, "
            f"assets for 1% ruin {assets:,.0f}"
        )
    return Check(
        "Normal shocks from monthly averages understate the ruin probability",
        ruin[0].high < ruin[1].low,
        "averages: {}; month ends: {}".format(*details),
    )


def checks() -> Iterator[Check]:
    yield from _fixed_paths()
    for model in _CASES:
        yield from _simulations(model)
    yield from _cardinals_parameters()
    yield _averaged_data()
