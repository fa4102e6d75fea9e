"""``stochalm fit``: a stable law for one series in a file."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from stochalm import datasets
from stochalm._cli import options
from stochalm._cli.output import note, show, show_json
from stochalm._report.page import require_page_extra
from stochalm._support.estimators import FitMethod
from stochalm._support.files import write_together
from stochalm._support.reliability import holding_warnings
from stochalm._tables import InputTable, Transform
from stochalm._text import to_json

_PAGE_FILE, _FIGURES_FILE = "fit.html", "fit.json"


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A CSV, TSV, xlsx, xls or Parquet file, or a bundled data set."
        ),
    ],
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A column's name, some words of it, or its number."),
    ] = None,
    transform: Annotated[
        Transform | None,
        typer.Option(
            help="By default log-ratio for values that look like levels, else none. returns and "
            "percent-returns turn simple returns into log returns, as gross-returns does for 1 "
            "plus the return."
        ),
    ] = None,
    compare: Annotated[
        bool,
        typer.Option(
            "--compare",
            help="Also rank independent, GARCH and two-regime models, each with normal, Student "
            "and stable shocks, and show their tails.",
        ),
    ] = False,
    periods_per_year: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="How many values make a year, if no dates say."),
    ] = None,
    method: Annotated[
        FitMethod,
        typer.Option(help="The estimator; ml is maximum likelihood."),
    ] = "ml",
    fixed: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Hold a parameter, as in beta=0. May be repeated."),
    ] = None,
    parameterization: Annotated[
        Literal["S1", "S0", "GK", "CMS"], typer.Option(help="The form of the law.")
    ] = "S1",
    replications: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="N", help="Simulated samples for the tests; 0 leaves them out."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="S", help="Seed of all simulation.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write fit.html and fit.json here.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    missing: options.Missing = None,
    where: options.Where = None,
) -> None:
    """Fit a stable law to a series, and test whether it suits the data."""
    from stochalm._fits.series import fit_series
    from stochalm._report.series_fit.data import as_json
    from stochalm._report.series_fit.wording import summary

    held = dict(map(_assignment, fixed or []))
    if out is not None:
        require_page_extra()
        options.check_out(out, _PAGE_FILE, _FIGURES_FILE)
    bundled = None if file.is_file() else datasets.catalogue().get(str(file))
    table = InputTable.read(
        bundled.path if bundled else file,
        sheet=sheet,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        missing=options.missing_codes(missing),
        where=options.row_filter(where),
    )
    with holding_warnings():  # The result has them all.
        result = fit_series(
            table,  # type: ignore[arg-type]
            column=column,
            transform=transform,
            periods_per_year=periods_per_year,
            method=method,
            fixed=held,
            parameterization=parameterization,
            replications=replications,
            compare=compare,
            seed=seed,
        )
    for line in [*result.notes, *(f"Warning: {text}" for text in result.warnings)]:
        note(line)
    document = as_json(result, str(file), seed)
    if out is not None:
        from stochalm._report.series_fit.page import fit_page

        write_together(
            out, {_PAGE_FILE: fit_page(result, str(file), seed), _FIGURES_FILE: to_json(document)}
        )
        note(f"Wrote {out / _PAGE_FILE} and {out / _FIGURES_FILE}.")
    if json:
        show_json(document)
    else:
        show(*summary(result, intervals=False))


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise ValueError(f"--fixed takes NAME=VALUE, such as beta=0, not {text!r}") from None
