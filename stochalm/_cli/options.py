"""Options that several commands share."""

from typing import Annotated

import typer

from stochalm import _tables
from stochalm._support import whole_number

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


def missing_codes(texts: list[str] | None) -> list[float] | None:
    """The numbers given to ``--missing``."""
    try:
        return [float(text) for text in texts if text.lower() != "none"] if texts else None
    except ValueError:
        raise ValueError(
            f"--missing takes a number or none, not {' '.join(texts or [])!r}"
        ) from None


def row_filter(texts: list[str] | None) -> dict[str, str] | None:
    """The columns and values given to ``--where``."""
    for text in texts or []:
        if "=" not in text:
            raise ValueError(f"--where takes COLUMN=VALUE, such as ticker=AAA, not {text!r}")
    return dict(text.split("=", 1) for text in texts) if texts else None


def whole_count(scenarios: float | None) -> int | None:
    """``--scenarios`` is read as a float so that 1e6 will do."""
    if scenarios is None:
        return None
    return whole_number("--scenarios", int(scenarios) if scenarios.is_integer() else scenarios, 1)
