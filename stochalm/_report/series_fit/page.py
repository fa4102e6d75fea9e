"""fit.html: the verdict first, then the evidence."""

from pathlib import Path

import stablecore as sc
from stochalm._fits.law_curves import charted_laws, form_of
from stochalm._fits.series import SeriesFit, student_rival
from stochalm._fits.verdicts import describe
from stochalm._report.document import Block, Chart, Notice, Text
from stochalm._report.fit_charts import fit_charts, ranking_chart, tail_charts
from stochalm._report.fit_tables import estimation_table
from stochalm._report.page import render_page
from stochalm._report.series_fit import wording
from stochalm.processes import Estimation
from stochalm.processes._facts import fit_facts


def fit_page(result: SeriesFit, source: str, seed: int) -> str:
    """The text of fit.html."""
    origin = f"Read from {source} by stochalm {sc.__version__}; seed {seed}."
    return render_page(
        f"{'Models' if result.comparison else 'A stable law'} for {Path(source).name}",
        wording.description(result),
        {
            "Verdict": [*wording.answer(result), *map(Notice, result.warnings)],
            "Models compared": _comparison(result),
            "The best model": _best_process(result),
            "The stable law": wording.estimates(result),
            "The data beside the laws": values_charts(result).values(),
            "Tests": wording.tests(result),
            "The file": [Text(" ".join([origin, *result.notes]))],
        },
        sc.__version__,
    )


def values_charts(result: SeriesFit) -> dict[str, Chart]:
    """The values beside the stable, Student and normal laws."""
    laws = charted_laws(result.fit.law, student_rival(result))
    return fit_charts(result.fit.data, laws, wording.values_name(result))


def shocks_charts(fit: Estimation) -> dict[str, Chart]:
    """The shocks that the history implies, beside their law and the normal law."""
    facts = fit_facts(fit)
    name = "Log change" if fit.process == "independent" else "Shock, with volatility taken out"
    return fit_charts(facts.residuals, charted_laws(facts.law), name)


def _comparison(result: SeriesFit) -> list[Block]:
    if result.comparison is None:
        return []
    drawings = [ranking_chart(result.comparison), *tail_charts(result.comparison)]
    return [*wording.ranking(result, intervals=True), *drawings]


def _best_process(result: SeriesFit) -> list[Block]:
    """An independent law is drawn beside the data, so only another process needs a section."""
    if result.comparison is None or (best := result.comparison.models[0]).process == "independent":
        return []
    title, charts = describe(best), shocks_charts(best)
    return [
        estimation_table(best, title[0].upper() + title[1:], form_of(fit_facts(best).law)),
        Text("The shocks that this model reads from the history, beside their law", "heading"),
        charts["density"],
        charts["lower-tail"],
    ]
