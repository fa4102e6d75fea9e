"""The tests that Klein's discussants, Becker and Finkelstein ran on the bundled series."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, stats

import stablecore as sc
from stablecore import diagnostics as dg
from stablecore.diagnostics._addition import sums
from stablecore.diagnostics._symmetry import mirror_distance
from stochalm import datasets
from validation.check import Check, Figure, pinned
from validation.suites.koutrouvelis import residuals
from validation.suites.treasury_fits import changes

Values = NDArray[np.float64]

# Huber's figures as printed, for the month-end changes between two yields.
_HUBER = {
    ("1977-02", "1990-12"): (
        "Q(6) 6.3, Q(12) 11.6, Q2(12) 28.9, a 0.7706, w/s 5.4569, "
        "skewness -0.2735, kurtosis 0.4945, alpha 1.68, c 0.0261"
    ),
    ("1977-02", "1979-07"): (
        "Q(6) 2.5, Q2(6) 8.4, sd 0.0160, a 0.8816, w/s 3.6846, "
        "skewness -0.3130, kurtosis -1.0116, alpha 2.00, c 0.0157"
    ),
    ("1979-07", "1987-07"): (
        "Q(12) 9.5, Q2(12) 17.8, sd 0.0487, a 0.7935, w/s 4.6845, "
        "skewness -0.2404, kurtosis -0.0443, alpha 1.80, c 0.0351"
    ),
    ("1987-07", "1993-12"): (
        "Q(12) 11.1, Q2(12) 6.3, sd 0.0332, a 0.7696, w/s 4.5061, "
        "skewness -0.0405, kurtosis -0.1570, alpha 1.50, c 0.0186"
    ),
}


def checks() -> Iterator[Check | Figure]:
    yield from _huber()
    yield from _averaging()
    yield from _bailey()
    yield from _den_heyer()
    yield from _becker()
    yield from _outliers()
    yield from _lau()
    yield from _cardinal()


def _as_printed(name: str, ours: Sequence[float], printed: Sequence[str]) -> Check:
    """Whether each of ours rounds to the printed figure."""
    rounded = [f"{x:.{len(text.split('.')[1])}f}" for x, text in zip(ours, printed, strict=True)]
    detail = f"ours {', '.join(rounded)}; printed {', '.join(printed)}"
    return Check(name, rounded == list(printed), detail)


def _month_end(first: str, last: str) -> Values:
    table = datasets.load("treasury-30y-month-end")
    percent = table["yield_pct"][table["date"].astype(str).str[:7].between(first, last)]
    return np.asarray(np.diff(np.log((1 + percent.to_numpy(float) / 200) ** 2 - 1)), np.float64)


def _huber() -> Iterator[Check]:
    for (first, last), figures in _HUBER.items():
        data = _month_end(first, last)
        normality, law = dg.normality(data), sc.fit(data, "fama-roll").law
        ours = {
            f"Q{'2' * squares}({lags})": dg.ljung_box(data, lags=lags, squares=squares).value
            for lags in (6, 12)
            for squares in (False, True)
        } | {
            "sd": data.std(ddof=1),
            "a": normality.geary.value,
            "w/s": normality.range.value,
            "skewness": stats.skew(data),  # his moments have no bias correction
            "kurtosis": stats.kurtosis(data),
            "alpha": law.alpha,
            "c": law.scale,
        }
        printed = dict(figure.split() for figure in figures.split(", "))
        title = f"Huber, {first} to {last}: {', '.join(printed)}"
        yield _as_printed(title, [float(ours[name]) for name in printed], list(printed.values()))

    data = _month_end("1977-02", "1993-12")
    breaks = [_month_end("1977-02", end).size for end in ("1979-07", "1987-07")]
    found = dg.spread_test(data, breaks, replications=9999)
    yield Check(
        "The spread differs between Huber's three periods, as he says",
        found.p_value < 0.01,
        f"F {found.value:.2f}, p {found.p_value:.4f}",
    )


def _averaging() -> Iterator[Check]:
    data = changes(1977)[1:]  # Huber starts in February
    averages, closes = map(dg.averaging_test, (data, _month_end("1977-02", "1990-12")))
    yield Check(
        "Klein's yields look like averages and the month-end yields do not, as Huber says",
        averages.p_value < 0.01 < closes.p_value,
        f"rank correlations {averages.value:.2f} (p {averages.p_value:.0e}) and "
        f"{closes.value:.2f} (p {closes.p_value:.2f})",
    )

    def criterion(point: Values, likelihood: bool) -> float:
        """For a moving average of order 1: unconditional least squares, or the normal deviance."""
        theta, centred = point[0], data - point[1]
        covariance = linalg.toeplitz(np.pad([1 + theta**2, theta], (0, data.size - 2)))
        squares = centred @ np.linalg.solve(covariance, centred)
        return float(data.size * np.log(squares) + likelihood * np.linalg.slogdet(covariance)[1])

    theta, likeliest = (
        optimize.minimize(criterion, [0.5, 0.0], (likelihood,), method="Nelder-Mead").x[0]
        for likelihood in (False, True)
    )
    error = np.sqrt((1 - theta**2) / data.size)
    yield Check(
        "Huber's moving-average coefficient, for which he names no method",
        bool(abs(theta - 0.5920) < 0.0002 and abs(error - 0.0627) < 0.0002),
        f"ours {theta:.4f} ({error:.4f}) by unconditional least squares and {likeliest:.4f} by "
        "likelihood; printed 0.5920 (0.0627)",
    )


def _bailey() -> Iterator[Check]:
    data = changes(1977)
    about_mean = float(mirror_distance(data - data.mean()))
    yield _as_printed("Bailey's distance from the mirror image", [about_mean], ["0.1557"])
    found = dg.symmetry_test(data, replications=9999)
    paper = f"Klein 0.0958; our p is {found.p_value:.3f}"
    yield pinned("The same about the trimmed mean", found.value, ["0.0898"], paper=paper)
    laws = (sc.Stable(1.58, 0, loc, 0.021714) for loc in (0.0024613, 0))
    ours = [float(stats.kstest(data, law.cdf).statistic) - 1 / data.size for law in laws]
    yield _as_printed("Bailey's distances from Klein's law, less 1/n", ours, ["0.0605", "0.0928"])


def _den_heyer() -> Iterator[Check | Figure]:
    """His four steps, on both of Klein's series together. He prints no results."""
    data = np.concatenate([changes(1953), changes(1977)])
    hurst = dg.hurst_test(data, replications=999)
    yield Check(
        "The Hurst exponent gives Den Heyer's fractional motion no support",
        hurst.p_value > 0.05,
        f"{hurst.exponent:.3f} against {hurst.expected:.3f} shuffled, p {hurst.p_value:.2f}; "
        "he guessed 0.68 and 0.50",
    )

    def growth(series: Values) -> list[float]:
        """The scale's exponent from 1 month to 4 and from 4 to 16, and alpha for 4 and 16."""
        laws = [sc.fit(sums(series, size), "fama-roll").law for size in (1, 4, 16)]
        exponents = np.diff(np.log([law.scale for law in laws])) / np.log(4)
        return [*exponents, laws[1].alpha, laws[2].alpha]

    rng = np.random.default_rng(0)
    ours, shuffled = growth(data), np.array([growth(rng.permutation(data)) for _ in range(199)])
    low, high = np.quantile(shuffled, [0.025, 0.975], axis=0)
    spans = [
        f"exponent {ours[k]:.2f}; {low[k]:.2f} to {high[k]:.2f} in 95% of shuffles" for k in (0, 1)
    ]
    inside = bool(low[0] < ours[0] < high[0])
    yield Check("Nor does his test, the growth of the scale from 1 month to 4", inside, spans[0])
    yield Figure("Its growth from 4 months to 16", spans[1])
    alphas = "{:.2f} and {:.2f}".format(*shuffled[:, 2:].mean(axis=0))
    yield Figure("Mean alpha of shuffled sums of 4 and 16", alphas)


def _curve_changes() -> Values:
    yields = datasets.load("treasury-curves").filter(like="yield").to_numpy(float)
    return np.asarray(np.diff(np.log(yields), axis=0), np.float64)


def _becker() -> Iterator[Check]:
    short, long = dg.hurst_slopes(_curve_changes()[:, 0], replications=999)
    yield pinned(
        "Becker's two Hurst slopes for the 90-day yield, 1965-88",
        [short.exponent, long.exponent],
        ["0.636", "0.402"],
        paper=f"his, for 1953-88, 0.70, 0.31; our p are {short.p_value:.2f}, {long.p_value:.2f}",
    )


def _as_finkelstein(data: Values) -> sc.Fit:
    return sc.fit(data, "koutrouvelis", fixed={"loc": 0}, parameterization="GK", K=10, L=10)


def _outliers() -> Iterator[Check]:
    for series, skipped, printed, our_beta in (
        ("DEZD", 0, ["1.85", "0.051"], "0.958"),
        ("FTAJUND", 0, ["1.65", "0.043"], "1.000"),
        ("FTAJUND", 1, ["1.88", "0.043"], "1.000"),
    ):
        data = residuals(series)[skipped:]
        found = dg.influence(_as_finkelstein(data), replications=0)
        law = _as_finkelstein(data[1:]).law
        title = f"{series} without its first {skipped + 1}"
        ours = [found.alphas[found.indices.index(0)], law.scale]
        yield _as_printed(f"{title}: alpha, scale", ours, printed)
        yield pinned(f"{title}: beta", law.beta, [our_beta], paper="printed 0.95")

    fit = _as_finkelstein(residuals("DEZY"))
    found = dg.influence(fit, replications=0)
    years, chances = 1918 + np.array(found.indices), np.array(found.normal_probabilities)
    yield Check(
        "1974 is the one extreme de Zoete yield, as Finkelstein says, and moves alpha most",
        years[chances < 0.005].tolist() == [years[0]] == [1974],
        f"alpha {fit.law.alpha:.2f}, and {found.alphas[0]:.2f} without {years[0]}",
    )
    dividends = dg.influence(_as_finkelstein(residuals("DEZD")), replications=0)
    name = "Unlikely and extreme de Zoete {} residuals"
    yield pinned(name.format("yield"), _flagged(found), ["2", "1"], paper="printed 3, 1")
    counts = _flagged(dividends)
    yield Check(
        name.format("dividend"), counts == (2, 2), "ours {}, {}; printed 2, 2".format(*counts)
    )


def _flagged(influence: dg.Influence) -> tuple[int, int]:
    """How many values are unlikely under the normal law, and how many are extreme."""
    extreme, unlikely = np.histogram(influence.normal_probabilities, [0, 0.005, 0.05])[0]
    return int(unlikely), int(extreme)


def _lau() -> Iterator[Check]:
    """Finkelstein asks for this test and prints nothing. The verdicts are ours, at 5%."""
    for name, fit in {
        "de Zoete yields, Koutrouvelis": _as_finkelstein(residuals("DEZY")),
        "de Zoete dividends, Koutrouvelis": _as_finkelstein(residuals("DEZD")),
        "Treasury yields from 1977, Koutrouvelis": sc.fit(changes(1977), "koutrouvelis"),
        "Treasury yields from 1977, Fama-Roll": sc.fit(changes(1977), "fama-roll"),
        "Treasury yields from 1953, Fama-Roll": sc.fit(changes(1953), "fama-roll"),
    }.items():
        found = dg.kurtosis_test(fit, replications=9999)
        rejects = fit.method == "fama-roll"
        yield Check(
            f"Lau's test {'rejects' if rejects else 'accepts'} {name}",
            found.p_value < 0.05 if rejects else found.p_value > 0.05,
            f"b2 {found.value:.2f}, p {found.p_value:.4f}",
        )


def _cardinal() -> Iterator[Check]:
    """He proposes a joint law for the curve and prints no estimates."""
    data = _curve_changes()
    with warnings.catch_warnings(record=True, action="always") as caught:
        joint = sc.EllipticalStable.fit(data)
    scales = np.sqrt(joint.dispersion.diagonal())
    neighbours = (joint.dispersion / np.outer(scales, scales)).diagonal(1)
    alphas = np.array([sc.fit(column, fixed={"beta": 0}).law.alpha for column in data.T])
    yield Check(
        "An elliptical law fits the 90-day, 3-, 10- and 30-year yields poorly, and warns of it",
        joint.alpha < alphas.min() and len(caught or ()) == 1,
        f"alpha {joint.alpha:.2f}, the margins' {alphas.round(2)}; scales {scales.round(4)}; "
        f"correlations of neighbours {neighbours.round(3)}; warnings: {len(caught or ())}",
    )
