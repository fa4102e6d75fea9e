"""Laws for a model's random shocks, and the base class for your own.

Every law turns the same two uniforms into a draw, an angle and an exponential as in the
Chambers-Mallows-Stuck sampler. Two models that differ only in their laws therefore meet the same
good and bad years, and the gap between their results is not noise.
"""

from stochalm.shocks._base import KINDS, ShockLaw
from stochalm.shocks._empirical import Empirical
from stochalm.shocks._registry import Shock
from stochalm.shocks._skew_student import SkewStudentT
from stochalm.shocks._stable import Normal, Stable
from stochalm.shocks._student import StudentT
from stochalm.shocks._truncated import TruncatedStable

__all__ = [
    "Empirical",
    "Normal",
    "Shock",
    "ShockLaw",
    "SkewStudentT",
    "Stable",
    "StudentT",
    "TruncatedStable",
]

KINDS.bundle(Empirical, Stable, Normal, StudentT, SkewStudentT, TruncatedStable)
