"""Scenario files: long tables in CSV or Parquet, and the Academy generator's layout."""

from stochalm._scenarios.files.reading import ScenarioFile
from stochalm._scenarios.files.writing import write_scenarios
