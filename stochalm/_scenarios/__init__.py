"""Scenarios in memory and in files."""

from stochalm._scenarios.files import ScenarioFile, write_scenarios
from stochalm._scenarios.scenarios import InPlaceSeries, Scenarios, ScenarioSource, gather
from stochalm._scenarios.state import State
