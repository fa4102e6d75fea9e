"""The keys of a study file. Those of a model or a product are its own fields."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from stochalm._engine.blocks import DEFAULT_SCENARIOS
from stochalm._studies.changes import flattened
from stochalm._studies.trials import DEFAULT_MEASURE
from stochalm._studies.uncertainty import DEFAULT_REFITS, FEWEST_REFITS
from stochalm._support import Parameters
from stochalm._tables import DateOrder, DecimalMark, ReadOptions

FORMAT = 1

_Count = Annotated[int, Field(ge=1)]


def _dotted_keys(value: object) -> object:
    return flattened(value) if isinstance(value, Mapping) else value


class _FileTable(Parameters):
    sheet: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(
            sheet=self.sheet,
            date_order=self.date_order,
            decimal=self.decimal,
            encoding=self.encoding,
        )


class FitTable(_FileTable):
    """Which history to fit. The model's ``fit`` method adds its own options to these."""

    data: str
    columns: dict[str, str] = Field(default_factory=dict)
    years: tuple[int, int] | None = None
    month: int | None = Field(default=None, ge=1, le=12)


class ScenarioFileTable(_FileTable):
    scenario_file: str
    academy: str | None = None


class _AnalysisTable(Parameters):
    measure: str = DEFAULT_MEASURE
    scenarios: _Count | None = None


class SweepTable(_AnalysisTable):
    model: str
    vary: Annotated[dict[str, tuple[float, ...]], BeforeValidator(_dotted_keys)]


class AttributionTable(_AnalysisTable):
    start: str
    end: str
    order: tuple[str, ...] = ()


class UncertaintyTable(_AnalysisTable):
    model: str
    refits: int = Field(default=DEFAULT_REFITS, ge=FEWEST_REFITS)


class StudyFile(Parameters):
    format: Literal[1]
    title: str = ""
    description: str = ""
    seed: int = Field(default=0, ge=0)
    scenarios: _Count = DEFAULT_SCENARIOS
    measures: tuple[str, ...] | None = Field(default=None, min_length=1)
    product: dict[str, object]
    models: dict[str, dict[str, object]] = Field(min_length=1)
    sweep: tuple[SweepTable, ...] = ()
    attribution: tuple[AttributionTable, ...] = ()
    uncertainty: tuple[UncertaintyTable, ...] = ()


def check_format(document: Mapping[str, object]) -> None:
    """A later format may have other keys, so this comes before any complaint about them."""
    if (found := document.get("format", FORMAT)) != FORMAT:
        raise ValueError(f"format: this version reads format {FORMAT}, not {found!r}")
