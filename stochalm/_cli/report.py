"""``stochalm report``: a study's page, drawn again from its folder."""

from pathlib import Path
from typing import Annotated

import typer

from stochalm._cli.output import note
from stochalm._report.study_files import redraw_page


def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="What `run --out` wrote.")],
) -> None:
    """Write report.html again from results.json. No input is read, and nothing is run or fitted."""
    note(f"Wrote {redraw_page(folder)}.")
