"""How variable annuities are written in a table."""

from typing import Any

from stochalm._tables import TableField
from stochalm.products._books.table import (
    CHARGE,
    COUNT,
    FUND,
    LAPSE,
    MONTHS_ADVICE,
    TERM,
    BookLayout,
    Fault,
)
from stochalm.products._mortality import SEX_WORDS
from stochalm.products._variable_annuity.points import (
    MOST_TERM_YEARS,
    VariableAnnuityPoint,
    nearest_month,
)


def _term_in_months(fields: dict[str, Any]) -> Fault:
    years = fields.pop("term")
    if not 1 / 24 <= years < MOST_TERM_YEARS + 1 / 24:
        cause = f"the value is {years:g} years, but must be from a month to {MOST_TERM_YEARS} years"
        return "term", cause + MONTHS_ADVICE * (years > 1)
    # Half a month that came from a column of months must still round up.
    fields["term_months"] = nearest_month(years + 1e-12)
    return None


def _raises_nothing(point: VariableAnnuityPoint) -> str | None:
    has_other = point.maturity_guarantee or point.death_guarantee
    if has_other or not (point.withdrawal and (point.ratchet or point.roll_up)):
        return None
    return (
        "ratchet and roll_up raise maturity and death guarantees, and not withdrawals, so here "
        "they change nothing. Set them to 0, or list their columns in ignore"
    )


def _promise(*spellings: str, least: float = 0.02) -> TableField:
    """An empty one is one that the policy lacks."""
    return TableField(spellings, "money", (least, 500), beside=("fund", "premium"))


BOOK = BookLayout(
    VariableAnnuityPoint,
    {
        "age": TableField(("age", "attained age", "current age"), "years"),
        "sex": TableField(("sex", "gender"), words=SEX_WORDS),
        "count": COUNT,
        "term": TERM,
        "fund": FUND,
        "maturity_guarantee": _promise("maturity guarantee", "gmmb", "gmab"),
        "death_guarantee": _promise("death guarantee", "gmdb"),
        "withdrawal": _promise("withdrawal", "annual withdrawal", least=0.0005),
        "premium": TableField(("premium", "annual premium", "regular premium"), "money"),
        "charge": CHARGE,
        "rider_fee": TableField(("rider fee", "rider charge"), "rate", (0.0003, 0.1)),
        "lapse": LAPSE,
        "roll_up": TableField(("roll up", "roll up rate"), "rate", (0.002, 0.15)),
        "ratchet": TableField(),
        "shares": TableField(prefix="share", unit="rate"),
    },
    combine=_term_in_months,
    doubt=_raises_nothing,
)
