"""How variable annuities are written in a table."""

import math

from stochalm._support import warn
from stochalm.products._books.columns import BookLayout, Column
from stochalm.products._mortality import SEX_WORDS
from stochalm.products._variable_annuity.points import VariableAnnuityPoint

# An amount of at most this, beside a fund over 500 times as large, is more likely a ratio.
_LARGEST_RATIO = 2


def _warn_of_ratios(points: list[VariableAnnuityPoint]) -> None:
    """Contracts quote "5% withdrawals" and "a 100% guarantee", and an extract may do the same."""
    for name in ("maturity_guarantee", "death_guarantee", "withdrawal"):
        holders = [point for point in points if getattr(point, name)]
        largest = max((getattr(point, name) for point in holders), default=math.inf)
        if largest <= _LARGEST_RATIO < max(point.fund for point in holders) / 500:
            warn(f"{name} is at most {largest:g}, and is read as money, not as a share of the fund")


# An empty guarantee, withdrawal or premium is one that the policy lacks. Every policy has a count,
# a charge and a lapse rate, so an empty one is unknown.
BOOK = BookLayout(
    VariableAnnuityPoint,
    {
        "age": Column(("age", "attained age", "current age"), unit="years"),
        "sex": Column(("sex", "gender"), words=SEX_WORDS),
        "count": Column(
            ("count", "policy count", "policies", "number of policies"), may_be_empty=False
        ),
        "term_months": Column(
            ("remaining term", "term remaining", "outstanding term", "term"),
            unit="months",
            bare_unit="years",
            rounded=True,
        ),
        "fund": Column(("fund", "current fund", "fund value", "account value"), unit="money"),
        "maturity_guarantee": Column(("maturity guarantee", "gmmb", "gmab"), unit="money"),
        "death_guarantee": Column(("death guarantee", "gmdb"), unit="money"),
        "withdrawal": Column(("withdrawal", "annual withdrawal"), unit="money"),
        "premium": Column(("premium", "annual premium", "regular premium"), unit="money"),
        "charge": Column(
            ("charge", "fund charge", "annual charge"),
            unit="rate",
            doubtful=0.1,
            may_be_empty=False,
        ),
        "rider_fee": Column(("rider fee", "rider charge"), unit="rate", doubtful=0.1),
        "lapse": Column(("lapse", "lapse rate"), unit="rate", doubtful=0.5, may_be_empty=False),
        "roll_up": Column(("roll up", "roll up rate"), unit="rate", doubtful=0.15),
        "shares": Column(prefix="share", unit="rate"),
    },
    doubt=_warn_of_ratios,
)
