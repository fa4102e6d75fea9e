"""Scenario generators, and the base class for your own."""

from collections.abc import Callable
from functools import partial

from stochalm.models import _equity_examples as _equities
from stochalm.models._base import KINDS as KINDS, Draws, Fittable, History, Model
from stochalm.models._equity_index import EquityIndex
from stochalm.models._market.academy import academy_funds as _academy_funds
from stochalm.models._market.bond_fund import BondFund
from stochalm.models._market.model import MarketModel
from stochalm.models._mgwp import MGWP
from stochalm.models._rates import examples as _examples
from stochalm.models._rates.academy import Academy
from stochalm.models._rates.cir import CIR
from stochalm.models._rates.dmrp import DMRP
from stochalm.models._rates.gaussian import HullWhite, Vasicek
from stochalm.models._rates.gurski import Gurski
from stochalm.models._rates.jetton import Jetton, Spread, Strommen
from stochalm.models._rates.lattice import Lattice
from stochalm.models._rates.markov import MarkovCurves
from stochalm.models._rates.presets import NewYorkSeven, PresetPaths, Shift
from stochalm.models._rates.two_factor import FongVasicek, StochasticMean
from stochalm.models._rates.walks import LogWalk, ProportionalWalk
from stochalm.shocks._streams import Streams

__all__ = [
    "CIR",
    "DMRP",
    "MGWP",
    "Academy",
    "BondFund",
    "Draws",
    "EquityIndex",
    "Fittable",
    "FongVasicek",
    "Gurski",
    "History",
    "HullWhite",
    "Jetton",
    "Lattice",
    "LogWalk",
    "MarketModel",
    "MarkovCurves",
    "Model",
    "NewYorkSeven",
    "PresetPaths",
    "ProportionalWalk",
    "Shift",
    "Spread",
    "StochasticMean",
    "Streams",
    "Strommen",
    "Vasicek",
    "example",
]

KINDS.bundle(
    MGWP,
    EquityIndex,
    LogWalk,
    ProportionalWalk,
    Lattice,
    MarkovCurves,
    NewYorkSeven,
    PresetPaths,
    Jetton,
    Strommen,
    Gurski,
    Vasicek,
    CIR,
    HullWhite,
    FongVasicek,
    StochasticMean,
    DMRP,
    Academy,
    MarketModel,
)

#: Bundled examples: a description, and a function that builds the model.
EXAMPLES: dict[str, tuple[str, Callable[[], Model]]] = {
    "M": ("Equities, normal shocks (Maturity Guarantees Working Party)", partial(MGWP.preset, "M")),
    "A": ("Equities, stable shocks (Finkelstein's proposal)", partial(MGWP.preset, "A")),
    "Z": ("Equities, stable shocks from the de Zoete index", partial(MGWP.preset, "Z")),
    "F": ("Equities, stable shocks from the FT-Actuaries index", partial(MGWP.preset, "F")),
    "us-lognormal": ("Monthly US equities, normal log returns (1956-2022)", _equities.us_lognormal),
    "us-stable": ("Monthly US equities, stable log returns (1956-2022)", _equities.us_stable),
    "us-regimes": ("Monthly US equities, two normal regimes (1956-2022)", _equities.us_regimes),
    "us-garch": ("Monthly US equities, GARCH with Student shocks (1956-2022)", _equities.us_garch),
    "academy-equity": (
        "Monthly US equities, random volatility (American Academy of Actuaries)",
        _equities.academy_fund,
    ),
    "log-stable": ("30-year yield with stable log changes (Klein)", _examples.log_stable),
    "lognormal": ("30-year yield with normal log changes (Klein)", _examples.lognormal),
    "empirical": ("30-year yield with resampled monthly changes (Klein)", _examples.empirical),
    "jetton-first": ("1-year yield with proportional changes (Jetton)", _examples.jetton_first),
    "lattice": ("Binomial lattice from 5% in steps of 25% (Merrill)", _examples.lattice),
    "jacobs-five": ("Markov jumps among five curves (Jacobs)", _examples.jacobs_five),
    "jacobs-twenty": ("Markov jumps among the 1980s' curves (Jacobs)", _examples.jacobs_twenty),
    "new-york-7": ("The New York seven: fixed parallel shifts", NewYorkSeven),
    "jetton": ("Annual curves with cubic mean reversion (Jetton)", Jetton),
    "strommen": ("Annual curves with a normal range and a lagging slope (Strommen)", Strommen),
    "gurski": ("Monthly curves from three correlated yields (Gurski)", Gurski),
    "vasicek": ("Normal mean-reverting short rate (Vasicek)", _examples.vasicek),
    "cir": ("Square-root short rate (Cox, Ingersoll and Ross)", _examples.cir),
    "hull-white": ("Short rate that reprices a curve (Hull and White)", _examples.hull_white),
    "fong-vasicek": ("Short rate with random variance (Fong and Vasicek)", _examples.fong_vasicek),
    "stochastic-mean": ("Short rate with a random mean (Merrill)", _examples.stochastic_mean),
    "dmrp": (
        "Double mean reversion in the version Tenney rejects: rates over 15% for 16% of the time",
        DMRP,
    ),
    "dmrp-tenney": (
        "Double mean-reverting log short rate with real-world speeds (Tenney's final model)",
        _examples.dmrp_tenney,
    ),
    "academy": ("Monthly curves with random volatility (American Academy of Actuaries)", Academy),
    "academy-funds": (
        "Four equity funds, three bond funds and rates (American Academy of Actuaries)",
        _academy_funds,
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
