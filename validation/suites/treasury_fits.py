"""Klein's (1993) fits to Treasury yields, and those of Chan and Cardinal in the discussion."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import stablecore as sc
from stablecore import diagnostics
from stablecore.diagnostics._addition import sums
from stablecore.diagnostics._goodness import chi_square
from stochalm import datasets
from validation.check import Check, pinned, published

_SERIES = {1977: "treasury-30y", 1953: "treasury-long"}

# Alpha, scale and location from Klein's section II.D; runs, expected runs and p from Chan.
_FAMA_ROLL = {1977: (1.580, 0.021714, 0.0024613), 1953: (1.592, 0.014227, 0.0027875)}
_RUNS = {1977: (64, 82.9162, 0.0028), 1953: (118, 144.4983, 0.0018)}


def changes(start_year: int) -> NDArray[np.float64]:
    """Monthly log ratios of the effective annual yield."""
    percent = datasets.load(_SERIES[start_year])["yield_pct"].to_numpy(float)
    return np.asarray(np.diff(np.log((1 + percent / 200) ** 2 - 1)), dtype=np.float64)


def checks() -> Iterator[Check]:
    for year in _SERIES:
        yield _fama_roll(year)
        yield _runs(year)
    yield _test_one()
    yield from _chi_square()
    yield from _minimum_chi_square()
    yield _paulson()
    yield from _cardinal()


def _fama_roll(year: int) -> Check:
    law = sc.fit(changes(year), "fama-roll").law
    ours, printed = np.array([law.alpha, law.scale, law.loc]), _FAMA_ROLL[year]
    return Check(
        f"Fama-Roll alpha, scale, location from {year}",
        bool((np.abs(ours - printed) <= (1e-3, 1e-6, 1e-7)).all()),
        "ours {:.4f}, {:.6f}, {:.7f}; Klein {:.3f}, {}, {}".format(*ours, *printed),
    )


def _runs(year: int) -> Check:
    ours = diagnostics.runs_test(changes(year))
    runs, expected, p = _RUNS[year]
    return Check(
        f"Runs test from {year}",
        ours.runs == runs and abs(ours.expected - expected) < 1e-4 and abs(ours.p_value - p) < 1e-4,
        f"{ours.runs} runs against {ours.expected:.4f}, p {ours.p_value:.4f}; "
        f"Chan {runs}, {expected}, {p}",
    )


def _test_one() -> Check:
    alpha = sc.fit(sums(changes(1977), 4), "fama-roll").law.alpha
    return pinned("Fama-Roll alpha for sums of four months", alpha, ["1.661"], paper="Klein 1.647")


def _chi_square() -> Iterator[Check]:
    data = changes(1977)
    fit = sc.fit(data, "fama-roll")
    normal = sc.Stable(2, 0, data.mean(), data.std(ddof=1) / np.sqrt(2))
    for name, law, pin, printed in (
        ("stable", fit.law, "11.087", 11.08),
        ("normal", normal, "22.031", 22.08),
    ):
        title = f"Chi-square, {name} law at scale {law.scale:.5f}"
        yield pinned(title, chi_square(np.sort(data), law), [pin], paper=f"Klein {printed}")
    p = diagnostics.goodness_of_fit(fit, replications=999).chi_square.p_value
    yield Check(
        "The stable law passes that test at 5%, as Klein found", p > 0.05, f"bootstrap p {p:.2f}"
    )


def _minimum_chi_square() -> Iterator[Check]:
    """Klein prints no refined estimates, only that they and the statistic changed little."""
    data = changes(1977)
    first, refined = (sc.fit(data, method) for method in ("fama-roll", "chi-square"))
    edges = first.law.loc + first.law.scale * np.arange(-5.5, 6)
    counts = np.histogram(data, [-np.inf, *edges, np.inf])[0]

    def statistic(alpha: float, scale: float) -> float:
        below = sc.cdf(edges, alpha, 0.0, first.law.loc, scale)
        expected = data.size * np.diff(below, prepend=0, append=1)
        return float(((counts - expected) ** 2 / expected).sum())

    alpha, scale = refined.law.alpha, refined.law.scale
    least, before = statistic(alpha, scale), statistic(first.law.alpha, first.law.scale)
    on_grid = min(
        statistic(a, c) for a in np.linspace(1.4, 2, 31) for c in np.linspace(0.02, 0.028, 41)
    )
    yield Check(
        "Minimum chi-square against a grid search",
        on_grid - 0.01 < least <= on_grid,
        f"{least:.3f} at alpha {alpha:.3f}, scale {scale:.5f}; the grid's least is {on_grid:.3f}",
    )
    low, high = first.conf_int()["alpha"]
    yield Check(
        "Minimum chi-square changes little, as Klein found",
        low < alpha < high and before - least < 5.99,  # the 5% point on two degrees of freedom
        f"the statistic falls from {before:.2f} to {least:.2f}, and alpha stays within "
        f"Fama-Roll's interval, {low:.2f} to {high:.2f}",
    )


def _paulson() -> Check:
    """Cardinal describes the method but prints no estimates from it."""
    law = sc.fit(changes(1977), "paulson").law
    ours, separate = np.array([law.alpha, law.beta, law.scale]), (1.62, -0.54, 0.0220)
    return Check(
        "Paulson's alpha, beta, scale from 1977",
        bool((np.abs(ours - separate) <= (0.005, 0.005, 1e-4)).all()),
        "ours {:.3f}, {:.3f}, {:.5f}; a separate NumPy version {}, {}, {}".format(*ours, *separate),
    )


def _cardinal() -> Iterator[Check]:
    """He reports bootstrap means and gives no K or L, so agreement is within his error at best."""
    table = (
        published("cardinal_estimates").query("ordering != 'randomized'").fillna({"sum_size": 1})
    )
    names = {"alpha": ("alpha", 1), "c_x100": ("scale", 100), "delta_x100": ("loc", 100)}
    for row in table.to_dict("records"):
        size, (name, factor) = int(row["sum_size"]), names[row["parameter"]]
        data = sums(changes(row["start_year"]), size)
        fit = sc.fit(data, "fama-roll" if row["method"] == "fama_roll" else "koutrouvelis")
        ours = factor * getattr(fit.law, name)
        error = factor * fit.bootstrap(199, resample=True).stderr[name]
        yield Check(
            f"Cardinal's {row['parameter']} from {row['start_year']}, {fit.method}, sums of {size}",
            abs(ours - row["estimate"]) <= row["standard_error"],
            f"ours {ours:.3f} ({error:.3f}); his {row['estimate']} ({row['standard_error']})",
        )
