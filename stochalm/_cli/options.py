"""Options that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from stochalm import _tables
from stochalm._support import whole_number
from stochalm._support.files import require_closed, require_writable

# A folder may have a dot in its name, as "run.v2" and "2024.12" have.
_FILE_SUFFIXES = (
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "csv", "tsv", "txt", "dat", "parquet", "feather"),
    *("json", "jsonl", "xml", "toml", "yaml", "yml", "html", "htm", "md", "pdf", "docx", "pptx"),
    *("png", "jpg", "svg", "zip", "gz", "npy", "npz", "pkl", "h5", "db", "sqlite"),
)

Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, if a workbook has several tables.")
]
DateOrder = Annotated[
    _tables.DateOrder | None,
    typer.Option(help="How to read 01/02/2024, if the file does not show it."),
]
Decimal = Annotated[
    _tables.DecimalMark | None, typer.Option(help="The decimal mark, if the file does not show it.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of the text, such as cp1251.")
]
Missing = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CODE",
        help="A number that stands for a missing value, such as -99.99, or none if every number "
        "is a true value. May be repeated.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE", help="Read only these rows, as in ticker=AAA. May be repeated."
    ),
]
Academy = Annotated[
    str | None,
    typer.Option(
        metavar="CONTENT",
        help="What a file in the Academy's layout (no header, one scenario a row) holds: wealth, "
        "factors, or a series such as rate_1y.",
    ),
]
StepsPerYear = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, help="How many steps make a year, if a scenario file only counts them."
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="TOML", help="""A scenario file's mapping, as in '{ rate_10y = "UST_10Y" }'."""
    ),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN", help="A scenario file's column to leave out, or rest. May be repeated."
    ),
]
Expect = Annotated[
    str | None,
    typer.Option(metavar="TOML", help="A scenario file's control totals, as in '{ rows = 3100 }'."),
]


def scenario_settings(
    columns: str | None = None,
    ignore: list[str] | None = None,
    expect: str | None = None,
    **others: object,
) -> dict[str, Any]:
    """Those of a scenario file's settings that were given."""
    settings = others | {"ignore": "rest" if ignore == ["rest"] else ignore}
    for name, text in {"columns": columns, "expect": expect}.items():
        try:
            if text is not None:
                table = text if text.lstrip().startswith("{") else f"{{ {text} }}"
                settings[name] = tomllib.loads(f"{name} = {table}")[name]
        except (ValueError, RecursionError):
            raise ValueError(
                f"--{name} takes a table as a study spells it, {{ NAME = VALUE, ... }}, with text "
                f"in quotation marks, not {text!r:.100}"
            ) from None
    return {key: value for key, value in settings.items() if value is not None}


def first_flag(settings: dict[str, Any]) -> str:
    """The option that gave the first of these settings."""
    return "--" + next(iter(settings)).replace("_", "-")


def check_out(folder: Path, *names: str) -> None:
    """Refuse an ``--out`` where these files cannot be written, or that was meant to be a file."""
    if folder.suffix[1:].lower() in _FILE_SUFFIXES and not folder.is_dir():
        raise ValueError(
            f"--out takes a folder, and {folder} is the name of a file; give --out "
            f"{folder.with_suffix('')}, which will hold the report as HTML and the figures as JSON"
        )
    require_writable(folder)
    require_closed(folder / name for name in names)


def missing_codes(texts: list[str] | None) -> list[float] | None:
    """The numbers given to ``--missing``."""
    try:
        return [float(text) for text in texts if text.lower() != "none"] if texts else None
    except ValueError:
        raise ValueError(
            f"--missing takes a number or none, not {' '.join(texts or [])!r}"
        ) from None


def row_filter(texts: list[str] | None) -> dict[str, list[str]] | None:
    """The columns and values given to ``--where``."""
    for text in texts or []:
        if "=" not in text:
            raise ValueError(f"--where takes COLUMN=VALUE, such as ticker=AAA, not {text!r}")
    values: dict[str, list[str]] = {}
    for column, value in (text.split("=", 1) for text in texts or []):
        values.setdefault(column, []).append(value)
    return values or None


def whole_count(scenarios: float | None) -> int | None:
    """``--scenarios`` is read as a float so that 1e6 will do."""
    if scenarios is None:
        return None
    return whole_number("--scenarios", int(scenarios) if scenarios.is_integer() else scenarios, 1)
