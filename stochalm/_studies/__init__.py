"""Studies: models compared on one product, and the analyses of what drives the answer.

A TOML file is checked against ``schema``, its tables become models (``sources``), and ``running``
carries out the runs, ``sweeps``, ``attributions`` and ``uncertainty``. ``results`` holds what they
found, and ``stored`` opens it again from a report's folder.
"""

from stochalm._studies.analyses.attributions import Attribution, AttributionStep, attribution
from stochalm._studies.analyses.results import StudyResult
from stochalm._studies.analyses.running import run_study
from stochalm._studies.analyses.sweeps import Sweep, sweep
from stochalm._studies.analyses.uncertainty import Uncertainty, parameter_uncertainty
from stochalm._studies.files.loading import bundled_studies, load_model
from stochalm._studies.record.stored import StoredResults, load_results

__all__ = [
    "Attribution",
    "AttributionStep",
    "StoredResults",
    "StudyResult",
    "Sweep",
    "Uncertainty",
    "attribution",
    "bundled_studies",
    "load_model",
    "load_results",
    "parameter_uncertainty",
    "run_study",
    "sweep",
]
