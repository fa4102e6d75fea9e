"""Yield curves, and the convention that every rate series follows.

``rate_3m``, ``rate_1y``, ``rate_30y`` and the like are bond-equivalent par yields, as fractions.
"""

from stochalm._curves.curve import YieldCurve
from stochalm._curves.prices import (
    interpolate,
    par_yields,
    pricing_terms,
    yields_from_prices,
    zero_prices,
)
from stochalm._curves.quotes import (
    Basis,
    Maturities,
    Rate,
    convert,
    rate_maturities,
    rate_name,
)
