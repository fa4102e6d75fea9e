"""fit.json."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

import stablecore as sc
from stochalm._fits.series import ANNUAL_PROBABILITIES, SeriesFit, annual_quantiles, series_of
from stochalm._fits.verdicts import fit_summary
from stochalm._report.series_fit.wording import PARAMETERS

if TYPE_CHECKING:
    from stochalm._fits.comparison import Comparison


def as_json(result: SeriesFit, source: str, seed: int) -> dict[str, object]:
    """The contents of fit.json. Each ``in_logs`` describes the figures beside it."""
    fit, series, annual = result.fit, series_of(result), result.annual_law
    dates = None if series.dates is None else series.dates[[0, -1]].astype("datetime64[D]")
    return {
        "format": 1,
        "version": sc.__version__,
        "file": source,
        "column": series.name,
        "transform": series.transform,
        "in_logs": result.in_logs,
        "first_date": None if dates is None else str(dates[0]),
        "last_date": None if dates is None else str(dates[1]),
        "method": fit.method,
        "n": fit.n,
        **_parameters(fit.law),
        "parameterization": fit.law.parameterization,
        "fixed": list(fit.fixed),
        "stderr": fit.stderr,
        "intervals": {
            name: {"low": low, "high": high} for name, (low, high) in fit.conf_int().items()
        },
        "interval_method": fit.interval_method,
        "log_likelihood": fit.log_likelihood,
        "converged": bool(fit.converged),
        "periods_per_year": result.periods_per_year,
        "annual": None if annual is None else _parameters(annual),
        "annual_quantiles": None if annual is None else _yearly(result),
        "seed": seed,
        "tests": None if result.diagnosis is None else asdict(result.diagnosis),
        **(_comparison(result.comparison) if result.comparison else {}),
        "verdict": list(result.verdict),
        "warnings": list(result.warnings),
        "notes": list(result.notes),
    }


def _parameters(law: sc.Stable) -> dict[str, float]:
    return {name: getattr(law, name) for name in PARAMETERS}


def _yearly(result: SeriesFit) -> dict[str, object]:
    with np.errstate(over="ignore"):
        quantiles = {
            name: (np.expm1(sums) if result.in_logs else sums).tolist()
            for name, sums in annual_quantiles(result).items()
        }
    return {
        "of": "change" if result.in_logs else "sum",
        "in_logs": False,
        "probabilities": list(ANNUAL_PROBABILITIES),
        **quantiles,
    }


def _comparison(comparison: Comparison) -> dict[str, object]:
    tails = [
        {"process": row.process, "shocks": row.shocks, "years": years, "probability": probability}
        | {"value": tail.value, "low": tail.low, "high": tail.high}
        for row in comparison.models
        for (years, probability), tail in row.tails.items()
    ]
    return {
        "models": [fit_summary(row) for row in comparison.models],
        "comparison": {
            "verdict": comparison.verdict,
            "periods_per_year": comparison.periods_per_year,
            "in_logs": False,
            "tails": tails,
            "notes": list(comparison.notes),
        },
    }
