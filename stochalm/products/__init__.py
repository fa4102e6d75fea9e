"""Liabilities to project over scenarios, and the base class for your own."""

from stochalm.products._base import Product
from stochalm.products._guarantee import MaturityGuarantee
from stochalm.products._model_points import ModelPoint

__all__ = ["MaturityGuarantee", "ModelPoint", "Product"]

#: Every product by the ``kind`` that names it in a study file.
KINDS: dict[str, type[Product]] = {
    "maturity-guarantee": MaturityGuarantee,
}
