"""The keys of a study file. Those of a model or a product are its own fields."""

import math
from collections.abc import Mapping, Sized
from contextlib import suppress
from datetime import date
from typing import Annotated, Final, Literal, Self, cast

from pydantic import BeforeValidator, Field, model_validator

from stochalm._engine.blocks import DEFAULT_SCENARIOS
from stochalm._studies.files.changes import flattened
from stochalm._support import Parameters
from stochalm._tables import DateOrder, DecimalMark, ReadOptions, Transform
from stochalm.checks._history import INDEX

FORMAT: Final = 1
DEFAULT_MEASURE = "reserve_0.01"
MOST_SWEEP_POINTS = 10_000
DEFAULT_REFITS = 200
# With fewer, even the least and greatest of the refits do not span 95%.
FEWEST_REFITS = 39
MOST_REFITS = 100_000

_Count = Annotated[int, Field(ge=1)]


def _dotted_keys(value: object) -> object:
    return flattened(value) if isinstance(value, Mapping) else value


class _FileTable(Parameters):
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    date_order: DateOrder | None = Field(default=None, description="How to read 01/02/2024.")
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark.")
    encoding: str | None = Field(default=None, description="The code page, such as cp1251.")
    missing: float | tuple[float, ...] | None = Field(
        default=None, description="The number, or numbers, that stand for a missing value."
    )
    where: dict[str, object] | None = Field(
        default=None, description="Only the rows that hold these values, by column, are read."
    )
    columns: dict[str, object] | None = Field(
        default=None, description="The column that gives each field, with any unit or codes."
    )
    ignore: tuple[str, ...] | Literal["rest"] | None = Field(
        default=None, description="Columns that are not to be read, or rest for all the unused."
    )
    expect: dict[str, float] | None = Field(
        default=None, description="Control totals: the rows used, and the sum of any field."
    )

    @property
    def read_options(self) -> ReadOptions:
        """The keys that the reader of tables takes."""
        return cast(ReadOptions, {key: getattr(self, key) for key in _FileTable.model_fields})


class FitTable(_FileTable):
    """Which history to fit. The model's ``fit`` method adds its own options to these."""

    data: str = Field(description="A bundled data set, or a path from the study's folder.")
    column: str | None = Field(default=None, description="The column, for a model of one series.")
    transform: Transform | None = Field(
        default=None, description="What turns that column into log returns."
    )
    years: tuple[int, int] | None = Field(
        default=None, description="The first and last calendar years to use."
    )
    month: int | None = Field(
        default=None, ge=1, le=12, description="Only the last row of this month of each year."
    )


class ScenarioFileTable(_FileTable):
    """Scenarios from a file, in place of a model."""

    scenario_file: str = Field(description="The path of the file, from the study's folder.")
    academy: str | None = Field(
        default=None,
        description="What a file in the Academy's layout holds: wealth, factors or a series' name.",
    )
    steps_per_year: _Count | None = Field(
        default=None, description="How many steps make a year, where the file only counts them."
    )
    finite_mean: bool = Field(
        default=False, description="Whether the generator's indices are known to have a mean."
    )


class _AnalysisTable(Parameters):
    measure: str = Field(default=DEFAULT_MEASURE, description="The name of the measure to follow.")
    scenarios: _Count | None = Field(
        default=None, description="Scenarios in each run; by default the study's number."
    )


class SweepTable(_AnalysisTable):
    """A measure over a grid of one or two parameters."""

    model: str = Field(description="The name of one of the study's models.")
    vary: Annotated[dict[str, tuple[float, ...]], BeforeValidator(_dotted_keys)] = Field(
        description="The values of each parameter by dotted name. The product's begin `product.`."
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        check_sweep_size(self.vary)
        return self


class AttributionTable(_AnalysisTable):
    """The gap between two models of one kind, a parameter at a time."""

    start: str = Field(description="The name of the model to move from.")
    end: str = Field(description="The name of the model to move to.")
    order: tuple[str, ...] = Field(
        default=(), description="The parameters to move first, by dotted name."
    )


class UncertaintyTable(_AnalysisTable):
    """The range of a measure over refits of a model to bootstrap samples of its history."""

    model: str = Field(description="The name of one of the study's models that has a `fit` table.")
    refits: int = Field(
        default=DEFAULT_REFITS,
        ge=FEWEST_REFITS,
        le=MOST_REFITS,
        description="The number of bootstrap samples.",
    )


class CalibrationTable(_FileTable):
    """Calibration points to set beside each model that has an equity index."""

    points: str = Field(
        description="academy-2005, or a file with the columns years, probability and limit."
    )
    series: str = Field(default=INDEX, description="The name of the index to test.")
    scenarios: _Count | None = Field(
        default=None, description="Scenarios from each model; by default the study's number."
    )


def _points_alone(value: object) -> object:
    return {"points": value} if isinstance(value, str) else value


def _written_date(value: object) -> object:
    """pydantic would read a number as seconds since 1970."""
    if isinstance(value, str):
        with suppress(ValueError):
            return date.fromisoformat(value)
    if not isinstance(value, date | None):
        raise ValueError(f"must be a date such as 2024-12-31, not {value!r:.40}")
    return value


class StudyFile(Parameters):
    """The top level of a study file."""

    format: Literal[1] = Field(description="The version of the file's format.")
    title: str = Field(default="", description="The report's title; by default the file's name.")
    description: str = Field(default="", description="A paragraph for the top of the report.")
    valuation_date: Annotated[date | None, BeforeValidator(_written_date)] = Field(
        default=None, description="The date of the book, which is time 0. It changes no figure."
    )
    currency: str | None = Field(
        default=None,
        min_length=1,
        max_length=40,
        description="What the amounts are in, such as GBP or EUR thousands. Nothing is converted.",
    )
    seed: int = Field(default=0, ge=0, description="The seed that all the models share.")
    scenarios: _Count = Field(
        default=DEFAULT_SCENARIOS,
        description="Scenarios for each model. A scenario file is used whole.",
    )
    focus: float | None = Field(
        default=None,
        description="A ruin probability, as a fraction, at which to aim by importance sampling.",
    )
    measures: tuple[str, ...] | None = Field(
        default=None,
        min_length=1,
        description="The names of the figures to report; by default the product's standard ones.",
    )
    product: dict[str, object] = Field(description="The product's `kind` and its parameters.")
    models: dict[str, dict[str, object]] = Field(
        min_length=1,
        description="The models by name, each with a `preset`, a `kind` or a `scenario_file`.",
    )
    calibration: Annotated[CalibrationTable | None, BeforeValidator(_points_alone)] = Field(
        default=None, description="Calibration points: their name or file, or a table."
    )
    sweep: tuple[SweepTable, ...] = Field(default=(), description="Sweeps over parameters.")
    attribution: tuple[AttributionTable, ...] = Field(
        default=(), description="Gaps between models to attribute to their parameters."
    )
    uncertainty: tuple[UncertaintyTable, ...] = Field(
        default=(), description="Fitted models whose parameter uncertainty is wanted."
    )


def check_sweep_size(axes: Mapping[str, Sized]) -> None:
    """Refuse a grid with too many points."""
    if math.prod(map(len, axes.values())) > MOST_SWEEP_POINTS:
        raise ValueError(f"a sweep can have at most {MOST_SWEEP_POINTS:,} points")


def check_format(document: Mapping[str, object]) -> None:
    """A later format may have other keys, so this comes before any complaint about them."""
    if (found := document.get("format", FORMAT)) != FORMAT:
        raise ValueError(f"format: this version reads format {FORMAT}, not {found!r}")
