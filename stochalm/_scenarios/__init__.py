"""Scenarios in memory and in files."""

from stochalm._scenarios.scenarios import Scenarios, ScenarioSource, gather

__all__ = ["ScenarioSource", "Scenarios", "gather"]
