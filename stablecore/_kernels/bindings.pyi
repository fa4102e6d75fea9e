from enum import IntEnum
from typing import final

from stablecore._types import FloatArray

_Three = tuple[float, float, float]

class Curve(IntEnum):
    LOG_DENSITY = 0
    LOGIT = 1
    QUANTILE = 2
    SCORE_S0 = 3
    SCORE_S1 = 4

@final
class CurveTable:
    def __new__(cls, curve: Curve, alpha: float, beta: float) -> CurveTable: ...
    @property
    def nbytes(self) -> int: ...

class Function(IntEnum):
    PDF = 0
    LOGPDF = 1
    CDF = 2
    LOGCDF = 3
    SF = 4
    LOGSF = 5
    PPF = 6
    ISF = 7
    LOGIT_QUANTILE = 8

def curve_of(function: Function) -> Curve: ...
def at_point(
    function: Function, x: float, alpha: float, beta: float, loc: float, scale: float, s1: bool
) -> float: ...
def values_at_points(
    function: Function,
    x: FloatArray,
    alpha: FloatArray,
    beta: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    s1: bool,
) -> None: ...
def values_from_table(
    function: Function,
    x: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    s1: bool,
    table: CurveTable,
    weight: float,
) -> None: ...
def gradients_at_points(
    x: FloatArray,
    alpha: FloatArray,
    beta: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    gradient: FloatArray,
    s1: bool,
) -> None: ...
def gradients_from_table(
    x: FloatArray,
    loc: FloatArray,
    scale: FloatArray,
    out: FloatArray,
    gradient: FloatArray,
    s1: bool,
    table: CurveTable,
    weight: float,
) -> None: ...
def tan_half_pi(alpha: float) -> float: ...
def unit_alpha_shift(beta: float, scale: float) -> float: ...
def by_ray(x: float, alpha: float, beta: float) -> tuple[float | None, float | None]: ...
def by_series(x: float, alpha: float, beta: float) -> tuple[float, float] | None: ...
def by_integral(x: float, alpha: float, beta: float) -> tuple[float, float]: ...
def by_both(x: float, alpha: float, beta: float, hold_z: bool) -> tuple[_Three, _Three] | None: ...
