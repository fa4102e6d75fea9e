"""A million scenarios of the guarantee against figures from a separate implementation."""

import math
from collections.abc import Iterator

import stochalm as alm
from validation.check import Check

_SCENARIOS = 1_000_000
_MEASURES = (
    "claim_frequency",
    "mean_claim",
    *(f"reserve_{p}" for p in (0.001, 0.005, 0.01, 0.05)),
)
# Scenarios run in plain NumPy, and the measures as they were rounded.
_INDEPENDENT = {
    "M": (3_000_000, ("0.165", "0.0109", "0.098", "0.055", "0.038", "0.0103")),
    "A": (20_000_000, ("0.135", "0.0242", "0.289", "0.133", "0.082", "0.0137")),
}
_STANDARD_ERRORS = 3


def checks() -> Iterator[Check]:
    for name, (count, figures) in _INDEPENDENT.items():
        model, guarantee = alm.MGWP.preset(name), alm.MaturityGuarantee.standard()
        measures = alm.run(model, guarantee, scenarios=_SCENARIOS, seed=1).measures()
        for measure, figure in zip(_MEASURES, figures, strict=True):
            ours = measures[measure]
            error = (ours.high - ours.low) / (2 * 1.96) * math.sqrt(1 + _SCENARIOS / count)
            rounding = 0.5 * 10.0 ** -len(figure.partition(".")[2])
            yield Check(
                f"model {name}, {measure}",
                abs(ours.value - float(figure)) <= _STANDARD_ERRORS * error + rounding,
                f"{ours:.4f}, independent {figure}",
            )
