"""The key ``evidence`` of results.json: all else that the page of a study shows."""

from typing import Self

from pydantic import model_validator

from stochalm._fits.evidence import ShockEvidence, StoredFit
from stochalm._measures import Estimate
from stochalm._studies.record.format import Entry, Record, Shown

#: Fans, and the intervals and medians of cash flows, come from at most this many scenarios.
MOST_SCENARIOS = 16_000
FAN_LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)


class Line(Entry):
    """A quantity through time. It is ``never_negative`` if its lower bound is zero."""

    quantity: Shown
    time: list[float]
    values: list[float]
    never_negative: bool = False


class Fan(Entry):
    """The ``quantiles`` of one series, by level and then by time."""

    quantity: Shown
    time: list[float]
    quantiles: list[list[float]]


class Tail(Entry):
    """The values that the headline outcome reaches once in so many ``scenarios``.

    ``name`` is its label without the basis. The tail that is bad is the ``upper`` one or the lower.
    """

    quantity: Shown
    name: str
    upper: bool
    scenarios: list[float]
    values: list[float]


class Worst(Entry):
    """The scenario with the worst headline outcome. ``label`` is as in outcomes.csv."""

    label: str
    outcomes: dict[str, float]
    series: dict[str, Line]
    series_read: list[str]
    flows: dict[str, Line]


class Expected(Line):
    """One item's means, or else its medians: ``values`` at each time, and ``periods`` by name."""

    is_mean: bool
    periods: dict[str, Estimate]


class ExpectedFlows(Entry):
    """``time_name`` is what a period is counted in.

    Items ``from_ledger`` may be balances as well as flows, so they are not added up over periods.
    """

    items: dict[str, Expected]
    scenarios: int
    time_name: str
    from_ledger: bool


class ParameterList(Entry):
    """By dotted name: values in brief, descriptions, and the form of each law not written in S1."""

    kind: str
    values: dict[str, str]
    descriptions: dict[str, str]
    other_forms: dict[str, str]


class ProductEvidence(Entry):
    """``in_force`` has totals by group of policies, and then by item."""

    description: str
    in_force: dict[str, dict[str, float]]
    parameters: ParameterList


class RunEvidence(Entry):
    """``ruin`` is by amount of capital. Without ``flows`` by date, there are ``outcomes``.

    Each of those is a mean and True, or else a median and False.
    """

    weighted: bool
    parameters: ParameterList | None
    tail: Tail | None
    ruin: list[tuple[float, Estimate]] | None
    worst: Worst | None
    flows: ExpectedFlows | None
    outcomes: dict[str, tuple[Estimate, bool]]
    fans: dict[str, Fan]


class FittedModel(Entry):
    """A model as it was fitted. It is ``changed`` if the study alters it afterwards.

    ``form`` is that of a stable law's estimates, and ``descriptions`` say what each estimate is.
    """

    name: str
    estimation: StoredFit | None
    form: str
    descriptions: dict[str, str]
    shocks: list[ShockEvidence]
    credit: str
    changed: bool


class Evidence(Entry):
    """``products`` are by model, or one under an empty name if the runs share it."""

    headline: str
    capital: str
    capital_basis: str
    products: dict[str, ProductEvidence]
    runs: dict[str, RunEvidence]
    fits: list[FittedModel]
    file_notes: list[str]
    study_text: str


class FullRecord(Record):
    """The record in a report's folder."""

    evidence: Evidence

    @model_validator(mode="after")
    def _check_models(self) -> Self:
        """A chart gives each model the colour of its place."""
        if not list(self.results) == list(self.models) == list(self.evidence.runs):
            raise ValueError("results, models and evidence.runs do not name the same models")
        return self
