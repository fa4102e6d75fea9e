"""Scenarios in memory and in files."""

from stochalm._scenarios.files import ScenarioFile, write_scenarios
from stochalm._scenarios.scenarios import Fillable, Scenarios, ScenarioSource, gather

__all__ = ["Fillable", "ScenarioFile", "ScenarioSource", "Scenarios", "gather", "write_scenarios"]
