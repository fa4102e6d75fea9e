"""results.json: the one statement of its keys, by which it is both written and read.

A key that an earlier release did not write has a default. Keys of later releases are ignored.
"""

import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import date
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Annotated, Any, Final, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from stochalm._measures import Estimate
from stochalm._studies.analyses.attributions import Attribution, AttributionStep, values_in_s1
from stochalm._studies.analyses.sweeps import Sweep
from stochalm._studies.analyses.trials import quantity_of
from stochalm._studies.analyses.uncertainty import Uncertainty
from stochalm._studies.files.fields import json_value
from stochalm._studies.files.inputs import require_file
from stochalm._studies.files.refusals import dotted, explain
from stochalm._support import Quantity
from stochalm._support.quantity import in_words
from stochalm._tables.account import Account
from stochalm._text import Place, to_json, with_nulls
from stochalm.checks import CalibrationTest

FORMAT: Final = 1
RESULTS_FILE = "results.json"
PAGE_FILE = "report.html"

#: Stored as its label, with the basis in it, and its unit.
Shown = Annotated[Quantity, PlainSerializer(lambda each: {"label": str(each), "unit": each.unit})]
_Number = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]
_Parameter = Annotated[Any, PlainSerializer(json_value)]

# A list of numbers or single words is put on one line. No string holds a line break.
_SIMPLE_LIST = re.compile(r'\[\n(?: *(?:[-+.\w]+|"[-.\w]*"),?\n)+ *\]')


class Entry(BaseModel):
    """A table within results.json."""

    model_config = ConfigDict(defer_build=True)


class AnalysisEntry(Entry):
    """``of`` makes the entry of an analysis, and ``restored`` the analysis again.

    The record sets ``quantity`` from its own ``quantities``.
    """

    measure: str
    scenarios: int
    quantity: Quantity = Field(default=Quantity(""), exclude=True)


class SweepPoint(Entry):
    at: dict[str, float]
    value: float
    low: float
    high: float


class AxisInS1(Entry):
    """The values of a swept parameter whose law is written in another ``form``."""

    form: str
    values: list[float]


class SweepEntry(AnalysisEntry):
    """It ``includes_model`` if one of the points is the model as the study has it."""

    model: str
    points: list[SweepPoint] = Field(min_length=1)
    s1: dict[str, AxisInS1] = {}
    includes_model: bool = False

    @classmethod
    def of(cls, sweep: Sweep, model: str = "") -> Self:
        points = [
            {"at": dict(zip(sweep.axes, point, strict=True))} | asdict(estimate)
            for point, estimate in sweep.estimates.items()
        ]
        return cls(**vars(sweep), quantity=quantity_of(sweep), model=model, points=points)

    def restored(self) -> Sweep:
        return Sweep(
            self.measure, self.scenarios, self.axes, self.estimates, _quantity=self.quantity
        )

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        names = self.points[0].at
        return {name: tuple(dict.fromkeys(p.at[name] for p in self.points)) for name in names}

    @property
    def estimates(self) -> dict[tuple[float, ...], Estimate]:
        names = self.points[0].at
        return {
            tuple(p.at[x] for x in names): Estimate(p.value, p.low, p.high) for p in self.points
        }


class Move(Entry):
    before: _Parameter
    after: _Parameter


class Step(Move):
    parameter: str
    s1: Move | None = None
    change: Estimate
    estimate: Estimate

    @classmethod
    def of(cls, step: AttributionStep) -> Self:
        s1 = values_in_s1(step)
        return cls(**vars(step), s1=s1 and Move(before=s1[0], after=s1[1]))

    def restored(self) -> AttributionStep:
        s1 = (self.s1.before, self.s1.after) if self.s1 else None
        return AttributionStep(
            self.parameter, self.before, self.after, self.change, self.estimate, s1
        )


class AttributionEntry(AnalysisEntry):
    start: str
    end: str
    start_estimate: Estimate
    steps: list[Step] = Field(min_length=1)

    @classmethod
    def of(cls, gap: Attribution, start: str = "Start", end: str = "End") -> Self:
        steps = list(map(Step.of, gap.steps))
        keys = vars(gap) | {"start": start, "end": end, "start_estimate": gap.start, "steps": steps}
        return cls(**keys, quantity=quantity_of(gap))

    def restored(self) -> Attribution:
        start, steps = self.start_estimate, tuple(map(Step.restored, self.steps))
        return Attribution(self.measure, self.scenarios, start, steps, _quantity=self.quantity)


class UncertaintyEntry(AnalysisEntry):
    model: str
    simulation_error: Estimate
    parameter_error: Estimate
    parameters: dict[str, Estimate]
    failures: int
    values: tuple[_Number, ...]

    @classmethod
    def of(cls, ranges: Uncertainty, model: str = "") -> Self:
        return cls(**vars(ranges), quantity=quantity_of(ranges), model=model)

    def restored(self) -> Uncertainty:
        """The refitted models are not stored."""
        keys = {key: value for key, value in self if key not in ("model", "quantity")}
        return Uncertainty(**keys, models=(), _quantity=self.quantity)


class MeanFlows(Entry):
    """``Result.cash_flows``."""

    time: list[float]
    means: dict[str, list[float]]
    without_mean: list[str]

    @model_validator(mode="after")
    def _one_mean_a_step(self) -> Self:
        if any(len(values) != len(self.time) for values in self.means.values()):
            raise ValueError("each flow needs one mean for each time")
        return self


class ModelEntry(Entry):
    """One model's run. It has its ``product`` only if the runs differ in theirs.

    ``money`` has, for each measure that is a share of an amount, that amount.
    """

    origin: str
    notes: list[str]
    scenarios: int
    seed: int | None = None
    focusing: dict[str, _Number] | None = None
    parameters: dict[str, Any] | None
    product: dict[str, Any] | None = None
    aic: float | None = None
    money: dict[str, float] = {}
    cash_flows: MeanFlows | None = None


class Ledger(Entry):
    """The product's columns, the first of which is time, for one scenario of one model."""

    model: str
    scenario: str
    columns: dict[str, list[_Number]]


class Input(Entry):
    """A file that the study read. Only a table has the keys after ``sha256``.

    ``skipped`` counts rows by reason. ``columns`` has each header with the field that it gave, and
    ``absent`` the fields that none gave. ``totals`` are the plain sums of amounts and counts.
    """

    file: str
    sha256: str
    rows_read: int | None = None
    rows_used: int = 0
    skipped: dict[str, int] = {}
    columns: dict[str, str] = {}
    totals: dict[str, _Number] = {}
    units: dict[str, str] = {}
    constants: dict[str, _Parameter] = {}
    absent: list[str] = []
    expected: dict[str, float] = {}
    where: dict[str, Any] = {}
    notes: list[str] = []

    @classmethod
    def of(cls, file: str, sha256: str, account: Account | None) -> Self:
        if account is None:
            return cls(file=file, sha256=sha256)
        fields = account.fields.items()
        return cls(
            **vars(account) | {"file": file, "sha256": sha256},
            rows_read=account.rows_read,
            totals=account.totals,
            units={name: each.unit for name, each in fields if each.unit},
            constants={name: each.rule["value"] for name, each in fields if "value" in each.rule},
        )


class Record(Entry):
    """The figures of a study. ``evidence.FullRecord`` adds what only its page needs."""

    format: int
    version: str
    environment: dict[str, str]
    title: str
    description: str = ""
    valuation_date: date | None = None
    currency: str | None = None
    command: str
    seed: int
    focus: float | None = None
    scenarios: int
    results: dict[str, dict[str, Estimate]] = Field(min_length=1)
    key_measures: list[str] = []
    quantities: dict[str, Shown] = {}
    warnings: tuple[str, ...]
    sweeps: list[SweepEntry]
    attributions: list[AttributionEntry]
    uncertainties: list[UncertaintyEntry]
    calibrations: dict[str, CalibrationTest] = {}
    models: dict[str, ModelEntry] = Field(min_length=1)
    product: dict[str, Any]
    inputs: list[Input]
    study: dict[str, Any]
    ledgers: list[Ledger] = []

    @model_validator(mode="after")
    def _label_every_measure(self) -> Self:
        """A file from before labels were stored has only the names to show."""
        analyses = [*self.sweeps, *self.attributions, *self.uncertainties]
        for name in (*self.measures, *(each.measure for each in analyses)):
            self.quantities.setdefault(name, Quantity(in_words(name)))
        for each in analyses:
            each.quantity = self.quantities[each.measure]
        self.key_measures = self.key_measures or self.measures[:1]
        return self

    @property
    def measures(self) -> list[str]:
        """The names of the reported figures."""
        return list(next(iter(self.results.values())))

    @property
    def focusing(self) -> dict[str, dict[str, float] | None]:
        """What importance sampling achieved, by model."""
        return {name: model.focusing for name, model in self.models.items()}

    def to_json(self) -> str:
        """The text of results.json. Its key ``not_finite`` says what each null figure was."""
        replaced: dict[str, list[Place]] = {}
        absent = set() if self.ledgers else {"ledgers"}
        keys = self.model_dump(exclude=absent, exclude_unset=True, warnings=False)
        text = to_json(
            {key: with_nulls(x, replaced, (key,)) for key, x in keys.items()}
            | {"not_finite": replaced}
        )
        return _SIMPLE_LIST.sub(lambda found: json.dumps(json.loads(found[0])), text)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The record that ``to_json`` wrote, in this release or another."""
        keys = json.loads(text, object_hook=_open_ends)
        for number, places in keys.get("not_finite", {}).items():
            for *path, last in places:
                try:
                    reduce(getitem, path, keys)[last] = float(number)
                except (LookupError, TypeError):
                    raise ValueError(f"not_finite: there is no {dotted([*path, last])}") from None
        return cls.model_validate(keys)


def _open_ends(keys: dict[str, Any]) -> dict[str, Any]:
    """Without ``not_finite``, a null end is open, and a null value lies at the one open end."""
    if keys.keys() >= {"value", "low", "high"}:
        is_open = (keys["low"] is None, keys["high"] is None)
        value = {(False, True): math.inf, (True, False): -math.inf}.get(is_open, math.nan)
        meant = {"value": value, "low": -math.inf, "high": math.inf}
        keys |= {key: x for key, x in meant.items() if keys[key] is None}
    return keys


def read_results(path: Path) -> tuple[bytes, dict[str, Any]]:
    """The bytes of a results.json and its keys, once it is known to be of this format."""
    require_file(path)
    try:
        document = json.loads(text := path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(document, dict) or "format" not in document:
        raise ValueError(f"{path} does not hold the results of a run")
    if (found := document["format"]) != FORMAT:
        raise ValueError(f"{path}: this version reads format {FORMAT}, not {found!r:.40}")
    return text, document


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Report as damage to ``path`` a key that is missing, of a wrong type, or unlike the rest."""
    try:
        yield
    except KeyError as key:
        raise ValueError(f"{path} is incomplete: the key {key} is missing") from None
    except ValidationError as error:
        if (fault := error.errors()[0])["type"] == "missing":
            *within, name = fault["loc"]
            place = f" from {dotted(within)}" * bool(within)
            raise ValueError(f"{path} is incomplete: the key {name!r} is missing{place}") from None
        raise ValueError(f"{path} is not as a run wrote it: {explain(error)}") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        IndexError,
        ArithmeticError,
        RuntimeError,
        StopIteration,
    ) as error:
        raise ValueError(f"{path} is not as a run wrote it: {error}") from None
