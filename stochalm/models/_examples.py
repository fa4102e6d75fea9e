"""The bundled models, by name.

The ``us_`` models are fitted to the monthly total returns of the S&P 500 from 1956 to 2022, as
compiled by Amit Goyal and Ivo Welch from CRSP. Those that have a state start from its long-run
level, not from that of 2022.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from stochalm import datasets
from stochalm._curves import YieldCurve
from stochalm.models._base import Model
from stochalm.models._equity_index import EquityIndex
from stochalm.models._market.bond_fund import BondFund
from stochalm.models._market.model import MarketModel
from stochalm.models._mgwp import MGWP
from stochalm.models._rates.academy import Academy
from stochalm.models._rates.cir import CIR
from stochalm.models._rates.dmrp import DMRP
from stochalm.models._rates.gaussian import HullWhite, Vasicek
from stochalm.models._rates.gurski import Gurski
from stochalm.models._rates.jetton import Jetton, Strommen
from stochalm.models._rates.lattice import Lattice
from stochalm.models._rates.markov import MarkovCurves, universe
from stochalm.models._rates.presets import NewYorkSeven
from stochalm.models._rates.two_factor import FongVasicek, StochasticMean
from stochalm.models._rates.walks import LogWalk, ProportionalWalk
from stochalm.processes import Garch, LogVolatility, Regimes
from stochalm.shocks import Empirical, Normal, Shock, Stable, StudentT

# American Academy of Actuaries (2005), C-3 Phase II report, Appendix 2.
_ACADEMY_FUNDS = ("us", "international", "small", "aggressive")
_ACADEMY_PARAMETERS = {
    "target_volatility": (0.12515, 0.14506, 0.16341, 0.20201),
    "reversion": (0.35229, 0.41676, 0.3632, 0.35277),
    "log_volatility_sd": (0.32645, 0.32634, 0.35789, 0.34302),
    "correlation": (-0.2488, -0.1572, -0.2756, -0.2843),
    "drift": (0.055, 0.055, 0.055, 0.055),
    "drift_linear": (0.56, 0.466, 0.67, 0.715),
    "drift_quadratic": (-0.9, -0.9, -0.95, -1.0),
    "initial_volatility": (0.1476, 0.1688, 0.2049, 0.2496),
    "floor": (0.0305, 0.0354, 0.0403, 0.0492),
    "soft_cap": (0.3, 0.3, 0.4, 0.55),
    "cap": (0.7988, 0.4519, 0.9463, 1.1387),
}

# The Academy's pre-packaged scenarios (2005).
_EQUITIES = dict(zip(("US", "INTL", "SMALL", "AGGR"), _ACADEMY_FUNDS, strict=True))
# Their Table 9 below the diagonal: each equity fund's volatility and return, then the bond funds.
_CORRELATIONS = (
    (),
    (-0.249,),
    (0.318, -0.046),
    (-0.082, 0.63, -0.157),
    (0.625, -0.123, 0.259, -0.063),
    (-0.169, 0.829, -0.05, 0.515, -0.276),
    (0.309, -0.136, 0.236, -0.098, 0.377, -0.142),
    (-0.183, 0.665, -0.074, 0.558, -0.18, 0.649, -0.284),
    (0.023, -0.12, -0.066, -0.105, 0.034, -0.106, 0.026, 0.034),
    (0.075, 0.192, 0.034, 0.13, 0.028, 0.067, 0.006, -0.091, 0.047),
    (0.08, 0.393, 0.044, 0.234, 0.054, 0.267, 0.045, -0.002, -0.028, 0.697),
)


def academy_fund(name: str = "us") -> EquityIndex:
    """The Academy's "us", "international", "small" or "aggressive" equity fund."""
    column = _ACADEMY_FUNDS.index(name)
    fields = {field: row[column] for field, row in _ACADEMY_PARAMETERS.items()}
    return EquityIndex(process=LogVolatility.model_validate(fields))


def us_lognormal() -> EquityIndex:
    return EquityIndex(shock=Normal(loc=0.008061, sd=0.04277))


def us_stable() -> EquityIndex:
    return EquityIndex(shock=Stable(alpha=1.8139, beta=-0.7081, loc=0.006975, scale=0.026992))


def us_regimes() -> EquityIndex:
    return EquityIndex(
        process=Regimes(
            calm_mean=0.01324,
            calm_volatility=0.027807,
            calm_exit=0.0651,
            stressed_mean=0.00143,
            stressed_volatility=0.055704,
            stressed_exit=0.08135,
        )
    )


def us_garch() -> EquityIndex:
    df = 7.274
    return EquityIndex(
        process=Garch(intercept=0.010492, omega=0.00011908, arch=0.14796, garch=0.79721),
        shock=StudentT(df=df, scale=math.sqrt(1 - 2 / df)),
    )


def _klein_walk(shock: Shock) -> LogWalk:
    return LogWalk(shock=shock, floor=0.0125, cap=0.5)


def log_stable() -> LogWalk:
    return _klein_walk(Stable(alpha=1.58, scale=0.1046))


def lognormal() -> LogWalk:
    return _klein_walk(Stable(alpha=2, scale=0.09074))


def empirical() -> LogWalk:
    changes = lognormal().residuals(datasets.columns("treasury-30y"))["shock"]
    return _klein_walk(Empirical(values=tuple(changes), draws=12))


def jetton_first() -> ProportionalWalk:
    """His volatility factor for the 1-year yield. He names no floor."""
    return ProportionalWalk(shock=Normal(sd=0.27), floor=0.01)


def lattice() -> Lattice:
    return Lattice(initial_rate=0.05, volatility=0.25)


def jacobs_five() -> MarkovCurves:
    """Slides 1 and 2 of Jacobs (1988)."""
    maturities = (1.0, 5.0, 10.0)
    rates = (
        (0.03, 0.05, 0.07),
        (0.05, 0.065, 0.08),
        (0.07, 0.08, 0.09),
        (0.10, 0.10, 0.10),
        (0.14, 0.12, 0.11),
    )
    return MarkovCurves(
        curves=tuple(YieldCurve(maturities=maturities, rates=row) for row in rates),
        transitions=(
            (0.75, 0.25, 0, 0, 0),
            (0.25, 0.5, 0.25, 0, 0),
            (0, 0.25, 0.5, 0.25, 0),
            (0, 0, 0.25, 0.5, 0.25),
            (0, 0, 0, 0.25, 0.75),
        ),
        start=2,
        maturities=maturities,
    )


def jacobs_twenty() -> MarkovCurves:
    """The lows, means and highs of his Attachment B, since Slide 4 misprints two of the lows."""
    return MarkovCurves.model_validate(
        universe(
            (0.25, 3.0, 10.0, 30.0),
            low=(0.0539, 0.0651, 0.0721, 0.0740),
            mean=(0.0956, 0.1079, 0.1121, 0.1118),
            high=(0.1798, 0.1688, 0.1591, 0.1522),
            today=(0.0737, 0.0896, 0.0947, 0.0954),
            basis="effective",
            size=19,
        )
    )


def dmrp_tenney() -> DMRP:
    """His final model, whose paths are calibrated to Becker's stylised facts."""
    return DMRP(real_world_speed=0.5, real_world_target_speed=0.15, target_premium=0.47)


# The papers give no parameters for the next five. These are illustrative, and start near Klein's
# curve.


def vasicek() -> Vasicek:
    return Vasicek(initial_rate=0.068, mean_rate=0.088, speed=0.15, volatility=0.015)


def cir() -> CIR:
    return CIR(initial_rate=0.068, mean_rate=0.088, speed=0.15, volatility=0.055)


def hull_white() -> HullWhite:
    return HullWhite(speed=0.1, volatility=0.012)


def fong_vasicek() -> FongVasicek:
    return FongVasicek(
        initial_rate=0.068,
        mean_rate=0.088,
        speed=0.15,
        initial_variance=0.000225,
        mean_variance=0.000225,
        variance_speed=0.5,
        variance_volatility=0.012,
        correlation=0.3,
    )


def stochastic_mean() -> StochasticMean:
    return StochasticMean(
        initial_rate=0.068,
        speed=0.6,
        volatility=0.015,
        initial_mean=0.075,
        mean_rate=0.09,
        mean_speed=0.1,
        mean_volatility=0.04,
    )


def academy_funds() -> MarketModel:
    """As in the Academy's generator, the rates are independent of the funds' own shocks."""
    bond_funds = {
        "MONEY": BondFund(maturity=0.25, spread=-0.00445, duration=-0.07148, volatility=0.0037),
        "INTGOV": BondFund(maturity=7, spread=-0.00153, duration=3.65043, volatility=0.05239),
        "LTCORP": BondFund(maturity=10, spread=0.00704, duration=5.81293, volatility=0.08282),
    }
    shocks = [f"{name}.{key}" for name in _EQUITIES for key in ("volatility_shock", "shock")]
    matrix = np.eye(len(_CORRELATIONS))
    for i, row in enumerate(_CORRELATIONS):
        matrix[i, :i] = matrix[:i, i] = row
    return MarketModel(
        equities={name: academy_fund(fund) for name, fund in _EQUITIES.items()},
        rates=Academy(),
        bond_funds=bond_funds,
        correlated=(*shocks, *bond_funds),
        correlation=matrix.tolist(),
    )


#: Bundled examples: a description, and a function that builds the model.
EXAMPLES: dict[str, tuple[str, Callable[[], Model]]] = {
    "M": ("Equities, normal shocks (Maturity Guarantees Working Party)", partial(MGWP.preset, "M")),
    "A": ("Equities, stable shocks (Finkelstein's proposal)", partial(MGWP.preset, "A")),
    "Z": ("Equities, stable shocks from the de Zoete index", partial(MGWP.preset, "Z")),
    "F": ("Equities, stable shocks from the FT-Actuaries index", partial(MGWP.preset, "F")),
    "us-lognormal": ("Monthly US equities, normal log returns (1956-2022)", us_lognormal),
    "us-stable": ("Monthly US equities, stable log returns (1956-2022)", us_stable),
    "us-regimes": ("Monthly US equities, two normal regimes (1956-2022)", us_regimes),
    "us-garch": ("Monthly US equities, GARCH with Student shocks (1956-2022)", us_garch),
    "academy-equity": (
        "Monthly US equities, random volatility (American Academy of Actuaries)",
        academy_fund,
    ),
    "log-stable": ("30-year yield with stable log changes (Klein)", log_stable),
    "lognormal": ("30-year yield with normal log changes (Klein)", lognormal),
    "empirical": ("30-year yield with resampled monthly changes (Klein)", empirical),
    "jetton-first": ("1-year yield with proportional changes (Jetton)", jetton_first),
    "lattice": ("Binomial lattice from 5% in steps of 25% (Merrill)", lattice),
    "jacobs-five": ("Markov jumps among five curves (Jacobs)", jacobs_five),
    "jacobs-twenty": ("Markov jumps among the 1980s' curves (Jacobs)", jacobs_twenty),
    "new-york-7": ("The New York seven: fixed parallel shifts", NewYorkSeven),
    "jetton": ("Annual curves with cubic mean reversion (Jetton)", Jetton),
    "strommen": ("Annual curves with a normal range and a lagging slope (Strommen)", Strommen),
    "gurski": ("Monthly curves from three correlated yields (Gurski)", Gurski),
    "vasicek": ("Normal mean-reverting short rate (Vasicek)", vasicek),
    "cir": ("Square-root short rate (Cox, Ingersoll and Ross)", cir),
    "hull-white": ("Short rate that reprices a curve (Hull and White)", hull_white),
    "fong-vasicek": ("Short rate with random variance (Fong and Vasicek)", fong_vasicek),
    "stochastic-mean": ("Short rate with a random mean (Merrill)", stochastic_mean),
    "dmrp": (
        "Double mean reversion in the version Tenney rejects: rates over 15% for 16% of the time",
        DMRP,
    ),
    "dmrp-tenney": (
        "Double mean-reverting log short rate with real-world speeds (Tenney's final model)",
        dmrp_tenney,
    ),
    "academy": ("Monthly curves with random volatility (American Academy of Actuaries)", Academy),
    "academy-funds": (
        "Four equity funds, three bond funds and rates (American Academy of Actuaries)",
        academy_funds,
    ),
}


def example(name: str) -> Model:
    """The bundled model that ``stochalm list`` shows under ``name``.

    Parameters
    ----------
    name : str
        Such as "us-regimes" or "academy".

    Returns
    -------
    Model

    Examples
    --------
    >>> import stochalm as alm
    >>> alm.models.example("us-regimes").process.kind
    'regimes'
    """
    if name not in EXAMPLES:
        raise ValueError(f"no bundled model named {name!r}; choose from {', '.join(EXAMPLES)}")
    return EXAMPLES[name][1]()
