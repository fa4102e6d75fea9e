"""Proof of the product against mpmath and the published tables: ``python -m validation``."""
