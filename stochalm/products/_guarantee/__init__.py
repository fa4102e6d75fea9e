"""Maturity guarantees on unit-linked policies."""
