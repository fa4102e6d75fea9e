"""What a study found, whether it was read from a file or put together from runs in Python."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from stochalm._engine import Result
from stochalm._engine.result import run_facts
from stochalm._measures import Estimate
from stochalm._scenarios import ScenarioFile
from stochalm._studies.analyses.attributions import Attribution
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.uncertainty import Uncertainty
from stochalm._studies.files.cautions import Cautions
from stochalm._studies.files.inputs import Inputs
from stochalm._studies.files.loading import Study
from stochalm._studies.files.refusals import validate
from stochalm._studies.files.schema import FORMAT, StudyFile
from stochalm._studies.files.sources import Source, with_shocks
from stochalm._support import warn
from stochalm._support.display import Displayed
from stochalm.checks import CalibrationTest
from stochalm.models import Model

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Measures = Mapping[str, Mapping[str, Estimate]]

_QUANTILES = (0.01, 0.5, 0.99)
_MOST_KEY_MEASURES = 3


class FiguresByModel(Displayed):
    """What has figures by model and measure."""

    measures: Measures

    def plot(self, ax: "Axes | None" = None, *, measure: str | None = None) -> "Axes":
        """Draw the models side by side, as bars with their intervals.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        measure : str, optional
            The name of one of ``measures``. By default, the leading one at each of its levels.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, measure)

    def summary(self) -> "pd.DataFrame":
        """The measures as a table.

        Returns
        -------
        pandas.DataFrame
            ``value``, ``low`` and ``high`` by model and measure.
        """
        import pandas as pd

        rows = [
            {"model": model, "measure": name} | asdict(estimate)
            for model, figures in self.measures.items()
            for name, estimate in figures.items()
        ]
        return pd.DataFrame(rows).set_index(["model", "measure"])


@dataclass(frozen=True, repr=False)
class StudyResult(FiguresByModel):
    """What ``run_study`` returns.

    Attributes
    ----------
    command : str
        The command line that would repeat the run.
    seed : int
        The seed that the models shared.
    results : mapping of str to Result
        Each model's run, by its name in the study.
    measures : mapping of str to mapping of str to Estimate
        The reported figures, by model and then by measure.
    sweeps, attributions, uncertainties : sequence of Sweep, Attribution and Uncertainty
        The analyses, in the order of the study file.
    warnings : sequence of str
        Each warning, after the names of the models that raised it.
    calibrations : mapping of str to checks.CalibrationTest
        By model, if the study has calibration points.
    """

    _study: Study
    command: str
    seed: int
    results: Mapping[str, Result]
    measures: Measures
    sweeps: Sequence[Sweep]
    attributions: Sequence[Attribution]
    uncertainties: Sequence[Uncertainty]
    warnings: Sequence[str]
    calibrations: Mapping[str, CalibrationTest] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<StudyResult: {self._study.title}; {', '.join(self.results)}>"


def study_of(result: StudyResult) -> Study:
    """The study as it was run, with the focus that was used."""
    return result._study  # noqa: SLF001


def as_study_result(
    given: Result | Mapping[str, Result],
    title: str | None,
    names: Sequence[str] | None,
    valuation_date: date | str | None,
    currency: str | None,
) -> StudyResult:
    """Results of ``run`` as those of a study that has no file, no command and no analyses."""
    results = _by_name(given)
    first = next(iter(results.values()))
    keys = {
        "format": FORMAT,
        "title": title or type(first.product).__name__,
        "valuation_date": valuation_date,
        "currency": currency,
        "measures": None if names is None else tuple(names),
        "product": {},
        "models": {name: {} for name in results},
    }
    file = validate(StudyFile, keys)
    cautions, measures, inputs = Cautions(), {}, Inputs()
    for name, result in results.items():
        with cautions.about(name):
            measures[name] = reported_measures(result, names)
            if past := run_facts(result).origin.past:
                warn(
                    f"this run goes on from a state of {len(past):,} scenario(s) at year "
                    f"{past.years}, so its figures take that past as given. The model or the "
                    "scenarios that are named here describe only the later years"
                )
        # The products may differ in the levels that they report.
        names = names or list(measures[name])
    sources = {name: _source(result, inputs) for name, result in results.items()}
    study = Study("", [], "", {}, file, first.product, sources, inputs, cautions)
    seed = next((result.seed for result in results.values() if result.seed is not None), 0)
    return StudyResult(study, "", seed, results, measures, [], [], [], cautions.issue())


def _by_name(given: Result | Mapping[str, Result]) -> dict[str, Result]:
    if isinstance(given, Result):
        return {type(given.model).__name__: given}
    if not isinstance(given, Mapping) or not all(isinstance(r, Result) for r in given.values()):
        raise TypeError(
            "a report takes what run_study or run returns, or a mapping of names to results of "
            f"run, and not this {type(given).__name__}"
        )
    results = {str(name): result for name, result in given.items()}
    if not results:
        raise ValueError("there are no results to report")
    if len(results) < len(given) or not all(map(str.strip, results)):
        raise ValueError("each result needs a name of its own")
    (first_name, first), *others = results.items()
    for name, result in others:
        ours, theirs = first.product, result.product
        related = isinstance(ours, type(theirs)) or isinstance(theirs, type(ours))
        if not related or result.outcomes.keys() != first.outcomes.keys():
            raise ValueError(
                f"a report compares runs of one kind of product, but {first_name!r} is "
                f"{first!r} and {name!r} is {result!r}; write a report for each"
            )
    return results


def reported_measures(result: Result, names: Sequence[str] | None) -> dict[str, Estimate]:
    """Those named, or else the standard ones, or else quantiles of each outcome."""
    if names is None:
        try:
            if standard := result.measures():
                return standard
        except ValueError as error:
            # The default measures are reserves against an outcome that a product need not have.
            if f"no outcome named {result.product.capital!r}" not in str(error):
                raise
        names = [f"{outcome}_{level}" for outcome in result.outcomes for level in _QUANTILES]
    return {name: result.measure(name) for name in names}


def _source(result: Result, inputs: Inputs) -> Source:
    model = result.model
    if isinstance(model, ScenarioFile):
        file = str(model.path)
        if model.path.is_file():
            inputs.record(file, model.path)
        return Source(model, f"Scenarios from {file}", file, model.notes)
    if isinstance(model, Model):
        origin = f"The model {type(model).__name__}, given in Python{with_shocks(model)}"
        return Source(model, origin)
    return Source(model, "Scenarios given in Python")
