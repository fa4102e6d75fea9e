"""Whether scenarios reprice the curve that they start from (Miller 1988, Merrill 1995)."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from stochalm._measures.estimate import LEVEL
from stochalm._scenarios import Scenarios
from stochalm._support import warn
from stochalm.checks._prices import Prices

_YEARS = (1, 2, 5, 10, 20, 30, 50)
_TERMS = (0, 1, 5, 10, 20)
_FEWEST_SCENARIOS = 100
_ROUNDING = 1e-12


@dataclass(frozen=True)
class BondPrice:
    """A zero-coupon bond that is sold at ``year`` with ``term`` years left to run.

    ``price`` is its cost on the starting curve, and ``mean`` its discounted proceeds over the
    scenarios. ``yield_gap`` is log(mean / price) for each year to maturity. ``allowed`` is
    the largest difference that sampling, interpolation and the tolerance could explain.
    """

    year: int
    term: int
    price: float
    mean: float
    standard_error: float
    yield_gap: float
    allowed: float
    passed: bool


@dataclass(frozen=True)
class ArbitrageTest:
    """Each bond is allowed ``critical_value`` standard errors and a yield of ``tolerance``."""

    bonds: tuple[BondPrice, ...]
    critical_value: float
    tolerance: float
    passed: bool


def arbitrage_test(scenarios: Scenarios, *, tolerance: float = 0.0005) -> ArbitrageTest:
    """Mean discounted bond prices against those of the starting curve.

    Risk-neutral scenarios pass with a probability of about 95% or more over all the bonds
    together. Real-world ones, which carry a term premium, are not meant to. Each bond is also
    allowed the error of interpolating between the quoted yields, and a yield of ``tolerance`` for
    that of discounting in steps.
    """
    if not 0 <= tolerance < 1:
        raise ValueError(f"tolerance is a yield as a fraction, from 0, not {tolerance}")
    prices, count = Prices(scenarios), len(scenarios)
    if count < _FEWEST_SCENARIOS:
        warn(
            f"too few scenarios for the sampling error of the arbitrage test: there are {count}, "
            f"and it needs {_FEWEST_SCENARIOS}"
        )
    if (shortest := min(filter(None, prices.maturities))) > 1:
        warn(
            f"the arbitrage test has to guess the curve below {shortest:g} years, the first yield, "
            "so its verdict says little"
        )
    terms = {
        year: [term for term in _TERMS if year + term <= prices.reach]
        for year in _YEARS
        if year <= min(prices.years, prices.reach)
    }
    critical = NormalDist().inv_cdf(1 - (1 - LEVEL) / 2 / sum(map(len, terms.values())))

    bonds = []
    for year in terms:
        for term, values in zip(terms[year], prices.discounted(year, terms[year]).T, strict=True):
            maturity = year + term
            price, mean = float(prices.today(maturity)[0]), float(values.mean())
            error = float(values.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
            slack = prices.interpolation_error(0, maturity) + prices.interpolation_error(year, term)
            allowed = critical * error + price * (slack + tolerance * maturity + _ROUNDING)
            gap = math.log(mean / price) / maturity if mean > 0 else -math.inf
            passed = abs(mean - price) <= allowed
            bonds.append(BondPrice(year, term, price, mean, error, gap, allowed, passed))
    return ArbitrageTest(tuple(bonds), critical, tolerance, all(bond.passed for bond in bonds))
