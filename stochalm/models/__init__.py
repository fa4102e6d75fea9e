"""Scenario generators, and the base class for your own."""

from stochalm.models._base import KINDS as KINDS, Draws, Fittable, History, Model, Streams
from stochalm.models._equity_index import EquityIndex
from stochalm.models._examples import EXAMPLES as EXAMPLES, example
from stochalm.models._market.bond_fund import BondFund
from stochalm.models._market.model import MarketModel
from stochalm.models._mgwp import MGWP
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

# Every exported model is a kind in study files.
_classes = (each for each in map(globals().get, __all__) if isinstance(each, type))
KINDS.bundle(*(each for each in _classes if issubclass(each, Model) and each is not Model))
