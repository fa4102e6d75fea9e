"""Rows of the table of densities and tail probabilities."""

from validation.references import ROUTES, evaluate
from validation.references.regions import draw_point
from validation.references.standard import Values

AGREEMENT = 1e-18


def largest_gap(first: Values, second: Values) -> float:
    """The largest difference between the logs, relative where they exceed 1."""
    pairs = zip(first[:3], second[:3], strict=True)
    return float(max((abs(a - b) / max(1, abs(a)) for a, b in pairs if a != b), default=0))


def value_row(index: int) -> dict[str, object]:
    """Point ``index`` by both routes. ``routes`` names those that agree with what is stored."""
    region, point = draw_point(index)
    by = {route: evaluate(**point._asdict(), route=route) for route in ROUTES}
    stored, other = by["fourier"], by["zolotarev"]
    gap = largest_gap(stored, other)
    # Zolotarev's slope is NaN where it cancels, and exactly 0 at a centre of symmetry.
    slopes_differ = abs(stored.slope - other.slope) > 1e-6 * abs(other.slope) > 0
    agreed = gap <= AGREEMENT and not slopes_differ
    return {
        "region": region,
        **point._asdict(),
        **stored.columns(),
        "routes": "+".join(ROUTES) if agreed else "fourier",
        "gap": f"{gap:.0e}",
    }
