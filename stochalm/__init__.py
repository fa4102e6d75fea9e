"""Asset-liability studies with heavy-tailed shocks: models, products and measures of risk."""

from stablecore import __version__
from stochalm import checks, datasets, models, products, shocks
from stochalm._curves import YieldCurve
from stochalm._engine import Result, connect, run, simulate
from stochalm._measures import Estimate
from stochalm._report.study_files import write_report
from stochalm._scenarios import ScenarioFile, Scenarios, write_scenarios
from stochalm._studies import (
    Attribution,
    StudyResult,
    Sweep,
    Uncertainty,
    attribution,
    parameter_uncertainty,
    run_study,
    sweep,
)
from stochalm._support import ReliabilityWarning
from stochalm._tables import read_series, read_table
from stochalm.models import MGWP, Model
from stochalm.products import DeferredAnnuity, MaturityGuarantee, ModelPoint, Product

__all__ = [
    "MGWP",
    "Attribution",
    "DeferredAnnuity",
    "Estimate",
    "MaturityGuarantee",
    "Model",
    "ModelPoint",
    "Product",
    "ReliabilityWarning",
    "Result",
    "ScenarioFile",
    "Scenarios",
    "StudyResult",
    "Sweep",
    "Uncertainty",
    "YieldCurve",
    "__version__",
    "attribution",
    "checks",
    "connect",
    "datasets",
    "models",
    "parameter_uncertainty",
    "products",
    "read_series",
    "read_table",
    "run",
    "run_study",
    "shocks",
    "simulate",
    "sweep",
    "write_report",
    "write_scenarios",
]
