"""Processes, which turn independent shocks of any law into a series of log changes.

``EquityIndex`` and ``LogWalk`` each take one as their ``process``.
"""

from stochalm.processes._base import KINDS, Independent, Process
from stochalm.processes._estimation import Estimation
from stochalm.processes._fractional import Fractional
from stochalm.processes._garch import Garch
from stochalm.processes._log_volatility import LogVolatility
from stochalm.processes._regimes import Regimes

__all__ = [
    "Estimation",
    "Fractional",
    "Garch",
    "Independent",
    "LogVolatility",
    "Process",
    "Regimes",
]

KINDS.bundle(Independent, Garch, Regimes, LogVolatility, Fractional)
