"""How the model points of a maturity guarantee are written in a table."""

from typing import Any

from stochalm._tables import TableField
from stochalm.products._books.table import CHARGE, COUNT, FUND, LAPSE, TERM, BookLayout
from stochalm.products._guarantee.points import ModelPoint


def _single_premium(fields: dict[str, Any]) -> tuple[str, str] | None:
    """A column of single premiums stands for ``premium`` and ``premium_type`` together."""
    if single := fields.pop("single_premium", 0):
        if fields.get("premium") or fields.get("premium_type") == "regular":
            return (
                "single_premium",
                "a point has a regular or a single premium, not both; use two rows",
            )
        fields |= {"premium": single, "premium_type": "single"}
    return None


BOOK = BookLayout(
    ModelPoint,
    {
        "term": TERM,
        "count": COUNT,
        "premium": TableField(
            ("premium", "regular premium", "annual premium"), "money", alternative="single_premium"
        ),
        "single_premium": TableField(unit="money", alternative="premium"),
        "premium_type": TableField(("premium type", "type"), may_be_empty=False),
        "fund": FUND,
        "guarantee": TableField(
            ("guarantee", "guaranteed amount", "guaranteed", "sum assured"),
            "money",
            (0.02, 500),
            beside=("fund", "single_premium", "premium"),
            may_be_empty=False,
        ),
        "charge": CHARGE,
        "mortality": TableField(
            ("mortality", "mortality rate"), "rate", (0.0001, 0.2), may_be_empty=False
        ),
        "lapse": LAPSE,
    },
    advice="Is the premium single? A 'premium' is paid every year; one that was paid once is the "
    "'single premium', which columns calls single_premium, and the policy's value now is "
    "the 'fund'",
    any_of=("premium", "single_premium", "fund"),
    combine=_single_premium,
)
