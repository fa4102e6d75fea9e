"""How the model points of a maturity guarantee are written in a table."""

from typing import Any

from stochalm.products._books.columns import BookLayout, Column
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


def _rate(*spellings: str, doubtful: float) -> Column:
    return Column(spellings, unit="rate", doubtful=doubtful, may_be_empty=False)


BOOK = BookLayout(
    ModelPoint,
    {
        "term": Column(
            ("remaining term", "term remaining", "outstanding term", "term"), unit="years"
        ),
        "count": Column(
            ("count", "policy count", "policies", "number of policies"), may_be_empty=False
        ),
        "premium": Column(
            ("premium", "regular premium", "annual premium"),
            unit="money",
            alternative="single_premium",
        ),
        "single_premium": Column(unit="money", alternative="premium"),
        "premium_type": Column(("premium type", "type"), may_be_empty=False),
        "fund": Column(("fund", "current fund", "fund value", "account value"), unit="money"),
        "guarantee": Column(
            ("guarantee", "guaranteed amount", "guaranteed", "sum assured"),
            unit="money",
            may_be_empty=False,
        ),
        "charge": _rate("charge", "fund charge", "annual charge", doubtful=0.1),
        "mortality": _rate("mortality", "mortality rate", doubtful=0.2),
        "lapse": _rate("lapse", "lapse rate", doubtful=0.5),
    },
    advice="A 'premium' is paid every year; name one that was paid once 'single premium', and the "
    "policy's value now 'fund'",
    any_of=("premium", "single_premium", "fund"),
    combine=_single_premium,
)
