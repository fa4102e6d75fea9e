"""What the user of an equity fit should know, and its likelihood does not show."""

import math
from dataclasses import replace

from stochalm._support import Array
from stochalm.processes import Garch, Independent
from stochalm.processes._fitting import ProcessFit
from stochalm.shocks._facts import law_facts

# For independent returns. GARCH and regimes have a limit of their own.
_ADVISED_YEARS = 3
# A gap in the yearly mean log return that moves a ten-year fund by a tenth.
_MATERIAL_GAP = 0.01


def with_cautions(fit: ProcessFit, returns: Array, periods_per_year: int) -> ProcessFit:
    """The fit with a doubt if the history is short, and a note if its mean is not kept."""
    doubts, notes = [], []
    if isinstance(fit.process, Independent) and returns.size < _ADVISED_YEARS * periods_per_year:
        doubts.append(
            f"the history is short: {returns.size} returns say little about the mean or the tails"
        )
    fitted, observed = periods_per_year * _centre(fit), periods_per_year * float(returns.mean())
    if abs(fitted - observed) > _MATERIAL_GAP:
        notes.append(
            f"The model's log returns centre on {fitted:.1%} a year, but the history's mean is "
            f"{observed:.1%}. A symmetric law centres on the usual period, and over a long term "
            "that gap can outweigh its tails."
        )
    estimation = fit.estimation and replace(fit.estimation, notes=(*fit.estimation.notes, *notes))
    return replace(fit, estimation=estimation, doubts=(*fit.doubts, *doubts))


def _centre(fit: ProcessFit) -> float:
    """The long-run centre of a period's log return, or NaN unless it is known to be symmetric."""
    form = law_facts(fit.shock).normal_mixture() if getattr(fit.shock, "beta", 0) == 0 else None
    if form and isinstance(fit.process, Independent):
        return form.loc
    if form and isinstance(fit.process, Garch):
        return fit.process.intercept / (1 - sum(fit.process.ar))
    return math.nan
