import dataclasses
import itertools
import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import stochalm as alm
from stochalm._engine.focus.bursts import Burst
from stochalm._engine.focus.proposal import Bands, Proposal
from stochalm.products import Sample
from stochalm.shocks import Empirical, Normal, Stable

MODEL, STANDARD = alm.MGWP.preset("A"), alm.MaturityGuarantee.standard()
YEARS = 8
# The sum of eight standard normal shocks.
SUM = stats.norm(scale=math.sqrt(YEARS))


class Walk(alm.Model):
    shock: alm.shocks.Shock = Normal()

    def draw(self, streams, years):
        return {"shock": self.shocks(streams, years)}

    def shocks(self, streams, years):
        return streams.draw(self.shock, years)

    def paths(self, draws):
        sums = np.pad(draws["shock"], [(0, 0), (1, 0)]).cumsum(axis=1)
        return alm.Scenarios(np.arange(sums.shape[1]), {"sum": sums})


class Final(alm.Product):
    def horizon(self):
        return YEARS

    def project(self, scenarios):
        return {"loss": self.loss(scenarios["sum"][:, -1])}

    def loss(self, total):
        return total


def walk(shocks):
    return type("Custom", (Walk,), {"shocks": lambda self, *arguments: shocks(*arguments)})()


def final(loss):
    return type("Custom", (Final,), {"loss": lambda self, total: loss(total)})()


def focused(model, product=None, focus=0.001, **options):
    return alm.run(model, product or Final(), **({"scenarios": 8192, "focus": focus} | options))


def assert_near(estimate, truth, *, within):
    """Inside twice its interval, and that interval narrower than a share of the truth."""
    assert abs(estimate.value - truth) <= estimate.high - estimate.low < within * abs(truth)


def untiltable_normals(streams, years):
    return np.transpose([streams.generator(5, t).normal(size=streams.count) for t in range(years)])


@pytest.fixture(scope="module")
def guarantee():
    return focused(MODEL, STANDARD, scenarios=20_000, seed=3, workers=1)


def test_the_proposal_has_the_density_that_its_weights_assume():
    rng, count = np.random.default_rng(1), 300_000
    bands = Bands.down_to(1e-4)
    tables = rng.dirichlet(np.ones(4 * bands.probabilities.size), 2).reshape(2, 2, 2, -1)
    shifts = rng.normal(size=(4, 2))
    proposal = Proposal(
        {}, bands, np.array([0.1, 0.2, 0.3, 0.4]), shifts, dict(enumerate(tables, 2))
    )
    scores = rng.normal(size=(2, count))
    proposal.redraw(scores, rng.random((5, count)))
    weights = proposal.densities(proposal.survey(scores)).weights
    cells = list(itertools.pairwise([-np.inf, -3.3, -2, 0, 2, 3.3, np.inf]))
    for box in itertools.product(cells, repeat=2):
        inside = np.all([(a < z) & (z <= b) for z, (a, b) in zip(scores, box, strict=True)], axis=0)
        truth = np.prod(np.diff(stats.norm.cdf(box)))
        terms = weights * inside
        assert abs(terms.mean() - truth) < 4.5 * terms.std() / math.sqrt(count)


def test_a_burst_has_the_density_that_its_weights_assume():
    rng, count = np.random.default_rng(1), 100_000
    edges, starts = np.array([[0, 2, 3, 5], [5, 6, 7, 8]]), np.array([0.7, 0.3])
    burst = Burst(edges, 2, starts, np.array([-0.4, 0.3]), np.array([1.3, 1.1]))
    scores = rng.normal(size=(8, count))
    burst.redraw(scores, np.arange(count), rng.random(count))
    weights = 1 / burst.density_by_start(burst.sums(scores)).sum(axis=0)
    assert np.mean(weights * (scores < -1), axis=1) == pytest.approx(stats.norm.cdf(-1), abs=0.005)


def test_the_guarantee_agrees_with_thirty_million_plain_scenarios(guarantee):
    assert_near(guarantee.reserve(0.001), 0.28899, within=0.03)
    assert guarantee.focusing().gain > 100
    assert guarantee.weights.max() <= 20
    assert guarantee.weights.mean() == pytest.approx(1, abs=0.1)
    assert guarantee.focusing().effective_scenarios == pytest.approx(
        guarantee.weights.sum() ** 2 / (guarantee.weights**2).sum()
    )


def test_every_standard_figure_agrees_with_a_plain_run(guarantee):
    plain = alm.run(MODEL, STANDARD, scenarios=200_000)
    for name, theirs in plain.measures().items():
        with warnings.catch_warnings(action="ignore", category=alm.ReliabilityWarning):
            ours = guarantee.measure(name)
        margin = math.hypot(ours.high - ours.low, theirs.high - theirs.low)
        assert abs(ours.value - theirs.value) <= margin, name
    for capital, ours in guarantee.ruin_curve().items():
        theirs = plain.ruin_probability(capital)
        assert abs(ours.value - theirs.value) <= ours.high - ours.low + theirs.high - theirs.low


def test_workers_and_counts_change_nothing(guarantee, monkeypatch):
    monkeypatch.setattr("stochalm._engine.focus.pilot._SLOW_SECONDS", 0)
    with ThreadPoolExecutor(3) as pool:
        shared = focused(MODEL, STANDARD, scenarios=20_000, seed=3, executor=pool)
    assert shared.to_pandas().equals(guarantee.to_pandas())
    fewer = focused(MODEL, STANDARD, scenarios=300, seed=3, workers=2)
    np.testing.assert_allclose(fewer.to_pandas(), guarantee.to_pandas()[:300], rtol=1e-12)


def test_the_ledger_is_that_of_the_tilted_scenario(guarantee):
    result = pickle.loads(pickle.dumps(guarantee))
    worst = int(result.outcomes["claim_ratio"].argmax())
    claims = result.ledger(worst)["claims"].sum()
    assert claims == pytest.approx(result.outcomes["claim_ratio"][worst] * 5400)
    assert STANDARD.measure(result.outcomes, "reserve_0.001") == guarantee.reserve(0.001)


@pytest.mark.parametrize(
    ("model", "law"),
    [
        (Walk(), SUM),
        (Walk(shock=Stable(alpha=1)), stats.cauchy(scale=YEARS)),
        (walk(lambda streams, years: -np.log1p(-streams.uniforms(years))), stats.gamma(YEARS)),
        (
            walk(lambda s, n: sum(s.child(x).draw(Normal(sd=0.5**0.5), n) for x in "ab")),
            SUM,
        ),
        (walk(lambda s, n: 0.6 * untiltable_normals(s, n) + s.draw(Normal(sd=0.8), n)), SUM),
    ],
)
def test_known_tails_and_bodies_are_found(model, law):
    result = focused(model)
    assert_near(result.ruin_probability(law.isf(0.001)), 0.001, within=0.4)
    assert_near(result.ruin_probability(law.median()), 0.5, within=0.3)


def test_a_sum_of_resampled_values_is_tilted_exactly():
    result = focused(Walk(shock=Empirical(values=(0, 1), draws=5)))
    assert_near(result.ruin_probability(29), stats.binom.sf(29, 5 * YEARS, 0.5), within=0.5)


def test_a_loss_on_both_sides_is_focused_on_both():
    result = focused(Walk(), final(np.abs))
    assert_near(result.reserve(0.001), SUM.isf(0.0005), within=0.02)


def test_a_loss_rarer_than_the_focus_is_found():
    result = focused(Walk(), final(lambda total: np.maximum(total - SUM.isf(1e-5), 0)))
    assert result.reserve(0.001).value == 0
    assert_near(result.ruin_probability(0), 1e-5, within=0.2)


def test_tail_expectations_and_conditional_means_use_the_weights():
    result, start = focused(Walk()), SUM.isf(0.001)
    truth = YEARS * SUM.pdf(start) / 0.001
    assert_near(result.tail_expectation(0.001), truth, within=0.02)
    assert_near(Final().sample(result.outcomes, "loss").mean_above(start), truth, within=0.02)


def test_sweeps_and_attributions_use_the_weights():
    options = {"measure": "reserve_0.001", "scenarios": 8192, "focus": 0.001}
    found = alm.sweep(Walk(), Final(), {"shock.sd": [3]}, **options)
    assert_near(found.estimates[3,], 3 * SUM.isf(0.001), within=0.02)
    gap = alm.attribution(Walk(), Walk(shock=Normal(sd=2)), Final(), **options)
    assert_near(gap.steps[0].change, SUM.isf(0.001), within=0.04)


def test_a_measure_that_would_ignore_the_weights_is_refused():
    class Careless(Final):
        def measures(self, outcomes):
            mean = dict(outcomes)["loss"].mean()
            return {"mean_loss": alm.Estimate(mean, mean, mean)}

    result = focused(Walk(), Careless())
    for ask in (result.measures, result.summary, lambda: result.measure("mean_loss")):
        with pytest.raises(ValueError, match="would ignore the weights"):
            ask()
    assert_near(result.reserve(0.001), SUM.isf(0.001), within=0.02)


def antithetic(streams, years):
    shocks = streams.draw(Normal(), years)
    shocks[1::2] = -shocks[:-1:2]
    return shocks


class Clipped(Normal):
    def rvs(self, size, rng):
        return super().rvs(size, rng).clip(-1, 1)


@pytest.mark.parametrize(
    ("model", "product", "reason"),
    [
        (Walk(), final(np.zeros_like), "found no loss"),
        (walk(untiltable_normals), Final(), "takes nothing"),
        (Walk(shock=Clipped()), Final(), "takes nothing"),
        (walk(lambda s, n: s.draw(Normal(), n) * s.uniforms(n)), Final(), "takes nothing"),
        (walk(lambda s, n: untiltable_normals(s, n) + 0 * s.uniforms(n)), Final(), "degenerated"),
        (walk(antithetic), Final(), "shares shocks between scenarios"),
    ],
)
def test_where_it_cannot_help_the_run_is_plain(model, product, reason):
    with pytest.warns(alm.ReliabilityWarning, match=reason):
        result = focused(model, product)
    assert result.weights is result.focus is result.focusing() is None
    assert result.to_pandas().equals(focused(model, product, None).to_pandas())


@pytest.mark.parametrize(
    ("model", "focus", "reason"),
    [
        (alm.simulate(Walk(), years=YEARS), 0.001, "already drawn"),
        (alm.models.NewYorkSeven(), 0.001, "fixed list"),
        (Walk(), 0.995, "give 0.005"),
        *((Walk(), bad, "ruin probability") for bad in (0, -1, math.nan, True, "0.001")),
    ],
)
def test_refusals(model, focus, reason):
    with pytest.raises(ValueError, match=reason):
        focused(model, focus=focus)


def test_weighted_intervals_cover_the_truth():
    start = stats.norm.isf(0.001)
    truths = [0.001, start, stats.norm.pdf(start) / 0.001, 0, 0]
    rng, covered = np.random.default_rng(2), np.zeros(5)
    for _ in range(400):
        values = rng.normal(size=2000) + 3 * (rng.random(2000) > 0.2)
        weights = 1 / (0.2 + 0.8 * np.exp(3 * values - 4.5))
        x = Sample(values, weights=weights, bounds=(-9, 12))
        found = x.share_above(start), x.exceeded(0.001), x.tail_expectation(0.001)
        found += x.mean(), x.quantile(0.5)
        covered += [e.low <= truth <= e.high for e, truth in zip(found, truths, strict=True)]
    assert covered / 400 == pytest.approx(0.95, abs=0.03)


def test_a_copy_of_the_streams_with_another_seed_stays_independent():
    def two_sources(streams, years):
        other = dataclasses.replace(streams, seed=streams.seed + 1)
        return streams.draw(Normal(sd=0.8), years) + other.draw(Normal(sd=0.6), years)

    assert_near(focused(walk(two_sources)).ruin_probability(SUM.isf(0.001)), 0.001, within=0.4)
