"""What the engine and the reports know of a product, beyond its public methods."""

from collections.abc import Callable
from dataclasses import dataclass

from stochalm._support import Quantity
from stochalm.products._base import Product
from stochalm.products._books.summaries import InForce


@dataclass(frozen=True)
class ProductFacts:
    """Each is described where ``Product`` gives its default."""

    key_measures: tuple[str, ...]
    years_needed: float
    scenarios_at_once: int | None
    quantity: Callable[[str], Quantity]
    in_force: Callable[[], InForce]


def product_facts(product: Product) -> ProductFacts:
    return ProductFacts(
        product._key_measures,
        product._years_needed(),
        product._scenarios_at_once,
        product._quantity,
        product._in_force,
    )
