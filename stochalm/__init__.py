"""Asset-liability studies with heavy-tailed shocks: models, products and measures of risk."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

# Each name is imported on first use, so that the command line starts without NumPy or pydantic.
_SUBMODULES = ["checks", "datasets", "dependence", "models", "processes", "products", "shocks"]
_NAMES_BY_MODULE = {
    "stablecore": ["__version__"],
    "stochalm._curves": ["YieldCurve"],
    "stochalm._engine": ["Result", "advance", "connect", "run", "simulate"],
    "stochalm._engine.focus.summary": ["Focusing"],
    "stochalm._fits.comparison": ["ComparedFit", "Comparison", "compare_fits"],
    "stochalm._fits.series": ["SeriesFit", "fit_series"],
    "stochalm._measures": ["Estimate"],
    "stochalm._report.study_files": ["write_report"],
    "stochalm._scenarios": [
        "ScenarioFile",
        "ScenarioSource",
        "Scenarios",
        "State",
        "write_scenarios",
    ],
    "stochalm._studies.analyses.attributions": ["Attribution", "AttributionStep", "attribution"],
    "stochalm._studies.analyses.results": ["StudyResult"],
    "stochalm._studies.analyses.running": ["run_study"],
    "stochalm._studies.analyses.sweeps": ["Sweep", "sweep"],
    "stochalm._studies.analyses.uncertainty": ["Uncertainty", "parameter_uncertainty"],
    "stochalm._studies.record.stored": ["StoredResults", "load_results"],
    "stochalm._support": ["ReliabilityWarning"],
    "stochalm._tables": ["read_series", "read_table"],
    "stochalm.models": ["MGWP", "Model"],
    "stochalm.products": [
        "DeferredAnnuity",
        "MaturityGuarantee",
        "ModelPoint",
        "Product",
        "VariableAnnuity",
    ],
}

if _TYPE_CHECKING:
    # "X as X" tells a type checker that the name is public.
    from stablecore import __version__ as __version__
    from stochalm import (
        checks as checks,
        datasets as datasets,
        dependence as dependence,
        models as models,
        processes as processes,
        products as products,
        shocks as shocks,
    )
    from stochalm._curves import YieldCurve as YieldCurve
    from stochalm._engine import (
        Result as Result,
        advance as advance,
        connect as connect,
        run as run,
        simulate as simulate,
    )
    from stochalm._engine.focus.summary import Focusing as Focusing
    from stochalm._fits.comparison import (
        ComparedFit as ComparedFit,
        Comparison as Comparison,
        compare_fits as compare_fits,
    )
    from stochalm._fits.series import SeriesFit as SeriesFit, fit_series as fit_series
    from stochalm._measures import Estimate as Estimate
    from stochalm._report.study_files import write_report as write_report
    from stochalm._scenarios import (
        ScenarioFile as ScenarioFile,
        Scenarios as Scenarios,
        ScenarioSource as ScenarioSource,
        State as State,
        write_scenarios as write_scenarios,
    )
    from stochalm._studies.analyses.attributions import (
        Attribution as Attribution,
        AttributionStep as AttributionStep,
        attribution as attribution,
    )
    from stochalm._studies.analyses.results import StudyResult as StudyResult
    from stochalm._studies.analyses.running import run_study as run_study
    from stochalm._studies.analyses.sweeps import Sweep as Sweep, sweep as sweep
    from stochalm._studies.analyses.uncertainty import (
        Uncertainty as Uncertainty,
        parameter_uncertainty as parameter_uncertainty,
    )
    from stochalm._studies.record.stored import (
        StoredResults as StoredResults,
        load_results as load_results,
    )
    from stochalm._support import ReliabilityWarning as ReliabilityWarning
    from stochalm._tables import read_series as read_series, read_table as read_table
    from stochalm.models import MGWP as MGWP, Model as Model
    from stochalm.products import (
        DeferredAnnuity as DeferredAnnuity,
        MaturityGuarantee as MaturityGuarantee,
        ModelPoint as ModelPoint,
        Product as Product,
        VariableAnnuity as VariableAnnuity,
    )
else:
    __all__ = sorted(sum(_NAMES_BY_MODULE.values(), _SUBMODULES))

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'stochalm' has no attribute {name!r}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return globals().setdefault(name, getattr(_import_module(module), name))
        return _import_module(f"stochalm.{name}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *globals()})
